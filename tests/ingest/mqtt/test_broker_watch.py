"""What a real broker tells of its restarts and of the messages that it drops."""

import signal
from datetime import timedelta

import pytest

from resurs.clock import now
from resurs.ingest.mqtt import connection
from tests.support.mqtt import Ingester, numbered, numbers_in, publish
from tests.support.servers import Mosquitto, on_the_clock_in
from tests.support.waiting import wait_for

TALKATIVE = "allow_anonymous true\nsys_interval 1\n"


@pytest.fixture(autouse=True)
def asked_often(monkeypatch):
    monkeypatch.setattr(connection, "_UPTIME_EVERY_S", 0.2)


def wait_for_uptime(ingester, above_s):
    """The uptime that the store has, once it is above this."""
    noted = ingester.store.state.under
    return wait_for(
        lambda: max((up for _, up in noted("mqtt_broker_start/").values() if up > above_s), default=0)
    )


@pytest.mark.parametrize("dropped", [0, 15])
def test_the_count_of_drops_shows_and_outlives_resurs_though_it_has_not_changed_for_an_hour(
    tmp_path, dropped
):
    """Mosquitto before 2.0.16 lets what it retains about itself expire after a minute."""
    offset_file = tmp_path / "offset"
    offset_file.write_text("+0")
    environment = on_the_clock_in(offset_file) | {"FAKETIME_NO_CACHE": "1"}
    with Mosquitto(tmp_path, f"{TALKATIVE}max_queued_messages 10", env=environment) as broker:
        with Ingester(broker, tmp_path) as ingester:
            ingester.subscribed()
        publish(broker, map(numbered, range(10 + dropped)))
        with Ingester(broker, tmp_path) as ingester:
            ingester.readings(10)
            ingester.wait_for_metric("mqtt_broker_dropped_messages", dropped)
            (tmp_path / "next").write_text("+3600")
            (tmp_path / "next").replace(offset_file)
            wait_for_uptime(ingester, wait_for_uptime(ingester, 0))
        with Ingester(broker, tmp_path) as ingester:
            ingester.wait_for_metric("mqtt_broker_dropped_messages", dropped)


def test_a_step_of_the_hosts_clock_is_no_restart(tmp_path):
    ahead = timedelta(0)
    with (
        Mosquitto(tmp_path, TALKATIVE) as broker,
        Ingester(broker, tmp_path, clock=lambda: now() + ahead) as ingester,
    ):
        uptime_s = wait_for_uptime(ingester, 0)
        ahead = timedelta(days=3)
        wait_for_uptime(ingester, uptime_s)
        assert ingester.metric("mqtt_broker_restarts_total") == 0


def test_uptimes_take_no_room_in_the_queue_while_resurs_is_away(tmp_path):
    with Mosquitto(tmp_path, f"{TALKATIVE}queue_qos0_messages true\nmax_queued_messages 5") as broker:
        with Ingester(broker, tmp_path) as ingester:
            uptime_s = wait_for_uptime(ingester, 0)
        with Ingester(broker, tmp_path / "bystander", client_id="bystander") as bystander:
            wait_for_uptime(bystander, uptime_s + 1)
        publish(broker, map(numbered, range(5)))
        with Ingester(broker, tmp_path) as ingester:
            ingester.readings(5)


def test_a_broker_that_was_killed_while_resurs_was_away_shows_though_it_knows_the_session(tmp_path):
    with Mosquitto(tmp_path, f"{TALKATIVE}autosave_interval 0") as broker:
        with Ingester(broker, tmp_path) as ingester:
            wait_for_uptime(ingester, 1)
        broker.process.send_signal(signal.SIGUSR1)  # it saves
        wait_for((tmp_path / "mosquitto.db").exists)
        publish(broker, [numbered(0)])
        broker.kill()
        broker.start()
        with Ingester(broker, tmp_path) as ingester:
            ingester.wait_for_metric("mqtt_broker_restarts_total", 1)
            assert (ingester.metric("mqtt_sessions_lost_total"), numbers_in(ingester.store)) == (0, [])
