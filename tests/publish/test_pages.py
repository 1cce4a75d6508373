"""What the pages say. tests/end_to_end/test_browser.py looks at them in a browser."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from resurs.publish.pages.fleet import PAGE_SIZE
from resurs.site import load_site
from tests.support.batches import survey
from tests.support.events import event
from tests.support.sites import PIPES, put, write_site
from tests.support.web import AWKWARD_NAMES, SURVEYED, Page, Web


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Pipe n has lost 1 mm in a year, and has n/30 mm to spare."""
    pipes = range(PAGE_SIZE + 10)
    entry = '[[asset]]\nid = "P{0}"\nname = "Труба {0}"\nsystem = "S{1}"\nmin_thickness = "5 mm"\n'
    readings = [
        (f"P{n}", "thickness", "1", day, mm + n / 30)
        for n in pipes
        for day, mm in (("2023-05-15T18:00", 6), (SURVEYED, 5))
    ]
    register = "".join(entry.format(n, n % 2) for n in pipes)
    with Web(tmp_path_factory.mktemp("fleet"), register, readings) as web:
        yield web.assess()


def test_the_fleet_is_paged_worst_first_and_counted_whole(fleet):
    first, second = fleet.page("/"), fleet.page("/", page=2)
    assert first.rows() + second.rows() == [f"P{n}" for n in range(60)]
    assert len(first.rows()) == PAGE_SIZE
    low = sum(one["residual_life_years"] < 1 for one in fleet.api("assets", limit=100)["assets"])
    assert 30 < low < 50
    assert second.one(**{"class": "counts"}) == f"1Critical 0Unknown {low - 1}Warning {60 - low}OK"
    assert fleet.page("/", page=10**30).rows() == second.rows()
    assert f"last assessed {SURVEYED} 00:00 UTC" in first.text


def test_search_and_filters_narrow_the_list_but_never_the_counts(fleet):
    assert fleet.page("/", q="труба р57").rows() == ["P57"]  # with a Cyrillic р
    assert fleet.page("/", q="wallbelow").rows() == ["P0"]
    odd = fleet.page("/", system="S1", status="ok")
    assert odd.rows() == [f"P{n}" for n in range(int(odd.rows()[0][1:]), 60, 2)]
    assert fleet.page("/", system="S1", status="warning").rows()[-1] == f"P{int(odd.rows()[0][1:]) - 2}"
    assert "1Critical" in odd.text
    assert "No asset matches" in fleet.page("/", system="S9").text


def test_the_timeline_has_each_date_in_its_period(fleet):
    assets, month = fleet.api("assets", limit=100)["assets"], "2024-06-14"
    due = [one["asset"] for one in assets if one["next_inspection"] <= month]
    assert 5 < len(due) < 20
    assert fleet.page("/", due="month").rows() == due
    dates = len(due) + sum(one["limit_date"] <= month for one in assets)
    assert f"Within 30 days {dates} " in fleet.page("/").one(id="timeline")


def test_an_asset_opens_with_its_verdict_and_has_its_charts(web):
    page = web.page("/asset", id="n2-101")
    assert page.one(id="verdict") == (
        "N2-101 needs attention: its wall is judged with no design margin, "
        "and its residual life is 0.32 years, until 2024-09-09 (projected γ-life)."
    )
    charts = page.charts()
    assert {"Stress, MPa", "Trends meet", "now"} <= set(charts["Stress and yield"])
    assert "γ = 0.98" in charts["Probability of no failure"]
    assert {"Thickness, mm", "Minimum", "10–90%"} <= set(charts["Thickness at point 6"])
    assert {"10", "9.20 mm"} <= set(charts["Thickness at the other points"])
    assert "Residual life, years" in charts["How the estimate has moved"]
    crack = web.page("/asset", id="W-7").charts()["Crack weld-3"]
    assert {"Brown's line", "10% to 90%", "Critical length", "Length, mm"} <= set(crack)


def test_a_probability_close_to_one_shows_as_its_failure_probability(web):
    text = web.assess("2021-05-15").page("/asset", id="N2-101").text
    assert "1 − 3.3e-28" in text
    assert "1.0000" not in text


def test_verdicts_name_what_is_wrong(web):
    put(
        web.store, [("W-7", "crack_length", "weld-3", "2024-05-16", 3.0), ("X-1", "cycles", "", 0, 1)], "more"
    )
    web.store.events.add([event("N2-101", "removed", "2024-05-16", reason="rerouted", author="shift B")])
    web.assess("2024-05-17")
    pages = {asset: web.page("/asset", id=asset) for asset in ("W-7", "N2-101", "x-1")}
    assert [page.one(id="verdict") for page in pages.values()] == [
        "W-7 is in a critical state: a crack has reached its critical size.",
        "N2-101 is out of service, so it has no residual life.",
        "X-1 cannot be fully assessed, so its state is not known.",
    ]
    assert "2024-05-16 Removed reroutedshift B" in pages["N2-101"].one(id="events")
    assert "CrackCritical2024-05-17 00:00 not yet" in pages["W-7"].one(id="alerts")
    assert web.page("/").rows() == ["W-7", "X-1", "N2-101"]


def test_the_readings_of_a_replaced_unit_are_not_drawn(web):
    web.store.events.add([event("W-7", "replaced", "2026-01-01")])
    put(web.store, [("W-7", "crack_length", "weld-3", "2026-06-01", 0.3)], "new unit")
    texts = web.assess("2026-06-02").page("/asset", id="W-7").charts()["Crack weld-3"]
    assert not {"2024", "2025"} & set(texts)


