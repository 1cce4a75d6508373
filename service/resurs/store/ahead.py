"""Finds the readings that are dated later than the clock says it is."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import func, select

from resurs.clock import from_us, to_us
from resurs.store import schema
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, slices

_series, _readings = schema.series.c, schema.readings.c


def newest_after(
    database: Database, assets: Sequence[str], time: datetime, until: datetime | None = None
) -> dict[str, datetime]:
    """The time of each asset's newest standing reading after `time` and up to `until`, if it has one."""
    newest = select(_readings.time_us).where(
        _readings.series_id == _series.id, _readings.time_us > to_us(time), _readings.correction_id.is_(None)
    )
    if until:
        newest = newest.where(_readings.time_us <= to_us(until))
    of_series = newest.order_by(_readings.time_us.desc()).limit(1).scalar_subquery()
    query = select(_series.asset_id, func.max(of_series)).group_by(_series.asset_id)
    with database.reading() as connection:
        if (connection.scalar(select(func.max(schema.sources.c.newest_us))) or 0) <= to_us(time):
            return {}  # the usual case, which one index answers
        owners = known_assets(connection, assets)
        newest_us: dict[int, int | None] = {}
        for some in slices(list(owners.values())):
            newest_us.update(connection.execute(query.where(_series.asset_id.in_(some))).all())
    return {name: from_us(found) for name, owner in owners.items() if (found := newest_us.get(owner))}
