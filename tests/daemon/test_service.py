"""The daemon in this process, on a clock that the test moves."""

import socket
from datetime import timedelta

import pytest

from resurs.daemon.roles import Role
from resurs.daemon.service import Daemon
from resurs.errors import ResursError, StoreUnavailableError
from resurs.records import Event, EventType, Selection
from resurs.settings import Address
from resurs.site import load_site
from tests.support.batches import survey
from tests.support.daemons import JSON_ONLY, SOUND_PIPES, TODAY, Clock, alerts, metric, wait_for_alerts
from tests.support.mqtt import publish
from tests.support.sites import get, put, write_site
from tests.support.waiting import wait_for

SOUND = survey("N2-101", "thickness", TODAY, [10] * 10) + survey("N2-101", "hardness", TODAY, [174] * 10)


def test_assessments_follow_readings_corrections_and_events(tmp_path, store_url):
    with Daemon(load_site(write_site(tmp_path, JSON_ONLY + SOUND_PIPES, store_url)), clock=Clock()) as daemon:
        wait_for_alerts(daemon, "N2-101", {"NotAssessed"})
        put(daemon.store, SOUND)
        wait_for_alerts(daemon, "N2-101", set())
        put(daemon.store, [("n2-101", "thickness", "pit", TODAY, 7.0), ("stray", "thickness", "", TODAY, 9)])
        wait_for(lambda: "WallBelowMinimum" in alerts(daemon, "N2-101"))
        wait_for_alerts(daemon, "stray", {"NotAssessed"})
        assert "not in the register" in daemon.store.results.current()["stray"].reasons["NotAssessed"]

        daemon.store.corrections.retract(Selection(point="pit"), "a slip")
        daemon.store.corrections.retract(Selection(assets=["stray"]), "a slip")
        wait_for_alerts(daemon, "N2-101", set())
        wait_for_alerts(daemon, "stray", None)
        daemon.store.events.add([Event("W-7", EventType.REMOVED, TODAY)])
        wait_for_alerts(daemon, "W-7", set())
        assert daemon.store.results.alerts(active=True) == []


def test_time_passing_alone_raises_an_alert(tmp_path):
    clock, settings = Clock(), '[assess]\nevery = "0.1 s"\n' + JSON_ONLY + SOUND_PIPES
    with Daemon(load_site(write_site(tmp_path, settings)), clock=clock) as daemon:
        put(daemon.store, SOUND)
        wait_for_alerts(daemon, "N2-101", set())
        clock.time += timedelta(days=400)
        wait_for_alerts(daemon, "N2-101", {"InspectionOverdue"})


def test_snapshots_keep_their_schedule_across_restarts(tmp_path):
    clock, site = Clock(), load_site(write_site(tmp_path, JSON_ONLY + SOUND_PIPES))
    for hours, snapshots in [(0, 1), (23, 1), (25, 2)]:
        clock.time = TODAY + timedelta(hours=hours)
        with Daemon(site, clock=clock) as daemon:
            wait_for(lambda: metric(daemon, "resurs_job_last_success_timestamp_seconds", task="export"))
        assert len(list(tmp_path.glob("snapshots/*.json"))) == snapshots


def test_a_changed_register_is_taken_up_and_an_invalid_one_is_not(tmp_path):
    config = write_site(tmp_path, JSON_ONLY + SOUND_PIPES)
    with Daemon(load_site(config), clock=Clock()) as daemon:
        put(daemon.store, SOUND)
        wait_for_alerts(daemon, "N2-101", set())
        write_site(tmp_path, JSON_ONLY + SOUND_PIPES.replace("40 MPa", "40 MPaa"))
        wait_for(lambda: metric(daemon, "resurs_register_valid") == [0])
        assert daemon.site().register.find("N2-101").pressure_mpa == 40

        write_site(tmp_path, JSON_ONLY + SOUND_PIPES.replace("40 MPa", "50 MPa").replace("W-7", "W-8"))
        wait_for(lambda: "ReliabilityBelowGamma" in alerts(daemon, "N2-101"))
        assert metric(daemon, "resurs_register_valid") == [1]
        assert sorted(daemon.store.results.current()) == ["N2-101", "W-8"]


