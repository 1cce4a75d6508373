"""What loads a surface crack in a pipe: its stress intensity and its reference stress.

A surface crack is half of an ellipse, with the depth a and the full length 2c. It opens on the inside or the
outside of the pipe, and runs along it (axial) or around it (girth). D is the outer diameter and t the wall.
R_i, R and R_o are the inner, mean and outer radius, and x = a/t.

The formulas hold for x up to 0.8, for c of at least a/2, for R_i/t of at least 1, and for a girth crack over
no more than half of the circumference. They do not check that. Arguments broadcast, and NaN gives NaN.
Unlike `fracture`, this module has the handbooks' K, with half of the length under the root.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats, Ints
from resurs.methods.fracture import MM_PER_M, bulging_factor

DEEPEST_SHARE = 0.8  # of the wall: the solutions end there, so it counts as break-through
LEAST_BORE_RATIO = 1.0  # R_i/t
THICK_BORE_RATIO = 3.0  # below this R_i/t, the K of a deep crack may be a quarter too low


@dataclass(frozen=True)
class CrackedPipe:
    """A pipe, and how a crack lies in it. Each field is one value, or one for each crack.

    Attributes:
        outer_diameter_mm: D.
        wall_mm: t, at the crack.
        outside: Whether the crack opens on the outside. If not, the pressure acts on its faces too.
        girth: Whether the crack runs around the pipe. If not, it runs along it.
        axial_stress_mpa: σ_x, a steady stress from bending and expansion. It loads only a girth crack.
    """

    outer_diameter_mm: ArrayLike
    wall_mm: ArrayLike
    outside: ArrayLike = False
    girth: ArrayLike = False
    axial_stress_mpa: ArrayLike = 0.0

    @property
    def outer_radius_mm(self) -> Floats:
        return np.divide(self.outer_diameter_mm, 2)

    @property
    def inner_radius_mm(self) -> Floats:
        return np.subtract(self.outer_radius_mm, self.wall_mm)

    @property
    def mean_radius_mm(self) -> Floats:
        return (self.outer_radius_mm + self.inner_radius_mm) / 2

    @property
    def mouth_radius_mm(self) -> Floats:
        """The radius of the cracked surface."""
        return np.where(self.outside, self.outer_radius_mm, self.inner_radius_mm)

    def under_pressure_alone(self) -> Self:
        """The pipe without its steady stress, which takes no part in a cycle."""
        return replace(self, axial_stress_mpa=0.0)

    def select(self, chosen: Ints) -> Self:
        columns = np.broadcast_arrays(*(getattr(self, field.name) for field in fields(self)))
        return type(self)(*(column[chosen] for column in columns))


class Front(NamedTuple):
    """A figure at the two points of a crack's front that can govern."""

    deepest: Floats
    surface: Floats


class IntensityTerms(NamedTuple):
    """K = B·Y·(σ_open − (1 − H)·σ_bend)."""

    curvature: Floats  # B
    y: Front
    h: Front
    opening_mpa: Floats  # the stress at the crack's mouth, with the pressure on its faces
    bending_mpa: Floats  # the bending that would make the stress fall as it does from the mouth to the tip

    @property
    def intensity(self) -> Front:
        deepest_mpa = self.opening_mpa - (1 - self.h.deepest) * self.bending_mpa
        surface_mpa = self.opening_mpa - (1 - self.h.surface) * self.bending_mpa
        return Front(
            deepest=self.curvature * self.y.deepest * deepest_mpa,
            surface=self.curvature * self.y.surface * surface_mpa,
        )


def plate_factors(depth_mm: ArrayLike, length_mm: ArrayLike, wall_mm: ArrayLike) -> tuple[Front, Front]:
    """Y and H of a surface crack in a wide plate, where K = Y·(σ_tension + H·σ_bending).

        Y = F·√(π·a/Q)        Q = 1 + 1.464·r^1.65

    r is the lesser of a/c and c/a. F and H are polynomials in r and x, fitted to finite elements.

    Args:
        depth_mm: a.
        length_mm: 2c.
        wall_mm: t.

    Returns:
        Y in √m, and H, which has no unit.

    Source: Newman and Raju, NASA TM-85793, 1984, for a/c from 0.2 to 2. The coefficients are second-hand.

    >>> y, h = plate_factors(depth_mm=2, length_mm=8, wall_mm=10)
    >>> print(y.deepest.round(4), y.surface.round(4), h.deepest.round(3), h.surface.round(3))
    0.0729 0.0574 0.748 0.921
    """
    x = np.divide(depth_mm, wall_mm)
    aspect = 2 * np.divide(depth_mm, length_mm)
    r = np.minimum(aspect, 1 / aspect)
    shape = 1 + 1.464 * r**1.65
    root = np.sqrt(np.pi * np.divide(depth_mm, MM_PER_M) / shape)
    factors = np.where(aspect <= 1, _long_crack(r, x), _deep_crack(r, x))
    f_deepest, f_surface, h_deepest, h_surface = factors
    return Front(f_deepest * root, f_surface * root), Front(h_deepest, h_surface)


