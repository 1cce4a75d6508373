"""The pressure that a line has seen."""

import numpy as np
from matplotlib.axes import Axes

from resurs.clock import DAY_US
from resurs.publish.asset_view import AssetView
from resurs.publish.charts.canvas import BLUE, Chart, limit_line, render, time_axis
from resurs.quantities import Quantity


def pressure_chart(asset_view: AssetView) -> Chart | None:
    """Of the sensor that has read highest."""
    history, result = asset_view.history, asset_view.result
    sensors = [i for i, series in enumerate(history.series) if series.quantity is Quantity.PRESSURE]
    if not sensors:
        return None
    chosen = max(sensors, key=lambda i: history.high[history.start[i] : history.start[i + 1]].max())
    days, point = history.select(np.array([chosen])), history.series[chosen].point
    working_mpa = result.detail.point_inputs.get(point, {}).get(
        "pressure_mpa", result.inputs.get("pressure_mpa")
    )

    def draw(axes: Axes) -> None:
        day = days.time_us / DAY_US
        width = float(np.clip(200 / (np.ptp(day) + 10), 0.6, 4))
        axes.vlines(
            day, days.low, days.high, color=BLUE, linewidth=width, capstyle="round", label="Each day's range"
        )
        if isinstance(working_mpa, float):
            limit_line(axes, working_mpa, "Working pressure")
        axes.set_ylabel("Pressure, MPa")
        time_axis(axes, result.as_of)

    caption = f"From the lowest to the highest reading of each day{f', at point {point}' if point else ''}."
    return render("Pressure", caption, draw)
