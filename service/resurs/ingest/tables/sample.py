"""What the cells of some rows show about their columns, whatever the headers say."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.tables.cells import is_gap, is_summary
from resurs.tables.columns import Chunk, Column, matching, numbered, to_numpy

# Generous on purpose: "<3", "6.1 mm", "6.1*" and "6.1/6.3" all hold a number that could be a reading.
_NUMBER = (
    r"^[\s\x{a0}<>≤≥~≈='\"(]*(?P<number>-?(?:\d*[.,]\d+|\d+)(?:[eE][-+]?\d{1,3})?)"
    r"(?:\D{0,12}|[ /;-]+\d*[.,]\d+\D*)$"
)
# "2 m from the pump", a 4" elbow, "5 MHz" and the gauge "38DL" hold none.
_PHRASE = (
    r"^\s*\d+[^\d\s.,]*(?:\s+[^\d\s]+){2}|^\s*\d+(?:\"|in)\s+\S|\d ?(?:[kM]Hz|dB|[кМ]Гц|дБ)|^\d\d+[A-LN-Z]"
)


@dataclass
class Sample:
    chunk: Chunk
    _numbers: dict[int, Floats] = field(default_factory=dict)
    _no_gaps: dict[int, Bools] = field(default_factory=dict)

    @classmethod
    def of(cls, chunk: Chunk) -> "Sample":
        """Without the rows that are broken, and those of totals."""
        left_out = np.isin(chunk.lines, list(chunk.broken)) | totals(chunk)
        return cls(chunk.take(~left_out) if left_out.any() else chunk)

    def _written(self, column: int) -> Bools:
        """For each distinct cell, whether these rows have it and it is no gap."""
        if column not in self._no_gaps:
            cells = self.chunk.columns[column]
            self._no_gaps[column] = cells.used & ~cells.passing(is_gap, r"^\D*$")
        return self._no_gaps[column]

    def filled(self, column: int) -> Bools:
        return self._written(column)[self.chunk.columns[column].codes]

    def has_cells(self, column: int) -> bool:
        return bool(self._written(column).any())

    def texts(self, column: int) -> list[str]:
        """The distinct cells, without gaps."""
        cells = self.chunk.columns[column]
        return [cells.texts[code] for code in np.flatnonzero(self._written(column)).tolist()]

    def _number_of(self, column: int) -> Floats:
        """For each distinct cell, NaN unless it has one."""
        if column not in self._numbers:
            raw = self.chunk.columns[column].raw
            found = pc.extract_regex(raw, _NUMBER)
            texts = pc.replace_substring(found.drop_null().field("number"), ",", ".")
            values = np.full(len(raw), np.nan)
            values[to_numpy(found.is_valid())] = to_numpy(texts.cast(pa.float64()))
            values[matching(raw, _PHRASE)] = np.nan
            self._numbers[column] = values
        return self._numbers[column]

    def numbers(self, column: int) -> Floats:
        """For each row, NaN unless it has one."""
        return self._number_of(column)[self.chunk.columns[column].codes]

    def present(self, column: int) -> Floats:
        """The number of each distinct cell that has one."""
        numbers = self._number_of(column)[self.chunk.columns[column].used]
        return numbers[np.isfinite(numbers)]

    def is_whole(self, column: int) -> bool:
        return bool(np.all(self.present(column) % 1 == 0))

    def counts(self, column: int, up_to: int) -> bool:
        """Whether the column's numbers count from 0 or 1 without a hole, at least up to this one."""
        numbers = np.unique(self.present(column))
        return (
            numbers.max(initial=-1) >= up_to and numbers[0] in (0, 1) and bool(np.all(np.diff(numbers) == 1))
        )

    def valued(self, values: Sequence[int]) -> Bools:
        """The rows that have a number in any of these columns."""
        rows = np.zeros(len(self.chunk), dtype=bool)
        for column in values:
            rows |= np.isfinite(self.numbers(column))
        return rows

    def told_apart(self, keys: Sequence[Column], other: Column, rows: Bools, values: Sequence[int]) -> Ints:
        """Two of `rows` that agree in `keys`, but differ in `other` and in their values; else none."""
        chosen = np.flatnonzero(rows)
        if len(chosen) < 2 or len(other.raw) < 2:
            return chosen[:0]
        key, count = numbered([Column.constant("", len(chosen)), *(cells.take(chosen) for cells in keys)])
        if count == len(chosen):
            return chosen[:0]
        first = chosen[np.unique(key, return_index=True)[1]][key]
        reading = numbered([self.chunk.columns[column] for column in values])[0]
        differs = other.codes[chosen] != other.codes[first]
        differs &= np.isin(key, key[reading[chosen] != reading[first]])
        return np.array([first[differs][0], chosen[differs][0]]) if differs.any() else chosen[:0]


def totals(chunk: Chunk) -> Bools:
    """The rows that begin with a word such as "Average"."""
    return chunk.columns[0].where(is_summary, r"^\D+$")


def days(times: Column) -> Column:
    """The cells without their time of day."""
    distinct = pc.replace_substring_regex(times.raw, r"(^|[T\s,_]+)\d\d?:\d\d.*", "").dictionary_encode()
    return Column(distinct.dictionary, to_numpy(distinct.indices).astype(np.int64)[times.codes])


def filled_down(cells: Column, filled: Bools) -> Column:
    """Each empty cell takes the text of the nearest one above it."""
    above = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
    return Column(cells.raw, cells.codes[above])
