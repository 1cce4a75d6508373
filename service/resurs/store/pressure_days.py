"""Keeps each pressure sensor's rainflow count, a row for each day.

A day's count follows from its own readings and from what the day before carried on. So a write only marks
its day. `settle` then adds the new readings to that day's count, or counts the day anew if a reading came
late or was corrected. The next day is counted anew only if what is carried into it has changed.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, select, text

from resurs.clock import DAY_US
from resurs.methods.arrays import Ints
from resurs.methods.segments import Segments
from resurs.quantities import Quantity
from resurs.records import CYCLE_BIN, PAUSE, SPIKE, ByDay, PressureRecord
from resurs.store import schema
from resurs.store.assessment_queue import mark_series
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.days import STANDING
from resurs.store.locks import lock_assets_of
from resurs.store.pressure_summary import PressureDay
from resurs.store.summary import day_starts

_READINGS_PER_STEP = 250_000
_READINGS_PER_DAY = 200  # what a day costs to count, beside its own readings
_ANY_DAY = 100_000  # days from 1970, either way


class _Due(IntEnum):
    NOTHING = 0
    MORE = 1  # there are readings after `last_us`
    RECOUNT = 2


class _Row(NamedTuple):
    day: int
    due: int
    count: int  # type: ignore[assignment]
    first_us: int
    last_us: int
    summary: PressureDay


_NUMBERS = _Row._fields[:-1]
_ROWS = Scan(
    schema.pressure_days,
    "day",
    {name: (name, "i8") for name in _NUMBERS} | {name: (name, "O") for name in PressureDay._fields},
)
_COUNTED_BEFORE = _ROWS._replace(where="count > 0", tail=1)

_table = schema.pressure_days.c
_REPLACE = "(series_id, day) DO UPDATE SET " + ", ".join(f"{n} = excluded.{n}" for n in _table.keys()[2:])
_MARK = f"""(series_id, day) DO UPDATE SET due = CASE
    WHEN pressure_days.due < {_Due.RECOUNT} AND excluded.first_us > pressure_days.last_us THEN {_Due.MORE}
    ELSE {_Due.RECOUNT} END"""
_DUE = (  # the sensors with the least to do go first, so that one long recount holds up no other
    select(_table.series_id, func.min(_table.day))
    .where(text("due > 0"))
    .group_by(_table.series_id)
    .order_by(func.min(_table.day).desc(), func.min(_table.last_us))
)


def mark(database: Database, connection: Connection, series_id: Ints, time_us: Ints) -> None:
    """Say that these pressures were stored, or no longer stand. They are sorted by series and time."""
    first = day_starts(series_id, time_us)[:-1]
    days = zip(series_id[first].tolist(), time_us[first].tolist(), strict=True)
    rows = [(series, _Row(at // DAY_US, _Due.RECOUNT, 0, at, at, PressureDay())) for series, at in days]
    _write(database, connection, rows, _MARK)


def mark_corrected(database: Database, connection: Connection, series_id: Ints, time_us: Ints) -> None:
    """Like `mark`, for readings of any quantity and in any order."""
    series = schema.series.c
    query = select(series.id).where(series.quantity == Quantity.PRESSURE.value)
    runs = slices(np.unique(series_id).tolist())
    sensors = [i for some in runs for i in connection.scalars(query.where(series.id.in_(some)))]
    midnights = np.column_stack((series_id, time_us // DAY_US * DAY_US))[np.isin(series_id, sensors)]
    mark(database, connection, *np.unique(midnights, axis=0).T)


def settle(database: Database, most_readings: int | None = None) -> None:
    """Count what is due, or about so many readings of it."""
    left = math.inf if most_readings is None else most_readings
    while left > 0:
        budget = min(left, _READINGS_PER_STEP)
        with database.reading() as connection:
            ids = _due_sensors(connection, budget)
        if not len(ids):
            return
        with database.writing(shared=True) as connection:
            lock_assets_of(connection, ids)
            counter = _Counter(database, connection, budget)
            _settle_some(database, connection, counter, ids)
        left -= max(counter.spent, 1)
        if counter.spent < counter.budget:  # all was done: what is due by now came meanwhile
            return


def read(
    database: Database, connection: Connection, spans: Spans, *, exact: bool
) -> Iterator[PressureRecord | None]:
    """The record of each span, in whole days from its first. Unless `exact`, a long backlog is left out."""
    counter = _Counter(database, connection, math.inf if exact else _READINGS_PER_STEP)
    first_day = np.full_like(spans.first, -_ANY_DAY)
    stored = _scan(database, connection, _ROWS, Spans(spans.series_id, first_day, spans.last // DAY_US))
    for span, (series_id, since_us, until_us) in enumerate(np.column_stack(spans).tolist()):
        rows = [row for row in counter.follow(series_id, stored[span], PressureDay(), until_us) if row.count]
        own = [row for row in rows if row.last_us >= since_us]
        opening = rows[-len(own) - 1].summary if len(own) < len(rows) else PressureDay()
        yield _record(own, opening, since_us) if own else None


class _Counter:
    """Brings days up to date, until it has read its budget of readings."""

    def __init__(self, database: Database, connection: Connection, budget: float) -> None:
        self._database, self._connection = database, connection
        self.budget = budget
        self.spent = 0

    def follow(self, series_id: int, rows: Sequence[_Row], before: PressureDay, until_us: int) -> list[_Row]:
        """The rows, which follow the day `before`. Those that needed nothing are the same objects."""
        followed, opening_changed = [], False
        for old in rows:
            row = old._replace(due=_Due.RECOUNT) if opening_changed else old
            if row.last_us > until_us:
                row = self._count(series_id, row._replace(due=_Due.RECOUNT), before, until_us)
            elif row.due and self.spent < self.budget:
                row = self._count(series_id, row, before, until_us)
            was_counted = row is not old and not row.due
            opening_changed = was_counted and (not old.count or row.summary[:2] != old.summary[:2])
            before = row.summary
            followed.append(row)
        return followed

    def _count(self, series_id: int, row: _Row, before: PressureDay, until_us: int) -> _Row:
        midnight_us = row.day * DAY_US
        if row.due == _Due.RECOUNT:
            row = _Row(row.day, row.due, 0, midnight_us, midnight_us - 1, before.carried_on())
        span = [series_id], [row.last_us + 1], [min(midnight_us + DAY_US - 1, until_us)]
        new = self._database.scan(self._connection, STANDING, Spans(*map(np.array, span)))
        self.spent += len(new) + _READINGS_PER_DAY
        if not len(new):
            return row._replace(due=_Due.NOTHING)
        time_us = new["time_us"]
        first_us = row.first_us if row.count else int(time_us[0])
        summary = row.summary.extended(time_us, new["value"])
        return _Row(row.day, _Due.NOTHING, row.count + len(new), first_us, int(time_us[-1]), summary)


def _due_sensors(connection: Connection, budget: float) -> Ints:
    """As many as the budget could serve."""
    most = int(budget) // _READINGS_PER_DAY + 1
    return np.fromiter(connection.scalars(_DUE.limit(most)), np.int64)


def _settle_some(database: Database, connection: Connection, counter: _Counter, sensors: Ints) -> None:
    found = connection.execute(_DUE.where(_table.series_id.in_(sensors.tolist())))
    ids, first_day = np.array(list(map(tuple, found)), dtype=np.int64).reshape(-1, 2).T
    far = np.full_like(ids, _ANY_DAY)
    earlier = _scan(database, connection, _COUNTED_BEFORE, Spans(ids, -far, first_day - 1))
    changed = []
    for span, series_id in enumerate(ids.tolist()):
        if counter.spent >= counter.budget:
            break
        own = slice(span, span + 1)
        rows = _scan(database, connection, _ROWS, Spans(ids[own], first_day[own], far[own]))[0]
        before = earlier[span][-1].summary if earlier[span] else PressureDay()
        followed = counter.follow(series_id, rows, before, _ANY_DAY * DAY_US)
        changed += [(series_id, new) for old, new in zip(rows, followed, strict=True) if new != old]
    _write(database, connection, changed, _REPLACE)
    if emptied := [{"s": series, "d": row.day} for series, row in changed if not (row.count or row.due)]:
        same = _table.series_id == bindparam("s"), _table.day == bindparam("d")
        connection.execute(delete(schema.pressure_days).where(*same), emptied)
    mark_series(connection, np.array([series for series, _ in changed], dtype=np.int64), routine=True)


def _scan(database: Database, connection: Connection, scan: Scan, spans: Spans) -> dict[int, list[_Row]]:
    by_span = defaultdict(list)
    for span, day, due, count, first_us, last_us, *blobs in database.scan(connection, scan, spans).tolist():
        by_span[span].append(_Row(day, due, count, first_us, last_us, PressureDay(*blobs)))
    return by_span


def _write(
    database: Database, connection: Connection, rows: Sequence[tuple[int, _Row]], on_conflict: str
) -> None:
    if rows:
        numbers = np.array([(series_id, *row[:-1]) for series_id, row in rows], dtype=np.int64)
        blobs = np.array([row.summary for _, row in rows], dtype=object)
        columns = dict(
            zip(("series_id", *_NUMBERS, *PressureDay._fields), (*numbers.T, *blobs.T), strict=True)
        )
        database.insert(connection, schema.pressure_days, columns, on_conflict)


def _record(rows: Sequence[_Row], opening: PressureDay, since_us: int) -> PressureRecord:
    residues, _, cycles, pauses, spikes = zip(*(row.summary for row in rows), strict=True)
    return PressureRecord(
        first_us=max(rows[0].first_us, since_us),
        last_us=np.array([row.last_us for row in rows], dtype=np.int64),
        cycles=_by_day(cycles, CYCLE_BIN),
        residues=_by_day((opening.residue, *residues), np.dtype("<f8")),
        pauses=_by_day(pauses, PAUSE),
        spikes=_by_day(spikes, SPIKE),
    )


def _by_day(blobs: Sequence[bytes], kind: np.dtype) -> ByDay:
    days = Segments.of_lengths([len(blob) // kind.itemsize for blob in blobs])
    return ByDay(days, np.frombuffer(b"".join(blobs), kind))
