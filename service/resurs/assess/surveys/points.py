"""The thickness or hardness readings of a batch, arranged as groups → points → visits → samples.

A visit to a named point is a day, and has one sample. An asset's unnamed readings are one point too: a visit
to it is a survey, and each of its readings is a sample. A sensor is like a named point, even unnamed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from resurs.assess.batch import last_reading
from resurs.assess.columns import constants
from resurs.assess.surveys.groups import Groups
from resurs.assess.surveys.sensors import NOISE_BAND, day_to_day_noise, is_frequent, steadied
from resurs.clock import YEAR_US
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rates import SHORT_SPAN_YEARS, Rate, errors_to_resolve, fit_rate
from resurs.methods.segments import Segments, pick, ratio
from resurs.records import History, Quantity
from resurs.register.points import Point

WANTED_POINTS = 10
HARDNESS_GAUGE_COV = 0.01


def survey_ends(time_us: Ints, owners: Segments, window_years: float) -> Bools:
    """Marks the newest row of each survey. Surveys are counted back from each owner's newest row."""
    window_us = max(round(window_years * YEAR_US), 1)
    ends = np.zeros(len(time_us), dtype=bool)
    owner, row = np.arange(len(owners)), owners.last_row
    while (left := row >= owners.first_row[owner]).any():
        owner, row = owner[left], row[left]
        ends[row] = True
        row = owners.last_up_to(time_us, owner, time_us[row] - window_us)
    return ends


