"""What the scheduler has yet to do. It is kept in the store, so that a restart forgets nothing.

An asset's place in the queue is a time: that of its change, plus the time for which it lets others go first.
So a pressing change overtakes routine ones, but none is overtaken for ever.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime

import numpy as np
from sqlalchemy import ColumnElement, Connection, bindparam, case, func, select, update

from resurs.clock import CLOCK_SKEW_US, SECOND_US, iso, now, to_us
from resurs.methods.arrays import Ints
from resurs.register.names import fold
from resurs.store import schema, state
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, slices
from resurs.store.locks import lock_assets

MOST_HASTE = 12  # lets no later change go first

_ROUTINE_US = 600 * SECOND_US  # for so long a routine change lets others go first
# A place further ahead than this was given before the clock was set back, so it goes first. The clocks of
# processes that share the store may differ by less, or routine changes would go before critical ones.
_FURTHEST_US = _ROUTINE_US + CLOCK_SKEW_US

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
    hurry_assets(connection, ids, 0 if routine else MOST_HASTE)


def hurry_assets(connection: Connection, ids: Iterable[int], haste: int) -> None:
    """The same, where the time for which they let others go first is halved `haste` times."""
    now_us = to_us(now())
    wait_us = _ROUTINE_US >> haste if haste < MOST_HASTE else 0
    places = {"place_us": now_us + wait_us, "furthest_us": now_us + _FURTHEST_US}
    for some in slices(sorted(set(ids))):
        connection.execute(_MARK, {"ids": some, **places})


def mark_series(connection: Connection, series_ids: Ints, *, routine: bool) -> None:
    """Say that the assets of these series need an assessment."""
    for some in slices(np.unique(series_ids).tolist()):
        owners = connection.scalars(select(_series.asset_id).where(_series.id.in_(some)))
        mark_assets(connection, owners, routine=routine)


def _place() -> ColumnElement[int]:
    return case((_assets.due_us > to_us(now()) + _FURTHEST_US, 0), else_=_assets.due_us)


def _is_pressing() -> ColumnElement[bool]:
    return _place() <= to_us(now()) + _ROUTINE_US // 2


class AssessmentQueue:
    def __init__(self, database: Database) -> None:
        self._database = database

    def changed_assets(self, limit: int | None = None, resting: Collection[str] = ()) -> dict[str, int]:
        """The assets that need an assessment, the most pressing first, each with a mark for `assessed`.

        Those that are `resting` are left out unless they are pressing.
        """
        query = select(_assets.name, _assets.changes).where(_assets.due_us.is_not(None))
        if resting:
            query = query.where(_assets.key.not_in(list(map(fold, resting))) | _is_pressing())
        query = query.order_by(_place(), _assets.due_us, _assets.id).limit(limit)
        with self._database.reading() as connection:
            return dict(connection.execute(query).all())

    def is_pressing(self) -> bool:
        """Whether an asset waits that is more than routine, or has waited for half of the routine time."""
        with self._database.reading() as connection:
            return connection.scalar(select(_assets.id).where(_is_pressing()).limit(1)) is not None

    def overdue_s(self) -> float:
        """For how long the first asset has waited past its place. A place of zero is no time."""
        with self._database.reading() as connection:
            first_us = connection.scalar(select(func.min(_assets.due_us)).where(_assets.due_us > 0))
        return max(to_us(now()) - first_us, 0) / SECOND_US if first_us else 0.0

    def take(self, names: Sequence[str]) -> dict[str, int]:
        """Marks for `assessed`, of those of these assets that wait. Their assessment must start now.

        They go to the end of the queue. So a change that comes meanwhile gives them its own place.
        """
        statement = update(schema.assets).values(due_us=to_us(now()) + _ROUTINE_US)
        statement = statement.where(_assets.due_us.is_not(None)).returning(_assets.name, _assets.changes)
        marks: dict[str, int] = {}
        with self._database.writing(shared=True) as connection:
            ids = list(known_assets(connection, names).values())
            lock_assets(connection, ids)
            for some in slices(ids):
                marks.update(connection.execute(statement.where(_assets.id.in_(some))).all())
        return marks

    def assessed(self, marks: Mapping[str, int]) -> None:
        """Clears only what the run had seen: an asset that changed meanwhile stays in the queue."""
        if not marks:
            return
        seen = _assets.key == bindparam("of"), _assets.changes <= bindparam("mark")
        statement = update(schema.assets).where(*seen).values(due_us=None)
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
