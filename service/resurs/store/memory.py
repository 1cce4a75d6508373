"""A store that lives in memory, for work that must leave nothing behind."""

import sqlite3
import uuid
from pathlib import Path

from resurs.settings import Limits
from resurs.store import Store, schema
from resurs.store.database import PATIENCE_S
from resurs.store.sqlite import SQLite


class _InMemory(SQLite):
    """Its connections share one database, which goes when the last of them closes. For one thread."""

    def __init__(self) -> None:
        super().__init__(Path("in memory"), PATIENCE_S)
        self._address = f"file:{uuid.uuid4().hex}?mode=memory&cache=shared"

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self._address, isolation_level=None, check_same_thread=False, uri=True)
        connection.execute("PRAGMA read_uncommitted = ON")  # or a reader would lock the writer out
        return connection


def empty_store(limits: Limits) -> Store:
    database = _InMemory()
    with database.writing() as connection:
        schema.metadata.create_all(connection)
    return Store(database, limits)
