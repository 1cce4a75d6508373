"""The readings that stand once the suspects are set aside, and the errors and forecast that they give."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants
from resurs.assess.surveys.visits import Visits
from resurs.clock import YEAR_US, to_us
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.wall_errors import ErrorSamples, GaugeErrors
from resurs.methods.wall_forecast import Nominal, forecast_wall
from resurs.methods.wall_life import WallForecast
from resurs.methods.wall_readings import ASSUMED_GAUGE_SD_MM, PointReadings
from resurs.methods.wall_suspects import Suspects, screen
from resurs.quantities import Quantity


@dataclass(frozen=True)
class Screened:
    """A *row* is a visit that the forecast uses. Its years count from 1970."""

    visits: Visits

    @classmethod
    def thickness(cls, batch: Batch) -> Self:
        return cls(Visits(batch, Quantity.THICKNESS, *batch.of(Quantity.THICKNESS)))

    @classmethod
    def hardness(cls, batch: Batch) -> Self:
        return cls(Visits(batch, Quantity.HARDNESS, *batch.of(Quantity.HARDNESS)))

    @cached_property
    def suspects(self) -> Suspects:
        """By visit."""
        visits, informative = self.visits, self.visits.informative
        as_read = visits.readings.value / visits.factor
        return screen(visits.readings.where(informative), as_read[informative].round(9)).spread(informative)

    @cached_property
    def visit(self) -> Ints:
        """By row."""
        return np.flatnonzero(self._used)

    @cached_property
    def readings(self) -> PointReadings:
        return self.visits.readings.where(self._used)

    @cached_property
    def new_level(self) -> Bools:
        """By row: it was confirmed as a gain, or is a sensor's first."""
        return self.suspects.new_level[self.visit] | self.readings.sensor_fitted

    @cached_property
    def samples(self) -> ErrorSamples:
        return ErrorSamples(self.readings, self.new_level | self.suspects.drop[self.visit])

    @cached_property
    def errors(self) -> GaugeErrors:
        """By point: those of the gauge that read it last."""
        return self.samples.errors.at(self.readings.points.last_row)

    @cached_property
    def sensor(self) -> Bools:
        """By point."""
        return self.readings.sensor[self.readings.points.last_row]

    @cached_property
    def nominal(self) -> Nominal:
        """By point. One that was first found thicker than its nominal wall did not start there."""
        visits, readings = self.visits, self.readings
        since = [to_us(asset.in_service) if asset.in_service else None for asset in visits.batch.assets]
        years = np.array(since, dtype=np.float64)[visits.owner] / YEAR_US
        wall_mm, first = constants(visits.constants, "wall_mm"), readings.points.first_row
        fits = (readings.value[first] <= wall_mm + readings.prior_sd) & (years < readings.years[first])
        return Nominal(np.where(fits, years, np.nan), np.where(fits, wall_mm, np.nan))

    @cached_property
    def forecast(self) -> WallForecast:
        """Of the thickness."""
        return forecast_wall(self.readings, self.samples.errors, self.new_level, self.nominal)

    @cached_property
    def level(self) -> Floats:
        """By point: its last reading, or for a sensor the fitted value, which is steadier."""
        last = self.readings.value[self.readings.points.last_row]
        if not self.sensor.any():
            return last
        if self.visits.quantity is Quantity.THICKNESS:
            return np.where(self.sensor, self.forecast.thickness_mm()[1], last)
        # Hardness is followed as a wall would be whose gauge errs in the same proportion.
        per_mm = self.readings.prior_sd / ASSUMED_GAUGE_SD_MM
        value = self.readings.value / per_mm[self.readings.points.owner]
        as_wall = replace(self.readings, value=value, prior_sd=np.full(len(last), ASSUMED_GAUGE_SD_MM))
        fitted = forecast_wall(as_wall, new_level=self.new_level).thickness_mm()[1]
        return np.where(self.sensor, fitted * per_mm, last)

    @cached_property
    def _used(self) -> Bools:
        return self.visits.informative & self.suspects.kept
