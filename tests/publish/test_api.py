"""The JSON API."""

from dataclasses import replace

import pytest

from resurs.errors import StoreUnavailableError
from resurs.records import Selection
from tests.support.sites import put, resurs
from tests.support.web import AWKWARD_NAMES, CRACK, SURVEYED, SURVEYS, Web


def every_page(web, route, **params):
    pages = [web.api(route, **params)]
    while pages[-1]["next"]:
        pages.append(web.api(route, **params, cursor=pages[-1]["next"]))
    return [page[route] for page in pages]


def test_the_assets_are_what_the_command_line_prints(web):
    printed = resurs("assess", "-c", web.config, "--as-of", f"{SURVEYED}T00:00Z", "--format", "json").json()
    assert web.api("assets") == printed | {"warnings": []}
    assert printed["assets"][0]["strength"]["probability"] == pytest.approx(0.9911, abs=5e-5)


def test_the_assets_can_be_narrowed(tmp_path):
    register = "".join(
        f'[[asset]]\nid = "{n}"\nsystem = "S{n % 2}"\nmin_thickness = "5 mm"\n' for n in range(4)
    )
    with Web(tmp_path, register, [("3", "thickness", "", SURVEYED, 4.0)]) as web:
        web.assess()

        def chosen(**params):
            return [asset["asset"] for asset in web.api("assets", **params)["assets"]]

        assert chosen(system="s1") == ["3", "1"]
        assert chosen(status="unknown") == ["0", "1", "2"]
        assert chosen(limit=2) == ["3", "0"]
        assert web.api("assets", system="S2")["warnings"] == ["No asset is in the system 'S2'."]


def test_one_asset_comes_with_its_detail_in_any_spelling(web):
    asset = web.api("assets/n2 – 101")["asset"]
    assert (asset["asset"], len(asset["detail"]["points"])) == ("N2-101", 10)
    assert web.api("assets", asset="n2-101")["assets"] == [asset]


def test_a_forecast_band_runs_from_the_last_reading_to_the_critical_length(web):
    forecasts = web.api("forecasts", asset="W-7")
    [crack], [band] = forecasts["cracks"], forecasts["bands"]
    assert crack["critical_length_mm"] == pytest.approx(2.74, abs=0.005)
    assert (band["median_mm"][0], band["median_mm"][-1]) == pytest.approx((1.0, 2.74), abs=0.05)


def test_pages_of_readings_hold_each_reading_once(tmp_path, store_url):
    with Web(tmp_path, readings=SURVEYS + CRACK, store_url=store_url) as web:
        pages = every_page(web, "readings", limit=17)
        assert list(map(len, pages)) == [17] * 5
        got = [(r["asset"], r["quantity"], r["point"], r["time"][:10], r["value"]) for p in pages for r in p]
        assert sorted(got) == sorted(SURVEYS + CRACK)
        some = web.api("readings", asset="w-7", point="WELD-3", since="2024-02-15", until="2024-03-15")
        assert [(r["value"], r["unit"]) for r in some["readings"]] == [(0.97, "mm"), (0.98, "mm")]
        assert web.api("readings", cursor=f"{'9' * 17}_{'9' * 17}_{'9' * 9}")["readings"] == []


def test_the_histories_of_assessments_and_alerts_are_paged(web):
    web.assess("2025-01-01")
    put(web.store, [("N2-101", *r[1:3], "2025-02-01", r[4] * 1.2) for r in SURVEYS[-20:]], "later.csv")
    web.store.corrections.confirm(Selection(assets=["N2-101"]), "New metal")
    web.assess("2025-02-01")
    pages = every_page(web, "assessments", asset="N2-101", limit=2)
    assert [[one["as_of"][:10] for one in page] for page in pages] == [
        ["2025-02-01", "2025-01-01"],
        [SURVEYED],
    ]
    assert pages[0][1]["status"] == "critical"
    spells = [
        spell for page in every_page(web, "alerts", asset="N2-101", cleared=True, limit=1) for spell in page
    ]
    [below] = (spell for spell in spells if spell["alert"] == "ReliabilityBelowGamma")
    assert (below["raised"][:10], below["cleared"][:10]) == ("2025-01-01", "2025-02-01")
    assert web.api("alerts", asset="N2-101")["alerts"] == [s for s in spells if not s["cleared"]]


