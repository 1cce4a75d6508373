"""The life of each point's wall: its forecast, its customary life, and the one of them that governs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants
from resurs.assess.surveys.record import SurveyRecord
from resurs.assess.surveys.screened import Screened
from resurs.assess.surveys.state import WallState
from resurs.assess.wall.minimum import Minima, hottest
from resurs.clock import YEAR_US, to_us
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rates import SHORT_SPAN_YEARS
from resurs.methods.segments import pick
from resurs.methods.thinning import wall_life
from resurs.methods.wall_customary import CustomaryRates, Interval, customary_rates, loss_since_gain
from resurs.results.alerts import Alert

_TELLING_ERROR = 0.25  # mm a year: readings over a short span give a life once their rate is this good
_CLOSE_CHANCE = 0.2  # of reaching the minimum within a year, at which a point with no rate has a life


class Ends(NamedTuple):
    """In years from `as_of`. NaN where there is no life."""

    forecast: Floats  # low, median and high, in rows
    governing: Floats  # the same, but no later than a resolved customary life or a reading at the minimum


@dataclass(frozen=True)
class WallLives:
    """By point, unless it says otherwise."""

    batch: Batch

    @cached_property
    def screened(self) -> Screened:
        return self.batch.once(Screened.thickness)

    @cached_property
    def minima(self) -> Minima:
        batch, visits = self.batch, self.screened.visits
        group = batch.once(SurveyRecord).groups.containing(visits.raw, visits.owner)
        yield_mpa, hottest_c = batch.once(WallState.of_groups).yield_mpa[group], hottest(batch)[visits.owner]
        return Minima(visits.constants, self.screened.level, yield_mpa, batch.settings, hottest_c)

    @cached_property
    def last_visit(self) -> Ints:
        return self.screened.visit[self.screened.readings.points.last_row]

    @cached_property
    def read_years(self) -> Floats:
        """When it was last read, from `as_of`."""
        return self.batch.years(self.screened.visits.time_us[self.last_visit])

    @cached_property
    def fitted_years(self) -> Floats:
        """When its forecast starts, from `as_of`: later than its reading if a survey has skipped it since."""
        return self.screened.forecast.years - self._now

    @cached_property
    def rates(self) -> CustomaryRates:
        """A point with no long-term rate of its own has that from its nominal wall."""
        screened = self.screened
        own = customary_rates(screened.readings, screened.samples, screened.new_level, screened.level)
        wall_mm, years = screened.nominal.wall_mm, self._now + self.read_years - screened.nominal.years
        from_nominal = np.isnan(own.long_term.rate) & (years >= SHORT_SPAN_YEARS)
        from_nominal &= ~screened.readings.points.any(screened.new_level)
        since_new = Interval(wall_mm, years, (wall_mm - screened.level) / years, np.zeros_like(from_nominal))
        long_term = (np.where(from_nominal, *both) for both in zip(since_new, own.long_term, strict=True))
        return own._replace(long_term=Interval(*long_term))

    @cached_property
    def rate_quantiles(self) -> Floats:
        return np.where(self.foreseen, self.screened.forecast.rate_mm_per_year(), np.nan)

    @cached_property
    def has_rate(self) -> Bools:
        """Whether its own readings, with its nominal wall, say something of its rate."""
        screened, readings = self.screened, self.screened.readings
        watched = readings.years[readings.points.last_row] - readings.years[readings.points.first_row]
        is_precise = watched * _TELLING_ERROR >= np.sqrt(2 * screened.errors.variance(1.0))
        return (watched >= SHORT_SPAN_YEARS) | is_precise | ~np.isnan(self.rates.greater_rate)

    @cached_property
    def foreseen(self) -> Bools:
        """Whether it has a forecast. Without a rate of its own, that of its fellows gives an upper bound.

        One that may well reach its minimum before a second look has the rates of walls in general.
        """
        readings = self.screened.readings
        gauge = readings.gauge[readings.points.last_row]
        forecast = self.screened.forecast
        is_close = forecast.point_chance(self.minima.mm, forecast.years + 1) >= _CLOSE_CHANCE
        return (np.bincount(gauge, self.has_rate)[gauge] > 0) | is_close

    @cached_property
    def clear_mm(self) -> Floats:
        """Above this, WallBelowMinimum clears."""
        screened = self.screened
        error = np.maximum(screened.visits.least_sd, screened.errors.sd * screened.sensor)
        return self.minima.mm + Alert.WALL_BELOW_MINIMUM.margin * error

    @cached_property
    def low_visit(self) -> Ints:
        """The visit that still stands and found the wall at its minimum, or −1."""
        visits, visit = self.screened.visits, self.last_visit
        # A logger's stray reading is outvoted by its others; but an unnamed one may be from another spot.
        well_above = self.screened.level > (self.minima.mm + self.clear_mm) / 2
        outvoted = visits.named & ~visits.by_hand[visit] & well_above
        return np.where((visits.low[visit] <= self.minima.mm) & ~outvoted, visit, -1)

    @cached_property
    def customary_years(self) -> Floats:
        return self._customary(self.rates.greater_rate)

    @cached_property
    def resolved_years(self) -> Floats:
        """The customary life, where the loss behind it is beyond the gauge's error."""
        return self._customary(self.rates.resolved_rate)

    @cached_property
    def left_out_years(self) -> Floats:
        """The life at the rate that the readings show which are left out as a gain."""
        screened, visits, gain = self.screened, self.screened.visits, self.screened.suspects.gain
        rate, lost_mm = loss_since_gain(visits.readings, gain)
        last = visits.points.last_row
        thickness_mm = screened.level - gain[last] * lost_mm
        read_years = np.where(gain[last], self.batch.years(visits.time_us[last]), self.read_years)
        return read_years + wall_life(thickness_mm, self.minima.mm, rate)

    @cached_property
    def of_points(self) -> Ends:
        forecast = self.screened.forecast.point_ends(self._judged_mm) - self._now
        governing = np.fmin(forecast, self._at_minimum_years)
        governing[0] = np.fmin(governing[0], self._bound_years)
        return Ends(forecast, governing)

    @cached_property
    def of_assets(self) -> Ends:
        """By asset: when the first of its points in service reaches its minimum."""
        assets, points = self.screened.visits.assets, self.of_points
        forecast = self.screened.forecast.first_ends(self._in_service(self._judged_mm)) - self._now
        soonest = np.array([assets.min(self._in_service(row)) for row in points.forecast])
        # A life that has run out is dated by its point, and so never before that point's own readings.
        forecast = np.where(soonest <= 0, soonest, np.fmin(forecast, soonest))
        return Ends(
            forecast, np.fmin(forecast, [assets.min(self._in_service(row)) for row in points.governing])
        )

    @cached_property
    def retired(self) -> Bools:
        return constants(self.screened.visits.constants, "retired") > 0

    @cached_property
    def chance(self) -> Floats:
        """By asset: that a point reaches its minimum within the horizon. NaN with no forecast.

        It is 1 after a reading at the minimum, and at least ½ if a resolved customary life ends by then.
        """
        assets, horizon = self.screened.visits.assets, self.batch.settings.horizon_years
        chance = self.screened.forecast.chance(self._in_service(self._judged_mm), self._now + horizon)
        chance = np.where(np.isnan(self.of_assets.forecast[0]), np.nan, chance)
        least = np.select(
            [self.low_visit >= 0, self._in_service(self._bound_years) <= horizon], [1, 0.5], np.nan
        )
        return np.fmax(chance, assets.max(least))

    @cached_property
    def _bound_years(self) -> Floats:
        return np.fmin(self.resolved_years, self.left_out_years)

    @cached_property
    def _now(self) -> float:
        return to_us(self.batch.as_of) / YEAR_US

    @cached_property
    def _judged_mm(self) -> Floats:
        return np.where(self.foreseen, self.minima.mm, np.nan)

    @cached_property
    def _at_minimum_years(self) -> Floats:
        return pick(self.batch.years(self.screened.visits.time_us), self.low_visit)

    def _in_service(self, values: Floats) -> Floats:
        return np.where(self.retired, np.nan, values)

    def _customary(self, rate: Floats) -> Floats:
        projected = self.read_years + wall_life(self.screened.level, self.minima.mm, rate)
        return np.fmin(projected, self._at_minimum_years)
