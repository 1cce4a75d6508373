"""The least thickness that each point may have: the greatest of the limits that apply to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import TypeVar

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants, known
from resurs.assess.finding import Condition, Finding
from resurs.assess.surveys.record import wanting
from resurs.assess.wall.code_wall import CodeWall, code_wall, specified_yield_mpa
from resurs.methods.arrays import Bools, Floats
from resurs.methods.segments import Segments
from resurs.quantities import Quantity
from resurs.register.points import Point
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.findings import Step
from resurs.settings import AssessSettings

T = TypeVar("T")

_NOMINAL_SHARE = 0.2  # the floor, where neither the user nor a code gives one
_DESIGN_SHARE = 2 / 3  # of the yield stress: the most that any of the codes allows
_ROOM_TEMPERATURE_C = 40.0  # above it, strength falls


class Basis(StrEnum):
    """Among equal limits the first is named."""

    STATED = "stated"
    CODE = "code"
    CODE_FLOOR = "code_floor"
    YIELD = "yield"
    NOMINAL_FLOOR = "nominal_floor"


_WORDS = {
    Basis.STATED: "the stated min_thickness",
    Basis.CODE: "the code's wall",
    Basis.CODE_FLOOR: "the code's floor",
    Basis.YIELD: "the wall that yields",
    Basis.NOMINAL_FLOOR: "a fifth of the nominal wall",
}
_NO_MARGIN = "has no design margin: name a design_code, or state the min_thickness of the design."
_NOTES = {
    Basis.YIELD: f"The minimum is the wall that yields, so it {_NO_MARGIN}",
    Basis.NOMINAL_FLOOR: f"The minimum is a fifth of the nominal wall, so it {_NO_MARGIN}",
}
_UNDER_YIELD = "The wall would yield before it reached its stated minimum, so the wall that yields governs."


@dataclass(frozen=True)
class Minima:
    """By point."""

    points: list[Point]
    thickness_mm: Floats  # as last read
    yield_mpa: Floats  # from the last survey's hardness, else nominal
    settings: AssessSettings
    temperature_c: Floats  # the highest; NaN where none was read

    @cached_property
    def mm(self) -> Floats:
        """NaN where the register gives too little."""
        return np.fmax.reduce(list(self._limits.values()))

    @cached_property
    def basis(self) -> list[str | None]:
        """Which limit governs."""
        names = np.array([None, *(basis.value for basis in self._limits)], dtype=object)
        governs = [np.zeros(len(self.mm), dtype=bool), *(limit == self.mm for limit in self._limits.values())]
        return names[np.argmax(governs, axis=0)].tolist()

    def remark_on(self, findings: list[Finding]) -> None:
        """Add the conditions and notes that belong to each point's minimum."""
        has_yield = (~np.isnan(self.yield_mpa)).tolist()
        remarks: dict[tuple[object, ...], Finding] = {}  # most points share their asset's entry
        cases = (
            map(id, self.points),
            self.basis,
            has_yield,
            self._is_judged.tolist(),
            known(self.temperature_c),
        )
        for i, case in enumerate(zip(*cases, strict=True)):
            if (remark := remarks.get(case)) is None:
                remark = remarks[case] = self._remark(i)
            findings[i].notes += remark.notes
            findings[i].conditions += remark.conditions
        self._require_design_margin(findings)

    def steps(self, i: int) -> Iterator[Step]:
        point = self.points[i]
        limits = {basis: limit[i] for basis, limit in self._limits.items() if not np.isnan(limit[i])}
        if Basis.STATED in limits:
            yield Step("Stated minimum", "", limits[Basis.STATED], "mm")
        if code := self._codes[i]:
            yield from code.steps()
        if point.pressure_mpa and point.radius_mm and Basis.YIELD in limits:
            operands = point.pressure_mpa, point.radius_mm, self._yield_or_specified_mpa[i]
            yield Step("Wall that yields", "p·R / σ_T", limits[Basis.YIELD], "mm", "{}·{} / {}", operands)
        if point.wall_mm and Basis.NOMINAL_FLOOR in limits:
            floor_mm = limits[Basis.NOMINAL_FLOOR]
            yield Step("A fifth of the nominal wall", "δ / 5", floor_mm, "mm", "{} / 5", (point.wall_mm,))
        minimum = Step("Minimum", "h_min", self.mm[i], "mm")
        if len(limits) > 1:
            minimum.sum, minimum.operands = f"max({', '.join(['{}'] * len(limits))})", tuple(limits.values())
        if basis := self.basis[i]:
            minimum.remark = f"It is {_WORDS[Basis(basis)]}."
        yield minimum

    @cached_property
    def _codes(self) -> list[CodeWall | None]:
        return _for_each(self.points, lambda point: code_wall(point, self.settings.design_code))

    @cached_property
    def _has_code(self) -> Bools:
        return np.array([code is not None for code in self._codes], dtype=bool)

    @cached_property
    def _hoop_force(self) -> Floats:
        """p·R, in N/mm."""
        return constants(self.points, "pressure_mpa") * constants(self.points, "radius_mm")

    @cached_property
    def _stated_mm(self) -> Floats:
        return constants(self.points, "min_thickness_mm")

    @cached_property
    def _yield_or_specified_mpa(self) -> Floats:
        """The grade's least yield strength stands in until hardness has been read."""
        specified_mpa = np.array(_for_each(self.points, specified_yield_mpa), dtype=np.float64)
        return np.where(np.isnan(self.yield_mpa), specified_mpa, self.yield_mpa)

    @cached_property
    def _is_judged(self) -> Bools:
        return ~np.isnan(self._stated_mm) | ~np.isnan(self._hoop_force / self.yield_mpa)

    @cached_property
    def _limits(self) -> dict[Basis, Floats]:
        """NaN where a limit does not apply."""
        code_mm = np.array([code.wall_mm if code else np.nan for code in self._codes])
        floor_mm = np.array([code.floor_mm if code else np.nan for code in self._codes])
        nominal_mm = _NOMINAL_SHARE * constants(self.points, "wall_mm")
        yield_mm = self._hoop_force / self._yield_or_specified_mpa
        # These two alone would give a long life to a wall that is not judged. They can only condemn one.
        counts = self._is_judged | ~np.isnan(code_mm) | (self.thickness_mm <= np.fmax(nominal_mm, yield_mm))
        needs_floor = np.isnan(self._stated_mm) & np.isnan(floor_mm)
        return {
            Basis.STATED: self._stated_mm,
            Basis.CODE: code_mm,
            Basis.CODE_FLOOR: floor_mm,
            Basis.YIELD: np.where(counts, yield_mm, np.nan),
            Basis.NOMINAL_FLOOR: np.where(needs_floor & counts, nominal_mm, np.nan),
        }

    def _remark(self, i: int) -> Finding:
        remark = Finding("minimum")
        if code := self._codes[i]:
            self._remark_on_code(i, code, remark)
            return remark
        if not self._is_judged[i]:
            wanted = wanting(self.points[i], has_yield=not np.isnan(self.yield_mpa[i]))
            remark.cannot_assess(f"Its thickness cannot be judged: supply {wanted}, or else min_thickness.")
        remark.notes += self._notes_without_code(i)
        return remark

    def _notes_without_code(self, i: int) -> Iterator[str]:
        point, basis = self.points[i], self.basis[i]
        if basis and basis != Basis.STATED:
            yield _NOTES[Basis(basis)] if point.min_thickness_mm is None else _UNDER_YIELD
        if self.temperature_c[i] > _ROOM_TEMPERATURE_C and not np.isnan(self._limits[Basis.YIELD][i]):
            yield (
                f"It has been at {self.temperature_c[i]:.0f} °C, and strength falls with temperature. "
                "The wall that yields does not allow for that, unless the yield_strength that is stated does."
            )
        if point.allowable_stress_mpa:
            yield "The allowable_stress has no effect without a design_code."
        if point.seam_factor:
            yield "The seam_factor has no effect without a design_code."

    def _remark_on_code(self, i: int, code: CodeWall, finding: Finding) -> None:
        finding.notes += code.notes
        if code.wanted:
            finding.cannot_assess(f"The wall that {code.name} asks for is not known: supply {code.wanted}.")
        temperature_c = self.temperature_c[i]
        if temperature_c > _ROOM_TEMPERATURE_C and not self.points[i].allowable_stress_mpa:
            finding.cannot_assess(
                f"It has been at {temperature_c:.0f} °C, and an allowable stress is derived only up to "
                f"{_ROOM_TEMPERATURE_C:g} °C: supply the allowable_stress of {code.name} for its temperature."
            )

    def _require_design_margin(self, findings: list[Finding]) -> None:
        alert = Alert.NO_DESIGN_MARGIN
        stress_mpa = self._hoop_force / self.thickness_mm
        limit_mpa = _DESIGN_SHARE * self.yield_mpa
        is_bare = np.isnan(self._stated_mm) & ~self._has_code
        near = np.flatnonzero(is_bare & (stress_mpa > (1 - alert.margin) * limit_mpa))
        for i, stress, limit in zip(
            near.tolist(), stress_mpa[near].tolist(), limit_mpa[near].tolist(), strict=True
        ):
            reason = (
                f"The hoop stress at {wording.point(findings[i].point or '')} is {stress:.0f} MPa, "
                f"against {limit:.0f} MPa for two thirds of yield, and no design_code or "
                "min_thickness is stated."
            )
            findings[i].conditions.append(Condition(alert, reason, stress > limit))


def _for_each(points: list[Point], work: Callable[[Point], T]) -> list[T]:
    """Points with no entry of their own share their asset's, so each entry is worked out once."""
    distinct = {id(point): point for point in points}
    found = {key: work(point) for key, point in distinct.items()}
    return [found[id(point)] for point in points]


def hottest(batch: Batch) -> Floats:
    """By asset, its highest temperature in °C; NaN if none was read."""
    history, owner = batch.of(Quantity.TEMPERATURE)
    highest = np.full(len(batch.assets), np.nan)
    np.fmax.at(highest, owner, Segments(history.start).max(history.high))
    return highest
