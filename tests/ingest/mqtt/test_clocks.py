"""A sensor with a wrong clock, beside one that sends its history."""

from datetime import UTC, datetime, timedelta

import pytest

from resurs.clock import iso
from resurs.ingest.mqtt.retry import store_held
from tests.support.mqtt import Feed, faults_in, register_of

CLOCK = ("thickness at point p1", "clock")
YEAR = timedelta(days=365)


def at(time, value):
    return {"time": iso(time), "value": value}


@pytest.fixture
def feed(sqlite_store):
    """With one live reading of 9 mm, a minute old."""
    feed = Feed(sqlite_store, register_of("N2-101", in_service="2015-06-01"))
    feed.send(at(feed.now, 9.0))
    feed.wait(minutes=1)
    return feed


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("time", "value", "cause"),
    [
        ("2000-01-01T00:00:12Z", 9.0, "after a reset"),
        ("1999-12-31T21:00:12Z", 9.0, "after a reset"),
        ("1970-01-01T00:00:12Z", 9.0, "before it is set"),
        ("2006-09-29T10:00:00Z", 9.0, "before the asset entered service"),
        ("2021-05-15T10:00:00Z", 4.0, "more wear"),
        ("2026-05-15T09:01:00Z", 4.0, "more wear"),
        ("2026-05-15T11:01:00Z", 4.0, "in the future"),
    ],
)
def test_a_wrong_time_is_held_back_and_is_the_assets_fault_until_the_clock_is_right(
    feed, restart, time, value, cause
):
    if restart:
        feed.restart()
    stored, [reason] = feed.send({"time": time, "value": value})
    assert (stored, cause in reason) == (0, True)
    assert f"a reading of {value:g} mm was dated" in faults_in(feed.store)[CLOCK]
    assert feed.send(at(feed.now, 9.0)) == (1, [])
    assert not faults_in(feed.store)


def test_the_newest_reading_is_recalled_from_either_database(store):
    feed = Feed(store)
    feed.send(at(feed.now - YEAR, 4.0), at(feed.now, 9.0))
    feed.restart()
    assert feed.send(at(feed.now - 2 * YEAR, 4.0))[0] == 0
    assert list(faults_in(store)) == [CLOCK]
    store.rejects.discard()
    assert not faults_in(store)


@pytest.mark.parametrize("behind", [3 * YEAR, timedelta(days=1)])
def test_old_times_that_keep_pace_with_their_arrival_are_live(feed, behind):
    stored = []
    for _ in range(4):
        stored.append(feed.send(at(feed.now - behind, 9.0))[0])
        feed.wait(minutes=10)
        if faults_in(feed.store):
            feed.restart()
    assert stored == [1, 1, 0, 0]
    assert CLOCK in faults_in(feed.store)


def test_true_backfill_is_stored(feed):
    surveys = [at(feed.now - years * YEAR, 9 + years / 10) for years in (3, 10, 1, 7)]
    assert feed.send(*surveys) == (4, [])
    for hour in range(1, 6):  # a logger empties its memory between its live readings
        feed.wait(hours=1)
        assert feed.send(at(feed.now - timedelta(days=2), 8.9), at(feed.now, 9.0)) == (2, []), hour
    feed.wait(days=2)  # what the broker has queued comes at once
    assert feed.send(*(at(feed.now - timedelta(hours=40 - n), 8.0 - n / 10) for n in range(40))) == (40, [])
    assert not faults_in(feed.store)


def test_one_bad_echo_in_a_log_does_not_hold_back_the_rest(feed):
    values = [9.2, 4.6, 9.1, 9.2, 4.5, 9.1]
    stored = [feed.send(at(feed.now - timedelta(days=9 - n), value))[0] for n, value in enumerate(values)]
    assert stored == [1, 0, 1, 1, 0, 1]
    assert CLOCK in faults_in(feed.store)


def test_a_reading_stored_while_the_hosts_clock_was_fast_does_not_make_later_ones_late(feed):
    feed.wait(days=365)
    feed.send(at(feed.now, 9.0))
    feed.wait(days=-365)
    assert feed.send(at(feed.now, 4.0)) == (1, [])


def test_a_retry_does_not_file_what_was_held_back(feed):
    feed.send(at(feed.now - YEAR, 4.0))
    assert (feed.retry().stored, feed.store.rejects.count()) == (0, 1)
    assert CLOCK in faults_in(feed.store)


@pytest.mark.parametrize("sent", [datetime(2000, 1, 1, tzinfo=UTC), datetime(2026, 5, 15, 11, 1, tzinfo=UTC)])
def test_held_readings_can_be_dated_by_their_arrival(feed, sent):
    arrived = feed.now
    feed.send([at(sent, 4.1), at(sent + timedelta(seconds=20), 4.0)])
    feed.wait(minutes=5)
    assert store_held("N2-101", feed.settings, feed.intake, by_arrival=True).stored == 2
    assert feed.stored()[1:] == [("p1", arrived - timedelta(seconds=20), 4.1), ("p1", arrived, 4.0)]
    assert (faults_in(feed.store), feed.store.rejects.count()) == ({}, 0)


def test_held_readings_can_be_stored_as_history(feed):
    sent = feed.now - YEAR
    feed.send(at(sent, 4.0), {"value": "thin"})
    assert store_held("N2-101", feed.settings, feed.intake, by_arrival=False).stored == 1
    assert feed.stored()[0] == ("p1", sent, 4.0)
    assert list(faults_in(feed.store)) == [("thickness at point p1", "refused")]
