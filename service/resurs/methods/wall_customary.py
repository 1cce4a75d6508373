"""The customary long-term and short-term rates of a point, and whether the loss behind each is beyond doubt.

The rates are those of `thinning`. An interval under six months gives a rate too, if it lost more than the
long-term rate and the gauge's error explain. That error is learned without the point's last three readings.

A point that lost 0.8 mm in four months, after ten quiet years:

>>> found = customary_rates(PointReadings.of([0, 9.67, 9.83, 10], [7.1, 6.7, 6.3, 5.9]))
>>> print(found.long_term.rate.round(2), found.short_term.rate.round(1), found.resolved_rate.round(1))
[0.12] [2.4] [2.4]
"""

from typing import NamedTuple

import numpy as np

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rates import SHORT_SPAN_YEARS
from resurs.methods.segments import pick, ratio
from resurs.methods.wall_errors import ErrorSamples
from resurs.methods.wall_readings import PointReadings


class Interval(NamedTuple):
    """By point: from an earlier reading to the last. NaN where there is none."""

    earlier_mm: Floats
    years: Floats
    rate: Floats  # a loss, in mm a year
    resolved: Bools  # the loss is beyond the gauge's error


class CustomaryRates(NamedTuple):
    long_term: Interval
    short_term: Interval

    @property
    def greater_rate(self) -> Floats:
        return np.fmax(self.long_term.rate, self.short_term.rate)

    @property
    def resolved_rate(self) -> Floats:
        """The greater of those that are resolved; NaN if neither is."""
        return np.fmax(*(np.where(one.resolved, one.rate, np.nan) for one in self))


def customary_rates(
    readings: PointReadings,
    samples: ErrorSamples | None = None,
    new_level: Bools | None = None,
    thickness_mm: Floats | None = None,
) -> CustomaryRates:
    """The rates of each point, from its readings since the last `new_level` or change of gauge.

    `thickness_mm` stands in for each point's last reading: a sensor's fitted thickness is steadier.
    """
    samples = ErrorSamples(readings) if samples is None else samples
    restart = readings.sensor_fitted if new_level is None else readings.sensor_fitted | new_level
    last = readings.points.last_row
    thickness_mm = readings.value[last] if thickness_mm is None else thickness_mm

    # Noise has a chance at each point, and at each day of a sensor.
    tries = np.maximum(readings.points.sum(readings.sensor), 1)
    looks = readings.assets.sum(tries)[readings.assets.owner]
    error_mm = np.sqrt(2) * samples.without_each(reach=2).at(last).limit(looks)

    bins = readings.bins(restart)
    summary = readings.summarised(bins)
    points, owner = summary.points, summary.points.owner
    first = np.maximum(points.last_where(restart[bins.first_row]), points.first_row)
    age, loss = readings.years[last][owner] - summary.years, summary.value - thickness_mm[owner]
    usable = (np.arange(len(age)) >= first[owner]) & (age > 0)
    is_long, resolved = age >= SHORT_SPAN_YEARS, loss > error_mm[owner]

    def since(rows: Ints) -> Interval:
        years = pick(age, rows)
        return Interval(
            pick(summary.value, rows), years, pick(loss, rows) / years, pick(loss, rows) > error_mm
        )

    long_rate = np.maximum(ratio(loss[first], age[first], 0), 0) * is_long[first]
    sudden = loss - long_rate[owner] * age > error_mm[owner]
    long_term = since(np.where((usable & (is_long | resolved))[first], first, -1))
    return CustomaryRates(long_term, since(points.last_where(usable & (is_long | sudden))))


def loss_since_gain(readings: PointReadings, gain: Bools) -> tuple[Floats, Floats]:
    """By point: the resolved rate within its last run of `gain` rows, and the mm lost from first to last.

    Their level is in doubt, but they may still show a loss. NaN once more readings have followed the run.

    >>> readings = PointReadings.of([0, 2, 4, 6], [7.5, 7.5, 12.0, 10.0])
    >>> print(*loss_since_gain(readings, np.array([False, False, True, True])))
    [1.] [2.]
    """
    points, row = readings.points, np.arange(len(gain))
    first, last = points.last_where(gain & ~np.roll(gain, 1)), points.last_where(gain)
    counts = (last > first) & (last - first + 1 >= points.last_row - last)
    if not counts.any():
        return np.full(len(points), np.nan), np.full(len(points), np.nan)
    first, last = np.where(counts, [first, last], points.last_row)
    run = readings.where((row >= first[points.owner]) & (row <= last[points.owner]))
    lost_mm = np.maximum(readings.value[first] - readings.value[last], 0)
    return customary_rates(run).resolved_rate, np.where(counts, lost_mm, np.nan)
