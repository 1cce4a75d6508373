"""An asset's charts. Importing this loads matplotlib, so it waits until a chart is wanted."""

from collections.abc import Sequence
from itertools import chain

from resurs.publish.asset_view import AssetView
from resurs.publish.charts.canvas import Chart
from resurs.publish.charts.cracks import crack_chart
from resurs.publish.charts.life import life_chart, survival_chart
from resurs.publish.charts.pressure import pressure_chart
from resurs.publish.charts.strength import probability_chart, stress_chart
from resurs.publish.charts.surface_cracks import diagram_chart
from resurs.publish.charts.wall import wall_charts

_CRACKS_DRAWN = 4


def draw_charts(asset_view: AssetView) -> list[Chart]:
    """Those that have something to show, and first those of what governs."""
    drawn = asset_view.cracks[:_CRACKS_DRAWN]
    by_mechanism: dict[str, Sequence[Chart | None]] = {
        "cracks": [crack_chart(asset_view, crack) for crack in drawn if not crack.surface],
        "surface_cracks": [
            chart
            for crack in drawn
            if crack.surface
            for chart in (crack_chart(asset_view, crack), diagram_chart(crack))
        ],
        "strength": [stress_chart(asset_view), probability_chart(asset_view)],
        "wall": wall_charts(asset_view),
        "pressure": [pressure_chart(asset_view)],
        "fleet": [survival_chart(asset_view)],
    }
    first = by_mechanism.pop(asset_view.result.governing_mechanism or "", ())
    return list(filter(None, chain(first, *by_mechanism.values(), [life_chart(asset_view)])))
