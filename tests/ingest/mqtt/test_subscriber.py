"""The subscriber and its store, against a real Mosquitto."""

import threading
from datetime import UTC, datetime

import pytest

from resurs.errors import StoreUnavailableError
from resurs.health import Health
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.subscriber import Subscriber
from resurs.records import Selection
from resurs.register.assets import Register
from resurs.settings import Settings
from tests.support.mqtt import TOPIC, Ingester, left_at_broker, numbered, numbers_in, publish
from tests.support.servers import Mosquitto
from tests.support.waiting import wait_for

both_protocols = pytest.mark.parametrize("protocol", ["5", "3.1.1"])


def break_store(ingester):
    """Makes the store unavailable until the event is set."""
    mended, take = threading.Event(), ingester.intake.keep

    def failing(*arguments):
        if not mended.is_set():
            raise StoreUnavailableError("the store is locked")
        return take(*arguments)

    ingester.intake.keep = failing
    return mended


def fail_on(ingester, value):
    """Makes any batch with this value fail, as a bug would."""
    take = ingester.intake.keep

    def faulty(source, parts):
        if value in parts[0].readings.value:
            raise ZeroDivisionError
        return take(source, parts)

    ingester.intake.keep = faulty


@both_protocols
def test_what_comes_while_resurs_is_away_waits_for_it(mosquitto, tmp_path, protocol):
    with Ingester(mosquitto, tmp_path, protocol=protocol) as ingester:
        ingester.subscribed()
    publish(mosquitto, map(numbered, range(100)))
    with Ingester(mosquitto, tmp_path, protocol=protocol) as ingester:
        ingester.readings(100)
        assert numbers_in(ingester.store) == list(range(100))
        assert ingester.metric("mqtt_sessions_lost_total") == 0
    assert left_at_broker(mosquitto) == []


@both_protocols
@pytest.mark.parametrize("qos", [1, 2])
def test_nothing_is_acknowledged_before_its_commit(mosquitto, tmp_path, protocol, qos):
    with Ingester(mosquitto, tmp_path, protocol=protocol) as ingester:
        break_store(ingester.subscribed())
        publish(mosquitto, [(TOPIC, "9.6"), (TOPIC, "broken")], qos=qos)
        ingester.wait_for_metric("mqtt_buffer_messages", 2)
    assert left_at_broker(mosquitto) == [b"9.6", b"broken"]


def test_leaving_commits_and_acknowledges_what_was_received(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path) as ingester:
        mended = break_store(ingester.subscribed())
        publish(mosquitto, [(TOPIC, "9.6")] * 50)
        ingester.wait_for_metric("mqtt_buffer_messages", 50)
        mended.set()
    assert ingester.metric("readings_stored_total", source="mqtt") == 50
    assert left_at_broker(mosquitto) == []


def test_a_late_acknowledgement_does_not_consume_a_new_message_with_its_id(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path, limits={"message_size": "4 MB"}) as ingester:
        mended = break_store(ingester.subscribed())
        publish(mosquitto, [(TOPIC, "9.6".ljust(4_000_000))])  # id 1, and a whole batch by itself
        ingester.wait_for_metric("mqtt_buffer_messages", 1)
        mosquitto.kill()
        mosquitto.start()  # with no sessions, so ids start again
        ingester.wait_for_metric("mqtt_sessions_lost_total", 1)
        ingester.subscribed()
        publish(mosquitto, [(TOPIC, "9.5")])  # id 1
        ingester.wait_for_metric("mqtt_buffer_messages", 2)
        take = ingester.intake.keep

        def once(*arguments):
            outcome = take(*arguments)
            mended.clear()
            return outcome

        ingester.intake.keep = once
        mended.set()
        assert [reading.value for reading in ingester.readings(1)] == [9.6]
    assert left_at_broker(mosquitto) == [b"9.5"]


def test_a_full_buffer_pauses_receiving_and_keeps_the_connection(tmp_path):
    broker = Mosquitto(tmp_path, "allow_anonymous true\nlog_type all")
    with broker, Ingester(broker, tmp_path, limits={"mqtt_buffer": "10 kB"}, keepalive="1 s") as ingester:
        mended = break_store(ingester.subscribed())
        publish(broker, map(numbered, range(200)), qos=0)  # which no window holds back
        # These signs of life come thrice a keepalive, so eight outlast the patience of broker and paho.
        wait_for(lambda: broker.output().count("Received UNSUBSCRIBE") >= 8, "signs of life")
        assert 10_000 <= ingester.metric("mqtt_buffer_bytes") < 10_500
        mended.set()
        ingester.readings(200)
        assert ingester.metric("mqtt_disconnects_total") == 0


