"""When a wall reaches its minimum: the chance by a given time, and the quantiles of that time.

A point's thickness h and rate r at its last reading are a weighted mixture of normal distributions. For each,

    chance by τ years later = Φ((minimum − h + r·τ) / s(τ))        s²(τ) = s_h² − 2·τ·cov + τ²·s_r²

An asset reaches its minimum when the first of its points does. If their errors were all one, that chance
would be the greatest of the points', and if they were independent it would be 1 − Π(1 − chance). Between the
two, Φ⁻¹ of it is interpolated with the weight √(1 − ρ²), where ρ is the correlation of two points. The
interpolation is ours: the tests set it against the exact integral. Lengths are in mm and times in years.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from resurs.methods.arrays import Floats
from resurs.methods.segments import Segments, ratio
from resurs.methods.wall_filter import Lines, total

QUANTILES = np.array([0.1, 0.5, 0.9])  # low, median and high
_LONGEST_YEARS = 300.0  # a later end is never
_FINEST_YEARS = 0.05  # the search is even within this of the last reading, and logarithmic beyond
_HALVINGS = 7
_CERTAIN = 1e-15


@dataclass(frozen=True)
class WallForecast:
    """What is believed of each point's wall. Quantiles come as three rows: low, median and high."""

    assets: Segments  # the points of each asset
    years: Floats  # by point: the time at which `lines` hold
    lines: Lines  # kinds × points
    shared: Lines  # by point: the part of its variances that the asset's other points have too

    @property
    def mean_rate(self) -> Floats:
        """Each point's expected rate of loss, in mm a year."""
        return self._whole.rate

    def thickness_mm(self) -> Floats:
        """The quantiles of each point's thickness at `years`."""
        whole = self._whole
        return whole.level + ndtri(QUANTILES)[:, None] * np.sqrt(whole.level_variance)

    def rate_mm_per_year(self) -> Floats:
        """The quantiles of each point's rate of loss from then on."""
        weight, rate, sd = self.lines.weight, self.lines.rate, np.sqrt(self.lines.rate_variance + _CERTAIN)
        mean, spread = self._whole.rate, np.sqrt(self._whole.rate_variance)
        # By Cantelli's inequality these quantiles lie within three deviations of the mean.
        found = _solve(lambda u: total(weight * ndtr((mean + u * spread - rate) / sd)), -3.0, 3.0, 5)
        return np.maximum(mean + found * spread, 0)

    def point_chance(self, minimum_mm: ArrayLike, by_years: ArrayLike) -> Floats:
        """The chance that each point has reached its minimum by that time. NaN with no minimum."""
        lines = self.lines
        ahead = np.asarray(by_years) - self.years
        onward = np.maximum(ahead, 0)
        short_mm = np.asarray(minimum_mm) - lines.level + lines.rate * ahead
        variance = lines.level_variance + onward * (onward * lines.rate_variance - 2 * lines.covariance)
        # A wall that is under its minimum stays there, however the doubt about its rate grows.
        variance = np.where(short_mm > lines.rate * onward, lines.level_variance, variance)
        return total(lines.weight * ndtr(short_mm / np.sqrt(variance + _CERTAIN)))

    def chance(self, minimum_mm: ArrayLike, by_years: ArrayLike) -> Floats:
        """The chance that any point of each asset has reached its minimum by that time.

        `minimum_mm` is by point, and a point with NaN is passed over. `by_years` is by asset.
        """
        assets = self.assets
        by_years = np.broadcast_to(by_years, len(assets))[assets.owner]
        each = np.minimum(np.nan_to_num(self.point_chance(minimum_mm, by_years)), 1 - _CERTAIN)
        as_one, independent = assets.max(each), -np.expm1(assets.sum(np.log1p(-each)))

        ahead = np.maximum(by_years - self.years, 0)
        common = self.shared.after(ahead).level_variance / self._whole.after(ahead).level_variance
        correlation = np.minimum(ratio(assets.sum(each * common), assets.sum(each), 0), 1)
        low, high = _probit(as_one), _probit(independent)
        return ndtr(low + np.sqrt(1 - correlation**2) * (high - low))

    def point_ends(self, minimum_mm: ArrayLike) -> Floats:
        """The quantiles of the time at which each point reaches its minimum, no earlier than `years`."""
        ends = _ends(lambda years: self.point_chance(minimum_mm, years), self.years, 0.0)
        return np.where(np.isnan(minimum_mm), np.nan, ends)

    def first_ends(self, minimum_mm: ArrayLike) -> Floats:
        """The quantiles of the time at which the first point of each asset reaches its minimum."""
        judged = np.where(np.isnan(minimum_mm), np.nan, self.years)
        newest = self.assets.max(judged)
        return _ends(lambda years: self.chance(minimum_mm, years), newest, self.assets.min(judged) - newest)

    @cached_property
    def _whole(self) -> Lines:
        return self.lines.merged()


def _ends(chance_by: Callable[[Floats], Floats], origin: Floats, earliest: Floats | float) -> Floats:
    first, last = np.arcsinh(earliest / _FINEST_YEARS), np.arcsinh(_LONGEST_YEARS / _FINEST_YEARS)
    found = _solve(lambda u: chance_by(origin + _FINEST_YEARS * np.sinh(u)), first, last, _HALVINGS)
    return origin + np.where(found >= last, np.inf, _FINEST_YEARS * np.sinh(found))


def _solve(chance: Callable[[Floats], Floats], first: Floats | float, last: float, halvings: int) -> Floats:
    """Where rising chances reach each of QUANTILES: by halving, and then along a line in Φ⁻¹."""
    at_first, at_last = chance(np.asarray(first)), chance(np.asarray(last))
    found = []
    for quantile in QUANTILES:
        low, width = first + np.zeros_like(at_first), last - first
        at_low, at_high = at_first, at_last
        for _ in range(halvings):
            width = width / 2
            at_middle = chance(low + width)
            under = at_middle < quantile
            low = low + width * under
            at_low, at_high = np.where(under, at_middle, at_low), np.where(under, at_high, at_middle)
        part = ratio(ndtri(quantile) - _probit(at_low), _probit(at_high) - _probit(at_low), 0)
        inside = low + width * np.clip(part, 0, 1)
        found.append(np.select([at_first >= quantile, at_last < quantile], [first, last], inside))
    return np.array(found)


def _probit(chance: Floats) -> Floats:
    return ndtri(np.clip(chance, _CERTAIN, 1 - _CERTAIN))
