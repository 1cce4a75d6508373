"""The steps of a group's strength and of its three lives, with the numbers that went into them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from resurs.assess.surveys.record import SurveyRecord
from resurs.clock import YEAR_DAYS
from resurs.methods.arrays import Floats
from resurs.methods.strength import WORN_THROUGH_MM, Margin, Projection
from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Step
from resurs.results.strength import Strength, Trend

_WRITTEN_OUT = 20  # readings in one sum
_LEAST_SHOWN = 1e-300
_YEAR = timedelta(days=YEAR_DAYS)


@dataclass(frozen=True)
class StrengthSteps:
    record: SurveyRecord
    ageing: Projection
    life_years: Floats  # by group: the projected γ-life, from its last survey

    def of(self, group: int, strength: Strength) -> Iterator[Step]:
        yield from self._survey(group, strength)
        yield from self._lives(group, strength)

    @cached_property
    def _at_end(self) -> Margin:
        return self.ageing.after(np.where(np.isfinite(self.life_years), self.life_years, 0))

    def _survey(self, group: int, strength: Strength) -> Iterator[Step]:
        load = strength.stress_mean_mpa, strength.stress_sd_mpa
        capacity = strength.yield_mean_mpa, strength.yield_sd_mpa
        z, gamma = strength.reliability_index, self.record.groups.gamma[group]
        remark = "h is each point's latest reading, moved along the rate to the survey's date."
        yield Step(
            "Mean hoop stress", "M_S = p·R·Σ(1/h) / N", load[0], "MPa", *self._stress_sum(group, 0), remark
        )
        yield Step(
            "Its deviation", "s_S", load[1], "MPa", remark="Over the points, and at least the gauge's error."
        )
        yield self._yield_stress(group, capacity[0])
        shares = ", ".join(f"{name} {share:.0%}" for name, share in strength.variance_shares.items() if share)
        yield Step(
            "Its deviation", "s_R", capacity[1], "MPa", remark=f"Shares of the whole variance: {shares}."
        )
        yield Step(
            "Safety factor", "k = M_R / M_S", strength.safety_factor, "", "{} / {}", (capacity[0], load[0])
        )
        formula, factor = "n = (M_R − 3·s_R) / (M_S + 3·s_S)", strength.generalised_factor
        yield Step("Generalised factor", formula, factor, "", "({} − 3·{}) / ({} + 3·{})", (*capacity, *load))
        formula, operands = "z = (M_R − M_S) / √(s_R² + s_S²)", (capacity[0], load[0], capacity[1], load[1])
        yield Step("Reliability index", formula, z, "", "({} − {}) / √({}² + {}²)", operands)
        failure = strength.failure_probability
        remark = f"So P = {wording.probability(failure)}, against γ = {gamma:g}."
        if failure >= _LEAST_SHOWN:
            yield Step("Failure probability", "1 − P = Φ(−z)", failure, "", "Φ(−{})", (z,), remark)
        else:
            yield Step("Failure probability", "1 − P = Φ(−z)", _LEAST_SHOWN, remark=f"At most. {remark}")

    def _stress_sum(self, group: int, loss_mm: float) -> tuple[str, tuple[float, ...]]:
        last, point = self.record.last, self.record.groups.points[group]
        rows = slice(*last.samples.start[group : group + 2])
        walls = (np.asarray(last.pipes.thickness_mm)[rows] - loss_mm).tolist()
        if min(walls) <= WORN_THROUGH_MM:
            walls = [WORN_THROUGH_MM]
        load = point.pressure_mpa or np.nan, point.radius_mm or np.nan
        if len(walls) > _WRITTEN_OUT:
            return "{}·{}·{} / {}", (*load, sum(1 / wall for wall in walls), len(walls))
        return f"{{}}·{{}}·({' + '.join(['1/{}'] * len(walls))}) / {len(walls)}", (*load, *walls)

    def _yield_stress(self, group: int, mean_mpa: float) -> Step:
        last, material = self.record.last, self.record.groups.points[group].material
        if not (last.hardness_points[group] and material and material.yield_per_hb_mpa):
            return Step("Mean yield stress", "M_R", mean_mpa, "MPa", remark="The nominal yield strength.")
        operands = material.yield_per_hb_mpa, last.hardness_hb[group], material.yield_offset_mpa
        remark = f"The mean of {wording.counted(last.hardness_points[group], 'point')}."
        return Step(
            "Mean yield stress", "M_R = a·HB + b", mean_mpa, "MPa", "max({}·{} + {}, 1)", operands, remark
        )

    def _lives(self, group: int, strength: Strength) -> Iterator[Step]:
        as_of = self.record.batch.as_of
        mean, regression = strength.mean_life_years, strength.regression_gamma_life_years
        yield Step(
            "Mean life", "until M_S(t) = M_R(t)", mean, "years", remark="It needs accepted trends of both."
        )
        yield from _trend("Trend of the stress", "M_S", strength.stress_trend, as_of, mean, "MPa")
        yield from _trend("Trend of the yield", "M_R", strength.yield_trend, as_of, mean, "MPa")
        remark = "It needs four surveys and R² ≥ 0.8. These two lives govern only once a decline is resolved."
        yield Step("Regression γ-life", "until P(t) = γ", regression, "years", remark=remark)
        if regression is not None:
            yield from _trend("Trend of P", "P", strength.probability_trend, as_of, regression, "")
        yield Step(
            "Thinning", "v_h", strength.thinning_mm_per_year, "mm/year", remark="Fitted within the points."
        )
        yield Step("Softening", "v_R", strength.softening_mpa_per_year, "MPa/year")
        life, low = (
            strength.projected_gamma_life_years,
            wording.years(strength.projected_gamma_life_low_years),
        )
        remark = f"The last survey, moved along both rates. Its 90% lower bound is {low}."
        yield Step("Projected γ-life", "until z = Φ⁻¹(γ)", life, "years", remark=remark)
        if life and life < MAX_LIFE_YEARS:
            yield from self._end_of_life(group, strength)

    def _end_of_life(self, group: int, strength: Strength) -> Iterator[Step]:
        years = self.life_years[group]
        mean, sd = (np.asarray(part)[group] for part in self._at_end.load)
        loss_mm = (strength.thinning_mm_per_year or 0) * years
        remark = f"Every point thins for the {years:.4g} years from the survey to the end of that life."
        formula = "M_S(t) = p·R·Σ(1/(h − v_h·t)) / N"
        yield Step("Hoop stress then", formula, mean, "MPa", *self._stress_sum(group, loss_mm), remark)
        yield Step("Its deviation", "s_S(t)", sd, "MPa")
        capacity = self._at_end.capacity
        yield_mpa, yield_sd = np.asarray(capacity.mean_mpa)[group], strength.yield_sd_mpa
        operands = strength.yield_mean_mpa, strength.softening_mpa_per_year or 0, years
        yield Step(
            "Yield stress then", "M_R(t) = M_R − v_R·t", yield_mpa, "MPa", "max({} − {}·{}, 0)", operands
        )
        z = (yield_mpa - mean) / np.hypot(yield_sd, sd)
        remark = f"γ needs {ndtri(self.record.groups.gamma[group]):.4g}."
        formula = "z(t) = (M_R(t) − M_S(t)) / √(s_R² + s_S(t)²)"
        yield Step(
            "Check of that life",
            formula,
            z,
            "",
            "({} − {}) / √({}² + {}²)",
            (yield_mpa, mean, yield_sd, sd),
            remark,
        )


def _trend(
    name: str, symbol: str, trend: Trend | None, as_of: datetime, life: float | None, unit: str
) -> Iterator[Step]:
    """The trend's value at the end of the life that it gives, or else now."""
    if trend is None:
        return
    ends = life is not None and 0 < life < MAX_LIFE_YEARS
    t = (as_of - trend.origin) / _YEAR + (life or 0) * ends
    fit = "" if trend.r_squared is None else f", R² = {trend.r_squared:.3f}"
    remark = f"{trend.form.capitalize()}{fit}{'' if trend.accepted else ', not accepted'}."
    if trend.form == "level":
        yield Step(name, f"{symbol}(t) = c_0", trend.coefficients[0], unit, remark=remark)
        return
    moment = "at the end of that life" if ends else "now"
    remark += f" t is in years since {wording.day(trend.origin)}, here {moment}."
    *_, c2, c1, c0 = 0.0, *trend.coefficients
    if trend.form == "line":
        yield Step(name, f"{symbol}(t) = c_1·t + c_0", c1 * t + c0, unit, "{}·{} + {}", (c1, t, c0), remark)
    else:
        formula, value = f"{symbol}(t) = c_2·t² + c_1·t + c_0", c2 * t**2 + c1 * t + c0
        yield Step(name, formula, value, unit, "{}·{}² + {}·{} + {}", (c2, t, c1, t, c0), remark)
