"""Publishing to a test's broker, and a subscriber with its store."""

import json
import threading
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from resurs.clock import from_us, iso, now, to_us
from resurs.health import Health
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.batch import MessageBatch
from resurs.ingest.mqtt.messages import Message, Reader
from resurs.ingest.mqtt.retry import retry_messages
from resurs.ingest.mqtt.subscriber import Subscriber
from resurs.ingest.mqtt.taking import LiveIntake
from resurs.ingest.validation import Validator
from resurs.records import Selection, SourceKind
from resurs.register.assets import Asset, Register
from resurs.settings import Settings
from resurs.store import Store
from resurs.store.sensor_faults import SensorFaults
from tests.support.waiting import wait_for

TOPIC = "resurs/N2-101/thickness/p1"
START = datetime(2024, 5, 15, tzinfo=UTC)


def numbered(number, topic=TOPIC):
    """A message whose reading is `number` seconds after START."""
    return topic, json.dumps({"time": iso(START + timedelta(seconds=number)), "value": 9.6, "unit": "mm"})


def numbers_in(store):
    """The numbers of the stored readings of N2-101, each as often as it is stored."""
    readings = store.readings.each(Selection(assets=["N2-101"], corrected=True))
    return sorted(int((reading.time - START).total_seconds()) for reading in readings)


def publish(broker, messages, qos=1, retain=False, prepare=None):
    """Publishes `(topic, payload)` pairs, and waits until the broker has them all."""
    client, taken = Client(CallbackAPIVersion.VERSION2), threading.Semaphore(0)
    client.on_publish = lambda *_: taken.release()
    if prepare:
        prepare(client)
    client.connect("127.0.0.1", broker.port)
    client.loop_start()
    try:
        wait_for(client.is_connected, "the publisher's connection")
        messages = list(messages)
        for start in range(0, len(messages), 500):
            sent = [client.publish(*message, qos, retain) for message in messages[start : start + 500]]
            assert all(taken.acquire(timeout=60) for _ in sent)
    finally:
        client.disconnect()
        client.loop_stop()


def left_at_broker(broker, client_id="resurs"):
    """The payloads that the broker still holds for a subscriber that has stopped."""
    left, client = [], Client(CallbackAPIVersion.VERSION2, client_id, clean_session=False)
    client.on_message = lambda _client, _data, message: message.qos and left.append(message.payload)
    publish(broker, [("resurs/end", "end")])
    client.connect("127.0.0.1", broker.port)
    wait_for(lambda: client.loop(0.02) or b"end" in left, "the broker's queue")
    client.disconnect()
    return left[: left.index(b"end")]


def read(payload, topic=TOPIC, *, retained=False, limits=None, **mqtt):
    """What the settings make of a message: `(asset, quantity, point, time, value)` rows, and reasons.

    The time is ISO text, or None for a reading that is stamped on arrival.
    """
    sections = {"mqtt": {"url": "mqtt://127.0.0.1"} | mqtt, "limits": limits or {}}
    if not isinstance(payload, bytes):
        payload = (payload if isinstance(payload, str) else json.dumps(payload)).encode()
    message = Message(topic, payload, None if retained else to_us(now()))
    batch = MessageBatch(Reader(Settings.model_validate(sections)), [message])
    readings, _, faults = Validator(Register()).check(batch.candidates, now())
    columns = zip(readings.index, readings.time_us, readings.stamped, readings.value.tolist(), strict=True)
    rows = [
        (*readings.series[index], None if stamped else iso(from_us(time_us)), value)
        for index, time_us, stamped, value in columns
    ]
    return rows, [reject.reason for reject in (*batch.unread, *(batch.refuse(*fault) for fault in faults))]


def register_of(*names, **keys):
    return Register([Asset.model_validate({"id": name, "wall": "10 mm"} | keys) for name in names])


def faults_in(store, asset="N2-101"):
    """The asset's standing faults: the reason by sensor and kind."""
    faults = SensorFaults(store.database).standing([asset]).get(asset, ())
    return {(fault.sensor, fault.kind.value): fault.reason for fault in faults}


class Feed:
    """Messages straight into a store, with no broker, by a clock that the test moves."""

    def __init__(self, store, register=None, **mqtt):
        self.store, self.now = store, datetime(2026, 5, 15, 10, tzinfo=UTC)
        self.settings = Settings.model_validate({"mqtt": {"url": "mqtt://127.0.0.1"} | mqtt})
        self.intake = Intake(store, register or register_of("N2-101"), lambda: self.now)
        self.source = store.sources.begin(SourceKind.MQTT, "broker", "broker")
        self.restart()

    def restart(self):
        self.live = LiveIntake(self.settings, self.intake)

    def wait(self, **span):
        self.now += timedelta(**span)

    def send(self, *payloads, topic=TOPIC):
        """As one batch. Gives the number of readings stored, and the reasons for the rest."""
        raw = (one if isinstance(one, bytes) else json.dumps(one).encode() for one in payloads)
        messages = [Message(topic, one, to_us(self.now) + at) for at, one in enumerate(raw)]
        self.wait(milliseconds=1)
        _, outcome = self.live.take(self.source, messages)
        return outcome.stored, [reject.reason for reject in outcome.rejects]

    def retry(self):
        return retry_messages(self.store.rejects.page(1000), self.settings, self.intake)

    def stored(self):
        return [(r.point, r.time, r.value) for r in self.store.readings.each(Selection())]


class Ingester(ExitStack):
    """A subscriber in this process. The keywords are keys of [mqtt]."""

    def __init__(self, broker, folder, limits=None, store_url=None, register=None, clock=now, **mqtt):
        super().__init__()
        sections = {
            "store": {"url": store_url or f"sqlite:///{folder}/resurs.db"},
            "mqtt": {"url": f"mqtt://127.0.0.1:{broker.port}"} | mqtt,
            "limits": limits or {},
        }
        self.settings, self.health = Settings.model_validate(sections), Health()
        self.store = self.enter_context(Store.open(self.settings, patience_s=0.1))
        self.intake = Intake(self.store, register or Register(), clock, self.health)
        self.subscriber = self.enter_context(Subscriber(self.settings, self.intake, self.health))

    def subscribed(self):
        wait_for(lambda: self.subscriber.problem() is None, self.subscriber.problem)
        return self

    def problem(self, text):
        """The subscriber's problem, once it holds this text."""
        said = self.subscriber.problem
        return wait_for(lambda: text in (problem := said() or "") and problem, said)

    def metric(self, name, **labels):
        return self.health.registry.get_sample_value(f"resurs_{name}", labels)

    def wait_for_metric(self, name, value, **labels):
        wait_for(
            lambda: self.metric(name, **labels) == value, lambda: f"{name}: {self.metric(name, **labels)}"
        )

    def readings(self, count):
        """The stored readings, once there are so many."""
        self.wait_for_metric("readings_stored_total", count, source="mqtt")
        return list(self.store.readings.each(Selection()))

    def rejects(self, count):
        wait_for(lambda: self.store.rejects.count() == count, lambda: self.store.rejects.page(20))
        return self.store.rejects.page(count)
