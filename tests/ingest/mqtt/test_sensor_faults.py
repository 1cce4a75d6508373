"""An asset's refused messages are its fault, until its sensor reads well or someone settles it."""

import pytest

from resurs.ingest.mqtt.messages import Message
from resurs.ingest.mqtt.sensors import MOST_FAULTS
from resurs.site import load_site
from resurs.store import Store
from tests.support.mqtt import TOPIC, Feed, faults_in
from tests.support.sites import resurs

REFUSED = ("thickness at point p1", "refused")


@pytest.fixture
def feed(sqlite_store):
    return Feed(sqlite_store)


@pytest.mark.parametrize(
    ("payload", "sensor"),
    [({"value": 9.6, "unit": "kg"}, REFUSED[0]), ({"value": 9.6, "wall_2": 6.1}, REFUSED[0]), (b"{", TOPIC)],
)
def test_a_fault_stands_until_the_same_sensor_reads_well(feed, payload, sensor):
    feed.send(9.6, payload)
    assert "N2-101" in feed.store.assessment_queue.changed_assets()
    feed.send(9.6, topic="resurs/N2-101/thickness/p2")
    assert list(faults_in(feed.store)) == [(sensor, "refused")]
    feed.send(9.6)
    assert not faults_in(feed.store)


def test_a_fault_that_keeps_coming_back_must_stay_away_for_an_hour(feed):
    standing = []
    for _ in range(4):
        feed.send(-1, 9.6)
        standing.append(bool(faults_in(feed.store)))
        feed.wait(minutes=10)
    assert standing == [False, False, True, True]
    feed.wait(hours=1)
    feed.send(9.6)
    assert not faults_in(feed.store)


def test_a_retry_settles_a_fault_only_if_it_reads_the_message(feed):
    feed.send({"value": 9.6, "status": -1, "time": "2026-05-15 12:00"})
    Feed(feed.store, good_status=[-1]).retry()
    assert "names no zone" in faults_in(feed.store)[REFUSED]
    assert Feed(feed.store, good_status=[-1], timezone="+03:00").retry().stored == 1
    assert not faults_in(feed.store)


def test_what_a_filter_leaves_out_is_nobodys_fault(sqlite_store):
    mapping = {"topic": "plant/{asset}", "quantity": "wall", "value_field": "mm", "only": {"type": "ut"}}
    feed = Feed(sqlite_store, mapping=[mapping])
    feed.send({"type": "heartbeat"}, topic="plant/N2-101")
    assert not faults_in(feed.store)
    feed.send({"type": "ut", "wall": 9.6}, topic="plant/N2-101")
    assert list(faults_in(feed.store)) == [("plant/N2-101", "refused")]


def test_the_replay_of_a_retained_message_is_nobodys_fault(feed):
    feed.send(9.6)
    _, outcome = feed.live.take(feed.source, [Message(TOPIC, b"9.6", None)])
    assert (len(outcome.rejects), faults_in(feed.store)) == (1, {})


def test_an_assets_faults_are_bounded(feed):
    feed.send([{"point": n, "value": -1} for n in range(MOST_FAULTS + 50)])
    assert len(faults_in(feed.store)) == MOST_FAULTS


def test_the_asset_alerts_and_says_why_until_it_is_settled(tmp_path):
    config = tmp_path / "resurs.toml"
    config.write_text('[[asset]]\nid = "N2-101"\nwall = "10 mm"\nmin_thickness = "6 mm"\n')

    def assessed(*options):
        [result] = resurs("assess", "N2-101", "-c", config, "--format", "json", *options).json()["assets"]
        return result["reasons"]

    site = load_site(config)
    with Store.open(site.settings) as store:
        feed = Feed(store, site.register)
        feed.send({"time": "2026-05-15T10:00:00Z", "value": 9.6})
        feed.wait(days=2)
        feed.send({"time": "2000-01-01T00:00:12Z", "value": 1.0}, {"point": "a\0\ud800", "value": 9.6})
    assert "a reading of 1 mm was dated 26" in assessed()["ReadingSuspect"]
    assert "ReadingSuspect" not in assessed("--as-of", "2026-05-16")
    assert [row["fault"] for row in resurs("mqtt", "faults", "-c", config, "--format", "json").json()] == [
        *("clock", "refused")
    ]
    assert "1 stored" in resurs("mqtt", "settle", "n2-101", "--date-by", "arrival", "-c", config).out
    assert "WallBelowMinimum" in assessed()
    assert "No sensor has a fault" in resurs("mqtt", "faults", "-c", config).out
