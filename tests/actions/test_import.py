"""Importing through the API and the pages: preview, answers, undoing, and the inbox's failures."""

import tempfile
import threading
from pathlib import Path

import pytest

from resurs.actions import importer
from resurs.actions.uploads import plain_name
from resurs.errors import StoreUnavailableError
from resurs.ingest.inbox import Inbox
from resurs.ingest.intake import Intake
from tests.support.sites import PIPES, resurs
from tests.support.web import Page, Web

SURVEY = "asset,point,date,thickness\nW-7,top,2024-05-15,9.8\nW-7,side,2024-05-15,9.1\n"
UNCLEAR = "Point,Date,Wall (mm),Gauge B\n{0},2024-05-0{1},9.7,4.1\n{0}-2,2024-05-0{1},9.6,4.2\n"


@pytest.fixture(autouse=True)
def spool(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path_factory.mktemp("spool")))
    return folder


def send(web, text, name="survey.csv"):
    return web.post("/api/v1/uploads", files={"file": (name, text)}).json()


def step(web, upload, what, **fields):
    return web.post(f"/api/v1/uploads/{upload['id']}/{what}", json=fields).json()


def values(web, **params):
    return sorted(one["value"] for one in web.api("readings", quantity="thickness", **params)["readings"])


def test_the_preview_stores_nothing_and_tells_what_the_import_then_does(web, spool):
    upload = send(web, SURVEY + "W-7,low,2024-05-14,3.5\nN2-101,2,2024-05-14,-1\nX-9,1,2024-05-14,5\n")
    effect = upload["effect"]
    assert [effect[count] for count in ("stored", "repeated", "conflicting", "rejected")] == [2, 1, 1, 1]
    assert [one["place"] for one in effect["conflicts"] + effect["rejects"]] == [
        "survey.csv, line 3",
        "survey.csv, line 5",
    ]
    assert (values(web), web.store.rejects.count(), len(web.store.sources.recent())) == ([9.8, 9.8], 0, 1)
    foreseen = {
        one["asset"]: (one["before"] and one["before"]["status"], one["after"]) for one in effect["verdicts"]
    }
    assert [foreseen[asset][0] for asset in ("N2-101", "W-7", "X-9")] == ["unknown", "critical", None]
    assert effect["changed_verdicts"] == 2
    assert "WallBelowMinimum" in foreseen["W-7"][1]["alerts"]

    done = step(web, upload, "import", reason="report 41")["imported"]
    assert [done[count] for count in ("stored", "repeated", "rejected")] == [2, 1, 2]
    for asset in "W-7", "X-9":
        assert foreseen[asset][1].items() <= web.assess().api(f"assets/{asset}")["asset"].items()
    [change] = web.api("changes")["changes"]
    assert (change["author"], change["reason"], change["subject_id"]) == ("anna", "report 41", done["id"])
    assert "imported already" in step(web, upload, "import", reason="twice")["detail"]
    assert list(spool.iterdir()) == []


def test_replacing_and_undoing_in_the_pages(web):
    sent = web.post("/send-file", files={"file": ("survey.csv", SURVEY)})
    fields = {"id": sent.url.params["id"]}
    assert (
        "Would be superseded1" in Page(web.post("/check-upload", data=fields | {"replace": "on"}).text).text
    )
    stale = web.post("/import-upload", data=fields | {"revision": 1, "reason": "why"})
    assert (stale.status_code, values(web)) == (400, [9.8, 9.8])

    web.post("/import-upload", data=fields | {"revision": 2, "reason": "read again"})
    assert values(web) == [9.1, 9.8]
    assert "anna: read again" in web.page("/import").one(id="imports")
    back = Page(web.post("/undo-import", data={"id": 2, "reason": "another line's"}).text)
    assert "anna undid the import of survey.csv" in back.one(role="status")
    assert values(web) == [9.8, 9.8]


def test_an_answer_is_needed_and_can_be_remembered_for_the_command(web, tmp_path):
    upload = send(web, UNCLEAR.format("a", 1))
    assert (upload["stage"], upload["effect"]) == ("asking", None)
    assert "until its questions are answered" in step(web, upload, "import", reason="why")["detail"]
    assert step(web, upload, "check", options={"asset": "N2-101"})["tables"][0]["columns"][3]["role"] == "?"

    answered = step(web, upload, "check", options={"asset": "N2-101"}, roles={0: {3: "ignore"}})
    assert (answered["stage"], answered["effect"]["stored"]) == ("ready", 2)
    step(web, upload, "import", reason="why", remember=True)
    (tmp_path / "next.csv").write_text(UNCLEAR.format("a", 2))
    assert resurs("import", tmp_path / "next.csv", "--asset", "N2-101", "-c", web.config).code == 0
    assert values(web, asset="N2-101") == [9.6, 9.6, 9.7, 9.7]


