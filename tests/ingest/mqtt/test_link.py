"""The subscription, against real brokers that are down, forgetful, old or shared."""

import socket
import sys
from types import SimpleNamespace

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from resurs.ingest.mqtt import connection
from resurs.ingest.mqtt.buffer import Buffer
from resurs.ingest.mqtt.subscriber import client_id
from resurs.settings import Settings
from resurs.settings.mqtt import MqttSettings
from tests.support.mqtt import Ingester, left_at_broker, numbered, numbers_in, publish
from tests.support.servers import Mosquitto, Server, free_port
from tests.support.waiting import wait_for

WALL = {"topic": "plant/{asset}/wall", "quantity": "thickness"}

AMQTT = """
import asyncio, sys
from amqtt.broker import Broker

async def serve():
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    await Broker({"listeners": {"default": {"type": "tcp", "bind": sys.argv[1]}}, "plugins": plugins}).start()
    await asyncio.Event().wait()

asyncio.run(serve())
"""


def test_a_broker_that_is_down_at_first_is_waited_for(tmp_path):
    broker = Mosquitto(tmp_path)
    with Ingester(broker, tmp_path) as ingester:
        ingester.problem(f"the broker {broker.url} cannot be reached: Connection refused")
        assert ingester.metric("mqtt_connected") == 0
        with broker:
            ingester.subscribed()
            assert (ingester.metric("mqtt_connected"), ingester.metric("mqtt_subscribed")) == (1, 1)


def test_a_broker_that_has_forgotten_the_session_is_subscribed_to_again_and_the_loss_shows(
    mosquitto, tmp_path
):
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        mosquitto.kill()
        mosquitto.start()
        ingester.wait_for_metric("mqtt_sessions_lost_total", 1)
        ingester.subscribed()
        publish(mosquitto, [numbered(0)])
        ingester.readings(1)
    mosquitto.kill()
    mosquitto.start()
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.wait_for_metric("mqtt_sessions_lost_total", 1)


def test_a_broker_without_mqtt_5_is_spoken_to_in_3_1_1(tmp_path):
    pytest.importorskip("amqtt")
    port = free_port()
    broker = Server([sys.executable, "-c", AMQTT, f"127.0.0.1:{port}"], port, tmp_path / "amqtt.log")
    with broker, Ingester(broker, tmp_path) as ingester:
        ingester.subscribed()
        publish(broker, map(numbered, range(5)))
        ingester.readings(5)


def test_a_filter_that_has_left_the_settings_is_unsubscribed(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path, mapping=[WALL]) as ingester:
        ingester.subscribed()
        publish(mosquitto, [("plant/N2-101/wall", "9.6")])
        ingester.readings(1)
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        publish(mosquitto, [numbered(0)])
        ingester.readings(1)
    publish(mosquitto, [("plant/N2-101/wall", "9.5")])
    assert left_at_broker(mosquitto) == []


def test_a_mapping_under_the_standard_topics_does_not_double_messages(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path, mapping=[WALL | {"topic": "resurs/{asset}/ut"}]) as ingester:
        ingester.subscribed()
        publish(mosquitto, [("resurs/N2-101/ut", "9.6"), ("resurs/end", "")])
        ingester.rejects(1)
        assert ingester.metric("mqtt_messages_total") == 2


def test_two_processes_with_one_client_id_are_told_so(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path / "a") as first, Ingester(mosquitto, tmp_path / "b"):
        first.problem("does another process use the client id 'resurs'?")
        assert first.metric("mqtt_disconnects_total") >= 3


def test_a_fault_in_the_clients_callback_costs_only_a_reconnection(mosquitto, tmp_path, monkeypatch):
    def fail_once(*_):
        monkeypatch.undo()
        raise ZeroDivisionError

    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        monkeypatch.setattr(Buffer, "add", fail_once)
        publish(mosquitto, map(numbered, range(3)))
        ingester.readings(3)
        assert ingester.metric("mqtt_disconnects_total") == 1


