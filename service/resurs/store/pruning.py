"""Prunes the raw readings of a frequent sensor's old days, once they are summarised.

A pruned day keeps its summary, and readings at evenly spaced ranks from its lowest to its highest. They have
the day's own low, median and high. So whatever summarises the day anew, such as a late reading, a retraction
or a replacement, needs no special case. It also keeps its last readings, which say how the day ended.

Pressures are never pruned, since a late or retracted one has the following days' cycles counted again.
"""

from collections.abc import Iterator

import numpy as np
from sqlalchemy import Connection, bindparam, delete, exists, select

from resurs.clock import DAY_US
from resurs.methods.arrays import Floats, Ints
from resurs.methods.segments import Segments
from resurs.quantities import Quantity
from resurs.records import SourceKind
from resurs.store import schema
from resurs.store.database import Database, Scan, Spans
from resurs.store.history import LAST_READINGS

FREQUENT = 20  # a day with no more readings than this stays whole
_RANKS_A_SIDE = 6  # so 11 or more stay, which an assessment still takes for a logger's and not for repeats
_MOST_KEPT = 2 * (_RANKS_A_SIDE + LAST_READINGS)
_READINGS_PER_STEP = 100_000
_OF_POINTS = Quantity.THICKNESS, Quantity.HARDNESS, Quantity.CRACK_LENGTH, Quantity.CRACK_DEPTH
_ANY_DAY = 100_000  # days from 1970, either way

_FREQUENT_DAYS = Scan(
    schema.days, "day", {name: (name, "i8") for name in ("day", "count", "pending")}, f"count > {FREQUENT}"
)
_PLAIN = (
    "repeat = 0 AND correction_id IS NULL"
    f" AND source_id IN (SELECT id FROM sources WHERE kind = '{SourceKind.MQTT.value}')"
)
_READINGS = Scan(
    schema.readings,
    "time_us",
    {"time_us": ("time_us", "i8"), "value": ("readings.value", "f8"), "plain": (f"({_PLAIN})", "?")},
)
_CONFIRMED = Scan(schema.confirmations, "time_us", {"time_us": ("time_us", "i8")})
_series, _days, _readings = schema.series.c, schema.days.c, schema.readings.c


def prune_readings(database: Database, today: int, keep_days: int, doubted: int) -> Iterator[int]:
    """Gives the number of readings that went at each step, a transaction.

    A sensor keeps `keep_days` before today. Its newest `doubted` days age it by only a day each.
    """
    named = _series.quantity.in_([quantity.value for quantity in _OF_POINTS]) & (_series.point != "")
    sensors = select(_series.id).where(named | (_series.quantity == Quantity.TEMPERATURE.value))
    frequent = exists().where(_days.series_id == _series.id, _days["count"] > FREQUENT)
    own_days = select(_days.day).where(_days.series_id == _series.id).order_by(_days.day.desc())
    trusted = own_days.offset(doubted).limit(1).scalar_subquery()
    with database.reading() as connection:
        found = connection.execute(sensors.add_columns(trusted).where(frequent, trusted.is_not(None))).all()
    for series_id, trusted_day in found:
        before_day = min(today, trusted_day + doubted) - keep_days
        dropped: int | None = 0
        while dropped is not None:
            yield dropped
            with database.writing() as connection:
                dropped = _prune_next(database, connection, series_id, before_day)


def _prune_next(database: Database, connection: Connection, series_id: int, before_day: int) -> int | None:
    """Prune the next days that are due, and give the number of readings that went. None if none is due."""
    pruned = schema.pruned_series.c
    start = connection.scalar(select(pruned.day).where(pruned.series_id == series_id)) or -_ANY_DAY
    due = database.scan(
        connection, _FREQUENT_DAYS, Spans(*np.array([[series_id], [start], [before_day - 1]]))
    )
    due = due[np.cumsum(due["pending"]) == 0]  # pruning waits at a day whose summary is behind
    day = due["day"][np.cumsum(due["count"]) - due["count"] < _READINGS_PER_STEP]
    if not len(day):
        return None
    spans = Spans(np.full_like(day, series_id), day * DAY_US, (day + 1) * DAY_US - 1)
    rows = database.scan(connection, _READINGS, spans)
    days = Segments.of_owners(rows["span"], len(day))
    untouched = ~days.any(~rows["plain"]) & (days.lengths > FREQUENT)
    untouched[database.scan(connection, _CONFIRMED, spans)["span"]] = False
    untouched &= ~np.isin(day, _days_of_events(connection, series_id))

    dropped, parameters = 0, []
    for span in np.flatnonzero(untouched).tolist():
        own = rows[days.start[span] : days.start[span + 1]]
        kept = own["time_us"][_representatives(own["value"])].tolist()
        dropped += len(own) - len(set(kept))
        ends = {"first": int(spans.first[span]), "last": int(spans.last[span])}
        parameters.append(ends | {f"kept{rank}": time_us for rank, time_us in enumerate(kept)})
    if parameters:
        in_day = _readings.time_us.between(bindparam("first"), bindparam("last"))
        others = (_readings.time_us != bindparam(f"kept{rank}") for rank in range(_MOST_KEPT))
        statement = delete(schema.readings).where(_readings.series_id == series_id, in_day, *others)
        connection.execute(statement, parameters)
    columns = {"series_id": np.array([series_id]), "day": day[-1:] + 1}
    database.insert(connection, schema.pruned_series, columns, "(series_id) DO UPDATE SET day = excluded.day")
    return dropped


def _days_of_events(connection: Connection, series_id: int) -> list[int]:
    """A replacement or a repair cuts its day in two, and only the readings tell the parts apart."""
    events = schema.events.c
    query = select(events.time_us).where(events.asset_id == _series.asset_id, _series.id == series_id)
    return [time_us // DAY_US for time_us in connection.scalars(query)]


def _representatives(values: Floats) -> Ints:
    """Each comes with its mirror image in rank, so that the median stays. Some may come twice."""
    order = np.argsort(values, kind="stable")
    even = np.linspace(0, (len(values) - 1) // 2, _RANKS_A_SIDE).round().astype(np.int64)
    ranks = np.concatenate((even, np.flatnonzero(order >= len(values) - LAST_READINGS)))
    return order[np.concatenate((ranks, len(values) - 1 - ranks))]
