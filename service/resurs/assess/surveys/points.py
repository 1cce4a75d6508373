"""The screened readings as the strength takes them: groups of like points → points → visits → samples.

A sensor's old days are summarised, so that a visit to it may stand for many.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from resurs.assess.surveys.groups import Groups
from resurs.assess.surveys.screened import Screened
from resurs.clock import YEAR_US
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rates import SHORT_SPAN_YEARS, Rate, errors_to_resolve, fit_rate
from resurs.methods.segments import Segments, pick, ratio


@dataclass(frozen=True)
class Points:
    groups: Segments  # the points of each group
    least_sd: Floats  # by group: no scatter is taken to be less
    gauge_sd: Floats  # as learned
    offset_sd: Floats
    window_years: float  # of a survey

    source: Ints  # by point: its number among the screened
    sensor: Bools
    visits: Segments  # the visits to each point

    time_us: Ints  # by visit
    years: Floats
    full: Bools  # it was no partial unnamed survey
    new_level: Bools  # no rate is fitted from the visit before to this one
    samples: Segments  # the samples of each visit

    read: Floats  # by sample: as it enters the rate
    value: Floats  # as it enters P

    @classmethod
    def of(cls, like: Groups, screened: Screened) -> Self:
        visits, kept = screened.visits, screened.suspects.kept
        readings, kept_visit = visits.readings.where(kept), np.flatnonzero(kept)
        new_level = screened.suspects.new_level[kept] | readings.sensor_fitted
        bins = readings.bins(new_level | ~readings.sensor)
        summary = readings.summarised(bins)

        source, owner = like.arrange(visits.raw, visits.owner, visits.quantity)
        groups = Segments.of_owners(owner, len(like))
        points, row = summary.points.take(source)
        first, is_single = bins.first_row[row], bins.lengths[row] == 1
        visit = kept_visit[first]
        time_us = np.where(
            is_single, visits.time_us[visit], np.rint(summary.years[row] * YEAR_US).astype(np.int64)
        )

        samples, sample = visits.samples.take(visit)
        read, value, sensor = visits.typical[sample], visits.values[sample], screened.sensor[source]
        of_sensor = np.flatnonzero(summary.sensor[row])
        read[samples.first_row[of_sensor]] = value[samples.first_row[of_sensor]] = summary.value[
            row[of_sensor]
        ]
        value[samples.first_row[points.last_row[sensor]]] = screened.level[source[sensor]]
        return cls(
            groups=groups,
            least_sd=groups.max(visits.least_sd[source]),
            gauge_sd=groups.mean(screened.errors.sd[source]),
            offset_sd=groups.mean(screened.errors.offset_sd[source]),
            window_years=like.batch.settings.survey_window_years,
            source=source,
            sensor=sensor,
            visits=points,
            time_us=time_us,
            years=like.batch.years(time_us),
            full=visits.full[visit],
            new_level=new_level[first],
            samples=samples,
            read=read,
            value=value,
        )

    @cached_property
    def last_full(self) -> Ints:
        """For each visit, the last one up to it that was not partial. From there on the samples stand."""
        return np.maximum.accumulate(np.where(self.full, np.arange(len(self.full)), 0))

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
        stretches = Segments.of_runs(self.visits.owner, np.cumsum(self.new_level))
        groups = Segments.of_owners(
            self.groups.owner[self.visits.owner[stretches.first_row]], len(self.groups)
        )
        kept = visits[self.samples.owner]
        points = self.samples.within(stretches).where(kept)
        spots = ratio(points.lengths, stretches.sum(visits), 0)
        years = self.years[self.samples.owner[kept]]
        rate = fit_rate(years, self.read[kept], self.gauge_sd, points, groups, spots)

        # All the points of a survey share its offset, so more points do not make that error less.
        surveyed = stretches.where(visits)
        leverage = surveyed.sum((self.years[visits] - surveyed.mean(self.years[visits])[surveyed.owner]) ** 2)
        of_offsets = ratio(self.offset_sd, np.sqrt(groups.mean(leverage, leverage)))
        # A young sensor's rate is tried anew each day, which gives the noise that many more chances.
        tries = np.where(rate.span_years < SHORT_SPAN_YEARS, self.groups.max(self.visits.lengths) - 1, 1)
        error = np.hypot(rate.standard_error, of_offsets)
        return replace(rate, standard_error=error, errors=errors_to_resolve(tries))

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
        return surveys, self.value[sample] - loss_a_year[group][surveys.owner] * age
