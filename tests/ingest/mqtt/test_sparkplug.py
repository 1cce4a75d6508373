"""Sparkplug B. Eclipse Tahu's Python client makes the payloads."""

import gzip
from datetime import UTC, datetime
from pathlib import Path

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from sparkplub_b_packets.core import sparkplug_b as tahu
from sparkplub_b_packets.core.sparkplug_b_pb2 import Payload

from resurs.errors import StoreUnavailableError
from resurs.ingest.mqtt.messages import Message
from tests.support.mqtt import Feed, Ingester, faults_in, publish, register_of
from tests.support.sites import resurs
from tests.support.waiting import wait_for

TYPES = tahu.MetricDataType
MAPPING = {
    "format": "sparkplug",
    "topic": "spBv1.0/pad/+/edge/{asset}",
    "tag": "Wall/{point}",
    "quantity": "thickness",
}
TEN_MS = 1_778_839_200_000  # 2026-05-15, 10:00
ELBOW = ("thickness at point elbow", "offline")


def topic(kind):
    return f"spBv1.0/pad/{kind}/edge" + "/N2-101" * kind.startswith("D")


def metric(payload, name, alias, value, kind=TYPES.Float, **properties):
    added = tahu.addMetric(payload, name, alias, kind, value, payload.timestamp)
    for key, given in properties.items():
        added.properties.keys.append(key)
        held = {"string_value": given} if isinstance(given, str) else {"int_value": given}
        added.properties.values.add(type=TYPES.String if isinstance(given, str) else TYPES.Int32, **held)
    return added


def message(second, *metrics, **properties):
    payload = tahu.getDdataPayload()
    payload.timestamp = TEN_MS + 1000 * second
    for one in metrics:
        metric(payload, *one, **properties)
    return payload


def device_birth(second=0, elbow=1, tee=2):
    payload = message(second, ("Wall/elbow", elbow, 9.6), ("Battery", 9, 3.6))
    metric(payload, "Wall/tee", tee, 0.25, engUnit="in")
    return payload


class Node(Feed):
    def tell(self, kind, payload):
        return self.send(payload.SerializeToString(), topic=topic(kind))

    def be_born(self, **birth):
        self.will = tahu.getNodeDeathPayload()
        self.tell("NBIRTH", tahu.getNodeBirthPayload())
        return self.tell("DBIRTH", device_birth(**birth))

    def values(self):
        return [(point, value) for point, _, value in self.stored()]


@pytest.fixture
def node(sqlite_store):
    node = Node(sqlite_store, mapping=[MAPPING])
    assert node.be_born() == (2, [])
    return node


def test_a_node_through_mosquitto_from_birth_to_death(mosquitto, tmp_path):
    def ingester():
        return Ingester(mosquitto, tmp_path, register=register_of("N2-101"), mapping=[MAPPING])

    edge = Client(CallbackAPIVersion.VERSION2)
    edge.will_set(topic("NDEATH"), tahu.getNodeDeathPayload().SerializeToString(), qos=1)
    edge.connect("127.0.0.1", mosquitto.port)
    with ingester() as first:
        first.subscribed()
        edge.publish(topic("NBIRTH"), tahu.getNodeBirthPayload().SerializeToString())
        edge.publish(topic("DBIRTH"), device_birth().SerializeToString())
        first.readings(2)
    with ingester() as second:
        second.subscribed()
        edge.publish(topic("DDATA"), message(60, (None, 2, 0.2), (None, 9, 3.5)).SerializeToString())
        assert [(r.point, r.value) for r in second.readings(1)] == [
            ("elbow", 9.6),
            ("tee", 6.35),
            ("tee", 5.08),
        ]
        edge.socket().close()  # so the broker sends its will
        wait_for(lambda: len(faults_in(second.store)) == 2)
        assert faults_in(second.store)[ELBOW] == "the Sparkplug node pad/edge is offline"
        assert second.store.rejects.count() == 0


