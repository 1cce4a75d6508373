"""Excel and OpenDocument workbooks. Their cells become text, so that one set of rules reads every table."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import cast

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from resurs.errors import ResursError
from resurs.tables.cell_formats import CellFormats, cell_formats
from resurs.tables.cells import clean
from resurs.tables.columns import Chunk
from resurs.tables.headers import HEAD_ROWS
from resurs.tables.workbook_limits import check_size


@dataclass(frozen=True)
class WorkbookSheet:
    title: str
    hidden: bool
    cells: CalamineSheet
    formats: CellFormats
    form = "workbook"
    plain_points = True

    @cached_property
    def head(self) -> list[list[str]]:
        return [[clean(cell) for cell in row] for row in islice(self._rows(), HEAD_ROWS)]

    def chunks(self, skip: int, width: int, most_rows: int) -> Iterator[Chunk]:
        rows, line = islice(self._rows(), skip, None), skip + 1
        while batch := list(islice(rows, most_rows)):
            progress = (line + len(batch) - 1) / ((self.cells.end or (0, 0))[0] + 1)
            yield Chunk.of(range(line, line + len(batch)), batch, progress)
            line += len(batch)

    def _rows(self) -> Iterator[list[str]]:
        """Rows from the sheet's first. A cell that is merged downwards is repeated in each of its rows."""
        if self.cells.start is None:
            return
        first_column = self.cells.start[1]
        merges: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, _) in self.cells.merged_cell_ranges or self.formats.merges:
            merges.setdefault(top, []).append((left - first_column, bottom))
        held: list[tuple[int, int, str]] = []
        for number, values in enumerate(self.cells.iter_rows()):
            row = [_text(value) for value in values]
            for column, unit in self.formats.units.get(number, ()):
                if 0 <= column - first_column < len(row):
                    row[column - first_column] = _text(values[column - first_column], unit)
            held = [merge for merge in held if merge[1] >= number]
            for column, _, text in held:
                row[column] = text
            held += [(left, end, row[left]) for left, end in merges.get(number, ()) if 0 <= left < len(row)]
            yield row


def _text(value: object, unit: str = "") -> str:
    """`unit` is the one that the cell's format shows after a number."""
    if unit and type(value) in (int, float):
        return f"{cast(float, value) * (100 if unit == '%' else 1):.12g} {unit}"
    if isinstance(value, float):
        return f"{value:.15g}"  # the precision that a spreadsheet shows
    if isinstance(value, datetime) and value.time() == time.min:
        value = value.date()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def workbook_sheets(path: Path, limit_bytes: int) -> list[WorkbookSheet]:
    with _explained(path), path.open("rb") as file:
        check_size(path, limit_bytes)
        book, formats = CalamineWorkbook.from_filelike(file), cell_formats(path)
        return [
            WorkbookSheet(
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                book.get_sheet_by_name(sheet.name),
                formats.get(number) or CellFormats(),
            )
            for number, sheet in enumerate(book.sheets_metadata)
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (ResursError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise ResursError(
            f"{path.name} cannot be read as a workbook ({error}). "
            "If it is an archive, unpack it; if it has a password, save it without."
        ) from None