def _long_crack(r: Floats, x: Floats) -> list[Floats]:
    """F and then H, at the deepest point and at the surface, where a ≤ c."""
    m1 = 1.13 - 0.09 * r
    m2 = 0.89 / (0.2 + r) - 0.54
    m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
    f_deepest = m1 + m2 * x**2 + m3 * x**4
    f_surface = f_deepest * (1.1 + 0.35 * x**2) * np.sqrt(r)
    h_deepest = 1 - (1.22 + 0.12 * r) * x + (0.55 - 1.05 * r**0.75 + 0.47 * r**1.5) * x**2
    h_surface = 1 - (0.34 + 0.11 * r) * x
    return [f_deepest, f_surface, h_deepest, h_surface]


def _deep_crack(r: Floats, x: Floats) -> list[Floats]:
    """The same, where a > c."""
    m = np.sqrt(r) * (1 + 0.04 * r) + r**4 * (0.2 * x**2 - 0.11 * x**4)
    f_deepest = m * np.sqrt(r)
    f_surface = m * (1.1 + 0.35 * r * x**2)
    h_deepest = 1 - (2.11 - 0.77 * r) * x + (0.55 - 0.72 * r**0.75 + 0.14 * r**1.5) * x**2
    h_surface = 1 - (0.04 + 0.41 * r) * x + (0.55 - 1.93 * r**0.75 + 1.38 * r**1.5) * x**2
    return [f_deepest, f_surface, h_deepest, h_surface]


def surface_intensity(
    depth_mm: ArrayLike, length_mm: ArrayLike, pressure_mpa: ArrayLike, pipe: CrackedPipe
) -> Front:
    """The stress intensity K of a surface crack in a pipe, in MPa·√m.

        axial:  K = B·Y·(σ_0 + p_f − (1 − H)·(σ_0 − σ_1)/(2x))
        girth:  K = B·Y·σ_a

    Y and H are the plate's. σ_0 and σ_1 are Lamé's hoop stresses at the crack's mouth and tip, and σ_a is
    the axial stress. Inside, the pressure on the faces is p_f = p, and B = 1. Outside, p_f = 0, and
    B = 1 + 0.5x·(1 − 1/f²) allows for the bulging f.

    Args:
        depth_mm: a.
        length_mm: 2c.
        pressure_mpa: p.
        pipe: The pipe, and how the crack lies in it.

    Source: the plate's solution under Lamé's stress. B is this project's fit to the tables of API 579, as
    Sandia's HELPR 2.1 computes them. docs/methods/surface-cracks.md compares the two.

    >>> k = surface_intensity(depth_mm=2, length_mm=8, pressure_mpa=20, pipe=CrackedPipe(120, 10))
    >>> print(k.deepest.round(2), k.surface.round(2))
    9.32 7.46
    """
    return intensity_terms(depth_mm, length_mm, pressure_mpa, pipe).intensity


