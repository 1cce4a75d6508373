"""From a published reading to a notification, through the shipped settings of every server."""

import json
import subprocess
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

from tests.support.monitoring import ODD, SENSOR
from tests.support.servers import program
from tests.support.sites import get, resurs

PIPE = {"material": "St3", "pressure": "4 MPa", "radius": "50 mm", "wall": "8 mm"}


def reading(value, days_ago=0):
    return {"time": (datetime.now(UTC) - timedelta(days=days_ago)).isoformat(), "value": value}


def test_a_reading_ends_as_a_notification_and_its_retraction_resolves_it(stack):
    asset = f"thin {ODD}"
    stack.register(asset, **PIPE, min_thickness="5 mm")

    stack.publish(f"resurs/{asset}/thickness/1", reading(4.5, days_ago=1))
    alert, *_ = stack.wait(lambda: stack.notified(asset, "WallBelowMinimum"))

    assert alert["labels"]["severity"] == "critical"
    assert alert["annotations"]["summary"].startswith(f"{asset}: ")
    assert alert["annotations"]["summary"].endswith("read 4.5 mm. The minimum is 5 mm.")
    page, _, anchor = alert["annotations"]["runbook_url"].partition("#")
    assert f"### {anchor}\n" in get(page)[1].lower()
    assert not stack.notified(asset, "WallBelowMinimum", "resolved")

    retracted = resurs("retract", asset, "--reason", "a slip", "-c", stack.folder / "site/resurs.toml")
    assert retracted.code == 0, retracted.err
    stack.wait(lambda: stack.notified(asset, "WallBelowMinimum", "resolved"))


def test_a_critical_alert_mutes_its_own_assets_warnings_and_no_others(stack):
    """In the demo, F-203 has a pit below its minimum, and N2-101 has a short life."""

    def muted():
        alerts = json.loads(get(f"{stack.url('alertmanager')}/api/v2/alerts")[1])
        labels = [alert["labels"] for alert in alerts if alert["status"]["inhibitedBy"]]
        return {(one.get("asset"), one["alertname"]) for one in labels}

    stack.wait(lambda: stack.notified("F-203", "WallBelowMinimum"))
    stack.wait(lambda: stack.notified("N2-101", "ResidualLifeLow"))
    stack.wait(lambda: ("F-203", "ResidualLifeLow") in muted())

    assert not stack.notified("F-203", "ResidualLifeLow")
    assert "N2-101" not in {asset for asset, _ in muted()}
    for notification in list(stack.notifications):
        assert len({alert["labels"].get("asset") for alert in notification["alerts"]}) == 1


def test_a_critical_fault_of_the_service_does_not_mute_its_warnings(stack):
    amtool = program("amtool", "prometheus-alertmanager")
    add = [amtool, "--alertmanager.url", stack.url("alertmanager"), "alert", "add"]
    subprocess.run([*add, "alertname=StoreUnavailable", "severity=critical"], check=True)
    stack.wait(lambda: stack.notified(None, "StoreUnavailable"))

    subprocess.run([*add, "alertname=ExportStale", "severity=warning"], check=True)
    stack.wait(lambda: stack.notified(None, "ExportStale"))


def test_a_reject_is_notified_and_the_watchdog_is_not(stack):
    stack.publish("resurs/T-302/thickness/1", "not a reading")
    stack.wait(lambda: stack.notified(None, "RejectsRising"))
    assert not stack.notified(None, "Watchdog")


def test_alerts_outlive_resurs_and_the_broker_keeps_its_readings(stack):
    stack.register("Away", **PIPE, critical_length="10 mm")
    stack.wait(lambda: stack.notified("F-203", "WallBelowMinimum"))

    stack.servers["resurs"].kill()
    try:
        stack.publish("resurs/Away/crack_length/weld", reading(10.5))
        stack.wait(lambda: stack.query("count_over_time((asset:resurs_alert:held == 0)[1m:1s]) > 2"))
        assert not stack.query("resurs_alert")
        assert stack.query('ALERTS{alertname="WallBelowMinimum",asset="F-203",alertstate="firing"}')
        assert stack.query('ALERTS{alertname="ResursDown"}')
    finally:
        stack.servers["resurs"].start()

    stack.wait(lambda: stack.notified("Away", "CrackCritical"))
    assert not stack.notified("F-203", "WallBelowMinimum", "resolved")


@pytest.mark.parametrize(
    ("user", "asset", "allowed"),
    [(None, SENSOR, False), ("resurs", SENSOR, False), (SENSOR, "T-301", False), (SENSOR, SENSOR, True)],
)
def test_who_may_publish(stack, user, asset, allowed):
    said = stack.publish(f"resurs/{asset}/cycles", reading(1), user)
    assert said == "" if allowed else "not authorized" in said.lower()


def test_grafanas_role_reads_the_views_and_nothing_else(stack):
    rights = """
        SELECT relname, relkind = 'v', has_table_privilege(oid, 'SELECT'),
            has_table_privilege(oid, 'INSERT, UPDATE, DELETE, TRUNCATE')
        FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'v')"""
    with stack.database("resurs_reader", "postgres_reader") as reader:
        assert reader.execute("SHOW statement_timeout").fetchone() == ("1min",)
        found = reader.execute(rights).fetchall()
        assert {("readings", False, False, False), ("v_readings", True, True, False)} <= set(found)
        assert all(reads == is_view and not writes for _, is_view, reads, writes in found)
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            reader.execute("CREATE TABLE mine (x int)")