def test_a_node_whose_birth_was_missed_is_asked_for_it(mosquitto, tmp_path):
    commands, edge = [], Client(CallbackAPIVersion.VERSION2)
    edge.on_message = lambda _client, _data, command: commands.append(Payload.FromString(command.payload))
    edge.connect("127.0.0.1", mosquitto.port)
    edge.subscribe(topic("NCMD"))
    with Ingester(mosquitto, tmp_path, register=register_of("N2-101"), mapping=[MAPPING]) as ingester:
        ingester.subscribed()
        edge.publish(topic("DDATA"), message(60, (None, 1, 4.0)).SerializeToString())
        wait_for(lambda: edge.loop(0.02) or commands)
        assert [(m.name, m.boolean_value) for m in commands[0].metrics] == [("Node Control/Rebirth", True)]
        assert "names the alias 1" in faults_in(ingester.store)["spBv1.0/pad/+/edge/N2-101", "refused"]
        publish(mosquitto, [(topic("DBIRTH"), device_birth().SerializeToString())])
        wait_for(lambda: not faults_in(ingester.store))
    edge.disconnect()


def test_a_birth_clears_a_death_and_a_stale_will_is_no_death(node):
    old_will = node.will
    node.tell("NDEATH", old_will)
    assert ELBOW in faults_in(node.store)
    node.be_born(second=5)
    node.tell("NDEATH", old_will)
    assert not faults_in(node.store)


def test_a_nodes_new_birth_ends_its_devices_until_they_are_born_again(node):
    birth = tahu.getNodeBirthPayload()
    birth.timestamp += 5000
    node.tell("NBIRTH", birth)
    assert "not announced it again" in faults_in(node.store)[ELBOW]
    assert node.tell("DDATA", message(6, (None, 1, 9.5)))[0] == 0
    node.tell("DBIRTH", device_birth(second=7))
    node.tell("NBIRTH", birth)  # as a broker replays one that was retained
    assert not faults_in(node.store)


def test_the_good_statuses_of_other_devices_do_not_hold_for_quality(sqlite_store):
    node = Node(sqlite_store, mapping=[MAPPING], good_status=[0, 1])
    node.be_born()
    assert [node.tell("DDATA", message(q + 1, (None, 1, 9.5), Quality=q))[0] for q in (0, 192)] == [0, 1]


def test_a_devices_death_ends_its_aliases(node):
    node.tell("DDEATH", message(1))
    node.restart()
    assert "device pad/edge/N2-101 is offline" in faults_in(node.store)[ELBOW]
    stored, [reason] = node.tell("DDATA", message(2, (None, 1, 9.5)))
    assert (stored, "alias 1" in reason) == (0, True)


def test_a_death_with_no_birth_is_not_passed_over(sqlite_store):
    node = Node(sqlite_store, mapping=[MAPPING])
    assert "no birth has told" in node.tell("NDEATH", tahu.getNodeDeathPayload())[1][0]
    node.tell("DDEATH", message(0))
    assert "is offline" in faults_in(node.store)["spBv1.0/pad/+/edge/N2-101", "refused"]


def test_a_metric_that_a_birth_no_longer_has_is_offline(node):
    node.tell("DBIRTH", message(1, ("Wall/tee", 2, 6.3)))
    assert list(faults_in(node.store)) == [ELBOW]
    assert "no mapping has a tag" in node.tell("DBIRTH", message(2, ("UT/tee", 2, 6.3)))[1][0]


def test_an_old_message_is_not_read_by_new_aliases(node):
    node.be_born(second=10, elbow=2, tee=1)
    assert node.tell("DDATA", message(5, (None, 1, 4.0)))[0] == 0
    assert node.tell("DDATA", message(15, (None, 2, 4.0))) == (1, [])
    assert ("elbow", 4.0) in node.values()


def test_a_birth_that_was_not_stored_is_forgotten(node, monkeypatch):
    def fail(*_):
        monkeypatch.undo()
        raise StoreUnavailableError("the store is locked")

    monkeypatch.setattr(node.intake, "keep", fail)
    with pytest.raises(StoreUnavailableError):
        node.tell("DBIRTH", device_birth(second=10, elbow=2, tee=1))
    node.tell("DDATA", message(5, (None, 1, 4.0)))
    assert ("elbow", 4.0) in node.values()


