"""Local metal loss: the pressure that is safe at each thinned area, and MetalLossCritical.

It adds to what the wall's mechanism says of the same point, and takes nothing from it.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import known, lives
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.metal_loss.flaws import Flaws, flawed
from resurs.assess.metal_loss.steps import steps
from resurs.methods.metal_loss import DEEPEST_SHARE, interaction_distance
from resurs.quantities import Quantity
from resurs.register.names import fold
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.findings import Column, Life
from resurs.results.metal_loss import MetalLoss

_THICKEST_TESTED = 33  # the least diameter over wall among the burst tests
_HOTTEST_C = 120.0  # up to which pipeline codes take a grade's strength as it is


def assess_metal_loss(batch: Batch) -> Found:
    if not (assets := flawed(batch)):
        return
    flaws = Flaws.of(batch)
    per_asset = Counter(place.asset for place in flaws.places)
    for j, (place, record) in enumerate(zip(flaws.places, _records(flaws), strict=True)):
        finding = _finding(flaws, j, record)
        finding.notes += _notes(flaws, j, per_asset[place.asset] > 1)
        batch.results[place.asset].metal_loss.append(record)
        yield place.asset, finding
    for i in assets:
        batch.results[i].metal_loss.sort(key=lambda record: record.safe_pressure_mpa or 0)
        yield from ((i, finding) for finding in _unread(batch, i))


MECHANISM = Mechanism(
    assess=assess_metal_loss,
    quantities=(Quantity.THICKNESS, Quantity.HARDNESS, Quantity.TEMPERATURE),
    title="Thinned areas",
    columns=(
        Column("Safe pressure now", "MPa"),
        Column("Working pressure", "MPa"),
        Column("Failure pressure", "MPa"),
        Column("Depth", "mm"),
        Column("Length", "mm", ".0f"),
    ),
    assumptions=(
        "Each is a blunt flaw in straight pipe, under pressure alone. A safe pressure does not excuse a wall "
        "that is under its minimum."
    ),
    worked=3,
)


def _records(flaws: Flaws) -> Iterator[MetalLoss]:
    has_tensile = np.isfinite(flaws.tensile_mpa)
    is_known = has_tensile & np.isfinite(flaws.as_read.failure_mpa)
    pressures = [known(np.where(is_known, column, np.nan)) for column in (*flaws.as_read, flaws.safe_now_mpa)]
    sizes = [known(np.asarray(column)) for column in (flaws.size.depth_mm, flaws.size.wall_mm)]
    columns = zip(
        flaws.places, *sizes, *pressures, lives(np.where(is_known, flaws.life_years[0], np.nan)), strict=True
    )
    for place, depth, wall, b31g, dnv, failure, safe, safe_now, life in columns:
        yield MetalLoss(
            point=place.name,
            working_pressure_mpa=place.point.pressure_mpa,
            length_mm=place.point.flaw_length_mm,
            depth_mm=depth,
            wall_mm=wall,
            b31g_mpa=b31g,
            dnv_mpa=dnv,
            failure_pressure_mpa=failure,
            safe_pressure_mpa=safe,
            safe_pressure_now_mpa=safe_now,
            life_years=life,
        )


def _finding(flaws: Flaws, j: int, record: MetalLoss) -> Finding:
    place = flaws.places[j]
    pressure, quantiles = place.point.pressure_mpa, flaws.life_years[:, j].tolist()
    if math.isnan(quantiles[1]):
        quantiles = quantiles[:1]
    finding = Finding(
        subject=f"thinned area at {wording.point(place.name)}",
        point=place.name,
        life=None if record.life_years is None else Life(*quantiles),
        seen=place.seen,
        figures=(
            record.safe_pressure_now_mpa,
            pressure,
            record.failure_pressure_mpa,
            record.depth_mm,
            record.length_mm,
        ),
        steps=steps(flaws, j, record),
    )
    if wanted := _wanted(flaws, j):
        finding.cannot_assess(f"The {finding.subject} cannot be judged: supply {wanted}.")
    alert, safe = Alert.METAL_LOSS_CRITICAL, float(flaws.safe_now_mpa[j])
    if safe == 0 or (pressure and safe < (1 + alert.margin) * pressure):
        reason = _reason(flaws, j, finding.subject, record)
        finding.conditions.append(Condition(alert, reason, raise_if=safe < (pressure or math.inf)))
    return finding


def _wanted(flaws: Flaws, j: int) -> str:
    point = flaws.places[j].point
    needs = {
        "pressure": point.pressure_mpa,
        "outer_diameter and wall": np.isfinite(np.asarray(flaws.size.outer_diameter_mm)[j]),
        "yield_strength": np.isfinite(flaws.yield_mpa[j]),
        "tensile_strength": point.tensile_mpa,
    }
    temperature_c = flaws.wall.minima.temperature_c[flaws.rows[j]]
    if temperature_c > _HOTTEST_C and point.material:
        needs[f"the yield_strength for {temperature_c:.0f} °C"] = point.yield_mpa != point.material.yield_mpa
    return wording.listed([name for name, given in needs.items() if not given])


def _reason(flaws: Flaws, j: int, subject: str, record: MetalLoss) -> str:
    safe, pressure = float(flaws.safe_now_mpa[j]), flaws.places[j].point.pressure_mpa
    size = f"The {subject} is {record.length_mm:g} mm long and {record.depth_mm:.2f} mm deep"
    if flaws.depth_now_mm[j] - (record.depth_mm or 0) >= 0.005:
        size += f", or {flaws.depth_now_mm[j]:.2f} mm by now at its rate"
    if safe == 0 or pressure is None:
        return f"{size}. That is over {DEEPEST_SHARE:.0%} of the wall, so no pressure is safe: repair it."
    shown = math.floor(safe * 100) / 100  # never rounded up, since it may be set as a limit
    if record.safe_pressure_mpa is None:
        return f"{size}. Its safe pressure is {shown:g} MPa at the most, against a working {pressure:g} MPa."
    against = f"{size}. Its safe pressure is {shown:g} MPa, against a working {pressure:g} MPa."
    if safe >= pressure:
        return against
    percent = math.ceil(100 * (1 - safe / pressure))
    return f"{against} Derate it by {percent}%, to {shown:g} MPa or less, or repair it."


def _notes(flaws: Flaws, j: int, has_others: bool) -> Iterator[str]:
    material = flaws.places[j].point.material
    wall_mm, diameter_mm = (
        np.asarray(size)[j] for size in (flaws.size.wall_mm, flaws.size.outer_diameter_mm)
    )
    if diameter_mm < _THICKEST_TESTED * wall_mm or (material and material.family not in (None, "steel")):
        yield (
            "The formulas for a thinned area were checked only on ferritic pipe whose diameter is at least "
            f"{_THICKEST_TESTED} times its wall. This pipe is outside that evidence."
        )
    if has_others and np.isfinite(diameter_mm):
        gap_mm = interaction_distance(diameter_mm, wall_mm)
        yield (
            f"Thinned areas are taken as far apart. If two are within {gap_mm:.0f} mm, enter them as one, "
            "with the whole length and the least thickness."
        )


def _unread(batch: Batch, i: int) -> Iterator[Finding]:
    read = {fold(record.point) for record in batch.results[i].metal_loss}
    for key, point in batch.assets[i].points.items():
        if "flaw_length_mm" in point.model_fields_set and key not in read:
            finding = Finding(f"thinned area at {wording.point(point.id)}", point.id)
            finding.cannot_assess(
                f"The {finding.subject} has no depth: supply the thickness that is left there."
            )
            yield finding
