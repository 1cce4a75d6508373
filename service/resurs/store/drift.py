"""Moves an asset up the assessment queue by how far its sensors have drifted, against its margin.

Sensors can outrun the assessments, so the order decides how soon an alert comes. A series' drift is the share
by which a new reading differs from the median of any of its last seven days. Many small steps therefore add
up. The margin (assess/margin.py) is the drift that may raise an alert. With r = drift / margin, the asset
lets others go first for about 10 minutes / (1 + 9 r²): a minute at r = 1, and a second at r = 8.

A day's first reading is never routine. It adds a point to every trend, which can tip one that seemed level.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, bindparam, func, select

from resurs.methods.arrays import Floats, Ints
from resurs.store import margins, schema
from resurs.store.assessment_queue import MOST_HASTE, hurry_assets
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.summary import Summaries

_YEAR_DAYS = 366
_CAUTION = 3  # a third of the margin counts already, since the margin is an estimate
_RESOLUTION = 0.001  # added to drift and margin: on the verge of an alert, even an equal reading may tip it
_TINY = 1e-9

_assets, _series, _margins = schema.assets.c, schema.series.c, margins.TABLE.c
_LAST_MEDIANS = Scan(schema.days, "day", {"day": ("day", "i8"), "median": ("median", "f8")}, tail=7)
_OWNERS = (
    select(_series.asset_id, func.coalesce(_margins.margin, 0.0))
    .join_from(schema.series, schema.assets, _assets.id == _series.asset_id)
    .outerjoin(margins.TABLE, _margins.key == _assets.key)
    .where(_series.id.in_(bindparam("ids", expanding=True)))
    .order_by(_series.id)
)


def hurry(database: Database, connection: Connection, new: Summaries, swinging: Sequence[int]) -> None:
    """Call it before `new` joins the days. `swinging` series move all day, which is no reason to hurry."""
    known = database.scan(connection, _LAST_MEDIANS, Spans(new.series_id, new.day - _YEAR_DAYS, new.day))
    is_first = np.bincount(known["span"], known["day"] == new.day[known["span"]], len(new.day)) == 0
    steady = ~np.isin(new.series_id, swinging)
    series_id, of_day = np.unique(new.series_id[steady], return_inverse=True)
    rows = [
        tuple(row)
        for some in slices(series_id.tolist())
        for row in connection.execute(_OWNERS, {"ids": some})
    ]
    asset_id, margin = np.array(rows, dtype=np.float64).reshape(-1, 2)[of_day].T
    haste = np.maximum(_haste(_drift(new, known)[steady], margin), is_first[steady])
    for level in np.unique(haste[haste > 0]).tolist():
        hurry_assets(connection, asset_id[haste == level].astype(np.int64).tolist(), level)


def _drift(new: Summaries, known: NDArray[np.void]) -> Floats:
    """Infinite for the first reading of a series in a year."""
    span, median = known["span"], known["median"]
    step = np.maximum(new.high[span] - median, median - new.low[span])
    drift = np.full(len(new.day), np.inf)
    drift[span] = 0
    np.maximum.at(drift, span, step / np.maximum(median, _TINY))
    return drift


def _haste(drift: Floats, margin: Floats) -> Ints:
    """How many times the wait of a routine change is halved."""
    ratio = _CAUTION * (drift + _RESOLUTION) / (margin + _RESOLUTION)
    return np.minimum(np.log2(1 + ratio**2), MOST_HASTE).astype(np.int64)
