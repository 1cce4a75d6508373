"""A snapshot as CSV, as JSON, as an Excel workbook and as Parquet."""

import codecs
import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import BinaryIO

from pydantic import TypeAdapter

from resurs.clock import iso
from resurs.publish.snapshots.changes import SnapshotChanges
from resurs.publish.snapshots.workbook import Sheet, write_workbook
from resurs.results import flat
from resurs.results.assessment import Assessment
from resurs.results.json import fleet_json
from resurs.tables.csv_escape import as_text

_CHANGES = TypeAdapter(SnapshotChanges)
_COLUMNS = (*flat.COLUMNS, "changes")


@dataclass(frozen=True)
class Snapshot:
    as_of: datetime
    results: Sequence[Assessment]  # worst first
    changes: SnapshotChanges

    def rows(self) -> Iterator[list[flat.Cell]]:
        changes = {change.asset: change.text for change in self.changes.assets}
        return ([*flat.row(result), changes.get(result.asset)] for result in self.results)

    def table_rows(self) -> Iterator[list[flat.Cell]]:
        """An asset that is no longer listed gets a last row that says so: it must not just vanish."""
        yield from self.rows()
        for change in self.changes.assets:
            if change.status is None:
                yield [change.asset, *[None] * (len(_COLUMNS) - 2), change.text]


def _write_csv(file: BinaryIO, snapshot: Snapshot) -> None:
    writer = csv.writer(codecs.getwriter("utf-8")(file), lineterminator="\n")
    writer.writerow(_COLUMNS)
    writer.writerows(map(_csv_cell, row) for row in snapshot.table_rows())


def _csv_cell(value: flat.Cell) -> flat.Cell:
    if isinstance(value, str):
        return as_text(value)
    return iso(value) if isinstance(value, datetime) else value


def _write_json(file: BinaryIO, snapshot: Snapshot) -> None:
    file.write(fleet_json(snapshot.as_of, snapshot.results).removesuffix("}").encode())
    file.write(b',"changes":' + _CHANGES.dump_json(snapshot.changes) + b"}\n")


def _write_xlsx(file: BinaryIO, snapshot: Snapshot) -> None:
    changes = snapshot.changes
    if changes.since is None:
        title = "There is no snapshot before this one."
    else:
        title = (
            f"{'Changes' if changes.assets else 'Nothing changed'} since {changes.since:%Y-%m-%d %H:%M} UTC"
        )
    changed = ([one.asset, one.status_before, one.status, one.text] for one in changes.assets)
    sheets = (
        Sheet(
            "Assets", f"Residual life as of {snapshot.as_of:%Y-%m-%d %H:%M} UTC", _COLUMNS, snapshot.rows()
        ),
        Sheet("Changes", title, ("asset", "status_before", "status", "changes"), changed),
    )
    write_workbook(file, sheets)


def _write_parquet(file: BinaryIO, snapshot: Snapshot) -> None:
    from resurs.publish.columnar import write_parquet

    write_parquet(file, _COLUMNS, snapshot.table_rows())


WRITERS: dict[str, Callable[[BinaryIO, Snapshot], None]] = {
    "csv": _write_csv,
    "json": _write_json,
    "xlsx": _write_xlsx,
    "parquet": _write_parquet,
}
