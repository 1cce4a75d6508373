"""Retracts, supersedes and confirms readings. They stay in the store, beside the reason."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from enum import StrEnum

import numpy as np
from sqlalchemy import ColumnElement, Connection, bindparam, exists, insert, select, update

from resurs.clock import Clock, from_us, to_us
from resurs.errors import ResursError
from resurs.methods.arrays import Ints
from resurs.records import Quantity, Selection, Series, Source, SourceKind
from resurs.store import day_blocks, days, point_facts, pressure_days, schema, sources
from resurs.store.assessment_queue import mark_series
from resurs.store.catalogue import known_assets
from resurs.store.database import Database, slices
from resurs.store.listing import CONFIRMS, KEY, chosen
from resurs.store.rejects import discard_from

_readings = schema.readings.c


class _Kind(StrEnum):
    SUPERSEDED = "superseded"
    RETRACTED = "retracted"
    CONFIRMED = "confirmed"


class Corrections:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database = database
        self._clock = clock

    def retract(self, selection: Selection, reason: str, author: str = "") -> int:
        """Retract the chosen readings that stand, and give their number. Their file will not restore them."""
        with self._database.writing() as connection:
            conditions = chosen(replace(selection, corrected=False))
            keys = _keys(connection, *conditions)
            if len(keys):
                correction = _record(connection, _Kind.RETRACTED, self._clock(), reason, author)
                connection.execute(
                    update(schema.readings).where(*conditions).values(correction_id=correction)
                )
                _follow(self._database, connection, keys, self._clock())
            return len(keys)

    def confirm(self, selection: Selection, reason: str, author: str = "") -> int:
        """Accept the chosen readings that stand, however suspect. Gives the number that this confirmed."""
        with self._database.writing() as connection:
            conditions = chosen(replace(selection, corrected=False))
            keys = _keys(connection, *conditions, ~exists().where(*CONFIRMS))
            if len(keys):
                correction = _record(connection, _Kind.CONFIRMED, self._clock(), reason, author)
                columns = *keys.T, np.full(len(keys), correction)
                table = schema.confirmations
                self._database.insert(connection, table, dict(zip(table.c.keys(), columns, strict=True)))
                _stamp(self._database, connection, keys[:, 0], self._clock())
                mark_series(connection, keys[:, 0], routine=False)
            return len(keys)

    def latest(self, assets: Sequence[str]) -> dict[Series, datetime]:
        """When a reading of each series of these assets was last retracted, superseded or confirmed.

        A series that never was is left out. Assets are spelt as given, and points as in `History`.
        """
        series, corrected = schema.series.c, schema.corrected_series.c
        query = select(series.asset_id, series.quantity, series.point, corrected.time_us)
        query = query.where(corrected.series_id == series.id)
        with self._database.reading() as connection:
            names = {owner: name for name, owner in known_assets(connection, assets).items()}
            return {
                Series(names[owner], Quantity(quantity), point): from_us(time_us)
                for some in slices(list(names))
                for owner, quantity, point, time_us in connection.execute(
                    query.where(series.asset_id.in_(some))
                )
            }

    def retract_import(self, source_id: int, reason: str, author: str = "") -> int:
        """Undo an import: its readings and rejects go, and what it superseded stands again.

        Gives the number of readings retracted. The file may be imported anew.
        """
        with self._database.writing() as connection:
            source = sources.find(connection, source_id)
            if source.kind is SourceKind.MQTT:
                raise ResursError(
                    f"{source_id} is the broker, not an import; retract its readings by asset and time"
                )
            if source.retracted is not None:
                raise ResursError(f"import {source_id} was retracted already: {source.retracted}")
            keys = _keys(connection, _readings.source_id == source_id, _readings.correction_id.is_(None))
            displaced = _displaced_by(connection, source_id)
            correction = _record(connection, _Kind.RETRACTED, self._clock(), reason, author)
            own = update(schema.readings).where(_readings.source_id == source_id)
            connection.execute(own.values(correction_id=correction))
            _set_correction(connection, displaced, None)
            _follow(self._database, connection, np.concatenate((keys, displaced)), self._clock())
            discard_from(connection, source_id)
            point_facts.forget(connection, source_id)
            connection.execute(
                update(schema.sources).where(schema.sources.c.id == source_id).values(retracted=reason)
            )
            return len(keys)


def supersede(database: Database, connection: Connection, keys: Ints, by: Source, now: datetime) -> None:
    """`keys` has a row of series, time and repeat for each reading that gives way."""
    _set_correction(connection, keys, _record(connection, _Kind.SUPERSEDED, now, f"by {by.name}", "", by.id))
    _follow(database, connection, keys, now)


def _follow(database: Database, connection: Connection, keys: Ints, now: datetime) -> None:
    """Bring up to date what rests on these readings, which have ceased or begun to stand."""
    day_blocks.unseal(database, connection, keys[:, 0], keys[:, 1])
    days.rebuild(database, connection, keys[:, 0], keys[:, 1])
    pressure_days.mark_corrected(database, connection, keys[:, 0], keys[:, 1])
    _stamp(database, connection, keys[:, 0], now)


def _stamp(database: Database, connection: Connection, series_id: Ints, now: datetime) -> None:
    distinct = np.unique(series_id)
    columns = {"series_id": distinct, "time_us": np.full_like(distinct, to_us(now))}
    later = "(series_id) DO UPDATE SET time_us = excluded.time_us"
    database.insert(connection, schema.corrected_series, columns, later)


def _displaced_by(connection: Connection, source_id: int) -> Ints:
    """Those that the source superseded, or a since retracted import did, unless another's reading stands."""
    corrections, other = schema.corrections.c, schema.readings.alias()
    retracted = select(schema.sources.c.id).where(schema.sources.c.retracted.is_not(None))
    undone = select(corrections.id).where(
        (corrections.source_id == source_id) | corrections.source_id.in_(retracted)
    )
    there = select(other.c.source_id).where(
        other.c.series_id == _readings.series_id, other.c.time_us == _readings.time_us
    )
    own, standing = other.c.source_id == source_id, other.c.correction_id.is_(None)
    vacated = there.where(own).exists() & ~there.where(standing).exists()
    return _keys(
        connection, _readings.correction_id.in_(undone), there.where(own, standing).exists() | vacated
    )


def _keys(connection: Connection, *conditions: ColumnElement[bool]) -> Ints:
    return np.fromiter(map(tuple, connection.execute(select(*KEY).where(*conditions))), dtype=(np.int64, 3))


def _record(
    connection: Connection, kind: _Kind, now: datetime, reason: str, author: str, source_id: int | None = None
) -> int:
    row = {
        "kind": kind.value,
        "time_us": to_us(now),
        "reason": reason,
        "author": author,
        "source_id": source_id,
    }
    return connection.execute(insert(schema.corrections).returning(schema.corrections.c.id), row).scalar_one()


def _set_correction(connection: Connection, keys: Ints, correction: int | None) -> None:
    if len(keys):
        same = (column == bindparam(name) for column, name in zip(KEY, "str", strict=True))
        statement = update(schema.readings).where(*same).values(correction_id=correction)
        connection.execute(statement, [dict(zip("str", key, strict=True)) for key in keys.tolist()])
