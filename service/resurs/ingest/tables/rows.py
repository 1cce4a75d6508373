"""Turns rows of a table into candidate readings, and says why the others give none."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.tables.layout import LABEL_ROLES, Layout, ValueColumn, suits
from resurs.ingest.validation import Candidates
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.records import Quantity
from resurs.register.units import LENGTH_MM
from resurs.tables.cells import is_gap, is_summary
from resurs.tables.columns import Chunk, Column, combinations
from resurs.tables.time_columns import ColumnTimes, TimeReader
from resurs.tables.times import AmbiguousError
from resurs.tables.values import NumberReader, is_number

_REMEMBERED_LABELS = 200_000
_OTHER_SEPARATORS = re.compile(r"(?:[;,\t|][^;,\t|]{0,40}){2,}[;,\t|]\d")
_ASTRAY = "the row has a number, but not in the column of values; a cell is missing or extra"

Fault = tuple[int, int | None, ValueError]  # a row, the column unless it is the whole row, and the cause


@dataclass
class Parsed:
    """What one chunk gave."""

    candidates: Candidates
    row: Ints  # by candidate: its row in the chunk
    column: Ints  # by candidate
    faults: list[Fault]
    gaps: int
    remarks: list[int]  # rows of notes and totals

    @property
    def doubt(self) -> tuple[int, ValueError] | None:
        """The first ambiguous cell, if such cells are the file's habit rather than strays."""
        doubts = [(row, error) for row, _, error in self.faults if isinstance(error, AmbiguousError)]
        return doubts[0] if 5 * len(doubts) > len(self.row) else None


class _Part(NamedTuple):
    label: Ints
    time_us: Ints
    value: Floats
    row: Ints
    column: Ints