def test_a_column_can_be_given_its_own_date(unchanged):
    text = "Line,Point,Thickness 2021,Thickness 2023\nN2-101,1,9.9,9.7\n"
    sent = unchanged.post("/send-file", files={"file": ("years.csv", text)})
    assert len(Page(sent.text).all(placeholder="its date, if its own")) == 2
    fields = {"id": sent.url.params["id"], "date-0-2": "2021-03-01", "date-0-3": "2023-04-01"}
    unchanged.post("/check-upload", data=fields | {"role-0-2": "thickness", "role-0-3": "thickness"})
    sample = unchanged.api(f"uploads/{fields['id']}")["effect"]["sample"]
    assert [(one["point"], one["time"][:10]) for one in sample] == [("1", "2021-03-01"), ("1", "2023-04-01")]


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"roles": {0: {1: "colour"}}}, "unknown role 'colour'"),
        ({"roles": {0: {9: "ignore"}}}, "no such table or column"),
        ({"roles": {-1: {0: "ignore"}}}, "no such table or column"),
        ({"options": {"timezone": "Mars"}}, "timezone"),
    ],
)
def test_a_wrong_answer_says_why_and_leaves_the_preview(unchanged, answers, words):
    upload = send(unchanged, SURVEY)
    assert words in step(unchanged, upload, "check", **answers)["detail"]
    assert unchanged.api(f"uploads/{upload['id']}") == upload


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), b"PK\x03\x04 cut short"])
def test_a_file_that_is_no_table_says_so(unchanged, content, spool):
    page = Page(unchanged.post("/send-file", files={"file": ("x.xlsx", content)}).text)
    assert "x.xlsx" in page.one(role="alert", tag="p")
    assert str(spool) not in page.text


def test_progress_shows_and_a_failed_import_can_be_finished(web, monkeypatch):
    upload, store_file = send(web, SURVEY.replace("-15", "-14")), importer._store_file
    halfway, go_on = threading.Event(), threading.Event()

    def stall(*arguments):
        arguments[-1](0.5)
        halfway.set()
        go_on.wait()
        raise StoreUnavailableError("the disk is full")

    monkeypatch.setattr(importer, "_store_file", stall)
    uploads = web.app.state.importer
    uploads.confirm(waiting := uploads.uploads.get(upload["id"]), None, "anna", "why", remember=False)
    halfway.wait()
    shown, meanwhile = web.page("/upload", id=upload["id"]).text, step(web, upload, "check")
    go_on.set()
    assert "Importing: 50%" in shown
    assert "Wait until" in meanwhile["detail"]
    waiting.job.result()
    assert "the disk is full" in web.api(f"uploads/{upload['id']}")["fault"]

    monkeypatch.setattr(importer, "_store_file", store_file)
    assert step(web, step(web, upload, "check"), "import", reason="again")["imported"]["stored"] == 2


def test_uploads_have_a_size_and_the_oldest_gives_way(tmp_path, spool):
    with Web(tmp_path, f'[limits]\nupload_size = "20 kB"\n{PIPES}') as web:
        web.add_user("anna", "engineer").sign_in("anna")
        for size in 20_001, 40_000:
            answer = web.post("/api/v1/uploads", files={"file": ("a.csv", b"\n" * size)})
            assert (answer.status_code, "over 0.02 MB" in answer.text) == (413, True)
        uploads = [send(web, b"\n" * 20_000) for _ in range(4)]
        assert [web.get(f"/api/v1/uploads/{one['id']}").status_code for one in uploads] == [
            404,
            200,
            200,
            200,
        ]
    assert list(spool.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../etc/x.csv", "x.csv"),
        ("C:\\Users\\a\\замер.xlsx", "замер.xlsx"),
        ("..", "upload"),
        ("a\0\n\udc80.csv", "a___.csv"),
        ("я" * 300 + ".ods", "я" * 98 + ".ods"),
    ],
)
def test_a_name_is_only_a_name(name, kept):
    assert plain_name(name) == kept


