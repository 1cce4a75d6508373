"""Each point's wall, as it stands in the result."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from resurs.assess.columns import datetimes, flagged, known, lives
from resurs.assess.surveys.screened import Screened
from resurs.assess.wall.lives import WallLives
from resurs.assess.wall.suspects import counts_in_doubt
from resurs.clock import SECOND_US, YEAR_S
from resurs.methods.arrays import Floats
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Life
from resurs.results.strength import CorrectedSeries, WallFit, WallPoint


def point_records(wall: WallLives) -> list[WallPoint]:
    screened, visits = wall.screened, wall.screened.visits
    columns = {
        "point": [one.point for one in visits.raw.series],
        "thickness_mm": screened.level.tolist(),
        "min_thickness_mm": known(wall.minima.mm),
        "min_thickness_basis": wall.minima.basis,
        "long_term_rate_mm_per_year": known(wall.rates.long_term.rate),
        "short_term_rate_mm_per_year": known(wall.rates.short_term.rate),
        "life_years": lives(wall.customary_years),
        "measured_at": datetimes(visits.time_us[wall.last_visit]),
        "remeasure": visits.points.any(counts_in_doubt(screened)).tolist(),
        "forecast_years": shown_lives(wall.of_points.forecast),
        "gauge_sd_mm": screened.errors.sd.tolist(),
        "offset_sd_mm": screened.errors.offset_sd.tolist(),
        "fit": _fits(wall),
    }
    records = [
        WallPoint(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)
    ]
    for i in flagged(visits.corrections.applied):
        records[i].correction = visits.corrections.words(i)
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


def _fits(wall: WallLives) -> list[WallFit | None]:
    thickness, rate = (
        rows.round(4).T.tolist() for rows in (wall.screened.forecast.thickness_mm(), wall.rate_quantiles)
    )
    fits = zip(wall.foreseen.tolist(), _times(wall.screened.forecast.years), thickness, rate, strict=True)
    return [WallFit(time, mm, mm_a_year) if foreseen else None for foreseen, time, mm, mm_a_year in fits]


def _times(years: Floats) -> list[datetime]:
    return datetimes(np.rint(years * YEAR_S).astype(np.int64) * SECOND_US)
