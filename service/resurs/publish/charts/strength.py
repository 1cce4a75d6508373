"""The wall's strength: stress against yield, and P against γ."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr, ndtri

from resurs.clock import YEAR_DAYS
from resurs.methods.arrays import Floats
from resurs.publish.asset_view import AssetView
from resurs.publish.charts import canvas
from resurs.publish.charts.canvas import BLUE, MUTED, RED, TEAL, Chart, days
from resurs.results import wording
from resurs.results.strength import Strength, Trend

_AHEAD_YEARS = 40.0  # a chart that ran further would squeeze the surveys out of sight
_BARS_DRAWN = 30
_INDEX_RANGE = (-4.0, 37.0)  # where 1 − P can be told from 0 and 1


def stress_chart(asset_view: AssetView) -> Chart | None:
    result = asset_view.result
    strength, surveys = result.strength, result.detail.surveys
    if not (strength and surveys):
        return None
    x, [now], life = days(surveys.time), days([result.as_of]), strength.mean_life_years
    meet = life is not None and life < _AHEAD_YEARS
    end = now + (life or 0) * YEAR_DAYS * 1.1 if meet else now + (now - x[0]) / 2
    sides = (
        ("Yield stress", surveys.yield_mean_mpa, surveys.yield_sd_mpa, strength.yield_trend, TEAL, "s"),
        ("Hoop stress", surveys.stress_mean_mpa, surveys.stress_sd_mpa, strength.stress_trend, BLUE, "o"),
    )

    def draw(axes: Axes) -> None:
        for label, mean, sd, trend, colour, marker in sides:
            scatter = x, np.subtract(mean, sd), np.add(mean, sd)
            if len(x) > _BARS_DRAWN:
                axes.fill_between(*scatter, color=colour, alpha=0.16, linewidth=0)
            else:
                axes.vlines(*scatter, color=colour, alpha=0.35, linewidth=2)
            axes.plot(
                x, mean, marker, color=colour, label=f"{label} ± s", ms=2 if len(x) > _BARS_DRAWN else 4.5
            )
            if trend and trend.accepted:
                ahead = np.linspace(x[0], end, 40)
                axes.plot(ahead, _along(trend, ahead), color=colour, linewidth=1.2)
        if life and meet and strength.stress_trend:
            then = np.array([now + life * YEAR_DAYS])
            axes.plot(then, _along(strength.stress_trend, then), "X", color=RED, ms=8, label="Trends meet")
        ceiling = 2.5 * max(surveys.yield_mean_mpa)  # a wall that is worn through has a stress without end
        axes.set_ylim(max(axes.get_ylim()[0], 0), min(axes.get_ylim()[1], ceiling))
        axes.set_ylabel("Stress, MPa")
        canvas.time_axis(axes, result.as_of)

    caption = f"The safety factor was {strength.safety_factor:.2f} on {wording.day(strength.surveyed_at)}. "
    caption += "The trends give no life yet." if life is None else f"The trends give {wording.years(life)}."
    return canvas.render("Stress and yield", caption, draw)


def _along(trend: Trend, x: Floats) -> Floats:
    return np.polyval(trend.coefficients, (x - days([trend.origin])[0]) / YEAR_DAYS)


def probability_chart(asset_view: AssetView) -> Chart | None:
    """On probability paper, where 0.98 and 1 − 1e-20 can both be read."""
    result = asset_view.result
    strength, surveys = result.strength, result.detail.surveys
    if not (strength and surveys):
        return None

    def draw(axes: Axes) -> None:
        canvas.readings(axes, days(surveys.time), _index(surveys.failure_probability), "Surveys")
        x, failure = _projection(strength, days([result.as_of])[0], result.gamma)
        axes.plot(x, _index(failure), color=BLUE, marker="D", markevery=slice(1, None), label="Projected")
        canvas.limit_line(axes, ndtri(result.gamma), f"γ = {result.gamma:g}")
        low, high = min(axes.dataLim.y0, ndtri(result.gamma)), max(axes.dataLim.y1, ndtri(result.gamma))
        margin = max(0.08 * (high - low), 0.5)
        _probability_axis(axes, low - margin, high + margin)
        canvas.time_axis(axes, result.as_of)

    then, now = map(wording.probability, (strength.failure_probability, strength.failure_probability_now))
    caption = f"P was {then} at the last survey, and is projected to {now} now."
    return canvas.render("Probability of no failure", caption, draw)


def _projection(strength: Strength, now: float, gamma: float) -> tuple[list[float], list[float]]:
    x = [days([strength.surveyed_at])[0], now]
    failure = [strength.failure_probability, strength.failure_probability_now]
    if 0 < (life := strength.projected_gamma_life_years or 0) < _AHEAD_YEARS:
        return [*x, now + life * YEAR_DAYS], [*failure, 1 - gamma]
    return x, failure


def _index(failure_probability: list[float]) -> Floats:
    return np.clip(-ndtri(failure_probability), *_INDEX_RANGE)


def _probability_axis(axes: Axes, low: float, high: float) -> None:
    plain = {"0.001": 0.999, "0.01": 0.99, "0.1": 0.9, "0.5": 0.5, "0.9": 0.1, "0.99": 0.01, "0.999": 1e-3}
    powers = (4, 5, 6, 8, 10, 12, 15, 20, 30, 40, 50, 75, 100, 150, 200, 300)
    ticks: dict[float, str] = {}
    for label, failure in (plain | {f"1−1e-{power}": 10.0**-power for power in powers}).items():
        index = float(-ndtri(failure))
        if low <= index <= high and index - max(ticks, default=-np.inf) > (high - low) / 8:
            ticks[index] = label
    if not ticks:
        ticks = {(low + high) / 2: wording.probability(float(ndtr(-(low + high) / 2)))}
    axes.set_yticks(list(ticks), list(ticks.values()), size=10)
    axes.tick_params(axis="y", pad=0)
    axes.set_ylim(low, high)
    axes.text(-0.15, 1.05, "P, on a normal scale", transform=axes.transAxes, color=MUTED)
