"""The survival of an asset's kind, and how its own estimated life has moved."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from resurs.clock import YEAR_DAYS
from resurs.methods.weibull import Weibull
from resurs.publish.asset_view import AssetView
from resurs.publish.charts import canvas
from resurs.publish.charts.canvas import BLUE, MUTED, Chart, days
from resurs.publish.survival_chart import draw_survival
from resurs.results import wording

_LINEAR_YEARS = 12  # longer lives would squeeze the short ones, which matter most


def survival_chart(asset_view: AssetView) -> Chart | None:
    result = asset_view.result
    fleet, curve = result.fleet, result.detail.survival
    if not (fleet and curve):
        return None

    def draw(axes: Axes) -> None:
        columns = curve.age_years, curve.probability, curve.low, curve.high
        bounds = f"{asset_view.settings.confidence * 100:g}% bounds"
        fit = bound = None
        if law := fleet.weibull:
            fit, bound = _law(law.shape, law.scale_years), _law(law.bound_shape, law.bound_scale_years)
        age = round(fleet.age_years, 1)
        draw_survival(axes, *columns, gamma=result.gamma, age=age, bounds=bounds, fit=fit, bound=bound)
        axes.grid(axis="y", alpha=1)
        axes.set_ylabel("Survival")

    bad_fit = " The Weibull law fits badly." if fleet.weibull and fleet.weibull.fits_badly else ""
    return canvas.render("Survival of its kind", fleet.basis + bad_fit, draw)


def _law(shape: float | None, scale: float | None) -> Weibull | None:
    return Weibull(np.asarray(shape), np.asarray(scale)) if shape and scale else None


def life_chart(asset_view: AssetView) -> Chart | None:
    results = [*asset_view.past, asset_view.result]
    lives = np.array([result.residual_life_years for result in results], dtype=np.float64)
    if np.isnan(lives).all():
        return None
    x, low_life = days([result.as_of for result in results]), asset_view.settings.low_life_years
    top = max(np.nanmax(lives), low_life)

    def draw(axes: Axes) -> None:
        axes.plot(x, lives, color=BLUE, marker="o" if len(x) <= 60 else "", label="Estimate", zorder=3)
        if 0 < lives[-1] < 100 and len(x) > 1:
            back = np.linspace(x[~np.isnan(lives)][0], x[-1], 30)
            steady = lives[-1] + (x[-1] - back) / YEAR_DAYS
            axes.plot(
                back, steady, color=MUTED, linewidth=1, linestyle="-.", label="Countdown to the limit date"
            )
        canvas.limit_line(axes, low_life, "Low life")
        if top > _LINEAR_YEARS:
            axes.set_yscale("symlog", linthresh=1, linscale=0.4)
            ticks = [0, 1, 2, 5, 10, 20, 50, 100]
            axes.set_yticks(ticks, list(map(str, ticks)))
            axes.yaxis.set_minor_locator(NullLocator())
        ceiling = 1.15 * max(top, axes.dataLim.y1)
        axes.set_ylim(-0.02 * min(ceiling, 5), ceiling)
        axes.set_ylabel("Residual life, years")
        canvas.time_axis(axes, asset_view.result.as_of)

    if not asset_view.past:
        caption = f"There is one estimate so far: {wording.years(asset_view.result.residual_life_years)}."
    else:
        how = (
            "Worked out again from what had been read by each date"
            if asset_view.replayed
            else "As assessed then"
        )
        caption = f"{how}. Estimates that were never revised would lie on the countdown."
    return canvas.render("How the estimate has moved", caption, draw)
