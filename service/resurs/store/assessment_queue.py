"""What the scheduler has yet to do. It is kept in the store, so that a restart forgets nothing."""

from collections.abc import Iterable, Mapping
from datetime import datetime

import numpy as np
from sqlalchemy import Connection, bindparam, case, select, update

from resurs.clock import SECOND_US, iso, now, to_us
from resurs.methods.arrays import Ints
from resurs.register.names import fold
from resurs.store import schema, state
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, slices
from resurs.store.locks import lock_assets

_ROUTINE_US = 600 * SECOND_US  # for so long a routine change lets others go first; it never waits idly
_SKEW_US = 10 * SECOND_US  # between the clocks of processes that share the store
# A place further ahead than this was given before the clock was set back, so it goes first.
_FURTHEST_US = _ROUTINE_US + _SKEW_US

_assets, _series = schema.assets.c, schema.series.c
_SOONER = case(
    (_assets.due_us < bindparam("place_us"), _assets.due_us),
    (_assets.due_us > bindparam("furthest_us"), 0),
    else_=bindparam("place_us", type_=_assets.due_us.type),
)
_MARK = (  # made once: every write runs it
    update(schema.assets)
    .values(changes=_assets.changes + 1, due_us=_SOONER)
    .where(_assets.id.in_(bindparam("ids", expanding=True)))
)


def mark_assets(connection: Connection, ids: Iterable[int], *, routine: bool = False) -> None:
    """Say that these assets need an assessment."""
    now_us = to_us(now())
    places = {"place_us": now_us + (_ROUTINE_US if routine else 0), "furthest_us": now_us + _FURTHEST_US}
    for some in slices(sorted(set(ids))):
        connection.execute(_MARK, {"ids": some, **places})


def mark_series(connection: Connection, series_ids: Ints, *, routine: bool) -> None:
    """Say that the assets of these series need an assessment."""
    for some in slices(np.unique(series_ids).tolist()):
        owners = connection.scalars(select(_series.asset_id).where(_series.id.in_(some)))
        mark_assets(connection, owners, routine=routine)


class AssessmentQueue:
    def __init__(self, database: Database) -> None:
        self._database = database

    def changed_assets(self, limit: int | None = None) -> dict[str, int]:
        """The assets that need an assessment, the most pressing first, each with a mark for `assessed`."""
        query = select(_assets.name, _assets.changes).where(_assets.due_us.is_not(None))
        place = case((_assets.due_us > to_us(now()) + _FURTHEST_US, 0), else_=_assets.due_us)
        with self._database.reading() as connection:
            return dict(
                connection.execute(query.order_by(place, _assets.due_us, _assets.id).limit(limit)).all()
            )

    def assessed(self, marks: Mapping[str, int]) -> None:
        """Clears only what the run had seen: an asset that changed meanwhile joins the queue again."""
        if not marks:
            return
        again = case((_assets.changes > bindparam("mark"), to_us(now())))
        statement = update(schema.assets).where(_assets.key == bindparam("of")).values(due_us=again)
        with self._database.writing(shared=True) as connection:
            lock_assets(connection, known_assets(connection, marks).values())
            connection.execute(statement, [{"of": fold(name), "mark": mark} for name, mark in marks.items()])

    def last_done(self, job: str) -> datetime | None:
        with self._database.reading() as connection:
            text = state.recall(connection, f"done:{job}")
        return datetime.fromisoformat(text) if text else None

    def done(self, job: str, time: datetime) -> None:
        with self._database.writing() as connection:
            state.remember(connection, f"done:{job}", iso(time))
