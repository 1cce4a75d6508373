"""Keeps the daily summaries.

A median cannot be updated without its readings. So a write to a day that exists only counts itself as
`pending` there, and `settle` recomputes such days later, once for many writes.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from sqlalchemy import Connection, bindparam, delete, select, text

from resurs.clock import DAY_US
from resurs.methods.arrays import Bools, Ints
from resurs.store import schema
from resurs.store.assessment_queue import mark_series
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.locks import lock_assets_of
from resurs.store.summary import Summaries, summarise

STANDING = Scan(
    schema.readings,
    "time_us",
    {"time_us": ("time_us", "i8"), "value": ("readings.value", "f8")},
    where="correction_id IS NULL",
)

_READINGS_PER_STEP = 250_000
_DAYS_PER_REBUILD = 2_000
# Under a budget, a day with more readings than this waits until this share of them is new. Or else a fast
# sensor's whole day would be read again for each reading.
_BUSY_DAY, _BUSY_SHARE = 5_000, 0.05

_days, _series = schema.days.c, schema.series.c
_REPLACE = "(series_id, day) DO UPDATE SET " + ", ".join(f"{n} = excluded.{n}" for n in _days.keys()[2:])
_MERGE = """(series_id, day) DO UPDATE SET
    count = days.count + excluded.count,
    pending = days.pending + excluded.count,
    last_us = CASE WHEN excluded.last_us > days.last_us THEN excluded.last_us ELSE days.last_us END,
    low = CASE WHEN excluded.low < days.low THEN excluded.low ELSE days.low END,
    high = CASE WHEN excluded.high > days.high THEN excluded.high ELSE days.high END"""


def add(database: Database, connection: Connection, new: Summaries) -> None:
    _write(database, connection, new, _MERGE)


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


def settle(database: Database, most_readings: int | None = None, assets: Sequence[str] | None = None) -> None:
    """Recompute the days with pending readings, of these assets or of all.

    Given a budget, those furthest behind go first.
    """
    query = select(_days.series_id, _days.day, _days["count"], _days.pending).where(text("pending > 0"))
    with database.reading() as connection:
        queries = [query]
        if assets is not None:
            owners = slices(list(known_assets(connection, assets).values()))
            of_owners = (select(_series.id).where(_series.asset_id.in_(some)) for some in owners)
            queries = [query.where(_days.series_id.in_(ids)) for ids in of_owners]
        found = [tuple(row) for one in queries for row in connection.execute(one)]
    rows = np.array(found, dtype=np.int64).reshape(-1, 4)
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
    query = select(_series.id).where(_series.point == "")
    runs = slices(np.unique(series_id).tolist())
    return np.isin(
        series_id, [i for some in runs for i in connection.scalars(query.where(_series.id.in_(some)))]
    )


def _write(database: Database, connection: Connection, summaries: Summaries, on_conflict: str) -> None:
    columns = summaries._asdict() | {"pending": np.zeros_like(summaries.day)}
    database.insert(connection, schema.days, columns, on_conflict)
