"""The readings that a wall's forecast takes: who read them, in which survey, and how old ones are summarised.

A *gauge* is a way of measuring that has one error. The points of an asset that are read by hand share a
gauge, unless they state different errors, and each sensor is a gauge of its own. A *survey* is what one gauge
read within a few days. All its readings share an offset, the error of that day's calibration.

>>> readings = PointReadings.of([2020, 2022, 2024], [[9.9, 9.7, 9.5], [10.0, 9.9, 9.7]])
>>> readings.gauge.tolist(), readings.survey.tolist()
([0, 0, 0, 0, 0, 0], [0, 1, 2, 0, 1, 2])
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments

ASSUMED_GAUGE_SD_MM = 0.15  # manual ultrasonic readings scatter by about 0.1 to 0.3 mm
SENSOR_DAYS = 15  # with readings, within six months
LEAST_POOL = 3  # points, that can tell what they have in common from what is their own
_YEAR_DAYS = 365.25
_YEAR_S = _YEAR_DAYS * 86_400
_SENSOR_GAP_YEARS = 31 / _YEAR_DAYS
_MOST_ROWS = 24  # of a point; a longer history is summarised
_BINS_PER_DOUBLING = 3  # of the age
_APART = 1 << 40  # more than any time in seconds


@dataclass(frozen=True)
class PointReadings:
    """Thickness or hardness at many points of many assets, laid end to end. Each point has a row or more."""

    assets: Segments  # the points of each asset
    points: Segments  # the rows of each point, oldest first

    prior_sd: Floats  # by point: the gauge's error as stated or assumed
    apart: Bools  # by point: it is the thinnest of other spots each time, so it shares no survey

    years: Floats  # by row, from any fixed origin
    value: Floats
    days: Floats  # how many days' values the row is the mean of
    confirmed: Bools  # someone has vouched for it
    sensor: Bools  # a fixed sensor read it

    window_years: float = 7 / _YEAR_DAYS  # of a survey

    @classmethod
    def of(cls, years: ArrayLike, values: ArrayLike, gauge_sd: float = ASSUMED_GAUGE_SD_MM) -> Self:
        """One asset, from a table with a row for each point and a column for each time. NaN is not read."""
        table = np.atleast_2d(np.asarray(values, dtype=np.float64))
        read = ~np.isnan(table)
        points = Segments.of_lengths(read.sum(axis=1))
        times = np.broadcast_to(np.asarray(years, dtype=np.float64), table.shape)[read]
        days = np.ones(len(times))
        return cls(
            assets=Segments.of_lengths([len(table)]),
            points=points,
            prior_sd=np.full(len(table), gauge_sd),
            apart=np.zeros(len(table), dtype=bool),
            years=times,
            value=table[read],
            days=days,
            confirmed=np.zeros(len(times), dtype=bool),
            sensor=read_by_sensor(times, days, points),
        )

    def where(self, kept: Bools) -> Self:
        """These rows only. Every point must keep one."""
        if kept.all():
            return self  # with its gauges and surveys worked out already
        return replace(
            self,
            points=self.points.where(kept),
            years=self.years[kept],
            value=self.value[kept],
            days=self.days[kept],
            confirmed=self.confirmed[kept],
            sensor=self.sensor[kept],
        )

    def of_assets(self, chosen: Bools) -> tuple[Self, Bools]:
        """These assets only, and which rows are theirs."""
        points = chosen[self.assets.owner]
        rows = points[self.points.owner]
        some = replace(
            self.where(rows),
            assets=Segments.of_lengths(self.assets.lengths[chosen]),
            points=Segments.of_lengths(self.points.lengths[points]),
            prior_sd=self.prior_sd[points],
            apart=self.apart[points],
        )
        return some, rows

    @cached_property
    def position(self) -> Ints:
        """By row: how many rows of its point come before it."""
        return np.arange(len(self.years)) - self.points.first_row[self.points.owner]

    @cached_property
    def alone(self) -> Bools:
        """By point: it has a gauge to itself."""
        return self.apart | self.sensor[self.points.last_row]

    @cached_property
    def sensor_fitted(self) -> Bools:
        """By row: the first reading of a sensor, at a point that was read by hand before."""
        return self.sensor & ~np.roll(self.sensor, 1) & (self.position > 0)

    @cached_property
    def gauge(self) -> Ints:
        """By row. Gauges are numbered from 0, asset by asset."""
        own = np.where(self.alone, np.arange(len(self.points)), -1)
        order = np.lexsort((self.prior_sd, own, self.assets.owner))
        group = np.empty_like(order)
        group[order] = Segments.of_runs(
            self.assets.owner[order], own[order], self.prior_sd[order].view(np.int64)
        ).owner
        key = 2 * group[self.points.owner] + self.sensor
        return (np.cumsum(np.bincount(key) > 0) - 1)[key]

    @cached_property
    def survey(self) -> Ints:
        """By row. Surveys are numbered from 0, gauge by gauge and oldest first."""
        seconds = np.rint(self.years * _YEAR_S).astype(np.int64)
        keys, key_of_row = np.unique(self.gauge * _APART + seconds, return_inverse=True)
        ends = np.ones(len(keys), dtype=bool)
        shared = ~label_of(key_of_row, self.alone[self.points.owner]).astype(bool)
        gauges = Segments.of_runs(label_of(key_of_row, self.gauge)[shared])
        ends[shared] = survey_ends(keys[shared], gauges, round(self.window_years * _YEAR_S))
        return (np.cumsum(ends) - ends)[key_of_row]

    def bins(self, breaks: Bools) -> Segments:
        """The rows that may be summarised together: the older, the more. A bin begins at each of `breaks`.

        A bin is a power of two days long and fixed in the calendar, so few bins change from day to day.
        Ten years of days make about 35.
        """
        owner = self.points.owner
        day = np.floor(self.years * _YEAR_DAYS).astype(np.int64)
        age = day[self.points.last_row][owner] - day
        power = np.log2(np.maximum(age / _BINS_PER_DOUBLING, 1)).astype(np.int64)
        is_long = self.points.lengths[owner] > _MOST_ROWS
        begins = breaks | self.sensor_fitted | ~is_long
        # A row joins the one before it if both lie in one block of the length that its own age allows.
        begins[1:] |= day[1:] >> power[1:] != day[:-1] >> power[1:]
        return Segments.of_runs(owner, np.cumsum(begins))

    def summarised(self, bins: Segments) -> Self:
        """A row for each bin: the weighted mean of its rows."""
        if len(bins) == len(self.years):
            return self
        single, first = bins.lengths == 1, bins.first_row
        return replace(
            self,
            points=Segments(np.searchsorted(bins.start, self.points.start)),
            years=np.where(single, self.years[first], bins.mean(self.years, self.days)),
            value=np.where(single, self.value[first], bins.mean(self.value, self.days)),
            days=bins.sum(self.days),
            confirmed=self.confirmed[first],
            sensor=self.sensor[first],
        )


def read_by_sensor(years: Floats, days: Floats, points: Segments) -> Bools:
    """By row: whether its point has by then begun to be read on 15 days in six months, or more often."""
    row, last = np.arange(len(years)), points.last_row[points.owner]
    ahead = row + SENSOR_DAYS - 1
    is_dense = (ahead <= last) & (years[np.minimum(ahead, last)] - years <= 0.5)
    goes_on = years[np.minimum(row + 1, last)] - years <= _SENSOR_GAP_YEARS
    first = points.first_where((is_dense & goes_on) | (days > 1))[points.owner]
    return (first >= 0) & (row >= first)


def survey_ends(times: Ints, owners: Segments, window: int) -> Bools:
    """Marks the newest row of each survey. Surveys are counted back from each owner's newest row.

    `window` is the length of a survey, in the unit of `times`.
    """
    ends = np.zeros(len(times), dtype=bool)
    owner, row = np.arange(len(owners)), owners.last_row
    while (left := row >= owners.first_row[owner]).any():
        owner, row = owner[left], row[left]
        ends[row] = True
        row = owners.last_up_to(times, owner, times[row] - max(window, 1))
    return ends


def label_of(inner: Ints, outer: Ints | Bools) -> Ints:
    """From two labels of each row, the outer label of each inner one: the gauge of each survey, say."""
    labels = np.zeros(inner.max(initial=-1) + 1, dtype=np.int64)
    labels[inner] = outer
    return labels


def sum_by(labels: Ints, values: Floats | Bools, count: int = 0) -> Floats:
    """The sum of the values that have each label, for at least `count` labels."""
    return np.bincount(labels, values, count).astype(np.float64, copy=False)
