"""Opens a user's file as tables: a header, and chunks of text cells with their line numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from resurs.errors import ResursError, suggestion
from resurs.methods.arrays import Bools
from resurs.tables.cells import is_gap
from resurs.tables.columns import Chunk, Column, Scan, matching
from resurs.tables.csv_repair import has_side_note, too_many_cells
from resurs.tables.delimited import text_sheets
from resurs.tables.headers import (
    HEAD_ROWS,
    Header,
    Heading,
    Vocabulary,
    date_format_of,
    find_header,
    is_plain_number,
    key,
)
from resurs.tables.time_columns import TimeReader
from resurs.tables.values import NumberReader, is_number

CHUNK_ROWS = 350_000

_CHUNK_CELLS = 3_000_000
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMERAL = r"^\s*[0-9]"


class SheetRows(Protocol):
    """Rows of text, from a text file or from one sheet of a workbook."""

    @property
    def title(self) -> str: ...
    @property
    def hidden(self) -> bool: ...
    @property
    def form(self) -> str: ...
    @property
    def plain_points(self) -> bool: ...
    @property
    def head(self) -> list[list[str]]: ...
    def chunks(self, skip: int, width: int, most_rows: int) -> Iterator[Chunk]: ...


class Sizes(NamedTuple):
    file_bytes: int = 10_000_000_000
    workbook_bytes: int = 500_000_000


@dataclass(frozen=True)
class Table:
    name: str  # "survey.csv", or "survey.xlsx, sheet May"
    sheet: SheetRows
    header: Header
    words: Vocabulary
    # Where a sheet has several tables: the lines of this one with its title, and its columns.
    first_line: int = 1
    end_line: int | None = None
    left: int = 0
    right: int | None = None

    @cached_property
    def head(self) -> list[list[str]]:
        """The sheet's first rows, up to the end of this table and within its columns."""
        return [row[self.left : self.right] for row in self.sheet.head[: self.end_line and self.end_line - 1]]

    @property
    def headings(self) -> Sequence[Heading]:
        return self.header.headings

    @property
    def title(self) -> list[list[str]]:
        """The rows above the header."""
        return self.head[self.first_line - 1 : self.header.line - 1]

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows under the header."""
        width = len(self.headings)
        rows = self.head[self.header.last_line :]
        return [row[:width] + [""] * (width - len(row)) for row in rows if any(row)]

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def roles(self) -> dict[str, int]:
        """The column of each role that the table has; ResursError if two columns claim one."""
        found = self.words.columns(self.headings)
        for role, columns in found.items():
            if len(columns) > 1:
                names = " and ".join(repr(self.headings[column].text) for column in columns)
                raise ResursError(f"{self.place(self.header.line)}: both {names} give the {role}; keep one")
        return {role: columns[0] for role, columns in found.items()}

    def chunks(self, most_rows: int = CHUNK_ROWS) -> Iterator[Chunk]:
        """The rows under the header, without empty ones and repeats of the header. Each call starts anew."""
        width = len(self.headings)
        rows = self.sheet.head[self.header.last_line : len(self.head)]
        usual = Counter(len(row) for row in rows if any(row))
        beside = len(self.sheet.head[self.header.line - 1]) if self.right else 0
        cells = max([self.left + width, beside, *dict(usual.most_common(1))])
        for chunk in self.sheet.chunks(self.header.last_line, cells, min(most_rows, _CHUNK_CELLS // cells)):
            if self.end_line and not len(chunk := chunk.take(chunk.lines < self.end_line)):
                return
            chunk = _trimmed(replace(chunk, columns=chunk.columns[self.left : self.right]), width)
            kept = _filled(chunk.columns) | np.isin(chunk.lines, list(chunk.broken))
            kept &= ~self._headers_again(chunk)
            if kept.any():
                yield chunk if kept.all() else chunk.take(kept)

    def numbers(self, columns: Sequence[int], decimal: str | None = None) -> NumberReader:
        """A reader for these columns, which share one way of writing numbers."""
        return NumberReader(self.scan(columns), decimal, self.sheet.plain_points)

    def times(self, columns: Sequence[int], zone: tzinfo = UTC, date_format: str = "") -> TimeReader:
        """A reader for these columns, which share one order of day and month."""
        date_format = date_format_of((self.headings[column] for column in columns), date_format)
        return TimeReader(self.scan(columns), zone, date_format)

    def scan(self, columns: Sequence[int]) -> Scan:
        return lambda: (chunk.columns[column] for chunk in self.chunks() for column in columns)

    def _headers_again(self, chunk: Chunk) -> Bools:
        """The rows that repeat the header or its units. Another header would change what the cells mean."""
        plain = [i for i in self.header.known if self.words.role(self.headings[i]) not in self.words.wordy]
        known = [chunk.columns[column] for column in plain[:8] or self.header.known[:1]]
        wordy = np.flatnonzero(~np.any([matching(c.raw, _NUMERAL)[c.codes] for c in known], axis=0))
        hits = np.sum([column.take(wordy).where(self.words.knows) for column in known], axis=0)
        block = [_keys(row) for row in self.head[self.header.line - 1 : self.header.last_line]]
        again = np.zeros(len(chunk), dtype=bool)
        for row in wordy[hits >= min(2, len(known))].tolist():
            found = [_keys(chunk.row(i)) for i in range(row, min(row + len(block), len(chunk)))]
            if found == block[: len(found)]:
                again[row : row + len(block)] = True
            elif found[0] == block[0] and any(map(is_number, chunk.row(row + 1))):
                again[row] = True
            elif found[0] == block[0] or self._heads_a_table(chunk, row):
                raise ResursError(
                    f"{self.place(chunk.lines[row])}: another header begins here, unlike that of line "
                    f"{self.header.line}. Give each table a file or a sheet of its own."
                )
        return again

    def _heads_a_table(self, chunk: Chunk, row: int) -> bool:
        cells = [cell for cell in chunk.row(row) if not is_gap(cell)]
        if any(map(is_plain_number, cells)) and not any(is_plain_number(h.text) for h in self.headings):
            return False
        following = (cell for i in range(row + 1, min(row + 4, len(chunk))) for cell in chunk.row(i))
        return len(cells) > 1 and any(map(is_number, following))


def _keys(row: Sequence[str]) -> list[tuple[int, str]]:
    return [(column, key(cell)) for column, cell in enumerate(row) if cell]


def _filled(columns: Sequence[Column]) -> Bools:
    filled = np.zeros(len(columns[0].codes), dtype=bool)
    for column in columns:
        if not filled.all():
            filled |= ~column.where(lambda text: not text, r"^[^0-9A-Za-z]*$")
    return filled


def _trimmed(chunk: Chunk, width: int) -> Chunk:
    """Without the columns beyond the header. A row that has something in them is broken."""
    if len(chunk.columns) == width:
        return chunk
    rows = np.flatnonzero(_filled(chunk.columns[width:])).tolist()
    overfull = [int(chunk.lines[row]) for row in rows if not has_side_note(chunk.row(row), width)]
    broken = dict.fromkeys(overfull, too_many_cells(len(chunk.columns), width))
    return replace(chunk, columns=chunk.columns[:width], broken={**broken, **chunk.broken})


class Book(NamedTuple):
    tables: list[Table]
    skipped: list[str]  # why other sheets that hold something were not read
    headless: list[SheetRows]  # those of them that are visible, and have no header


def read_tables(
    path: Path, words: Vocabulary, *, sheet: str = "", encoding: str = "", sizes: Sizes | None = None
) -> Book:
    """The table of a text file, or those of a workbook's visible sheets; ResursError if there is none."""
    try:
        sizes = sizes or Sizes()
        if _is_workbook(path, sizes.file_bytes):
            return _workbook_tables(path, words, sheet, sizes.workbook_bytes)
        splits = text_sheets(path, encoding)
    except OSError as error:
        raise ResursError(f"{path} cannot be read: {error.strerror}") from None
    tables = []
    for table in filter(None, (_table(path.name, split, words) for split in splits)):
        tables.append(table)
        if len(table.header.known) > 3:
            break
    if tables:
        return Book([max(tables, key=_fit)], [], [])
    raise ResursError(_no_header(path.name, splits[-1], words))


