"""Writers that share PostgreSQL. Each has a `Store` of its own, as a process would."""

import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

from resurs.clock import from_us, to_us
from resurs.errors import StoreUnavailableError
from resurs.records import Selection, SourceKind
from resurs.settings import Settings
from resurs.store import Store, sources
from resurs.store.compaction import compact
from tests.support.batches import at
from tests.support.sites import put, take
from tests.support.waiting import PATIENCE_S, wait_for

DAY, NEXT_DAY = "2024-05-15", "2024-05-16"


@pytest.fixture
def open_store(postgres):
    url = postgres.new_database()
    with ExitStack() as stack:

        def open_store(patience_s=PATIENCE_S, **limits):
            settings = Settings.model_validate({"store": {"url": url}, "limits": limits})
            return stack.enter_context(Store.open(settings, patience_s=patience_s))

        yield open_store


def wall(asset, value, time=DAY, point="1"):
    return asset, "thickness", point, time, value


def send(store, *readings):
    broker = store.sources.begin(SourceKind.MQTT, "broker", "broker")
    return take(store, broker, readings, deliveries=list(range(len(readings))))


def stored(store):
    return sorted((reading.asset, reading.value) for reading in store.readings.each(Selection()))


def ask(store, sql):
    with store.database.reading() as connection:
        return connection.exec_driver_sql(sql).scalar()


@contextmanager
def left_open(store, *readings):
    """An ingester has written these, and commits when the block ends.

    `meanwhile(work)` starts work that has to wait for it, and gives its future once it is seen waiting.
    """
    written, go_on, advance = threading.Event(), threading.Event(), sources.advance
    waiting = "SELECT count(*) FROM pg_stat_activity "
    waiting += "WHERE wait_event_type = 'Lock' AND datname = current_database()"

    def last_step(*arguments):
        if not written.is_set():
            written.set()
            assert go_on.wait(PATIENCE_S)
        advance(*arguments)

    def meanwhile(work):
        future = threads.submit(work)
        wait_for(lambda: future.done() or ask(store, waiting))
        assert not future.done(), future.result()
        return future

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor() as threads:
        patch.setattr(sources, "advance", last_step)
        first = threads.submit(send, store, *readings)
        assert written.wait(PATIENCE_S)
        try:
            yield meanwhile
        finally:
            go_on.set()
        first.result()


def test_an_ingester_commits_while_anothers_transaction_is_open(open_store):
    slow, quick = open_store(), open_store(patience_s=0.2)
    send(slow, wall("A", 9.9), wall("B", 8.9))
    with left_open(slow, wall("A", 9.8, NEXT_DAY)):
        send(quick, wall("B", 8.8, NEXT_DAY), wall("B", -1), ("B", "pressure", "", DAY, 20))
        put(quick, [wall("C", 7.9)])
        quick.settle()
        quick.assessment_queue.assessed({"B": quick.assessment_queue.changed_assets()["B"]})
        assert stored(quick) == [("A", 9.9), ("B", 8.8), ("B", 8.9), ("B", 20), ("C", 7.9)]
        with pytest.raises(StoreUnavailableError, match="lock timeout"):  # this has the store to itself
            quick.corrections.retract(Selection(assets=["B"]), "a slip")
    assert ("A", 9.8) in stored(quick)
    assert [source.stored for source in quick.sources.recent() if source.name == "broker"] == [5]


def test_a_message_that_two_ingesters_hold_is_stored_once(open_store):
    one, other = open_store(), open_store()
    send(one, wall("A", 9.9))
    for message in wall("A", 9.8, NEXT_DAY), wall("New", 7.0):
        with left_open(one, message) as meanwhile:
            again = meanwhile(lambda: send(other, message))  # noqa: B023
        assert (again.result().stored, again.result().repeated) == (0, 1)
    assert stored(one) == [("A", 9.8), ("A", 9.9), ("New", 7.0)]


def test_the_last_room_for_a_series_is_given_once(open_store):
    one, other = open_store(series=1), open_store(series=1)
    with left_open(one, wall("A", 9.9)) as meanwhile:
        second = meanwhile(lambda: send(other, wall("B", 8.9)))
    assert "limit of 1 series" in second.result().rejects[0].reason
    assert stored(one) == [("A", 9.9)]


def test_a_change_that_commits_after_its_asset_was_assessed_is_assessed_again(open_store):
    ingester, scheduler = open_store(), open_store()
    send(ingester, wall("A", 9.9))
    with left_open(ingester, wall("A", 4.0, NEXT_DAY)) as meanwhile:
        marks = scheduler.assessment_queue.changed_assets()
        meanwhile(lambda: scheduler.assessment_queue.assessed(marks))
    assert list(scheduler.assessment_queue.changed_assets()) == ["A"]


def test_a_day_that_is_settled_beside_a_write_counts_that_write(open_store):
    ingester, scheduler = open_store(), open_store()
    for hour in 1, 2:
        send(ingester, wall("A", 9.9, f"{DAY}T0{hour}:00"))
    with left_open(ingester, wall("A", 4.0, f"{DAY}T03:00")) as meanwhile:
        meanwhile(scheduler.settle)
    history = scheduler.history(["A"], at(NEXT_DAY), exact=False)
    assert (history.count.tolist(), history.low.tolist()) == ([3], [4.0])


def test_under_contention_nothing_is_lost_doubled_or_left_unassessed(open_store):
    """Each message goes to two of three ingesters, in any order, while a scheduler works off the queue."""
    dice, start_us = random.Random(1), to_us(at(DAY))
    kinds = [("thickness", "1"), ("thickness", "2"), ("pressure", "")]
    messages = [
        (f"P-{dice.randrange(8)}", *dice.choice(kinds), from_us(start_us + n * 10**9), (5000 + n) / 1000)
        for n in range(180)
    ]
    bad = [wall(f"P-{n}", -1) for n in range(8)]
    shares = [[one for n, one in enumerate(messages) if n % 3 != own] + bad for own in range(3)]
    for share in shares:
        dice.shuffle(share)
    scheduler, seen = open_store(), {}

    def ingest(store, share):
        return sum(send(store, *share[first : first + 8]).stored for first in range(0, len(share), 8))

    def work_off():
        scheduler.settle()
        marks = scheduler.assessment_queue.changed_assets()
        counts = Counter(asset for asset, _ in stored(scheduler))
        seen.update({asset: counts[asset] for asset in marks})
        scheduler.assessment_queue.assessed(marks)
        list(compact(scheduler, Settings().retention, at(DAY)))

    with ThreadPoolExecutor() as threads:
        ingesters = [threads.submit(ingest, open_store(), share) for share in shares]
        while not all(ingester.done() for ingester in ingesters):
            work_off()
    work_off()

    assert sum(ingester.result() for ingester in ingesters) == len(messages)
    assert stored(scheduler) == sorted((one[0], one[-1]) for one in messages)
    assert seen == Counter(one[0] for one in messages)
    assert scheduler.sources.recent()[0].stored == ask(scheduler, "SELECT sum(count) FROM days") == 180
    pressures = sum(one[1] == "pressure" for one in messages)
    assert ask(scheduler, "SELECT sum(count) FROM pressure_days") == pressures
    assert scheduler.rejects.used_bytes() == ask(scheduler, "SELECT sum(size) FROM rejects")
