"""The failure assessment diagram, with a surface crack's path across it."""

import numpy as np
from matplotlib.axes import Axes

from resurs.methods.failure_assessment import fad_curve
from resurs.publish.charts import canvas
from resurs.publish.charts.canvas import BLUE, INK, MUTED, RED, TEAL, Chart
from resurs.results.cracks import Crack, DiagramPath, SurfaceCrack


def diagram_chart(crack: Crack) -> Chart | None:
    if not crack.surface or not (path := crack.surface.path):
        return None

    def draw(axes: Axes) -> None:
        load = np.linspace(0, path.max_load_ratio, 80)
        edge = np.append(load, load[-1]), np.append(fad_curve(load), 0)
        axes.fill_between(*edge, color=TEAL, alpha=0.08, linewidth=0, label="Holds")
        axes.plot(*edge, color=RED, linewidth=1.3, linestyle=(0, (5, 2.5)), label="Usage of 1")
        _draw_path(axes, path)
        axes.set_xlim(0, 1.12 * axes.dataLim.x1)
        axes.set_ylim(0, 1.1 * axes.dataLim.y1)
        axes.set_xlabel("Load ratio (collapse)")
        axes.set_ylabel("Toughness ratio (fracture)")

    title = f"Failure assessment diagram of crack {crack.point}".removesuffix(" of crack ")
    return canvas.render(title, _caption(crack.surface, path), draw)


def _draw_path(axes: Axes, path: DiagramPath) -> None:
    """Without a toughness, the path runs along the foot of the diagram."""
    load, toughness = path.load_ratio, path.toughness_ratio or [0.0] * len(path.load_ratio)
    axes.plot(
        load[0], toughness[0], "o", color=INK, markersize=6, zorder=4, clip_on=False, label="Last reading"
    )
    _label(axes, path.depth_mm[0], (load[0], toughness[0]), leftward=True)
    if path.depth_mm[-1] > path.depth_mm[0]:
        axes.plot(load, toughness, color=BLUE, marker="o", markevery=[-1], clip_on=False, label="As it grows")
        _label(axes, path.depth_mm[-1], (load[-1], toughness[-1]), leftward=False)


def _label(axes: Axes, depth_mm: float, at: tuple[float, float], leftward: bool) -> None:
    offset, side = ((-6, 4), "right") if leftward else ((6, 4), "left")
    axes.annotate(f"{depth_mm:.3g} mm", at, offset, textcoords="offset points", ha=side, color=MUTED, size=10)


def _caption(surface: SurfaceCrack, path: DiagramPath) -> str:
    text = f"At {surface.depth_mm:.3g} mm deep its usage is {surface.usage:.2f}, "
    text += f"and its failure pressure {surface.failure_pressure_mpa:.3g} MPa."
    if path.depth_mm[-1] > path.depth_mm[0]:
        text += f" Its life ends at a depth of {path.depth_mm[-1]:.3g} mm."
    if path.toughness_ratio is None:
        return f"{text} With no toughness, only collapse is judged."
    if surface.leak_before_break is None:
        return text
    return (
        f"{text} It {'leaks before it breaks' if surface.leak_before_break else 'may break without a leak'}."
    )