def test_a_message_with_properties_that_paho_refuses_does_not_block_the_queue(mosquitto, tmp_path):
    properties = Properties(PacketTypes.PUBLISH)
    properties.UserProperty = ("gauge", "\ufeffUT-1")  # as read from a file saved by Notepad
    sensor = Client(CallbackAPIVersion.VERSION2, protocol=MQTTProtocolVersion.MQTTv5)
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        sensor.connect("127.0.0.1", mosquitto.port)
        sent = sensor.publish(*numbered(0), qos=1, properties=properties)
        wait_for(lambda: sensor.loop(0.02) or sent.is_published())
        sensor.disconnect()
        publish(mosquitto, [numbered(1)])
        ingester.readings(2)


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_backlog_that_mixes_qos_0_and_1_comes_whole(tmp_path, monkeypatch, protocol):
    monkeypatch.setattr(connection, "WINDOW", 20)
    settings = "allow_anonymous true\nqueue_qos0_messages true\nmax_queued_messages 1000"
    with Mosquitto(tmp_path, settings) as broker:
        with Ingester(broker, tmp_path, protocol=protocol) as ingester:
            ingester.subscribed()
        for start, qos in zip(range(0, 150, 30), (1, 0, 1, 0, 1), strict=True):
            publish(broker, map(numbered, range(start, start + 30)), qos)
        with Ingester(broker, tmp_path, protocol=protocol) as ingester:
            ingester.readings(150)
            assert ingester.metric("mqtt_disconnects_total") == 0


def test_a_refused_subscription_is_not_ready(tmp_path):
    """Mosquitto grants every filter, so a few bytes of MQTT 3.1.1 stand in for a stricter broker."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        broker = SimpleNamespace(port=listener.getsockname()[1])
        with (
            Ingester(broker, tmp_path, protocol="3.1.1", watch_drops=False) as ingester,
            listener.accept()[0] as peer,
        ):
            peer.recv(1000)
            peer.sendall(b"\x20\x02\x00\x00")  # CONNACK
            peer.sendall(b"\x90\x03" + peer.recv(1000)[2:4] + b"\x80")  # SUBACK, with a failure
            ingester.problem("refused the subscription to resurs/#")
            assert (ingester.metric("mqtt_connected"), ingester.metric("mqtt_subscribed")) == (1, 0)


def test_ingesters_of_one_group_share_the_messages(mosquitto, tmp_path, postgres):
    shared = {"store_url": postgres.new_database(), "share_group": "site"}
    with (
        Ingester(mosquitto, tmp_path, client_id="one", **shared) as one,
        Ingester(mosquitto, tmp_path, client_id="two", **shared) as two,
    ):
        one.subscribed()
        two.subscribed()
        publish(mosquitto, map(numbered, range(100)))
        wait_for(lambda: numbers_in(one.store) == list(range(100)))
        received = [ingester.metric("mqtt_messages_total") for ingester in (one, two)]
        assert sum(received) == 100
        assert min(received) > 0


def test_client_ids_are_stable_and_distinct_within_a_group(monkeypatch):
    alone = MqttSettings.model_validate({"url": "mqtt://127.0.0.1"})
    member = alone.model_copy(update={"share_group": "site"})
    named = member.model_copy(update={"client_id": "north"})
    monkeypatch.setattr(socket, "gethostname", lambda: "pad")
    assert [client_id(alone, 1), client_id(member, 1), client_id(member, 2), client_id(named, 1)] == [
        *("resurs", "resurs-pad-1", "resurs-pad-2", "north")
    ]
    monkeypatch.setenv("RESURS_MQTT_CLIENT_ID", "south")
    assert client_id(named, 1) == "south"


def test_mappings_are_reloaded_on_the_same_connection(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path, mapping=[WALL]) as ingester:
        ingester.subscribed()
        publish(mosquitto, [("pad/N2-101", '{"time": "2024-05-15T10:00:00Z", "mm": 9.6}')], retain=True)
        mappings = [WALL | {"topic": "pad/{asset}", "value_field": field} for field in ("mm", "wall")]
        ingester.subscriber.reload(
            Settings.model_validate({"mqtt": {"url": mosquitto.url, "mapping": mappings}})
        )
        ingester.readings(1)
        ingester.wait_for_metric("mqtt_mapping_misses_total", 1, mapping="pad/{asset} wall")
        assert ingester.metric("mqtt_mapping_hits_total", mapping="pad/{asset} mm") == 1
        assert (ingester.metric("mqtt_disconnects_total"), ingester.metric("mqtt_sessions_lost_total")) == (
            0,
            0,
        )
    publish(mosquitto, [("plant/N2-101/wall", "9.5")])
    assert left_at_broker(mosquitto) == []
