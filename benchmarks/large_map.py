"""What one reading costs on a scanned map of many points: its CPU, and the bytes that it has written."""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.fleets import name, register_text
from benchmarks.harness import ROUNDS, report
from resurs.assess.assessor import assess_site
from resurs.cli.app import tune_process
from resurs.clock import DAY_US, SECOND_US, now, to_us
from resurs.daemon.service import Daemon
from resurs.quantities import Quantity
from resurs.records import Series
from resurs.site import Site, load_site
from resurs.store import Store
from tests.support.sensors import stream
from tests.support.sites import write_site
from tests.support.waiting import wait_for

POINTS = int(os.environ.get("BENCH_POINTS", "20000"))
SCANS = 3
_COLUMNS = 100
_DESIGN = 'min_thickness = "8 mm"\nyield_strength = "290 MPa"\n'


def scan(store: Store) -> dict[Series, float]:
    """Two years apart, of a wall that thins at another rate at each point. Gives the last readings."""
    random, years = np.random.default_rng(3), 2 * np.arange(SCANS)
    series = [
        Series(name(0), Quantity.THICKNESS, f"{point // _COLUMNS + 1}/{point % _COLUMNS + 1}")
        for point in range(POINTS)
    ]
    wall_mm = random.normal(12, 0.1, (POINTS, 1)) - random.uniform(0.01, 0.06, (POINTS, 1)) * years
    time_us = to_us(now()) - (30 + 365 * years[::-1]) * DAY_US
    read_mm = random.normal(wall_mm, 0.05).round(2)
    stream(store, series, time_us, read_mm)
    return dict(zip(series, read_mm[:, -1].tolist(), strict=True))


def written_bytes() -> int:
    """By this process so far, as Linux counts them."""
    counts = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(counts["wchar"])


def one_reading(site: Site, store: Store, series: Series, wall_mm: float) -> tuple[float, int]:
    """Store it, assess its asset and save the result. The log's checkpoint counts too."""
    started_s, before = time.process_time(), written_bytes()
    stream(store, [series], np.array([to_us(now()) - SECOND_US]), [wall_mm])
    store.settle()
    store.results.save(assess_site(site, store, now(), [series.asset]))
    with store.database.engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
    return time.process_time() - started_s, written_bytes() - before


def each_second(site: Site, series: Series, wall_mm: float) -> tuple[float, float]:
    """For each reading of a sensor on the map, until the running service has assessed it twice more."""
    random, readings = np.random.default_rng(4), 0
    with Daemon(site) as daemon:
        wait_for(lambda: daemon.store.assessment_queue.last_done("export"), "the first assessment", 600)
        assessed = {daemon.store.results.current()[series.asset].as_of}
        started_s, before = time.process_time(), written_bytes()
        while len(assessed) < 3:
            stream(daemon.store, [series], np.array([to_us(now())]), random.normal(wall_mm, 0.02, 1).round(2))
            readings += 1
            time.sleep(1)
            assessed.add(daemon.store.results.current()[series.asset].as_of)
        return (time.process_time() - started_s) / readings, (written_bytes() - before) / readings


def main() -> None:
    tune_process()
    with tempfile.TemporaryDirectory() as folder:
        site = load_site(write_site(Path(folder), register_text(1) + _DESIGN))
        with Store.open(site.settings) as store:
            points = list(scan(store).items())
            _first, *costs = (one_reading(site, store, *point) for point in points[: ROUNDS + 1])
        figures = {
            f"One reading on a map of {POINTS:,} points": map(median, zip(*costs, strict=True)),
            "The same in the service, at a reading a second": each_second(site, *points[0]),
        }
    for work, (seconds, written) in figures.items():
        report(work, f"{seconds:.3f} s of CPU, {written / 1e6:.2f} MB written", "0.073 s and 2 MB")


if __name__ == "__main__":
    main()
