"""Dask workers that read and save their own batches. The cluster is real, and lives in this process."""

import logging
import threading
from contextlib import closing
from datetime import timedelta
from functools import partial
from types import SimpleNamespace

import pytest
from distributed import LocalCluster, get_worker

from resurs.assess import assessor, runners, workers
from resurs.assess.assessor import Assessor, watched
from resurs.assess.clock_holds import Holds
from resurs.assess.live import LiveAssessor
from resurs.assess.orders import Order
from resurs.assess.runners import Cluster, run_here
from resurs.errors import StoreUnavailableError
from resurs.results.assessment import Alert
from resurs.settings import Settings
from resurs.site import load_site
from resurs.store import Store, remote
from resurs.store.leadership import DeposedError, Term
from resurs.store.remote import StoreAddress, address_of
from tests.support.daemons import TODAY
from tests.support.sites import PIPES, put, write_site
from tests.support.waiting import PATIENCE_S

PASSWORD = "hunter2"


@pytest.fixture(scope="module")
def dask():
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "memory_limit": 0}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as cluster:
        yield cluster


@pytest.fixture
def leader(tmp_path, postgres, dask, monkeypatch):
    """Two pipes and a stray asset, each in a batch of its own. `readers` lists who has read a batch."""
    url = postgres.new_database().replace("resurs@", f"resurs:{PASSWORD}@")
    site = load_site(write_site(tmp_path, PIPES + 'min_thickness = "6 mm"', url))
    readers, read = [], Order.read

    def noting_the_reader(order, store):
        readers.append("leader" if threading.current_thread() is threading.main_thread() else "worker")
        return read(order, store)

    monkeypatch.setattr(Order, "read", noting_the_reader)
    monkeypatch.setattr(assessor, "BATCH_ASSETS", 1)
    monkeypatch.setattr(workers, "_FIRST_ANSWER_S", PATIENCE_S)
    monkeypatch.setattr(runners, "_CONNECT_S", PATIENCE_S)
    with Store.open(site.settings) as store, closing(Cluster(dask.scheduler_address)) as cluster:
        put(store, [(name, "thickness", "1", "2024-01-01", 9.5) for name in ("N2-101", "W-7", "Stray")])
        assets = watched(site.register, store)

        def run(method, runner=cluster, assets=assets, as_of=TODAY):
            return list(method(Assessor(site, store, as_of, assets), assets, lambda: as_of, runner))

        yield SimpleNamespace(site=site, store=store, cluster=cluster, readers=readers, run=run)
    remote._connected.cache_clear()


def saved(store):
    return [[store.results.detailed(name)] for name in ("N2-101", "W-7", "Stray")]


@pytest.mark.parametrize(
    ("cut_off", "readers"),
    [((), {"worker"}), ((0,), {"worker", "leader"}), ((0, 1), {"leader"})],
    ids=["all reach the store", "one does", "none does"],
)
def test_the_results_are_the_same_whoever_reads(leader, monkeypatch, cut_off, readers):
    def behind_a_firewall(address):
        if get_worker().name in cut_off:
            raise StoreUnavailableError("connection refused")
        return reach(address)

    reach = StoreAddress.open
    monkeypatch.setattr(StoreAddress, "open", behind_a_firewall)
    put(leader.store, [("W-7", "thickness", "1", "2024-05-01", 5.9)], "thin.csv")
    leader.run(Assessor.save, run_here, as_of=TODAY - timedelta(days=1))  # so that alerts stand
    expected = leader.run(Assessor.assess, run_here)
    leader.readers.clear()

    assert leader.run(Assessor.assess) == expected
    assert leader.run(Assessor.save) == [1, 1, 1]
    on_workers = saved(leader.store)
    assert (set(leader.readers), len(leader.readers), leader.cluster.up) == (readers, 6, True)
    leader.run(Assessor.save, run_here)
    assert on_workers == saved(leader.store)
    assert "not in the register" in on_workers[2][0].notes[0]
    assert on_workers[1][0].status == "critical"


def test_a_worker_that_loses_the_store_leaves_its_batch_to_the_leader(leader, monkeypatch, caplog):
    def refused(_):
        raise StoreUnavailableError("connection refused")

    expected = leader.run(Assessor.assess)
    monkeypatch.setattr(StoreAddress, "open", refused)
    with caplog.at_level(logging.INFO, "resurs"):
        assert leader.run(Assessor.assess) == expected
    assert "is sent whole batches, since connection refused" in caplog.text


