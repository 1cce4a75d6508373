"""What each method forecast, set beside what the readings showed later."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import ndtri

from resurs.assess.backtest.replay import PastForecast
from resurs.clock import YEAR_DAYS
from resurs.methods.arrays import Floats
from resurs.methods.tracks import PLAIN_ERRORS
from resurs.register.assets import Asset
from resurs.results.cracks import Band, Crack
from resurs.results.strength import Strength, WallFit, WallPoint

YEAR = timedelta(days=YEAR_DAYS)

_WALL_FORECAST = "wall forecast"
_PLAIN_FALL = 0.03  # of a safety factor: three times the error of a hardness


class Forecast(NamedTuple):
    """Years from the sighting's `as_of`. None if the method had no answer."""

    method: str
    years: float | None
    low_years: float | None = None


def limit_reached(seen: Sequence[PastForecast]) -> datetime | None:
    """When the readings first passed the limit, by a straight line between those on either side."""
    if _margin(seen[0]) <= 0:
        return seen[0].measured_at
    for before, after in pairwise(seen):
        if (left := _margin(after)) <= 0:
            share = _margin(before) / (_margin(before) - left)
            return before.measured_at + (after.measured_at - before.measured_at) * np.nan_to_num(share, nan=1)
    return None


def to_limit(sighting: PastForecast) -> Iterator[Forecast]:
    """The lives that the assessment gave."""
    match found := sighting.found:
        case Crack(life_years=life):
            yield Forecast(_growth_method(found), *((life.median, life.low) if life else (None,)))
            yield Forecast("Brown's line", found.size_brown.life_years if found.size_brown else None)
            if found.paris_cycles and found.cycles_per_year:
                yield Forecast("Paris constants", found.paris_cycles / found.cycles_per_year - _age(sighting))
        case WallPoint():
            yield Forecast("thinning rate", found.life_years)
            wall = found.forecast_years
            yield Forecast(_WALL_FORECAST, *((wall.median, wall.low) if wall else (None,)))
        case Strength():
            yield Forecast(
                "projection", found.projected_gamma_life_years, found.projected_gamma_life_low_years
            )
            yield Forecast("regression", found.regression_gamma_life_years)
            yield Forecast("mean trend", found.mean_life_years)


def to_last_reading(sighting: PastForecast, last: PastForecast, asset: Asset) -> Iterator[Forecast]:
    """When each method expected what was last found. There are none unless that is plainly worse."""
    age, errors = _age(sighting), PLAIN_ERRORS * math.sqrt(2)
    match sighting.found, last.found:
        case Crack() as then, Crack(size_mm=mm, gauge_sd_mm=sd) if mm - then.size_mm > errors * (sd or 0):
            yield _by_band(sighting, then, mm)
            brown = then.size_brown
            line = _after(mm - brown.level_mm, brown.rate_mm_per_year, age) if brown else None
            yield Forecast("Brown's line", line)
        case WallPoint() as then, WallPoint(thickness_mm=mm, gauge_sd_mm=error_mm) if (
            then.thickness_mm - mm > errors * (error_mm or 0)
        ):
            rate = max(then.long_term_rate_mm_per_year or 0, then.short_term_rate_mm_per_year or 0)
            yield Forecast("thinning rate", _after(then.thickness_mm - mm, rate, age))
            yield _by_fit(then.fit, mm, error_mm or 0, sighting.as_of)
        case Strength() as then, Strength(safety_factor=k) if k < then.safety_factor * (1 - _PLAIN_FALL):
            yield Forecast("projection", _projection_reaches(then, k, asset, age))
            yield Forecast("mean trend", _trends_reach(then, k, sighting.as_of))