def read_table(
    path: Path, words: Vocabulary, *, sheet: str = "", encoding: str = "", sizes: Sizes | None = None
) -> Table:
    """The one table of a file. Of a workbook's, that with the most known headers, if there is just one."""
    tables = read_tables(path, words, sheet=sheet, encoding=encoding, sizes=sizes).tables
    most = max(len(table.header.known) for table in tables)
    best = [table for table in tables if len(table.header.known) == most]
    if len(best) > 1:
        titles = ", ".join(repr(table.sheet.title) for table in best)
        raise ResursError(f"{path.name} has such a table on several sheets ({titles}). Keep one visible.")
    return best[0]


def _is_workbook(path: Path, limit_bytes: int) -> bool:
    size = path.stat().st_size
    if not path.is_file():
        raise ResursError(f"{path} is {'a folder' if path.is_dir() else 'a pipe or a device'}, not a file")
    if size > limit_bytes:
        raise ResursError(
            f"{path.name} is {size / 1e6:g} MB, over the limit of {limit_bytes / 1e6:g} MB. "
            "Split it, or raise limits.file_size."
        )
    with path.open("rb") as file:
        return file.read(4) in _WORKBOOK_STARTS


def _workbook_tables(path: Path, words: Vocabulary, title: str, limit_bytes: int) -> Book:
    from resurs.tables.workbook import workbook_sheets

    sheets = workbook_sheets(path, limit_bytes)
    chosen = [sheet for sheet in sheets if not title or sheet.title.casefold() == title.casefold()]
    if title and not chosen:
        raise ResursError(
            f"{path.name} has no sheet {title!r}. {suggestion(title, (s.title for s in sheets))}"
        )
    book = Book([], [], [])
    for sheet in (sheet for sheet in chosen if sheet.head):
        name = f"{path.name}, sheet {sheet.title}"
        if sheet.hidden and not title:
            book.skipped.append(f"{name} is hidden")
        elif table := _table(name, sheet, words):
            book.tables.append(table)
        else:
            book.skipped.append(_no_header(name, sheet, words))
            book.headless.append(sheet)
    if not book.tables:
        raise ResursError("\n".join(book.skipped) or f"{path.name} is empty")
    return book


