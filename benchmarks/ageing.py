"""What ten years of daily sensors cost against one year, in CPU and on disk, on SQLite and PostgreSQL."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from sqlalchemy import insert, select

from benchmarks.databases import Database, ask, databases
from benchmarks.fleets import POINTS, fill, name, register_text, surveyed
from benchmarks.harness import compare, interleave, report
from resurs.assess.assessor import assess_site
from resurs.cli.app import tune_process
from resurs.clock import DAY_US, SECOND_US, now, to_us
from resurs.results.json import assessment_json
from resurs.site import Site, load_site
from resurs.store import Store, schema
from resurs.store.compaction import compact
from resurs.store.log_entries import RUN_ENTRIES
from tests.support.sensors import stream, wall_sensors
from tests.support.sites import write_site

ASSETS = int(os.environ.get("BENCH_ASSETS", "10"))
LOGGED_ASSETS = 10
_COPIES = 20
_DAYS_PER_WRITE = 32
_MINIMUM = 'min_thickness = "7 mm"\nyield_strength = "290 MPa"\ncritical_length'


def run_sensors(
    database: Database, site: Site, store: Store, assets: int, days: int, new_mm: float = 10.0
) -> None:
    """A month at a time up to yesterday, and compacted after each, as the service would have."""
    random, series = (
        np.random.default_rng(1),
        [s for a in range(assets) for s in wall_sensors(name(a), POINTS)],
    )
    loss_mm_a_day, start_us = random.uniform(0.01, 0.1, (len(series), 1)) / 365, to_us(now()) - days * DAY_US
    for first in range(0, days, _DAYS_PER_WRITE):
        day = np.arange(first, min(first + _DAYS_PER_WRITE, days))
        stream(
            store, series, start_us + day * DAY_US, random.normal(new_mm - loss_mm_a_day * day, 0.02).round(3)
        )
        list(compact(store, site.settings.retention, now()))
        database.vacuum(store, "days")


def reassess(database: Database, site: Site, store: Store, numbers: Iterator[int]) -> float:
    """For each of five assets: store a reading, assess the asset and save the result."""

    def work() -> None:
        for _ in range(5):
            asset = name(next(numbers) % ASSETS)
            last_mm = last[asset]
            stream(store, wall_sensors(asset, 1), np.array([to_us(now()) - SECOND_US]), [last_mm])
            store.settle()
            store.results.save(assess_site(site, store, now(), [asset]))

    history = store.history([name(number) for number in range(ASSETS)], now(), thinned=True)
    last = {
        one.asset: mm for one, mm in zip(history.series, history.latest, strict=True) if one.point == "s0"
    }
    return database.cpu_seconds(work) / 5


def assess_all(database: Database, site: Site, store: Store) -> float:
    return database.cpu_seconds(lambda: assess_site(site, store, now()))


def old_against_young(database: Database, open_site: Callable[[str], tuple[Site, Store]]) -> None:
    register = register_text(ASSETS).replace("critical_length", _MINIMUM)
    fleets = {years: open_site(register) for years in (1, 10)}
    for years, (site, store) in fleets.items():
        run_sensors(database, site, store, ASSETS, 365 * years)
        each = database.disk_bytes(store) / (ASSETS * POINTS * 365 * years)
        report(
            f"{database.name}: disk for a daily reading, after year {years}",
            f"{each:.0f} bytes",
            "55 on SQLite",
        )
    times = interleave(
        {str(years): partial(assess_all, database, *fleet) for years, fleet in fleets.items()}, 3
    )
    compare(
        f"{database.name}: full assessment, ten years against one", times["10"], times["1"], "3×, aim 1.5×"
    )
    times = interleave(
        {str(years): partial(reassess, database, *fleet, count()) for years, fleet in fleets.items()}
    )
    compare(f"{database.name}: reassess after a reading, likewise", times["10"], times["1"], "2×, aim 1.1×")


def multiply_history(store: Store, entries: int) -> None:
    """As if there were more such assets. A table's first few pages would add a tenth to a short history."""
    log = schema.assessment_log
    with store.database.writing() as connection:
        for copy in range(1, _COPIES):
            own = {"id": log.c.id + copy * entries, "asset": log.c.asset + chr(ord("a") + copy)}
            rows = select(*(own.get(column.name, column) for column in log.c)).where(log.c.id <= entries)
            connection.execute(insert(log).from_select(log.c.keys(), rows.order_by(log.c.id)))


def logged(database: Database, site: Site, store: Store, assets: str) -> None:
    """An assessment a day, for one whole run of the history."""
    plain = 0
    for days in range(RUN_ENTRIES, 0, -1):
        results = assess_site(site, store, now() - timedelta(days=days))
        store.results.save(results)
        plain += sum(len(assessment_json(result).encode()) for result in results)
    entries = ask(store, "SELECT count(*) FROM assessment_log")
    assert entries == RUN_ENTRIES * LOGGED_ASSETS
    multiply_history(store, entries)
    each = database.disk_bytes(store, "assessment_log") / (entries * _COPIES)
    sizes = f"{each:.0f} bytes, of {plain / entries:.0f} as JSON"
    report(f"{database.name}: disk for a past assessment of {assets}", sizes, "800, aim 300")


def history_of_assessments(database: Database, open_site: Callable[[str], tuple[Site, Store]]) -> None:
    site, store = open_site(register_text(LOGGED_ASSETS).replace("critical_length", _MINIMUM))
    run_sensors(database, site, store, LOGGED_ASSETS, 365)
    logged(database, site, store, "ten sensors")
    site, store = open_site(register_text(LOGGED_ASSETS))
    fill(site, surveyed(LOGGED_ASSETS))
    run_sensors(database, site, store, LOGGED_ASSETS, 365, new_mm=9.6)
    logged(database, site, store, "ten sensors, twenty surveyed series and a crack")


def measure(database: Database) -> None:
    with database, ExitStack() as stack:

        def open_site(register: str) -> tuple[Site, Store]:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            site = load_site(write_site(folder, register, database.new_url(folder)))
            return site, stack.enter_context(Store.open(site.settings))

        history_of_assessments(database, open_site)
        old_against_young(database, open_site)


def main() -> None:
    tune_process()  # as the command does
    for database in databases():
        measure(database)


if __name__ == "__main__":
    main()
