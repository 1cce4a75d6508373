"""The steps of a crack's critical length, its cycles by Paris's law, Brown's line and its life."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.cracks.forecast import Forecast
from resurs.assess.cracks.table import CrackTable
from resurs.assess.cracks.through import ThroughCracks
from resurs.methods.fracture import bulging_factor
from resurs.results import wording
from resurs.results.cracks import Crack
from resurs.results.findings import Step

_BULGING = "√(1 + 1.61·({}/2)² / ({}·{}))"


def through_steps(table: ThroughCracks, forecast: Forecast, i: int, crack: Crack) -> Iterator[Step]:
    point = table.points[i]
    yield Step("Length", "l", crack.length_mm, "mm", remark=f"On {wording.day(crack.measured_at)}.")
    if point.pressure_mpa and point.radius_mm and crack.wall_mm and crack.stress_mpa:
        operands = point.pressure_mpa, point.radius_mm, crack.wall_mm
        remark = "δ is the wall as read at this point, else the mean of the points like it, else the nominal."
        yield Step("Hoop stress", "σ = p·R / δ", crack.stress_mpa, "MPa", "{}·{} / {}", operands, remark)
        yield from _fracture(crack, crack.stress_mpa, (point.radius_mm, crack.wall_mm))
    if point.critical_length_mm:
        yield Step("Critical length", "l_C", crack.critical_length_mm, "mm", remark="As stated.")
    else:
        lengths = table.lengths.fracture_mm[i], table.lengths.yield_mm[i]
        yield Step(
            "Critical length", "l_C = min(l_F, l_Y)", crack.critical_length_mm, "mm", "min({}, {})", lengths
        )
    yield from _paris(table, i, crack)
    yield from forecast_steps(table, forecast, i, crack)


def _fracture(crack: Crack, stress: float, pipe: tuple[float, float]) -> Iterator[Step]:
    factor = float(bulging_factor(crack.length_mm, *pipe))
    formula = "f(l) = √(1 + 1.61·(l/2)² / (R·δ))"
    yield Step("Bulging factor", formula, factor, "", _BULGING, (crack.length_mm, *pipe))
    intensity, operands = crack.stress_intensity_mpa_sqrt_m, (stress, crack.length_mm, factor)
    yield Step("Stress intensity", "K = σ·√(π·l)·f(l)", intensity, "MPa·√m", "{}·√(π·{}/1000)·{}", operands)
    if (length := crack.fracture_length_mm) and crack.yield_mpa:
        remark = "The length at which the check below gives the toughness."
        yield Step("Fracture length", "l_F", length, "mm", remark=remark)
        factor = float(bulging_factor(length, *pipe))
        yield Step(
            "Check of that length",
            "K_1C = max(σ_T, σ)·√(π·l_F)·f(l_F)",
            max(crack.yield_mpa, stress) * np.sqrt(np.pi * length / 1000) * factor,
            "MPa·√m",
            "max({}, {})·√(π·{}/1000)·{}",
            (crack.yield_mpa, stress, length, factor),
        )
    if crack.yield_length_mm and crack.yield_mpa:
        formula, written = "l_Y = 2·√(R·δ·((σ_T/σ)² − 1) / 1.61)", "2·√({}·{}·(({}/{})² − 1) / 1.61)"
        yield Step(
            "Yield length", formula, crack.yield_length_mm, "mm", written, (*pipe, crack.yield_mpa, stress)
        )


def _paris(table: ThroughCracks, i: int, crack: Crack) -> Iterator[Step]:
    if not (crack.paris_cycles and crack.critical_length_mm and crack.stress_range_mpa):
        return
    pipe = table.geometry.radius_mm[i], table.geometry.wall_mm[i]
    yield Step(
        "Paris cycles",
        "N_C = ∫ dl / (c·(Δσ·√(π·l)·f(l))ⁿ) from l to l_C",
        crack.paris_cycles,
        "cycles",
        "∫ dl / ({}·({}·√(π·l/1000)·√(1 + 1.61·(l/2)² / ({}·{})))^{}) from {} to {}",
        (
            table.paris_c_mm[i],
            crack.stress_range_mpa,
            *pipe,
            table.paris_n[i],
            crack.length_mm,
            crack.critical_length_mm,
        ),
        "An indicative c stands in." if np.isnan(table.stated_c_mm[i]) else "",
    )
    yield from duration_steps(crack)


def duration_steps(crack: Crack) -> Iterator[Step]:
    if crack.paris_cycles and crack.cycles_per_year:
        years, operands = (
            crack.paris_cycles / crack.cycles_per_year,
            (crack.paris_cycles, crack.cycles_per_year),
        )
        yield Step(
            "Those cycles take",
            "N_C / cycles a year",
            years,
            "years",
            "{} / {}",
            operands,
            "From the reading.",
        )


def forecast_steps(table: CrackTable, forecast: Forecast, i: int, crack: Crack) -> Iterator[Step]:
    """For a crack of any shape."""
    symbol = "a" if crack.surface else "l"
    horizon_years = table.batch.settings.horizon_years
    horizon = wording.years(horizon_years)
    if brown := crack.size_brown:
        operands = brown.level_mm, forecast.brown_slope[i], horizon_years - table.last_years[i]
        remark = f"With β = {brown.beta:.2g}; τ runs from the reading to {horizon} from now. "
        remark += "A slope that is negative, or does not count yet, is taken as zero."
        yield Step(
            "Brown's line", "level + slope·τ", forecast.brown_mm[i], "mm", "{} + {}·{}", operands, remark
        )
    remark = "The greatest of the last reading, Brown's line, and the growth law's median."
    yield Step(
        f"{table.measure.capitalize()} in {horizon}",
        f"{symbol}(τ)",
        forecast.forecast_mm[i],
        "mm",
        remark=remark,
    )
    remark = "As stated, or as its readings show if that is more."
    if np.isnan(table.stated_sd_mm[i]):
        remark = f"Not stated, so learned from the readings, starting from {table.gauge.sd_mm:g} mm."
    yield Step("Error of one reading", "s", crack.gauge_sd_mm, "mm", remark=remark)
    if life := crack.life_years:
        remark = f"Median {wording.years(life.median)}, 90% quantile {wording.years(life.high)}."
        remark += f" It rests on {crack.basis}." if crack.basis else ""
        remark += f" Sisters: {wording.listed(crack.sisters)}." if crack.sisters else ""
        yield Step("Life, 10% quantile", f"until {symbol} = {symbol}_C", life.low, "years", remark=remark)
    else:
        yield Step("Life", f"until {symbol} = {symbol}_C", None)
