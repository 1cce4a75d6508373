"""Text files with a separator.

pyarrow splits the cells, a block of lines at a time. It cannot number lines or take ragged rows, so a block
that has such rows, or quotes that span lines, is first mended until each line is one row of the same width.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from resurs.errors import ResursError
from resurs.tables.cells import clean
from resurs.tables.columns import Chunk, Column, to_numpy
from resurs.tables.csv_repair import one_row_a_line, one_width, split
from resurs.tables.encoding import find_encoding, first_bad_line
from resurs.tables.headers import HEAD_ROWS

BLOCK_CHARACTERS = 12_000_000  # about 250,000 rows of the canonical table
MAX_LINE_CHARACTERS = 1_000_000
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", "  ": "spaces", " ": "spaces"}

_HEAD_CHARACTERS = 300_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.I | re.M)
_CELL_CHARACTERS = 16  # a generous mean, so that no whole block is read for a few rows
_CELLS = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class TextSheet:
    path: Path
    encoding: str
    separator: str
    start: str  # the first lines
    title = ""
    hidden = False

    @property
    def form(self) -> str:
        return f"{self.encoding} text, separated by {SEPARATORS.get(self.separator, self.separator)}"

    @cached_property
    def plain_points(self) -> bool:
        """A point groups thousands only where the comma is decimal, as between semicolons or tabs."""
        if self.separator in ";\t":
            return False
        sign, pattern = (b'"', rb'"[-+0-9. ]+,[0-9]+ *"') if self.separator == "," else (b",", rb",[0-9]")
        with self.path.open("rb") as file:
            blocks = iter(lambda: file.read(1 << 20) + file.readline(100), b"")
            return not any(
                sign in block and re.search(pattern, block.replace(b"\0", b"")) for block in blocks
            )

    @cached_property
    def head(self) -> list[list[str]]:
        lines = self._mended_start.split("\n")[:-1]
        return [[clean(cell) for cell in split(line, self._mark)] for line in lines]

    @cached_property
    def _mended_start(self) -> str:
        text = self._separated(self.start)
        widest = max(line.count(self._mark) + 1 for line in text.split("\n"))
        return one_row_a_line(text, self._mark, widest, last=True)[0]

    @property
    def _mark(self) -> str:
        return "\t" if self.separator.startswith(" ") else self.separator

    def _separated(self, text: str) -> str:
        if "\0" in text:  # a logger that loses power leaves zeros where it then goes on
            text = re.sub(r"(?m)^\0+", "", text)
        if self.separator.startswith(" "):
            text = re.sub(f"{self.separator}+", "\t", re.sub(r"(?m)^ +|(?<! ) +$", "", text))
        return text

    def chunks(self, skip: int, width: int, most_rows: int) -> Iterator[Chunk]:
        line, rest, size = 1, "", self.path.stat().st_size
        characters = min(BLOCK_CHARACTERS, most_rows * width * _CELL_CHARACTERS)
        for block, position, last in _blocks(self.path, self.encoding, characters, most_rows):
            text, rest = rest + self._separated(block), ""
            self._check_lines(text, line)
            cut_short = last and not text.endswith("\n")
            text += "\n" * cut_short
            if line <= skip:
                if self._mended_start != self._separated(self.start):
                    text, rest = one_row_a_line(text, self._mark, width, last)
                *skipped, text = text.split("\n", skip - line + 1)
                line += len(skipped)
            columns, ragged, rows = _parse(text, self._mark, width)
            if '"' in text and rows != text.count("\n"):
                text, rest = one_row_a_line(text, self._mark, width, last)
                columns, ragged, _ = _parse(text, self._mark, width)
            broken: dict[int, str] = {}
            if ragged:
                text, broken = one_width(text, ragged, self._mark, width, cut_short)
                columns, ragged, _ = _parse(text, self._mark, width)
                assert not ragged  # pyarrow would drop such rows
            lines = line + np.arange(len(columns[0].codes))
            yield Chunk(lines, columns, position / max(size, 1), {line + i: why for i, why in broken.items()})
            line += len(lines)

    def _check_lines(self, text: str, first: int) -> None:
        position = 0
        while len(text) - position > MAX_LINE_CHARACTERS:
            if not (following := text.rfind("\n", position, position + MAX_LINE_CHARACTERS + 1) + 1):
                line = first + text.count("\n", 0, position)
                raise ResursError(
                    f"{self.path.name}, line {line} is longer than the limit, "
                    f"{MAX_LINE_CHARACTERS:,} characters"
                )
            position = following


def text_sheets(path: Path, encoding: str = "") -> list[TextSheet]:
    """The file as each separator in it would split it, and as a single column."""
    if not encoding:
        encoding = find_encoding(path)
    if encoding != "utf-8" and (line := first_bad_line(path, encoding)):
        raise _not_text(path, line, encoding)
    block, _, _ = next(_blocks(path, encoding, _HEAD_CHARACTERS, 2 * _HEAD_CHARACTERS))
    start = "".join(line + "\n" for line in block.removesuffix("\n").split("\n")[:HEAD_ROWS])
    if not start.strip("\0\n\t ,;"):
        raise ResursError(f"{path.name} is empty")
    if (declared := _DECLARED.match(start)) and declared[1].isascii() and declared[1] not in '"\0':
        return [TextSheet(path, encoding, declared[1], start)]
    marks = [mark for mark in SEPARATORS if mark in start]
    return [TextSheet(path, encoding, mark, start) for mark in dict.fromkeys([*marks, "\t"])]


def _not_text(path: Path, line: int | None, encoding: str) -> ResursError:
    return ResursError(
        f"{path.name}, line {line}: this is not {encoding} text. "
        "Name its encoding with --encoding (encoding in the settings), or save the file as UTF-8."
    )


def _blocks(path: Path, encoding: str, characters: int, most_lines: int) -> Iterator[tuple[str, int, bool]]:
    """Whole lines, the bytes read so far, and whether these lines are the last."""
    with path.open("rb") as raw, io.TextIOWrapper(raw, encoding) as file:
        try:
            following = file.read(1).lstrip("\ufeff")
            while True:
                block = "".join([following, file.read(characters), file.readline(MAX_LINE_CHARACTERS + 1)])
                following = file.read(1)
                for part, is_last in _parts(block, most_lines):
                    yield part, raw.tell(), is_last and not following
                if not following:
                    return
        except UnicodeError:
            raise _not_text(path, first_bad_line(path, encoding), encoding) from None


def _parts(block: str, most_lines: int) -> Iterator[tuple[str, bool]]:
    """Halves a block until no part has too many lines, and says which part is the last."""
    if block.count("\n") > most_lines:
        middle = block.rfind("\n", 0, len(block) // 2) + 1 or block.find("\n") + 1
        yield from ((part, False) for part, _ in _parts(block[:middle], most_lines))
        yield from _parts(block[middle:], most_lines)
    else:
        yield block, True


def _parse(text: str, mark: str, width: int) -> tuple[list[Column], list[int], int]:
    """The rows of the right width, the indices of the others, and the number of both."""
    ragged: list[int] = []

    def note(row: pyarrow.csv.InvalidRow) -> str:
        ragged.append(row.number - 2)
        return "skip"

    # pyarrow takes no empty input and drops a leading byte-order mark, hence a first empty line.
    # A quote that is left open swallows the last one, which shows in the count.
    stream = pa.BufferOutputStream()
    for part in (b"\n", text.encode(), b"\n"):
        stream.write(part)
    data, names = stream.getvalue(), [str(i) for i in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=data.size + 1),
        pyarrow.csv.ParseOptions(
            delimiter=mark, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=note
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, _CELLS), check_utf8=False),
    )
    arrays = (column.unify_dictionaries().combine_chunks() for column in table.columns)
    columns = [Column(array.dictionary, to_numpy(array.indices)[1:-1]) for array in arrays]
    return columns, ragged, table.num_rows + len(ragged) - 2
