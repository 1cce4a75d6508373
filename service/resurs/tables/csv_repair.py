"""Rewrites lines of separated text until each is one row, of the same width as the others."""

import csv
import re

from resurs.tables.cells import clean
from resurs.tables.headers import MAX_COLUMNS
from resurs.units import LENGTH_MM

_LONGEST_QUOTE = 100_000  # characters; within what the csv module takes


def split(line: str, mark: str) -> list[str]:
    if line.count(mark) >= MAX_COLUMNS:  # a spreadsheet may pad each row to its last column
        line = line.rstrip(mark)
    if '"' not in line or len(line) > _LONGEST_QUOTE:
        return line.split(mark, MAX_COLUMNS)
    return next(csv.reader([line], delimiter=mark, skipinitialspace=True))


def one_row_a_line(text: str, mark: str, width: int, last: bool) -> tuple[str, str]:
    """Moves line breaks from within quotes to the end of their row, and disarms quotes that never close.

    Also returns the end of the text, if a quote opens there that the next block may close.
    """
    m = re.escape(mark)
    closed_cells = re.compile(rf'(?:(?:"(?:[^"\n]++|"")*+"|(?!"))[^{m}\n]*+[{m}\n])*+')
    open_cell = re.compile(rf'"(?:[^"]++|"")*+"(?= *[{m}\n])')
    done, position, owed, row_start = [], 0, 0, (0, 0)
    while position < len(text):
        end = closed_cells.match(text, position).end()  # type: ignore[union-attr]
        run = text[position:end]
        if "\n" in run:
            cut = run.rindex("\n") + 1
            done += [run[:cut].replace("\n", "\n" * (owed + 1), 1), run[cut:]]
            owed, row_start = 0, (len(done) - 1, position + cut)
        else:
            done.append(run)
        if end == len(text):
            break
        cell = open_cell.match(text, end, end + _LONGEST_QUOTE)
        if not cell and not last and len(text) - end < _LONGEST_QUOTE:
            return "".join(done[: row_start[0]]), text[row_start[1] :]
        if cell and not _holds_rows(text, cell, mark, width):
            done.append(cell[0].replace("\n", " "))
            position, owed = cell.end(), owed + cell[0].count("\n")
        else:
            stop = re.compile(f"[{m}\n]").search(text, end).start()  # type: ignore[union-attr]
            done.append(_quoted(text[end:stop]))
            position = stop
    return "".join(done), ""


def _holds_rows(text: str, cell: re.Match[str], mark: str, width: int) -> bool:
    """Whether a quoted cell is rather two stray quotes, with rows of the table between them."""
    lines = text[text.rfind("\n", 0, cell.start()) + 1 : text.index("\n", cell.end())].split("\n")
    first, *middle, last = (line.count(mark) >= width - 1 and bool(re.search(r"\d", line)) for line in lines)
    return any(middle) or (first and last)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'


def one_width(
    text: str, ragged: list[int], mark: str, width: int, cut_short: bool
) -> tuple[str, dict[int, str]]:
    """Pads short rows and trims long ones, and says which of them cannot be trusted."""
    lines, broken = text.split("\n"), {}
    for i in ragged:
        cells = split(lines[i], mark)
        split_number = (
            mark == "," and re.search(r"(^|,)\d+,\d+,", lines[i]) and cells[width - 1 : width] != [""]
        )
        if len(cells) > width and (
            split_number or (any(map(clean, cells[width:])) and not has_side_note(cells, width))
        ):
            broken[i] = too_many_cells(len(cells), width)
            cells[width - 1 :] = [mark.join(cells[width - 1 :])]
        elif cut_short and ragged == [len(lines) - 2] and 2 < len(cells) < width:
            broken[i] = (
                "the file ends in the middle of this row. If the row is whole, end it with a line break"
            )
        cells = cells[:width] + [""] * (width - len(cells))
        lines[i] = mark.join(map(_quoted, cells) if '"' in lines[i] or mark in cells[-1] else cells)
    return "\n".join(lines), broken


def has_side_note(cells: list[str], width: int) -> bool:
    """Whether a row's extra cells are words set apart from it, as HOBOware's details are."""
    extra = [text for cell in cells[width:] if (text := clean(cell))]
    apart = not clean(cells[width - 1]) or not clean(cells[width])
    return apart and all(re.search(r"[^\W\d_]{4}", text) and not LENGTH_MM.knows(text) for text in extra)


def too_many_cells(found: int, width: int) -> str:
    return (
        f"the row has {found} cells, but the header has {width}. "
        "A cell that holds the separator, such as a decimal comma, needs quotes"
    )
