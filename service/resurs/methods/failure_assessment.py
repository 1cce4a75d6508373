"""The failure assessment diagram (FAD), which judges a crack against fracture and collapse together.

A crack is a point on the diagram. Its *load ratio* L_r says how near the metal is to yielding, and its
*toughness ratio* K_r how near the crack is to running.

    L_r = σ_ref/σ_y        K_r = (K + K_s)/K_1C + ρ        L_max = (σ_y + σ_u)/(2σ_y)
    usage = max(L_r/L_max, K_r/g(min(L_r, L_max)))

K_s comes from residual stress, ρ is `plasticity_correction`, and g is `fad_curve`. The crack fails at a usage
of 1. There is no safety factor in that, and usage is not a ratio of pressures. Above L_r = 1 the curve is too
kind to a steel with a yield plateau. The range is that of `surface_cracks`. Arguments broadcast.

Source: Level 2 of API 579, second-hand. The curve equals that of Sandia's HELPR 2.1.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats, Ints
from resurs.methods.curves import first_root
from resurs.methods.fracture import MM_PER_M, bulging_factor, length_at_bulging
from resurs.methods.segments import ratio
from resurs.methods.surface_cracks import (
    CrackedPipe,
    limit_stress,
    plate_factors,
    reference_stress,
    surface_intensity,
)


@dataclass(frozen=True)
class Steel:
    """The metal at a crack. Each field is one value, or one for each crack.

    Attributes:
        yield_mpa: σ_y.
        tensile_mpa: σ_u. NaN takes no credit for hardening, so that L_max is 1.
        toughness_mpa_sqrt_m: K_1C. NaN judges collapse alone.
        residual_mpa: σ_r. It is 0 in plain pipe, and σ_y at a weld that was not stress-relieved.
    """

    yield_mpa: ArrayLike
    tensile_mpa: ArrayLike = np.nan
    toughness_mpa_sqrt_m: ArrayLike = np.nan
    residual_mpa: ArrayLike = 0.0

    @property
    def flow_mpa(self) -> Floats:
        """The reference stress at which it collapses."""
        return np.add(self.yield_mpa, np.fmax(self.tensile_mpa, self.yield_mpa)) / 2

    def select(self, chosen: Ints) -> Self:
        columns = np.broadcast_arrays(*(getattr(self, field.name) for field in fields(self)))
        return type(self)(*(column[chosen] for column in columns))


@dataclass(frozen=True)
class FadPoint:
    """Where a crack lies on the diagram."""

    load_ratio: Floats
    toughness_ratio: Floats  # NaN without a toughness
    max_load_ratio: Floats

    @property
    def usage(self) -> Floats:
        collapse = self.load_ratio / self.max_load_ratio
        fracture = self.toughness_ratio / fad_curve(np.minimum(self.load_ratio, self.max_load_ratio))
        return np.fmax(collapse, fracture)


def fad_curve(load_ratio: ArrayLike) -> Floats:
    """g(L_r) = (1 − 0.14·L_r²)·(0.3 + 0.7·exp(−0.65·L_r⁶)): the toughness ratio at which a crack fails.

    Args:
        load_ratio: L_r, from 0 to L_max.

    >>> print(fad_curve([0, 0.5, 1]).round(3))
    [1.    0.958 0.572]
    """
    squared = np.square(load_ratio)
    # The formula would pass zero at L_r = 2.67, which only a very soft steel's L_max reaches.
    return np.maximum(1 - 0.14 * squared, 1e-6) * (0.3 + 0.7 * np.exp(-0.65 * squared**3))


def plasticity_correction(primary: ArrayLike, secondary: ArrayLike, load_ratio: ArrayLike) -> Floats:
    """ρ, which adds to K_r for the yielding that the load and a residual stress cause together.

        χ = min(K_s·L_r/K, 5.2)        ρ = (0.1·χ^0.714 − 0.007·χ² + 0.00003·χ⁵)·w

    w is 4·(1.05 − L_r), held between 0 and 1.

    Args:
        primary: K from the load, in MPa·√m.
        secondary: K_s from the residual stress, in MPa·√m.
        load_ratio: L_r.

    Source: BS 7910, second-hand, as the JCSS Probabilistic Model Code gives it.

    >>> print(plasticity_correction(primary=20, secondary=20, load_ratio=0.5).round(4))
    0.0592
    """
    chi = np.clip(ratio(np.multiply(secondary, load_ratio), primary, 0.0), 0, 5.2)
    fading = np.clip(4 * np.subtract(1.05, load_ratio), 0, 1)
    return (0.1 * chi**0.714 - 0.007 * chi**2 + 0.00003 * chi**5) * fading


def fad_point(
    depth_mm: ArrayLike, length_mm: ArrayLike, pressure_mpa: ArrayLike, pipe: CrackedPipe, steel: Steel
) -> FadPoint:
    """A surface crack on the diagram, at the worse of its deepest point and its ends. K_s = Y·σ_r.

    Args:
        depth_mm: a.
        length_mm: 2c.
        pressure_mpa: p.
        pipe: The pipe, and how the crack lies in it.
        steel: The metal at the crack.

    >>> point = fad_point(2, 8, pressure_mpa=20, pipe=CrackedPipe(130, 10), steel=Steel(245, 412, 100))
    >>> print(point.load_ratio.round(3), point.toughness_ratio.round(3), point.usage.round(3))
    0.491 0.1 0.366
    """
    load_ratio = np.divide(reference_stress(depth_mm, length_mm, pressure_mpa, pipe), steel.yield_mpa)
    primary = surface_intensity(depth_mm, length_mm, pressure_mpa, pipe)
    y, _ = plate_factors(depth_mm, length_mm, pipe.wall_mm)
    deepest = _toughness_ratio(primary.deepest, y.deepest, load_ratio, steel)
    surface = _toughness_ratio(primary.surface, y.surface, load_ratio, steel)
    return FadPoint(load_ratio, np.maximum(deepest, surface), np.divide(steel.flow_mpa, steel.yield_mpa))


def failure_pressure(depth_mm: ArrayLike, length_mm: ArrayLike, pipe: CrackedPipe, steel: Steel) -> Floats:
    """The lowest pressure, in MPa, that brings a surface crack's usage to 1.

    It is zero where the steady and residual stresses do that alone.

    Args:
        depth_mm: a.
        length_mm: 2c.
        pipe: The pipe, and how the crack lies in it.
        steel: The metal at the crack.

    >>> print(failure_pressure(2, 8, CrackedPipe(130, 10), Steel(245, 412, 100)).round(1))
    52.1
    """

    def excess(pressure_mpa: Floats) -> Floats:
        return fad_point(depth_mm, length_mm, pressure_mpa, pipe, steel).usage - 1

    uncracked_mpa = steel.flow_mpa / limit_stress(1.0, pipe)
    return first_root(excess, uncracked_mpa)


def critical_through_length(pressure_mpa: ArrayLike, pipe: CrackedPipe, steel: Steel) -> Floats:
    """The full length 2c, in mm, at which an axial crack through the wall has a usage of 1.

        K = (p·R/t + p)·√(π·c)·f        K_s = σ_r·√(π·c)        σ_ref = s·f

    This K is 0.93 to 1.28 of Zang's tables (second-hand) for c up to 5·√(R·t) and R_i/t of 5 or more.

    Args:
        pressure_mpa: p, above zero.
        pipe: Only its diameter and wall count.
        steel: The metal at the crack.

    >>> print(critical_through_length(20, CrackedPipe(130, 10), Steel(245, 412, 100)).round(1))
    56.7
    """
    uncracked_mpa = limit_stress(pressure_mpa, pipe)
    opening_mpa = np.multiply(pressure_mpa, np.divide(pipe.mean_radius_mm, pipe.wall_mm) + 1)
    max_load_ratio = np.divide(steel.flow_mpa, steel.yield_mpa)

    def excess(length_mm: Floats) -> Floats:
        bulging = bulging_factor(length_mm, pipe.mean_radius_mm, pipe.wall_mm)
        root = np.sqrt(np.pi * length_mm / 2 / MM_PER_M)
        load_ratio = np.divide(uncracked_mpa * bulging, steel.yield_mpa)
        toughness_ratio = _toughness_ratio(opening_mpa * root * bulging, root, load_ratio, steel)
        return FadPoint(load_ratio, toughness_ratio, max_load_ratio).usage - 1

    collapse_mm = length_at_bulging(steel.flow_mpa / uncracked_mpa, pipe.mean_radius_mm, pipe.wall_mm)
    return first_root(excess, collapse_mm)


def _toughness_ratio(primary: Floats, y: Floats, load_ratio: Floats, steel: Steel) -> Floats:
    secondary = np.multiply(y, steel.residual_mpa)
    elastic = np.divide(primary + secondary, steel.toughness_mpa_sqrt_m)
    return elastic + plasticity_correction(primary, secondary, load_ratio)
