"""The newest day of each series, against which a late reading is judged."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import func, select

from resurs.records import Series
from resurs.register.names import fold
from resurs.store import schema
from resurs.store.catalogue import like_any
from resurs.store.database import Database, slices

_assets, _series, _days = schema.assets.c, schema.series.c, schema.days.c


class NewestDay(NamedTuple):
    last_us: int
    low: float
    high: float


def newest_days(database: Database, wanted: Collection[Series]) -> dict[Series, NewestDay]:
    """For those of the series that have readings."""
    other = schema.days.alias()
    last_day = select(func.max(other.c.day)).where(other.c.series_id == _series.id).scalar_subquery()
    query = select(_assets.key, _series.quantity, _series.point_key, _days.last_us, _days.low, _days.high)
    query = query.where(_series.asset_id == _assets.id, _days.series_id == _series.id, _days.day == last_day)
    query = query.where(like_any(wanted))
    keys = {series: (fold(series.asset), series.quantity.value, fold(series.point)) for series in wanted}
    found: dict[tuple[str, ...], NewestDay] = {}
    with database.reading() as connection:
        for some in slices(sorted({asset for asset, _, _ in keys.values()})):
            found |= {
                row[:3]: NewestDay(*row[3:]) for row in connection.execute(query.where(_assets.key.in_(some)))
            }
    return {series: found[key] for series, key in keys.items() if key in found}
