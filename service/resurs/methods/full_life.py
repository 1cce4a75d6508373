"""The full life: until the safety factor's trend reaches 1, with an early and a late bound.

Source: that of `limited_tests`, figure 3. It draws the bounds of the measurement error but gives no formula,
so they are taken here from the confidence band of the trend, which widens away from the surveys.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from resurs.methods.arrays import Floats
from resurs.methods.curves import first_zero
from resurs.methods.segments import Segments, ratio
from resurs.methods.trends import time_to_zero

_YEARS_AHEAD = np.append(0, np.geomspace(0.05, 400, 200))


class FullLife(NamedTuple):
    """In years after the last survey, for each series. Infinite where the margin is not used up."""

    early: Floats
    expected: Floats
    late: Floats


def full_life(
    years: ArrayLike,
    margin_mpa: ArrayLike,
    trend: ArrayLike,
    error_mpa: ArrayLike,
    confidence: float = 0.9,
    series: Segments | None = None,
) -> FullLife:
    """When the margin m(t) = M_R − M_S reaches zero, and when m(t) ∓ U·s·√h(t) does.

    h is the leverage of a line, or of a parabola where a is not zero. s is the surveys' scatter about the
    trend, and at least the measurement error.

    Args:
        years: The time t of each survey, in years. Each series has two surveys or more, in order of time.
        margin_mpa: m at each survey, in MPa.
        trend: For each series a row a, b, c, with m = a·t² + b·t + c.
        error_mpa: The measurement error of one survey, in MPa.
        confidence: Of each one-sided bound; U is its normal quantile.
        series: Divides the surveys, if they are those of several assets.

    >>> life = full_life([0, 1, 2, 3], [60, 50, 40, 30], [[0, -10, 60]], error_mpa=3)
    >>> print(*np.round(life, 1))
    [2.3] [3.] [4.]
    """
    t, margin = np.asarray(years, dtype=np.float64), np.asarray(margin_mpa, dtype=np.float64)
    series = Segments.of_lengths([len(t)]) if series is None else series
    coefficients = np.asarray(trend, dtype=np.float64)
    a, b, c = coefficients.T
    own, is_bent, last = series.owner, a != 0, series.max(t)
    fitted = (a[own] * t + b[own]) * t + c[own]
    misfit = series.sum((margin - fitted) ** 2)
    scatter = np.sqrt(misfit / np.maximum(series.lengths - 2 - is_bent, 1))

    ahead = last[:, None] + _YEARS_AHEAD
    deviation = np.maximum(scatter, error_mpa)[:, None] * np.sqrt(_leverage(t, series, ahead, is_bent))
    shortfall = -((a[:, None] * ahead + b[:, None]) * ahead + c[:, None])
    band = ndtri(confidence) * deviation
    early = first_zero(ahead, shortfall + band) - last
    late = first_zero(ahead, shortfall - band) - last
    expected = time_to_zero(coefficients, last)
    return FullLife(np.minimum(early, expected), expected, np.maximum(late, expected))


def _leverage(years: Floats, series: Segments, at: Floats, is_bent: ArrayLike) -> Floats:
    """A sum over 1, t and `bend`, which are orthogonal over each series' surveys."""
    centre, own = series.mean(years), series.owner
    t, x = years - centre[own], at - centre[:, None]
    t_squares = series.sum(t * t)
    skew, spread = series.sum(t * t * t) / t_squares, t_squares / series.lengths
    bend_squares = series.sum((t * t - skew[own] * t - spread[own]) ** 2)
    bend_weight = np.where(is_bent, ratio(1.0, bend_squares), 0)
    bend = x * x - skew[:, None] * x - spread[:, None]
    return 1 / series.lengths[:, None] + x * x / t_squares[:, None] + bend * bend * bend_weight[:, None]
