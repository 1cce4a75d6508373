"""A crack's length or depth: as read, by Brown's line and by the growth law, against its critical size."""

import numpy as np
from matplotlib.axes import Axes

from resurs.clock import DAY_US, YEAR_DAYS
from resurs.publish.asset_view import AssetView
from resurs.publish.charts import canvas
from resurs.publish.charts.canvas import BLUE, ORANGE, RED, Chart, ReadingMark, days
from resurs.records import Quantity
from resurs.results import wording
from resurs.results.cracks import Band, Crack

_MOST_MARKS = 60


def crack_chart(asset_view: AssetView, crack: Crack) -> Chart:
    band = next((band for band in asset_view.result.detail.bands if band.point == crack.point), None)
    quantity = Quantity.CRACK_DEPTH if crack.surface else Quantity.CRACK_LENGTH
    forecast_mm = crack.surface.forecast_depth_mm if crack.surface else crack.forecast_length_mm

    def draw(axes: Axes) -> list[ReadingMark]:
        marks = []
        if read := asset_view.days(quantity, crack.point):
            x, y = read.time_us / DAY_US, read.median if crack.point else read.high
            canvas.readings(axes, x, y, "Readings")
            for row in range(len(x))[-_MOST_MARKS:]:
                time_us, size_mm = int(read.time_us[row]), float(y[row])
                marks.append(ReadingMark(x[row], size_mm, quantity, crack.point, time_us, size_mm))
        axes.plot(days([crack.measured_at]), [crack.size_mm], "o", color=canvas.INK, zorder=3)
        if band:
            _draw_band(axes, band, crack)
        elif crack.critical_size_mm is not None:
            canvas.limit_line(axes, crack.critical_size_mm, f"Critical {_measure(crack)}")
        top = max(axes.dataLim.y1, crack.critical_size_mm or forecast_mm or 0, 0.1)
        _draw_brown(axes, asset_view, crack)
        axes.set_ylim(0, 1.08 * top)
        axes.set_ylabel(f"{_measure(crack).capitalize()}, mm")
        canvas.time_axis(axes, asset_view.result.as_of)
        return marks

    return canvas.render(f"Crack {crack.point}".strip(), _caption(crack), draw)


def _measure(crack: Crack) -> str:
    return "depth" if crack.surface else "length"


def _draw_band(axes: Axes, band: Band, crack: Crack) -> None:
    x, critical = days(band.time), np.array(band.critical_mm)
    low, median, high = (np.minimum(mm, critical) for mm in (band.low_mm, band.median_mm, band.high_mm))
    shown = slice(int(np.argmax(np.append(median >= critical, True))) + 1)  # until it is critical
    axes.plot(x[shown], median[shown], color=BLUE, label="Forecast, median")
    axes.fill_between(x, low, high, color=BLUE, alpha=0.16, linewidth=0, label="10% to 90%")
    since = min(axes.dataLim.x0, x[0])
    limit = [crack.critical_size_mm or critical[0], *critical]
    axes.plot(
        [since, *x],
        limit,
        color=RED,
        linewidth=1.3,
        linestyle=(0, (5, 2.5)),
        label=f"Critical {_measure(crack)}",
    )


def _draw_brown(axes: Axes, asset_view: AssetView, crack: Crack) -> None:
    if brown := crack.size_brown:
        last, now = days([crack.measured_at, asset_view.result.as_of])
        end = max(axes.dataLim.x1, now + asset_view.settings.horizon_years * YEAR_DAYS)
        x = np.array([last - (last - axes.dataLim.x0) / 3, end])
        y = brown.level_mm + max(brown.rate_mm_per_year, 0) * (x - last) / YEAR_DAYS  # no crack heals
        axes.plot(x, y, color=ORANGE, linewidth=1.3, linestyle="-.", label="Brown's line")


def _caption(crack: Crack) -> str:
    text = f"{crack.size_mm:.3g} mm{' deep' if crack.surface else ''} on {wording.day(crack.measured_at)}"
    if crack.critical_size_mm is None:
        return f"{text}. Its critical {_measure(crack)} is not known."
    text += f", against a critical {_measure(crack)} of {crack.critical_size_mm:.3g} mm."
    if (life := crack.life_years) is None:
        return f"{text} Its life is not yet known."
    return (
        f"{text} Its life is {wording.years(life.low)} (10% quantile; median {wording.years(life.median)})."
    )
