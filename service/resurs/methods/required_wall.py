"""The wall that a design code asks of a straight pipe under internal pressure, and the code's floor.

p is the pressure, D the outer diameter, S the allowable stress and E the factor of a lengthwise seam. No
corrosion allowance or mill tolerance is added, since the result is compared with a measured wall. Arguments
broadcast, and NaN gives NaN.

Sources: ASME B31.3, 304.1.2 and K304.1.2 (2016); EN 13480-3; GOST 32388-2013; API 574 (2009), table 6. All
are second-hand here, and no conformance to them is claimed. docs/methods/minimum.md says what is unconfirmed.
"""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats


class DesignCode(StrEnum):
    B31_3 = "B31.3"
    B31_3_IX = "B31.3-IX"
    EN_13480 = "EN 13480"
    GOST_32388 = "GOST 32388"


YIELD_FACTOR = 1.5
TENSILE_FACTORS = {DesignCode.B31_3: 3.0, DesignCode.EN_13480: 2.4, DesignCode.GOST_32388: 2.4}
CHAPTER_IX_FACTOR = 1.155
_B31_3_Y = 0.4  # the code's coefficient Y, which holds up to 482 °C

# Floors in mm, by the greatest outer diameter in whole mm. API 574 goes by NPS: 2, 3, 4, 18 and 24.
_GOST_FLOORS = {25: 1.0, 57: 1.5, 114: 2.0, 219: 2.5, 325: 3.0, 377: 3.5, np.inf: 4.0}
_API_574_FLOORS = {60: 1.8, 89: 2.0, 114: 2.3, 457: 2.8, np.inf: 3.1}


def allowable_stress(code: DesignCode | str, yield_mpa: ArrayLike, tensile_mpa: ArrayLike) -> Floats:
    """The allowable stress S at room temperature, in MPa. Above about 40 °C a code's tables give less.

        B31.3                    min(σ_y / 1.5, σ_u / 3)
        B31.3-IX                 σ_y / 1.5
        EN 13480, GOST 32388     min(σ_y / 1.5, σ_u / 2.4)

    Args:
        code: The design code.
        yield_mpa: σ_y, the specified least yield strength, in MPa.
        tensile_mpa: σ_u, the specified least tensile strength, in MPa. Chapter IX does not use it.

    >>> print(allowable_stress("B31.3", yield_mpa=240, tensile_mpa=415).round(1))
    138.3
    """
    by_yield = np.divide(yield_mpa, YIELD_FACTOR)
    if factor := TENSILE_FACTORS.get(DesignCode(code)):
        return np.minimum(by_yield, np.divide(tensile_mpa, factor))
    return by_yield


def required_wall(
    code: DesignCode | str,
    pressure_mpa: ArrayLike,
    outer_diameter_mm: ArrayLike,
    allowable_mpa: ArrayLike,
    seam_factor: ArrayLike = 1.0,
    *,
    above_two_thirds: ArrayLike = False,
) -> Floats:
    """The wall that holds the pressure, in mm. It is infinite where no wall does.

        B31.3                    p·D / (2·(S·E + 0.4·p))
        B31.3-IX                 (D / 2)·(1 − exp(−p / (S·E)))
        EN 13480, GOST 32388     p·D / (2·S·E + p)

    Where the wall `is_thick`, `lame_wall` takes over.

    Args:
        code: The design code.
        pressure_mpa: p, in MPa.
        outer_diameter_mm: D, in mm.
        allowable_mpa: S, in MPa.
        seam_factor: E, from 0 to 1; 1 for seamless pipe.
        above_two_thirds: Whether S is above two thirds of the yield strength, as it may be for an austenitic
            steel. Chapter IX then takes 1.155·p for p.

    >>> print(required_wall("B31.3", pressure_mpa=10, outer_diameter_mm=323.9, allowable_mpa=138).round(2))
    11.4
    """
    code, pressure = DesignCode(code), np.asarray(pressure_mpa, dtype=np.float64)
    diameter, stress = np.asarray(outer_diameter_mm), np.multiply(allowable_mpa, seam_factor)
    if code is DesignCode.B31_3_IX:
        pressure = np.where(above_two_thirds, CHAPTER_IX_FACTOR * pressure, pressure)
        return diameter / 2 * (1 - np.exp(-pressure / stress))
    thin_mm = diameter * _thin_wall_share(code, pressure, stress)
    return np.where(is_thick(code, pressure, stress), lame_wall(pressure, diameter, stress), thin_mm)


def is_thick(code: DesignCode | str, pressure_mpa: ArrayLike, stress_mpa: ArrayLike) -> Bools:
    """Whether the wall t is beyond the range of the code's formula. That of Chapter IX has no end.

    The ranges end at t = D / 6 in B31.3, at D / (D − 2·t) = 1.7 in EN 13480, and at t = D / 4 in GOST 32388.

    Args:
        code: The design code.
        pressure_mpa: p, in MPa.
        stress_mpa: S·E, in MPa.

    >>> is_thick("B31.3", pressure_mpa=40, stress_mpa=[138, 92])
    array([False,  True])
    """
    code = DesignCode(code)
    limits = {DesignCode.B31_3: 1 / 6, DesignCode.EN_13480: (1 - 1 / 1.7) / 2, DesignCode.GOST_32388: 1 / 4}
    share = _thin_wall_share(code, np.asarray(pressure_mpa), np.asarray(stress_mpa))
    return share > limits.get(code, np.inf)


def lame_wall(pressure_mpa: ArrayLike, outer_diameter_mm: ArrayLike, stress_mpa: ArrayLike) -> Floats:
    """The wall at whose bore Lamé's hoop stress is S·E: (D / 2)·(1 − √((S·E − p) / (S·E + p))), in mm.

    That stress is never under p, so with p ≥ S·E the wall is infinite.

    Args:
        pressure_mpa: p, in MPa.
        outer_diameter_mm: D, in mm.
        stress_mpa: S·E, in MPa.

    >>> print(lame_wall([40, 92], outer_diameter_mm=33.4, stress_mpa=92).round(2))
    [6.22  inf]
    """
    reserve = np.subtract(stress_mpa, pressure_mpa) / np.add(stress_mpa, pressure_mpa)
    bore_share = np.sqrt(np.maximum(reserve, 0))
    wall_mm = np.divide(outer_diameter_mm, 2) * (1 - bore_share)
    return np.where(reserve <= 0, np.inf, wall_mm)


def wall_floor(code: DesignCode | str, outer_diameter_mm: ArrayLike) -> Floats:
    """The least wall at any pressure, in mm: the rejection thickness of GOST 32388, else that of API 574.

    A diameter is rounded to whole millimetres, and one between two sizes takes the floor of the larger.
    API's floor is meant for carbon and low-alloy steel up to 205 °C, and ends at NPS 24.

    Args:
        code: The design code.
        outer_diameter_mm: D, in mm.

    >>> print(wall_floor("GOST 32388", [114.3, 130]), wall_floor("B31.3", 114.3))
    [2.  2.5] 2.3
    """
    floors = _GOST_FLOORS if DesignCode(code) is DesignCode.GOST_32388 else _API_574_FLOORS
    column = np.searchsorted(list(floors), np.round(np.asarray(outer_diameter_mm)))
    return np.array([*floors.values(), np.nan])[column]


def _thin_wall_share(code: DesignCode, pressure_mpa: Floats, stress_mpa: Floats) -> Floats:
    """t / D by the formula for thin walls."""
    coefficient = _B31_3_Y if code is DesignCode.B31_3 else 0.5
    return pressure_mpa / (2 * (stress_mpa + coefficient * pressure_mpa))
