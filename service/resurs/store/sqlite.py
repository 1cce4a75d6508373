"""SQLite: one file, in WAL mode, synced at every commit."""

import json
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, QueuePool, Table, create_engine

from resurs.errors import ResursError
from resurs.store.database import LEADER, Columns, Database, Lease, Scan, Spans

_OLDEST = (3, 35)  # the first with RETURNING
_ROWS_PER_INSERT = 250
_WRITER_CACHE_KIB = 16_000
_KEPT_LOG_BYTES = 64_000_000
_RETRY_S = 0.002


class SQLite(Database):
    def __init__(self, path: Path, patience_s: float) -> None:
        if sqlite3.sqlite_version_info < _OLDEST:
            raise ResursError(
                f"{path} needs SQLite {'.'.join(map(str, _OLDEST))} or newer, and this Python has "
                f"{sqlite3.sqlite_version}. Install a Python with a newer SQLite, or use the container image."
            )
        self.name = str(path)
        self.path = path
        self._patience_s = patience_s
        self._turn = threading.Lock()
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=QueuePool, max_overflow=-1)
        # Versions before 3.51.3 are reported to have a race between writing connections, so there is one.
        self._writer = create_engine(
            "sqlite://", creator=self._connect_writer, poolclass=QueuePool, pool_size=1
        )

    def insert(self, connection: Connection, table: Table, columns: Columns, on_conflict: str = "") -> None:
        count = len(next(iter(columns.values())))
        if not count:
            return
        # Binding is most of the cost, so a column that holds one integer is written into the statement.
        literals = {
            n: str(int(c[0])) for n, c in columns.items() if c.dtype.kind in "ib" and (c == c[0]).all()
        }
        bound = [column for name, column in columns.items() if name not in literals]
        row = f"({','.join(literals.get(name, '?') for name in columns)})"
        head, ending = (
            f"INSERT INTO {table.name} ({','.join(columns)})",
            on_conflict and f"ON CONFLICT {on_conflict}",
        )
        cursor = connection.connection.cursor()
        for start in range(0, count, _ROWS_PER_INSERT):
            rows = min(_ROWS_PER_INSERT, count - start)
            values: list[object] = [None] * (rows * len(bound))
            for position, column in enumerate(bound):
                values[position :: len(bound)] = column[start : start + rows].tolist()
            cursor.execute(f"{head} VALUES {','.join([row] * rows)} {ending}", values)

    def scan(self, connection: Connection, scan: Scan, spans: Spans) -> NDArray[np.void]:
        """Whole numbers come as one text for each field, in half the time that rows take.

        None may be NULL, which `group_concat` skips. It takes the rows in the order of the statement's loops.
        """
        if not len(spans.series_id) or any(kind != "i8" for _, kind in scan.fields.values()):
            return super().scan(connection, scan, spans)
        texts = connection.exec_driver_sql(*self._scan_statement(scan, spans, "group_concat({})")).one()
        columns = [np.fromstring(text or "", np.int64, sep=",") for text in texts]
        return np.column_stack(columns).view([(name, "i8") for name in ("span", *scan.fields)]).ravel()

    def resume_ids(self, connection: Connection, table: Table) -> None:
        """SQLite does so by itself."""

    def lease(self, name: str = LEADER) -> Lease:
        return _FileLease(self.path.with_name(f"{self.path.name}-{name}"))

    def close(self) -> None:
        super().close()
        self._writer.dispose()

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def _writing(self, shared: bool) -> Iterator[Connection]:
        deadline = time.monotonic() + self._patience_s
        if not self._turn.acquire(timeout=self._patience_s):
            raise self.unavailable("database is locked")
        try:
            with self._writer.begin() as connection:
                # A read that turns into a write fails at once, whatever the timeout: so take the lock first.
                _insist(connection.connection.cursor(), "BEGIN IMMEDIATE", deadline)  # type: ignore[arg-type]
                yield connection
        finally:
            self._turn.release()

    def _scan_statement(self, scan: Scan, spans: Spans, form: str = "{}") -> tuple[str, tuple[str, ...]]:
        if np.ptp(spans.first) or np.ptp(spans.last):
            listed = np.column_stack(spans)
            series_id, first, last = (f"json_extract(span.value, '$[{i}]')" for i in range(3))
        else:  # as is usual, and much quicker
            listed = spans.series_id
            series_id, first, last = "span.value", str(int(spans.first[0])), str(int(spans.last[0]))
        rows = f"series_id = {series_id} AND {scan.where} AND {scan.key} <= {last} AND {scan.key} >= "
        if scan.tail:
            newest = f"FROM {scan.table.name} WHERE {rows}{first} ORDER BY {scan.key} DESC"
            first = f"coalesce((SELECT {scan.key} {newest} LIMIT 1 OFFSET {scan.tail - 1}), {first})"
        expressions = "span.key", *(expression for expression, _ in scan.fields.values())
        # CROSS JOIN fixes the order of the loops, and with it the order of the rows.
        tables = f"json_each(?) AS span CROSS JOIN {scan.table.name}"
        statement = f"SELECT {', '.join(map(form.format, expressions))} FROM {tables} WHERE {rows}{first}"
        return statement, (json.dumps(listed.tolist()),)

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(
            self.path, self._patience_s, isolation_level=None, check_same_thread=False
        )
        _insist(connection.cursor(), "PRAGMA journal_mode = WAL", time.monotonic() + self._patience_s)
        connection.execute("PRAGMA synchronous = FULL")
        return connection

    def _connect_writer(self) -> sqlite3.Connection:
        connection = self._connect()
        connection.execute(f"PRAGMA cache_size = -{_WRITER_CACHE_KIB}")
        connection.execute(f"PRAGMA journal_size_limit = {_KEPT_LOG_BYTES}")
        connection.execute("PRAGMA busy_timeout = 0")
        connection.execute("PRAGMA secure_delete = FAST")  # Debian's default writes each freed page again
        return connection


def _insist(cursor: sqlite3.Cursor, statement: str, deadline: float) -> None:
    """SQLite's own waiting backs off to 100 ms, and so misses the short gaps between an import's chunks."""
    while True:
        try:
            cursor.execute(statement)
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
        time.sleep(_RETRY_S)


class _FileLease(Lease):
    """An exclusive transaction on an empty database beside the store: a file lock on every platform."""

    def __init__(self, path: Path) -> None:
        self._connection = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)

    def hold(self) -> bool:
        if not self._connection.in_transaction:
            try:
                self._connection.execute("PRAGMA journal_mode = OFF")
                self._connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError:
                return False
        return True

    def release(self) -> None:
        self._connection.close()
