"""What each row says that its readings are: their asset, quantity, point and unit."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.tables.layout import LABEL_ROLES, Layout, ValueColumn, suits
from resurs.ingest.tables.points import KnownPoints
from resurs.methods.arrays import Bools, Ints
from resurs.quantities import Quantity
from resurs.register.names import fold
from resurs.tables.cells import is_gap
from resurs.tables.columns import Chunk, Column, combinations
from resurs.units import LENGTH_MM, STRESS_MPA

_REMEMBERED_LABELS = 200_000
_AS_FLOAT = re.compile(r"(?<![^/])(\d+)[.,]0(?![^/])")  # as pandas writes the point 1 in a column with gaps

Cells = tuple[str, ...]  # those of LABEL_ROLES, and then the parts of the point


@dataclass
class Labeller:
    layout: Layout
    known_points: KnownPoints
    _known: dict[ValueColumn, dict[Cells, Label]] = field(default_factory=dict)

    def cells(self, chunk: Chunk) -> tuple[list[Cells], Ints]:
        """The distinct rows of the labelling columns, and each row's index into them."""
        points = [chunk.columns[column] for column in self.layout.points]
        return combinations([*(self.column(chunk, role) for role in LABEL_ROLES), *points])

    def column(self, chunk: Chunk, role: str) -> Column:
        column = self.layout.roles.get(role)
        return Column.constant("", len(chunk)) if column is None else chunk.columns[column]

    def labels(self, rows: list[Cells], value: ValueColumn) -> tuple[list[Label], Bools]:
        """Each label, and whether its readings are small. The chunks of a file mostly repeat them."""
        known = self._known.setdefault(value, {})
        if len(known) * len(self.layout.values) > _REMEMBERED_LABELS:
            known.clear()
        labels = [known.get(cells) or known.setdefault(cells, self._label(cells, value)) for cells in rows]
        return labels, np.array([_is_small(label.quantity, label.unit) for label in labels], dtype=bool)

    def _label(self, cells: Cells, value: ValueColumn) -> Label:
        """A tag's entry comes first, then the row's cell, then the header, then the option."""
        options = self.layout.options
        asset, quantity, unit, tag, *parts = cells
        tagged = options.tags.get(tag, {})
        quantity = tagged.get("quantity") or value.quantity or quantity or options.quantity
        point = _joined(*parts, value.point) or options.point
        if self.layout.prefix:
            point = f"{self.layout.prefix}/{point}".rstrip("/")
        if not _is_unit_of(value.quantity, unit):
            unit = value.unit or (options.unit if options.unit and suits(options.unit, quantity) else "")
        asset = value.asset or (asset if asset.strip("-–—") else options.asset)
        whole = _without_decimal_zero(point)
        if whole != point and not self.layout.told and fold(point) not in self.known_points(asset):
            point = whole
        label = Label(asset, quantity, point, unit)
        if not (options.rename or tagged):
            return label
        renamed = {
            role: names.get(text := getattr(label, role), text) for role, names in options.rename.items()
        }
        return label._replace(**renamed | tagged)


@lru_cache(maxsize=1024)
def _joined(*parts: str) -> str:
    return "/".join(part for part in parts if not is_gap(part))


@lru_cache(maxsize=1024)
def _without_decimal_zero(point: str) -> str:
    return _AS_FLOAT.sub(r"\1", point)


@lru_cache(maxsize=1024)
def _is_unit_of(quantity: str, cell: str) -> bool:
    return not is_gap(cell) and suits(cell, quantity)


@lru_cache(maxsize=1024)
def _is_small(quantity: str, unit: str) -> bool:
    """Whether a reading cannot run to thousands, so that 9,650 is 9.65."""
    fine = any(kind.knows(unit) and kind.size(unit) < 1 for kind in (LENGTH_MM, STRESS_MPA))
    return not fine and find_quantity(quantity) is not Quantity.CYCLES


def with_cell_units(labels: list[Label], index: Ints, units: Column) -> tuple[list[Label], Ints]:
    """A cell such as "9.6 mm" has the last word on its unit."""
    if len(units.raw) == 1:
        return labels, index
    keys, index = np.unique(index * len(units.raw) + units.codes, return_inverse=True)
    pairs = (divmod(key, len(units.raw)) for key in keys.tolist())
    return [labels[i]._replace(unit=units.texts[code] or labels[i].unit) for i, code in pairs], index
