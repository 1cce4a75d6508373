"""Any payload is stored or rejected, and a reject can be read again."""

import itertools
import json

from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from resurs.clock import now, to_us
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.batch import MessageBatch
from resurs.ingest.mqtt.messages import Message, Reader, shortened
from resurs.ingest.mqtt.retry import retry_messages
from resurs.records import Selection, SourceKind
from resurs.register.assets import Register
from resurs.settings import Settings
from tests.support.mqtt import TOPIC

MAPPINGS = [
    {"topic": "a/{asset}", "value_field": "value", "quantity": "wall", "point_field": "point", "point": "p"},
    {
        "topic": "b/{quantity}",
        "value_field": "{asset}.value[{i}]",
        "time_field": "time[{i}]",
        "time_unit": "ms",
    },
    {
        "topic": "c/#",
        "value_field": "*.{quantity}",
        "asset_field": "asset",
        "unit_field": "*.unit",
        "scale": 1e300,
    },
    {
        "topic": "d",
        "value_field": "value",
        "time_field": "time",
        "timezone": "Europe/Berlin",
        "only": {"unit": "mm"},
    }
    | {"asset": "W-7", "quantity": "crack"},
]

texts = st.text(st.characters(exclude_categories=()), max_size=12)
scalars = st.one_of(
    st.sampled_from(
        [None, True, 9.6, 180, "9.6", "mm", "HRC", "W-7", 10**400, "1e999", "\0", "2024-05-15T10:00Z"]
    ),
    st.integers(),
    st.floats(),
    st.datetimes().map(str),
    texts,
)
keys = st.sampled_from(["value", "time", "unit", "point", "asset", "wall"]) | texts
documents = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=4),
    max_leaves=8,
)
readings = st.fixed_dictionaries(
    {"value": st.just(9.6) | scalars}, optional=dict.fromkeys(("time", "unit", "point"), scalars)
)
payloads = st.binary(max_size=30) | (documents | readings).map(lambda document: json.dumps(document).encode())
topics = st.sampled_from([TOPIC, "resurs/W-7/hardness", "a/W-7", "b/wall", "c", "d"]) | texts.map(
    "resurs/{}/crack".format
)

_arrivals = itertools.count(to_us(now()))


def settings_with(**mqtt):
    return Settings.model_validate({"mqtt": {"url": "mqtt://127.0.0.1"} | mqtt})


def message(payload, topic=TOPIC):
    return Message(
        topic, payload if isinstance(payload, bytes) else json.dumps(payload).encode(), next(_arrivals)
    )


def take(store, messages, **mqtt):
    batch = MessageBatch(Reader(settings_with(**mqtt)), messages)
    source = store.sources.begin(SourceKind.MQTT, "broker", "broker")
    return Intake(store, Register()).take(source, batch.candidates, batch.refuse, batch.unread)


def retry(store, **mqtt):
    return retry_messages(store.rejects.page(1000), settings_with(**mqtt), Intake(store, Register()))


def stored(store):
    return list(store.readings.each(Selection()))


@settings(max_examples=80, suppress_health_check=list(HealthCheck))
@given(topics, payloads)
@example("resurs/\ud800\0/crack", b'{"value": 1, "point": "\\ud800\\u0000", "unit": "\\ud800"}')
@example(TOPIC, b"9" * 5000)
def test_any_message_is_stored_or_rejected_and_the_same_again_changes_nothing(store, topic, payload):
    one = message(payload, topic)
    outcome = take(store, [one], mapping=MAPPINGS)
    assert outcome.stored + outcome.repeated + len(outcome.rejects) > 0
    assert all(Message.of_reject(reject) == one and reject.reason for reject in outcome.rejects)
    kept = store.rejects.count()
    assert take(store, [one], mapping=MAPPINGS).stored == 0
    assert store.rejects.count() == kept


def test_a_retry_stores_the_rest_of_a_message_and_doubles_nothing(store):
    original = message(
        [9.6, 9.6, {"value": 9.5, "time": "2024-05-15 13:00"}, {"value": 9.4, "time": "2024-05-16"}]
    )
    take(store, [original])
    assert (len(stored(store)), store.rejects.count()) == (2, 2)
    assert (retry(store).stored, store.rejects.count()) == (0, 2)
    outcome = retry(store, timezone="Europe/Moscow")
    assert (outcome.stored, outcome.repeated, store.rejects.count()) == (2, 2, 0)
    assert [reading.value for reading in stored(store)] == [9.5, 9.4, 9.6, 9.6]


def test_a_retried_reading_is_stamped_with_its_first_arrival(store):
    original = message({"mm": 9.6}, "plant/W-7")
    take(store, [original])
    retry(store, mapping=[{"topic": "plant/{asset}", "quantity": "wall", "value_field": "mm"}])
    [reading] = stored(store)
    assert (to_us(reading.time), reading.stamped) == (original.arrived_us, True)


def test_the_start_of_an_oversized_payload_is_never_read_as_the_whole(store):
    take(store, [shortened(message(b"9.6".ljust(2000) + b"junk"))])
    assert retry(store).stored == 0
    assert store.rejects.count() == 1


def test_another_value_for_a_point_and_time_is_a_conflict(store):
    outcome = take(
        store, [message({"time": "2024-05-15T10:00:00Z", "value": value}) for value in (9.6, 9.6, 9.1)]
    )
    assert (outcome.stored, outcome.repeated) == (1, 1)
    assert b"9.1" in store.rejects.page(1)[0].raw


def test_a_message_with_many_faults_is_kept_only_a_few_times(store):
    outcome = take(store, [message([9.6, *range(-5000, 0)])])
    assert (outcome.stored, len(outcome.rejects), store.rejects.count()) == (1, 5000, 6)