def _table(name: str, sheet: SheetRows, words: Vocabulary) -> Table | None:
    try:
        header = find_header(sheet.head, words)
    except ResursError as error:
        raise ResursError(f"{name}, {error}") from None
    return Table(name, sheet, header, words) if header else None


def _fit(table: Table) -> tuple[bool, int, bool, int, bool]:
    """How well a separator suits a file. Spaces and commas also stand within cells, so they yield."""
    rows, first = table.sheet.head[table.header.last_line :], table.headings[0]
    as_wide = sum(len(row) == len(table.headings) for row in rows)
    spaces, commas = (table.sheet.form.endswith(marks) for marks in ("spaces", "commas"))
    unsplit = len(table.headings) == 1 and "," in first.text and not table.words.is_unit(first.unit)
    unsplit |= len(table.headings) == 1 and first.text.startswith('"')  # its quote closes on a later line
    joined = sum(bool(re.search("[,;|]", row[0])) and not is_number(row[0]) for row in rows if row)
    unsplit |= len(table.headings) == 1 and 2 * joined > len(rows)
    unlikely = unsplit or (spaces and 2 * as_wide <= len(rows))
    return not unlikely, len(table.header.known), not spaces, as_wide, not commas


def _no_header(name: str, sheet: SheetRows, words: Vocabulary) -> str:
    first = next((" ".join(row) for row in sheet.head if any(row)), "")
    if re.match(r"\s*(<|\{|\[\s*(\{|$))", first):
        return f"{name} is HTML, XML or JSON, not a table. Save it as CSV or as an Excel workbook."
    if any(sum(map(words.knows, first[:1000].split(mark))) > 1 for mark in ",;"):
        return f"{name} has each row in one cell. Split them (Text to Columns), or use the original file."
    return f"{name} has no header in its first {HEAD_ROWS} lines; it begins {first[:60]!r}. {words.hint}"
