"""Prints rows as a terminal table, JSON or CSV. Users' text stays text in each."""

import csv
import json
import sys
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING

from resurs.cli.options import Format
from resurs.clock import iso
from resurs.tables.csv_escape import as_text

if TYPE_CHECKING:
    from rich.console import Console

_PIPE_WIDTH = 200


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], format: Format) -> None:
    """JSON is a list of objects. JSON and CSV are printed as the rows come."""
    if format is Format.TABLE:
        print_table([column.replace("_", " ").capitalize() for column in columns], rows)
    elif format is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_csv_cell(value) for value in row] for row in rows)
    else:
        sys.stdout.write("[")
        for number, row in enumerate(rows):
            sys.stdout.write((",\n" if number else "\n") + _json(dict(zip(columns, row, strict=True))))
        print("\n]")


def print_json(document: object) -> None:
    print(_json(document, indent=2))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A cell that is a `rich.text.Text` keeps its style; no other is read as markup."""
    from rich.box import SIMPLE_HEAD
    from rich.table import Table
    from rich.text import Text

    table = Table(box=SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(_table_cell(cell)) for cell in row))
    console().print(table)


def console() -> "Console":
    from rich.console import Console

    return Console(
        markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH
    )


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _json(document: object, indent: int | None = None) -> str:
    return json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False, default=_time_text)


def _time_text(time: date) -> str:
    return iso(time) if isinstance(time, datetime) else time.isoformat()


def _csv_cell(value: object) -> object:
    if isinstance(value, date):
        return _time_text(value)
    return as_text(value) if isinstance(value, str) else value


def _table_cell(value: object) -> str:
    if value is None:
        return "–"
    if isinstance(value, date):
        return _time_text(value.replace(microsecond=0) if isinstance(value, datetime) else value)
    return f"{value:.6g}" if isinstance(value, float) else printable(str(value))
