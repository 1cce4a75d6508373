"""Appends readings. One transaction holds them, their summaries, their rejects and the source's progress."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from resurs.clock import DAY_US, Clock, from_us, iso
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.quantities import Quantity
from resurs.records import Outcome, Readings, Reject, Source, SourceKind
from resurs.store import corrections, day_blocks, days, drift, pressure_days, schema, sources
from resurs.store.assessment_queue import mark_assets
from resurs.store.catalogue import NO_ROOM, Catalogue
from resurs.store.database import Database, Scan, Spans
from resurs.store.locks import lock_assets
from resurs.store.matching import Arrival, Stored, Verdicts
from resurs.store.rejects import Rejects
from resurs.store.summary import day_starts, summarise

_NEIGHBOURS = Scan(
    schema.readings,
    "time_us",
    {
        "time_us": ("time_us", "i8"),
        "repeat": ("repeat", "i8"),
        "value": ("readings.value", "f8"),
        "source_id": ("source_id", "i8"),
        "stands": ("correction_id IS NULL", "?"),
        "void": (
            "correction_id IS NOT NULL AND source_id IN (SELECT id FROM sources WHERE retracted IS NOT NULL)",
            "?",
        ),
    },
)
_SWINGING = Quantity.PRESSURE, Quantity.TEMPERATURE  # they jump all day, so that is no reason to hurry


class Part(NamedTuple):
    readings: Readings
    refuse: Callable[[int, str], Reject]  # makes the reject for a reading that the store turns down
    rejects: Sequence[Reject]  # of input that gave no reading


class _Rows(NamedTuple):
    """Readings in the order of the table's key."""

    origin: Ints  # the place among the readings as they came
    series_id: Ints
    time_us: Ints
    value: Floats
    delivery: Ints
    stamped: Bools
    unnamed: Bools


