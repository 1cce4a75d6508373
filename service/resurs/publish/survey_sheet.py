"""A sheet for inspectors to fill in, which `resurs import` reads back.

The import leaves alone a column whose header begins with #. So the last reading is not stored again, and a
minimum that Resurs worked out does not come back as a stated one.
"""

import csv
from collections.abc import Iterable
from io import BytesIO, StringIO

from resurs.results.plan import Due
from resurs.tables.csv_escape import as_text

_WIDTHS = {
    **{"asset": 16, "point": 16, "quantity": 14, "date": 12, "value": 10, "unit": 6},
    **{"# last reading": 14, "# last read on": 14, "# limit": 10, "# due": 12, "# why": 70},
}
_TO_FILL = "date", "value"


def sheet_csv(plan: Iterable[Due]) -> bytes:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(_WIDTHS)
    writer.writerows(
        [as_text(cell) if isinstance(cell, str) else cell for cell in _cells(due)] for due in plan
    )
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def sheet_xlsx(plan: Iterable[Due]) -> bytes:
    from xlsxwriter import Workbook

    from resurs.publish.snapshots.workbook import put_cell

    packed = BytesIO()
    with Workbook(packed, {"constant_memory": True}) as book:
        page, plain = book.add_worksheet("Survey"), book.add_format()
        header = book.add_format({"bold": True, "bg_color": "#eef1f4"})
        blank = {"bg_color": "#fff9e0", "border": 1, "border_color": "#d0d4d9"}
        to_fill = {
            "date": book.add_format(blank | {"num_format": "yyyy-mm-dd"}),
            "value": book.add_format(blank),
        }
        for column, (name, width) in enumerate(_WIDTHS.items()):
            page.set_column(column, column, width)
            page.write_string(0, column, name, header)
        for row, due in enumerate(plan, 1):
            for column, (name, cell) in enumerate(zip(_WIDTHS, _cells(due), strict=True)):
                if name in _TO_FILL:
                    page.write_blank(row, column, None, to_fill[name])
                elif cell is not None and cell != "":
                    put_cell(page, (row, column), cell, plain)
        page.freeze_panes(1, 2)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
    return packed.getvalue()


def _cells(due: Due) -> tuple[str | float | None, ...]:
    last, limit = (None if figure is None else round(figure, 3) for figure in (due.last_value, due.limit))
    last_read = str(due.last_read.date()) if due.last_read else None
    return (
        due.asset,
        due.point,
        due.quantity.value,
        None,
        None,
        due.unit,
        last,
        last_read,
        limit,
        str(due.due),
        due.why,
    )
