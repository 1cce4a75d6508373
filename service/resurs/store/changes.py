"""Tells whether an asset's history is still what it was when it was last read."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import bindparam, select

from resurs.register.names import fold
from resurs.store import schema, state
from resurs.store.ahead import newest_after
from resurs.store.database import Database, slices

Revision = tuple[str | None, int]  # the store's identity, and its count of the asset's changes

_assets = schema.assets.c
_CHANGES = select(_assets.key, _assets.changes).where(_assets.key.in_(bindparam("keys", expanding=True)))


def history_revisions(database: Database, assets: Sequence[str], as_of: datetime) -> dict[str, Revision]:
    """By asset: a value that stays the same for as long as its history does. Take it before the history.

    An asset with a reading after `as_of` has none, since its history depends on the date that is asked for.
    """
    keys = [fold(name) for name in assets]
    changes: dict[str, int] = {}
    with database.reading() as connection:
        identity = state.recall(connection, state.IDENTITY)
        for some in slices(keys):
            changes.update(connection.execute(_CHANGES, {"keys": some}).all())
    ahead = newest_after(database, assets, as_of)
    return {
        name: (identity, changes.get(key, 0))
        for name, key in zip(assets, keys, strict=True)
        if name not in ahead
    }
