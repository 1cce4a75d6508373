"""Cracks in columns: their readings, their load, and the wall that they are in."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resurs.assess.cracks.readings import CrackReadings
from resurs.assess.surveys.state import WallState
from resurs.methods.arrays import Bools, Floats
from resurs.methods.fracture import DEFAULT_PARIS_C_MM, DEFAULT_PARIS_N
from resurs.methods.growth_geometry import DrivingForce
from resurs.methods.segments import ratio

_LEAST_LEFT = 0.01  # of the wall and of its yield stress, however far they are projected


@dataclass(frozen=True)
class CrackTable(CrackReadings, ABC):
    """Cracks of one shape, with all that their forecast needs."""

    wall: WallState

    @property
    @abstractmethod
    def limit_mm(self) -> Floats:
        """The critical size or, where that is not known, a size that it cannot pass."""

    @property
    @abstractmethod
    def critical_mm(self) -> Floats:
        """In the wall as surveyed."""

    @property
    @abstractmethod
    def geometry(self) -> DrivingForce: ...

    @abstractmethod
    def limit_at(self, years: Floats) -> Floats:
        """`limit_mm` at a row of times for each crack, as the wall thins and softens."""

    @abstractmethod
    def limit_name(self, i: int) -> str:
        """What `limit_mm` is called, such as "critical length"."""

    @abstractmethod
    def intensity_gain(self, size_mm: Floats, wall_left: Floats) -> Floats:
        """K in a wall of which these shares are left, over K in the wall as surveyed."""

    @property
    def default_paris(self) -> tuple[Floats | float, Floats | float]:
        """c in mm, and n."""
        return DEFAULT_PARIS_C_MM, DEFAULT_PARIS_N

    @property
    def limited_by_yield(self) -> Bools | bool:
        return True

    @property
    def other_life_years(self) -> Floats | float:
        """A life that the growth of this size does not show."""
        return np.inf

    def other_end(self, i: int) -> str | None:
        """How that life ran out, if it has, as the end of a sentence on the last reading."""
        return None

    @property
    def implied_mm_per_year(self) -> Floats:
        """How fast this size grows, to judge by another one."""
        return np.full(len(self.owner), np.nan)

    def sizing_sd_mm(self, scatter_mm: Floats) -> Floats | None:
        """The error that all of a crack's readings share, given their scatter."""
        return None

    @cached_property
    def stress_mpa(self) -> Floats:
        return self.column("pressure_mpa") * self.column("radius_mm") / self.wall.wall_mm

    @cached_property
    def pressure_range_mpa(self) -> Floats:
        return self.column("pressure_mpa") - self.column("min_pressure_mpa")

    @cached_property
    def stress_range_mpa(self) -> Floats:
        return self.stress_mpa * (self.pressure_range_mpa / self.column("pressure_mpa"))

    @cached_property
    def intensity_range(self) -> Floats:
        """ΔK at the last reading."""
        size_mm = np.where(self.last_mm > 0, self.last_mm, self.gauge_sd_mm)
        return self.geometry.intensity(size_mm[:, None])[:, 0] * self.stress_range_mpa

    @cached_property
    def stated_c_mm(self) -> Floats:
        """NaN also where it is too slow to be believed."""
        doubted = [point.paris_c_too_slow for point in self.points]
        return np.where(doubted, np.nan, self.column("paris_c_mm"))

    @cached_property
    def paris_n(self) -> Floats:
        stated = self.column("paris_n")
        unstated = np.where(np.isnan(self.stated_c_mm), self.default_paris[1], DEFAULT_PARIS_N)
        return np.where(np.isnan(stated), unstated, stated)

    @cached_property
    def paris_c_mm(self) -> Floats:
        """Where only n is stated, c is the one that gives the default constants' rate at the present size."""
        default_c_mm, default_n = self.default_paris
        intensity = self.intensity_range
        matched_mm = default_c_mm * np.where(intensity > 0, intensity, 1) ** (default_n - self.paris_n)
        return np.where(np.isnan(self.stated_c_mm), matched_mm, self.stated_c_mm)

    @cached_property
    def surveyed_years(self) -> Floats:
        return np.nan_to_num(self.wall.surveyed_years)

    @cached_property
    def spent_years(self) -> Floats:
        """When the wall will yield with no crack at all or, where its yield is no limit, be gone."""
        thinning, softening = self._thinning, self._softening * self.limited_by_yield
        used = np.nan_to_num(self.stress_mpa / self.wall.yield_mpa) * self.limited_by_yield
        # The lesser root of (1 − thinning·t)·(1 − softening·t) = used.
        root = np.sqrt((thinning - softening) ** 2 + 4 * thinning * softening * used)
        return self.surveyed_years + ratio(2 * (1 - used), thinning + softening + root, np.inf)

    def left_at(self, years: Floats) -> tuple[Floats, Floats]:
        """The shares of the surveyed wall and yield stress that are left at a row of times for each crack."""
        since = np.maximum(years - self.surveyed_years[:, None], 0)
        return _left(self._thinning, since), _left(self._softening, since)

    def load_at(self, years: Floats, size_mm: Floats) -> Floats:
        """The growth of one cycle at a row of times, as a multiple of that in the wall as surveyed."""
        left = _left(self._thinning, years - self.surveyed_years[:, None])
        when_new = self.column("wall_mm") / self.wall.wall_mm
        left = np.fmin(left, np.maximum(when_new, 1)[:, None])
        return self.intensity_gain(size_mm, left) ** self.paris_n[:, None]

    @cached_property
    def _thinning(self) -> Floats:
        """The share of the surveyed wall that goes in a year."""
        return np.nan_to_num(self.wall.thinning_mm_per_year / self.wall.wall_mm)

    @cached_property
    def _softening(self) -> Floats:
        return np.nan_to_num(self.wall.softening_mpa_per_year / self.wall.yield_mpa)


def _left(share_per_year: Floats, years: Floats) -> Floats:
    return np.maximum(1 - share_per_year[:, None] * years, _LEAST_LEFT)
