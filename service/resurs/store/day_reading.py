"""Reads the daily summaries in spans of time, from `days`, from sealed blocks and from raw readings."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from resurs.clock import DAY_US
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments
from resurs.store import day_blocks, days, schema
from resurs.store.database import Database, Scan, Spans
from resurs.store.thinning import BLOCK_DAYS, DENSE_DAYS, RECENT_BLOCKS, lower_than_all_later, thin

FIELDS = {"time_us": "i8", "median": "f8", "low": "f8", "high": "f8", "count": "i8"}

# Any double from 1 to 2048, times this, is exactly a whole number that fits in 64 bits.
_STEPS = 2**52
_BLOCK_US = BLOCK_DAYS * DAY_US
_SAMPLES = Scan(
    schema.days, "day", {"day": ("day", "i8"), "samples": ("samples", "O")}, "samples IS NOT NULL"
)
_LAST_DAY = Scan(schema.days, "day", {"day": ("day", "i8")}, tail=1)

Rows = NDArray[np.void]  # with the number of each one's span as `span`


class Days(NamedTuple):
    rows: Rows  # by span, oldest first
    samples: dict[int, Floats]  # by row


def day_key(span: Ints, day: Ints) -> Ints:
    return (span << 32) + day


class DayReader(NamedTuple):
    """The same days come back whether or not their blocks are sealed. All spans end at `as_of_us`."""

    database: Database
    connection: Connection
    spans: Spans
    as_of_us: int
    exact: bool
    unnamed: Bools  # by span
    thinned: Bools  # by span: its old blocks are to be thinned
    confirmed: Collection[tuple[int, int]]  # spans and days, whose blocks stay whole

    def read(self) -> Days:
        blocks = day_blocks.find(self.database, self.connection, _in_days(self.spans))
        packed = self._surely_thinned(blocks)
        rows, samples = self._from_table(blocks[packed | blocks["bare"]])
        if not (len(blocks) or self._may_thin(rows)):
            return Days(rows, samples)
        whole = np.concatenate((rows, self._from_readings(blocks[~packed & blocks["bare"]], rows.dtype)))
        kept, spare = _unpacked(blocks[packed], rows.dtype)
        merged, spare = np.concatenate((whole, kept)), np.concatenate((np.zeros(len(whole), bool), spare))
        order = np.argsort(day_key(merged["span"], merged["time_us"] // DAY_US), kind="stable")
        order = order[self._thin(merged[order], order >= len(whole), spare[order])]
        moved = np.flatnonzero(np.isin(order, list(samples))).tolist()
        return Days(merged[order], {row: samples[int(order[row])] for row in moved})

    def _may_thin(self, rows: Rows) -> bool:
        lengths = np.bincount(rows["span"], minlength=len(self.thinned))
        return bool((self.thinned & (lengths > 2 * DENSE_DAYS)).any())

    def _eligible(self, span: Ints, block: Ints, dense: Bools, newest: Ints) -> Bools:
        """Of blocks in order. A span's first dense one stays whole: it shows when the sensor was fitted."""
        dense = dense & (block * _BLOCK_US >= self.spans.first[span])
        later = dense.copy()
        later[np.flatnonzero(dense)[Segments.of_runs(span[dense]).first_row]] = False
        marked_span, marked_day = np.array(list(self.confirmed), dtype=np.int64).reshape(-1, 2).T
        marked = np.isin(day_key(span, block), day_key(marked_span, marked_day // BLOCK_DAYS))
        return later & self.thinned[span] & ~marked & (block <= newest - RECENT_BLOCKS)

    def _surely_thinned(self, blocks: Rows) -> Bools:
        """By sealed block: its kept days will do. One that is missed here is thinned after it is read."""
        owners, owner = np.unique(blocks["span"], return_inverse=True)
        ids, first, last = (column[owners] for column in _in_days(self.spans))
        found = self.database.scan(self.connection, _LAST_DAY, Spans(ids, first, last - 1))
        newest = first.copy()
        newest[found["span"]] = found["day"]
        dense = np.ones(len(blocks), dtype=bool)
        return self._eligible(blocks["span"], blocks["day"] // BLOCK_DAYS, dense, newest[owner] // BLOCK_DAYS)

    def _thin(self, rows: Rows, packed: Bools, spare: Bools) -> Bools:
        """By row: whether it stays. Those that were `packed` are thinned already."""
        span, block = rows["span"], rows["time_us"] // _BLOCK_US
        blocks, series = Segments.of_runs(span, block), Segments.of_runs(span)
        first = blocks.first_row
        newest = block[series.last_row][series.owner[first]]
        dense = (blocks.lengths >= DENSE_DAYS) | packed[first]
        chosen = self._eligible(span[first], block[first], dense, newest) & ~packed[first]
        some, row = blocks.take(np.flatnonzero(chosen))
        kept = np.ones(len(rows), dtype=bool)
        kept[row], spare[row] = thin(rows[row], some)

        some, row = series.take(np.flatnonzero(series.any(spare)))
        kept[row] &= ~spare[row] | lower_than_all_later(np.where(kept[row], rows["low"][row], np.inf), some)
        return kept

    def _from_readings(self, blocks: Rows, kind: np.dtype) -> Rows:
        span, start_us = blocks["span"], blocks["day"] * DAY_US
        first = np.maximum(start_us, self.spans.first[span])
        parts = Spans(self.spans.series_id[span], first, np.minimum(start_us + _BLOCK_US - 1, self.as_of_us))
        fresh = days.recompute(self.database, self.connection, parts, self.unnamed[span])
        rows = np.zeros(len(fresh.day), kind)
        rows["span"] = span[fresh.series_id]
        for name in FIELDS:
            rows[name] = getattr(fresh, name)
        return rows

    def _from_table(self, skipped: Rows) -> Days:
        """But for the `skipped` blocks. A day that is cut or not settled is summarised anew."""
        database, connection, spans, as_of_us = self.database, self.connection, self.spans, self.as_of_us
        in_days = _in_days(spans)
        owner, gaps = _between(in_days, skipped)
        rows = self._scan(gaps)
        rows["span"] = owner[rows["span"]]
        span, midnight = rows["span"], rows["time_us"] // DAY_US * DAY_US

        blobs = np.full(len(rows), None, dtype=object)
        found = database.scan(connection, _SAMPLES, Spans(*(column[self.unnamed] for column in in_days)))
        if len(found):
            wanted = day_key(np.flatnonzero(self.unnamed)[found["span"]], found["day"])
            blobs[np.searchsorted(day_key(span, midnight // DAY_US), wanted)] = found["samples"]

        redo = np.flatnonzero(rows["unfit"] | (midnight < spans.first[span]))
        first = np.maximum(midnight[redo], spans.first[span[redo]])
        parts = Spans(spans.series_id[span[redo]], first, np.minimum(midnight[redo] + DAY_US - 1, as_of_us))
        fresh = days.recompute(database, connection, parts, self.unnamed[span[redo]])
        rows["count"][redo] = 0
        for name in FIELDS:
            rows[name][redo[fresh.series_id]] = getattr(fresh, name)
        blobs[redo[fresh.series_id]] = fresh.samples

        if len(redo):
            kept = rows["count"] > 0
            rows, blobs = rows[kept], blobs[kept]
        return Days(rows, {row: np.frombuffer(blobs[row], "<f8") for row in np.flatnonzero(blobs).tolist()})

    def _scan(self, in_days: Spans) -> Rows:
        """Each field costs the driver time, so a day with one reading comes as two whole numbers."""
        unfit = f"(last_us > {self.as_of_us}{' OR pending > 0' * self.exact})"
        is_single = f"(count = 1 AND NOT {unfit} AND median >= 1 AND median < 2048)"
        fields = {name: (name, kind) for name, kind in FIELDS.items()} | {"unfit": (unfit, "?")}
        reading = {"time_us": fields["time_us"], "steps": (f"CAST(median * {_STEPS} AS BIGINT)", "i8")}
        singles = self.database.scan(self.connection, Scan(schema.days, "day", reading, is_single), in_days)
        others = self.database.scan(
            self.connection, Scan(schema.days, "day", fields, f"NOT {is_single}"), in_days
        )

        rows = np.zeros(len(singles), others.dtype)
        rows["span"], rows["time_us"], rows["count"] = singles["span"], singles["time_us"], 1
        rows["median"] = rows["low"] = rows["high"] = singles["steps"] / _STEPS
        keys, other_keys = (day_key(some["span"], some["time_us"] // DAY_US) for some in (rows, others))
        return np.insert(rows, np.searchsorted(keys, other_keys), others)


def _in_days(spans: Spans) -> Spans:
    return Spans(spans.series_id, spans.first // DAY_US, spans.last // DAY_US)


def _between(in_days: Spans, blocks: Rows) -> tuple[Ints, Spans]:
    """What is left of the spans around the blocks, in order, and the span that each part is of."""
    if not len(blocks):
        return np.arange(len(in_days.first)), in_days
    owner = np.concatenate((np.arange(len(in_days.first)), blocks["span"]))
    first = np.concatenate((in_days.first, blocks["day"] + BLOCK_DAYS))
    last = np.concatenate((in_days.last, blocks["day"] - 1))
    first, last, owner = first[np.lexsort((first, owner))], last[np.lexsort((last, owner))], np.sort(owner)
    left = first <= last
    return owner[left], Spans(in_days.series_id[owner[left]], first[left], last[left])


def _unpacked(blocks: Rows, kind: np.dtype) -> tuple[Rows, Bools]:
    """The blocks' kept days, and which of them are spare."""
    kept = np.frombuffer(b"".join(blocks["kept"]), day_blocks.KEPT_DAY)
    rows = np.zeros(len(kept), kind)
    rows["span"] = blocks["span"].repeat([len(blob) // kept.itemsize for blob in blocks["kept"]])
    for name in FIELDS:
        rows[name] = kept[name]
    return rows, kept["spare"]
