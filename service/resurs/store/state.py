"""Small values that outlive the process, by name."""

import json
from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from resurs.store import schema
from resurs.store.database import Database
from resurs.store.locks import Lock, lock

IDENTITY = "identity"  # changes when the contents are replaced, so that caches of them are dropped
MAX_KEY_BYTES = 2000  # once escaped; PostgreSQL indexes no more than 2,700

_state = schema.state.c
_RECALL = select(_state.value).where(_state.key == bindparam("of"))  # made once: every write asks


class State:
    """JSON values by key. Start a key with the name of its owner, such as "inbox/". They are in backups."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str, default: Any = None) -> Any:
        with self._database.reading() as connection:
            return load(connection, key, default)

    def set(self, key: str, value: Any) -> None:
        """None deletes the key."""
        with self._database.writing(shared=True) as connection:
            lock(connection, Lock.STATE)
            save(connection, key, value)

    def update(self, key: str, change: Callable[[Any], Any], default: Any = None) -> Any:
        """Store and give `change(value)`. Nobody else changes it in between."""
        with self._database.writing(shared=True) as connection:
            lock(connection, Lock.STATE)
            value = change(load(connection, key, default))
            save(connection, key, value)
        return value

    def under(self, prefix: str) -> dict[str, Any]:
        """The values of all keys that start so."""
        start = _escaped(prefix)
        query = select(_state.key, _state.value).where(func.substr(_state.key, 1, len(start)) == start)
        with self._database.reading() as connection:
            return {json.loads(f'"{key}"'): json.loads(text) for key, text in connection.execute(query)}


def load(connection: Connection, key: str, default: Any = None) -> Any:
    text = recall(connection, _escaped(key))
    return default if text is None else json.loads(text)


def save(connection: Connection, key: str, value: Any) -> None:
    if value is None:
        connection.execute(delete(schema.state).where(_state.key == _escaped(key)))
    else:
        remember(connection, _escaped(key), json.dumps(value))


def _escaped(key: str) -> str:
    """In ASCII, since a key may hold users' text, and PostgreSQL takes no NUL."""
    if len(escaped := json.dumps(key)[1:-1]) > MAX_KEY_BYTES:
        raise ValueError(f"the key {key[:60]!r} is over {MAX_KEY_BYTES} bytes long")
    return escaped


def recall(connection: Connection, key: str) -> str | None:
    return connection.scalar(_RECALL, {"of": key})


def remember(connection: Connection, key: str, value: str) -> None:
    changed = connection.execute(update(schema.state).where(_state.key == key).values(value=value))
    if not changed.rowcount:
        connection.execute(insert(schema.state).values(key=key, value=value))


def count(connection: Connection, key: str, step: int) -> int:
    """Add to a counter, and give its new value."""
    total = int(recall(connection, key) or 0) + step
    remember(connection, key, str(total))
    return total
