"""Turns rows of a table into candidate readings, and says why the others give none."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.statuses import is_good
from resurs.ingest.tables.layout import Layout, ValueColumn
from resurs.ingest.tables.memory import Memory
from resurs.ingest.tables.points import KnownPoints
from resurs.ingest.tables.row_facts import RowLengths
from resurs.ingest.tables.row_labels import Labeller, with_cell_units
from resurs.ingest.validation import Candidates
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.register.assets import Register
from resurs.store.point_facts import Fact
from resurs.tables.cells import is_gap, is_summary
from resurs.tables.columns import Chunk, Column, Faults, Scan
from resurs.tables.time_columns import ColumnTimes, TimeReader
from resurs.tables.times import AmbiguousError
from resurs.tables.values import NumberReader, is_number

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
    facts: list[Fact]

    @property
    def doubt(self) -> tuple[int, AmbiguousError] | None:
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
    register: Register
    known_points: KnownPoints
    _fixed_us: dict[str, int] = field(init=False)

    def __post_init__(self) -> None:
        """ValueError if a date in a header, or that of the options, cannot be read."""
        texts = sorted({value.time for value in self.layout.values} | {self.layout.options.time})
        column = Column.of(texts := [text for text in texts if text])
        times = TimeReader(lambda: [column], self.layout.zone, self.layout.date_format).read([column])
        for error in times.faults.values():
            raise error
        self._fixed_us = dict(zip(texts, times.time_us.tolist(), strict=True))
        self._labeller = Labeller(self.layout, self.known_points)
        self._lengths = RowLengths(self.layout, self.numbers, self.register)

    def time_us(self, text: str) -> int:
        """Of one date; 0 if it cannot be read."""
        column = Column.of([text])
        return int(TimeReader(list, self.layout.zone, self.layout.date_format).read([column]).time_us[0])

    def parse(self, chunk: Chunk, only: Ints | None = None) -> Parsed:
        """`only` names for each row the one column to read."""
        broken = np.isin(chunk.lines, list(chunk.broken))
        faults: list[Fault] = [
            (row, None, ValueError(chunk.broken[chunk.lines[row]])) for row in np.flatnonzero(broken).tolist()
        ]
        layout = self.layout
        dated = {dates: self._times(chunk, dates) for dates in {value.dates for value in layout.values}}
        times = dated[layout.readings[-1].dates]
        timeless = _marked(times.faults, len(chunk))
        summary = self._summaries(chunk, timeless)
        rows, index = self._labeller.cells(chunk)
        refused = {
            statuses: self._refused(chunk, statuses) for statuses in {v.statuses for v in layout.values}
        }
        labels: list[Label] = []
        parts, valued, gaps = [], broken.copy(), np.zeros(len(chunk), dtype=np.int64)
        for value in sorted(layout.values, key=lambda value: value.optional):
            wanted = ~(broken | summary) & (True if only is None else only == value.column)
            own, small = self._labeller.labels(rows, value)
            numbers = self.numbers.read(chunk.columns[value.column], small[index])
            own, own_index = with_cell_units(own, index, numbers.units)
            read, errors = (
                numbers.values,
                dated[value.dates].faults | numbers.faults | refused[value.statuses],
            )
            if value.is_loss:
                read, unfit = self._lengths.remaining(chunk, read, own, own_index)
                own, errors = [label._replace(unit="mm") for label in own], unfit | errors
            present = wanted & ~numbers.gaps
            if value.optional:
                present &= _credible(value, read, own, own_index) & ~_marked(errors, len(chunk))
            else:
                valued |= present
                gaps += wanted & numbers.gaps
            faults += [(row, value.column, error) for row, error in errors.items() if present[row]]
            good = np.flatnonzero(present & ~_marked(errors, len(chunk)))
            time_us = (
                np.full(len(good), self._fixed_us[value.time])
                if value.time
                else dated[value.dates].time_us[good]
            )
            column = np.full(len(good), value.column)
            parts.append(_Part(own_index[good] + len(labels), time_us, read[good], good, column))
            labels += own
        astray = dict(self._astray(chunk, ~valued & ~summary, times))
        faults += [(row, None, error) for row, error in astray.items()]
        remarks = ~valued & (timeless | summary) & ~_marked(astray, len(chunk))
        if remarks.any():  # a row of an asset that was not measured is a gap
            remarks &= ~self._labeller.column(chunk, "asset").where(
                lambda name: bool(self.register.find(name))
            )
        all_ = _Part(*map(np.concatenate, zip(*parts, strict=True)))
        zeros = np.zeros(len(all_.row), dtype=np.int64)  # unlike zeros_like, it takes no memory until written
        candidates = Candidates(labels, all_.label, all_.time_us, all_.value, zeros, zeros.astype(bool))
        facts, unread = self._lengths.facts(chunk, candidates, all_.row, all_.column)
        faults += [(row, None, error) for row, error in unread.items() if only is None]
        faults.sort(key=lambda fault: fault[0])
        counts = int(gaps[~remarks].sum()), np.flatnonzero(remarks).tolist()
        return Parsed(candidates, all_.row, all_.column, faults, *counts, facts)

    def _refused(self, chunk: Chunk, statuses: Sequence[int]) -> Faults:
        """The rows whose status is not good, or whose tag has no entry."""
        options, faults = self.layout.options, {}
        for column in statuses:
            cells, header = chunk.columns[column], self.layout.headings[column].name
            good = cells.where(partial(_vouches, header, options.good_status))
            for row in np.flatnonzero(~good).tolist():
                faults[row] = ValueError(
                    f"its status is {cells[row][:40]!r}; if that is good, list it in good_status"
                )
        if "tag" in self.layout.roles:
            tags = self._labeller.column(chunk, "tag")
            for row in np.flatnonzero(~tags.where(options.tags.__contains__)).tolist():
                faults[row] = ValueError(f"the tag {tags[row][:60]!r} has no entry in the mapping's tags")
        return faults

    def _times(self, chunk: Chunk, dates: Sequence[int]) -> ColumnTimes:
        fixed_us = self._fixed_us.get(self.layout.options.time)
        if not dates:
            return ColumnTimes(np.full(len(chunk), fixed_us or 0), {})
        columns = [chunk.columns[column] for column in dates]
        times = self.times.read(columns)
        if fixed_us is not None and list(dates) == self.layout.time_columns:
            for row in [row for row in times.faults if not any(column[row] for column in columns)]:
                times.time_us[row] = fixed_us
                del times.faults[row]
        return times

    def _summaries(self, chunk: Chunk, timeless: Bools) -> Bools:
        """Rows such as "Average", and comments. A row that has a time of its own is neither."""
        undated = timeless if self.layout.has_own_times else np.ones(len(chunk), dtype=bool)
        found = np.zeros(len(chunk), dtype=bool)
        if undated.any():
            found |= chunk.columns[0].where(lambda text: text.startswith("# ") and not text[2].isdigit(), "#")
            for column in {0, *self.layout.labelling, *self.layout.time_columns}:
                found |= chunk.columns[column].where(is_summary, r"^\D+$")
        return found & undated

    def _astray(self, chunk: Chunk, empty: Bools, times: ColumnTimes) -> Iterator[tuple[int, ValueError]]:
        """The rows that have no value in its place, but seem to have one elsewhere."""
        if not empty.any():
            return
        shifted = self._labeller.column(chunk, "unit").where(is_number, r"\d")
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


def _vouches(header: str, good: Sequence[str], status: str) -> bool:
    return is_gap(status) or is_good(header, status, good)


def _credible(value: ValueColumn, read: Floats, labels: Sequence[Label], index: Ints) -> Bools:
    """A logger writes -9999 where its thermometer fails, and the wall beside it is none the worse."""
    quantity = find_quantity(value.quantity)
    assert quantity
    known = [label.unit or quantity.unit for label in labels]
    units = [quantity.dimension.unit(u) if quantity.dimension.knows(u) else (np.nan, 0.0) for u in known]
    size, offset = np.array(units).reshape(-1, 2)[index].T
    least, most = quantity.credible
    return np.logical_and(read * size + offset >= least, read * size + offset <= most)


def row_reader(
    context: dict[str, Any], layout: Layout, memory: Memory, numbers: Scan, times: Scan
) -> RowReader:
    return RowReader(
        context["table"],
        layout,
        NumberReader(numbers, layout.options.decimal, context["plain_points"]),
        TimeReader(times, layout.zone, layout.date_format),
        context,
        memory.register,
        memory.points,
    )
