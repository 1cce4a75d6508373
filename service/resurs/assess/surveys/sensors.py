"""A sensor's level, from the running mean of its noisy days.

A jump starts the means anew, and a reading clearly below the level replaces it at once.
"""

import numpy as np

from resurs.methods.arrays import Bools, Floats
from resurs.methods.rates import SHORT_SPAN_YEARS, fit_rate
from resurs.methods.segments import Segments

SENSOR_DAYS = 15  # with readings, in the last six months
NOISE_BAND = 4.0  # deviations
_JUMP = 5.0  # deviations: daily noise passes 4 too often over the years
_MEAN_OF_DAYS = 28
_UNITS = 1e9  # sums of whole numbers are exact, so they do not depend on the series that come before


def is_recent(years: Floats, series: Segments) -> Bools:
    """By row: within six months of its series' last."""
    return _age(years, series) <= SHORT_SPAN_YEARS


def is_frequent(years: Floats, series: Segments) -> Bools:
    return series.sum(is_recent(years, series)) >= SENSOR_DAYS


def day_to_day_noise(values: Floats, series: Segments) -> Floats:
    """The deviation of one value, from the mean step between neighbours, which a trend hardly touches."""
    return series.sum(np.abs(_steps(values, series))) / (series.lengths - 1) * np.sqrt(np.pi) / 2


def steadied(years: Floats, values: Floats, noise: Floats, series: Segments) -> Floats:
    """The running mean at each row, free of lag, and at each series' last row its level."""
    to_come = fit_rate(years, values, noise, series).slope[series.owner] * _age(years, series)
    jumps = np.abs(_steps(values, series)) > _JUMP * np.sqrt(2) * noise[series.owner]
    spells = Segments.of_runs(series.owner, np.cumsum(jumps))
    means = _running_mean(values + to_come, spells, _MEAN_OF_DAYS)
    since_jump = spells.owner[series.last_row]
    level = np.maximum(means[series.last_row], spells.min(values)[since_jump])
    last = values[series.last_row]
    steady = means - to_come
    steady[series.last_row] = np.where(last < level - _JUMP * noise, last, level)
    return steady


def _age(years: Floats, series: Segments) -> Floats:
    return years[series.last_row][series.owner] - years


def _steps(values: Floats, series: Segments) -> Floats:
    steps = np.diff(values, prepend=0)
    steps[series.first_row] = 0
    return steps


def _running_mean(values: Floats, spells: Segments, rows: int) -> Floats:
    total = np.concatenate(([0], np.cumsum(np.rint(values * _UNITS).astype(np.int64))))
    stop = np.arange(1, len(values) + 1)
    first = np.maximum(stop - rows, spells.first_row[spells.owner])
    return (total[stop] - total[first]) / (stop - first) / _UNITS
