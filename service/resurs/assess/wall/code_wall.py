"""What a point's design code asks of its wall, with what the register lacks for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from resurs.methods.required_wall import (
    CHAPTER_IX_FACTOR,
    TENSILE_FACTORS,
    YIELD_FACTOR,
    DesignCode,
    allowable_stress,
    is_thick,
    required_wall,
    wall_floor,
)
from resurs.register.points import Point
from resurs.results import wording
from resurs.results.findings import Step

_THIN_WALL = "p·D / (2·S·E + p)", "{p}·{D} / (2·{S}·{E} + {p})"
_FORMULAS = {
    DesignCode.B31_3: ("p·D / (2·(S·E + 0.4·p))", "{p}·{D} / (2·({S}·{E} + 0.4·{p}))"),
    DesignCode.B31_3_IX: ("(D/2)·(1 − exp(−p / (S·E)))", "({D}/2)·(1 − exp(−{p} / ({S}·{E})))"),
    DesignCode.EN_13480: _THIN_WALL,
    DesignCode.GOST_32388: _THIN_WALL,
}
_LAME = "(D/2)·(1 − √((S·E − p) / (S·E + p)))", "({D}/2)·(1 − √(({S}·{E} − {p}) / ({S}·{E} + {p})))"


@dataclass(frozen=True)
class _Design:
    """What a code's wall depends on. NaN stands for what is not known."""

    code: DesignCode
    pressure_mpa: float
    diameter_mm: float
    seam_factor: float
    stated_mpa: float  # the allowable stress
    yield_mpa: float
    tensile_mpa: float
    tabulated_mpa: float  # a cap on the allowable stress that is derived
    family: str | None


@dataclass(frozen=True)
class CodeWall:
    design: _Design
    allowable_mpa: float
    wall_mm: float  # if something is `wanted`, NaN or the least that it can be
    floor_mm: float  # NaN if the code's floor is not meant for this metal
    is_thick: bool
    is_raised: bool  # whether Chapter IX raises the pressure
    wanted: str
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.design.code

    def steps(self) -> Iterator[Step]:
        design = self.design
        yield self._allowable_step()
        formula, numbers = _LAME if self.is_thick else _FORMULAS[design.code]
        step = Step(f"Wall by {self.name}", formula, self.wall_mm, "mm")
        if self.wall_mm < design.diameter_mm / 2:
            pressure = design.pressure_mpa * (CHAPTER_IX_FACTOR if self.is_raised else 1)
            values = {
                "p": pressure,
                "D": design.diameter_mm,
                "S": self.allowable_mpa,
                "E": design.seam_factor,
            }
            symbols = [part[0] for part in numbers.split("{")[1:]]
            step.sum = numbers.format(**dict.fromkeys(values, "{}"))
            step.operands = tuple(values[symbol] for symbol in symbols)
        if self.is_raised:
            step.remark = f"p is raised {CHAPTER_IX_FACTOR} times, since S is over two thirds of yield."
        yield step
        if not math.isnan(self.floor_mm):
            source = self.name if design.code is DesignCode.GOST_32388 else "API 574"
            remark = f"That of {source}, for a diameter of {design.diameter_mm:.0f} mm."
            yield Step("Floor", "", self.floor_mm, "mm", remark=remark)

    def _allowable_step(self) -> Step:
        design = self.design
        step = Step("Allowable stress", "S", self.allowable_mpa, "MPa")
        factor = TENSILE_FACTORS.get(design.code)
        if not math.isnan(design.stated_mpa):
            step.remark = "As stated."
        elif self.allowable_mpa == design.tabulated_mpa:
            step.remark = f"As {self.name} tabulates it."
        elif factor and not math.isnan(design.tensile_mpa):
            step.formula = f"S = min(σ_y / {YIELD_FACTOR}, σ_u / {factor:g})"
            step.sum, step.operands = (
                "min({} / {}, {} / {})",
                (design.yield_mpa, YIELD_FACTOR, design.tensile_mpa, factor),
            )
        else:
            step.formula = f"S = σ_y / {YIELD_FACTOR}"
            step.sum, step.operands = "{} / {}", (design.yield_mpa, YIELD_FACTOR)
        return step


