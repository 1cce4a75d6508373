"""Cracks through the wall: each one's critical length, forecast, life and alerts.

The forecast in this package serves `surface_cracks` too, through `table.CrackTable`.
"""

from collections.abc import Iterator

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import flagged, known
from resurs.assess.cracks.conditions import reading_text
from resurs.assess.cracks.findings import CrackAnalysis, cannot_assess
from resurs.assess.cracks.notes import missing_keys
from resurs.assess.cracks.shapes import Shapes
from resurs.assess.cracks.sister_cache import CurveCache
from resurs.assess.cracks.sisters import (
    Curve,
    Sisters,
    between_repairs,
    curves_in,
    nominal_wall,
    sisters_batch,
)
from resurs.assess.cracks.steps import through_steps
from resurs.assess.cracks.through import ThroughCracks
from resurs.assess.mechanism import Found, Mechanism, Request
from resurs.assess.wall.local import wall_at
from resurs.methods.fracture import THIN_WALL_RATIO, paris_cycles
from resurs.quantities import Quantity
from resurs.results.cracks import Crack
from resurs.results.findings import Column

_LENGTH_ALONE = (
    "A crack with a length alone is taken as axial and through the wall. "
    "If it is a surface crack, record its crack_depth too."
)


def assess_cracks(batch: Batch) -> Found:
    chosen = batch.once(Shapes.of).through
    if not len(chosen):
        return []
    lengths = batch.history.select(chosen), batch.owner[chosen]
    table = ThroughCracks(batch, *lengths, wall_at(batch, *lengths))
    analysis = CrackAnalysis.of(table, batch.given(Sisters))
    cracks = _cracks(table, analysis)
    findings = analysis.findings(cracks)
    for i, (finding, crack) in enumerate(zip(findings, cracks, strict=True)):
        median = crack.life_years.median if crack.life_years else None
        finding.figures = crack.length_mm, crack.critical_length_mm, crack.forecast_length_mm, median
        finding.steps = through_steps(table, analysis.forecast, i, crack)
    for i, reason in _not_covered(table):
        cannot_assess(findings[i], reason)
    for i, text in _notes(table):
        findings[i].notes.append(text)
    return analysis.largest_first(findings)


def gather_sisters(request: Request) -> Sisters:
    return Sisters.of(_CACHE.curves(request))


def find_sisters(whole: Batch) -> Sisters:
    """The sisters in a batch whose history runs through repairs and replacements."""
    return Sisters.of(_curves(whole))


def _curves(whole: Batch) -> list[Curve]:
    batch, running = between_repairs(whole)
    chosen = Shapes.of(batch).through
    if not len(chosen):
        return []
    lengths = batch.history.select(chosen), batch.owner[chosen]
    return curves_in(ThroughCracks(batch, *lengths, nominal_wall(batch, *lengths)), running[chosen])


_CACHE = CurveCache(lambda request: _curves(sisters_batch(request)))


MECHANISM = Mechanism(
    assess=assess_cracks,
    gather=gather_sisters,
    quantities=(Quantity.CRACK_LENGTH, Quantity.CYCLES, Quantity.PRESSURE, Quantity.THICKNESS),
    title="Cracks",
    columns=(
        Column("Crack length", "mm", reading_of=Quantity.CRACK_LENGTH),
        Column("Critical length", "mm", limit_of=Quantity.CRACK_LENGTH),
        Column("Forecast", "mm"),
        Column("Median life", format="years"),
    ),
    assumptions="A crack with a length alone is taken as axial and through the wall. "
    "Its life is not the time until a surface crack leaks.",
    worked=4,
)


def _cracks(table: ThroughCracks, analysis: CrackAnalysis) -> list[Crack]:
    geometry, last_mm = table.geometry, table.last_mm
    constants = table.paris_c_mm, table.paris_n, geometry.radius_mm, geometry.wall_mm
    from_mm = np.where(last_mm > 0, last_mm, np.nan)
    figures = {
        "length_mm": last_mm,
        "critical_length_mm": table.critical_mm,
        "fracture_length_mm": table.lengths.fracture_mm,
        "yield_length_mm": table.lengths.yield_mm,
        "paris_cycles": paris_cycles(from_mm, table.critical_mm, table.stress_range_mpa, *constants),
        "forecast_length_mm": analysis.forecast.forecast_mm,
        "stress_intensity_mpa_sqrt_m": geometry.intensity(last_mm[:, None])[:, 0] * table.stress_mpa,
    }
    return analysis.cracks(
        {**{name: known(column) for name, column in figures.items()}, "brown": analysis.browns()}
    )


def _not_covered(table: ThroughCracks) -> Iterator[tuple[int, str]]:
    for i in flagged(np.isnan(table.critical_mm)):
        point = table.points[i]
        needed = {
            "pressure": point.pressure_mpa,
            "radius": point.radius_mm,
            "wall": table.wall.wall_mm[i],
            "yield_strength": table.wall.yield_mpa[i],
            "toughness": point.toughness_mpa_sqrt_m,
        }
        wanted = f"supply {missing_keys(needed)}, or else critical_length"
        yield i, f"{reading_text(table, i)}, but has no critical length: {wanted}."
    # The pressure's own axial stress is half of the hoop stress.
    over_hoop = np.isnan(table.stated_mm) & (table.column("axial_stress_mpa") > table.stress_mpa / 2)
    for i in flagged(over_hoop):
        if table.points[i].crack_orientation == "girth":
            cause = "it runs around the pipe, under more than the hoop stress that it is judged by"
            yield i, f"{reading_text(table, i)}, but {cause}: supply its crack_depth, or critical_length."


def _notes(table: ThroughCracks) -> Iterator[tuple[int, str]]:
    for i in flagged(table.last_mm > 0):
        yield i, _LENGTH_ALONE
    slenderness = table.geometry.radius_mm / table.wall.wall_mm
    for i in flagged(~np.isnan(table.critical_mm) & (slenderness < THIN_WALL_RATIO)):
        yield i, f"R/δ is {slenderness[i]:.2g}: the crack formulas are for thin walls, of about 10 or more."
    for i in flagged(table.lengths.critical_mm < table.stated_mm):
        allowed = f"the load and the material allow only {table.lengths.critical_mm[i]:.3g} mm"
        yield i, f"The stated critical_length is used, but {allowed}."
