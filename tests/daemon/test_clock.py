"""Records that are dated ahead of the host's clock, and steps of that clock."""

from datetime import datetime, timedelta

import pytest

from resurs.clock import now
from resurs.ingest.intake import Intake
from resurs.records import Event, EventType, Selection, SourceKind
from resurs.register.assets import Register
from tests.support.daemons import JSON_ONLY, TODAY, scheduler
from tests.support.sites import candidates, put, resurs, write_site

PIPE = 'material = "St3"\npressure = "4 MPa"\nradius = "60 mm"\nwall = "10 mm"\nmin_thickness = "6 mm"\n'
YEAR, HOUR, SECOND = timedelta(days=365), timedelta(hours=1), timedelta(seconds=1)


def site(folder, keys="", store_url="sqlite:///resurs.db"):
    assets = "".join(f'[[asset]]\nid = "{name}"\n{PIPE}{keys}\n' for name in "AB")
    return write_site(folder, JSON_ONLY + assets, store_url)


def wall(asset, time, thickness_mm, point="1"):
    return asset, "thickness", point, time, thickness_mm


def test_a_reading_stored_a_year_ahead_moves_no_date_and_hides_no_later_reading(tmp_path, store_url):
    with scheduler(site(tmp_path, store_url=store_url)) as one:
        put(one.store, [wall("A", TODAY - HOUR, 9.9), wall("B", TODAY - HOUR, 9.9)])
        one.clock.time = TODAY + YEAR
        put(one.store, [wall("A", TODAY + YEAR, 9.9)], "fast.csv")
        one.assess()

        one.clock.time = TODAY
        results = one.assess()
        assert {result.as_of for result in results.values()} == {TODAY}
        assert (results["A"].status, results["B"].status) == ("warning", "ok")
        assert "dated 2025-05-15T00:00:00Z, which is later" in results["A"].reasons["ReadingSuspect"]

        put(one.store, [wall("A", TODAY, 4.0)], "thin.csv")
        assert one.assess()["A"].status == "critical"

        one.store.corrections.retract(Selection(since=TODAY + HOUR), "the clock was fast")
        result = one.assess()["A"]
        assert (result.as_of, result.status) == (TODAY, "critical")
        assert "host's clock" not in result.reasons.get("ReadingSuspect", "")


def test_a_misdated_reading_whose_date_has_come_clears_no_alert_until_it_is_confirmed(tmp_path):
    """The short crack was read first, while the clock was an hour fast."""
    config, misdated = site(tmp_path, 'critical_length = "20 mm"'), TODAY + HOUR
    with scheduler(config) as one:
        put(one.store, [("A", "crack_length", "1", time, 2.0) for time in (TODAY - YEAR, misdated)])
        put(one.store, [("A", "crack_length", "1", TODAY, 25.0)], "long.csv")
        assert "CrackCritical" in one.assess()["A"].alerts
    with scheduler(config) as one:
        one.clock.time += 2 * HOUR
        reasons = one.assess()["A"].reasons
        assert "CrackCritical" in reasons
        assert "of 2024-05-15T01:00:00Z was stored before" in reasons["ReadingSuspect"]
        assert (
            resurs("assess", "A", "--format", "json", "-c", config).json()["assets"][0]["status"]
            == "critical"
        )

        one.store.corrections.confirm(Selection(since=misdated), "the clock was slow, not fast")
        assert "was stored before" not in one.assess()["A"].reasons.get("ReadingSuspect", "")
        assert one.store.state.under("clock_hold/") == {}


def test_of_several_misdated_readings_none_clears_an_alert(tmp_path):
    """Neither while the last still lies ahead, nor when it alone is retracted."""
    with scheduler(site(tmp_path, 'critical_length = "20 mm"')) as one:
        lengths = {TODAY: 25.0, TODAY + HOUR: 2.0, TODAY + 3 * HOUR: 2.0}
        put(one.store, [("A", "crack_length", "1", *reading) for reading in lengths.items()])
        one.assess()
        one.clock.time += 2 * HOUR
        assert "CrackCritical" in one.assess()["A"].alerts
        one.store.corrections.retract(Selection(since=TODAY + 3 * HOUR), "misdated")
        reasons = one.assess()["A"].reasons
        assert "CrackCritical" in reasons
        assert "of 2024-05-15T01:00:00Z was stored before" in reasons["ReadingSuspect"]
        one.store.corrections.retract(Selection(since=TODAY + HOUR), "misdated")
        one.assess()
        assert one.store.state.under("clock_hold/") == {}