@dataclass
class RowReader:
    name: str  # of the table
    layout: Layout
    numbers: NumberReader
    times: TimeReader
    context: dict[str, Any]  # what a reject needs, beside its place, to be read again
    _fixed_us: dict[str, int] = field(init=False)
    _known: dict[ValueColumn, dict[tuple[str, ...], Label]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        """ValueError if a date in a header, or that of the options, cannot be read."""
        texts = sorted({value.time for value in self.layout.values} | {self.layout.options.time})
        column = Column.of(texts := [text for text in texts if text])
        times = TimeReader(lambda: [column], self.layout.zone, self.layout.date_format).read([column])
        for error in times.faults.values():
            raise error
        self._fixed_us = dict(zip(texts, times.time_us.tolist(), strict=True))

    def parse(self, chunk: Chunk, only: Ints | None = None) -> Parsed:
        """`only` names for each row the one column to read."""
        broken = np.isin(chunk.lines, list(chunk.broken))
        faults: list[Fault] = [
            (row, None, ValueError(chunk.broken[chunk.lines[row]])) for row in np.flatnonzero(broken).tolist()
        ]
        times = self._times(chunk)
        timeless = _marked(times.faults, len(chunk))
        summary = self._summaries(chunk, timeless)
        rows, index = combinations([self._cells(chunk, role) for role in LABEL_ROLES])
        labels: list[Label] = []
        parts, valued, gaps = [], broken.copy(), np.zeros(len(chunk), dtype=np.int64)
        for value in self.layout.values:
            wanted = ~(broken | summary) & (True if only is None else only == value.column)
            own, small = self._labels(rows, value)
            numbers = self.numbers.read(chunk.columns[value.column], small[index])
            own, own_index = _with_cell_units(own, index, numbers.units)
            errors = numbers.faults if value.time else times.faults | numbers.faults
            present = wanted & ~numbers.gaps
            faults += [(row, value.column, error) for row, error in errors.items() if present[row]]
            good = np.flatnonzero(present & ~_marked(errors, len(chunk)))
            time_us = np.full(len(good), self._fixed_us[value.time]) if value.time else times.time_us[good]
            column = np.full(len(good), value.column)
            parts.append(_Part(own_index[good] + len(labels), time_us, numbers.values[good], good, column))
            labels += own
            valued |= present
            gaps += wanted & numbers.gaps
        astray = dict(self._astray(chunk, ~valued & ~summary, times))
        faults += [(row, None, error) for row, error in astray.items()]
        remarks = ~valued & (timeless | summary) & ~_marked(astray, len(chunk))
        all_ = _Part(*map(np.concatenate, zip(*parts, strict=True)))
        zeros = np.zeros(len(all_.row), dtype=np.int64)  # unlike zeros_like, it takes no memory until written
        candidates = Candidates(labels, all_.label, all_.time_us, all_.value, zeros, zeros.astype(bool))
        faults.sort(key=lambda fault: fault[0])
        gap_count = int(gaps[~remarks].sum())
        return Parsed(candidates, all_.row, all_.column, faults, gap_count, np.flatnonzero(remarks).tolist())

    def _cells(self, chunk: Chunk, role: str) -> Column:
        column = self.layout.roles.get(role)
        return Column.constant("", len(chunk)) if column is None else chunk.columns[column]

    def _labels(self, rows: list[tuple[str, ...]], value: ValueColumn) -> tuple[list[Label], Bools]:
        """Each label, and whether its readings are small. The chunks of a file mostly repeat them."""
        known = self._known.setdefault(value, {})
        if len(known) * len(self.layout.values) > _REMEMBERED_LABELS:
            known.clear()
        labels = [known.get(cells) or known.setdefault(cells, self._label(cells, value)) for cells in rows]
        return labels, np.array([_is_small(label.quantity, label.unit) for label in labels], dtype=bool)

    def _label(self, cells: tuple[str, ...], value: ValueColumn) -> Label:
        """A row's cell comes first, then the header, then the option."""
        options = self.layout.options
        asset, quantity, point, unit = cells
        quantity = value.quantity or quantity or options.quantity
        point = "" if point and is_gap(point) else point
        point = f"{point}/{value.point}" if point and value.point else point or value.point or options.point
        if not unit or is_gap(unit) or (value.quantity and not suits(unit, quantity)):
            unit = value.unit or (options.unit if suits(options.unit, find_quantity(quantity)) else "")
        return Label(asset if asset.strip("-–—") else options.asset, quantity, point, unit)

    def _times(self, chunk: Chunk) -> ColumnTimes:
        fixed_us = self._fixed_us.get(self.layout.options.time)
        if not {"date", "time"} & self.layout.roles.keys():
            return ColumnTimes(np.full(len(chunk), fixed_us or 0), {})
        columns = [chunk.columns[column] for column in self.layout.time_columns]
        times = self.times.read(columns)
        if fixed_us is not None:
            for row in [row for row in times.faults if not any(column[row] for column in columns)]:
                times.time_us[row] = fixed_us
                del times.faults[row]
        return times

    def _summaries(self, chunk: Chunk, timeless: Bools) -> Bools:
        """Rows such as "Average", and comments. A row that has a time of its own is neither."""
        undated = timeless if self.layout.time_columns else np.ones(len(chunk), dtype=bool)
        found = np.zeros(len(chunk), dtype=bool)
        if undated.any():
            found |= chunk.columns[0].where(lambda text: text.startswith("# ") and not text[2].isdigit(), "#")
            for column in {0, *self.layout.roles.values()}:
                found |= chunk.columns[column].where(is_summary, r"^\D+$")
        return found & undated

    def _astray(self, chunk: Chunk, empty: Bools, times: ColumnTimes) -> Iterator[tuple[int, ValueError]]:
        """The rows that have no value in its place, but seem to have one elsewhere."""
        if not empty.any():
            return
        shifted = self._cells(chunk, "unit").where(is_number, r"\d")
        for column in self.layout.time_columns:
            numeric = chunk.columns[column].where(is_number, r"^[^:]*\d$")
            shifted |= numeric & _marked(times.faults, len(chunk))
        for row in np.flatnonzero(empty & shifted).tolist():
            yield row, ValueError(_ASTRAY)
        unsplit = chunk.columns[0].where(
            lambda text: bool(_OTHER_SEPARATORS.search(text[:1000])), r"[;,\t|]\d"
        )
        for row in np.flatnonzero(empty & unsplit).tolist():
            yield row, ValueError("the row is all in one cell; give it the header's separator")


def _marked(rows: dict[int, ValueError], count: int) -> Bools:
    marked = np.zeros(count, dtype=bool)
    marked[list(rows)] = True
    return marked


@lru_cache(maxsize=1024)
def _is_small(quantity: str, unit: str) -> bool:
    """Whether a reading cannot run to thousands, so that 9,650 is 9.65."""
    fine = LENGTH_MM.knows(unit) and LENGTH_MM.size(unit) < 1
    return not fine and find_quantity(quantity) is not Quantity.CYCLES


def _with_cell_units(labels: list[Label], index: Ints, units: Column) -> tuple[list[Label], Ints]:
    """A cell such as "9.6 mm" has the last word on its unit."""
    if len(units.raw) == 1:
        return labels, index
    keys, index = np.unique(index * len(units.raw) + units.codes, return_inverse=True)
    pairs = (divmod(key, len(units.raw)) for key in keys.tolist())
    return [labels[i]._replace(unit=units.texts[code] or labels[i].unit) for i, code in pairs], index
