"""Surface cracks: each one's usage, failure pressure, critical depth, forecast, life and alerts."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import known
from resurs.assess.cracks.findings import CrackAnalysis, cannot_assess, records
from resurs.assess.cracks.notes import crack_name
from resurs.assess.cracks.shapes import Shapes
from resurs.assess.finding import Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.surface_cracks.conditions import surface_conditions
from resurs.assess.surface_cracks.diagram import Diagram
from resurs.assess.surface_cracks.notes import not_covered, surface_notes
from resurs.assess.surface_cracks.sisters import SurfaceSisters, gather_surface_sisters
from resurs.assess.surface_cracks.steps import surface_steps
from resurs.assess.surface_cracks.table import SurfaceCracks
from resurs.assess.wall.local import wall_at
from resurs.clock import from_us
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.cracks import Crack, SurfaceCrack
from resurs.results.findings import Column, Figure


def assess_surface_cracks(batch: Batch) -> Found:
    shapes = batch.once(Shapes.of)
    yield from _without_a_life(batch, shapes)
    if not len(shapes.surface):
        return
    depths = batch.history.select(shapes.surface), batch.owner[shapes.surface]
    table = SurfaceCracks(batch, *depths, wall_at(batch, *depths), shapes.surface_length)
    analysis, diagram = CrackAnalysis.of(table, batch.given(SurfaceSisters)), Diagram.of(table)
    surfaces = _surfaces(table, analysis, diagram)
    cracks = _cracks(table, analysis, diagram, surfaces)
    findings = analysis.findings(cracks)
    for i, finding in enumerate(findings):
        finding.figures = _figures(cracks[i], surfaces[i])
        finding.steps = surface_steps(table, diagram, analysis.forecast, i, cracks[i])
    for i, condition in surface_conditions(table, diagram, analysis.forecast):
        findings[i].conditions.append(condition)
    for i, reason in not_covered(table):
        cannot_assess(findings[i], reason)
    for i, text in surface_notes(table, diagram):
        findings[i].notes.append(text)
    yield from analysis.largest_first(findings)


MECHANISM = Mechanism(
    assess=assess_surface_cracks,
    gather=gather_surface_sisters,
    quantities=(
        Quantity.CRACK_DEPTH,
        Quantity.CRACK_LENGTH,
        Quantity.CYCLES,
        Quantity.PRESSURE,
        Quantity.THICKNESS,
    ),
    title="Surface cracks",
    columns=(
        Column("Crack depth", "mm", reading_of=Quantity.CRACK_DEPTH),
        Column("Critical depth", "mm", limit_of=Quantity.CRACK_DEPTH),
        Column("Length", "mm", ".1f", reading_of=Quantity.CRACK_LENGTH),
        Column("Usage"),
        Column("Failure pressure", "MPa", ".1f"),
        Column("Ends in"),
        Column("Median life", format="years"),
    ),
    assumptions="A surface crack's life ends at a usage of 1, or at 80% of the wall. The failure pressure "
    "has no safety factor. Crack growth in steel pipe has not been tested against measurements.",
    worked=4,
)


def _figures(crack: Crack, surface: SurfaceCrack) -> tuple[Figure, ...]:
    return (
        surface.depth_mm,
        surface.critical_depth_mm,
        None if surface.length_assumed else crack.length_mm,
        surface.usage,
        surface.failure_pressure_mpa,
        {True: "a leak", False: "a break", None: None}[surface.leak_before_break],
        crack.life_years.median if crack.life_years else None,
    )


def _surfaces(table: SurfaceCracks, analysis: CrackAnalysis, diagram: Diagram) -> list[SurfaceCrack]:
    return records(
        SurfaceCrack,
        {
            "depth_mm": table.last_mm.tolist(),
            "critical_depth_mm": known(table.critical_mm),
            "forecast_depth_mm": known(analysis.forecast.forecast_mm),
            "usage": known(diagram.usage),
            "failure_pressure_mpa": known(diagram.failure_pressure_mpa),
            "paris_cycles": known(diagram.paris_cycles),
            "leak_before_break": diagram.leaks_first(),
            "length_assumed": table.lengths.assumed.tolist(),
            "brown": analysis.browns(),
            "path": diagram.paths(),
        },
    )


def _cracks(
    table: SurfaceCracks, analysis: CrackAnalysis, diagram: Diagram, surfaces: list[SurfaceCrack]
) -> list[Crack]:
    none = [None] * len(surfaces)
    return analysis.cracks(
        {
            "length_mm": table.length_mm.tolist(),
            "critical_length_mm": known(table.column("critical_length_mm")),
            "fracture_length_mm": none,
            "yield_length_mm": none,
            "paris_cycles": known(diagram.paris_cycles),
            "forecast_length_mm": known(table.forecast_length_mm(analysis.forecast.forecast_mm)),
            "stress_intensity_mpa_sqrt_m": known(np.maximum(*diagram.intensity)),
            "brown": none,
            "surface": surfaces,
        }
    )


def _without_a_life(batch: Batch, shapes: Shapes) -> Iterator[tuple[int, Finding]]:
    """Depths that were never detected, and those that the register gives nothing to judge by."""
    for i in (*shapes.clear.tolist(), *shapes.unused_depths.tolist()):
        point, seen = batch.history.series[i].point, from_us(batch.history.latest_time_us[i])
        figures = float(batch.history.latest[i]), *[None] * (len(MECHANISM.columns) - 1)
        finding = Finding(f"crack {point}".strip(), point, seen=seen, figures=figures)
        if i in shapes.clear:
            finding.notes.append(f"No crack was detected at {wording.point(point)} on {wording.day(seen)}.")
        else:
            only = f"Only the length of {crack_name(point)} is judged, and not its depth"
            cannot_assess(finding, f"{only}: supply pressure, outer_diameter and wall.")
        yield int(batch.owner[i]), finding
