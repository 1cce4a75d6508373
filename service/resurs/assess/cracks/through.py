"""Cracks with a length alone, which are taken as axial and through the wall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resurs.assess.cracks.table import CrackTable
from resurs.methods.arrays import Bools, Floats
from resurs.methods.fracture import CriticalLength, critical_length, stress_intensity
from resurs.methods.growth_geometry import Geometry


@dataclass(frozen=True)
class ThroughCracks(CrackTable):
    @cached_property
    def lengths(self) -> CriticalLength:
        """The fracture and yield lengths of the wall as surveyed."""
        radius, wall = self.column("radius_mm"), self.wall
        return critical_length(self.stress_mpa, wall.yield_mpa, self._toughness, radius, wall.wall_mm)

    @cached_property
    def stated_mm(self) -> Floats:
        return self.column("critical_length_mm")

    @cached_property
    def limit_mm(self) -> Floats:
        """l_C or, for want of a toughness, the yield length."""
        return np.where(np.isnan(self.stated_mm), self.lengths.critical_mm, self.stated_mm)

    @cached_property
    def critical_mm(self) -> Floats:
        known = ~np.isnan(self.stated_mm) | ~np.isnan(self.lengths.fracture_mm) | (self.limit_mm == 0)
        return np.where(known, self.limit_mm, np.nan)

    @cached_property
    def geometry(self) -> Geometry:
        radius, wall_mm = self.column("radius_mm"), self.wall.wall_mm
        radius = np.where(np.isnan(radius * wall_mm), np.inf, radius)
        return Geometry(self.limit_mm, radius, np.nan_to_num(wall_mm, nan=1.0))

    @property
    def limited_by_yield(self) -> Bools:
        return np.isnan(self.stated_mm)

    def limit_name(self, i: int) -> str:
        return "yield length" if np.isnan(self.critical_mm[i]) else "critical length"

    def limit_at(self, years: Floats) -> Floats:
        if not self.limited_by_yield.any():
            return np.repeat(self.stated_mm[:, None], years.shape[1], axis=1)
        thinned, softened = self.left_at(years)
        lengths = critical_length(
            self.stress_mpa[:, None] / thinned,
            self.wall.yield_mpa[:, None] * softened,
            self._toughness[:, None],
            self.geometry.radius_mm[:, None],
            self.wall.wall_mm[:, None] * thinned,
        )
        # Softer metal has a longer fracture length by the formula. It earns no credit for that.
        falling = np.minimum(lengths.critical_mm, self.limit_mm[:, None])
        return np.where(np.isnan(self.stated_mm)[:, None], falling, self.stated_mm[:, None])

    def intensity_gain(self, size_mm: Floats, wall_left: Floats) -> Floats:
        radius_mm, wall_mm = self.geometry.radius_mm[:, None], self.geometry.wall_mm[:, None]
        thinned = stress_intensity(size_mm, 1 / wall_left, radius_mm, wall_mm * wall_left)
        return thinned / self.geometry.intensity(size_mm)

    @cached_property
    def _toughness(self) -> Floats:
        return self.column("toughness_mpa_sqrt_m")