def test_a_null_is_no_reading_and_history_does_not_mend_it(node):
    null = message(1)
    tahu.addNullMetric(null, None, 1, TYPES.Float)
    assert node.tell("DDATA", null) == (0, [])
    history = message(2, (None, 1, 4.0))
    history.metrics[0].is_historical, history.metrics[0].timestamp = True, 1_600_000_000_000
    assert node.tell("DDATA", history) == (1, [])
    assert node.stored()[0] == ("elbow", datetime.fromtimestamp(1_600_000_000, UTC), 4.0)
    assert "null" in faults_in(node.store)[ELBOW]
    node.tell("DDATA", message(3, (None, 1, 9.6)))
    assert not faults_in(node.store)


@pytest.mark.parametrize(("quality", "stored"), [(192, 1), (0, 0), (500, 0), (257, 0)])
def test_a_quality_other_than_good_is_a_reject(node, quality, stored):
    count, reasons = node.tell("DDATA", message(1, (None, 1, 9.5), Quality=quality))
    assert (count, len(reasons)) == (stored, 1 - stored)


def test_signed_numbers_templates_and_compression(sqlite_store):
    node = Node(sqlite_store, mapping=[MAPPING | {"tag": "Skin/{point}", "quantity": "temperature"}])
    birth = message(0)
    skin = tahu.initTemplateMetric(birth, "Skin", 7, "Thermometer")
    tahu.addMetric(skin, "top", 8, TYPES.Int16, -40, TEN_MS)
    node.tell("DBIRTH", birth)
    data = message(1, (None, 8, -12, TYPES.Int16))
    data.metrics[0].ClearField("datatype")  # which only a birth need give
    node.tell("DDATA", Payload(uuid="SPBV1.0_COMPRESSED", body=gzip.compress(data.SerializeToString())))
    assert node.values() == [("top", -40), ("top", -12)]
    bomb = Payload(uuid="SPBV1.0_COMPRESSED", body=gzip.compress(bytes(2_000_000)))
    assert "limits.message_size" in node.tell("DDATA", bomb)[1][0]


def test_a_gap_in_the_numbering_calls_for_a_birth(node):
    node.tell("DDATA", message(1, (None, 9, 3.5)))
    assert not node.live.nodes.wanted_births
    tahu.getSeqNum()
    assert node.tell("DDATA", message(2, (None, 1, 9.5))) == (1, [])
    assert node.live.nodes.wanted_births == {"pad/edge"}


@pytest.mark.parametrize("default", [{}, {"unit": "mm"}])
def test_with_no_birth_a_unit_is_not_guessed(sqlite_store, default):
    node = Node(sqlite_store, mapping=[MAPPING | default])
    assert "the unit stands in the birth" in node.tell("DDATA", message(1, ("Wall/tee", None, 0.2)))[1][0]
    node.be_born()
    assert node.retry().stored == 1
    assert ("tee", 5.08) in node.values()


def test_the_shipped_example_reads_a_birth_from_a_file(tmp_path):
    config = Path(__file__).parents[3] / "config/mqtt-sparkplug.toml"
    (tmp_path / "birth").write_bytes(
        message(0, ("PT101/PV", 1, 400.0), ("Wall/tee", 2, 9.6)).SerializeToString()
    )
    for name, expected in (("NBIRTH/edge-1", ("pressure", 40)), ("DBIRTH/edge-1/N2-101", ("thickness", 9.6))):
        arguments = ("--format", "json", f"spBv1.0/pad/{name}", f"@{tmp_path}/birth")
        rows = resurs("mqtt", "try", "-c", config, *arguments).json()
        assert [(row["quantity"], row["value"]) for row in rows] == [expected]


def test_a_damaged_birth_is_read_or_refused(node):
    good = device_birth().SerializeToString()
    for at in range(len(good)):
        findings = node.live.reader.read(Message(topic("DBIRTH"), good[:at] + b"\xff" + good[at + 1 :], 1))
        assert findings.found or findings.faults or findings.offline
    assert "not a Sparkplug B" in node.send(b'{"value": 9.6}', topic=topic("DDATA"))[1][0]