def _margin(sighting: PastForecast) -> float:
    """What is left before the limit, in the subject's own measure. NaN with no limit."""
    match found := sighting.found:
        case Crack(critical_size_mm=limit):
            return math.nan if limit is None else limit - found.size_mm
        case WallPoint(min_thickness_mm=limit):
            return math.nan if limit is None else found.thickness_mm - limit
        case Strength():
            return found.reliability_index - float(ndtri(sighting.gamma))


def _age(sighting: PastForecast) -> float:
    return (sighting.as_of - sighting.measured_at) / YEAR


def _after(distance: float, rate: float, age: float) -> float | None:
    return max(distance / rate - age, 0) if rate > 0 else None


def _by_fit(fit: WallFit | None, thickness_mm: float, error_mm: float, as_of: datetime) -> Forecast:
    """The low time joins the doubts of the rate, the fitted thickness and the reading that is foretold."""
    if fit is None:
        return Forecast(_WALL_FORECAST, None)
    (thin, middle, _), (_, rate, fast) = fit.thickness_mm, fit.rate_mm_per_year
    distance, age = middle - thickness_mm, (as_of - fit.time) / YEAR
    doubt_mm = math.hypot(middle - thin, float(ndtri(0.9)) * error_mm)
    years = Polynomial([age, 1])
    reserve = (distance - rate * years) ** 2 - ((fast - rate) * years) ** 2 - doubt_mm**2
    low = _first_root(reserve) if distance > rate * age else 0.0
    return Forecast(_WALL_FORECAST, _after(distance, rate, age), low)


def _growth_method(crack: Crack) -> str:
    if not crack.growth_resolved:
        return "growth not yet resolved"
    return "growth law, with sisters" if crack.sisters else "growth law"


def _by_band(sighting: PastForecast, crack: Crack, length_mm: float) -> Forecast:
    band, life = sighting.band, crack.life_years
    if band is None or life is None:
        return Forecast(_growth_method(crack), None)
    years = np.array([(time - sighting.as_of) / YEAR for time in band.time])
    median = _band_reaches(band, years, band.median_mm, life.median, length_mm)
    return Forecast(
        _growth_method(crack), median, _band_reaches(band, years, band.high_mm, life.low, length_mm)
    )


def _band_reaches(band: Band, years: Floats, edge_mm: list[float], life: float, length_mm: float) -> float:
    """Beyond the band's end the life is used, at which the edge meets l_C; −1/l is about straight in time."""
    before = years < life
    lengths = np.append(np.array(edge_mm)[before], np.interp(life, years, band.critical_mm))
    straight = -1 / np.maximum.accumulate(lengths)
    return max(float(np.interp(-1 / length_mm, straight, np.append(years[before], life))), 0)


def _projection_reaches(strength: Strength, safety_factor: float, asset: Asset, age: float) -> float | None:
    thinning, softening = strength.thinning_mm_per_year or 0, strength.softening_mpa_per_year or 0
    if not (asset.pressure_mpa and asset.radius_mm):
        return None
    wall_mm, since = asset.pressure_mpa * asset.radius_mm / strength.stress_mean_mpa, Polynomial([age, 1])
    capacity = (strength.yield_mean_mpa - max(softening, 0) * since) * (
        1 - max(thinning, 0) / wall_mm * since
    )
    return _first_root(capacity - safety_factor * strength.stress_mean_mpa)


def _trends_reach(strength: Strength, safety_factor: float, as_of: datetime) -> float | None:
    trends = [trend for trend in (strength.stress_trend, strength.yield_trend) if trend and trend.accepted]
    if len(trends) < 2:
        return None
    stress, capacity = (
        Polynomial(trend.coefficients[::-1])(Polynomial([(as_of - trend.origin) / YEAR, 1]))
        for trend in trends
    )
    return _first_root(capacity - safety_factor * stress)


def _first_root(margin: Polynomial) -> float | None:
    if margin(0) <= 0:
        return 0.0
    roots = map(complex, margin.trim().roots())
    return min((root.real for root in roots if root.imag == 0 and root.real >= 0), default=None)
