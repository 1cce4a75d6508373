"""The thinned areas of a batch: the points with a `flaw_length`, with their sizes, metal and pressures."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from statistics import median
from typing import NamedTuple, Self

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants, datetimes
from resurs.assess.wall.code_wall import outer_diameter_mm, specified_yield_mpa
from resurs.assess.wall.lives import WallLives
from resurs.clock import YEAR_US, to_us
from resurs.methods.arrays import Floats, Ints
from resurs.methods.metal_loss import Flaw, FlawPressures, allowable_depth, flaw_pressures
from resurs.methods.thinning import wall_life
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

    wall: WallLives
    rows: Ints  # among the wall's points
    places: list[Place]

    @classmethod
    def of(cls, batch: Batch) -> Self:
        """Those that have been read."""
        wall = batch.once(WallLives)
        visits, left_mm = wall.screened.visits, wall.screened.level.tolist()
        points, owner = visits.constants, visits.owner.tolist()
        sizes = [(i, point.radius_mm, point.wall_mm) for i, point in zip(owner, points, strict=True)]
        sound_mm = defaultdict(list)
        for size, point, thickness_mm in zip(sizes, points, left_mm, strict=True):
            if not (point.flaw_length_mm or point.retired):
                sound_mm[size].append(thickness_mm)

        rows = np.flatnonzero([bool(point.flaw_length_mm) for point in points])
        beside_mm = {size: median(sound_mm[size] or [np.nan]) for size in {sizes[row] for row in rows}}
        places = [
            Place(
                owner[row],
                visits.raw.series[row].point,
                points[row],
                left_mm[row],
                seen,
                beside_mm[sizes[row]],
            )
            for row, seen in zip(rows.tolist(), datetimes(visits.time_us[wall.last_visit[rows]]), strict=True)
        ]
        return cls(wall, rows, places)

    @cached_property
    def yield_mpa(self) -> Floats:
        """As specified, or as hardness shows it if that is less."""
        specified_mpa = np.array([specified_yield_mpa(place.point) for place in self.places])
        return np.fmin(specified_mpa, self.wall.minima.yield_mpa[self.rows])

    def column(self, attribute: str) -> Floats:
        return constants([place.point for place in self.places], attribute)

    @cached_property
    def tensile_mpa(self) -> Floats:
        """Infinite where it is not known, so that the pressures are then the most that they can be."""
        return np.nan_to_num(self.column("tensile_mpa"), nan=np.inf)

    @cached_property
    def size(self) -> Flaw:
        """As last read. The wall beside a flaw is the nominal one, unless the sound points are thinner."""
        nominal_mm = self.column("wall_mm")
        left_mm = np.fmin(constants(self.places, "thickness_mm"), nominal_mm)
        wall_mm = np.maximum(np.fmin(nominal_mm, constants(self.places, "beside_mm")), left_mm)
        diameter_mm = np.array([outer_diameter_mm(place.point) for place in self.places])
        return Flaw(wall_mm - left_mm, self.column("flaw_length_mm"), wall_mm, diameter_mm)

    @cached_property
    def as_read(self) -> FlawPressures:
        return flaw_pressures(self.size, self.yield_mpa, self.tensile_mpa)

    @cached_property
    def depth_now_mm(self) -> Floats:
        """At the point's fitted rate, or at its customary one if that is resolved and greater."""
        rate = np.fmax(self.wall.rate_quantiles[1], self.wall.rates.resolved_rate)[self.rows]
        deepened_mm = np.add(self.size.depth_mm, np.fmax(rate, 0) * -self.wall.read_years[self.rows])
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
        """From `as_of` until the allowable depth, by the wall's forecast: low, median and high, in rows."""
        wall, rows = self.wall, self.rows
        least_mm = np.full(len(wall.read_years), np.nan)
        least_mm[rows] = np.subtract(self.size.wall_mm, self.allowable_depth_mm)
        ends = wall.screened.forecast.point_ends(np.where(wall.foreseen, least_mm, np.nan))
        years = ends - to_us(wall.batch.as_of) / YEAR_US
        customary = wall.read_years + wall_life(wall.screened.level, least_mm, wall.rates.resolved_rate)
        years[0] = np.fmin(years[0], customary)
        return np.where(wall.screened.level <= least_mm, wall.read_years, years)[:, rows]


def flawed(batch: Batch) -> list[int]:
    """The assets that state a flaw."""
    return [
        i
        for i, asset in enumerate(batch.assets)
        if asset.flaw_length_mm or any(point.flaw_length_mm for point in asset.points.values())
    ]
