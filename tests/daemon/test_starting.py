"""The daemon starts before its store does."""

import threading

import psycopg
import pytest

from resurs.daemon.service import Daemon
from resurs.errors import ResursError
from resurs.site import load_site
from tests.support.daemons import JSON_ONLY, metric
from tests.support.sites import PIPES, get, write_site
from tests.support.waiting import wait_for


def run_sql(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def test_it_waits_for_its_store_unready(tmp_path, postgres):
    with Daemon(load_site(write_site(tmp_path, JSON_ONLY + PIPES, postgres.url("late")))) as daemon:
        url = f"http://{daemon.address}"
        status, why = get(f"{url}/readyz")
        assert (status, '"late" does not exist' in why) == (503, True)
        assert [get(url + path)[0] for path in ("/healthz", "/", "/api/v1/assets")] == [200, 503, 503]
        assert metric(daemon, "resurs_store_up") == [0]

        run_sql(postgres.url(), "CREATE DATABASE late")
        wait_for(lambda: metric(daemon, "resurs_alert", alert="NotAssessed") == [1, 1])
        assert (get(f"{url}/readyz")[0], metric(daemon, "resurs_store_up")) == (200, [1])


def test_it_gives_up_on_a_store_that_waiting_cannot_mend(tmp_path, postgres):
    run_sql(postgres.url(), "CREATE DATABASE theirs")
    run_sql(postgres.url("theirs"), "CREATE TABLE readings (x int)")
    with Daemon(load_site(write_site(tmp_path, PIPES, postgres.url("ours")))) as daemon:
        run_sql(postgres.url(), "ALTER DATABASE theirs RENAME TO ours")
        with pytest.raises(ResursError, match="another program's tables"):
            daemon.run_until(threading.Event())
