"""The thickness or hardness readings of a batch, arranged as assets → points → visits → samples.

A visit to a named point is a day, and has one sample. An asset's unnamed readings are one point too: a visit
to it is a survey, and each of its readings is a sample. A sensor is like a named point, even unnamed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resurs.assess.batch import Batch, last_reading
from resurs.assess.columns import constants
from resurs.assess.surveys.corrections import Corrections
from resurs.clock import YEAR_US
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments, ratio
from resurs.methods.wall_outliers import as_usual, outlying
from resurs.methods.wall_readings import ASSUMED_GAUGE_SD_MM, PointReadings, read_by_sensor, survey_ends
from resurs.quantities import Quantity
from resurs.records import History
from resurs.register.points import Point

WANTED_POINTS = 10
LEAST_GAUGE_SD_MM = 0.05  # of a good gauge
_ASSUMED_HARDNESS_COV = 0.03  # of a portable tester
LEAST_HARDNESS_COV = 0.01
_MOST_REPEATS = 10  # of a point in a day; more are a logger's
_DISAGREE = 5.0  # errors between the lowest and the highest repeat
_FALL = 4.0  # least errors, by which a day's last reading must be under its median to count at once
_THINNEST_SHARE = 0.6  # the thinnest of ten spots scatters by this share of their deviation


@dataclass(frozen=True)
class Visits:
    batch: Batch
    quantity: Quantity
    raw: History
    owner: Ints  # by point: its asset

    @cached_property
    def constants(self) -> list[Point]:
        return self.batch.points(self.raw, self.owner)

    @cached_property
    def corrections(self) -> Corrections:
        return Corrections(self.batch, self.raw, self.owner, self.constants)

    @cached_property
    def history(self) -> History:
        return self.corrections.history if self.quantity is Quantity.THICKNESS else self.raw

    @cached_property
    def factor(self) -> Floats:
        """By visit: its correction."""
        return (self.history.median / self.raw.median)[self.days.last_row]

    @cached_property
    def assets(self) -> Segments:
        return Segments.of_owners(self.owner, len(self.batch.assets))

    @cached_property
    def named(self) -> Bools:
        return np.array([bool(one.point) for one in self.raw.series], dtype=bool)

    @cached_property
    def least_sd(self) -> Floats:
        """By point: the error of a good gauge, or the stated one. No scatter is taken to be less."""
        if self.quantity is Quantity.THICKNESS:
            return np.nan_to_num(self._stated_sd_mm, nan=LEAST_GAUGE_SD_MM)
        first = self.raw.median[self._series.first_row]
        middle = (self.assets.first_row + (self.assets.lengths - 1) // 2)[self.owner]
        return LEAST_HARDNESS_COV * first[np.lexsort((first, self.owner))][middle]

    @cached_property
    def scattered(self) -> Bools:
        """By point: it is an asset's unnamed readings, from other spots each time."""
        return ~self.named & ~self._sensor_day[self._series.last_row]

    @cached_property
    def days(self) -> Segments:
        """The days of each visit."""
        ends = np.ones(len(self._day_us), dtype=bool)
        unnamed, rows = self._series.take(np.flatnonzero(self.scattered))
        ends[rows] = survey_ends(
            self._day_us[rows], unnamed, round(self.batch.settings.survey_window_years * YEAR_US)
        )
        return Segments(np.concatenate(([0], np.flatnonzero(ends) + 1)))

    @cached_property
    def points(self) -> Segments:
        """The visits to each point."""
        return Segments(np.searchsorted(self.days.start, self._series.start))

    @cached_property
    def time_us(self) -> Ints:
        return self._day_us[self.days.last_row]

    @cached_property
    def low(self) -> Floats:
        """By visit: the lowest raw reading."""
        return self.days.min(self.history.low)

    @cached_property
    def high(self) -> Floats:
        return self.days.max(self.history.high)

    @cached_property
    def by_hand(self) -> Bools:
        """By visit: its readings are repeats of one measurement, and no logger's."""
        return self._repeats[self.days.last_row]

    @cached_property
    def disagree(self) -> Bools:
        """By visit: its repeats differ by more than a gauge's do, so the worst counts."""
        return self._disagree[self.days.last_row]

    @cached_property
    def samples(self) -> Segments:
        """The samples of each visit."""
        return self._by_day[0].within(self.days)

    @cached_property
    def values(self) -> Floats:
        """By sample."""
        return self._by_day[1]

    @cached_property
    def typical(self) -> Floats:
        """By sample: its value, or its visit's mean where it is far above the others."""
        if len(self.values) == len(self.samples):
            return self.values
        high = outlying(self.values, self.samples, self.least_sd[self.points.owner])
        return as_usual(self.values, self.samples, high)

    @cached_property
    def full(self) -> Bools:
        """By visit. A partial unnamed survey has under ten readings, and at most half an earlier one's."""
        count = self.samples.lengths
        return (count >= WANTED_POINTS) | (2 * count > self.points.running_max(count))

    @cached_property
    def readings(self) -> PointReadings:
        """By visit. An unnamed survey stands for its thinnest reading, or for its mean hardness."""
        is_thickness = self.quantity is Quantity.THICKNESS
        scatter = self.points.min(np.where(self.full, self.samples.sd(self.typical), np.nan))
        sensor = self._sensor_day[self.days.last_row] & ~self.scattered[self.points.owner]
        return PointReadings(
            assets=self.assets,
            points=self.points,
            prior_sd=np.fmax(self._prior_sd, _THINNEST_SHARE * scatter),
            apart=self.scattered,
            years=self.time_us / YEAR_US,
            value=self.samples.min(self.values) if is_thickness else self.samples.mean(self.typical),
            days=np.ones(len(self.time_us)),
            confirmed=self.days.any(self._confirmed),
            sensor=sensor,
            window_years=self.batch.settings.survey_window_years,
        )

    @cached_property
    def informative(self) -> Bools:
        """By visit: all but the partial surveys that found nothing worse than was known."""
        if self.full.all():
            return self.full
        worst = -Segments.of_runs(np.cumsum(self.full)).running_max(-self.low)  # since the last full survey
        return self.full | (np.diff(worst, prepend=0) < 0)

    @cached_property
    def _series(self) -> Segments:
        return Segments(self.raw.start)

    @cached_property
    def _prior_sd(self) -> Floats:
        if self.quantity is not Quantity.THICKNESS:
            return self.least_sd * _ASSUMED_HARDNESS_COV / LEAST_HARDNESS_COV
        return np.nan_to_num(self._stated_sd_mm, nan=ASSUMED_GAUGE_SD_MM)

    @cached_property
    def _stated_sd_mm(self) -> Floats:
        return constants(self.constants, "thickness_sd_mm")

    @cached_property
    def _day_us(self) -> Ints:
        time_us = self.raw.time_us.copy()
        time_us[self._series.last_row] = self.raw.latest_time_us
        return time_us

    @cached_property
    def _range(self) -> Floats:
        return self.history.high - self.history.low

    @cached_property
    def _sensor_day(self) -> Bools:
        series, years = self._series, self._day_us / YEAR_US
        one_place = self.named | (series.mean(self._range) <= 2 * _FALL * self.least_sd)
        return one_place[series.owner] & read_by_sensor(years, np.ones(len(years)), series)

    @cached_property
    def _repeats(self) -> Bools:
        series, count = self._series, self.raw.count
        repeats = ~self._sensor_day & (count <= _MOST_REPEATS)
        at_one_time = self.raw.time_us[series.last_row] == self.raw.latest_time_us
        repeats[series.last_row] |= at_one_time & (count[series.last_row] > 1)
        return repeats & self.named[series.owner]

    @cached_property
    def _disagree(self) -> Bools:
        repeated, days = self._repeats & (self.raw.count > 1), self._series.within(self.assets)
        others = days.sum(repeated * self._range)[days.owner] - self._range
        usual_range = ratio(others, days.sum(repeated)[days.owner] - 1, 0)
        return repeated & (
            self._range > _DISAGREE * np.maximum(self._prior_sd[self._series.owner], usual_range)
        )

    @cached_property
    def _confirmed(self) -> Bools:
        """By day. Where repeats disagree, only the worst can be vouched for, since only it counts."""
        confirmed = self.history.confirmed.copy()
        for day in np.flatnonzero(confirmed & self._disagree).tolist():
            confirmed[day] = self.history.confirmed_values[day].min() <= self.history.low[day]
        return confirmed

    @cached_property
    def _by_day(self) -> tuple[Segments, Floats]:
        """The samples of each day: its median, or its unnamed readings."""
        history, series = self.history, self._series
        value = np.where(self._disagree, history.low, history.median)
        if self.quantity is Quantity.THICKNESS:
            last, day = last_reading(history, history.low), series.last_row
            usual_range = ratio(series.sum(self._range) - self._range[day], series.lengths - 1, 0)
            fell = ~self.scattered & (last < value[day] - np.maximum(_FALL * self.least_sd, usual_range))
            value[day[fell]] = last[fell]

        rows = sorted(row for row in history.samples if self.scattered[series.owner[row]])
        counts = np.ones(len(value), dtype=np.int64)
        counts[rows] = [len(history.samples[row]) for row in rows]
        value = value.repeat(counts)
        value[(counts > 1).repeat(counts)] = np.concatenate([[], *(history.samples[row] for row in rows)])
        return Segments.of_lengths(counts), value