def test_a_file_s_name_and_cells_stay_text(web):
    markup = "<img src=x onerror=alert(1)>"
    text = (
        f"asset,point,date,thickness,{markup}\nW-7,{markup},2024-05-01,9,{markup}\n{markup},1,{markup},9,\n"
    )
    sent = web.post("/send-file", files={"file": (f"{markup}.csv", text)})
    fields = {"id": sent.url.params["id"]}
    checked = web.post("/check-upload", data=fields | {"role-0-4": "ignore", "point": markup})
    done = web.post("/import-upload", data=fields | {"reason": markup})
    for answer in sent, checked, done, web.get("/import"), web.get("/changes"), web.get("/ingestion"):
        assert answer.status_code == 200
        assert markup in Page(answer.text).text
        assert not Page(answer.text).all(src="x")


def test_files_that_the_inbox_could_not_read_are_settled(tmp_path):
    with Web(tmp_path, f'[csv]\ninbox = "inbox"\n{PIPES}') as web:
        web.add_user("anna", "engineer").sign_in("anna")
        inbox, ticks = tmp_path / "inbox", iter(range(0, 10**6, 100))
        inbox.mkdir()
        (inbox / "unclear.csv").write_text(UNCLEAR.format("a", 1))
        (inbox / "letter.txt").write_text("Dear colleagues\n")
        scanner = Inbox(Intake(web.store, web.site.register), lambda: next(ticks))
        assert len(scanner.scan(web.site) + scanner.scan(web.site)) == web.store.rejects.count() == 2
        (inbox / "failed" / "link.csv").symlink_to(web.config)
        files = {file["name"]: file["id"] for file in web.api("inbox")["files"]}
        assert set(files) == {"unclear.csv", "letter.txt"}
        assert "letter.txt" in web.page("/import").one(id="failed")

        upload = web.post(f"/api/v1/inbox/{files['unclear.csv']}/open").json()
        step(web, upload, "check", options={"asset": "W-7"}, roles={0: {3: "ignore"}})
        step(web, upload, "import", reason="gauge B is another line's")
        web.post("/set-failed-file-aside", data={"id": files["letter.txt"], "reason": "no table"})
        assert (values(web), web.api("inbox")["files"], web.store.rejects.count()) == ([9.6, 9.7], [], 0)
        assert "Imported by anna" in Path(inbox, "done/unclear.csv.report.txt").read_text()
        assert Path(inbox, "set-aside/letter.txt").exists()
        assert web.post(f"/api/v1/inbox/{files['letter.txt']}/open").status_code == 404


def imported(web, rows, *options):
    """By the command. Gives the import's number."""
    (file := web.config.parent / "rows.csv").write_text("asset,point,date,thickness\n" + rows)
    assert resurs("import", file, *options, "--config", web.config).code == 0
    return max(source.id for source in web.store.sources.recent())


def test_a_preview_that_another_import_has_outdated_is_shown_anew(web):
    calm, other = (send(web, f"asset,point,date,thickness\nW-7,{point},2024-05-14,9.5\n") for point in "ab")
    assert step(web, calm, "check", replace=True)["effect"]["superseded"] == 0
    imported(web, "W-7,a,2024-05-14,3.5\n")

    again = step(web, calm, "import", reason="as previewed")
    assert (again["stage"], again["imported"], values(web, point="a")) == ("ready", None, [3.5])
    assert again["effect"]["superseded"] == 1
    assert "Nothing was stored" in web.page("/upload", id=calm["id"]).text
    assert web.api("changes")["changes"] == []
    assert step(web, other, "import", reason="not affected")["imported"]["stored"] == 1
    assert step(web, calm, "import", reason="seen")["imported"]["superseded"] == 1


def test_undoing_restores_what_was_replaced_though_its_replacement_was_retracted(web):
    imported(web, "W-7,a,2024-05-14,3.5\n")
    wrong = imported(web, "W-7,a,2024-05-14,9.9\n", "--replace")
    web.post("/api/v1/readings/retract", json={"asset": "W-7", "point": "a", "reason": "not this line"})
    web.post(f"/api/v1/imports/{wrong}/undo", json={"reason": "the whole file was not"})
    assert values(web, point="a") == [3.5]
    assert "WallBelowMinimum" in web.assess().api("assets/W-7")["asset"]["alerts"]


@pytest.mark.parametrize("by_command", [False, True])
def test_undoing_names_the_later_imports_that_may_have_relied_on_it(web, by_command):
    thin = "W-7,a,2024-05-14,3.5\n"
    first, other, both = (
        imported(web, rows) for rows in (thin, "W-7,b,2024-05-14,9\n", thin + "W-7,c,2024-05-14,9\n")
    )
    if by_command:
        said = resurs("retract", "--import", first, "--reason", "why", "--config", web.config).err
    else:
        said = web.post(f"/api/v1/imports/{first}/undo", json={"reason": "why"}).json()["subject"]
    assert f"(import {both})" in said
    assert f"(import {other})" not in said
