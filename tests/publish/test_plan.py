"""The inspection plan, its survey sheet and its calendar."""

import csv
import io
from datetime import date

import pytest
from icalendar import Calendar
from python_calamine import CalamineWorkbook

from resurs.records import Selection
from tests.support.batches import survey
from tests.support.sites import resurs
from tests.support.web import Web

NOW = "2026-01-01"
REGISTER = """
[[asset]]
id = "=L"
name = "Line, one; <b>"
min_thickness = "5 mm"
max_interval = "730 d"
point = [{id = "new"}, {id = "gone", retired = true}]

[[asset]]
id = "G"
critical_length = "20 mm"
"""
READINGS = [
    *(
        r
        for year in ("2017-01-01", "2021-01-01")
        for r in survey("=L", "thickness", year, {"a": 10, "b": 10, "gone": 10})
    ),
    *survey("=L", "thickness", "2025-01-01", {"a": 10}),
    ("G", "crack_length", "weld", "2025-06-01", 2.5),
]


@pytest.fixture
def site(tmp_path):
    with Web(tmp_path, REGISTER, READINGS) as web:
        yield web.assess(NOW)


def plan(site, *options):
    answer = resurs("plan", "--as-of", NOW, *options, "--format", "json", "-c", site.config)
    assert answer.code == 0, answer.err
    return answer.json()


def test_each_point_is_due_from_its_own_last_reading(site):
    dues = plan(site)
    assert [(due["point"], due["due"], due["last_value"], due["limit"]) for due in dues] == [
        ("b", "2023-01-01", 10, 5),
        ("new", NOW, None, None),
        ("a", "2027-01-01", 10, 5),
        ("weld", "2026-06-01", 2.5, 20),
    ]
    assert [due["why"].split()[1] for due in dues] == ["longest", "has", "longest", "a"]
    assert [due["point"] for due in plan(site, "--until", "2026-05-31")] == ["b", "new"]
    assert site.api("plan")["plan"] == dues


def test_the_page_shows_what_is_overdue_and_why(site):
    text = site.page("/plan", until="").text
    assert "2023-01-01 overdue" in text
    assert "It has never been read." in text
    assert "Nothing is due" in site.page("/plan", asset="G", until="2026-02-01").text


def test_a_filled_in_sheet_imports_its_new_readings_and_nothing_else(site, tmp_path):
    plan(site, "--sheet", sheet := tmp_path / "survey.csv")
    rows = list(csv.DictReader(io.StringIO(sheet.read_text(encoding="utf-8-sig"))))
    rows[0] |= {"date": "2025-12-30", "value": "9.9"}
    rows[3] |= {"date": "2025-12-30", "value": "2.6"}
    with sheet.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    done = resurs("import", sheet, "-c", site.config)
    assert done.code == 0, done.out + done.err
    stored = site.store.readings.page(Selection(source_id=2), 100)
    assert [(r.asset, r.quantity, r.point, r.value) for r in stored] == [
        ("=L", "thickness", "b", 9.9),
        ("G", "crack_length", "weld", 2.6),
    ]
    assert site.store.point_facts.of(["=L"], site.now) == {}
    assert "exists already" in resurs("plan", "--sheet", sheet, "-c", site.config).err


def test_the_workbook_has_the_rows_of_the_csv_as_text(site):
    book = CalamineWorkbook.from_filelike(io.BytesIO(site.get("/plan.xlsx").content))
    header, first, *_ = book.get_sheet_by_index(0).to_python()
    assert header == site.get("/plan.csv").content.decode("utf-8-sig").splitlines()[0].split(",")
    assert first[:9] == ["=L", "b", "thickness", "", "", "mm", 10, "2021-01-01", 5]


def test_the_calendar_has_what_is_due_at_once(tmp_path):
    register = REGISTER.replace('"730 d"', '"20 yr"') + '[[asset]]\nid = "unread"\n'
    with Web(tmp_path, register, READINGS) as web:
        events = Calendar.from_ical(web.assess(NOW).get("/plan.ics").content).events
        firsts = {due["asset"]: due["due"] for due in reversed(plan(web))}
    assert {event["summary"].split()[1]: str(event.start) for event in events} == firsts


def test_the_calendar_keeps_an_asset_s_event_when_its_date_moves(site):
    def events():
        return Calendar.from_ical(site.get("/plan.ics").content).events

    line, gantry = events()
    assert (line["summary"], line.start) == ("Overdue: inspect =L Line, one; <b>", date(2026, 1, 1))
    assert (gantry["summary"], gantry.start) == ("Inspect G", date(2026, 6, 1))
    site.assess("2026-07-01")
    assert {event["uid"]: event.start for event in events()}[gantry["uid"]] == date(2026, 7, 1)
