"""Moves an asset up the assessment queue by how far its sensors have drifted, against its margin.

Sensors can outrun the assessments, so the order decides how soon an alert comes. A series' drift is the share
by which a new reading differs from the median of any of its last seven days. Many small steps therefore add
up. The margin (assess/margin.py) is the drift that may raise an alert. With r = drift / margin, the asset
lets others go first for about 10 minutes / (1 + 9 r²): a minute at r = 1, and a second at r = 8.

A day's first reading is never routine. It adds a point to every trend, which can tip one that seemed level.

Pressure and temperature swing all day, so their medians say nothing. A pressure is routine unless it is the
highest of its last seven days.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.store import schema
from resurs.store.assessment_queue import MOST_HASTE, hurry_assets
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.summary import Summaries

_YEAR_DAYS = 366
_CAUTION = 3  # a third of the margin counts already, since the margin is an estimate
_RESOLUTION = 0.001  # added to drift and margin: on the verge of an alert, even an equal reading may tip it
_PEAK_HASTE = 2  # OverPressure is a warning, so a reading that passes a limit, with 3 or more, goes before it
_TINY = 1e-9

_FIELDS = {"day": ("day", "i8"), "median": ("median", "f8"), "high": ("high", "f8")}
_LAST_DAYS = Scan(schema.days, "day", _FIELDS, tail=7)
_OWNERS = """SELECT series.asset_id, coalesce(margins.margin, 0), series.quantity = 'pressure'
    FROM series JOIN assets ON assets.id = series.asset_id LEFT JOIN margins ON margins.key = assets.key
    WHERE series.id IN ({}) ORDER BY series.id"""  # plain SQL, since every batch of messages runs it


def hurry(database: Database, connection: Connection, new: Summaries, swinging: Sequence[int]) -> None:
    """Call it before `new` joins the days. `swinging` are the series of pressure and temperature."""
    known = database.scan(connection, _LAST_DAYS, Spans(new.series_id, new.day - _YEAR_DAYS, new.day))
    is_first = np.bincount(known["span"], known["day"] == new.day[known["span"]], len(new.day)) == 0
    steady = ~np.isin(new.series_id, swinging)
    counted = steady | _is_peak(new, known)
    asset_id, margin, is_pressure = _owners(connection, new.series_id[counted])
    by_drift = np.maximum(_haste(_drift(new, known)[counted], margin), is_first[counted])
    haste = np.where(steady[counted], by_drift, _PEAK_HASTE * is_pressure)
    assets, of_day = np.unique(asset_id, return_inverse=True)
    most = np.zeros_like(assets)
    np.maximum.at(most, of_day, haste)
    for level in np.unique(most[most > 0]).tolist():
        hurry_assets(connection, assets[most == level].tolist(), level)


def _owners(connection: Connection, series_id: Ints) -> tuple[Ints, Floats, Bools]:
    """Each series' asset, that asset's margin, and whether it is of pressure. A new asset has no margin."""
    distinct, index = np.unique(series_id, return_inverse=True)
    rows: list[tuple[int, float, bool]] = []
    for some in slices(distinct.tolist()):
        with connection.exec_driver_sql(_OWNERS.format(",".join(map(str, some)))) as result:
            rows += result.cursor.fetchall()
    owners = np.array(rows, dtype=[("asset_id", "i8"), ("margin", "f8"), ("is_pressure", "?")])[index]
    return owners["asset_id"], owners["margin"], owners["is_pressure"]


def _drift(new: Summaries, known: NDArray[np.void]) -> Floats:
    """Infinite for the first reading of a series in a year."""
    span, median = known["span"], known["median"]
    step = np.maximum(new.high[span] - median, median - new.low[span])
    drift = np.full(len(new.day), np.inf)
    drift[span] = 0
    np.maximum.at(drift, span, step / np.maximum(median, _TINY))
    return drift


def _is_peak(new: Summaries, known: NDArray[np.void]) -> Bools:
    """Whether each passes the highest reading of its last days."""
    highest = np.full(len(new.day), -np.inf)
    np.maximum.at(highest, known["span"], known["high"])
    return new.high > highest


def _haste(drift: Floats, margin: Floats) -> Ints:
    """How many times the wait of a routine change is halved."""
    ratio = _CAUTION * (drift + _RESOLUTION) / (margin + _RESOLUTION)
    return np.minimum(np.log2(1 + ratio**2), MOST_HASTE).astype(np.int64)