def test_a_deposed_leaders_workers_save_nothing(leader):
    term = Term(leader.store.database)
    Term(leader.store.database)
    with term.fenced(), pytest.raises(DeposedError):
        leader.run(Assessor.save)
    assert "worker" in leader.readers
    assert leader.store.results.assets() == set()


def test_a_worker_that_was_given_up_on_does_not_overwrite_what_came_after(leader, monkeypatch):
    computed, go_on, ended, answers = threading.Event(), threading.Event(), threading.Event(), []
    save, pipe = remote.Permit.save, [leader.site.register.find("W-7")]

    def stalling(permit, store, results):
        computed.set()
        go_on.wait(PATIENCE_S)
        answers.append(save(permit, store, results))
        ended.set()

    def given_up(*_):
        assert computed.wait(PATIENCE_S)
        put(leader.store, [("W-7", "thickness", "1", "2024-05-01", 4.0)], "thin.csv")

    monkeypatch.setattr(remote.Permit, "save", stalling)
    monkeypatch.setattr(Cluster, "_answer", given_up)
    leader.run(Assessor.save, assets=pipe)
    go_on.set()
    assert ended.wait(PATIENCE_S)
    assert (answers, leader.store.results.current()["W-7"].status) == ([False], "critical")


def test_no_password_is_sent_and_a_worker_finds_its_own(postgres, tmp_path, monkeypatch):
    url = postgres.new_database()
    (tmp_path / "secret").write_text(PASSWORD)
    monkeypatch.setenv("STORE_PASSWORD", PASSWORD)
    for section, found in [
        ({"url": url.replace("resurs@", f"resurs:{PASSWORD}@")}, None),
        ({"url": f"{url}?password={PASSWORD}&sslpassword={PASSWORD}&sslmode=disable"}, None),
        ({"url": url, "password": PASSWORD}, None),
        ({"url": url, "password_env": "STORE_PASSWORD"}, PASSWORD),
        ({"url": url, "password_file": str(tmp_path / "secret")}, PASSWORD),
    ]:
        settings = Settings.model_validate({"store": section})
        with Store.open(settings) as store:
            address = address_of(store, settings.store)
        assert PASSWORD not in repr(address)
        with address.open() as on_the_worker:
            assert on_the_worker.database.engine.url.password == found
    (tmp_path / "secret").unlink()
    with address.open() as on_the_worker:
        assert on_the_worker.database.engine.url.password is None

    with pytest.raises(StoreUnavailableError, match="leads to another database"):
        address._replace(url=postgres.url()).open()
    with pytest.raises(StoreUnavailableError, match=r"and not 0\.0\.1"):
        address._replace(version="0.0.1").open()


def test_a_record_dated_ahead_is_put_in_doubt_before_its_result_is_saved(leader):
    put(leader.store, [("W-7", "thickness", "1", TODAY + timedelta(days=30), 4.0)], "ahead.csv")
    assets = list(leader.site.register)
    live = LiveAssessor(
        partial(Assessor, leader.site, leader.store, assets=assets), leader.store, lambda: TODAY
    )
    assert sum(live.save(assets, leader.cluster)) == 2
    result = leader.store.results.current()["W-7"]
    assert (result.status, set(leader.readers)) == ("critical", {"worker"})
    assert "later than this host's clock" in result.reasons[Alert.READING_SUSPECT]


def test_an_alert_that_is_held_against_a_misdated_record_is_not_cleared_by_a_worker(leader):
    thin, misdated = TODAY - timedelta(days=9), TODAY - timedelta(days=1)
    put(leader.store, [("W-7", "thickness", "1", thin, 5.99), ("W-7", "thickness", "1", misdated, 6.3)], "b")
    assets = list(leader.site.register)
    Holds(leader.store, remember=True).add("W-7", thin, misdated)
    assessor_at = partial(Assessor, leader.site, leader.store, assets=assets)
    assert sum(LiveAssessor(assessor_at, leader.store, lambda: TODAY).save(assets, leader.cluster)) == 2
    result = leader.store.results.current()["W-7"]
    assert (result.status, set(leader.readers)) == ("critical", {"worker"})
    assert "before the host's clock had reached that time" in result.reasons[Alert.READING_SUSPECT]