@dataclass(frozen=True)
class Points:
    groups: Segments  # the points of each group
    gauge_sd: Floats  # by group
    window_years: float  # of a survey

    names: list[str]  # by point
    constants: list[Point]
    named: Bools
    sensor: Bools
    noise: Floats  # of one reading
    visits: Segments  # the visits to each point

    time_us: Ints  # by visit
    years: Floats
    low: Floats  # the lowest raw reading
    samples: Segments  # the samples of each visit

    read: Floats  # by sample: the day's median, or the last thickness if that is clearly lower
    steady: Floats  # the same, but for a sensor's

    @classmethod
    def of(cls, like: Groups, quantity: Quantity) -> Self:
        batch, (history, owner) = like.batch, like.readings(quantity)
        points = batch.points(history, like.owner[owner])
        series, groups = Segments(history.start), Segments.of_owners(owner, len(like))
        time_us, value = history.time_us.copy(), history.median.copy()
        time_us[series.last_row] = history.latest_time_us
        if quantity is Quantity.THICKNESS:
            noise = constants(points, "thickness_sd_mm")
        else:
            noise = HARDNESS_GAUGE_COV * series.within(groups).mean(value)[owner]
        gauge_sd = groups.max(noise)

        names = [one.point for one in history.series]
        named = np.array([bool(name) for name in names], dtype=bool)
        one_place = named | (series.mean(history.high - history.low) <= 2 * NOISE_BAND * noise)
        sensor = one_place & is_frequent(batch.years(time_us), series)
        if quantity is Quantity.THICKNESS:
            last = last_reading(history, history.low)
            fell = (named | sensor) & (last < value[series.last_row] - NOISE_BAND * noise)
            value[series.last_row[fell]] = last[fell]

        steady = value.copy()
        sensors, rows = series.take(np.flatnonzero(sensor))
        noise[sensor] = np.maximum(noise[sensor], day_to_day_noise(value[rows], sensors))
        steady[rows] = steadied(batch.years(time_us[rows]), value[rows], noise[sensor], sensors)

        pooled = ~(named | sensor)
        days, ends = _visits(time_us, series, pooled, batch.settings.survey_window_years)
        samples, read, steady = _samples(history, pooled[series.owner], value, steady)
        return cls(
            groups=groups,
            gauge_sd=gauge_sd,
            window_years=batch.settings.survey_window_years,
            names=names,
            constants=points,
            named=named,
            sensor=sensor,
            noise=noise,
            visits=series.where(ends),
            time_us=time_us[ends],
            years=batch.years(time_us[ends]),
            low=days.min(history.low),
            samples=samples.within(days),
            read=read,
            steady=steady,
        )

    @cached_property
    def last_full(self) -> Ints:
        """For each visit, the last one up to it that was not partial. From there on the samples stand.

        An unnamed survey is partial with under ten readings, and at most half as many as an earlier one.
        """
        count = self.samples.lengths
        most = self.visits.running_max(count)
        full = (count >= WANTED_POINTS) | (2 * count > most)
        return np.maximum.accumulate(np.where(full, np.arange(len(count)), 0))

    @cached_property
    def full(self) -> Bools:
        return self.last_full == np.arange(len(self.last_full))

    @cached_property
    def mean_rate(self) -> Rate:
        """The rate of each group's mean. Partial surveys can quicken the decline, but cannot slow it."""
        if not self._partial.any():
            return self.majority_rate
        rate = self._fit(np.ones_like(self._partial))
        return self.majority_rate.where(self.majority_rate.outruns(rate), rate)

    @cached_property
    def majority_rate(self) -> Rate:
        """The rate of each group's mean, without its partial surveys."""
        return self._fit(~self._partial)

    @cached_property
    def _partial(self) -> Bools:
        """By visit: a partial unnamed survey, or one made since most of the points were last read."""
        last = self.years[self.visits.last_row]
        middle = np.where(self.groups.lengths, self.groups.first_row + (self.groups.lengths - 1) // 2, -1)
        most_read = pick(last[np.lexsort((last, self.groups.owner))], middle)
        return ~self.full | (
            self.years > (most_read + self.window_years)[self.groups.owner][self.visits.owner]
        )

    def _fit(self, visits: Bools) -> Rate:
        kept = visits[self.samples.owner]
        points = self.samples.within(self.visits).where(kept)
        spots = ratio(points.lengths, self.visits.sum(visits), 0)
        years = self.years[self.samples.owner[kept]]
        rate = fit_rate(years, self.read[kept], self.gauge_sd, points, self.groups, spots)
        # A young sensor's rate is tried anew each day, which gives the noise that many more chances.
        tries = np.where(rate.span_years < SHORT_SPAN_YEARS, self.groups.max(self.visits.lengths) - 1, 1)
        return replace(rate, errors=errors_to_resolve(tries))

    def at(self, group: Ints, time_us: Ints, years: Floats, loss_a_year: Floats) -> tuple[Segments, Floats]:
        """For each pair of a group and a time, every point's latest samples, moved along the group's loss.

        A point that came later is moved back from its first visit, so that all surveys cover the same points.
        """
        pairs, point = self.groups.take(group)
        visit = self.visits.last_up_to(self.time_us, point, time_us[pairs.owner])
        visit = np.maximum(visit, self.visits.first_row[point])
        standing, sample = self.samples.take(self.last_full[visit], visit)
        surveys = standing.within(pairs)
        age = years[surveys.owner] - self.years[self.samples.owner[sample]]
        return surveys, self.steady[sample] - loss_a_year[group][surveys.owner] * age


def _visits(time_us: Ints, series: Segments, pooled: Bools, window_years: float) -> tuple[Segments, Bools]:
    """The days of each visit, and which days are the last of one."""
    ends = np.ones(len(time_us), dtype=bool)
    unnamed, rows = series.take(np.flatnonzero(pooled))
    ends[rows] = survey_ends(time_us[rows], unnamed, window_years)
    return Segments(np.concatenate(([0], np.flatnonzero(ends) + 1))), ends


def _samples(
    history: History, pooled: Bools, value: Floats, steady: Floats
) -> tuple[Segments, Floats, Floats]:
    """The samples of each day, and `value` and `steady` with unnamed readings in place of their medians."""
    rows = sorted(row for row in history.samples if pooled[row])
    counts = np.ones(len(value), dtype=np.int64)
    counts[rows] = [len(history.samples[row]) for row in rows]
    value, steady, several = value.repeat(counts), steady.repeat(counts), (counts > 1).repeat(counts)
    value[several] = steady[several] = np.concatenate([[], *(history.samples[row] for row in rows)])
    return Segments.of_lengths(counts), value, steady
