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
from sqlalchemy import Connection

from resurs.methods.arrays import Floats, Ints
from resurs.store import schema
from resurs.store.assessment_queue import MOST_HASTE, hurry_assets
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.summary import Summaries

_YEAR_DAYS = 366
_CAUTION = 3  # a third of the margin counts already, since the margin is an estimate
_RESOLUTION = 0.001  # added to drift and margin: on the verge of an alert, even an equal reading may tip it
_TINY = 1e-9

_LAST_MEDIANS = Scan(schema.days, "day", {"day": ("day", "i8"), "median": ("median", "f8")}, tail=7)
_OWNERS = """SELECT series.asset_id, coalesce(margins.margin, 0)
    FROM series JOIN assets ON assets.id = series.asset_id LEFT JOIN margins ON margins.key = assets.key
    WHERE series.id IN ({}) ORDER BY series.id"""  # plain SQL, since every batch of messages runs it


def hurry(database: Database, connection: Connection, new: Summaries, swinging: Sequence[int]) -> None:
    """Call it before `new` joins the days. `swinging` series move all day, which is no reason to hurry."""
    known = database.scan(connection, _LAST_MEDIANS, Spans(new.series_id, new.day - _YEAR_DAYS, new.day))
    is_first = np.bincount(known["span"], known["day"] == new.day[known["span"]], len(new.day)) == 0
    steady = ~np.isin(new.series_id, swinging)
    asset_id, margin = _owners(connection, new.series_id[steady])
    haste = np.maximum(_haste(_drift(new, known)[steady], margin), is_first[steady])
    assets, of_day = np.unique(asset_id, return_inverse=True)
    most = np.zeros_like(assets)
    np.maximum.at(most, of_day, haste)
    for level in np.unique(most[most > 0]).tolist():
        hurry_assets(connection, assets[most == level].tolist(), level)


def _owners(connection: Connection, series_id: Ints) -> tuple[Ints, Floats]:
    """Each series' asset, and its margin. One that has not been assessed has none."""
    distinct, index = np.unique(series_id, return_inverse=True)
    rows: list[tuple[int, float]] = []
    for some in slices(distinct.tolist()):
        with connection.exec_driver_sql(_OWNERS.format(",".join(map(str, some)))) as result:
            rows += result.cursor.fetchall()
    owners = np.array(rows, dtype=[("asset_id", "i8"), ("margin", "f8")])[index]
    return owners["asset_id"], owners["margin"]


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
