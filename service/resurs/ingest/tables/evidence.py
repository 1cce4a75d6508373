"""What some rows show of their columns' numbers, beside the readings and the register."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from resurs.ingest.tables.layout import VALUE_ROLES, Layout
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.vocabulary import NUMBERING
from resurs.ingest.tables.words import ACCOMPANYING
from resurs.methods.arrays import Floats
from resurs.register.assets import Register
from resurs.tables.columns import Column, combinations
from resurs.units import LENGTH_MM

LAST_DIGIT_MM = 0.06  # by which a rounded figure may differ from the readings
SCATTER = 0.05  # the share of the wall by which another measurement of it may differ

_MOST_WALLS = 1.5  # a reading may be so many times the nominal wall, or the greatest reading
_ANY_WALL_MM = 100.0  # where the register has none
_ANY_CRACK_MM = 500.0
_FINEST_UNIT = "mil"  # in which a wall is written without saying so


@dataclass
class Evidence:
    layout: Layout
    sample: Sample
    register: Register

    def in_mm(self, column: int) -> Floats:
        """Each row's number, taken as a length."""
        return self.sample.numbers(column) * self.unit_mm(column)

    def unit_mm(self, column: int) -> float:
        units = self.layout.meanings[column].unit, self.layout.options.unit, "mm"
        return LENGTH_MM.size(next(filter(LENGTH_MM.knows, units)))

    def registered(self, constant: str) -> Floats:
        """For each row, a constant of its point in the register, such as "wall_mm"; NaN where it has none."""
        blank = Column.constant("", len(self.sample.chunk))
        columns = [self.layout.having(role) for role in ("asset", "point")]
        rows, index = combinations([self.sample.chunk.columns[at[0]] if at else blank for at in columns])
        names = {name for name, _ in rows}
        assets = {name: self.register.find(name or self.layout.options.asset) for name in names}
        found = [getattr(a.at(point), constant) if (a := assets[name]) else None for name, point in rows]
        return np.array(found, dtype=float)[index]

    @cached_property
    def nominal_mm(self) -> Floats:
        """For each row: the sheet's, else the register's."""
        registered = self.registered("wall_mm")
        stated = next(map(self.in_mm, self.layout.having("nominal")), registered)
        return np.where(np.isfinite(stated), stated, registered)

    @cached_property
    def thinnest_mm(self) -> Floats:
        """For each row, the least of its walls; where the table has none, of its other readings."""
        columns = self.layout.walls or self.layout.having("value")
        return reduce(np.fmin, map(self.in_mm, columns), np.full(len(self.sample.chunk), np.nan))

    @cached_property
    def most_mm(self) -> Floats:
        """For each row, the thickest that a reading of its wall could be."""
        return _MOST_WALLS * np.nan_to_num(self.nominal_mm, nan=_ANY_WALL_MM)

    def like_readings(self, numbers: Floats, unit: str = "") -> Floats:
        """Those that could be readings: any up to about the wall, and any of the size of those read."""
        if not len(numbers):
            return numbers
        most_mm = self.most_mm.max(initial=0)
        like = numbers * LENGTH_MM.size(unit if LENGTH_MM.knows(unit) else _FINEST_UNIT) <= most_mm
        for column in self._readings:
            read = self.sample.present(column)
            like |= (numbers >= read.min(initial=np.inf) / 3) & (numbers <= _MOST_WALLS * read.max(initial=0))
        return numbers[like]

    def like_cracks(self, column: int) -> Floats:
        """The numbers of a column whose header says that they are lengths, but not of what."""
        numbers, unit = self.sample.present(column), self.layout.headings[column].unit
        size_mm = LENGTH_MM.size(unit) if LENGTH_MM.knows(unit) else np.nan
        return numbers[numbers * size_mm <= _ANY_CRACK_MM]

    def doubtful(self, column: int, role: str, up_to: int = 2) -> Floats:
        """The column's numbers that could be readings, unless in this role they are the rows' names.

        They are names if they are whole and the header says so, or if they stand before the readings and
        count from 0 or 1, at least `up_to` this. After the readings, 6 may be a wall.
        """
        numbers, heading = self.sample.present(column), self.layout.headings[column]
        before = column <= min(self._readings, default=column)
        counts = before and self.sample.counts(column, up_to if heading.text or column else 0)
        if counts or (role in NUMBERING and self.sample.is_whole(column)):
            return numbers[:0]
        return self.like_readings(numbers, heading.unit)

    @cached_property
    def _readings(self) -> list[int]:
        values = self.layout.having(*VALUE_ROLES)
        return [i for i in values if self.layout.meanings[i].quantity not in ACCOMPANYING] or values
