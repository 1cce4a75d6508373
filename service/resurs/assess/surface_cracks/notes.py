"""What the formulas of a surface crack assumed, and why they do not cover one."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.columns import flagged
from resurs.assess.cracks.conditions import reading_text
from resurs.assess.cracks.notes import crack_name, missing_keys
from resurs.assess.surface_cracks.diagram import Diagram
from resurs.assess.surface_cracks.lengths import ASSUMED_DEPTHS
from resurs.assess.surface_cracks.table import SurfaceCracks
from resurs.methods.growth_noise import DEPTH_GAUGE
from resurs.methods.surface_cracks import LEAST_BORE_RATIO, THICK_BORE_RATIO

# In these, {} stands for the crack's name.
_ASSUMED_LENGTH = (
    f"No length of {{}} was read, so it is taken as {ASSUMED_DEPTHS} times its depth. "
    "Supply its crack_length."
)
_SHORT = "The length of {} is less than its depth, so it is taken as equal to it. Check both readings."
_NO_TOUGHNESS = (
    "With no toughness, {} is judged against plastic collapse alone, and a brittle steel would fail sooner. "
    "State toughness."
)
_NO_TENSILE = "With no tensile_strength, {} is taken to collapse at the yield strength."
_NO_AXIAL_STRESS = (
    "No axial_stress is stated for {}, which runs around the pipe. Bending and expansion often load such a "
    "crack more than the pressure does."
)
_NO_SIZING_ERROR = (
    f"No crack_depth_sd is stated, so depths are taken as good to {DEPTH_GAUGE.sd_mm:g} mm, unless they "
    "scatter more. Conventional ultrasonic sizing can be out by 3 mm."
)
_THICK = (
    f"The bore's radius at {{}} is under {THICK_BORE_RATIO:g} times the wall. In so thick a wall, the K of a "
    "deep crack may be a quarter too low."
)
_PLATEAU = "The load ratio of {} is over 1, where the diagram is too kind to a steel with a yield plateau."
_BREAKS = "Once through the wall, {} would be longer than is critical: it may break without leaking first."


def not_covered(table: SurfaceCracks) -> Iterator[tuple[int, str]]:
    """Pairs of a crack's index and the reason."""
    for i in flagged(~table.covered):
        yield i, f"{reading_text(table, i)}, but {_cause(table, i)}."


def _cause(table: SurfaceCracks, i: int) -> str:
    point, wall = table.points[i], table.wall
    needed = {
        "pressure": point.pressure_mpa,
        "outer_diameter": point.radius_mm,
        "wall": wall.wall_mm[i],
        "yield_strength": wall.yield_mpa[i],
    }
    if missing := missing_keys(needed):
        return f"has no critical depth: supply {missing}"
    if table.bore_ratio[i] < LEAST_BORE_RATIO:
        ratio = f"the bore's radius is {table.bore_ratio[i]:.2g} of the wall"
        return (
            f"{ratio}, and the formulas need at least {LEAST_BORE_RATIO:g}: it needs an analysis of its own"
        )
    length = f"{table.lengths.length_mm[i]:.3g} mm"
    beyond = f"over half of the circumference ({table.longest_girth_mm[i]:.3g} mm), where the formulas end"
    if table.lengths.assumed[i]:
        return f"its assumed length of {length} is {beyond}: supply its crack_length"
    return f"its length of {length} is {beyond}: it needs an analysis of its own"


def surface_notes(table: SurfaceCracks, diagram: Diagram) -> Iterator[tuple[int, str]]:
    """Pairs of a crack's index and a note."""
    yield from table.lengths.notes
    applies = {
        _ASSUMED_LENGTH: table.lengths.assumed,
        _SHORT: table.length_mm < table.last_mm,
        _NO_TOUGHNESS: np.isnan(table.column("toughness_mpa_sqrt_m")),
        _NO_TENSILE: np.isnan(table.column("tensile_mpa")),
        _NO_AXIAL_STRESS: np.asarray(table.pipe.girth) & np.isnan(table.column("axial_stress_mpa")),
        _NO_SIZING_ERROR: np.isnan(table.stated_sd_mm),
        _THICK: table.bore_ratio < THICK_BORE_RATIO,
        _PLATEAU: diagram.now.load_ratio > 1,
        _BREAKS: np.array([leaks is False for leaks in diagram.leaks_first()]),
    }
    for text, flags in applies.items():
        for i in flagged(flags & table.covered):
            yield i, text.format(crack_name(table.history.series[i].point))
