"""Cracks: each crack's critical length, forecast, life and alerts."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import datetimes, flagged, known, lives
from resurs.assess.cracks.cycles import Cycles, count_cycles
from resurs.assess.cracks.forecast import Forecast, forecast_cracks
from resurs.assess.cracks.growth import Basis, CrackGrowth, forecast_growth
from resurs.assess.cracks.notes import basis_text, crack_name, crack_notes, missing_for_limit
from resurs.assess.cracks.sisters import Sisters, gather_sisters
from resurs.assess.cracks.steps import crack_steps
from resurs.assess.cracks.table import CrackTable
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.wall.local import wall_at
from resurs.clock import YEAR_US, from_us
from resurs.methods.arrays import Floats
from resurs.methods.fracture import paris_cycles
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS, Alert
from resurs.results.cracks import Band, Brown, Crack, LifeRange
from resurs.results.findings import Column, Life


def assess_cracks(batch: Batch) -> Found:
    history, owner = batch.of(Quantity.CRACK_LENGTH)
    if not len(owner):
        return []
    table = CrackTable(batch, history, owner, wall_at(batch, history, owner))
    cycles = count_cycles(table)
    growth = forecast_growth(table, cycles, batch.given(Sisters))
    forecast = forecast_cracks(table, cycles, growth)
    # A spent life is dated by its reading.
    years = np.maximum(forecast.life_years, table.last_years[:, None]).tolist()
    findings = []
    records = zip(_cracks(table, cycles, growth, forecast), _bands(table, forecast), strict=True)
    for i, (crack, band) in enumerate(records):
        result = batch.results[owner[i]]
        result.cracks.append(crack)
        if crack.life_years and crack.life_years.high > 0:
            result.detail.bands.append(band)
        findings.append(_finding(crack, Life(*years[i])))
        findings[i].steps = crack_steps(table, forecast, i, crack)
    for i, condition in _conditions(table, forecast):
        findings[i].conditions.append(condition)
        if condition.alert is Alert.NOT_ASSESSED:
            findings[i].notes.append(condition.reason)
    for i, text in crack_notes(table, cycles, growth):
        findings[i].notes.append(text)
    longest_first = np.argsort(-table.last_mm, kind="stable").tolist()
    return [(int(owner[i]), findings[i]) for i in longest_first]


MECHANISM = Mechanism(
    assess=assess_cracks,
    gather=gather_sisters,
    quantities=(Quantity.CRACK_LENGTH, Quantity.CYCLES, Quantity.THICKNESS),
    title="Cracks",
    columns=(
        Column("Crack length", "mm"),
        Column("Critical length", "mm"),
        Column("Forecast", "mm"),
        Column("Median life", format="years"),
    ),
    assumptions="A crack is taken as axial and through the wall. "
    "Its life is not the time until a surface crack leaks.",
    worked=4,
)


def _finding(crack: Crack, life: Life) -> Finding:
    median = crack.life_years.median if crack.life_years else None
    return Finding(
        subject=f"crack {crack.point}".strip(),
        point=crack.point,
        # A crack of unknown growth still has no longer than l_C takes to fall to it.
        life=life if crack.life_years or life.low < math.inf else None,
        unknown="" if crack.life_years else f"crack {crack.point}" if crack.point else "the crack",
        seen=crack.measured_at,
        figures=(crack.length_mm, crack.critical_length_mm, crack.forecast_length_mm, median),
    )


def _conditions(table: CrackTable, forecast: Forecast) -> Iterator[tuple[int, Condition]]:
    """Each with its crack's index. Those that would clear are left out."""
    settings, alert = table.batch.settings, Alert.CRACK_CRITICAL
    critical = forecast.life_years[:, 1] <= 0
    close = (table.last_mm >= (1 - alert.margin) * forecast.limit_now_mm) | (forecast.life_years[:, 0] <= 0)
    for i in flagged(critical | close):
        reason = f"{_reading(table, i)}, {_against_limit(table, forecast, i)}."
        yield i, Condition(alert, reason, raise_if=bool(critical[i]))
    alert, near_mm = Alert.CRACK_NEAR_CRITICAL, settings.near_critical * forecast.limit_ahead_mm
    for i in flagged(forecast.forecast_mm >= (1 - alert.margin) * near_mm):
        ahead = f"is forecast at {forecast.forecast_mm[i]:.3g} mm in {wording.years(settings.horizon_years)}"
        near = f"{settings.near_critical:.0%} of its {_limit(table, i, forecast.limit_ahead_mm)}"
        reason = f"{_reading(table, i)}, and {ahead}; {near} is {near_mm[i]:.3g} mm."
        yield i, Condition(alert, reason, raise_if=bool(forecast.forecast_mm[i] >= near_mm[i]))
    for i in flagged(np.isnan(table.critical_mm)):
        wanted = f"supply {missing_for_limit(table, i)}, or else critical_length"
        yield i, Condition(Alert.NOT_ASSESSED, f"{_reading(table, i)}, but has no critical length: {wanted}.")


