"""The steps of a surface crack's stress intensity, its place on the diagram, and the end of its life."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.cracks.forecast import Forecast
from resurs.assess.cracks.steps import duration_steps, forecast_steps
from resurs.assess.surface_cracks.diagram import Diagram
from resurs.assess.surface_cracks.lengths import ASSUMED_DEPTHS
from resurs.assess.surface_cracks.table import SurfaceCracks
from resurs.methods.failure_assessment import fad_curve
from resurs.methods.surface_growth import threshold_intensity
from resurs.results import wording
from resurs.results.cracks import Crack
from resurs.results.findings import Step


def surface_steps(
    table: SurfaceCracks, diagram: Diagram, forecast: Forecast, i: int, crack: Crack
) -> Iterator[Step]:
    point = table.points[i]
    lie = f"{point.crack_orientation.capitalize()}, on the {point.crack_side}"
    yield Step("Depth", "a", table.last_mm[i], "mm", remark=f"On {wording.day(crack.measured_at)}. {lie}.")
    yield Step("Length", "2c", diagram.length_mm[i], "mm", remark=_of_length(table, i))
    remark = "As read at this point, else the mean of the points like it, else the nominal."
    yield Step("Wall", "t", crack.wall_mm, "mm", remark=remark)
    if not np.isnan(table.depth_mm[i]):
        yield from _intensity(diagram, i)
        yield from _usage(table, diagram, i)
    yield from _end_of_life(table, diagram, i, crack)
    yield from forecast_steps(table, forecast, i, crack)


def _of_length(table: SurfaceCracks, i: int) -> str:
    if table.lengths.assumed[i]:
        return f"It was not read, so it is {ASSUMED_DEPTHS} times the depth."
    if table.lengths.depth_mm[i] < table.last_mm[i]:
        return f"It read {table.lengths.length_mm[i]:.3g} mm at a lesser depth, and is grown from there."
    return "As last read, and no less than the depth."


def _intensity(diagram: Diagram, i: int) -> Iterator[Step]:
    terms = diagram.terms
    remark = "Across the crack at its mouth, with any pressure on its faces."
    yield Step("Opening stress", "σ_open", terms.opening_mpa[i], "MPa", remark=remark)
    places = zip(("at the deepest point", "at the surface"), diagram.intensity, terms.y, terms.h, strict=True)
    for place, intensity, y, h in places:
        yield Step(
            f"Stress intensity {place}",
            "K = B·Y·(σ_open − (1 − H)·σ_bend)",
            intensity[i],
            "MPa·√m",
            "{}·{}·({} − (1 − {})·{})",
            (terms.curvature[i], y[i], terms.opening_mpa[i], h[i], terms.bending_mpa[i]),
            "Y and H are Newman and Raju's, for this depth and length.",
        )


def _usage(table: SurfaceCracks, diagram: Diagram, i: int) -> Iterator[Step]:
    now, yield_mpa = diagram.now, table.wall.yield_mpa[i]
    load, toughness, max_load = now.load_ratio[i], now.toughness_ratio[i], now.max_load_ratio[i]
    source = "Kastner's" if table.points[i].crack_orientation == "girth" else "Kiefner's"
    yield Step("Reference stress", "σ_ref", load * yield_mpa, "MPa", remark=f"By {source} formula.")
    yield Step("Load ratio", "L_r = σ_ref / σ_y", load, "", "{} / {}", (load * yield_mpa, yield_mpa))
    operands = yield_mpa, (2 * max_load - 1) * yield_mpa, yield_mpa
    yield Step(
        "Load ratio at collapse",
        "L_max = (σ_y + σ_u) / (2·σ_y)",
        max_load,
        "",
        "({} + {}) / (2·{})",
        operands,
    )
    if np.isnan(toughness):
        yield Step(
            "Usage", "L_r / L_max", diagram.usage[i], "", "{} / {}", (load, max_load), "It fails at 1."
        )
    else:
        remark = "At the worse of the two points."
        remark += (
            " The weld is taken to have a residual stress as high as its yield stress." * table.points[i].weld
        )
        yield Step("Toughness ratio", "K_r = (K + K_s) / K_1C + ρ", toughness, remark=remark)
        at = min(load, max_load)
        curve, formula = float(fad_curve(at)), "g = (1 − 0.14·L_r²)·(0.3 + 0.7·exp(−0.65·L_r^6))"
        written = "(1 − 0.14·{}²)·(0.3 + 0.7·exp(−0.65·{}^6))"
        yield Step("Toughness ratio at failure", formula, curve, "", written, (at, at))
        formula, written = "max(L_r / L_max, K_r / g)", "max({} / {}, {} / {})"
        yield Step(
            "Usage",
            formula,
            diagram.usage[i],
            "",
            written,
            (load, max_load, toughness, curve),
            "It fails at 1.",
        )
    remark = "The lowest pressure that brings the usage to 1. It has no safety factor."
    yield Step("Failure pressure", "p_F", diagram.failure_pressure_mpa[i], "MPa", remark=remark)


def _end_of_life(table: SurfaceCracks, diagram: Diagram, i: int, crack: Crack) -> Iterator[Step]:
    point, wall_mm = table.points[i], table.wall.wall_mm[i]
    if table.breaks_through[i]:
        remark = "The formulas end there, so it counts as break-through."
        yield Step("Critical depth", "a_C = 0.8·t", table.critical_mm[i], "mm", "0.8·{}", (wall_mm,), remark)
    else:
        remark = "Where the growing crack reaches a usage of 1, or the greatest length that it may have."
        yield Step("Critical depth", "a_C", table.critical_mm[i], "mm", remark=remark)
    if crack.paris_cycles and point.pressure_mpa:
        threshold = threshold_intensity(point.min_pressure_mpa / point.pressure_mpa, point.weld)
        remark = f"The threshold is {threshold:.3g} MPa·√m, but earns no credit."
        yield Step(
            "Range of K at the deepest point",
            "ΔK",
            table.intensity_range[i],
            "MPa·√m",
            remark=remark,
        )
        remark = f"With c = {table.paris_c_mm[i]:.3g} mm and n = {table.paris_n[i]:g}. "
        remark += f"The length grows to {diagram.end_length_mm[i]:.3g} mm meanwhile."
        yield Step(
            "Paris cycles", "N_C = ∫ da / (c·ΔKⁿ) from a to a_C", crack.paris_cycles, "cycles", remark=remark
        )
        yield from duration_steps(crack)
    if crack.surface and crack.surface.leak_before_break is not None:
        operands = diagram.end_length_mm[i], wall_mm, wall_mm, diagram.path_mm[-1, i]
        formula, written = "2c + max(t, 2·(t − a_C))", "{} + max({}, 2·({} − {}))"
        yield Step(
            "Length once through the wall", formula, diagram.leak.length_mm[i], "mm", written, operands
        )
        remark = "It leaks before it breaks." if crack.surface.leak_before_break else "It breaks."
        yield Step(
            "Critical length through the wall", "2c_C", diagram.leak.critical_mm[i], "mm", remark=remark
        )
