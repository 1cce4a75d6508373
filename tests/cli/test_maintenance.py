"""Backups are tested by restoring them."""

import resource
import shutil
import tempfile
import threading
from contextlib import contextmanager
from itertools import count

import pytest
from sqlalchemy import select

from resurs.assess.assessor import assess_site
from resurs.clock import now
from resurs.records import Event, EventType, Selection
from resurs.site import load_site
from resurs.store import Store, schema
from resurs.store.audit import Action
from resurs.store.point_facts import Fact
from resurs.store.users import UserRole
from tests.support.batches import at, survey
from tests.support.sites import put, resurs, write_site


def opened(config):
    return Store.open(load_site(config).settings)


def contents(config):
    with opened(config) as store, store.database.reading() as connection:
        tables = {
            t.name: connection.execute(select(t).order_by(*t.primary_key)).all()
            for t in schema.metadata.sorted_tables
        }
    tables["state"] = [row for row in tables["state"] if row.key != "identity"]
    return tables


@pytest.fixture
def full(tmp_path, store_url):
    """A site with a row in every table."""
    config = write_site(tmp_path / "old", store_url=store_url)
    with opened(config) as store:
        put(store, survey("N2-101", "thickness", "2024-05-15", [9.6, 9.5, -1], named=False))
        put(
            store,
            [("W-7", "crack_length", "шов", "2024-05-15", 1 / 3), ("W-7", "cycles", "", "1969-05-15", 5)],
        )
        store.corrections.retract(Selection(value=5), "a slip")
        store.corrections.confirm(Selection(value=9.5), "read twice")
        source = put(store, [("W-7", "pressure", "", "2024-05-15", 20)], "logger.csv").source
        store.point_facts.add(source, [Fact("W-7", "1", "wall", 0, 10.0)])
        store.settle()
        store.users.put("anna", UserRole.ENGINEER, "a hash")
        store.users.open_session(store.users.find("anna"), "token", now(), now())
        store.audit.add("anna", Action.RETRACT, "a reading", "a slip", asset="W-7")
        store.events.add([Event("W-7", EventType.IN_SERVICE, at("2020-01-01"))])
        store.results.save(assess_site(load_site(config), store, now()))
        with store.database.writing() as connection:  # of no series here: real ones take months of readings
            connection.execute(
                schema.day_blocks.insert().values(series_id=99, day=64, bare=1, kept=b"\0\xff")
            )
            connection.execute(schema.pruned_series.insert().values(series_id=99, day=64))
    assert all(contents(config).values())
    return config


def test_a_backup_restores_whole_and_the_store_goes_on(full, tmp_path, store_url):
    before = contents(full)
    assert "with 5 readings" in resurs("backup", tmp_path / "copy.db", "-c", full).out
    fresh = write_site(tmp_path / "new")
    assert resurs("restore", tmp_path / "copy.db", "-c", fresh).code == 0
    assert contents(fresh) == before

    with opened(full) as store:
        put(store, [("later", "thickness", "", "2025-01-01", 9)])
        assert "--replace" in resurs("restore", tmp_path / "copy.db", "-c", full).err
        assert resurs("restore", tmp_path / "copy.db", "--replace", "-c", full).code == 0
        assert contents(full) == before
        put(store, [("other", "thickness", "", "2025-01-01", 8), ("later", "thickness", "", "2025-01-01", 7)])
        assert [r.value for r in store.readings.each(Selection(assets=["later"]))] == [7]
    [kept] = full.parent.glob("resurs-before-restore-*.db")
    assert "Restored 6 readings" in resurs("restore", kept, "--replace", "-c", fresh).out


def test_a_site_moves_to_postgres_whole(full, tmp_path, postgres):
    url = postgres.new_database()
    assert "Copied 5 readings" in resurs("move", url, "-c", full).out
    moved = write_site(tmp_path / "new", store_url=url)
    assert contents(moved) == contents(full)
    with opened(moved) as store:
        outcome = put(store, survey("new", "thickness", "2025-01-01", [9, -9]))
        assert (outcome.stored, store.rejects.count()) == (1, 2)
    assert "holds data" in resurs("move", url, "-c", full).err


def test_a_backup_during_writes_is_one_state(tmp_path, store_url):
    config, stop = write_site(tmp_path / "old", store_url=store_url), threading.Event()

    def write():
        for day in count():
            put(store, survey("A", "thickness", day / 365, [9] * 10))
            if stop.is_set():
                return

    with opened(config) as store:
        put(store, survey("A", "thickness", -1, [9] * 10))
        writer = threading.Thread(target=write)
        writer.start()
        code = resurs("backup", tmp_path / "copy.db", "-c", config).code
        stop.set()
        writer.join()
    assert code == resurs("restore", tmp_path / "copy.db", "-c", write_site(tmp_path / "new")).code == 0
    tables = contents(tmp_path / "new" / "resurs.toml")
    assert len(tables["readings"]) == len(tables["days"]) == sum(row.stored for row in tables["sources"]) > 0


@pytest.mark.parametrize(
    ("bytes_kept", "cause"), [(0, "not a backup"), (50, "could not be copied"), (9000, "could not be copied")]
)
def test_a_broken_backup_changes_nothing(config, tmp_path, bytes_kept, cause):
    with opened(config) as store:
        put(store, survey("A", "thickness", 0, [9]))
    resurs("backup", tmp_path / "copy.db", "-c", config)
    before = contents(config)
    (tmp_path / "copy.db").write_bytes((tmp_path / "copy.db").read_bytes()[:bytes_kept])
    answer = resurs("restore", tmp_path / "copy.db", "--replace", "-c", config)
    assert (answer.code, cause in answer.err, contents(config)) == (1, True, before)


def test_no_file_is_overwritten_and_no_running_site_restored(config, tmp_path):
    assert "exists already" in resurs("backup", config, "-c", config).err
    resurs("backup", tmp_path, "-c", config)
    [copy] = tmp_path.glob("resurs-backup-*.db")
    with opened(config) as store:
        lease = store.database.lease()
        assert lease.hold()
        assert "Stop it first" in resurs("restore", copy, "-c", config).err
        lease.release()


@contextmanager
def files_of_at_most(size_bytes):
    """A quota, as the system enforces one."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_lack_of_room_is_not_called_damage(full, tmp_path):
    before = contents(full)
    resurs("backup", tmp_path / "copy.db", "-c", full)
    with files_of_at_most(50_000):
        answers = [
            resurs("backup", tmp_path / "second.db", "-c", full),
            resurs("restore", tmp_path / "copy.db", "--replace", "-c", full),
        ]
    assert [(a.code, "Make room" in a.err, "damaged" in a.err) for a in answers] == [(1, True, False)] * 2
    assert (contents(full), [*tmp_path.rglob(".resurs-*"), *tmp_path.glob("second*")]) == (before, [])


def test_a_restore_works_where_there_is_room_and_needs_no_temporary_folder(full, tmp_path, monkeypatch):
    resurs("backup", tmp_path / "backups/copy.db", "-c", full)
    command = "restore", tmp_path / "backups/copy.db", "--replace", "-c", full
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "none"))
    usage, roomy = shutil.disk_usage(tmp_path), []
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage if path in roomy else usage._replace(free=0))
    assert "no room for a working copy" in resurs(*command).err
    roomy.append(tmp_path / "backups")
    assert resurs(*command).code == 0
