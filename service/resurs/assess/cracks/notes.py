"""What an engineer should know of a crack's result: its basis, its assumptions, and what to supply."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from resurs.assess.columns import flagged
from resurs.assess.cracks.cycles import Cycles
from resurs.assess.cracks.growth import Basis, CrackGrowth
from resurs.assess.cracks.table import CrackTable
from resurs.clock import YEAR_DAYS
from resurs.methods.fracture import DEFAULT_PARIS_C_MM, DEFAULT_PARIS_N, THIN_WALL_RATIO
from resurs.results import wording

_BASES = {
    Basis.GROWTH: "its own growth",
    Basis.RECENT_GROWTH: "its growth since it sped up",
    Basis.MATERIAL: "the material's Paris constants",
    Basis.SISTERS: "its sisters' growth",
    Basis.NO_GROWTH: "the most growth that its readings could hide",
    Basis.MATERIAL_RULED_OUT: "the most growth that its readings could hide",
}

_UNCOUNTED_YEARS = 0.25  # a gap in the count that is worth a note
_BUSIER = 1.5  # times the stated use

_OF_A_CRACK = {
    Basis.UNKNOWN: "The life of {} is not yet known: its readings show no growth, and prove none. {}",
    Basis.MATERIAL: "The growth of {} is not yet resolved, so its life rests on the Paris constants.",
    Basis.SISTERS: "The growth of {} is not yet resolved, so its life rests on sisters, which outran the "
    "Paris constants.",
    Basis.NO_GROWTH: "No growth of {} is resolved. Its life holds while load and use stay the same.",
    Basis.MATERIAL_RULED_OUT: "No growth of {} is resolved, though its use should have brought some. "
    "Its life holds while the load stays the same, and if that use was real.",
}


def crack_name(point: str) -> str:
    return f"crack {point}" if point else "the unnamed crack"


def basis_text(basis: Basis, in_cycles: bool) -> str | None:
    """The end of the sentence "Its life rests on …"."""
    return _BASES[basis] + (", in cycles" if in_cycles else "") if basis in _BASES else None


def missing_for_limit(table: CrackTable, i: int) -> str:
    """The register's keys that l_C waits for."""
    point = table.points[i]
    needed = {
        "pressure": point.pressure_mpa,
        "radius": point.radius_mm,
        "wall": table.wall.wall_mm[i],
        "yield_strength": table.wall.yield_mpa[i],
        "toughness": point.toughness_mpa_sqrt_m,
    }
    return wording.listed([key for key, value in needed.items() if value is None or np.isnan(value)])


def crack_notes(table: CrackTable, cycles: Cycles, growth: CrackGrowth) -> Iterator[tuple[int, str]]:
    """Pairs of a crack's index and a note."""
    names = [crack_name(series.point) for series in table.history.series]
    yield from _of_basis(table, cycles, growth, names)
    yield from _of_cycles(table, cycles, names)
    yield from _of_formulas(table, growth)


def _of_basis(
    table: CrackTable, cycles: Cycles, growth: CrackGrowth, names: list[str]
) -> Iterator[tuple[int, str]]:
    living = growth.length_mm[:, 0] < table.critical_mm
    for basis, text in _OF_A_CRACK.items():
        for i in flagged(living & (growth.basis == basis)):
            yield i, text.format(names[i], _remedy(table, cycles, i) if basis is Basis.UNKNOWN else "")
    for i in flagged(growth.basis == Basis.RECENT_GROWTH):
        since = table.batch.as_of + timedelta(days=growth.since_years[i] * YEAR_DAYS)
        yield (
            i,
            f"The growth of {names[i]} sped up after {wording.day(since)}: earlier readings are left out.",
        )
    for i in flagged(growth.shrank):
        text = (
            f"The readings of {names[i]} fall by more than the gauge's error. A crack does not heal, so its "
            f"forecast starts from {growth.length_mm[i, 0]:.3g} mm. "
            "Retract the wrong reading, or record the repair."
        )
        yield i, text


def _remedy(table: CrackTable, cycles: Cycles, i: int) -> str:
    if cycles.cycles_per_year[i] == 0:
        return "The line is idle: state the cycles_per_year at which it will be used."
    if np.isnan(cycles.cycles_per_year[i]) and table.stress_range_mpa[i] > 0:
        return "State cycles_per_year, or read it again after six months of use."
    return "Read it again after six months of use."


def _of_cycles(table: CrackTable, cycles: Cycles, names: list[str]) -> Iterator[tuple[int, str]]:
    stated, observed = table.column("cycles_per_year"), cycles.observed_per_year
    for i in flagged(cycles.counted & ~(stated > 0)):
        yield i, f"Future use is taken as observed: {observed[i]:,.0f} cycles a year."
    for i in flagged(cycles.counted & (stated > 0) & (observed > _BUSIER * stated)):
        text = f"The counter shows {observed[i]:,.0f} cycles a year"
        yield i, f"{text}, but lives assume the stated {stated[i]:,.0f}. Check cycles_per_year."
    for i in flagged(cycles.counted & (cycles.uncounted_years > _UNCOUNTED_YEARS)):
        gap = wording.years(cycles.uncounted_years[i])
        yield i, f"No count of cycles covers {gap} of the history of {names[i]}: they are estimated."
    for i in flagged(cycles.grew_idle):
        yield (
            i,
            f"Most growth of {names[i]} came with no cycles counted, so it is forecast in time.",
        )


def _of_formulas(table: CrackTable, growth: CrackGrowth) -> Iterator[tuple[int, str]]:
    wall, assessed = table.wall, ~np.isnan(table.critical_mm)
    for i in flagged(assessed & (table.stress_range_mpa > 0) & np.isnan(table.column("paris_c_mm"))):
        constants = f"c = {DEFAULT_PARIS_C_MM:g} mm and n = {DEFAULT_PARIS_N:g}"
        yield i, f"The Paris constants are indicative defaults, {constants}. State paris_c and paris_n."
    slenderness = table.geometry.radius_mm / wall.wall_mm
    for i in flagged(assessed & (slenderness < THIN_WALL_RATIO)):
        yield i, f"R/δ is {slenderness[i]:.2g}: the crack formulas are for thin walls, of about 10 or more."
    for i in flagged(table.lengths.critical_mm < table.stated_mm):
        found = table.lengths.critical_mm[i]
        yield (
            i,
            f"The stated critical_length is used, but the load and the material allow only {found:.3g} mm.",
        )
    for i in flagged(assessed & np.isfinite(table.spent_years) & (growth.basis != Basis.UNKNOWN)):
        yield i, "Crack lives allow for the wall's measured decline."
