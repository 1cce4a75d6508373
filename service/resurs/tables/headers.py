"""Finds the header among a table's first rows, and reads the names and units in it."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from resurs.errors import ResursError
from resurs.tables.cells import is_gap
from resurs.tables.times import date_order, is_time
from resurs.tables.values import is_number

HEAD_ROWS = 200
MAX_COLUMNS = 5000

_BEYOND_DOUBT = 4  # known headers in one row
_LONGEST = 300
_LOOK_ALIKES = str.maketrans("авеёкмнорстух", "abeekmhopctyx")
_DATE_LETTERS = str.maketrans("дмгtj", "dmydy")
_WIDE = str.maketrans("（）［］【】，", "()[][],")
_UNIT_STARTS = re.compile(r"(?<=.)(?: in |[ _/]+)(?=.{1,16}$)")
_NOTE = re.compile(r"\s*[(\[]([^()\[\]]*(?:\([^()]*\)[^()\[\]]*)?)[)\]]")

Row = Sequence[str]


@lru_cache(maxsize=20_000)
def key(text: str) -> str:
    """A key that is equal for a header in any case, spacing and punctuation."""
    words = unicodedata.normalize("NFKC", text[:_LONGEST]).casefold()
    return re.sub(r"[\W_]+", "", words).translate(_LOOK_ALIKES)


def row_key(row: Row) -> str:
    """A key that is equal for a row of headers however it is saved."""
    return "|".join(map(key, row)).strip("|")


class Heading(NamedTuple):
    """One column's header. "Thickness, mm" has the name "Thickness" and the unit "mm"."""

    text: str
    name: str
    unit: str = ""  # whatever stands in a unit's place: it is for the caller to know it or refuse it
    group: str = ""  # the header above, where one spans several columns


def date_format_of(headings: Iterable[Heading], given: str) -> str:
    """The order in a header such as "Date (MM/DD/YYYY)" comes before one that is given for many files."""
    for heading in headings if "%" not in given else ():
        stated = heading.unit.lower().translate(_DATE_LETTERS).partition(" ")[0]
        with suppress(ValueError):
            if "dd" in stated:
                return date_order(stated)
    return given


class Vocabulary:
    """The headers that a kind of table may have.

    `roles` gives each role's spellings, separated by "|". Those after "||" are vague, and count only where
    no column has a better one.
    """

    wordy: tuple[str, ...] = ()  # roles whose cells are themselves words that could be headers
    takes_any_header = False  # whether a row of unknown names over numbers will do, failing a better one

    def __init__(self, roles: Mapping[str, str], is_unit: Callable[[str], bool] = lambda _: False) -> None:
        self.is_unit = is_unit
        self.hint = f"A header names columns such as {', '.join(list(roles)[:6])}."
        self._roles: dict[str, tuple[str, int]] = {}
        for role, spellings in roles.items():
            for rank, names in enumerate(f"{role}|{spellings}".split("||")):
                self._roles |= {key(name): (role, rank) for name in names.split("|") if key(name)}

    def heading(self, text: str) -> Heading:
        text = " ".join(text[:_LONGEST].translate(_WIDE).split())
        if key(text) in self._roles and "(" not in text and "[" not in text:
            return Heading(text, text)
        notes = [note.strip() for note in _NOTE.findall(text)]
        name = _NOTE.sub("", text).strip(" :*")
        head, comma, tail = name.rpartition(",")
        if comma and not is_time(name):
            name, notes = head.strip(), [tail.strip(), *notes]
        elif cut := next((c for c in _UNIT_STARTS.finditer(name) if self.is_unit(name[c.end() :])), None):
            name, notes = name[: cut.start()], [name[cut.end() :], *notes]
        unit = next(filter(self.is_unit, notes), notes[0] if notes else "")
        return Heading(text, " ".join([name, *(n for n in notes if n != unit and self.is_unit(unit))]), unit)

    def role(self, heading: Heading) -> str | None:
        return self._roles.get(key(heading.name), (None, 0))[0]

    def rank(self, heading: Heading) -> int:
        """0 for the best spellings of a role, and more for the vague ones."""
        return self._roles.get(key(heading.name), ("", 0))[1]

    def is_label(self, cell: str, following: str) -> bool:
        """Whether a cell names the one beside it, as "Asset:" does in a title, and not a column."""
        return cell.endswith(":")

    def is_header(self, row: Row) -> bool:
        """Whether a row is known as a whole."""
        return False

    def knows(self, text: str) -> bool:
        return bool(text) and self.role(self.heading(text)) is not None

    def columns(self, headings: Sequence[Heading]) -> dict[str, list[int]]:
        """For each role that is present, the columns with its best spelling."""
        found: dict[str, dict[int, list[int]]] = {}
        for column, heading in enumerate(headings):
            if known := self._roles.get(key(heading.name)):
                found.setdefault(known[0], {}).setdefault(known[1], []).append(column)
        return {role: ranks[min(ranks)] for role, ranks in found.items()}


@dataclass(frozen=True)
class Header:
    headings: Sequence[Heading]
    line: int
    last_line: int  # the data begin below this one
    known: Sequence[int]  # the columns that the vocabulary knows


