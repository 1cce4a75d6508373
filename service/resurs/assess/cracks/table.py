"""The cracks of a batch in columns: their readings, their load, and the wall that they are in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resurs.assess.batch import Batch, last_reading
from resurs.assess.columns import constants
from resurs.assess.surveys.state import WallState
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.fracture import (
    DEFAULT_PARIS_C_MM,
    DEFAULT_PARIS_N,
    CriticalLength,
    critical_length,
    stress_intensity,
)
from resurs.methods.growth import Geometry
from resurs.methods.rates import RESOLVED_ERRORS
from resurs.methods.segments import Segments, ratio
from resurs.records import History, Series
from resurs.register.points import Point

_LEAST_LEFT = 0.01  # of the wall and of its yield stress, however far they are projected


@dataclass(frozen=True)
class CrackTable:
    """Arrays are by crack unless they say otherwise. Times are years since `as_of`; NaN is not known."""

    batch: Batch
    history: History
    owner: Ints
    wall: WallState

    @cached_property
    def points(self) -> list[Point]:
        return self.batch.points(self.history, self.owner)

    def column(self, attribute: str) -> Floats:
        return constants(self.points, attribute)

    @cached_property
    def rows(self) -> Segments:
        return Segments(self.history.start)

    @cached_property
    def gauge_sd_mm(self) -> Floats:
        return np.nan_to_num(self.column("crack_sd_mm"), nan=0.1)

    @cached_property
    def last_mm(self) -> Floats:
        """The last reading. Of a day's unnamed readings the longest counts."""
        longest = self.history.high
        return np.where(self._unnamed, longest[self.rows.last_row], last_reading(self.history, longest))

    @cached_property
    def last_years(self) -> Floats:
        return self.batch.years(self.history.latest_time_us)

    @cached_property
    def row_years(self) -> Floats:
        years = self.batch.years(self.history.time_us)
        years[self.rows.last_row] = self.last_years
        return years

    @cached_property
    def row_mm(self) -> Floats:
        """Each day's length. A jump within the last day does not wait for that day's median."""
        lengths = np.where(self._unnamed[self.rows.owner], self.history.high, self.history.median)
        usual = lengths[self.rows.last_row]
        jumped = np.abs(self.last_mm - usual) > RESOLVED_ERRORS * self.gauge_sd_mm
        lengths[self.rows.last_row] = np.where(jumped, self.last_mm, usual)
        return lengths

    @cached_property
    def stress_mpa(self) -> Floats:
        return self.column("pressure_mpa") * self.column("radius_mm") / self.wall.wall_mm

    @cached_property
    def stress_range_mpa(self) -> Floats:
        return self.stress_mpa * (1 - self.column("min_pressure_mpa") / self.column("pressure_mpa"))

    @cached_property
    def paris_c_mm(self) -> Floats:
        return np.nan_to_num(self.column("paris_c_mm"), nan=DEFAULT_PARIS_C_MM)

    @cached_property
    def paris_n(self) -> Floats:
        return np.nan_to_num(self.column("paris_n"), nan=DEFAULT_PARIS_N)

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
        """l_C or, for want of a toughness, the yield length, which l_C cannot pass."""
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

    @cached_property
    def spent_years(self) -> Floats:
        """When the wall will yield with no crack at all or, where l_C is stated, be gone."""
        wall = self.wall
        thinning = np.nan_to_num(wall.thinning_mm_per_year / wall.wall_mm)
        softening = np.nan_to_num(wall.softening_mpa_per_year / wall.yield_mpa) * np.isnan(self.stated_mm)
        used = np.nan_to_num(self.stress_mpa / wall.yield_mpa) * np.isnan(self.stated_mm)
        # The lesser root of (1 − thinning·t)·(1 − softening·t) = used.
        root = np.sqrt((thinning - softening) ** 2 + 4 * thinning * softening * used)
        return self._surveyed_years + ratio(2 * (1 - used), thinning + softening + root, np.inf)

    def limit_at(self, years: Floats) -> Floats:
        """`limit_mm` at a row of times for each crack, as the wall thins and softens."""
        wall, since = self.wall, np.maximum(years - self._surveyed_years[:, None], 0)
        thinned = _left(wall.wall_mm, wall.thinning_mm_per_year, since)
        softened = _left(wall.yield_mpa, wall.softening_mpa_per_year, since)
        lengths = critical_length(
            self.stress_mpa[:, None] / thinned,
            wall.yield_mpa[:, None] * softened,
            self._toughness[:, None],
            self.geometry.radius_mm[:, None],
            wall.wall_mm[:, None] * thinned,
        )
        # Softer metal has a longer fracture length by the formula. It earns no credit for that.
        falling = np.minimum(lengths.critical_mm, self.limit_mm[:, None])
        return np.where(np.isnan(self.stated_mm)[:, None], falling, self.stated_mm[:, None])

    def load_at(self, years: Floats, length_mm: Floats) -> Floats:
        """The growth of one cycle at a row of times, as a multiple of that in the wall as surveyed."""
        geometry, wall = self.geometry, self.wall
        left = _left(wall.wall_mm, wall.thinning_mm_per_year, years - self._surveyed_years[:, None])
        when_new = np.nan_to_num(self.column("wall_mm") / wall.wall_mm, nan=np.inf)
        left = np.minimum(left, np.maximum(when_new, 1)[:, None])
        radius_mm, wall_mm = geometry.radius_mm[:, None], geometry.wall_mm[:, None]
        intensity = stress_intensity(length_mm, 1 / left, radius_mm, wall_mm * left)
        return (intensity / geometry.intensity(length_mm)) ** self.paris_n[:, None]

    @cached_property
    def _unnamed(self) -> Bools:
        return np.array([not series.point for series in self.history.series])

    @cached_property
    def _toughness(self) -> Floats:
        return self.column("toughness_mpa_sqrt_m")

    @cached_property
    def _surveyed_years(self) -> Floats:
        return np.nan_to_num(self.wall.surveyed_years)


def stretches(history: History, series: Sequence[Series], first: Ints, end: Ints) -> History:
    """A history in which each series has the rows from its `first` to before its `end`."""
    parts = Segments.of_lengths(end - first)
    rows = (first - parts.first_row)[parts.owner] + np.arange(parts.start[-1])
    latest = history.median[end - 1], history.time_us[end - 1]
    days = (
        history.time_us[rows],
        history.median[rows],
        history.low[rows],
        history.high[rows],
        history.count[rows],
    )
    return History(series, parts.start, *latest, *days, samples={})


def _left(surveyed: Floats, loss_per_year: Floats, years: Floats) -> Floats:
    return np.maximum(1 - np.nan_to_num(loss_per_year / surveyed)[:, None] * years, _LEAST_LEFT)
