"""Load against capacity: the hoop stress in a pipe's wall, set against the yield stress of its metal.

Both are taken as normal, with the means M and the deviations s of a survey:

    k = M_R / M_S        z = (M_R − M_S) / √(s_R² + s_S²)        P = Φ(z)

Stresses are in MPa, lengths in mm and times in years. The hoop stress is that of a thin wall, p·R/h, at the
mean radius R. Source: Lyashevsky, Golovchinskaya and Vagin, 2025, DOI 10.61260/1998-8990-2025-2-89-103.
The projection is not the paper's: docs/methods/strength.md gives the reasons for it.

The paper's last survey, and its life at γ = 0.98:

>>> pipe = Pipes([9.8, 9.6, 9.2, 9.4, 9.6, 9.0, 9.2, 9.3, 9.8, 9.2], pressure_mpa=40, radius_mm=60)
>>> ageing = Projection(pipe, Stress(281.86, 8.397), thinning_mm_per_year=0.18, softening_mpa_per_year=5.576)
>>> print(ageing.after(0).safety_factor.round(2), ageing.after(0).probability.round(4))
[1.1] [0.9911]
>>> print(ageing.gamma_life(0.98).round(2))
[0.32]
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from resurs.methods.arrays import Bools, Floats
from resurs.methods.segments import Segments, ratio

WORN_THROUGH_MM = 0.01
_SEARCHED_YEARS = 256.0
_HALVINGS = 28  # to half a minute

Numbers = Floats | float


class Stress(NamedTuple):
    """A normal stress: the load, or the capacity."""

    mean_mpa: Numbers
    sd_mpa: Numbers


class Margin(NamedTuple):
    load: Stress
    capacity: Stress

    @property
    def safety_factor(self) -> Floats:
        return np.divide(self.capacity.mean_mpa, self.load.mean_mpa)

    @property
    def sd_mpa(self) -> Floats:
        return np.sqrt(self.load.sd_mpa**2 + self.capacity.sd_mpa**2)

    @property
    def reliability_index(self) -> Floats:
        return (self.capacity.mean_mpa - self.load.mean_mpa) / self.sd_mpa

    @property
    def probability(self) -> Floats:
        return ndtr(self.reliability_index)

    @property
    def failure_probability(self) -> Floats:
        """From the tail, so it keeps its digits where `probability` rounds to 1."""
        return ndtr(-self.reliability_index)


@dataclass(frozen=True)
class Pipes:
    """A survey of one pipe's wall, or of several, whose readings `points` divides.

    The scatter of the thickness is never taken below `gauge_sd_mm`, nor below `least_cov` of its mean.
    `service_cov` is what the pressure and the radius add to the coefficient of variation of the stress.
    """

    thickness_mm: ArrayLike
    pressure_mpa: Numbers
    radius_mm: Numbers
    points: Segments | None = None
    gauge_sd_mm: Numbers = 0.0
    least_cov: Numbers = 0.0
    service_cov: Numbers = 0.0

    @cached_property
    def _points(self) -> Segments:
        return Segments.of_lengths([np.size(self.thickness_mm)]) if self.points is None else self.points

    @cached_property
    def _thinnest_mm(self) -> Floats:
        return self._points.min(self.thickness_mm)

    @cached_property
    def _mean_mm(self) -> Floats:
        return self._points.mean(np.asarray(self.thickness_mm))

    def mean_mm(self, loss_mm: Numbers = 0.0) -> Floats:
        return np.maximum(self._mean_mm - loss_mm, WORN_THROUGH_MM)

    def worn_through(self, loss_mm: Numbers = 0.0) -> Bools:
        return self._thinnest_mm - loss_mm <= WORN_THROUGH_MM

    def hoop_stress(self, loss_mm: Numbers = 0.0) -> Stress:
        """The stress once every point has lost `loss_mm`.

        A pipe with a point worn through has that point's stress and no scatter, so that its P is 0. Left to
        the statistics, one huge stress would swell the deviation, and P would rise towards 0.4.
        """
        points, holed = self._points, self.worn_through(loss_mm)
        wall_mm = np.asarray(self.thickness_mm) - np.broadcast_to(loss_mm, len(points))[points.owner]
        per_mm = 1 / np.maximum(wall_mm, WORN_THROUGH_MM)
        mean = points.mean(per_mm)
        least_cov = np.maximum(self.least_cov, self.gauge_sd_mm / self.mean_mm(loss_mm))
        cov = np.sqrt(np.fmax(points.sd(per_mm) / mean, least_cov) ** 2 + self.service_cov**2)
        mean_mpa = self.pressure_mpa * self.radius_mm * np.where(holed, 1 / WORN_THROUGH_MM, mean)
        return Stress(mean_mpa, np.where(holed, 0, mean_mpa * cov))


class Doubt(NamedTuple):
    """How well one side is known: from how many points, and with what standard error of its rate."""

    points: Numbers  # inf for a constant that was not measured
    rate_error: Numbers  # in the rate's unit
    span_years: Numbers  # over which the rate was fitted
    offset: Numbers = 0.0  # the deviation of an error that the whole survey shares, in the readings' unit


@dataclass(frozen=True)
class Projection:
    """A survey, moved along the rates at which the wall thins and the metal softens. Neither is negative."""

    pipes: Pipes
    capacity: Stress
    thinning_mm_per_year: Numbers
    softening_mpa_per_year: Numbers

    def after(self, years: Numbers) -> Margin:
        yield_mpa = np.maximum(self.capacity.mean_mpa - self.softening_mpa_per_year * years, 0)
        load = self.pipes.hoop_stress(self.thinning_mm_per_year * years)
        return Margin(load, Stress(yield_mpa, self.capacity.sd_mpa))

    def gamma_life(self, gamma: Numbers) -> Floats:
        """The years until P falls to γ: 0 if it is there already, and inf if it takes over 256 years."""
        needed = ndtri(gamma)
        return _first_time(lambda years: self.after(years).reliability_index - needed)

    def gamma_life_low(self, gamma: Numbers, wall: Doubt, metal: Doubt, confidence: float = 0.9) -> Floats:
        """A lower bound of the γ-life: when M_R − M_S − z_γ·s is down to U of its standard errors.

        The errors of both rates, both means and both deviations are propagated to first order.
        """
        needed, quantile = ndtri(gamma), ndtri(confidence)

        def reserve(years: Floats) -> Floats:
            load, capacity = margin = self.after(years)
            sd = margin.sd_mpa
            wall_mm = self.pipes.mean_mm(self.thinning_mm_per_year * years)
            mpa_per_mm = (load.mean_mpa + 2 * needed * load.sd_mpa**2 / sd) / wall_mm
            variance = _variance(wall, load.sd_mpa, mpa_per_mm, years, needed / sd)
            variance += _variance(metal, capacity.sd_mpa, 1.0, years, needed / sd)
            return capacity.mean_mpa - load.mean_mpa - needed * sd - quantile * np.sqrt(variance)

        return _first_time(reserve)


def _variance(doubt: Doubt, sd_mpa: Numbers, mpa_per_unit: Numbers, years: Floats, pull: Floats) -> Floats:
    """What one side adds to the variance of the reserve."""
    of_mean = sd_mpa**2 / doubt.points + (mpa_per_unit * doubt.offset) ** 2
    of_scatter = ratio((pull * sd_mpa**2) ** 2, 2 * (doubt.points - 1), 0)
    # The last survey enters both the level and the rate; the span allows for their covariance.
    of_rate = (mpa_per_unit * doubt.rate_error) ** 2 * years * (years + doubt.span_years)
    return of_mean + of_scatter + of_rate


def _first_time(reserve: Callable[[Floats], Floats]) -> Floats:
    """When each of many falling reserves is spent, by halving them all together."""
    at_start = reserve(np.zeros(1))
    early, step = np.zeros_like(at_start), _SEARCHED_YEARS
    lasts = reserve(early + step) > 0
    for _ in range(_HALVINGS):
        step /= 2
        early += step * (reserve(early + step) > 0)
    return np.select([np.isnan(at_start), at_start <= 0, lasts], [np.nan, 0, np.inf], early)
