"""What a workbook shows of its cells beyond their values: a unit after a number, and merged rows."""

import html
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain, product
from pathlib import Path

from resurs.tables.workbook_xml import column_number, found, open_document_cells
from resurs.units import LENGTH_MM

_SCALE = re.compile(r"HV\d*|HR[A-K]")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_PER_CENT_FORMATS = {"9": "%", "10": "%"}  # those that Excel has built in
_CELL = re.compile(rb'<(?:\w+:)?c (?=[^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})")[^<>]*?\bs="(\d+)"[^<>/]*>')
_SHOWN = re.compile(rb"<text:p>[-+\d.,\s]+([^<\d\s][^<]{0,12})</text:p>")
_SPANNED = re.compile(rb'rows-spanned="(\d{1,9})"')

Corner = tuple[int, int]  # a row and a column, from 0


@dataclass
class CellFormats:
    units: dict[int, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))  # by row
    merges: list[tuple[Corner, Corner]] = field(default_factory=list)


def cell_formats(path: Path) -> dict[int, CellFormats]:
    """By the number of the sheet, from 0. The binary formats, .xls and .xlsb, give none."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return _of_open_document(archive)
        return _of_excel(archive) if "xl/styles.xml" in archive.namelist() else {}


def _unit(shown: str) -> str:
    """The unit, if the number would mean something else without it."""
    shown = shown.strip()
    other_length = LENGTH_MM.knows(shown) and LENGTH_MM.size(shown) != 1
    return shown if other_length or shown == "%" or _SCALE.fullmatch(shown) else ""


def _of_open_document(archive: zipfile.ZipFile) -> dict[int, CellFormats]:
    sheets: dict[int, CellFormats] = defaultdict(CellFormats)
    for cells in open_document_cells(archive):
        formats, top, left = sheets[cells.sheet], cells.rows.start, cells.columns.start
        if spanned := _SPANNED.search(cells.attributes):
            formats.merges.append(((top, left), (top + int(spanned[1]) - 1, left)))
        if (shown := _SHOWN.search(cells.content)) and (
            unit := _unit(html.unescape(shown[1].decode(errors="ignore")))
        ):
            for row, column in product(cells.rows, cells.columns):
                formats.units[row].append((column, unit))
    return sheets


def _of_excel(archive: zipfile.ZipFile) -> dict[int, CellFormats]:
    styles = archive.read("xl/styles.xml").decode(errors="ignore")
    by_format = _PER_CENT_FORMATS | {
        tag.get("numFmtId", ""): _unit_of_code(tag.get("formatCode", "")) for tag in _tags(styles, "numFmt")
    }
    used = _tags(styles.partition("cellXfs")[2].partition("cellXfs")[0], "xf")
    units = {
        b"%d" % i: unit for i, tag in enumerate(used) if (unit := by_format.get(tag.get("numFmtId", "")))
    }
    sheets: dict[int, CellFormats] = defaultdict(CellFormats)
    for number, member in enumerate(_sheet_members(archive) if units else ()):
        for letters, row, style in chain.from_iterable(found(_CELL, archive, member)):
            if style in units:
                sheets[number].units[int(row) - 1].append((column_number(letters) - 1, units[style]))
    return sheets


def _unit_of_code(code: str) -> str:
    """Of a number format such as 0.000" in"."""
    code = code.partition(";")[0]
    return (
        "%"
        if "%" in _LITERAL.sub("", code)
        else _unit("".join(map("".join, _LITERAL.findall(code))).strip("% "))
    )


def _sheet_members(archive: zipfile.ZipFile) -> list[str]:
    book, links = (
        archive.read(f"xl/{name}").decode(errors="ignore")
        for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    targets = {tag.get("Id"): tag.get("Target", "") for tag in _tags(links, "Relationship")}
    return ["xl/" + targets[tag.get("id")].removeprefix("/xl/") for tag in _tags(book, "sheet")]


def _tags(xml: str, name: str) -> list[dict[str, str]]:
    """The attributes of each tag of this name."""
    tags = re.findall(rf"<(?:\w+:)?{name}\s([^<]*)", xml)
    return [
        {key: html.unescape(text) for key, text in re.findall(r'\b(\w{1,30})="([^"]*)"', tag)} for tag in tags
    ]
