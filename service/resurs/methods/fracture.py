"""Linear fracture mechanics of an axial through-wall crack in a thin pipe.

    f(l) = √(1 + 1.61·(l/2)² / (R·δ))        K = σ·√(π·l)·f(l)

l is the crack's full length, R the mean radius, δ the wall and σ the hoop stress. Handbooks put the half
length under the root of K, so this K is √2 higher than theirs: the safe side. The formulas hold for R/δ of
about 10 or more, and do not give a surface crack's time to leak. Lengths are in mm, stresses in MPa, K in
MPa·√m. An infinite radius is a flat part, with f = 1. Arguments broadcast, and NaN gives NaN.

Source: Vooruzhenie i ekonomika, 2025, no. 2(72), formulas 1 to 8.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats

DEFAULT_PARIS_C_MM, DEFAULT_PARIS_N = 1e-8, 4.0  # indicative, for a material that states none

THIN_WALL_RATIO = 10.0
MM_PER_M = 1000.0

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class CriticalLength:
    fracture_mm: Floats
    yield_mm: Floats

    @property
    def critical_mm(self) -> Floats:
        """The lesser of those that are known."""
        return np.fmin(self.fracture_mm, self.yield_mm)


def bulging_factor(length_mm: ArrayLike, radius_mm: ArrayLike, wall_mm: ArrayLike) -> Floats:
    """f(l): how much the bulging of the crack's lips raises the stress at its tips.

    Args:
        length_mm: l.
        radius_mm: R, the mean radius.
        wall_mm: δ.

    >>> print(bulging_factor(40, radius_mm=100, wall_mm=8).round(3))
    1.344
    """
    return np.sqrt(1 + _bulging(radius_mm, wall_mm) * np.square(length_mm))


def length_at_bulging(factor: ArrayLike, radius_mm: ArrayLike, wall_mm: ArrayLike) -> Floats:
    """The length, in mm, at which f(l) reaches a factor. It is zero for a factor of 1 or less.

    Args:
        factor: f.
        radius_mm: R, the mean radius.
        wall_mm: δ.

    >>> print(length_at_bulging(1.344, radius_mm=100, wall_mm=8).round())
    40.0
    """
    reserve = np.maximum(np.square(factor) - 1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(reserve == 0, 0.0, np.sqrt(reserve / _bulging(radius_mm, wall_mm)))


def stress_intensity(
    length_mm: ArrayLike, stress_mpa: ArrayLike, radius_mm: ArrayLike, wall_mm: ArrayLike
) -> Floats:
    """K = σ·√(π·l)·f(l), in MPa·√m.

    Args:
        length_mm: l.
        stress_mpa: σ, the hoop stress.
        radius_mm: R, the mean radius.
        wall_mm: δ.

    >>> print(stress_intensity(1, stress_mpa=120, radius_mm=60, wall_mm=10).round(3))
    6.728
    """
    root = np.sqrt(np.multiply(length_mm, np.pi / MM_PER_M))
    return root * bulging_factor(length_mm, radius_mm, wall_mm) * np.asarray(stress_mpa)


def critical_length(
    stress_mpa: ArrayLike,
    yield_mpa: ArrayLike,
    toughness_mpa_sqrt_m: ArrayLike,
    radius_mm: ArrayLike,
    wall_mm: ArrayLike,
) -> CriticalLength:
    """The lengths at which a crack runs, and at which the wall at its tips yields.

    The fracture length solves max(σ_T, σ)·√(π·l)·f(l) = K_1C. The yield length solves σ·f(l) = σ_T, and is
    zero once σ ≥ σ_T.

    Args:
        stress_mpa: σ, the hoop stress.
        yield_mpa: σ_T.
        toughness_mpa_sqrt_m: K_1C.
        radius_mm: R, the mean radius.
        wall_mm: δ.

    >>> found = critical_length(120, yield_mpa=300, toughness_mpa_sqrt_m=27.9, radius_mm=60, wall_mm=10)
    >>> print(found.fracture_mm.round(2), found.yield_mm.round(1), found.critical_mm.round(2))
    2.74 88.5 2.74
    """
    bulging = _bulging(radius_mm, wall_mm)
    flat_mm = np.divide(toughness_mpa_sqrt_m, np.maximum(yield_mpa, stress_mpa)) ** 2 * MM_PER_M / np.pi
    # l + bulging·l³ = flat_mm has one real root. This form of it stays exact as the bulging vanishes.
    scale = np.sqrt(3 * np.maximum(bulging, 1e-100))
    fracture_mm = 2 / scale * np.sinh(np.arcsinh(1.5 * flat_mm * scale) / 3)
    yield_mm = length_at_bulging(np.divide(yield_mpa, stress_mpa), radius_mm, wall_mm)
    return CriticalLength(fracture_mm, yield_mm)


def paris_cycles(
    length_mm: ArrayLike,
    critical_mm: ArrayLike,
    stress_range_mpa: ArrayLike,
    paris_c_mm: ArrayLike,
    paris_n: ArrayLike,
    radius_mm: ArrayLike,
    wall_mm: ArrayLike,
) -> Floats:
    """N_C = ∫ dl / (c·ΔKⁿ) from l to l_C: zero from l_C on, and infinite with no stress range.

    The integral is taken over ln l by Gauss's rule, which needs no special case for n = 2.

    Args:
        length_mm: l, above zero.
        critical_mm: l_C.
        stress_range_mpa: Δσ of a cycle.
        paris_c_mm: c, the growth in a cycle at ΔK = 1 MPa·√m.
        paris_n: n.
        radius_mm: R, the mean radius.
        wall_mm: δ.

    >>> print(paris_cycles(1, 2.739274, 120, paris_c_mm=1e-8, paris_n=4, radius_mm=60, wall_mm=10).round())
    30911.0
    """
    first, last, stress, c, n, radius, wall = (
        np.asarray(value, dtype=np.float64)[..., None]
        for value in (length_mm, critical_mm, stress_range_mpa, paris_c_mm, paris_n, radius_mm, wall_mm)
    )
    half = np.log(np.maximum(last / first, 1)) / 2
    lengths = first * np.exp(half * (_NODES + 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = _WEIGHTS * half * lengths / (c * stress_intensity(lengths, stress, radius, wall) ** n)
    return np.where(half == 0, 0.0, parts).sum(axis=-1)


def _bulging(radius_mm: ArrayLike, wall_mm: ArrayLike) -> Floats:
    return 1.61 / 4 / np.multiply(radius_mm, wall_mm)
