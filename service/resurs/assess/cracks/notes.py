"""What an engineer should know of a crack's result: its basis, its assumptions, and what to supply."""

from collections.abc import Iterator, Mapping
from datetime import timedelta

import numpy as np

from resurs.assess.columns import flagged
from resurs.assess.cracks.cycles import Cycles
from resurs.assess.cracks.growth import Basis, CrackGrowth
from resurs.assess.cracks.readings import CrackReadings
from resurs.assess.cracks.shapes import Shapes
from resurs.assess.cracks.table import CrackTable
from resurs.clock import YEAR_DAYS, from_us
from resurs.methods.rates import SHORT_SPAN_YEARS
from resurs.results import wording

_BASES = {
    Basis.GROWTH: "its own growth",
    Basis.RECENT_GROWTH: "its growth since it sped up",
    Basis.MATERIAL: "the material's Paris constants",
    Basis.SISTERS: "its sisters' growth",
    Basis.FIRST_FOUND: "the time in which it appeared",
    Basis.OTHER_SIZE: "the growth of its length",
    Basis.NO_GROWTH: "the most growth that its readings could hide",
    Basis.MATERIAL_RULED_OUT: "the most growth that its readings could hide",
}

_UNCOUNTED_YEARS = 0.25  # a gap in the count that is worth a note
_BUSIER = 1.5  # times the stated use

_FAR_APART = (
    "Its cracks are each judged alone, as if far apart. Where two lie close together, record them as one "
    "crack that spans both."
)
_OF_A_CRACK = {
    Basis.UNKNOWN: "The life of {} is not yet known: its readings show no growth, and prove none. {}",
    Basis.MATERIAL: "The growth of {} is not yet resolved, so its life rests on the Paris constants.",
    Basis.SISTERS: "The growth of {} is not yet resolved, so its life rests on sisters, which outran the "
    "Paris constants.",
    Basis.FIRST_FOUND: "The growth of {} is not yet resolved, so its life rests on the time in which it "
    "appeared. Read it again soon.",
    Basis.OTHER_SIZE: "The growth of {} in depth is not resolved, so its life rests on that of its length.",
    Basis.NO_GROWTH: "No growth of {} is resolved. Its life holds while load and use stay the same.",
    Basis.MATERIAL_RULED_OUT: "No growth of {} is resolved, though its use should have brought some. "
    "Its life holds while the load stays the same, and if that use was real.",
}


def crack_name(point: str) -> str:
    return f"crack {point}" if point else "the unnamed crack"


def basis_text(basis: Basis, in_cycles: bool) -> str | None:
    """The end of the sentence "Its life rests on …"."""
    return _BASES[basis] + (", in cycles" if in_cycles else "") if basis in _BASES else None


def missing_keys(needed: Mapping[str, float | None]) -> str:
    """Those of the register's keys that have no value, in words."""
    return wording.listed([key for key, value in needed.items() if value is None or np.isnan(value)])


def forecast_notes(table: CrackTable, cycles: Cycles, growth: CrackGrowth) -> Iterator[tuple[int, str]]:
    """Pairs of a crack's index and a note, for cracks of any shape."""
    names = [crack_name(series.point) for series in table.history.series]
    yield from _of_basis(table, cycles, growth, names)
    yield from _of_readings(table, growth, names)
    yield from _of_cycles(table, cycles, names)
    yield from _of_load_changes(table, cycles, growth, names)
    yield from _of_constants(table, growth)
    for i in flagged(table.batch.once(Shapes.of).counts[table.owner] > 1):
        yield i, _FAR_APART


def _of_basis(
    table: CrackTable, cycles: Cycles, growth: CrackGrowth, names: list[str]
) -> Iterator[tuple[int, str]]:
    living = growth.length_mm[:, 0] < table.critical_mm
    for basis, text in _OF_A_CRACK.items():
        for i in flagged(living & (growth.basis == basis)):
            yield (
                i,
                text.format(names[i], _remedy(table, cycles, growth, i) if basis is Basis.UNKNOWN else ""),
            )
    for i in flagged(growth.basis == Basis.RECENT_GROWTH):
        since = table.batch.as_of + timedelta(days=growth.since_years[i] * YEAR_DAYS)
        yield (
            i,
            f"The growth of {names[i]} sped up after {wording.day(since)}: earlier readings are left out.",
        )