def test_a_message_that_fails_its_batch_costs_only_itself(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path) as ingester:
        fail_on(ingester.subscribed(), 6.66)
        mended = break_store(ingester)
        publish(mosquitto, [*map(numbered, range(7)), (TOPIC, "6.66"), *map(numbered, range(7, 20))])
        ingester.wait_for_metric("mqtt_buffer_messages", 21)
        mended.set()
        ingester.readings(20)
        [reject] = ingester.rejects(1)
        assert (reject.raw, "ZeroDivisionError" in reject.reason) == (b"6.66", True)
        assert numbers_in(ingester.store) == list(range(20))
    assert left_at_broker(mosquitto) == []


def test_a_failing_message_that_cannot_be_kept_stays_with_the_broker(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path, limits={"rejects_size": "10 B"}) as ingester:
        fail_on(ingester.subscribed(), 6.66)
        publish(mosquitto, [(TOPIC, "6.66")])
        wait_for(lambda: "limits.rejects_size" in str(ingester.health.store_fault))
    assert left_at_broker(mosquitto) == [b"6.66"]


def test_readings_go_on_after_the_store_has_forgotten_the_source(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        publish(mosquitto, [numbered(0)])
        ingester.readings(1)
        with ingester.store.database.writing() as connection:  # as after a restore
            connection.exec_driver_sql("UPDATE sources SET started_us = 0")
        publish(mosquitto, [numbered(1)])
        ingester.readings(2)
        assert ingester.store.rejects.count() == 0


def test_stamps_are_marked_and_distinct_though_the_clock_stands(mosquitto, store):
    noon = datetime(2024, 5, 15, 12, tzinfo=UTC)
    settings = Settings.model_validate({"mqtt": {"url": mosquitto.url}})
    with Subscriber(settings, Intake(store, Register(), lambda: noon), Health()) as subscriber:
        wait_for(lambda: subscriber.problem() is None)
        for count in (20, 40):
            publish(mosquitto, [(TOPIC, "9.6")] * 20)
            wait_for(lambda count=count: len(list(store.readings.each(Selection()))) == count)
    readings = list(store.readings.each(Selection()))
    assert [(r.time - noon).total_seconds() for r in readings] == [n / 1e6 for n in range(40)]
    assert all(reading.stamped for reading in readings)


@both_protocols
def test_a_retained_message_is_never_stamped_as_new(mosquitto, tmp_path, protocol):
    publish(mosquitto, [numbered(0), ("resurs/N2-101/thickness/p2", "9.6")], retain=True)
    for run in (1, 2):
        with Ingester(mosquitto, tmp_path, protocol=protocol) as ingester:
            ingester.subscribed()
            publish(mosquitto, [numbered(run, "resurs/N2-101/thickness/p3")])
            wait_for(lambda run=run, store=ingester.store: numbers_in(store) == list(range(run + 1)))
            [reject] = ingester.rejects(1)
            assert "retained message with no time" in reject.reason


def test_an_oversized_payload_is_kept_only_in_part(mosquitto, tmp_path):
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        publish(mosquitto, [(TOPIC, "9.6".ljust(1_000_001)), (TOPIC, "9.5".ljust(1_000_000))])
        assert [reading.value for reading in ingester.readings(1)] == [9.5]
        [reject] = ingester.rejects(1)
        assert len(reject.raw) == 1000
        assert "1,000,001 bytes" in reject.reason
        assert "limits.message_size" in reject.reason


def test_messages_without_a_reading_are_counted_and_explained(mosquitto, tmp_path, caplog):
    with Ingester(mosquitto, tmp_path) as ingester:
        ingester.subscribed()
        publish(mosquitto, [("resurs/N2-101", "9.6"), (TOPIC, "[]"), (TOPIC, "-1"), (TOPIC, "[9.6, -1]")])
        ingester.wait_for_metric("mqtt_messages_without_reading_total", 3)
        reasons = "\n".join(reject.reason for reject in ingester.rejects(4))
        assert all(cause in reasons for cause in ("<asset>/<quantity>", "array is empty", "above zero"))
        assert ingester.metric("mqtt_messages_total") == 4
    assert caplog.text.count("Refused on") == 1
