"""`resurs import` as a whole process, against pandas: time, disk, and growth with the number of rows."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from benchmarks.databases import Database, databases
from benchmarks.fleets import POINTS, empty_site, write_hourly_csv
from benchmarks.harness import ROUNDS, Run, compare, report, run_python
from resurs.store import Store

ASSETS, HOURS = int(os.environ.get("BENCH_ASSETS", "1000")), 100
ROWS = ASSETS * POINTS * HOURS

_PANDAS = """
import sqlite3, sys
import pandas
table = pandas.read_csv(sys.argv[1])
with sqlite3.connect(sys.argv[2]) as store:
    store.execute(
        "CREATE TABLE readings (asset TEXT, quantity TEXT, point TEXT, time TEXT, value REAL, unit TEXT,"
        " PRIMARY KEY (asset, quantity, point, time)) WITHOUT ROWID"
    )
    table.to_sql("readings", store, if_exists="append", index=False)
"""


class Imported(NamedTuple):
    run: Run
    cpu_seconds: float  # with the server's
    disk_bytes: int


def ours(database: Database, table: Path) -> Imported:
    with tempfile.TemporaryDirectory() as name:
        site = empty_site(Path(name), ASSETS, database.new_url(Path(name)))
        started_s = _cpu_seconds(database)
        run = run_python("-m", "resurs", "import", table, "-c", site.files[0])
        cpu_seconds = _cpu_seconds(database) - started_s
        with Store.open(site.settings) as store:
            return Imported(run, cpu_seconds, database.disk_bytes(store))


def _cpu_seconds(database: Database) -> float:
    times = os.times()
    return times.children_user + times.children_system + database.server_cpu_seconds()


def pandas(folder: Path, table: Path) -> Run:
    (folder / "pandas.db").unlink(missing_ok=True)
    return run_python("-c", _PANDAS, table, folder / "pandas.db")


def against_pandas(chosen: Sequence[Database], folder: Path, table: Path) -> None:
    """pandas writes into SQLite whichever store Resurs has, so that the two stores' ratios compare."""
    rounds = [([ours(one, table) for one in chosen], pandas(folder, table).seconds) for _ in range(ROUNDS)]
    theirs, their_bytes = [seconds for _, seconds in rounds], (folder / "pandas.db").stat().st_size / ROWS
    cpu_seconds = []
    for database, imports in zip(chosen, zip(*(imports for imports, _ in rounds), strict=True), strict=True):
        seconds = [one.run.seconds for one in imports]
        compare(f"{database.name}: import, rate against pandas", theirs, seconds, "2.35× on SQLite, aim 5×")
        sizes = f"{imports[0].disk_bytes / ROWS:.1f} bytes (pandas {their_bytes:.1f})"
        report(f"{database.name}: disk for an hourly reading", sizes, "45 on SQLite, aim 30")
        cpu_seconds.append([one.cpu_seconds for one in imports])
    if len(chosen) == 2:
        compare("An import's CPU, PostgreSQL against SQLite", cpu_seconds[1], cpu_seconds[0], "none")


def growth(database: Database, small: Path, large: Path) -> None:
    once, tenfold = ours(database, small).run, ours(database, large).run
    work = f"{database.name}: ten times the rows"
    compare(f"{work}, time", [tenfold.seconds], [once.seconds], "at most 12×")
    compare(f"{work}, memory", [tenfold.peak_mb], [once.peak_mb], "at most 1.5×, under 1 GB", "MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder, chosen = Path(name), [stack.enter_context(database) for database in databases()]
        small, large = folder / "small.csv", folder / "large.csv"
        write_hourly_csv(small, ASSETS, HOURS)
        against_pandas(chosen, folder, small)
        write_hourly_csv(large, ASSETS, 10 * HOURS)
        for database in chosen:
            growth(database, small, large)


if __name__ == "__main__":
    main()
