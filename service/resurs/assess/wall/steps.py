"""The steps of a point's life, with enough of the fit to check it against the chart with a ruler."""

from collections.abc import Iterator

from resurs.assess.wall.lives import WallLives
from resurs.methods.wall_customary import Interval
from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Life, Step
from resurs.results.strength import WallPoint

_RATE = "mm/year"


def wall_steps(lives: WallLives, i: int, record: WallPoint, first: Life | None) -> Iterator[Step]:
    """`first` is the forecast for the first of the asset's points, if it has several."""
    fitted = " It is the sensor's fitted thickness." * bool(lives.screened.sensor[i])
    remark = f"On {wording.day(record.measured_at)}.{fitted} {record.correction or ''}".strip()
    yield Step("Thickness", "h", record.thickness_mm, "mm", remark=remark)
    yield from lives.minima.steps(i)
    yield from _forecast(lives, i, record)
    if first:
        remark = f"Any point may be the first. Its median is {wording.years(first.median)}."
        yield Step("Low life of the whole wall", "10% quantile", first.low, "years", remark=remark)
    yield from _customary(lives, i, record)
    if (years := lives.left_out_years[i]) < MAX_LIFE_YEARS:
        remark = "The readings that are left out show a loss among themselves. It governs if it is shorter."
        yield Step("Life at the rate of the readings in doubt", "", max(years, 0), "years", remark=remark)


def _forecast(lives: WallLives, i: int, record: WallPoint) -> Iterator[Step]:
    remark = f"Learned from the readings. A whole survey is off by {record.offset_sd_mm:.2g} mm besides."
    yield Step("Gauge error", "σ", record.gauge_sd_mm, "mm", remark=remark)
    fit, life = record.fit, record.forecast_years
    if not (fit and life and life.median is not None):
        return
    (thin, thickness, thick), (slow, rate, fast) = fit.thickness_mm, fit.rate_mm_per_year
    remark = f"On {wording.day(fit.time)}. With 80% confidence it lay between {thin:.2f} and {thick:.2f} mm."
    yield Step("Fitted thickness", "h_50", thickness, "mm", remark=remark)
    remark = f"With 80% confidence it lies between {slow:.3f} and {fast:.3f} mm a year."
    yield Step("Fitted rate", "v_50", rate, _RATE, remark=remark)
    remark = "The fitted line meets the minimum at about this time."
    yield Step("Median life", "T_50", life.median, "years", remark=remark)
    if 0 < life.low < MAX_LIFE_YEARS and fast > 0:
        minimum, since = lives.minima.mm[i], -lives.fitted_years[i]
        years, operands = (thickness - minimum) / fast - since, (thickness, minimum, fast, since)
        remark = (
            "At the fast rate, from the fitted thickness. The low life also allows for the doubt in that."
        )
        formula = "(h_50 − h_min) / v_90 − Δt"
        yield Step("Check with a ruler", formula, years, "years", "({} − {}) / {} − {}", operands, remark)
    remark = "The chance of reaching the minimum sooner is one in ten."
    yield Step("Low life", "T_10", life.low, "years", remark=remark)


def _customary(lives: WallLives, i: int, record: WallPoint) -> Iterator[Step]:
    def rate(name: str, formula: str, interval: Interval) -> Step:
        operands = interval.earlier_mm[i], record.thickness_mm, interval.years[i]
        remark = "The loss is beyond the gauge's error." * bool(interval.resolved[i])
        return Step(name, formula, interval.rate[i], _RATE, "({} − {}) / {}", operands, remark)

    yield rate("Long-term rate", "v_L = (h_first − h) / Δt", lives.rates.long_term)
    yield rate("Short-term rate", "v_S = (h_before − h) / Δt", lives.rates.short_term)
    life = Step("Customary life", "T = (h − h_min) / max(v_L, v_S) − Δt", record.life_years, "years")
    if lives.low_visit[i] >= 0:
        life.remark = "A reading is not above the minimum."
    elif 0 < lives.customary_years[i] < MAX_LIFE_YEARS:
        life.sum = "({} − {}) / {} − {}"
        life.operands = (
            record.thickness_mm,
            lives.minima.mm[i],
            lives.rates.greater_rate[i],
            -lives.read_years[i],
        )
        life.remark = "It may govern only at a rate whose loss is beyond the gauge's error"
        resolved = float(lives.resolved_years[i])
        life.remark += f", which gives {wording.years(resolved)}." if resolved > 0 else "."
    elif record.life_years is not None:
        life.remark = f"Lives stop at 0 and at {MAX_LIFE_YEARS:g} years."
    yield life
