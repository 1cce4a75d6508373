"""Cells in bulk. A column keeps each distinct text once, so that each is parsed once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resurs.methods.arrays import Bools, Ints
from resurs.tables.cells import clean

# pyarrow's own conversions to and from Python and NumPy import pandas where it is installed, which takes
# longer than reading a million rows. These two go through buffers instead.


def to_arrow(texts: Iterable[str]) -> pa.StringArray:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(encoded), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))


def to_numpy(array: pa.Array) -> Any:
    """Numbers or booleans without nulls, as an array that may be written to."""
    if array.type == pa.bool_():
        return to_numpy(array.cast(pa.uint8())).view(bool)
    return np.from_dlpack(array).copy()


def matching(texts: pa.StringArray, pattern: str) -> Bools:
    return to_numpy(pc.match_substring_regex(texts, pattern))


@dataclass(frozen=True)
class Column:
    """Row `i` holds `texts[codes[i]]`."""

    raw: pa.StringArray  # the distinct cells, before `clean`
    codes: Ints

    @classmethod
    def of(cls, cells: Iterable[str]) -> Self:
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int64)
        return cls(to_arrow(seen), codes)

    @classmethod
    def constant(cls, text: str, rows: int) -> Self:
        return cls(to_arrow([text]), np.zeros(rows, dtype=np.int64))

    @cached_property
    def texts(self) -> list[str]:
        return [clean(cell) for cell in self.raw.to_pylist()]

    def text(self, code: int) -> str:
        return clean(self.raw[int(code)].as_py())

    def __getitem__(self, row: int) -> str:
        return self.text(self.codes[row])

    @cached_property
    def used(self) -> Bools:
        """For each of the texts, whether a row holds it."""
        used = np.zeros(len(self.raw), dtype=bool)
        used[self.codes if len(self.raw) > 1 else self.codes[:1]] = True
        return used

    def where(self, test: Callable[[str], bool], among: str = "") -> Bools:
        """The rows whose text passes a test. Only cells that match the pattern `among` are tested."""
        passed = self.passing(test, among)
        return passed[self.codes] if passed.any() else np.zeros(len(self.codes), dtype=bool)

    def passing(self, test: Callable[[str], bool], among: str = "") -> Bools:
        """Likewise for each of the texts."""
        passed = self.used.copy()
        if among:
            passed &= matching(self.raw, among)
        for code in np.flatnonzero(passed).tolist():
            passed[code] = test(self.text(code))
        return passed

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(self.raw, self.codes[rows])

    def part(self, rows: slice) -> Self:
        """Some rows, with only the texts that they use."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        indices = pa.Array.from_buffers(pa.int64(), len(used), [None, pa.py_buffer(used.astype(np.int64))])
        return type(self)(self.raw.take(indices), codes)


Scan = Callable[[], Iterable[Column]]  # every cell of the columns in question, from the top
Faults = dict[int, ValueError]  # by row


def by_row(errors: dict[int, ValueError], codes: Ints) -> Faults:
    """From the faults of a column's distinct cells."""
    rows = np.flatnonzero(np.isin(codes, list(errors))) if errors else codes[:0]
    return {row: errors[code] for row, code in zip(rows.tolist(), codes[rows].tolist(), strict=True)}


def combinations(columns: Sequence[Column]) -> tuple[list[tuple[str, ...]], Ints]:
    """The distinct rows of some columns, and each row's index into them."""
    index, count = numbered(columns)
    example = np.zeros(count if len(index) else 0, dtype=np.int64)
    example[index] = np.arange(len(index))
    texts = ([column.texts[code] for code in column.codes[example].tolist()] for column in columns)
    return list(zip(*texts, strict=True)), index


def numbered(columns: Sequence[Column]) -> tuple[Ints, int]:
    """A number for each row, equal where the rows are, and how many numbers there are."""
    index, count = np.zeros(len(columns[0].codes), dtype=np.int64), 1
    for column in columns:
        if len(column.raw) > 1 and len(index):
            index, count = _renumber(index * len(column.raw) + column.codes, count * len(column.raw))
    return index, count


def _renumber(keys: Ints, bound: int) -> tuple[Ints, int]:
    """Keys below `bound`, numbered without holes."""
    if bound > 8 * len(keys):  # too sparse for counting to beat sorting
        distinct, index = np.unique(keys, return_inverse=True)
        return index, len(distinct)
    rank = np.cumsum(np.bincount(keys, minlength=bound) > 0)
    return rank[keys] - 1, int(rank[-1])


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows of a table."""

    lines: Ints  # the file's own line numbers
    columns: Sequence[Column]
    progress: float = 1.0  # the share of the table that has been read
    broken: Mapping[int, str] = field(default_factory=dict)  # lines whose cells cannot be trusted, and why

    @classmethod
    def of(cls, lines: Iterable[int], rows: Sequence[Sequence[str]], progress: float = 1.0) -> Self:
        columns = [Column.of(cells) for cells in zip(*rows, strict=True)]
        return cls(np.fromiter(lines, dtype=np.int64), columns, progress)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's line and cells."""
        cells = ([column.texts[code] for code in column.codes.tolist()] for column in self.columns)
        return zip(self.lines.tolist(), map(list, zip(*cells, strict=True)), strict=True)

    def take(self, rows: Ints | Bools) -> Self:
        columns = [column.take(rows) for column in self.columns]
        return type(self)(self.lines[rows], columns, self.progress, self.broken)

    def parts(self, columns: Sequence[int], most: int) -> Iterator[Self]:
        """The chunk, cut up if these columns have more than `most` distinct rows."""
        if not columns or numbered([self.columns[column] for column in columns])[1] <= most:
            yield self
            return
        for rows in (slice(start, start + most) for start in range(0, len(self), most)):
            cells = [column.part(rows) for column in self.columns]
            yield type(self)(self.lines[rows], cells, self.progress, self.broken)
