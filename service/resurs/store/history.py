"""Reads what an assessment needs: daily summaries, and the last raw readings."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

import numpy as np
from sqlalchemy import Connection, exists, func, select

from resurs.clock import DAY_US, to_us
from resurs.methods.arrays import Floats, Ints
from resurs.records import Baseline, History, Quantity, Series
from resurs.register.names import fold
from resurs.store import day_blocks, days, pressure_days, schema
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, Spans, slices
from resurs.store.day_reading import FIELDS, DayReader, Rows, day_key
from resurs.store.listing import CONFIRMS
from resurs.store.thinning import THINNED

LAST_READINGS = 3  # of a frequent sensor, whose median is its latest value

_DAWN_US = -50_000 * DAY_US  # before any reading
_LAST_THREE = days.STANDING._replace(tail=LAST_READINGS)
_QUANTITIES = {quantity.value: quantity for quantity in Quantity}

_series = schema.series.c


def read_history(
    database: Database,
    assets: Sequence[str],
    as_of: datetime,
    baselines: Iterable[Baseline],
    quantities: Collection[Quantity],
    exact: bool,
    thinned: bool,
) -> History:
    with database.reading() as connection:
        series, ids = _find_series(connection, assets, quantities)
        spans = Spans(ids, _since(series, baselines), np.full_like(ids, to_us(as_of)))
        unnamed = np.array([not one.point for one in series], dtype=bool)
        of_wall = np.array([one.quantity in THINNED for one in series], dtype=bool)
        confirmed = _confirmed(connection, spans)
        rows, samples = DayReader(
            database, connection, spans, to_us(as_of), exact, unnamed, of_wall & ~unnamed & thinned, confirmed
        ).read()
        sensors = [i for i, one in enumerate(series) if one.quantity is Quantity.PRESSURE]
        records = pressure_days.read(database, connection, Spans(*(c[sensors] for c in spans)), exact=exact)
        pressure = {series[i]: record for i, record in zip(sensors, records, strict=True) if record}
        present, lengths = np.unique(rows["span"], return_counts=True)
        start = np.concatenate(([0], np.cumsum(lengths)))
        latest, latest_time_us = _latest(
            database, connection, rows, start, Spans(*(c[present] for c in spans))
        )
    columns = {name: np.ascontiguousarray(rows[name]) for name in FIELDS}
    return History(
        [series[i] for i in present.tolist()],
        start,
        latest,
        latest_time_us,
        **columns,
        samples=samples,
        confirmed_values=_by_row(confirmed, rows),
        pressure=pressure,
    )


def count_days(database: Database, assets: Sequence[str]) -> Ints:
    query = select(_series.asset_id, func.count()).where(schema.days.c.series_id == _series.id)
    counts: Counter[int] = Counter()
    with database.reading() as connection:
        owners = known_assets(connection, assets)
        for some in slices(list(owners.values())):
            of_some = query.where(_series.asset_id.in_(some)).group_by(_series.asset_id)
            counts.update(dict(connection.execute(of_some).all()))
            counts.update(day_blocks.count_bare_days(connection, some))
    return np.array([counts[owners[name]] if name in owners else 0 for name in assets], dtype=np.int64)


def _find_series(
    connection: Connection, assets: Sequence[str], quantities: Collection[Quantity]
) -> tuple[list[Series], Ints]:
    owners = known_assets(connection, assets)
    query = select(_series.asset_id, _series.quantity, _series.point, _series.id)
    query = query.where(_series.quantity.in_([quantity.value for quantity in quantities]))
    by_owner = defaultdict(list)
    for some in slices(list(owners.values())):
        with connection.execute(query.where(_series.asset_id.in_(some))) as result:
            for row in result.cursor.fetchall():  # the driver's own rows, which cost half as much
                by_owner[row[0]].append(row)
    series, ids = [], []
    for name, owner in owners.items():
        for _, quantity, point, series_id in sorted(by_owner[owner]):
            series.append(Series(name, _QUANTITIES[quantity], point))
            ids.append(series_id)
    return series, np.array(ids, dtype=np.int64)


def _since(series: Sequence[Series], baselines: Iterable[Baseline]) -> Ints:
    by_asset = defaultdict(list)
    for baseline in baselines:
        by_asset[baseline.asset].append(baseline)
    since = np.full(len(series), _DAWN_US)
    for i, (asset, quantity, point) in enumerate(series if by_asset else ()):
        for baseline in by_asset.get(asset, ()):
            same_point = baseline.point is None or fold(baseline.point) == fold(point)
            if same_point and (quantity.of_crack or not baseline.cracks_only):
                since[i] = max(since[i], baseline.time_us)
    return since


def _confirmed(connection: Connection, spans: Spans) -> dict[tuple[int, int], list[float]]:
    """By span and day. Like a retraction, a confirmation holds from the time of its reading."""
    if not connection.scalar(select(exists().select_from(schema.confirmations))):
        return {}
    marks, readings = schema.confirmations.c, schema.readings.c
    query = select(marks.series_id, marks.time_us, readings.value).order_by(marks.series_id, marks.time_us)
    query = query.where(*CONFIRMS, readings.correction_id.is_(None))
    span_of = {series_id: span for span, series_id in enumerate(spans.series_id.tolist())}
    by_day = defaultdict(list)
    for some in slices(list(span_of)):
        for series_id, time_us, value in connection.execute(query.where(marks.series_id.in_(some))):
            span = span_of[series_id]
            if spans.first[span] <= time_us <= spans.last[span]:
                by_day[span, time_us // DAY_US].append(value)
    return by_day


def _by_row(by_day: dict[tuple[int, int], list[float]], rows: Rows) -> dict[int, Floats]:
    if not by_day:
        return {}
    wanted = day_key(*np.array(list(by_day), dtype=np.int64).T)
    found = np.searchsorted(day_key(rows["span"], rows["time_us"] // DAY_US), wanted)
    return dict(zip(found.tolist(), map(np.array, by_day.values()), strict=True))


def _latest(
    database: Database, connection: Connection, rows: Rows, start: Ints, spans: Spans
) -> tuple[Floats, Ints]:
    """The last reading. A sensor is frequent if its last three lie within a day: then it is their median."""
    last = start[1:] - 1
    latest, time_us = rows["median"][last], rows["time_us"][last]
    busy = np.flatnonzero((rows["count"][last] > 1) | (rows["count"][np.maximum(last - 1, start[:-1])] > 1))
    raw = database.scan(connection, _LAST_THREE, Spans(*(column[busy] for column in spans)))
    count = np.bincount(raw["span"], minlength=len(busy))
    newest = np.cumsum(count) - 1
    three = raw[np.maximum(newest[:, None] - np.arange(LAST_READINGS), 0)]
    frequent = (count >= LAST_READINGS) & (three["time_us"][:, 0] - three["time_us"][:, 2] < DAY_US)
    latest[busy] = np.where(frequent, np.sort(three["value"], axis=1)[:, 1], three["value"][:, 0])
    time_us[busy] = three["time_us"][:, 0]
    return latest, time_us
