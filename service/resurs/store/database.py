"""Transactions, and the few bulk operations that SQLite and PostgreSQL each do in their own way."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Engine, Table
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from resurs.clock import from_us
from resurs.errors import StoreUnavailableError
from resurs.methods.arrays import Ints

T = TypeVar("T")
Columns = Mapping[str, NDArray[Any]]

PATIENCE_S = 60.0  # how long a write waits for its turn
LEADER = "leader"  # the lease on scheduling

_LARGEST_ID = 2**63 - 1
_PARAMETERS = 10_000  # both databases bind at least three times as many in a statement

# A check that each write in this context must pass, inside its transaction. See leadership.py.
fence: ContextVar[Callable[[Connection], None] | None] = ContextVar("fence", default=None)
_joined: ContextVar[tuple["Database", Connection] | None] = ContextVar("joined", default=None)


class Spans(NamedTuple):
    """Stretches of series, both ends included."""

    series_id: Ints
    first: Ints
    last: Ints


class Scan(NamedTuple):
    """What to read in each span. The SQL here is the store's own, never a user's."""

    table: Table
    key: str  # the column that follows series_id in the primary key
    fields: Mapping[str, tuple[str, str]]  # by name: an SQL expression and a NumPy type
    where: str = "TRUE"
    tail: int | None = None  # at least this many rows from the end of each span, and no need for more


class Lease(ABC):
    """The right to do a job, which one process holds at a time and loses when it dies."""

    @abstractmethod
    def hold(self) -> bool:
        """Take the lease if it is free, and say whether this process holds it now."""

    @abstractmethod
    def release(self) -> None: ...


class Database(ABC):
    """A writer may read, decide and write with nobody in between. locks.py says how."""

    name: str  # for messages: it holds no password
    engine: Engine

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection that sees one state of the store."""
        with self.translating(), self._joining() or self._reading() as connection:
            yield connection

    @contextmanager
    def writing(self, *, shared: bool = False) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends.

        It has the store to itself, unless it is `shared`: then it must take the locks of locks.py.
        """
        with self.translating(), self._joining() or self._writing(shared) as connection:
            if check := fence.get():
                check(connection)
            yield connection

    @contextmanager
    def together(self) -> Iterator[None]:
        """What this thread reads and writes within the block is one transaction."""
        with self.writing() as connection:
            token = _joined.set((self, connection))
            try:
                yield
            finally:
                _joined.reset(token)

    def _joining(self) -> AbstractContextManager[Connection] | None:
        joined = _joined.get()
        return nullcontext(joined[1]) if joined and joined[0] is self else None

    def scan(self, connection: Connection, scan: Scan, spans: Spans) -> NDArray[np.void]:
        """The rows in the spans, span by span and in key order. The field `span` says which one."""
        dtype = [("span", "i8"), *((name, kind) for name, (_, kind) in scan.fields.items())]
        if not len(spans.series_id):
            return np.empty(0, dtype)
        with connection.exec_driver_sql(*self._scan_statement(scan, spans)) as result:
            return np.fromiter(result.cursor, dtype)  # type: ignore[call-overload]

    @abstractmethod
    def insert(self, connection: Connection, table: Table, columns: Columns, on_conflict: str = "") -> None:
        """Insert many rows. `on_conflict` is the SQL that follows ON CONFLICT."""

    @abstractmethod
    def resume_ids(self, connection: Connection, table: Table) -> None:
        """After rows were inserted with their ids, let new ones follow the greatest."""

    @abstractmethod
    def lease(self, name: str = LEADER) -> Lease: ...

    def close(self) -> None:
        self.engine.dispose()

    @abstractmethod
    def _reading(self) -> AbstractContextManager[Connection]: ...

    @abstractmethod
    def _writing(self, shared: bool) -> AbstractContextManager[Connection]: ...

    @abstractmethod
    def _scan_statement(self, scan: Scan, spans: Spans) -> tuple[str, tuple[str, ...]]: ...

    @contextmanager
    def translating(self) -> Iterator[None]:
        """Turns the driver's errors into StoreUnavailableError, but for those that blame the data."""
        driver = self.engine.dialect.loaded_dbapi
        try:
            yield
        except (DBAPIError, PoolTimeoutError, driver.Error) as error:
            cause = getattr(error, "orig", error)
            if isinstance(cause, driver.IntegrityError | driver.DataError):
                raise
            raise self.unavailable(str(cause).partition("\n")[0]) from error

    def unavailable(self, cause: str) -> StoreUnavailableError:
        return StoreUnavailableError(f"the store {self.name} cannot be used: {cause}")


def slices(items: Sequence[T], size: int = _PARAMETERS) -> Iterator[Sequence[T]]:
    """The items, in runs short enough for one statement."""
    return (items[start : start + size] for start in range(0, len(items), size))


def possible_id(number: int) -> int:
    """A user's number if an id can be that, else 0, which none is. A driver would fail on a huge one."""
    return number if 0 < number <= _LARGEST_ID else 0


def time_or_none(time_us: int | None) -> datetime | None:
    return None if time_us is None else from_us(time_us)
