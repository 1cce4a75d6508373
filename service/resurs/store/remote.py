"""Lets another machine use the same PostgreSQL store: where it is, and what that machine may save there."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, Self

from sqlalchemy import URL, Connection

from resurs import __version__
from resurs.errors import StoreUnavailableError
from resurs.results.assessment import Assessment
from resurs.settings import Limits, StoreSettings
from resurs.store import Store
from resurs.store.database import fence
from resurs.store.leadership import DeposedError
from resurs.store.postgres import Postgres

_SECRET_OPTION = re.compile("password|secret|_key$")  # of libpq
_PATIENCE_S = 20  # a write gives up before the machine that asked for it does
# On another machine the same URL may lead to another server, to a replica or to a copy.
_WHICH_DATABASE = (
    "SELECT extract(epoch FROM pg_postmaster_start_time()) || '/' || oid "
    "FROM pg_database WHERE datname = current_database()"
)


class StoreAddress(NamedTuple):
    """It holds no secret, so it may travel in the clear and show in logs."""

    url: str
    password_source: tuple[tuple[str, str], ...]  # password_env or password_file, as in the settings
    database: str  # tells this running database from every other
    version: str = __version__

    def open(self) -> Store:
        """The store, which stays open in this process. It is never migrated from here."""
        if self.version != __version__:
            raise StoreUnavailableError(f"it has Resurs {__version__}, and not {self.version}")
        store = _opened(self.url, self.password_source)
        if _which_database(store) != self.database:
            raise store.database.unavailable("from there, that address leads to another database")
        return store


def address_of(store: Store, settings: StoreSettings) -> StoreAddress | None:
    """None for SQLite, which only one machine can use."""
    if not isinstance(store.database, Postgres):
        return None
    sources = {"password_env": settings.password_env, "password_file": settings.password_file}
    given = tuple((key, str(value)) for key, value in sources.items() if value)
    return StoreAddress(_without_secrets(store.database.engine.url), given, _which_database(store))


class Permit(NamedTuple):
    """Lets another machine save some results, unless they are out of date by then."""

    check_term: Callable[[Connection], None] | None  # see leadership.py
    revision: int  # of the results when it was given; what has been saved or dropped since then stays so

    @classmethod
    def given_now(cls, store: Store) -> Self:
        """It ends with the term in which this thread writes."""
        return cls(fence.get(), store.results.revision())

    def save(self, store: Store, results: Sequence[Assessment]) -> bool:
        """Says whether they were saved: it is all or none."""
        before = fence.set(self._check)
        try:
            return store.results.save(results, since=self.revision)
        except DeposedError:
            return False
        finally:
            fence.reset(before)

    def _check(self, connection: Connection) -> None:
        # Others wait for its locks, so the server is to end this transaction if the process freezes.
        connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = '{_PATIENCE_S}s'")
        if self.check_term:
            self.check_term(connection)


def _without_secrets(url: URL) -> str:
    options = {name: value for name, value in url.query.items() if not _SECRET_OPTION.search(name)}
    bare = URL.create("postgresql", url.username, None, url.host, url.port, url.database, options)
    return bare.render_as_string()


def _which_database(store: Store) -> str:
    with store.database.reading() as connection:
        return str(connection.exec_driver_sql(_WHICH_DATABASE).scalar_one())


def _opened(url: str, password_source: tuple[tuple[str, str], ...]) -> Store:
    """Where that source is missing, libpq looks in PGPASSWORD and ~/.pgpass."""
    settings = StoreSettings(url=url)
    with suppress(ValueError):
        settings = StoreSettings.model_validate({"url": url, **dict(password_source)})
    return _connected(url, settings.password.get_secret_value() if settings.password else None)


@lru_cache(maxsize=4)
def _connected(url: str, password: str | None) -> Store:
    return Store(Postgres(url, password, _PATIENCE_S), Limits())
