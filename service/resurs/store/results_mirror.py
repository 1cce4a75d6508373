"""Follows the stored results from another thread or process, reading only what has changed."""

import threading
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Generic, TypeVar

from sqlalchemy import Connection, func, select

from resurs.results.assessment import Assessment
from resurs.results.json import ASSESSMENT
from resurs.store import schema, state
from resurs.store.database import Database

T = TypeVar("T")

REVISION = "results_revision"  # the key of the counter that rises with each change of the results

_results = schema.results.c


def read_revision(connection: Connection) -> int:
    return int(state.recall(connection, REVISION) or 0)


class ResultsMirror(Generic[T]):
    """Holds what `convert` makes of each asset's assessment, which comes without detail."""

    def __init__(self, database: Database, convert: Callable[[Assessment], T]) -> None:
        self._database = database
        self._convert = convert
        self._refreshing = threading.Lock()
        self._mirror: dict[str, T] = {}
        self._mirrored: tuple[str | None, int] = (None, 0)  # the store's identity and revision
        self._used_s = monotonic()

    def current(self) -> Mapping[str, T]:
        """What did not change is the same object as before, and so is the mapping if nothing did."""
        with self._refreshing, self._database.reading() as connection:
            identity, revision = state.recall(connection, state.IDENTITY), read_revision(connection)
            if (identity, revision) != self._mirrored:
                known, since = (self._mirror, self._mirrored[1]) if identity == self._mirrored[0] else ({}, 0)
                self._mirror = self._refreshed(connection, known, since)
                self._mirrored = identity, revision
            self._used_s = monotonic()
            return self._mirror

    def release_if_idle(self, idle_s: float) -> None:
        """Free the memory if nobody has asked for so long. The next call then reads everything."""
        with self._refreshing:
            if monotonic() - self._used_s >= idle_s:
                self._mirror, self._mirrored = {}, (None, 0)

    def _refreshed(self, connection: Connection, known: Mapping[str, T], since: int) -> dict[str, T]:
        mirror = dict(known)
        changed = select(_results.asset, _results.document).where(_results.revision > since)
        for asset, document in connection.execute(changed):
            mirror[asset] = self._convert(ASSESSMENT.validate_json(document))
        if len(mirror) != connection.scalar(select(func.count()).select_from(schema.results)):
            return {asset: mirror[asset] for asset in connection.scalars(select(_results.asset))}
        return mirror
