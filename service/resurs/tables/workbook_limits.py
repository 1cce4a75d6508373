"""Refuses a workbook that would not fit in memory, before any of it is laid out.

A workbook stores a text once, however many cells show it, and one tag may stand for a million empty cells.
In memory each cell has its own copy, so a file of under a megabyte can take gigabytes.
"""

import re
import struct
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from pathlib import Path

from resurs.errors import ResursError
from resurs.tables.workbook_xml import column_number, found, open_document_cells

MAX_CELLS = 20_000_000  # in the rectangles that hold the sheets' values, all of which are laid out in memory

_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>/]*>')
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
_SHARED_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v\b[^<>]*>\s*(\d{1,10})""")
_SPACES = re.compile(rb"""text:c=["'](\d{1,18})""")
_SHORT_TEXT = 64  # bytes; a cell takes about as many without its text

# The records of the binary formats, from Microsoft's [MS-XLS] and [MS-XLSB].
_XLS_SST, _XLS_CONTINUE, _XLSB_SST_ITEM = 0x00FC, 0x003C, 19
_XLS_USE = re.compile(rb"\xfd\x00\x0a\x00.{6}(.{4})", re.S)  # LabelSst
_XLSB_USE = re.compile(rb"\x07\x0c.{8}(.{4})", re.S)  # BrtCellIsst


def check_size(path: Path, limit_bytes: int) -> None:
    if not zipfile.is_zipfile(path):
        _check_bytes(path, path.stat().st_size, limit_bytes, "unpacked")
        _check_text(path, _xls_text(path), limit_bytes)
        return
    with zipfile.ZipFile(path) as archive:
        _check_bytes(path, sum(member.file_size for member in archive.infolist()), limit_bytes, "unpacked")
        extents, text = _open_document(archive) if "content.xml" in archive.namelist() else ([], 0)
        _check_text(path, text + _shared_text(archive), limit_bytes)
        cells = 0
        for rows, columns in chain(extents, _excel_extents(archive)):
            cells += rows * columns
            if cells > MAX_CELLS:
                raise ResursError(
                    f"{path.name} spans over {MAX_CELLS:,} cells, the limit: one sheet has {rows:,} rows "
                    f"and {columns:,} columns. Delete stray cells far from the table, or save it as CSV."
                )


def _check_bytes(path: Path, size: int, limit: int, how: str, remedy: str = "Save it as CSV") -> None:
    if size > limit:
        raise ResursError(
            f"{path.name} is {size / 1e6:g} MB {how}, over the limit of {limit / 1e6:g} MB. "
            f"{remedy}, or raise limits.workbook_size."
        )


def _check_text(path: Path, size: int, limit: int) -> None:
    _check_bytes(
        path, size, limit, "with the text of every cell written out", "Clear its long, repeated notes"
    )


def _excel_extents(archive: zipfile.ZipFile) -> Iterator[tuple[int, int]]:
    """For each sheet, the last row and column that hold a value."""
    for member in archive.namelist():
        if "worksheets/" in member and member.endswith(".xml"):
            rows, columns = 0, 0
            for cells in found(_CELL, archive, member):
                letters, numbers = zip(*cells, strict=True)
                rows = max(rows, *map(int, set(numbers)))
                columns = max(columns, *map(column_number, set(letters)))
            yield rows, columns


def _open_document(archive: zipfile.ZipFile) -> tuple[list[tuple[int, int]], int]:
    """Each sheet's extent, and the bytes by which repeats swell the text."""
    extents: dict[int, tuple[int, int]] = {}
    text = 0
    for cells in open_document_cells(archive):
        extents[cells.sheet] = cells.rows.stop, max(cells.columns.stop, extents.get(cells.sheet, (0, 0))[1])
        size = len(cells.content) + len(cells.attributes) + sum(map(int, _SPACES.findall(cells.content)))
        text += size * len(cells.rows) * len(cells.columns) if size > 4 * _SHORT_TEXT else 0
    return list(extents.values()), text


def _shared_text(archive: zipfile.ZipFile) -> int:
    """Of an .xlsx or an .xlsb."""
    members, total = archive.namelist(), 0
    for member in (name for name in members if "sharedstrings." in name.lower()):
        shared = archive.read(member)
        if binary := member.lower().endswith(".bin"):
            sizes = [size for kind, size in _xlsb_records(shared) if kind == _XLSB_SST_ITEM]
        else:
            starts = [*(tag.start() for tag in _SHARED_TEXT.finditer(shared)), len(shared)]
            sizes = [end - start for start, end in pairwise(starts)]
        for sheet in members if max(sizes, default=0) > _SHORT_TEXT else ():
            if binary and "sheets/" in sheet:
                total += _laid_out(sizes, map(_unsigned, _XLSB_USE.findall(archive.read(sheet))))
            elif sheet.lower().endswith(".xml"):
                total += _laid_out(sizes, map(int, chain.from_iterable(found(_SHARED_USE, archive, sheet))))
    return total


def _laid_out(sizes: Sequence[int], uses: Iterable[int]) -> int:
    return sum(sizes[text] * count for text, count in Counter(uses).items() if text < len(sizes))


def _unsigned(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _xlsb_records(data: bytes) -> Iterator[tuple[int, int]]:
    """The kind and the size of each. Both are written seven bits to a byte."""
    at = 0
    while at < len(data):
        fields = []
        for longest in (2, 4):
            field = 0
            for place, byte in enumerate(data[at : at + longest]):
                field, at = field | (byte & 0x7F) << 7 * place, at + 1
                if byte < 0x80:
                    break
            fields.append(field)
        yield fields[0], fields[1]
        at += fields[1]


def _xls_text(path: Path) -> int:
    import olefile

    with olefile.OleFileIO(path) as file:
        name = next((name for name in ("Workbook", "Book") if file.exists(name)), None)
        stream = file.openstream(name).read() if name else b""
    return _laid_out(
        list(_xls_text_sizes(_xls_shared_records(stream))), map(_unsigned, _XLS_USE.findall(stream))
    )


def _xls_shared_records(stream: bytes) -> list[bytes]:
    """The table of shared texts, and the records that continue it."""
    records: list[bytes] = []
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == (_XLS_CONTINUE if records else _XLS_SST):
            records.append(stream[at + 4 : at + 4 + size])
        elif records:
            break
        at += 4 + size
    return records


def _xls_text_sizes(records: Sequence[bytes]) -> Iterator[int]:
    """In characters. A text that runs on in the next record says again there whether they take two bytes."""
    data, at = b"".join(records), 8
    ends = iter(accumulate(map(len, records)))
    end = next(ends, 0)
    while at + 3 <= len(data):
        left, flags = struct.unpack_from("<HB", data, at)
        yield left
        at += 3
        runs = _unsigned(data[at : (at := at + 2)]) if flags & 8 else 0
        extra = _unsigned(data[at : (at := at + 4)]) if flags & 4 else 0
        while end < at and end < len(data):
            end = next(ends)
        while (room := (end - at) >> (flags & 1)) < left and end < len(data):
            left, flags, at, end = left - max(room, 0), data[end], end + 1, next(ends)
        at += (left << (flags & 1)) + 4 * runs + extra
