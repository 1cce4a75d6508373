"""Quick looks into a workbook's XML, for what its reader does not tell, or tells too late."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

_OPEN_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*|/?)>")
_REPEATED = re.compile(rb"""-repeated=["']([0-9]{1,18})""")
_LONGEST_TAG = 100_000


class OpenDocumentCells(NamedTuple):
    """One tag with a value, which may stand for a million cells."""

    sheet: int
    rows: range
    columns: range
    attributes: bytes
    content: bytes


def found(tag: re.Pattern[bytes], archive: zipfile.ZipFile, member: str) -> Iterator[list[Any]]:
    """The groups of each matching tag, a block at a time."""
    rest = b""
    with archive.open(member) as xml:
        while block := xml.read(1 << 22):
            whole, end, rest = (rest[-_LONGEST_TAG:] + block).rpartition(b">")
            if matches := tag.findall(whole + end):
                yield matches


def open_document_cells(archive: zipfile.ZipFile) -> Iterator[OpenDocumentCells]:
    """Its cells have no addresses, so they are counted."""
    xml, sheet, rows, column = archive.read("content.xml"), -1, range(0), 0
    for tag in _OPEN_TAG.finditer(xml):
        name, attributes = tag.groups()
        times = int(repeated[1]) if (repeated := _REPEATED.search(attributes)) else 1
        if name == b"table":
            sheet, rows = sheet + 1, range(0)
        elif name == b"table-row":
            rows, column = range(rows.stop, rows.stop + times), 0
        else:
            column += times
            if b"value" in attributes or b"formula" in attributes:
                following = _OPEN_TAG.search(xml, tag.end())
                content = xml[tag.end() : following.start() if following else None]
                yield OpenDocumentCells(sheet, rows, range(column - times, column), attributes, content)


def column_number(letters: bytes) -> int:
    """1 for A."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