class Writer:
    def __init__(self, database: Database, series_limit: int, rejects: Rejects, clock: Clock) -> None:
        self._database = database
        self._catalogue = Catalogue(database, series_limit)
        self._rejects = rejects
        self._clock = clock

    def add(
        self,
        source: Source,
        parts: Iterable[Part],
        *,
        unread: Sequence[Reject] = (),
        replace: bool = False,
        checkpoint: int | None = None,
        retried: Sequence[int] = (),
    ) -> Outcome:
        """Store the readings and keep the rejects, all or nothing. The parts are stored one at a time.

        `checkpoint` is where an import resumes after this. `retried` names the old rejects that this settles.
        `unread` are rejects that belong to no part.
        """
        parts = list(parts)  # all of their assets must be locked at once
        outcome, newest_us = Outcome(rejects=list(unread)), []
        # Settling an old reject may clear a sensor's fault on any asset, so a retry runs alone.
        with self._database.writing(shared=not retried) as connection:
            resolved = [self._catalogue.resolve(connection, part.readings.series) for part in parts]
            lock_assets(connection, (asset_id for ids in resolved for _, asset_id in ids))
            for part, ids in zip(parts, resolved, strict=True):
                if len(time_us := self._add_part(connection, source, part, ids, replace, outcome)):
                    newest_us.append(int(time_us.max()))
            outcome.unkept = self._rejects.keep(connection, source, outcome.rejects, instead_of=retried)
            sources.advance(connection, source, outcome, newest_us, checkpoint, self._clock())
        for part, ids in zip(parts, resolved, strict=True):
            self._catalogue.committed(part.readings.series, ids)
        if checkpoint is not None:
            source.checkpoint = checkpoint
        return outcome

    def _add_part(
        self,
        connection: Connection,
        source: Source,
        part: Part,
        ids: Sequence[tuple[int, int]],
        replace: bool,
        outcome: Outcome,
    ) -> Ints:
        """Adds to `outcome`, and gives the times of the readings that it stored."""
        readings = part.readings
        series_id, asset_id = np.array(ids, dtype=np.int64).reshape(-1, 2)[readings.index].T
        rows = _sorted(readings, series_id)
        repeat, verdicts = self._match(connection, source, rows, replace)
        swinging = {
            i: s.quantity for s, (i, _) in zip(readings.series, ids, strict=True) if s.quantity in _SWINGING
        }
        self._store(connection, source, rows, repeat, verdicts, list(swinging))
        if sensors := [i for i, quantity in swinging.items() if quantity is Quantity.PRESSURE]:
            own = (repeat >= 0) & np.isin(rows.series_id, sensors)
            pressure_days.mark(self._database, connection, rows.series_id[own], rows.time_us[own])
        new = rows.origin[repeat >= 0]
        owners = np.flatnonzero(np.bincount(asset_id[new])).tolist()
        mark_assets(connection, owners, routine=source.kind is SourceKind.MQTT)

        full = f"the store holds its limit of {self._catalogue.limit:,} series; raise limits.series"
        faults = [(row, full) for row in np.flatnonzero(series_id == NO_ROOM).tolist()]
        faults += sorted(_conflict(readings, int(rows.origin[row]), kept) for row, kept in verdicts.conflicts)
        outcome.rejects += [*part.rejects, *(part.refuse(row, reason) for row, reason in faults)]
        outcome.stored += len(new)
        outcome.repeated += verdicts.repeated
        outcome.superseded += len(verdicts.superseded)
        return readings.time_us[new]

    def _match(
        self, connection: Connection, source: Source, rows: _Rows, replace: bool
    ) -> tuple[Ints, Verdicts]:
        """The repeat number of each row, or -1 where it is not to be stored."""
        edges = day_starts(rows.series_id, rows.time_us)
        spans = Spans(rows.series_id[edges[:-1]], rows.time_us[edges[:-1]], rows.time_us[edges[1:] - 1])
        near = self._database.scan(connection, _NEIGHBOURS, spans)
        key = np.repeat(np.arange(len(edges) - 1), np.diff(edges)) * DAY_US + rows.time_us % DAY_US
        near_key = near["span"] * DAY_US + near["time_us"] % DAY_US
        same_file = (near["source_id"] == source.id) & (source.kind is not SourceKind.MQTT)
        stored = defaultdict(list)
        fields = near_key, near["repeat"], near["value"], near["stands"], ~(same_file | near["void"])
        hit = _among(near_key, key)
        for at, *old in zip(*(column[hit].tolist() for column in fields), strict=True):
            stored[at].append(Stored(*old))

        shared = np.flatnonzero(_among(key, near_key) | _among(key, key[1:][np.diff(key) == 0]))
        arrivals = defaultdict(list)
        columns = (column[shared].tolist() for column in (key, rows.delivery, rows.value, rows.stamped))
        for row, at, *arrival in zip(shared.tolist(), *columns, strict=True):
            arrivals[at].append(Arrival(row, *arrival))
        verdicts = Verdicts()
        for at, group in arrivals.items():
            verdicts.judge(group, stored[at], named=not rows.unnamed[group[0].row], replace=replace)

        repeat = np.zeros(len(key), dtype=np.int64)
        repeat[shared] = -1
        kept, numbers = np.array(verdicts.new, dtype=np.int64).reshape(-1, 2).T
        repeat[kept] = numbers
        return repeat, verdicts

    def _store(
        self,
        connection: Connection,
        source: Source,
        rows: _Rows,
        repeat: Ints,
        verdicts: Verdicts,
        swinging: list[int],
    ) -> None:
        new = _Rows._make(column[repeat >= 0] for column in rows)
        columns = {
            "series_id": new.series_id,
            "time_us": new.time_us,
            "repeat": repeat[repeat >= 0],
            "value": new.value,
            "source_id": np.full_like(new.series_id, source.id),
            "stamped": new.stamped.astype(np.int64),
        }
        summaries = summarise(new.series_id, new.time_us, new.value, new.unnamed)
        day_blocks.unseal(self._database, connection, summaries.series_id, summaries.time_us)
        self._database.insert(connection, schema.readings, columns)
        if (
            source.kind is SourceKind.MQTT
        ):  # when sensors outrun the assessments, one near an alert must not queue
            drift.hurry(self._database, connection, summaries, swinging)
        days.add(self._database, connection, summaries)
        if verdicts.superseded:
            at, numbers = np.array(verdicts.superseded).T
            keys = np.column_stack((rows.series_id[at], rows.time_us[at], numbers))
            corrections.supersede(self._database, connection, keys, source, self._clock())


def _sorted(readings: Readings, series_id: Ints) -> _Rows:
    order = np.lexsort((readings.time_us, series_id))
    order = order[series_id[order] != NO_ROOM]
    unnamed = np.array([not series.point for series in readings.series], dtype=bool)[readings.index]
    columns = series_id, readings.time_us, readings.value, readings.delivery, readings.stamped, unnamed
    return _Rows(order, *(column[order] for column in columns))


def _among(keys: Ints, ordered: Ints) -> Bools:
    """Like numpy.isin, which would hash what is sorted already."""
    return np.searchsorted(ordered, keys, "right") > np.searchsorted(ordered, keys, "left")


def _conflict(readings: Readings, row: int, kept: float) -> tuple[int, str]:
    asset, quantity, point = readings.series[readings.index[row]]
    time = iso(from_us(readings.time_us[row]))
    return row, (
        f"{asset} already has {quantity} {kept:.10g} {quantity.unit} at point {point} for {time}, "
        f"and this says {readings.value[row]:.10g}; the stored one stays unless you pass --replace"
    )
