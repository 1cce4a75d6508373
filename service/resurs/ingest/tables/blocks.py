"""Finds the several tables of one sheet, one under another or side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from resurs.ingest.tables.words import ReadingWords
from resurs.tables.cells import is_gap, is_summary
from resurs.tables.headers import Header, Row, header_at, is_plain_number, key, row_key
from resurs.tables.reader import Table

_READING_ROLES = ("value", "metal_loss", "loss", "least")


def split(table: Table, words: ReadingWords) -> list[Table]:
    """The tables whose headers are among the sheet's first rows. A header that is repeated starts none."""
    head = table.sheet.head
    headers = list(_headers(head, table.header, words))
    starts = [1, *(_title_start(head, header) for header in headers[1:])]
    ends = [*starts[1:], None]
    tables = [
        replace(table, header=header, first_line=start, end_line=end)
        for header, start, end in zip(headers, starts, ends, strict=True)
    ]
    # A row of names over one row of particulars is a title.
    while len(tables) > 1 and len(tables[0].sample) < 2 and not _names_readings(tables[0].header, words):
        tables[:2] = [replace(tables[1], first_line=1)]
    return [part for table in tables for part in _side_by_side(table, words)]


def _headers(head: Sequence[Row], found: Header, words: ReadingWords) -> Iterator[Header]:
    last: Header | None = None
    for at in range(len(head)):
        if at + 1 == found.line:
            header = found
        elif (not last or at >= last.last_line) and at + 2 != found.line and _is_header(head, at, words):
            header = header_at(head, at, words)
            if not _is_another(header, last, words):
                continue
        else:
            continue
        if not last or row_key(head[at]) != row_key(head[last.line - 1]):
            last = header
            yield header


def _is_header(head: Sequence[Row], at: int, words: ReadingWords) -> bool:
    """Names over numbers. Whole numbers may be among the names, as hours of the clock."""
    cells = [cell for cell in head[at] if cell]
    if len(cells) < 2 or not words.knows(cells[0]) or is_summary(cells[0]):
        return False
    numbers = list(filter(is_plain_number, cells))
    if (
        any(map(is_gap, cells))
        or not all(map(str.isdecimal, numbers))
        or any(map(words.is_label, cells, cells[1:]))
    ):
        return False
    apart = not at or sum(map(bool, head[at - 1])) < 2
    vague = words.meaning(words.heading(cells[0])).rank
    named = sum(map(words.knows, cells)) > 1 and not numbers
    figures = (cell for row in head[at + 1 : at + 4] for cell in row)
    return (named or (apart and not (numbers and vague))) and any(map(is_plain_number, figures))


def _is_another(header: Header, last: Header | None, words: ReadingWords) -> bool:
    """A row of a table may begin with a known word too, as a quantity or a point named "Weld" does."""
    texts = [heading.text for heading in header.headings]
    first = next(column for column, text in enumerate(texts) if text) if any(texts) else 0
    if last and first < len(last.headings) and words.role(last.headings[first]) in words.wordy:
        return False
    whole = "\0\0" not in "\0".join(texts).strip("\0")
    return _names_readings(header, words) or bool(last and whole)


def _names_readings(header: Header, words: ReadingWords) -> bool:
    return any(words.meaning(heading).role in _READING_ROLES for heading in header.headings)


def _title_start(head: Sequence[Row], header: Header) -> int:
    """The first line of the rows above a header that are no rows of a table."""
    line = header.line
    while line > 1 and (sum(map(bool, head[line - 2])) < 2 or head[line - 2][0].endswith(":")):
        line -= 1
    return line


def _side_by_side(table: Table, words: ReadingWords) -> list[Table]:
    """The name of the column of points comes again where the next table begins."""
    headings = table.headings
    first = next((heading for heading in headings if heading.text), None)
    if first is None or words.meaning(first).role not in ("asset", "point", "place", "part", "number"):
        return [table]
    lefts = [column for column, heading in enumerate(headings) if key(heading.text) == key(first.text)]
    rights = [*lefts[1:], len(headings)]
    headers = [
        replace(
            table.header,
            headings=headings[left:right],
            known=[column - left for column in table.header.known if left <= column < right] or [0],
        )
        for left, right in zip(lefts, rights, strict=True)
    ]
    if len(headers) < 2 or not all(_names_readings(header, words) for header in headers):
        return [table]
    spans = zip(headers, lefts, [*lefts[1:], None], strict=True)
    return [replace(table, header=header, left=left, right=right) for header, left, right in spans]