def _against_limit(table: CrackTable, forecast: Forecast, i: int) -> str:
    if table.limit_mm[i] == 0:
        return "in a wall that is stressed to its yield or beyond"
    if table.last_mm[i] >= table.limit_mm[i]:
        return f"and has reached its {_limit(table, i, table.limit_mm)}"
    if np.isnan(forecast.limit_now_mm[i]):
        return "in a wall that is projected to be gone"
    if forecast.life_years[i, 1] <= 0:
        return f"and is projected to have reached its {_limit(table, i, forecast.limit_now_mm)}"
    return f"against its {_limit(table, i, forecast.limit_now_mm)}"


def _reading(table: CrackTable, i: int) -> str:
    name, day = crack_name(table.history.series[i].point), from_us(table.history.latest_time_us[i])
    return f"{name[0].upper()}{name[1:]} read {table.last_mm[i]:.3g} mm on {wording.day(day)}"


def _limit(table: CrackTable, i: int, limit_mm: Floats) -> str:
    return f"{'yield' if np.isnan(table.critical_mm[i]) else 'critical'} length of {limit_mm[i]:.3g} mm"


def _cracks(table: CrackTable, cycles: Cycles, growth: CrackGrowth, forecast: Forecast) -> Iterator[Crack]:
    geometry, last_mm = table.geometry, table.last_mm
    constants = table.paris_c_mm, table.paris_n, geometry.radius_mm, geometry.wall_mm
    from_mm = np.where(last_mm > 0, last_mm, np.nan)
    figures = {
        "length_mm": last_mm,
        "critical_length_mm": table.critical_mm,
        "fracture_length_mm": table.lengths.fracture_mm,
        "yield_length_mm": table.lengths.yield_mm,
        "paris_cycles": paris_cycles(from_mm, table.critical_mm, table.stress_range_mpa, *constants),
        "forecast_length_mm": forecast.forecast_mm,
        "stress_intensity_mpa_sqrt_m": geometry.intensity(last_mm[:, None])[:, 0] * table.stress_mpa,
        "stress_mpa": table.stress_mpa,
        "stress_range_mpa": table.stress_range_mpa,
        "wall_mm": table.wall.wall_mm,
        "yield_mpa": table.wall.yield_mpa,
        "cycles_per_year": cycles.cycles_per_year,
    }
    has_life = (growth.basis != Basis.UNKNOWN) & ~np.isnan(table.critical_mm) | (
        forecast.life_years[:, 2] <= 0
    )
    ranges = zip(has_life.tolist(), np.clip(forecast.life_years, 0, MAX_LIFE_YEARS).tolist(), strict=True)
    columns: dict[str, list[Any]] = {name: known(column) for name, column in figures.items()}
    columns |= {
        "point": [series.point for series in table.history.series],
        "brown": _browns(forecast),
        "life_years": [LifeRange(low=q[0], median=q[1], high=q[2]) if has else None for has, q in ranges],
        "measured_at": datetimes(table.history.latest_time_us),
        "basis": list(map(basis_text, growth.basis.tolist(), cycles.counted.tolist())),
        "growth_resolved": np.isin(growth.basis, (Basis.GROWTH, Basis.RECENT_GROWTH)).tolist(),
        "sisters": [sorted(set(names)) for names in growth.sisters],
    }
    return (Crack(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def _browns(forecast: Forecast) -> list[Brown | None]:
    line = forecast.brown
    columns = line.beta.tolist(), line.level.tolist(), known(line.slope), lives(forecast.brown_life_years)
    return [
        None if rate is None else Brown(beta=beta, level_mm=level, rate_mm_per_year=rate, life_years=years)
        for beta, level, rate, years in zip(*columns, strict=True)
    ]


def _bands(table: CrackTable, forecast: Forecast) -> Iterator[Band]:
    as_of = table.batch.as_of
    ahead = (forecast.band_years * YEAR_US).astype("timedelta64[us]").tolist()
    columns = ahead, forecast.band_mm.tolist(), forecast.band_limit_mm.tolist()
    for series, times, (high, median, low), critical in zip(table.history.series, *columns, strict=True):
        yield Band(
            point=series.point,
            time=[as_of + time for time in times],
            low_mm=low,
            median_mm=median,
            high_mm=high,
            critical_mm=critical,
        )
