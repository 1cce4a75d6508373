"""Brown's linear smoothing, for readings at uneven dates.

The line `level + slope·τ` is fitted by least squares with the weights β^(age / step), where the step is the
median spacing, and τ counts from the last reading. It needs no start values. On an even grid it converges to
Brown's recursion, in which e is the one-step error:

    level ← level + slope + (1 − β²)·e        slope ← slope + (1 − β)²·e

Unless it is given, β is the one of 0.05, 0.10 … 0.95 with the least sum of squared one-step errors. A line is
good for a few steps ahead. As a crack's life it is too long, since cracks accelerate.

Source: Vooruzhenie i ekonomika, 2025, no. 2(72), formulas 9 to 11.

>>> days = [0, 30, 61, 91, 150, 181, 212, 240]
>>> line = brown_smoothing(days, [1.0, 1.04, 1.11, 1.15, 1.3, 1.37, 1.48, 1.56], beta=0.6)
>>> print(line.level.round(3), (line.slope * 365.25).round(3), line.forecast(90).round(3))
[1.552] [0.965] [1.79]
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats
from resurs.methods.segments import Segments, ratio

_BETAS = np.arange(1, 20) / 20
_FORGOTTEN = 1e-6  # readings are left out once there are enough after them to weigh them down to this
_LEAST_DISCOUNT = 1e-12  # so that the past still gives a slope after a long gap
_TINY = 1e-300  # readings of one time have no slope


@dataclass(frozen=True)
class BrownLine:
    """One line for each series. The slope is NaN for a single reading."""

    beta: Floats
    level: Floats  # at the last reading
    slope: Floats  # in a unit of the times

    def forecast(self, ahead: ArrayLike) -> Floats:
        return self.level + self.slope * np.asarray(ahead)


def brown_smoothing(
    times: ArrayLike, values: ArrayLike, beta: ArrayLike = np.nan, series: Segments | None = None
) -> BrownLine:
    """Smooth each series.

    Args:
        times: In any unit, rising within each series.
        values: The readings, in any unit.
        beta: β, between 0 and 1, for all series or for each. Where it is NaN, it is chosen.
        series: Divides the rows. By default they are one series.
    """
    times, values = np.asarray(times, dtype=np.float64), np.asarray(values, dtype=np.float64)
    series = Segments.of_lengths([len(times)]) if series is None else series
    given = np.broadcast_to(np.asarray(beta, dtype=np.float64), len(series))[:, None]
    betas = np.where(np.isnan(given), _BETAS, given)
    memory = np.maximum(np.log(_FORGOTTEN) / np.log(np.maximum(betas[:, -1], _BETAS[-1])), 2)
    recent = (series.last_row[series.owner] - np.arange(len(times))) < memory[series.owner]
    level, slope, squares = _smooth(times[recent], values[recent], betas, series.where(recent))
    # Of equals, as with under four readings, the steadiest.
    equal = squares <= squares.min(axis=1, keepdims=True) * (1 + 1e-9) + 1e-20
    best = np.arange(len(series)), len(_BETAS) - 1 - equal[:, ::-1].argmax(axis=1)
    return BrownLine(betas[best], level[best], np.where(series.lengths > 1, slope[best], np.nan))


def _smooth(times: Floats, values: Floats, betas: Floats, series: Segments) -> tuple[Floats, Floats, Floats]:
    """The last level and slope, and the sum of squared one-step errors, by series and β."""
    steps = _steps(times, series)
    order = np.argsort(-series.lengths, kind="stable")  # those that still have rows are then a prefix
    lengths, first, log_beta = series.lengths[order], series.first_row[order], np.log(betas[order])
    readings = np.array([times, values])
    state = np.zeros((7, *betas.shape))
    state[0] = 1
    state[1:3] = readings[:, first, None]
    unfinished = np.searchsorted(-lengths, -np.arange(1, lengths.max(initial=0)))
    for k, count in enumerate(unfinished.tolist(), 1):
        rows = first[:count, None] + k
        weight, slope, squares = state[0, :count], state[5, :count], state[6, :count]
        means, moments = state[1:3, :count], state[3:5, :count]  # of t and v; of t·t and t·v, about the means
        apart = readings.take(rows, axis=1) - means
        if k >= 2:
            squares += np.square(apart[1] - slope * apart[0])
        discount = np.maximum(np.exp(log_beta[:count] * steps.take(rows)), _LEAST_DISCOUNT)
        past = weight * discount
        np.add(past, 1, out=weight)
        shift = apart / weight
        means += shift
        moments *= discount
        moments += past * shift[0] * apart
        np.divide(moments[1], np.maximum(moments[0], _TINY), out=slope)
    _, mean_time, mean_value, _, _, slope, squares = state[:, np.argsort(order)]
    return mean_value + slope * (times[series.last_row, None] - mean_time), slope, squares


def _steps(times: Floats, series: Segments) -> Floats:
    """The gap before each row, in median gaps of its series."""
    gaps = np.diff(times, prepend=0.0)
    gaps[series.first_row] = 0
    ranked = gaps[np.lexsort((gaps, series.owner))]
    middle = series.first_row + series.lengths / 2  # the first row's zero comes first
    upper = np.minimum(np.ceil(middle).astype(np.int64), series.last_row)
    median = (ranked[middle.astype(np.int64)] + ranked[upper]) / 2
    return ratio(gaps, median[series.owner], 0.0)
