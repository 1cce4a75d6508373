"""What earlier imports have left in the store: layouts, saved by their headers, and the names of points."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from resurs.ingest.tables.layout import find_column
from resurs.register.assets import Register
from resurs.register.names import fold
from resurs.settings.csv import TableOptions
from resurs.store import Store
from resurs.tables.headers import Heading, key, row_key
from resurs.tables.reader import Table

# These belong to one file: saved, they would send the next file's readings to this one's asset or date.
NOT_SAVED = ("asset", "point", "time", "sheet", "encoding")

_PREFIX = "layouts/"


class Memory:
    def __init__(self, register: Register, store: Store | None = None) -> None:
        self.register, self._store = register, store
        self._points: dict[str, dict[str, str]] = {}
        self._read: set[str] = set()

    @cached_property
    def _layouts(self) -> dict[str, Any]:
        return self._store.state.under(_PREFIX) if self._store else {}

    @property
    def header_rows(self) -> set[str]:
        return {layout["row"] for layout in self._layouts.values()}

    def layout(self, table: Table) -> TableOptions | None:
        saved = self._layouts.get(_key(table))
        return TableOptions.model_validate(saved["options"]) if saved else None

    def points(self, asset: str) -> dict[str, str]:
        """Those of the register and those that have readings, by folded name."""
        if asset not in self._points:
            self.recall_points([asset])
        return self._points[asset]

    def has_readings(self, asset: str) -> bool:
        """Whether an asset whose points were recalled had readings at any."""
        return asset in self._read

    def recall_points(self, assets: Iterable[str]) -> None:
        """For many assets in one query. Each is asked for once, before the import adds to its points."""
        new = {name: self.register.find(name) for name in assets if name not in self._points}
        registered = [name for name, asset in new.items() if asset]
        read = self._store.point_facts.points(registered) if self._store and registered else {}
        self._read.update(name for name, points in read.items() if points)
        for name, asset in new.items():
            listed = [point.id for point in asset.points.values()] if asset else []
            self._points[name] = {fold(point): point for point in (*read.get(name, ()), *listed)}


def save_layout(store: Store, table: Table, answers: TableOptions) -> None:
    """With no answers, an earlier layout for these headers is forgotten."""
    options = {name: value for name, value in answers.stated().items() if value and name not in NOT_SAVED}
    row = row_key(table.head[table.header.line - 1])
    store.state.set(_key(table), {"row": row, "options": options} if options else None)


def with_saved(given: TableOptions, saved: TableOptions, headings: Sequence[Heading]) -> TableOptions:
    """What is given now comes first, column by column."""
    taken = {column_or_none(name, headings) for names in given.columns.values() for name in names}
    columns = {role: list(names) for role, names in given.columns.items()}
    for role, names in saved.columns.items():
        if role not in columns or role == "ignore" or role.startswith("+"):
            columns.setdefault(role, []).extend(n for n in names if column_or_none(n, headings) not in taken)
    columns = {role: names for role, names in columns.items() if names}
    return TableOptions.model_validate(saved.stated() | given.stated() | {"columns": columns})


def column_or_none(name: str, headings: Sequence[Heading]) -> int | None:
    try:
        return find_column(name, headings)
    except ValueError:
        return None


def _key(table: Table) -> str:
    headers = ((key(h.group), key(h.name), key(h.unit) or h.unit) for h in table.headings)
    return _PREFIX + hashlib.sha256("|".join(map(":".join, headers)).rstrip("|:").encode()).hexdigest()
