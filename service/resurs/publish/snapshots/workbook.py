"""Tables as an Excel workbook. Text is always written as text, never as a formula or a link."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from io import BytesIO
from typing import Any, BinaryIO, NamedTuple

from resurs.results.flat import Cell

# By the end of a column's name; the first that fits holds. A P close to 1 must not show as 1.0000.
_LOOKS: tuple[tuple[tuple[str, ...], int, str], ...] = (
    (("failure_probability", "failure_probability_now"), 12, "0.0E+00"),
    (("probability", "probability_now"), 12, '[>0.9999]"> 0.9999";0.0000'),
    (("_years", "_mm", "_factor"), 12, "0.00"),
    (("as_of", "last_reading"), 17, "yyyy-mm-dd hh:mm"),
    (("_date", "_inspection", "_end"), 12, "yyyy-mm-dd"),
    (("name", "governed_by", "alerts"), 30, "General"),
    (("reasons", "notes", "changes"), 90, "General"),
    (("asset", "system", "kind"), 16, "General"),
    (("",), 11, "General"),
)
_STATUS_COLOURS = {"critical": "#fbdedb", "unknown": "#e9e2f6", "warning": "#fdeec8", "ok": "#dff1e4"}
_HEADER_ROW = 1


class Sheet(NamedTuple):
    name: str
    title: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def write_workbook(file: BinaryIO, sheets: Iterable[Sheet]) -> None:
    from xlsxwriter import Workbook

    packed = BytesIO()  # XlsxWriter would hide a full disk behind an error of its own
    with Workbook(packed, {"constant_memory": True, "remove_timezone": True}) as book:
        for sheet in sheets:
            _fill(book, book.add_worksheet(sheet.name), sheet)
    file.write(packed.getbuffer())


def _fill(book: Any, page: Any, sheet: Sheet) -> None:
    page.write_string(0, 0, sheet.title, book.add_format({"bold": True, "font_size": 13}))
    header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#eef1f4"})
    page.set_row(_HEADER_ROW, 62 if len(sheet.columns) > 10 else None)
    formats = []
    for column, name in enumerate(sheet.columns):
        width, number_format = next(look[1:] for look in _LOOKS if name.endswith(look[0]))
        formats.append(book.add_format({"num_format": number_format}))
        page.set_column(column, column, width)
        page.write_string(_HEADER_ROW, column, _heading(name), header)

    last = _HEADER_ROW
    for last, row in enumerate(sheet.rows, _HEADER_ROW + 1):
        for column, value in enumerate(row):
            if value is not None and value != "":
                put_cell(page, (last, column), value, formats[column])

    page.freeze_panes(_HEADER_ROW + 1, 1)
    page.autofilter(_HEADER_ROW, 0, last, len(sheet.columns) - 1)
    column = sheet.columns.index("status")
    for status, colour in _STATUS_COLOURS.items():
        rule = {"type": "cell", "criteria": "==", "value": f'"{status}"'}
        rule["format"] = book.add_format({"bg_color": colour})
        page.conditional_format(_HEADER_ROW, column, last, column, rule)


def _heading(name: str) -> str:
    words = name.replace("_years", ", years").replace("_mm", ", mm").replace("_", " ").capitalize()
    return f"{words}, UTC" if name in ("as_of", "last_reading") else words


def put_cell(page: Any, place: tuple[int, int], value: Cell, look: object) -> None:
    if isinstance(value, str):
        if value.startswith("<r>"):  # XlsxWriter would take it for its own markup, and write it unescaped
            page.write_rich_string(*place, value[:1], value[1:2], value[2:])
        else:
            page.write_string(*place, value)
    elif isinstance(value, bool):
        page.write_boolean(*place, value)
    elif isinstance(value, date | datetime):
        page.write_datetime(*place, value, look)
    else:
        page.write_number(*place, value, look)
