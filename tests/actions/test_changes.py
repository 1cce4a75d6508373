"""Confirming, retracting, recording and acknowledging, on the asset's page and in the API."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

from resurs.errors import StoreUnavailableError
from resurs.publish.pages.readings import ReadingFilters, ReadingsTable
from resurs.records import Selection
from resurs.store.audit import Action
from tests.support.batches import at
from tests.support.sites import put, resurs
from tests.support.web import AWKWARD_NAMES, PASSWORD, Page, Web, awkward_site

ANNA = "anna", PASSWORD
BIG = {"asset": "w-7", "quantity": "crack_length", "time": "2024-05-15"}


def post(web, route, **fields):
    return web.post(f"/api/v1/{route}", json=fields)


def alerts(web):
    return {alert["alert"]: alert for alert in web.api("alerts", asset="W-7")["alerts"]}


def test_a_script_retracts_a_reading_and_the_verdict_follows(web):
    web.cookies.clear()
    done = web.post("/api/v1/readings/retract", json=BIG | {"reason": "3.0, mistyped"}, auth=ANNA).json()
    assert (done["author"], done["action"], done["asset"]) == ("anna", "retract", "W-7")
    assert done["subject"] == "crack length 30 mm at point weld-3 on 2024-05-15"
    assert web.api("changes", asset="W-7")["changes"] == [done]
    assert "CrackCritical" in alerts(web)
    assert "CrackCritical" not in alerts(web.assess("2024-05-16"))
    assert "retracted 3.0, mistyped (anna)" in web.page("/asset", id="W-7").one(id="reading-rows")
    assert "retracted: 3.0, mistyped" in resurs("readings", "--audit", "-c", web.config).out


def test_ticked_readings_are_confirmed_and_the_page_waits_for_the_verdict(web):
    boxes = web.page("/asset", id="W-7", quantity="thickness", point="", day="").all(name="reading")
    fields = {"asset": "W-7", "verdict": "confirm", "reason": "read twice"}
    back = Page(web.post("/judge-readings", data=fields | {"reading": [box["value"] for box in boxes]}).text)
    assert "anna confirmed thickness 9.8 mm" in back.one(role="status")
    assert back.all(tag="body")[0]["data-refresh"] == "1"
    confirmed = [reading["confirmed"] for reading in web.api("readings")["readings"]]
    assert confirmed == [None, None, "read twice (anna)", "read twice (anna)"]
    assert web.assess().page("/asset", id="W-7", done=1).all(tag="body")[0]["data-refresh"] == "30"


def test_a_chart_s_link_ticks_its_one_reading(unchanged):
    [box] = unchanged.page("/asset", id="W-7", quantity="crack_length", day="2024-05-15").all(name="reading")
    assert "checked" in box
    assert not any("checked" in box for box in unchanged.page("/asset", id="W-7").all(name="reading"))


def test_the_table_pages_through_every_reading_newest_first(store):
    sensor = [
        ("A", "thickness", point, f"2024-04-{day:02}T{hour:02}:00", 9 + day / 100 + hour / 10_000)
        for day in range(1, 8)
        for hour in range(4)
        for point in "ab"
    ]
    put(store, sensor, "sensor")
    store.corrections.retract(Selection(value=9.01), "the first")
    result = SimpleNamespace(asset="A", detail=SimpleNamespace(suspects=[]))
    tables = [ReadingsTable.gather(store, result, ReadingFilters())]
    while tables[-1].older:
        tables.append(ReadingsTable.gather(store, result, ReadingFilters(after=tables[-1].older)))
    seen = [(row.reading.point, row.reading.time) for table in tables for row in table.rows]
    newest_first = sorted(sensor, key=lambda one: one[3], reverse=True)
    assert (len(tables), seen) == (3, [(point, at(time)) for _, _, point, time, _ in newest_first])


def test_an_acknowledgement_says_who_and_neither_clears_nor_outlasts_the_alert(web):
    before, number = web.api("assets"), alerts(web)["CrackCritical"]["id"]
    web.post("/acknowledge", data={"id": number, "note": "line isolated"})
    note = alerts(web.assess())["CrackCritical"]["acknowledged"]
    assert (note["author"], note["reason"]) == ("anna", "line isolated")
    assert web.api("assets") == before
    assert "anna: line isolated" in web.sign_in("olga").page("/asset", id="W-7").one(id="dealing")

    post(web.sign_in("anna"), "readings/retract", **BIG, reason="wrong weld")
    web.assess("2024-05-16").sign_in("anna")
    assert "has cleared" in post(web, f"alerts/{number}/acknowledge", note="late").json()["detail"]
    put(web.store, [("W-7", "crack_length", "weld-3", "2024-05-17", 31)], "again")
    assert alerts(web.assess("2024-05-17"))["CrackCritical"]["acknowledged"] is None


def test_an_event_is_recorded_and_withdrawn(web):
    fields = {"asset": "W-7", "event": "crack-repaired", "reason": "repair 12"}
    web.assess("2024-06-02").sign_in("anna")
    web.post("/record-event", data=fields | {"date": "2024-06-01", "years": ""})
    [event] = web.api("events", asset="W-7")["events"]
    assert (event["point"], event["author"], event["reason"]) == ("weld-3", "anna", "repair 12")
    assert "CrackCritical" not in alerts(web.assess("2024-06-03"))

    assert (
        post(web.sign_in("anna"), f"events/{event['id']}/withdraw", reason="not done yet").status_code == 200
    )
    assert "CrackCritical" in alerts(web.assess("2024-06-04"))
    assert [change["subject_id"] for change in web.api("changes")["changes"]] == [event["id"]] * 2


@pytest.mark.parametrize(
    ("route", "fields", "status", "words"),
    [
        ("readings/retract", BIG | {"reason": " "}, 422, "reason: it must not be empty"),
        ("readings/retract", BIG | {"valeu": 3}, 422, "valeu: there is no such parameter"),
        ("readings/retract", BIG | {"since": "2024-01-01"}, 422, "does not go with since"),
        ("readings/retract", {"asset": "W-7"}, 400, "Several readings match"),
        ("readings/confirm", BIG | {"value": 3}, 400, "No standing reading"),
        ("readings/confirm", {"asset": "W7"}, 404, "Did you mean 'W-7'"),
        ("events", {"asset": "W-7", "event": "painted"}, 400, "unknown event"),
        ("events", {"asset": "W-7", "event": "failed", "date": "2030-01-01"}, 400, "in the future"),
        ("events", {"asset": "W-7", "event": "pressure-changed"}, 400, "needs the previous pressure"),
        (f"events/{10**30}/withdraw", {}, 400, "no event number"),
        (f"imports/{10**30}/undo", {}, 400, "no import number"),
    ],
)
def test_a_change_that_cannot_be_made_says_why_and_is_not_logged(unchanged, route, fields, status, words):
    answer = post(unchanged, route, **{"reason": "why"} | fields)
    assert (answer.status_code, words in answer.json()["detail"]) == (status, True), answer.text


def test_any_name_and_any_reason_stay_text(tmp_path):
    name, reason = AWKWARD_NAMES[2], "<script>alert(1)</script>{{ 7*7 }}"
    with Web(tmp_path, *awkward_site()) as web:
        web.assess().add_user(name, "engineer").sign_in(name)
        box = web.page("/asset", id=name, point=name).all(name="reading")[0]["value"]
        fields = {"asset": name, "verdict": "retract", "reason": reason, "reading": box}
        for page in Page(web.post("/judge-readings", data=fields).text), web.page("/changes"):
            assert f"{name} retracted" in page.text or f"{name}: retracted" in page.text
            assert reason in page.text
            assert not page.all(src="x")
            assert all(script["src"].startswith("static/") for script in page.all(tag="script"))


def test_an_event_that_is_sent_twice_without_a_date_counts_once(web):
    event = {"asset": "W-7", "event": "life-extended", "years": 5, "reason": "order 12"}
    answers = []
    for fields in event, event, event | {"years": 2}:
        web.now += timedelta(seconds=2)
        answers.append(web.post("/api/v1/events", json=fields).status_code)
    assert answers == [200, 400, 200]
    assert [one.years for one in web.store.events.of("W-7")] == [5, 2]


@pytest.mark.parametrize(
    ("route", "fields"),
    [
        ("readings/retract", {"asset": "W-7", "all": True}),
        ("events", {"asset": "W-7", "event": "replaced"}),
        ("imports/1/undo", {}),
    ],
)
def test_a_change_that_cannot_be_logged_is_not_made(unchanged, monkeypatch, route, fields):
    def fail(*_, **__):
        raise StoreUnavailableError("the disk is full")

    monkeypatch.setattr(unchanged.store.audit, "add", fail)
    assert unchanged.post(f"/api/v1/{route}", json=fields | {"reason": "why"}).status_code == 503
    assert len(unchanged.api("readings")["readings"]) == 4
    assert unchanged.store.events.of() == []


def test_writes_that_go_together_see_each_other_and_fail_together(store):
    def log_and_fail():
        with store.database.together():
            assert store.audit.add("anna", Action.CONFIRM, "a reading", "why").author == "anna"
            raise KeyError

    with pytest.raises(KeyError):
        log_and_fail()
    assert store.audit.page(1) == []
