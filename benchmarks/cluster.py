"""What more machines take over on PostgreSQL: Dask workers from the leader, and one ingester from another.

All the processes share this machine's cores. So the figures are shares of CPU and of commits, not speed-ups.
"""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np

from benchmarks.databases import OnPostgreSQL, ask, process_cpu_seconds
from benchmarks.fleets import POINTS, empty_site, fill, name, surveyed
from benchmarks.harness import report
from resurs.assess.runners import Cluster
from resurs.cli.app import tune_process
from resurs.clock import SECOND_US, now, to_us
from resurs.settings import Settings
from resurs.site import Site
from resurs.store import Store, sources, writer
from tests.support.daemons import Scheduler
from tests.support.dask import running_dask
from tests.support.sensors import stream, wall_sensors

ASSETS = int(os.environ.get("BENCH_ASSETS", "4000"))
COMMITS = int(os.environ.get("BENCH_COMMITS", "200"))  # by each ingester
INGESTED_ASSETS = 50  # by each, so a commit has 500 readings
ROUNDS = 3


def full_run(site: Site, store: Store, cluster: Cluster) -> None:
    """A scheduler starts with one."""
    with closing(Scheduler(site, store, now, cluster).jobs) as jobs:
        jobs.assess()
    assert cluster.up
    assert len(store.results.assets()) == ASSETS


def leaders_share(database: OnPostgreSQL, site: Site, folder: Path, *, reach: bool) -> None:
    environment = os.environ | ({} if reach else {"PGSSLMODE": "require"})  # which this server lacks
    with ExitStack() as stack:
        address, servers = stack.enter_context(running_dask(folder, env=environment))
        cluster = stack.enter_context(closing(Cluster(address)))
        run = partial(full_run, site, stack.enter_context(Store.open(site.settings)), cluster)

        def spent() -> np.ndarray:
            dask = sum(process_cpu_seconds(server.process.pid) for server in servers)
            return np.array([time.process_time(), dask, database.server_cpu_seconds()])

        run()  # the workers import Resurs
        rounds = []
        for _ in range(ROUNDS if reach else 1):
            before = spent()
            run()
            rounds.append(spent() - before)
    share = median(leader / (leader + dask) for leader, dask, _ in rounds)
    leader, dask, server = np.median(rounds, axis=0)
    workers = "workers with the store" if reach else "workers without the store"
    report(
        f"Leader's share of a full run's CPU, {ASSETS:,} assets, {workers}",
        f"{share:.1%} (leader {leader:.2f} s, Dask {dask:.2f} s; PostgreSQL's {server:.2f} s not counted)",
        "under 20%" if reach else "none",
    )


def sensors_from(first_asset: int) -> list:
    return [one for n in range(INGESTED_ASSETS) for one in wall_sensors(name(first_asset + n), POINTS)]


@contextmanager
def noting_returns(module, function_name: str) -> Iterator[list[float]]:
    times, function = [], getattr(module, function_name)

    def noting(*arguments) -> None:
        function(*arguments)
        times.append(time.monotonic())

    with patch.object(module, function_name, noting):
        yield times


def ingest(settings: Settings, first_asset: int, start_us: int, together) -> list[tuple[float, float]]:
    """For each transaction: when it had locked its assets, and when it had taken its last step."""
    sensors = sensors_from(first_asset)
    with (
        Store.open(settings) as store,
        noting_returns(writer, "lock_assets") as locked,
        noting_returns(sources, "advance") as written,
    ):
        together.wait()
        for step in range(COMMITS):
            stream(store, sensors, np.array([start_us + step * SECOND_US]), np.full(len(sensors), 9.6))
    return list(zip(locked, written, strict=True))


def two_ingesters(url: str, second_from: int, which: str) -> None:
    """The second one's assets begin at that number. Where they are the first's, so are its messages."""
    settings, start_us = Settings.model_validate({"store": {"url": url}}), to_us(now()) - 10**10
    sensors = list({*sensors_from(0), *sensors_from(second_from)})
    context = multiprocessing.get_context("spawn")
    with Store.open(settings) as store, context.Manager() as manager, context.Pool(2) as pool:
        stream(store, sensors, np.array([start_us - SECOND_US]), np.full(len(sensors), 9.6))
        together = manager.Barrier(2)
        one, other = pool.starmap(
            ingest, [(settings, first, start_us, together) for first in (0, second_from)]
        )
        counts = {ask(store, "SELECT count(*) FROM readings"), ask(store, "SELECT sum(count) FROM days")}
        assert counts == {store.sources.recent()[0].stored} == {len(sensors) * (COMMITS + 1)}
    overlapped = [
        any(first < written and locked < last for first, last in theirs)
        for ours, theirs in ((one, other), (other, one))
        for locked, written in ours
    ]
    report(
        f"Two ingesters of {which}, transactions that ran while the other's was open",
        f"{np.mean(overlapped):.0%} of {len(overlapped)}; {counts.pop():,} readings, none lost or doubled",
        "most" if second_from else "none of them",
    )


def main() -> None:
    tune_process()  # as the command does
    with OnPostgreSQL() as database, tempfile.TemporaryDirectory() as path:
        folder = Path(path)
        two_ingesters(database.new_url(folder), INGESTED_ASSETS, "different assets")
        two_ingesters(database.new_url(folder), 0, "the same messages")
        site = empty_site(folder, ASSETS, database.new_url(folder))
        fill(site, surveyed(ASSETS))
        with Store.open(site.settings) as store:
            database.vacuum(store)
        for reach in True, False:
            leaders_share(database, site, folder, reach=reach)


if __name__ == "__main__":
    main()