def intensity_terms(
    depth_mm: ArrayLike, length_mm: ArrayLike, pressure_mpa: ArrayLike, pipe: CrackedPipe
) -> IntensityTerms:
    """The terms of `surface_intensity`, which has the same arguments.

    >>> print(intensity_terms(2, 8, 20, CrackedPipe(120, 10)).opening_mpa.round(1))
    130.9
    """
    x = np.divide(depth_mm, pipe.wall_mm)
    tip_radius_mm = pipe.mouth_radius_mm + np.where(pipe.outside, -1, 1) * np.asarray(depth_mm)
    at_mouth_mpa = _hoop_stress(pipe.mouth_radius_mm, pressure_mpa, pipe)
    at_tip_mpa = _hoop_stress(tip_radius_mm, pressure_mpa, pipe)
    hoop_mpa = at_mouth_mpa + _face_pressure(pressure_mpa, pipe)
    opening_mpa = np.where(pipe.girth, _axial_stress(pressure_mpa, pipe), hoop_mpa)
    bending_mpa = np.where(pipe.girth, 0, (at_mouth_mpa - at_tip_mpa) / (2 * x))

    bulging = bulging_factor(length_mm, pipe.mean_radius_mm, pipe.wall_mm)
    curvature = np.where(pipe.outside, 1 + 0.5 * x * (1 - 1 / bulging**2), 1)
    y, h = plate_factors(depth_mm, length_mm, pipe.wall_mm)
    return IntensityTerms(curvature, y, h, opening_mpa, bending_mpa)


def reference_stress(
    depth_mm: ArrayLike, length_mm: ArrayLike, pressure_mpa: ArrayLike, pipe: CrackedPipe
) -> Floats:
    """σ_ref in MPa: the metal that is left at the crack yields when this reaches the yield strength.

        axial:  σ_ref = s·(1 − x/f) / (1 − x)
        girth:  σ_ref = max(s, σ_a·(π·(1 − x) + 2x·sin θ) / ((1 − x)·(π − x·θ)))

    s is `limit_stress`, f the bulging factor, and θ is c over the radius of the cracked surface.

    Args:
        depth_mm: a, less than the wall.
        length_mm: 2c.
        pressure_mpa: p.
        pipe: The pipe, and how the crack lies in it.

    Source: Kiefner's formula for an axial crack, and Kastner's for a girth crack. Both are second-hand.

    >>> print(reference_stress(depth_mm=2, length_mm=8, pressure_mpa=20, pipe=CrackedPipe(120, 10)).round(1))
    110.3
    """
    x = np.divide(depth_mm, pipe.wall_mm)
    uncracked_mpa = limit_stress(pressure_mpa, pipe)
    bulging = bulging_factor(length_mm, pipe.mean_radius_mm, pipe.wall_mm)
    axial_mpa = uncracked_mpa * (1 - x / bulging) / (1 - x)

    angle = np.minimum(np.divide(length_mm, 2 * pipe.mouth_radius_mm), np.pi)
    weakening = (np.pi * (1 - x) + 2 * x * np.sin(angle)) / ((1 - x) * (np.pi - x * angle))
    girth_mpa = np.maximum(uncracked_mpa, weakening * _axial_stress(pressure_mpa, pipe))
    return np.where(pipe.girth, girth_mpa, axial_mpa)


def limit_stress(pressure_mpa: ArrayLike, pipe: CrackedPipe) -> Floats:
    """s = p / ln(R_o/R_i) in MPa: the reference stress with no crack. In a thin wall it is p·R/t.

    Args:
        pressure_mpa: p.
        pipe: Only its diameter and wall count.

    Source: the limit load of a thick cylinder by Tresca's criterion.

    >>> print(limit_stress(20, CrackedPipe(120, 10)).round(1))
    109.7
    """
    return np.divide(pressure_mpa, np.log(pipe.outer_radius_mm / pipe.inner_radius_mm))


def _end_stress(pressure_mpa: ArrayLike, pipe: CrackedPipe) -> Floats:
    """The axial stress from the pressure on closed ends."""
    bore = pipe.inner_radius_mm**2
    return np.multiply(pressure_mpa, bore / (pipe.outer_radius_mm**2 - bore))


def _hoop_stress(radius_mm: Floats, pressure_mpa: ArrayLike, pipe: CrackedPipe) -> Floats:
    """Lamé's hoop stress at a radius."""
    return _end_stress(pressure_mpa, pipe) * (1 + (pipe.outer_radius_mm / radius_mm) ** 2)


def _axial_stress(pressure_mpa: ArrayLike, pipe: CrackedPipe) -> Floats:
    """σ_a, which opens a girth crack."""
    from_pressure_mpa = _end_stress(pressure_mpa, pipe) + _face_pressure(pressure_mpa, pipe)
    return np.add(from_pressure_mpa, pipe.axial_stress_mpa)


def _face_pressure(pressure_mpa: ArrayLike, pipe: CrackedPipe) -> Floats:
    return np.where(pipe.outside, 0.0, pressure_mpa)
