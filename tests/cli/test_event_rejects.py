from tests.support.sites import PIPES, resurs, write_site

TABLE = """asset,event,date,author,reason,years,previous [bar]
W-7,replaced,2020-01-01,,,,
W-9,life-extended,2021-01-01,Ann,"Report 3, part 1",18 months,
W-9,pressure-changed,2021-06-01,,,,40
W-7,failed,01/02/2024,,,,
W-7,painted,2022-01-01,,,,
"""


def test_bad_rows_are_kept_and_recorded_once_the_settings_admit_them(config, tmp_path):
    def run(*arguments):
        return resurs(*arguments, "--format", "json", "-c", config)

    (tmp_path / "events.csv").write_text(TABLE)
    assert [run("record", "--file", tmp_path / "events.csv").code for _ in range(2)] == [1, 1]
    (tmp_path / "events.csv").unlink()
    kept = run("rejects").json()[::-1]
    assert [reject["input"] for reject in kept] == TABLE.splitlines()[2:]
    assert (kept[0]["place"], "not in the register" in kept[0]["reason"]) == ("events.csv, line 3", True)
    assert run("rejects", "--retry").json()["rejected"] == len(run("rejects").json()) == 4

    write_site(tmp_path, f'[csv]\ndate_format = "dmy"\n{PIPES}\n[[asset]]\nid = "W-9"\n')
    assert run("rejects", "--retry").json() == {"stored": 3, "repeated": 0, "superseded": 0, "rejected": 1}
    assert [(e["date"][:10], e["reason"], e["years"], e["previous"]) for e in run("record").json()[1:]] == [
        ("2021-01-01", "Report 3, part 1", 1.5, None),
        ("2021-06-01", "", None, "4 MPa"),
        ("2024-02-01", "", None, None),
    ]
    assert [reject["input"] for reject in run("rejects").json()] == TABLE.splitlines()[-1:]