def code_wall(point: Point, site_code: str | None) -> CodeWall | None:
    """None if no code applies. That of the site applies only to what is under pressure."""
    code = point.design_code or (site_code if point.pressure_mpa else None)
    if code is None:
        return None
    material, is_gost = point.material, code == DesignCode.GOST_32388
    return _worked_out(
        _Design(
            code=DesignCode(code),
            pressure_mpa=point.pressure_mpa or math.nan,
            diameter_mm=outer_diameter_mm(point),
            seam_factor=point.seam_factor or 1.0,
            stated_mpa=point.allowable_stress_mpa or math.nan,
            yield_mpa=specified_yield_mpa(point),
            tensile_mpa=point.tensile_mpa or math.nan,
            tabulated_mpa=(material.gost_allowable_mpa if material and is_gost else None) or math.nan,
            family=material.family if material else None,
        )
    )


def outer_diameter_mm(point: Point) -> float:
    """NaN if it is not known."""
    if point.outer_diameter_mm is None and point.radius_mm and point.wall_mm:
        return 2 * point.radius_mm + point.wall_mm
    return point.outer_diameter_mm or math.nan


def specified_yield_mpa(point: Point) -> float:
    """The yield strength of the grade or the certificate, not that from hardness; else NaN."""
    return point.yield_mpa or (point.material.specified_yield_mpa if point.material else None) or math.nan


@lru_cache(maxsize=4096)
def _worked_out(design: _Design) -> CodeWall:
    code, pressure, diameter = design.code, design.pressure_mpa, design.diameter_mm
    allowable = design.stated_mpa
    if math.isnan(allowable):
        # Without a tensile strength, the yield strength still gives the most that S can be.
        tensile = math.inf if math.isnan(design.tensile_mpa) else design.tensile_mpa
        allowable = float(allowable_stress(code, design.yield_mpa, tensile))
        if design.tabulated_mpa < allowable:
            allowable = design.tabulated_mpa
    is_high = round(allowable * YIELD_FACTOR / design.yield_mpa, 2) > 1
    is_raised = code is DesignCode.B31_3_IX and design.family == "austenitic" and is_high
    wall = float(
        required_wall(code, pressure, diameter, allowable, design.seam_factor, above_two_thirds=is_raised)
    )
    thick = bool(is_thick(code, pressure, allowable * design.seam_factor))
    has_floor = code is DesignCode.GOST_32388 or design.family in (None, "steel")
    return CodeWall(
        design=design,
        allowable_mpa=allowable,
        wall_mm=diameter / 2 if math.isinf(wall) else wall,
        floor_mm=float(wall_floor(code, diameter)) if has_floor else math.nan,
        is_thick=thick,
        is_raised=is_raised,
        wanted=_wanted(design),
        notes=tuple(_notes(design, wall, thick)),
    )


def _wanted(design: _Design) -> str:
    strengths = {"yield_strength": design.yield_mpa}
    if design.code in TENSILE_FACTORS:
        strengths["tensile_strength"] = design.tensile_mpa
    loads = {"pressure": design.pressure_mpa, "outer_diameter": design.diameter_mm}
    wanted = [name for name, value in loads.items() if math.isnan(value)]
    lacking = [name for name, value in strengths.items() if math.isnan(value)]
    if lacking and math.isnan(design.stated_mpa):
        wanted.append(f"{wording.listed(lacking)}, or else allowable_stress")
    if design.stated_mpa >= design.yield_mpa:
        wanted.append(f"an allowable_stress under the yield strength of {design.yield_mpa:g} MPa")
    return wording.listed(wanted)


def _notes(design: _Design, wall_mm: float, thick: bool) -> Iterator[str]:
    if math.isinf(wall_mm):
        yield (
            f"By {design.code} no wall holds {design.pressure_mpa:g} MPa, since that is not under the "
            "allowable stress. The minimum stands at half the diameter."
        )
    elif thick:
        yield f"The wall is too thick for the usual formula of {design.code}, so Lamé's is used."
    if design.code is DesignCode.B31_3_IX:
        yield "Chapter IX of B31.3 also asks for a fatigue analysis, which its wall does not replace."
