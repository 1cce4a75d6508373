"""Keeps the daily summaries.

A median cannot be updated without its readings. So a write to a day that exists only counts itself as
`pending` there, and `settle` recomputes such days later, once for many writes.
"""

from collections.abc import Iterator

import numpy as np
from sqlalchemy import Connection, bindparam, delete, select, text

from resurs.clock import DAY_US
from resurs.methods.arrays import Bools, Ints
from resurs.store import schema
from resurs.store.assessment_queue import mark_series
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.locks import lock_assets_of
from resurs.store.summary import Summaries, summarise

STANDING = Scan(
    schema.readings,
    "time_us",
    {"time_us": ("time_us", "i8"), "value": ("readings.value", "f8")},
    where="correction_id IS NULL",
)

_LAST_MEDIANS = Scan(schema.days, "day", {"median": ("median", "f8")}, tail=2)
_JUMP = 0.02
_YEAR_DAYS = 366
_READINGS_PER_STEP = 250_000
_DAYS_PER_REBUILD = 2_000
# Under a budget, a day with more readings than this waits until this share of them is new. Or else a fast
# sensor's whole day would be read again for each reading.
_BUSY_DAY, _BUSY_SHARE = 5_000, 0.05

_days = schema.days.c
_REPLACE = "(series_id, day) DO UPDATE SET " + ", ".join(f"{n} = excluded.{n}" for n in _days.keys()[2:])
_MERGE = """(series_id, day) DO UPDATE SET
    count = days.count + excluded.count,
    pending = days.pending + excluded.count,
    last_us = CASE WHEN excluded.last_us > days.last_us THEN excluded.last_us ELSE days.last_us END,
    low = CASE WHEN excluded.low < days.low THEN excluded.low ELSE days.low END,
    high = CASE WHEN excluded.high > days.high THEN excluded.high ELSE days.high END"""


def add(database: Database, connection: Connection, new: Summaries) -> None:
    _write(database, connection, new, _MERGE)


def jumps(database: Database, connection: Connection, new: Summaries) -> Bools:
    """Which of these stray by 2% from the median of either of the last two days, or follow a year's gap."""
    known = database.scan(connection, _LAST_MEDIANS, Spans(new.series_id, new.day - _YEAR_DAYS, new.day))
    span, median = known["span"], known["median"]
    strays = np.maximum(new.high[span] - median, median - new.low[span]) > _JUMP * median
    return (np.bincount(span, minlength=len(new.day)) == 0) | (np.bincount(span, strays, len(new.day)) > 0)


def recompute(database: Database, connection: Connection, spans: Spans, unnamed: Bools) -> Summaries:
    """Summaries from the readings that stand in the spans. Their `series_id` is the number of the span."""
    rows = database.scan(connection, STANDING, spans)
    return summarise(rows["span"], rows["time_us"], rows["value"], unnamed[rows["span"]])


def restore(database: Database, connection: Connection, spans: Spans) -> None:
    """Write the summaries of the whole days in the spans, which are of named points."""
    fresh = recompute(database, connection, spans, np.zeros(len(spans.first), dtype=bool))
    _write(database, connection, fresh._replace(series_id=spans.series_id[fresh.series_id]), _REPLACE)


def rebuild(database: Database, connection: Connection, series_id: Ints, time_us: Ints) -> None:
    """Make anew the days of these readings, after a correction."""
    keys = np.unique(np.column_stack((series_id, time_us // DAY_US)), axis=0)
    for start in range(0, len(keys), _DAYS_PER_REBUILD):
        _rebuild(database, connection, keys[start : start + _DAYS_PER_REBUILD])
    mark_series(connection, series_id, routine=False)


def settle(database: Database, most_readings: int | None = None) -> None:
    """Recompute the days with pending readings. Given a budget, those furthest behind go first."""
    query = select(_days.series_id, _days.day, _days["count"], _days.pending).where(text("pending > 0"))
    with database.reading() as connection:
        rows = np.array(list(map(tuple, connection.execute(query))), dtype=np.int64).reshape(-1, 4)
    if most_readings is not None:
        rows = rows[(rows[:, 2] <= _BUSY_DAY) | (rows[:, 3] >= _BUSY_SHARE * rows[:, 2])]
        rows = rows[np.argsort(rows[:, 2] / rows[:, 3], kind="stable")]
        rows = rows[np.cumsum(rows[:, 2]) - rows[:, 2] < most_readings]
    for step in _steps(rows[np.lexsort((rows[:, 1], rows[:, 0]))]):
        with database.writing(shared=True) as connection:
            lock_assets_of(connection, step[:, 0])
            _rebuild(database, connection, step[:, :2])
            mark_series(connection, step[:, 0], routine=True)


def _steps(rows: Ints) -> Iterator[Ints]:
    step = np.cumsum(rows[:, 2]) // _READINGS_PER_STEP
    return (part for part in np.split(rows, np.flatnonzero(np.diff(step)) + 1) if len(part))


def _rebuild(database: Database, connection: Connection, keys: Ints) -> None:
    series_id, day = keys.T
    spans = Spans(series_id, day * DAY_US, (day + 1) * DAY_US - 1)
    fresh = recompute(database, connection, spans, _unnamed(connection, series_id))
    _write(database, connection, fresh._replace(series_id=series_id[fresh.series_id]), _REPLACE)
    if emptied := np.delete(keys, fresh.series_id, axis=0).tolist():
        statement = delete(schema.days).where(_days.series_id == bindparam("s"), _days.day == bindparam("d"))
        connection.execute(statement, [{"s": s, "d": d} for s, d in emptied])


def _unnamed(connection: Connection, series_id: Ints) -> Bools:
    query = select(schema.series.c.id).where(schema.series.c.point == "")
    runs = slices(np.unique(series_id).tolist())
    return np.isin(
        series_id, [i for some in runs for i in connection.scalars(query.where(schema.series.c.id.in_(some)))]
    )


def _write(database: Database, connection: Connection, summaries: Summaries, on_conflict: str) -> None:
    columns = summaries._asdict() | {"pending": np.zeros_like(summaries.day)}
    database.insert(connection, schema.days, columns, on_conflict)
