"""Leaders that lose their lease, runs that fail, snapshots and the cluster's gauge."""

import contextvars
import time
from contextlib import closing, contextmanager
from datetime import timedelta
from types import SimpleNamespace

import pytest

from resurs import clock
from resurs.assess import runners
from resurs.errors import StoreUnavailableError
from resurs.publish.snapshots import add_snapshot
from resurs.site import load_site
from tests.support.daemons import JSON_ONLY, TODAY, scheduler
from tests.support.sites import PIPES, put, write_site

DAY = timedelta(days=1)


@pytest.fixture
def stopwatch(monkeypatch):
    """Moves the monotonic clock of the jobs on by `ahead_s`."""
    moved = SimpleNamespace(ahead_s=0.0, monotonic=lambda: time.monotonic() + moved.ahead_s)
    monkeypatch.setattr(clock, "monotonic", moved.monotonic)
    monkeypatch.setattr(runners, "time", moved)
    return moved


@contextmanager
def unwritable(store):
    def refuse():
        raise StoreUnavailableError("full")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store.database, "writing", refuse)
        yield


def end_the_leaders_session(store):
    with store.database.reading() as connection:
        connection.exec_driver_sql(
            "SELECT pg_terminate_backend(pid, 30000) FROM pg_locks WHERE locktype = 'advisory' "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        )


def test_a_deposed_leaders_late_batch_is_refused(tmp_path, postgres):
    def stalling(batches, evidence):
        """The old leader has its batch in hand while the new one takes over and learns of a thin wall."""
        for results in runners.run_here(batches, evidence):
            if stalls:
                stalls.pop()()
            yield results

    def take_over():
        end_the_leaders_session(new.store)
        put(new.store, [("W-7", "thickness", "pit", TODAY, 4.0)], "thin.csv")
        assert contextvars.Context().run(new.assess)["W-7"].status == "critical"

    config, stalls = write_site(tmp_path, PIPES + 'min_thickness = "6 mm"', postgres.new_database()), []
    with scheduler(config, stalling) as old, scheduler(config) as new:
        old.assess()
        put(old.store, [("W-7", "thickness", "1", TODAY, 10.0)])
        stalls.append(take_over)
        assert old.assess()["W-7"].status == "critical"
        assert (old.metric("scheduler_leader"), new.metric("scheduler_leader")) == (0, 1)
        assert old.metric("job_up", task="assess_changes") is None


def test_a_run_brought_forward_that_fails_is_tried_again_at_once(tmp_path, stopwatch):
    def locked(*_):
        raise StoreUnavailableError("locked")

    with scheduler(write_site(tmp_path, PIPES + 'kind = "water"\n')) as one:
        one.assess()
        put(one.store, [("W-7", "crack_length", "weld", TODAY, 1.0)])
        one.assess()
        stopwatch.ahead_s = 1000
        one.clock.time += timedelta(seconds=1000)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(one.store.results, "save", locked)
            with pytest.raises(StoreUnavailableError):
                one.assess()
        assert one.metric("store_up") == 0
        one.assess()
        assert one.metric("store_up") == 1


@pytest.fixture
def archive(tmp_path):
    """A scheduler that keeps three snapshots and has three, the last of them a day old."""
    config = write_site(tmp_path, JSON_ONLY + "keep = 3\n" + PIPES)
    for days in 3, 2, 1:
        add_snapshot(load_site(config).settings.export, TODAY - days * DAY, [])
    with scheduler(config) as one:
        one.store.assessment_queue.done("export", TODAY - DAY)
        one.days = lambda: sorted(path.name[7:15] for path in tmp_path.glob("snapshots/*.json"))
        one.assess()
        yield one


def test_a_store_that_cannot_be_written_costs_no_snapshot(archive):
    with unwritable(archive.store):
        for _ in range(5):
            with pytest.raises(StoreUnavailableError):
                archive.jobs.export()
            archive.clock.time += timedelta(seconds=1)
    assert archive.days() == ["20240512", "20240513", "20240514", "20240515"]
    archive.jobs.export()
    assert archive.days() == ["20240513", "20240514", "20240515"]
    assert (archive.store.assessment_queue.last_done("export"), archive.metric("store_up")) == (TODAY, 1)


def test_a_clock_that_jumps_about_costs_no_snapshot(archive):
    for days in 365, 0, 366, 0.1, -400, 0.2, 0.19, 0.18:
        archive.clock.time = TODAY + days * DAY
        archive.assess()
        archive.jobs.export()
    assert {"20240512", "20240513", "20240514"} <= set(archive.days())
    archive.clock.time += DAY
    archive.assess()
    archive.jobs.export()
    assert [day for day in archive.days() if day < "20240515"] == ["20240514"]  # the others' time is up


def test_setting_the_clock_back_delays_no_snapshot(archive, stopwatch):
    archive.jobs.export()
    stopwatch.ahead_s = DAY.total_seconds()
    archive.clock.time += DAY - timedelta(hours=1)
    archive.assess()
    archive.jobs.export()
    assert archive.store.assessment_queue.last_done("export") == archive.clock.time


def test_the_cluster_is_down_until_it_is_seen_to_work(config, stopwatch, monkeypatch):
    workers = {}
    client = SimpleNamespace(nthreads=lambda **_: workers, close=lambda **_: None)
    monkeypatch.setattr("distributed.Client", lambda *_, **__: client)
    with closing(runners.Cluster("somewhere")) as cluster, scheduler(config, cluster) as one:

        def up_after_a_minute():
            stopwatch.ahead_s += 61
            one.clock.time += timedelta(seconds=61)
            one.assess()
            return one.metric("cluster_up")

        assert [up_after_a_minute() for _ in range(3)] == [0, 0, 0]
        workers["a"] = 1
        assert up_after_a_minute() == 1
        workers.clear()
        assert up_after_a_minute() == 0
