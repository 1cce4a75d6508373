"""An asset's readings, newest first, each with who corrected or confirmed it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, and_, case, exists, func, select, tuple_

from resurs.clock import DAY_US, from_us, to_us
from resurs.records import Quantity, Selection
from resurs.store import schema
from resurs.store.database import Database
from resurs.store.listing import CONFIRMS, chosen, of_series

_readings, _series, _days = schema.readings.c, schema.series.c, schema.days.c
_remarks = schema.corrections.c

Place = tuple[int, int, int]  # time, series and repeat


@dataclass(frozen=True, kw_only=True)
class AuditedReading:
    quantity: Quantity
    point: str
    time: datetime
    value: float
    source: str
    stands: bool
    remark: str | None  # retracted, superseded or confirmed
    author: str | None  # of the remark
    reason: str | None
    place: Place


def recent_readings(
    database: Database, selection: Selection, limit: int, after: Place | None = None
) -> list[AuditedReading]:
    """`after` is the place of the last reading of the page before."""
    remark_id = func.coalesce(_readings.correction_id, schema.confirmations.c.correction_id)
    tables = (
        schema.readings.join(schema.series, _series.id == _readings.series_id)
        .join(schema.sources, schema.sources.c.id == _readings.source_id)
        .outerjoin(schema.confirmations, and_(*CONFIRMS))
        .outerjoin(schema.corrections, _remarks.id == remark_id)
    )
    fields = _series.quantity, _series.point, schema.sources.c.name, _remarks.kind, _remarks.author
    order = -_readings.time_us, _readings.series_id, _readings.repeat
    query = select(schema.readings, *fields, _remarks.reason).select_from(tables).where(*chosen(selection))
    last_us = to_us(selection.until) if selection.until else None
    if after:
        last_us = after[0]
        query = query.where(_readings.time_us <= last_us, tuple_(*order) > (-last_us, *after[1:]))
    with database.reading() as connection:
        if (first_us := _far_enough_back(connection, selection, limit, last_us)) is not None:
            query = query.where(_readings.time_us >= first_us)
        return [_reading(row) for row in connection.execute(query.order_by(*order).limit(limit))]


def _far_enough_back(
    connection: Connection, selection: Selection, limit: int, last_us: int | None
) -> int | None:
    """A time since which there are enough, by the daily counts. It spares sorting years of a sensor."""
    if selection.value is not None or selection.source_id is not None:
        return None
    pruned = schema.pruned_series.c
    is_pruned = exists().where(pruned.series_id == _days.series_id, pruned.day > _days.day)
    at_least = case((is_pruned, 1), else_=_days["count"])
    query = select(_days.day, func.sum(at_least)).group_by(_days.day).order_by(_days.day.desc())
    query = query.where(_days.series_id.in_(select(_series.id).where(*of_series(selection))))
    if last_us is not None:
        query = query.where(_days.day < last_us // DAY_US)
    count = 0
    for day, more in connection.execute(query.limit(limit)).all():
        if (count := count + more) >= limit:
            return int(day) * DAY_US
    return None


def _reading(row: Row[Any]) -> AuditedReading:
    return AuditedReading(
        quantity=Quantity(row.quantity),
        point=row.point,
        time=from_us(row.time_us),
        value=row.value,
        source=row.name,
        stands=row.correction_id is None,
        remark=row.kind,
        author=row.author,
        reason=row.reason,
        place=(row.time_us, row.series_id, row.repeat),
    )
