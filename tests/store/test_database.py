"""Migrations, durability, turns and the lease."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from resurs.errors import ResursError, StoreUnavailableError
from resurs.settings import Settings
from resurs.store import Store, schema
from tests.support.servers import free_port
from tests.support.sites import put
from tests.support.waiting import wait_for

READING = "A", "thickness", "1", "2024-05-15", 9.6


def settings(url):
    return Settings.model_validate({"store": {"url": url}})


def test_the_migrations_give_the_schema(store):
    with store.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_newer_format_is_refused_by_name(store, store_url):
    with store.database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(ResursError, match="newer format 9999"):
        Store.open(settings(store_url))


def test_commits_are_synced(store, store_url):
    """A kill cannot tell, since the system's cache outlives the process."""
    sqlite = {"PRAGMA synchronous": 2, "PRAGMA journal_mode": "wal"}
    expected = sqlite if store_url.startswith("sqlite") else {"SHOW synchronous_commit": "on"}
    with store.database.writing() as connection:
        assert {question: connection.exec_driver_sql(question).scalar() for question in expected} == expected


def test_a_writer_gives_up_on_a_locked_store_while_readers_go_on(store, store_url):
    put(store, [READING])
    with Store.open(settings(store_url), patience_s=0.05) as other:
        with store.database.writing():
            with pytest.raises(StoreUnavailableError, match="lock"):
                put(other, [READING])
            assert other.assets() == ["A"]
        assert put(other, [READING]).repeated == 1


def test_writers_of_the_same_readings_store_each_once(store, store_url):
    def write(name):
        with Store.open(settings(store_url)) as own:
            return sum(put(own, [(f"A{n}", *READING[1:])], name).stored for n in range(10))

    with ThreadPoolExecutor() as pool:
        assert sum(pool.map(write, "abc")) == 10


def test_one_process_holds_the_lease_at_a_time(store):
    first, second = store.database.lease(), store.database.lease()
    assert [first.hold(), second.hold(), first.hold()] == [True, False, True]
    other = store.database.lease("inbox")
    assert other.hold()
    other.release()
    first.release()
    wait_for(second.hold)
    second.release()


def test_a_file_that_is_no_store_is_named(tmp_path):
    (tmp_path / "resurs.db").write_text("asset,quantity\n" * 100)
    with pytest.raises(ResursError, match=r"resurs\.db cannot be used: file is not a database"):
        Store.open(settings(f"sqlite:///{tmp_path}/resurs.db"))


def test_an_absent_server_is_named_without_its_password():
    with pytest.raises(StoreUnavailableError, match="refused") as caught:
        Store.open(settings(f"postgresql://resurs:hush@127.0.0.1:{free_port()}/resurs?password=hush"))
    assert "hush" not in str(caught.value)
