"""Reads raw readings back."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, Connection, case, select, tuple_

from resurs.clock import from_us, to_us
from resurs.records import Quantity, Selection, StoredReading
from resurs.register.names import fold
from resurs.store import schema
from resurs.store.database import Database, possible_id

_ROWS_PER_PAGE = 20_000

_readings, _series, _assets = schema.readings.c, schema.series.c, schema.assets.c
KEY = _readings.series_id, _readings.time_us, _readings.repeat
CONFIRMS = tuple(schema.confirmations.c[column.name] == column for column in KEY)


class Listing:
    def __init__(self, database: Database) -> None:
        self._database = database

    def page(
        self, selection: Selection, limit: int, after: tuple[int, int, int] | None = None
    ) -> list[StoredReading]:
        """The readings that follow the one with the key `after`: series by series, oldest first."""
        with self._database.reading() as connection:
            return _page(connection, selection, limit, after)

    def each(self, selection: Selection) -> Iterator[StoredReading]:
        """All the chosen readings, as they stood at the first."""
        after = None
        with self._database.reading() as connection:
            while page := _page(connection, selection, _ROWS_PER_PAGE, after):
                yield from page
                after = page[-1].key


def chosen(selection: Selection) -> list[ColumnElement[bool]]:
    """The selection, as conditions on the readings table."""
    conditions: list[ColumnElement[bool]] = [] if selection.corrected else [_readings.correction_id.is_(None)]
    if selection.since is not None:
        conditions.append(_readings.time_us >= to_us(selection.since))
    if selection.until is not None:
        conditions.append(_readings.time_us <= to_us(selection.until))
    if selection.value is not None:
        conditions.append(_readings.value.between(selection.value - 1e-7, selection.value + 1e-7))
    if selection.source_id is not None:
        conditions.append(_readings.source_id == possible_id(selection.source_id))
    if narrowed := of_series(selection):
        conditions.append(_readings.series_id.in_(select(_series.id).where(*narrowed).correlate(None)))
    return conditions


def of_series(selection: Selection) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = []
    if selection.assets:
        owners = select(_assets.id).where(_assets.key.in_([fold(name) for name in selection.assets]))
        conditions.append(_series.asset_id.in_(owners.correlate(None)))
    if selection.quantity is not None:
        conditions.append(_series.quantity == selection.quantity.value)
    if selection.point is not None:
        conditions.append(_series.point_key == fold(selection.point))
    return conditions


def _page(
    connection: Connection, selection: Selection, limit: int, after: tuple[int, int, int] | None
) -> list[StoredReading]:
    corrections = schema.corrections.c
    correction = select(corrections.kind + ": " + corrections.reason).where(
        corrections.id == _readings.correction_id
    )
    signed = case((corrections.author == "", ""), else_=" (" + corrections.author + ")")
    confirmation = select(corrections.reason + signed).where(
        *CONFIRMS, corrections.id == schema.confirmations.c.correction_id
    )
    remarks = correction.scalar_subquery(), confirmation.scalar_subquery()
    fields = _readings.value, _readings.source_id, _readings.stamped, *remarks
    query = select(*KEY, *fields).where(*chosen(selection)).order_by(*KEY).limit(limit)
    if after:
        query = query.where(tuple_(*KEY) > after)
    rows = connection.execute(query).all()
    if not rows:
        return []
    names = select(_series.id, _assets.name, _series.quantity, _series.point).where(
        _series.id.between(rows[0][0], rows[-1][0]), _assets.id == _series.asset_id, *of_series(selection)
    )
    series = {
        i: (asset, Quantity(quantity), point) for i, asset, quantity, point in connection.execute(names)
    }
    return [
        StoredReading(
            *series[i], from_us(time_us), value, source_id, bool(stamped), why, (i, time_us, repeat), accepted
        )
        for i, time_us, repeat, value, source_id, stamped, why, accepted in rows
    ]
