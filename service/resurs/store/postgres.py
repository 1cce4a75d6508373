"""PostgreSQL, through psycopg."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import Connection, Table, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from resurs.errors import ResursError
from resurs.store.database import LEADER, Columns, Database, Lease, Scan, Spans
from resurs.store.postgres_binary import are_numbers, as_array, copy_data, teach

_WRITER_LOCK = 0x5265_7375_7273_0001  # "Resurs" in ASCII, and a number
_LEADER_LOCK = _WRITER_LOCK + 1

# Each end notices within half a minute that the other's machine is gone. Its locks go with it.
_CLIENT = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
    "application_name": "resurs",
    "client_encoding": "utf8",
}
# These are set after connecting, since a pooler refuses them as startup options. The URL's own options win.
# lz4 halves what the server spends on saving results. A server that lacks it goes without.
_SERVER = """SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES
    ('tcp_keepalives_idle', '10'), ('tcp_keepalives_interval', '5'), ('tcp_keepalives_count', '3'),
    ('jit', 'off'), ('default_toast_compression', 'lz4')) AS ours (name, wanted) USING (name)
    WHERE source <> 'client' AND (enumvals IS NULL OR wanted = ANY(enumvals))"""

# The password runs to the last @ before the query, if a database and a query follow.
_WITH_PASSWORD = re.compile(r"(\w[\w+]*://[^:/]*):(.*?)@([^@]*|[^@/?]*/[^@/?]*\?\w+=.*)", re.DOTALL)


class Postgres(Database):
    def __init__(self, url: str, password: str | None, patience_s: float) -> None:
        try:
            address = make_url(_with_quoted_password(url)).set(
                drivername="postgresql+psycopg", password=password
            )
        except (ArgumentError, ValueError):
            raise ResursError('store.url should look like "postgresql://user@host:5432/database"') from None
        self.name = address.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
        self._patience_ms = int(patience_s * 1000)
        address = address.set(query={**_CLIENT, **address.query})
        try:
            self.engine = create_engine(address, pool_pre_ping=True, max_overflow=20, hide_parameters=True)
        except ImportError:
            raise ResursError("PostgreSQL needs psycopg: install Resurs with its `postgres` extra") from None
        event.listen(self.engine, "connect", _configure)

    def insert(self, connection: Connection, table: Table, columns: Columns, on_conflict: str = "") -> None:
        names, values = ", ".join(columns), list(columns.values())
        if not len(values[0]):
            return
        types = [table.c[name].type.compile(connection.dialect).lower() for name in columns]
        if on_conflict:
            rows = f"SELECT * FROM unnest({', '.join(f'%s::{kind}[]' for kind in types)})"
            statement = f"INSERT INTO {table.name} ({names}) {rows} ON CONFLICT {on_conflict}"
            connection.connection.cursor().execute(statement, list(map(as_array, values, types)))
            return
        with connection.connection.cursor().copy(f"COPY {table.name} ({names}) FROM STDIN BINARY") as copy:
            if all(map(are_numbers, values, types)):
                copy.write(copy_data(values, types))
                return
            copy.set_types(types)
            for row in zip(*(column.tolist() for column in values), strict=True):
                copy.write_row(row)

    def resume_ids(self, connection: Connection, table: Table) -> None:
        if "id" in table.c:
            sequence = f"pg_get_serial_sequence('{table.name}', 'id')"
            connection.exec_driver_sql(f"SELECT setval({sequence}, max(id)) FROM {table.name}")

    def lease(self, name: str = LEADER) -> Lease:
        return _AdvisoryLease(self, _LEADER_LOCK + (0 if name == LEADER else zlib.crc32(name.encode())))

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            yield connection.execution_options(isolation_level="REPEATABLE READ")

    @contextmanager
    def _writing(self, shared: bool) -> Iterator[Connection]:
        with (
            self.engine.connect().execution_options(isolation_level="READ COMMITTED") as connection,
            connection.begin(),
        ):
            connection.exec_driver_sql(
                f"SET LOCAL lock_timeout = {self._patience_ms}; SET LOCAL synchronous_commit = on; "
                f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}({_WRITER_LOCK})"
            )
            yield connection

    def _scan_statement(self, scan: Scan, spans: Spans) -> tuple[str, tuple[str, ...]]:
        fields = ", ".join(f"{expression} AS {name}" for name, (expression, _) in scan.fields.items())
        order = [column.name for column in scan.table.primary_key][1:]
        # A subquery with LIMIT is not flattened, so each span is an index scan however many there are.
        rows = (
            f"SELECT {fields}, {', '.join(f'{name} AS _{name}' for name in order)} FROM {scan.table.name} "
            f"WHERE series_id = span.id AND {scan.where} AND {scan.key} BETWEEN span.first AND span.last "
            f"ORDER BY {', '.join(f'_{name} DESC' for name in order)} LIMIT {scan.tail or 'ALL'}"
        )
        statement = (
            f"SELECT span.number - 1, {', '.join(f'found.{name}' for name in scan.fields)} "
            "FROM unnest(%s::bigint[], %s::bigint[], %s::bigint[]) "
            f"WITH ORDINALITY AS span(id, first, last, number), LATERAL ({rows}) AS found "
            f"ORDER BY span.number, {', '.join(f'_{name}' for name in order)}"
        )
        return statement, tuple(f"{{{','.join(map(str, column.tolist()))}}}" for column in spans)


def _with_quoted_password(url: str) -> str:
    """Or else the tail of a password with a raw @ is taken for the host, and shows in every message."""
    if not (parts := _WITH_PASSWORD.fullmatch(url)):
        return url
    user, password, place = parts.groups()
    return f"{user}:{password.replace('@', '%40')}@{place}"


def _configure(connection: Any, _: object) -> None:
    teach(connection)
    connection.execute(_SERVER)
    connection.commit()


class _AdvisoryLease(Lease):
    """A session-level advisory lock, on a connection of its own."""

    def __init__(self, database: Database, lock: int) -> None:
        self._database = database
        self._lock = lock
        self._connection: Connection | None = None
        self._held = False

    def hold(self) -> bool:
        with self._database.translating():
            try:
                if self._connection is None:
                    self._connection = self._database.engine.connect()
                    self._connection.execution_options(isolation_level="AUTOCOMMIT")
                question = "TRUE" if self._held else f"pg_try_advisory_lock({self._lock})"
                self._held = self._connection.exec_driver_sql(f"SELECT {question}").scalar_one()
            except DBAPIError:
                self.release()
                raise
        return self._held

    def release(self) -> None:
        if self._connection is not None:
            with suppress(DBAPIError):
                self._connection.invalidate()  # back in the pool, it would keep the lock
                self._connection.close()
        self._connection, self._held = None, False