def test_a_new_mqtt_mapping_is_taken_up_without_a_new_connection(tmp_path, mosquitto, caplog):
    mqtt = f'[mqtt]\nurl = "{mosquitto.url}"\n'
    mapping = '[[mqtt.mapping]]\ntopic = "plant/{asset}"\nquantity = "crack_length"\nvalue_field = "mm"\n'
    with Daemon(load_site(write_site(tmp_path, mqtt + JSON_ONLY + SOUND_PIPES))) as daemon:
        wait_for(lambda: not daemon.problems())
        write_site(tmp_path, mqtt + mapping + 'time_field = "at"\n' + JSON_ONLY + SOUND_PIPES)
        publish(mosquitto, [("plant/W-7", '{"mm": 3, "at": "2024-05-15T10:00:00Z"}')], retain=True)
        wait_for(lambda: "CrackCritical" in (alerts(daemon, "W-7") or ()))
        assert metric(daemon, "resurs_mqtt_disconnects_total") == [0]
    assert "Restart Resurs" not in caplog.text


def test_a_failing_job_shows_and_recovers(tmp_path):
    (tmp_path / "snapshots").write_text("a file in the folder's place")
    with Daemon(load_site(write_site(tmp_path, JSON_ONLY + SOUND_PIPES))) as daemon:
        wait_for(lambda: metric(daemon, "resurs_job_up", task="export") == [0])
        assert metric(daemon, "resurs_job_up", task="assess_all") == [1]
        (tmp_path / "snapshots").unlink()
        wait_for(lambda: metric(daemon, "resurs_job_up", task="export") == [1])


def test_no_snapshot_passes_old_results_for_new(tmp_path, monkeypatch):
    def full(_):
        raise StoreUnavailableError("full")

    clock, settings = Clock(), '[assess]\nevery = "0.1 s"\n' + JSON_ONLY + SOUND_PIPES
    with Daemon(load_site(write_site(tmp_path, settings)), clock=clock) as daemon:
        wait_for(lambda: daemon.store.assessment_queue.last_done("export"))
        with monkeypatch.context() as patch:
            patch.setattr(daemon.store.results, "save", full)
            wait_for(lambda: metric(daemon, "resurs_job_up", task="assess_all") == [0])
            assert get(f"http://{daemon.address}/readyz") == (503, "full\n")
            clock.time += timedelta(days=2)
            [failures] = metric(daemon, "resurs_job_failures_total", task="assess_all")
            wait_for(lambda: metric(daemon, "resurs_job_failures_total", task="assess_all")[0] > failures + 7)
            assert daemon.store.assessment_queue.last_done("export") == TODAY
        wait_for(lambda: daemon.store.assessment_queue.last_done("export") == clock.time)


def test_a_file_in_the_inbox_is_assessed(tmp_path):
    settings = '[csv]\ninbox = "inbox"\nsettle = "0.1 s"\n' + JSON_ONLY + SOUND_PIPES
    with Daemon(load_site(write_site(tmp_path, settings))) as daemon:
        wait_for((tmp_path / "inbox").exists)
        (tmp_path / "inbox" / "a.csv").write_text(
            "asset,quantity,time,value\nW-7,crack_length,2024-05-15,3\n"
        )
        wait_for(lambda: metric(daemon, "resurs_alert", asset="W-7", alert="CrackCritical"))
        assert metric(daemon, "resurs_readings_stored_total", source="inbox") == [1]


def test_a_process_does_only_its_roles(config):
    with Daemon(load_site(config), [Role.WEB]) as web:
        assert (get(f"http://{web.address}/readyz")[0], metric(web, "resurs_alert")) == (200, [])
        with Daemon(load_site(config), [Role.SCHEDULE]) as scheduler:
            wait_for(lambda: metric(web, "resurs_alert", alert="NotAssessed") == [1, 1])
            assert (metric(scheduler, "resurs_alert"), get(f"http://{scheduler.address}/")[0]) == ([], 404)


def test_a_busy_port_is_a_plain_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = Address(*taken.getsockname())
        with pytest.raises(ResursError, match=f"cannot listen on {address}: Address already in use"):
            Daemon(load_site(write_site(tmp_path, port=address.port))).__enter__()
