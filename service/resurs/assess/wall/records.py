"""Each point's wall, as it stands in the result."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from resurs.assess.columns import datetimes, flagged, known, lives
from resurs.assess.surveys.screened import Screened
from resurs.assess.wall.lives import WallLives
from resurs.assess.wall.suspects import counts_in_doubt
from resurs.clock import SECOND_US, YEAR_S
from resurs.methods.arrays import Floats, Ints
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Life
from resurs.results.strength import CorrectedSeries, WallFit, WallPoint


class PointColumns:
    """What both a point's finding and its record say, as plain values by point."""

    def __init__(self, wall: WallLives) -> None:
        screened, visits = wall.screened, wall.screened.visits
        self._wall = wall
        self.names = [one.point for one in visits.raw.series]
        self.measured_at = datetimes(visits.time_us[wall.last_visit])
        self.remeasure: list[bool] = visits.points.any(counts_in_doubt(screened)).tolist()
        rates = wall.rate_quantiles[1].round(4), wall.rates.long_term.rate, wall.rates.short_term.rate
        columns = screened.level.tolist(), known(wall.minima.mm), *map(known, rates)
        self.figures: list[tuple[Any, ...]] = list(zip(*columns, lives(wall.customary_years), strict=True))

    def records(self, points: Ints) -> list[WallPoint]:
        wall, errors = self._wall, self._wall.screened.errors
        forecasts, fits = shown_lives(wall.of_points.forecast[:, points]), _fits(wall, points)
        sds, offset_sds = errors.sd[points].tolist(), errors.offset_sd[points].tolist()
        corrections, corrected = (
            wall.screened.visits.corrections,
            wall.screened.visits.corrections.applied.tolist(),
        )
        records = []
        for i, forecast, fit, sd, offset_sd in zip(
            points.tolist(), forecasts, fits, sds, offset_sds, strict=True
        ):
            thickness_mm, minimum_mm, _, long_term, short_term, life_years = self.figures[i]
            record = WallPoint(
                point=self.names[i],
                thickness_mm=thickness_mm,
                min_thickness_mm=minimum_mm,
                long_term_rate_mm_per_year=long_term,
                short_term_rate_mm_per_year=short_term,
                life_years=life_years,
                measured_at=self.measured_at[i],
                remeasure=self.remeasure[i],
                forecast_years=forecast,
                gauge_sd_mm=sd,
                offset_sd_mm=offset_sd,
                min_thickness_basis=wall.minima.basis[i],
                fit=fit,
                correction=corrections.words(i) if corrected[i] else None,
            )
            records.append(record)
        return records


def corrected_series(screened: Screened) -> Iterator[tuple[int, CorrectedSeries]]:
    """For the charts, each with its asset."""
    visits = screened.visits
    if not visits.corrections.applied.any():
        return
    summary = visits.readings.summarised(visits.readings.bins(~visits.readings.sensor))
    times, values, start = _times(summary.years), summary.value.round(4).tolist(), summary.points.start
    for i in flagged(visits.corrections.applied):
        own, point = slice(start[i], start[i + 1]), visits.raw.series[i].point
        yield visits.owner[i], CorrectedSeries(point=point, time=times[own], thickness_mm=values[own])


def shown_lives(ends: Floats) -> list[Life | None]:
    """From rows of low, median and high."""
    shown = np.clip(ends, 0, MAX_LIFE_YEARS).T.tolist()
    return [None if gap else Life(*row) for gap, row in zip(np.isnan(ends[0]).tolist(), shown, strict=True)]


def _fits(wall: WallLives, points: Ints) -> list[WallFit | None]:
    forecast = wall.screened.forecast
    thickness, rate = (
        rows[:, points].round(4).T.tolist() for rows in (forecast.thickness_mm(), wall.rate_quantiles)
    )
    fits = map(WallFit, _times(forecast.years[points]), thickness, rate)
    return [
        fit if foreseen else None for fit, foreseen in zip(fits, wall.foreseen[points].tolist(), strict=True)
    ]


def _times(years: Floats) -> list[datetime]:
    return datetimes(np.rint(years * YEAR_S).astype(np.int64) * SECOND_US)
