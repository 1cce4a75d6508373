"""Migrations, durability, turns and the lease."""

import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from resurs.errors import ResursError, StoreUnavailableError
from resurs.settings import Settings
from resurs.store import Store, assessment_queue, connect, schema
from tests.support.batches import at
from tests.support.servers import Server, free_port, program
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


@pytest.mark.parametrize("password", ["a@hush", "@hush@", "a@hush/b", "a@hush?b=c", "a@hush:1", "a%40hush"])
@pytest.mark.parametrize("query", ["", "?application_name=me@work"])
def test_a_password_may_hold_an_at_sign(password, query):
    place = f"127.0.0.1:{free_port()}/resurs"
    database = connect(settings(f"postgresql://resurs:{password}@{place}{query}").store)
    assert database.name == f"postgresql://resurs:***@{place}"
    assert database.engine.url.password == password.replace("%40", "@")


def test_an_old_sqlite_is_refused_for_good(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(ResursError, match=r"needs SQLite 3\.35 or newer") as caught:
        Store.open(settings(f"sqlite:///{tmp_path}/resurs.db"))
    assert not isinstance(caught.value, StoreUnavailableError)


def shown(store, name):
    with store.database.reading() as connection:
        return connection.exec_driver_sql(f"SHOW {name}").scalar()


def test_the_store_and_its_lease_work_through_pgbouncer_in_session_mode(postgres, tmp_path):
    port, name = free_port(), postgres.new_database().rpartition("/")[2]
    (tmp_path / "pgbouncer.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=resurs\n"
        "[pgbouncer]\npool_mode = session\n"
        f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
    )
    user = ["-u", "postgres"] if os.geteuid() == 0 else []  # it refuses to run as root
    command = [program("pgbouncer", "pgbouncer"), *user, tmp_path / "pgbouncer.ini"]
    url = f"postgresql://resurs@127.0.0.1:{port}/{name}"
    with Server(command, port, tmp_path / "pgbouncer.log"), Store.open(settings(url)) as store:
        assert (put(store, [READING]).stored, shown(store, "jit")) == (1, "off")
        test_one_process_holds_the_lease_at_a_time(store)


def test_the_url_s_own_options_win(postgres):
    with Store.open(settings(f"{postgres.new_database()}?options=-c%20jit%3Don")) as store:
        assert (shown(store, "jit"), shown(store, "tcp_keepalives_idle")) == ("on", "10")


def test_a_clock_that_is_set_back_sends_no_asset_to_the_end_of_the_queue(store, monkeypatch):
    for time, asset in [("12:00", "first"), ("12:01", "second"), ("11:00", "third"), ("11:01", "first")]:
        monkeypatch.setattr(assessment_queue, "now", lambda time=time: at(f"2024-05-15T{time}"))
        put(store, [(asset, "thickness", time, "2024-05-15", 9.6)])
    assert list(store.assessment_queue.changed_assets()) == ["first", "second", "third"]
