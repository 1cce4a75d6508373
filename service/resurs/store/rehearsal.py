"""A copy in memory of what the store holds on some assets, in which an import can be tried out."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

import numpy as np
from sqlalchemy import ColumnElement, Connection, Table, select, true

from resurs.clock import DAY_US, to_us
from resurs.settings import Limits
from resurs.store import Store, schema
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.memory import empty_store

_LEFT_OUT = {"readings", "rejects", "assessment_log", "users", "sessions", "audit"}
_BUSY_DAY = 100  # readings. Of a day with more, an assessment mostly reads only the summary.
_LAST_DAYS = 3
_ANY_DAY = 100_000  # days from 1970, either way
_SPANS_PER_STEP = 200

_NULL = -1
_FIELDS = {column.name: (f"readings.{column.name}", "i8") for column in schema.readings.c} | {
    "value": ("readings.value", "f8"),
    "correction_id": (f"coalesce(correction_id, {_NULL})", "i8"),
}
_READINGS = Scan(schema.readings, "time_us", _FIELDS)


def rehearsal_store(
    store: Store, assets: Collection[str], span: tuple[datetime, datetime], limits: Limits
) -> Store:
    """Readings of these assets within the span would fare in the copy as in the store. Close it after use."""
    copy = empty_store(limits)
    with store.database.reading() as old, copy.database.writing() as new:
        owners = sorted(set(known_assets(old, assets).values()))
        of_owners = (
            select(schema.series.c.id).where(schema.series.c.asset_id.in_(s)) for s in slices(owners)
        )
        series = [number for query in of_owners for number in old.scalars(query)]
        keys: dict[str, Sequence[object]] = {"asset_id": owners, "series_id": series, "asset": list(assets)}
        for table in schema.metadata.sorted_tables:
            if table.name not in _LEFT_OUT:
                for condition in _conditions(table, keys):
                    _copy_rows(old, copy.database, new, table, condition)
        for spans in slices(list(_needed(new, series, span)), _SPANS_PER_STEP):
            rows = store.database.scan(old, _READINGS, Spans(*np.array(spans).T))
            columns = {name: rows[name] for name in _FIELDS}
            corrected = rows["correction_id"] != _NULL
            columns["correction_id"] = np.where(
                corrected, rows["correction_id"].astype(object), np.array(None)
            )
            copy.database.insert(new, schema.readings, columns)
    return copy


def _conditions(table: Table, keys: dict[str, Sequence[object]]) -> list[ColumnElement[bool]]:
    """The table's rows on these assets. One that does not go by asset is copied whole."""
    if table is schema.assets:
        return [table.c.id.in_(some) for some in slices(keys["asset_id"])]
    key = next((name for name in keys if name in table.c), None)
    return [table.c[key].in_(some) for some in slices(keys[key])] if key else [true()]


def _copy_rows(
    old: Connection, target: Database, new: Connection, table: Table, condition: ColumnElement[bool]
) -> None:
    if rows := list(map(tuple, old.execute(select(table).where(condition)))):
        target.insert(new, table, dict(zip(table.c.keys(), np.array(rows, dtype=object).T, strict=True)))


def _needed(
    connection: Connection, series: Sequence[int], span: tuple[datetime, datetime]
) -> Iterator[tuple[int, int, int]]:
    """The stretches of each series whose raw readings may be read: all but a busy sensor's settled days."""
    days, marks = schema.days.c, schema.confirmations.c
    first, last = (to_us(time) // DAY_US for time in span)
    marked = {
        time_us // DAY_US
        for column in (schema.events.c.time_us, marks.time_us)
        for time_us in connection.scalars(select(column))
    }
    busy: dict[int, list[int]] = {number: [] for number in series}
    query = select(days.series_id, days.day).where(days["count"] > _BUSY_DAY, days.pending == 0)
    for number, day in connection.execute(query.order_by(days.series_id, days.day)):
        busy[number].append(day)
    for number, own in busy.items():
        skipped = [day for day in own[:-_LAST_DAYS] if day not in marked and not first - 1 <= day <= last + 1]
        for after, before in zip([-_ANY_DAY, *skipped], [*skipped, _ANY_DAY], strict=True):
            if before - after > 1:
                yield number, (after + 1) * DAY_US, before * DAY_US - 1
