"""Either database for a benchmark. `BENCH_DATABASE=SQLite` or `PostgreSQL` picks one; by default both run.

for database in databases():
    with database:
        site = load_site(write_site(folder, register, database.new_url(folder)))
"""

import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from resurs.store import Store
from tests.support.servers import PostgreSQL


class Database(ABC):
    name: str

    @abstractmethod
    def new_url(self, folder: Path) -> str:
        """Of an empty store for the site in this folder."""

    @abstractmethod
    def disk_bytes(self, store: Store, table: str = "") -> int:
        """Of a table with its indexes, or else of the whole store with its free space."""

    def server_cpu_seconds(self) -> float:
        """Since the server started."""
        return 0.0

    def cpu_seconds(self, work: Callable[[], object]) -> float:
        """Of this process and of the database's server."""
        started = time.process_time() + self.server_cpu_seconds()
        work()
        return time.process_time() + self.server_cpu_seconds() - started

    def vacuum(self, store: Store, table: str = "") -> None:
        """What the server would do by itself, given time."""
        return

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return


class OnSQLite(Database):
    name = "SQLite"

    def new_url(self, folder: Path) -> str:
        return f"sqlite:///{folder}/resurs.db"

    def disk_bytes(self, store: Store, table: str = "") -> int:
        if table:
            pages = "SELECT sum(pgsize) FROM dbstat JOIN sqlite_master USING (name)"
            return ask(store, f"{pages} WHERE tbl_name = '{table}'")
        return ask(store, "PRAGMA page_count") * ask(store, "PRAGMA page_size")


class OnPostgreSQL(Database):
    """A server of its own, which writes through to the disk at each commit as SQLite does."""

    name = "PostgreSQL"

    def new_url(self, folder: Path) -> str:
        return self._server.new_database()

    def server_cpu_seconds(self) -> float:
        """As Linux tells it: of the server's first process, its children, and those that have ended."""
        first = Path(f"/proc/{self._server.process.pid}")
        ended_ticks = (first / "stat").read_text().rpartition(")")[2].split()[13:15]
        seconds = sum(map(int, ended_ticks)) / os.sysconf("SC_CLK_TCK")
        for pid in first.name, *(first / "task" / first.name / "children").read_text().split():
            with suppress(OSError):  # it has just ended
                seconds += process_cpu_seconds(int(pid))
        return seconds

    def disk_bytes(self, store: Store, table: str = "") -> int:
        chosen = f"relname = '{table}'" if table else "TRUE"
        return ask(
            store, f"SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE {chosen}"
        )

    def vacuum(self, store: Store, table: str = "") -> None:
        with store.database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.exec_driver_sql(f"VACUUM ANALYZE {table}")

    def __enter__(self) -> Self:
        self._server = PostgreSQL()
        self._server.command += ["--fsync=on", "--full-page-writes=on"]
        self._server.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.__exit__()


def databases() -> list[Database]:
    """Those that are to be measured. Each runs while it is entered."""
    both, wanted = [OnSQLite(), OnPostgreSQL()], os.environ.get("BENCH_DATABASE", "")
    if chosen := [database for database in both if wanted.lower() in ("", database.name.lower())]:
        return chosen
    raise SystemExit(f"BENCH_DATABASE should be SQLite or PostgreSQL, not {wanted!r}")


def ask(store: Store, sql: str) -> int:
    with store.database.reading() as connection:
        return int(connection.exec_driver_sql(sql).scalar_one())


def process_cpu_seconds(pid: int) -> float:
    """Of all the threads of a process that is running."""
    return time.clock_gettime((~pid << 3) | 2)  # Linux's clock for that process, as in clock_getcpuclockid(3)