def test_an_asset_with_no_result_is_listed_as_not_assessed(tmp_path):
    with Web(tmp_path) as web:
        document = web.api("assets")
        assert [(a["status"], a["alerts"]) for a in document["assets"]] == [("unknown", ["NotAssessed"])] * 2
        assert web.api("alerts")["warnings"] == document["warnings"] == ["Not assessed yet: N2-101 and W-7."]


def test_an_empty_site_does_not_read_as_all_is_well(tmp_path):
    with Web(tmp_path, "") as web:
        for route in "assets", "alerts":
            assert web.api(route)["warnings"] == ["Nothing is being watched: the register lists no assets."]


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("assets/N2-110", 404, "Did you mean 'N2-101'?"),
        ("assets/%00", 404, "There is no asset"),
        ("assets/%ED%A0%80", 404, "There is no asset"),
        ("assets?asset=", 404, "There is no asset"),
        ("assets?status=fine", 422, "status: Input should be 'critical'"),
        ("assets?limit=0", 422, "limit:"),
        ("alerts?aset=W-7", 422, "aset: there is no such parameter"),
        ("alerts?asset=nothing", 404, "There is no asset 'nothing'"),
        (f"alerts?cursor={'9' * 30}", 422, "cursor:"),
        ("alerts?limit=1001", 422, "1000"),
        ("assessments", 422, "asset: this parameter is required"),
        ("assessments?asset=W-7&cursor=0001-01-01T00:00%2B23:00", 422, "from 1900 to 2200"),
        ("readings?limit=10001", 422, "10000"),
        ("readings?limit=nan", 422, "limit:"),
        ("readings?quantity=width", 422, "'thickness'"),
        ("readings?point=%00", 422, "cannot be printed"),
        ("readings?since=15.05.2024", 422, "such as 2024-05-15"),
        ("readings?cursor=1_2", 422, "cursor:"),
        ("nothing", 404, "nothing at this address"),
    ],
)
def test_a_bad_request_is_told_why(web, address, status, words):
    answer = web.get(f"/api/v1/{address}")
    assert answer.status_code == status
    assert words in answer.json()["detail"]


def test_paging_skips_no_assessment_that_shares_a_time(web):
    result = web.store.results.detailed("W-7")
    for version in "abcd":
        web.store.results.save([replace(result, version=version)])
    for start in {}, {"cursor": "2024-05-16"}:
        page, seen = web.api("assessments", asset="W-7", limit=2, **start), []
        while seen.extend(page["assessments"]) or page["next"]:
            page = web.api("assessments", asset="W-7", limit=2, cursor=page["next"])
        assert [one["version"] for one in seen] == [*"dcba", result.version]
    assert web.api("assessments", asset="W-7", cursor="2024-05-15")["assessments"] == []


def test_the_reading_routes_take_no_writes(web):
    assert {web.request(verb, "/api/v1/assets/W-7").status_code for verb in ("POST", "PUT", "DELETE")} == {
        405
    }


def test_without_the_store_the_api_and_the_pages_answer_503(web, monkeypatch):
    def refuse():
        raise StoreUnavailableError("the disk is gone")

    monkeypatch.setattr(web.store.database, "reading", refuse)
    for path in "/", "/asset?id=W-7", "/report?id=W-7", "/ingestion", "/api/v1/assets", "/api/v1/alerts":
        answer = web.get(path)
        assert answer.status_code == 503
        assert "the state of the assets is not known: the disk is gone" in answer.text


def test_any_name_is_reachable(awkward):
    for name in AWKWARD_NAMES:
        assert awkward.api("assets", asset=name)["assets"][0]["asset"] == name
        assert awkward.api("forecasts", asset=name)["cracks"][0]["point"] == name
        assert len(awkward.api("readings", asset=name, point=name)["readings"]) == 2
        assert len(awkward.api("assessments", asset=name)["assessments"]) == 1


def test_the_answers_fit_the_openapi_description(web):
    from jsonschema import validate

    description = web.get("/openapi.json").json()
    open_to_all = {
        path: methods
        for path, methods in description["paths"].items()
        if "get" in methods and not path.startswith(("/api/v1/uploads", "/api/v1/inbox"))
    }
    assert len(open_to_all) >= 8
    for path, methods in open_to_all.items():
        schema = methods["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        for asset in "N2-101", "W-7":
            answer = web.get(path.format(asset=asset), params={"asset": asset}).json()
            validate(answer, schema | {"components": description["components"]})
        assert path in web.page("/api").text
