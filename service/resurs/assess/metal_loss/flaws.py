"""The thinned areas of a batch: the points with a `flaw_length`, with their sizes, metal and pressures."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from statistics import median
from typing import NamedTuple, Self

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants
from resurs.assess.wall.code_wall import outer_diameter_mm, specified_yield_mpa
from resurs.assess.wall.local import wall_at
from resurs.clock import to_us
from resurs.methods.arrays import Floats
from resurs.methods.metal_loss import Flaw, FlawPressures, allowable_depth, flaw_pressures
from resurs.quantities import Quantity
from resurs.register.names import fold
from resurs.register.points import Point


class Place(NamedTuple):
    asset: int
    name: str
    point: Point
    thickness_mm: float  # that is left, as last read
    seen: datetime
    beside_mm: float  # the median of the sound points of the same size; NaN if there are none


@dataclass(frozen=True)
class Flaws:
    """By flaw. NaN where the register gives too little."""

    places: list[Place]
    yield_mpa: Floats  # as specified, or as hardness shows it if that is less
    thinning_mm_per_year: Floats
    since_years: Floats  # from the last reading until `as_of`

    @classmethod
    def of(cls, batch: Batch) -> Self:
        """Those that have been read."""
        by_name = {
            (place.asset, fold(place.name)): place for i in flawed(batch) for place in _places(batch, i)
        }
        history, owner = batch.of(Quantity.THICKNESS)
        keys = [(i, fold(series.point)) for i, series in zip(owner.tolist(), history.series, strict=True)]
        chosen = np.flatnonzero([key in by_name for key in keys])
        places = [by_name[keys[series]] for series in chosen]
        wall = wall_at(batch, history.select(chosen), owner[chosen])
        specified_mpa = np.array([specified_yield_mpa(place.point) for place in places])
        seen_us = np.array([to_us(place.seen) for place in places], dtype=np.int64)
        return cls(
            places, np.fmin(specified_mpa, wall.yield_mpa), wall.thinning_mm_per_year, -batch.years(seen_us)
        )

    def column(self, attribute: str) -> Floats:
        return constants([place.point for place in self.places], attribute)

    @cached_property
    def tensile_mpa(self) -> Floats:
        """Infinite where it is not known, so that the pressures are then the most that they can be."""
        return np.nan_to_num(self.column("tensile_mpa"), nan=np.inf)

    @cached_property
    def size(self) -> Flaw:
        """As last read. The wall beside a flaw is the nominal one, unless the sound points are thinner."""
        left_mm = constants(self.places, "thickness_mm")
        wall_mm = np.maximum(np.fmin(self.column("wall_mm"), constants(self.places, "beside_mm")), left_mm)
        diameter_mm = np.array([outer_diameter_mm(place.point) for place in self.places])
        return Flaw(wall_mm - left_mm, self.column("flaw_length_mm"), wall_mm, diameter_mm)

    @cached_property
    def as_read(self) -> FlawPressures:
        return flaw_pressures(self.size, self.yield_mpa, self.tensile_mpa)

    @cached_property
    def depth_now_mm(self) -> Floats:
        deepened_mm = np.add(self.size.depth_mm, self.thinning_mm_per_year * self.since_years)
        return np.minimum(deepened_mm, 0.99 * np.asarray(self.size.wall_mm))

    @cached_property
    def safe_now_mpa(self) -> Floats:
        size = self.size._replace(depth_mm=self.depth_now_mm)
        return flaw_pressures(size, self.yield_mpa, self.tensile_mpa).safe_mpa

    @cached_property
    def allowable_depth_mm(self) -> Floats:
        return allowable_depth(self.size, self.column("pressure_mpa"), self.yield_mpa, self.tensile_mpa)

    @cached_property
    def life_years(self) -> Floats:
        """From `as_of`, until the safe pressure is the working one. NaN if no thinning has been seen."""
        spare_mm = np.subtract(self.allowable_depth_mm, self.size.depth_mm)
        rate = np.where(self.thinning_mm_per_year > 0, self.thinning_mm_per_year, np.nan)
        return np.where(spare_mm <= 0, 0, spare_mm / rate) - self.since_years


def flawed(batch: Batch) -> list[int]:
    """The assets that state a flaw."""
    return [
        i
        for i, asset in enumerate(batch.assets)
        if asset.flaw_length_mm or any(point.flaw_length_mm for point in asset.points.values())
    ]


def _places(batch: Batch, i: int) -> list[Place]:
    asset = batch.assets[i]
    read = [(asset.at(record.point), record) for record in batch.results[i].detail.points]
    sound: dict[tuple[float | None, float | None], list[float]] = {}
    for point, record in read:
        if not (point.flaw_length_mm or point.retired):
            sound.setdefault((point.radius_mm, point.wall_mm), []).append(record.thickness_mm)
    beside = {size: median(thicknesses) for size, thicknesses in sound.items()}
    return [
        Place(
            asset=i,
            name=record.point,
            point=point,
            thickness_mm=record.thickness_mm,
            seen=record.measured_at,
            beside_mm=beside.get((point.radius_mm, point.wall_mm), np.nan),
        )
        for point, record in read
        if point.flaw_length_mm
    ]
