"""An asset's points in groups of one geometry, metal and pressure. Only like points can be pooled."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Self

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants
from resurs.methods.arrays import Floats, Ints
from resurs.quantities import Quantity
from resurs.records import History
from resurs.register.points import Point

_metal = attrgetter("material", "yield_mpa")
_likeness = attrgetter(
    *("material", "yield_mpa", "radius_mm", "radius_tolerance_mm", "wall_mm"),
    *("pressure_mpa", "pressure_cov", "retired"),
)


@dataclass(frozen=True)
class Groups:
    """Each asset's groups are adjacent. Its first has the asset's own constants, and may have no readings."""

    batch: Batch
    owner: Ints  # by group: its asset
    points: list[Point]  # by group: the constants that its points share
    first: list[int]  # by asset: its first group
    _listed: dict[tuple[int, str], int]  # by asset and id: the group of each point that has an entry

    @classmethod
    def of(cls, batch: Batch) -> Self:
        owner, first, listed = [], [], {}
        points: list[Point] = []
        for i, asset in enumerate(batch.assets):
            first.append(len(points))
            points.append(asset)
            by_likeness = {_likeness(asset): first[i]} if asset.points else {}
            for point in asset.points.values():
                listed[i, point.id] = group = by_likeness.setdefault(_likeness(point), len(points))
                if group == len(points):
                    points.append(point)
            owner += [i] * (len(points) - first[i])
        return cls(batch, np.array(owner, dtype=np.int64), points, first, listed)

    def __len__(self) -> int:
        return len(self.points)

    def column(self, attribute: str) -> Floats:
        return constants(self.points, attribute)

    @cached_property
    def gamma(self) -> Floats:
        return self.batch.gamma[self.owner]

    def name(self, group: int) -> str:
        """The id of its first listed point, or "" for the group with the asset's own constants."""
        return "" if self.first[self.owner[group]] == group else self.points[group].id

    def containing(self, history: History, owner: Ints) -> Ints:
        """The group of each series' point."""
        groups = np.array(self.first, dtype=np.int64)[owner]
        if self._listed:
            points = self.batch.points(history, owner)
            for series, (i, point) in enumerate(zip(owner.tolist(), points, strict=True)):
                if point is not self.batch.assets[i]:
                    groups[series] = self._listed[i, point.id]
        return groups

    def arrange(self, history: History, owner: Ints, quantity: Quantity) -> tuple[Ints, Ints]:
        """The numbers of the series in order of their groups, and each one's group.

        Hardness belongs to the metal and not to the shape, so it serves each group of that metal.
        """
        series, groups = np.arange(len(owner)), self.containing(history, owner)
        if len(self) == len(self.batch.assets):
            return series, groups
        if quantity is Quantity.HARDNESS:
            pairs = [(one, other) for one, group in enumerate(groups) for other in self._of_same_metal(group)]
            series, groups = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        order = np.argsort(groups, kind="stable")
        return series[order], groups[order]

    def _of_same_metal(self, group: int) -> list[int]:
        if (point := self.points[group]).retired:
            return [group]
        others = np.flatnonzero(self.owner == self.owner[group]).tolist()
        return [other for other in others if _metal(self.points[other]) == _metal(point)]