def find_header(head: Sequence[Row], words: Vocabulary) -> Header | None:
    """The header, with the rows of units and of sub-headings that belong to it."""
    if len(head) >= 4 and head[0][:1] == ["TOA5"]:  # a Campbell logger: station, names, units, processing
        units = [*head[2], *[""] * len(head[1])]
        headings = [Heading(name, name, unit) for name, unit in zip(head[1], units, strict=False)]
        return Header(headings, 2, 4, [i for i, name in enumerate(head[1]) if words.knows(name)] or [0])
    scores = []
    for row in head:
        scores.append(_score(row, words))
        if scores[-1] > _BEYOND_DOUBT:
            break
    if words.takes_any_header and max(scores, default=0) <= 1:
        scores = [_over_numbers(head, at) or score for at, score in enumerate(scores)]
    if not any(scores):
        return None
    # A second table further down must not turn the first into a title, so the first good row wins.
    good = max(scores) if max(scores) < 3 else max(scores) - 1
    at = next(i for i, score in enumerate(scores) if score >= good)
    if len(head[at]) > MAX_COLUMNS:
        raise ResursError(f"line {at + 1} has more than {MAX_COLUMNS:,} columns, the limit")
    return header_at(head, at, words)


def is_plain_number(cell: str) -> bool:
    """A number that cannot be a spreadsheet's date."""
    return is_number(cell) and not is_time(cell)


def _score(row: Row, words: Vocabulary) -> float:
    if words.is_header(row):
        return 2 * _BEYOND_DOUBT
    cells = [cell for cell in row[:MAX_COLUMNS] if cell]
    known = [cell for cell in cells if not cell[0].isdigit() and words.knows(cell)]
    dates = sum(map(is_time, cells))
    if dates and any(map(is_plain_number, cells)):
        return 0
    if not known:
        return 0.2 if dates > 1 and dates >= len(cells) - 1 else 0
    # "Asset:" and "Date:" are labels in a title, and a title is alone in its row.
    labels = {
        cell
        for cell, beside in zip(cells, [*cells[1:], ""], strict=True)
        if cell in known and words.is_label(cell, beside)
    }
    score = sum(0.2 if cell in labels else 1 for cell in known)
    return score + (min(dates, 2) if dates > 1 and not labels else 0) + (0.1 if len(cells) > 1 else 0)


def _over_numbers(head: Sequence[Row], at: int) -> float:
    """A score for a row of names, none of them known, over a row that has numbers and is about as wide."""
    names = [cell for cell in head[at] if cell]
    below = [cell for row in [*filter(any, head[at + 1 : at + 3])][:1] for cell in row if cell]
    worded = not any(map(is_number, names)) or (not head[at][0] and all(map(str.isdecimal, names)))
    fits = (
        len(names) > 1 and abs(len(below) - len(names)) < 2 and not any(name.endswith(":") for name in names)
    )
    return 1.05 if worded and fits and any(map(is_plain_number, below)) else 0


def header_at(head: Sequence[Row], at: int, words: Vocabulary) -> Header:
    """The header whose main row has this index."""
    top = head[at]
    rows = [[*row[: len(top)], *[""] * (len(top) - len(row))] for row in head]
    known = [i for i, cell in enumerate(top) if words.knows(cell)] or [0]
    headings, last = [words.heading(cell) for cell in top], at
    if at and _is_over(rows[at - 1], top, known[0], words):
        headings = _under(rows[at - 1], top, words)
    elif (below := _next_filled(rows, at)) and _is_subheader(top, rows[below], known[0]):
        headings, last = _under(top, rows[below], words), below
    below = _next_filled(rows, last)
    if below and (units := _units(top, rows[below], rows[below + 1 :], known[0], words)):
        headings = [h._replace(unit=unit or h.unit) for h, unit in zip(headings, units, strict=True)]
        last = below
    if last + 1 < len(rows) and _is_numbering(rows[last + 1]):
        last += 1
    return Header(headings, at + 1, last + 1, known)


def _is_over(above: Row, top: Row, first: int, words: Vocabulary) -> bool:
    """Whether a row holds the upper halves of the headers in `top`."""
    begins_above = not top[0] and words.knows(above[0]) and sum(map(bool, above)) > 1
    if begins_above and not words.is_label(above[0], above[1]):
        return True
    return not above[first] and any(words.knows(cell) or is_time(cell) for cell in above)


def _next_filled(rows: Sequence[Row], after: int) -> int | None:
    return next((i for i in range(after + 1, len(rows)) if any(rows[i])), None)


def _is_subheader(top: Row, row: Row, first: int) -> bool:
    spanned = [i for i in range(first + 1, len(top)) if row[i] and row[i - 1] and not top[i]]
    return row[first] in ("", top[first]) and bool(spanned)


def _under(groups: Row, row: Row, words: Vocabulary) -> list[Heading]:
    headings, group = [], ""
    for above, cell in zip(groups, row, strict=True):
        group = above or group
        if cell in ("", above):
            headings.append(words.heading(above))
        else:
            headings.append(words.heading(cell)._replace(group=group))
    return headings


def _units(top: Row, row: Row, rest: Sequence[Row], first: int, words: Vocabulary) -> list[str] | None:
    """The cells of a row of units: words, each above a column of numbers."""
    cells = ["" if is_gap(cell) or cell == name else cell for cell, name in zip(row, top, strict=True)]
    units = [match[1].strip() if (match := _NOTE.fullmatch(cell)) else cell for cell in cells]
    if any(is_number(cell) or is_time(cell) for cell in cells):
        return None
    above_numbers = [u for i, u in enumerate(units) if u and any(is_number(other[i]) for other in rest)]
    bracketed = any(cells) and all(_NOTE.fullmatch(cell) for cell in cells if cell)
    if bracketed or any(map(words.is_unit, above_numbers)) or (above_numbers and not cells[first]):
        return units
    return None


def _is_numbering(row: Row) -> bool:
    """Official forms number their columns in a row under the header."""
    cells = [cell for cell in row if cell]
    return len(cells) > 3 and cells == [str(number + 1) for number in range(len(cells))]