def _retract(**chosen):
    return lambda store: store.corrections.retract(Selection(**chosen), "a slip")


def _record(kind, **more):
    return lambda store: store.events.add([Event("A", kind, TODAY + 1.5 * HOUR, **more)])


@pytest.mark.parametrize(
    "remedy",
    [_retract(since=TODAY + HOUR), _retract(value=25.0), _record(EventType.CRACK_REPAIRED, point="1")],
    ids=["the misdated reading is retracted", "the critical one is", "the crack is repaired"],
)
def test_a_hold_outlasts_what_has_nothing_to_do_with_it(tmp_path, remedy):
    with scheduler(site(tmp_path, 'critical_length = "20 mm"')) as one:
        cracks = [("1", TODAY + HOUR, 2.0), ("1", TODAY, 25.0), ("2", TODAY, 1.0)]
        put(one.store, [wall("A", TODAY - YEAR, 9.9), *(("A", "crack_length", *crack) for crack in cracks)])
        one.assess()
        one.clock.time += 2 * HOUR
        _retract(value=9.9)(one.store)
        _record(EventType.CRACK_REPAIRED, point="2")(one.store)
        assert "was stored before" in one.assess()["A"].reasons["ReadingSuspect"]
        remedy(one.store)
        assert "was stored before" not in one.assess()["A"].reasons.get("ReadingSuspect", "")


def test_setting_the_clock_back_clears_no_critical_alert(tmp_path):
    with scheduler(site(tmp_path)) as one:
        put(one.store, [wall(asset, TODAY - 48 * HOUR, 9.9) for asset in "AB"] + [wall("A", TODAY, 4.0)])
        one.store.events.add([Event("B", EventType.FAILED, TODAY)])
        one.assess()
        one.clock.time -= HOUR
        results = one.assess()
        assert results["A"].as_of == TODAY - HOUR
        assert {"WallBelowMinimum", "ReadingSuspect"} <= set(results["A"].alerts)
        assert {"AssetFailed", "ReadingSuspect"} <= set(results["B"].alerts)
        assert {result.status for result in results.values()} == {"critical"}


@pytest.mark.parametrize("neighbour", [("B", "1"), ("A", "2")], ids=["another asset", "the same asset"])
def test_a_fast_sensor_counts_at_once_and_makes_no_other_look_silent(tmp_path, neighbour):
    asset, point = neighbour
    with scheduler(site(tmp_path, 'max_silence = "2 min"')) as one:
        put(one.store, [wall(asset, TODAY - n * 30 * SECOND, 9.9, point) for n in range(5)])
        put(one.store, [wall("A", TODAY + 285 * SECOND, 4.0)], "fast.csv")
        results = one.assess()
        assert "WallBelowMinimum" in results["A"].alerts
        assert "ReadingsStale" not in results[asset].alerts

        one.clock.time += 150 * SECOND
        assert "ReadingsStale" in one.assess()[asset].alerts


def test_the_commands_decide_as_the_service_does(tmp_path):
    config, today = site(tmp_path), now()
    with scheduler(config) as one:
        one.clock.time = today
        intake = Intake(one.store, Register(), lambda: today + YEAR)
        readings = [wall("A", today + YEAR, 9.9), wall("A", today, 4.0), wall("B", today + 285 * SECOND, 4.0)]
        intake.take(one.store.sources.begin(SourceKind.IMPORT, "a", "a"), candidates(readings), None)
        by_service = {asset: result.alerts for asset, result in one.assess().items()}
    by_command = resurs("assess", "--format", "json", "-c", config).json()
    assert {result["asset"]: result["alerts"] for result in by_command["assets"]} == by_service
    assert all("WallBelowMinimum" in alerts for alerts in by_service.values())
    assert datetime.fromisoformat(by_command["as_of"]) - today < HOUR