def test_the_inputs_are_those_of_the_result_until_it_is_assessed_again(web):
    web.site = load_site(write_site(web.config.parent, PIPES.replace("20 MPa", "25 MPa")))
    assert "Pressure p20 MPa" in web.page("/asset", id="W-7").one(id="inputs")
    assert "Pressure p25 MPa" in web.assess().page("/asset", id="W-7").one(id="inputs")


def test_each_reason_for_doubt_heads_every_page(web):
    def banners():
        return [web.page(path).one(id="warnings") for path in ("/", "/asset?id=W-7", "/ingestion")]

    web.now += timedelta(minutes=65)
    assert banners() == [""] * 3
    web.now += timedelta(hours=2)
    web.problems, web.fault = ["the broker is out of reach"], "line 7: unknown key"
    put(web.store, [("W-7", "crack_length", "weld-3", "2024-05-15T01:00", 2.0)], "unseen")
    for text in *banners(), web.page("/report", id="W-7").one(role="alert"):
        assert "The results are stale: the oldest is 3 hours old" in text
        assert "not ready: the broker is out of reach" in text
        assert "still in force: line 7: unknown key" in text
        assert "New readings or events of W-7 have not been assessed yet." in text


def test_an_asset_with_no_result_is_shown_as_not_yet_assessed(tmp_path):
    with Web(tmp_path) as web:
        assert "Unknown W-7 Water line not yet assessed NotAssessed" in web.page("/").text
        for path in "/asset", "/report":
            assert web.page(path, id="W-7").one(id="verdict").startswith("W-7 has not been assessed yet")


def test_an_empty_site_says_what_to_do_and_its_example_works(tmp_path):
    with Web(tmp_path / "empty", "") as web:
        html = web.get("/").text
        assert "resurs import" in Page(html).one(id="start")
        assert "No readings have come yet" in web.page("/ingestion").text
    entry = html.partition("<pre>")[2].partition("</pre>")[0]
    with Web(tmp_path / "next", entry) as web:
        assert web.page("/").rows() == ["N2-101"]


def test_ingestion_lists_sources_and_pages_the_rejects(web):
    put(web.store, [("W-7", "thickness", f"<b>{n}", SURVEYED, -1.0) for n in range(60)], "<i>bad</i>.csv")
    page = web.page("/ingestion")
    assert "survey.csv" in page.one(id="sources")
    assert "<i>bad</i>.csv" in page.one(id="sources")
    assert web.store.rejects.page(1)[0].reason in page.one(id="rejects")
    assert "'<b>59'" in page.one(id="rejects")
    assert web.page("/").one(href="ingestion#rejects") == "60 rejects"
    [older] = page.all(tag="a", text="Older")
    assert web.page(older["href"]).rows()[-10:] == [str(n) for n in range(10, 0, -1)]


@pytest.mark.parametrize(
    ("path", "status"),
    [("/asset?id=W-8", 404), ("/asset", 422), ("/?page=0", 422), ("/ingestion?before=x", 422), ("/a/b", 404)],
)
def test_a_wrong_address_gets_a_page_that_says_so(awkward, path, status):
    answer = awkward.get(path)
    assert answer.status_code == status
    assert Page(answer.text).one(id="message")


def test_any_name_stays_text_and_its_link_leads_to_it(awkward):
    fleet = awkward.page("/")
    for name in AWKWARD_NAMES:
        page = awkward.page(fleet.all(tag="a", text=name)[-1]["href"])
        assert page.one(tag="h1") == f"{name} {name}"
        assert len(page.all(tag="script")) == len(fleet.all(tag="script")) == 1
        in_panel = name[:11] in "".join(page.charts()["Thickness at the other points"])
        assert in_panel or f"Thickness at point {name}" in page.charts()
        assert f"Crack {name}" in page.charts()
        assert len(awkward.page("/", system=name).all(scope="row")) == 1


def test_charts_of_much_data_stay_small(tmp_path):
    sensor = [
        ("W-7", "crack_length", "gauge", day / 365, 1 + day / 4000 + day % 7 / 50) for day in range(1500)
    ]
    points = survey("W-7", "thickness", 4.2, [9 + n / 1000 for n in range(500)])
    with Web(tmp_path, PIPES, sensor + points) as web:
        page = web.assess().page("/asset", id="W-7")
    assert "Number 20 to 28 of 500" in page.text
    assert max(len(image["src"]) for image in page.all(tag="img")) < 80_000


def test_charts_drawn_at_once_are_those_drawn_alone(web):
    paths = ["/asset?id=W-7", "/asset?id=N2-101"]
    with ThreadPoolExecutor(2) as threads:
        together = [answer.text for answer in threads.map(web.get, paths)]
    assert together == [web.get(path).text for path in paths]


def test_the_daemon_starts_without_matplotlib_and_xlsxwriter():
    code = "import sys, resurs.daemon.service; print({'matplotlib', 'xlsxwriter'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_life_of_a_kind_heads_a_page_only_where_it_counts(tmp_path, monkeypatch):
    monkeypatch.setattr("resurs.publish.charts.draw_charts", lambda *_: [])
    entry = '[[asset]]\nid = "P{}"\nkind = "hose"\nin_service = 2014-01-01\nmin_thickness = "5 mm"\n'
    readings = [("P0", "thickness", "1", day, 9) for day in ("2020-05-15", SURVEYED)]
    with Web(tmp_path, "".join(map(entry.format, range(30))), readings) as web:
        measured, unmeasured = (web.assess().page("/asset", id=id) for id in ("P0", "P1"))
    assert "Life by its kind" not in measured.one(**{"class": "figures"})
    assert "Wall, 1" in measured.one(**{"class": "figures"})
    assert "Life by its kind" in unmeasured.one(**{"class": "figures"})
