"""The lengths in a row that are no readings themselves: its nominal wall, its minimum and its metal loss."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from resurs.ingest.labels import Label, find_quantity, meaning_of
from resurs.ingest.tables.layout import Layout
from resurs.ingest.tables.words import ACCOMPANYING
from resurs.ingest.validation import Candidates
from resurs.methods.arrays import Floats, Ints
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.store.point_facts import Fact
from resurs.tables.columns import Chunk, Column, Faults, combinations
from resurs.tables.values import NumberReader
from resurs.units import LENGTH_MM

_FACT_KEYS = {"nominal": "wall", "min_thickness": "min_thickness", "flaw_length": "flaw_length"}
_HOLE_MM = 0.001  # what is left of a wall that is all gone: no thickness can be zero
_LONGEST_MM = 1e6


@dataclass
class RowLengths:
    layout: Layout
    numbers: NumberReader
    register: Register

    def in_mm(self, chunk: Chunk, column: int) -> tuple[Floats, Faults]:
        """NaN where a row has no length. The unit is the cell's, the header's, the row's or the option's."""
        header = self.layout.meanings[column].unit
        unit = header or self.layout.options.unit
        small = self.layout.meanings[column].role != "flaw_length" and _size(unit) >= 1
        read = self.numbers.read(chunk.columns[column], small)
        of_row = self.layout.roles.get("unit")
        row_units = Column.constant("", len(chunk)) if header or of_row is None else chunk.columns[of_row]
        units, index = combinations([read.units, row_units])
        lengths_mm = read.values * np.array([_size(own or row or unit) for own, row in units])[index]
        wrong = ~read.gaps & ~((lengths_mm > 0) & (lengths_mm < _LONGEST_MM))
        name, cells = self.layout.name(column), chunk.columns[column]
        faults = {
            row: ValueError(f"{cells[row][:40]!r} in {name} is no length")
            for row in np.flatnonzero(wrong).tolist()
        }
        return np.where(wrong, np.nan, lengths_mm), faults

    def remaining(
        self, chunk: Chunk, loss: Floats, labels: Sequence[Label], index: Ints
    ) -> tuple[Floats, Faults]:
        """The wall in mm that a loss leaves of the one measured in its row, or else of the nominal one."""
        assets = (self.register.find(label.asset) for label in labels)
        walls = [
            asset.at(label.point).wall_mm if asset else None
            for asset, label in zip(assets, labels, strict=True)
        ]
        wall_mm = np.array(walls, dtype=float)[index]
        measured = [
            v.column
            for v in self.layout.readings
            if not v.is_loss and self.layout.quantity_of(v) == Quantity.THICKNESS
        ]
        for column in (*self.layout.having("nominal")[:1], *(measured if len(measured) == 1 else ())):
            stated_mm = self.in_mm(chunk, column)[0]
            wall_mm = np.where(np.isfinite(stated_mm), stated_mm, wall_mm)
        per_cent = np.array([label.unit == "%" for label in labels], dtype=bool)[index]
        loss_mm = loss * np.where(
            per_cent, wall_mm / 100, np.array([_size(label.unit) for label in labels])[index]
        )
        faults = {}
        for row in np.flatnonzero(np.isfinite(loss) & ~((loss_mm >= 0) & (loss_mm <= wall_mm))).tolist():
            faults[row] = _unfit(f"{loss[row]:g} {labels[index[row]].unit or 'mm'}", wall_mm[row])
        return np.maximum(wall_mm - loss_mm, _HOLE_MM), faults

    def facts(
        self, chunk: Chunk, candidates: Candidates, rows: Ints, columns: Ints
    ) -> tuple[list[Fact], Faults]:
        """Those of each reading's point. A minimum that cannot be read is a fault: the wall may be below."""
        facts: list[Fact] = []
        faults: Faults = {}
        for column in self.layout.having(*_FACT_KEYS):
            role = self.layout.meanings[column].role
            lengths_mm, unread = self.in_mm(chunk, column)
            if role == "min_thickness" and (self.layout.meanings[column].named or not self.layout.told):
                faults |= {row: unread[row] for row in unread.keys() & set(rows.tolist())} if unread else {}
            lengths_mm = lengths_mm[rows].round(9)
            if role == "flaw_length" and (losses := self.layout.having("metal_loss")):
                lengths_mm[~np.isin(columns, losses)] = np.nan  # the wall beside a pit has no flaw
            facts += self._facts(_FACT_KEYS[role], candidates, lengths_mm)
        return facts, faults

    def _facts(self, key: str, candidates: Candidates, lengths_mm: Floats) -> Iterator[Fact]:
        """A figure that is repeated in many rows is kept for the first and the last of them."""
        chosen = np.flatnonzero(np.isfinite(lengths_mm))
        chosen = chosen[
            np.lexsort((candidates.time_us[chosen], lengths_mm[chosen], candidates.index[chosen]))
        ]
        changes = (np.diff(candidates.index[chosen]) != 0) | (np.diff(lengths_mm[chosen]) != 0)
        ends = np.append(True, changes) | np.append(changes, True)
        for at in chosen[ends[: len(chosen)]].tolist():
            label = candidates.labels[candidates.index[at]]
            quantity = find_quantity(label.quantity)
            concerned = quantity is Quantity.THICKNESS or (
                key == "flaw_length" and quantity not in ACCOMPANYING
            )
            if concerned and not (meaning := meaning_of(label, self.register)).fault:
                asset, _, point = meaning.series
                yield Fact(asset, point, key, int(candidates.time_us[at]), float(lengths_mm[at]))


def _unfit(loss: str, wall_mm: float) -> ValueError:
    if np.isnan(wall_mm):
        return ValueError("a loss needs its wall; give the row a nominal wall, or the asset its wall")
    return ValueError(f"a loss of {loss} does not fit a wall of {wall_mm:g} mm")


def _size(unit: str) -> float:
    with suppress(ValueError):
        return LENGTH_MM.size(unit or "mm")
    return np.nan