def of_falls(readings: CrackReadings) -> Iterator[tuple[int, str]]:
    for i in flagged(readings.fell):
        read, measure = readings.read, readings.measure
        name, day = crack_name(read.series[i].point), wording.day(from_us(read.latest_time_us[i]))
        found = f"read only {read.latest[i]:.3g} mm" if read.latest[i] else "was not detected"
        stands = f"A crack does not heal, so its {measure} of {readings.last_mm[i]:.3g} mm stands."
        yield i, f"On {day}, {name} {found}. {stands} Retract the wrong reading, or record the repair."


def _of_readings(table: CrackTable, growth: CrackGrowth, names: list[str]) -> Iterator[tuple[int, str]]:
    yield from of_falls(table)
    for i in flagged(growth.shrank):
        text = (
            f"The readings of {names[i]} fall by more than the gauge's error. A crack does not heal, so its "
            f"forecast starts from {growth.length_mm[i, 0]:.3g} mm. "
            "Retract the wrong reading, or record the repair."
        )
        yield i, text


def _remedy(table: CrackTable, cycles: Cycles, growth: CrackGrowth, i: int) -> str:
    if cycles.cycles_per_year[i] == 0:
        return "The line is idle: state the cycles_per_year at which it will be used."
    remedy = "Read it again after six months of use."
    if np.isnan(cycles.cycles_per_year[i]) and table.stress_range_mpa[i] > 0:
        remedy = "State cycles_per_year, or read it again after six months of use."
    if growth.soonest_years[i] < SHORT_SPAN_YEARS:
        soonest = wording.years(growth.soonest_years[i])
        remedy += (
            f" Read it sooner too: hidden growth could make it critical {soonest} after its last reading."
        )
    return remedy


def _of_cycles(table: CrackTable, cycles: Cycles, names: list[str]) -> Iterator[tuple[int, str]]:
    stated, observed = table.column("cycles_per_year"), cycles.observed_per_year
    for i in flagged(cycles.counted & ~(stated > 0)):
        yield i, f"Future use is taken as observed: {observed[i]:,.0f} cycles a year."
    for i in flagged(cycles.counted & (stated > 0) & (observed > _BUSIER * stated)):
        source = "pressure sensor" if cycles.sensed[i] else "counter"
        text = f"The {source} shows {observed[i]:,.0f} cycles a year"
        yield i, f"{text}, but lives assume the stated {stated[i]:,.0f}. Check cycles_per_year."
    for i in flagged(cycles.counted & (cycles.uncounted_years > _UNCOUNTED_YEARS)):
        gap = wording.years(cycles.uncounted_years[i])
        yield i, f"No count of cycles covers {gap} of the history of {names[i]}: they are estimated."
    for i in flagged(cycles.grew_idle):
        yield (
            i,
            f"Most growth of {names[i]} came with no cycles counted, so it is forecast in time.",
        )


def _of_load_changes(
    table: CrackTable, cycles: Cycles, growth: CrackGrowth, names: list[str]
) -> Iterator[tuple[int, str]]:
    changes, first_years = cycles.changes, table.row_years[table.rows.first_row]
    for i, k in np.argwhere((changes.years > first_years[:, None]) & (changes.factor != 1)).tolist():
        day = wording.day(table.batch.as_of + timedelta(days=changes.years[i, k] * YEAR_DAYS))
        text = f"The pressure changed on {day}, so the growth of {names[i]} before then is rescaled"
        factor = changes.law_factor if growth.by_law[i] else changes.factor
        yield i, f"{text}: it now grows {1 / factor[i, k]:.3g} times as fast."


def _of_constants(table: CrackTable, growth: CrackGrowth) -> Iterator[tuple[int, str]]:
    assessed = ~np.isnan(table.critical_mm)
    default_c_mm, default_n, _ = np.broadcast_arrays(*table.default_paris, assessed)
    for i in flagged(assessed & (table.stress_range_mpa > 0) & np.isnan(table.stated_c_mm)):
        constants = f"c = {default_c_mm[i]:g} mm and n = {default_n[i]:g}"
        text = f"The Paris constants are indicative defaults, {constants}."
        if table.points[i].paris_n is None:
            yield i, f"{text} State paris_c and paris_n."
        else:
            yield i, f"{text} They give the present rate, and paris_n how it rises. State paris_c."
    for i, point in enumerate(table.points):
        if doubt := point.paris_c_doubt:
            yield i, f"{doubt}."
    for i in flagged(assessed & np.isfinite(table.spent_years) & (growth.basis != Basis.UNKNOWN)):
        yield i, "Crack lives allow for the wall's measured decline."
