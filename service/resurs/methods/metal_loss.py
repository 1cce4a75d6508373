"""The pressure at which a pipe with a local thinned area bursts, and the pressure that is safe.

A flaw has the greatest depth d and the axial length l, in a pipe of the outer diameter D and the wall t. Both
formulas take z = l² / (D·t). They hold for a blunt flaw in straight pipe, up to d = 0.8·t, and do not cover
cracks or axial loads. Arguments broadcast, and NaN gives NaN.

Sources: the modified method of ASME B31G, and DNV-RP-F101. Both are second-hand here, and no conformance to
them is claimed. docs/methods/metal_loss.md compares them with measured bursts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats

SAFE_SHARE = 0.72  # of the failure pressure, as for pipelines
DEEPEST_SHARE = 0.8  # of the wall; a deeper flaw is rejected at any pressure
FLOW_MARGIN_MPA = 69.0  # 10 ksi


class Flaw(NamedTuple):
    """A thinned area and its pipe, in mm."""

    depth_mm: ArrayLike  # d, the greatest
    length_mm: ArrayLike  # l, along the pipe
    wall_mm: ArrayLike  # t, beside the flaw
    outer_diameter_mm: ArrayLike  # D

    @property
    def depth_share(self) -> Floats:
        """d / t."""
        return np.divide(self.depth_mm, self.wall_mm)

    @property
    def length_parameter(self) -> Floats:
        """z = l² / (D·t)."""
        return np.square(self.length_mm) / np.multiply(self.outer_diameter_mm, self.wall_mm)

    @property
    def b31g_bulging(self) -> Floats:
        """Folias's factor: M = √(1 + 0.6275·z − 0.003375·z²) up to z = 50, and 3.3 + 0.032·z beyond."""
        z = self.length_parameter
        short = np.minimum(z, 50)
        return np.where(z > 50, 3.3 + 0.032 * z, np.sqrt(1 + 0.6275 * short - 0.003375 * short**2))

    @property
    def dnv_bulging(self) -> Floats:
        """Q = √(1 + 0.31·z)."""
        return np.sqrt(1 + 0.31 * self.length_parameter)


class FlawPressures(NamedTuple):
    b31g_mpa: Floats
    dnv_mpa: Floats
    failure_mpa: Floats
    safe_mpa: Floats


def flaw_pressures(flaw: Flaw, yield_mpa: ArrayLike, tensile_mpa: ArrayLike) -> FlawPressures:
    """Both burst pressures, in MPa. The lesser is the failure pressure, and 0.72 of it the safe pressure.

    A flaw that is deeper than 0.8·t has a safe pressure of zero.

    Args:
        flaw: The thinned area and its pipe.
        yield_mpa: σ_y, the specified least yield strength, in MPa.
        tensile_mpa: σ_u, the specified least tensile strength, in MPa.

    >>> flaw = Flaw(depth_mm=3, length_mm=50, wall_mm=8.56, outer_diameter_mm=114.3)
    >>> print(*np.round(flaw_pressures(flaw, yield_mpa=240, tensile_mpa=415), 1))
    39.9 59.1 39.9 28.7
    """
    b31g = b31g_pressure(flaw, flow_stress(yield_mpa, tensile_mpa))
    dnv = dnv_pressure(flaw, tensile_mpa)
    failure = np.minimum(b31g, dnv)
    is_too_deep = np.round(flaw.depth_share, 9) > DEEPEST_SHARE
    return FlawPressures(b31g, dnv, failure, np.where(is_too_deep, 0.0, SAFE_SHARE * failure))


def allowable_depth(
    flaw: Flaw, pressure_mpa: ArrayLike, yield_mpa: ArrayLike, tensile_mpa: ArrayLike
) -> Floats:
    """The depth at which a flaw of this length has this safe pressure, in mm, from zero to 0.8·t.

    Each formula has the form p = p_0·(1 − x) / (1 − x / M), which gives x = (p_0 − p) / (p_0 − p / M).

    Args:
        flaw: The thinned area and its pipe. Its own depth has no effect.
        pressure_mpa: The working pressure, in MPa.
        yield_mpa: σ_y, in MPa.
        tensile_mpa: σ_u, in MPa.

    >>> print(allowable_depth(Flaw(0, 50, 8.56, 114.3), 28.72, yield_mpa=240, tensile_mpa=415).round(2))
    3.0
    """
    sound = flaw_pressures(flaw._replace(depth_mm=0), yield_mpa, tensile_mpa)
    needed_mpa = np.divide(pressure_mpa, SAFE_SHARE)

    def lost(sound_mpa: Floats, bulging: Floats) -> Floats:
        used = np.minimum(needed_mpa / sound_mpa, 1)
        return (1 - used) / np.maximum(1 - used / bulging, 1e-12)

    share = np.minimum(lost(sound.b31g_mpa, flaw.b31g_bulging) / 0.85, lost(sound.dnv_mpa, flaw.dnv_bulging))
    return np.minimum(share, DEEPEST_SHARE) * np.asarray(flaw.wall_mm)


def flow_stress(yield_mpa: ArrayLike, tensile_mpa: ArrayLike) -> Floats:
    """The stress at which B31G takes the metal to fail: σ_f = min(σ_y + 69, σ_u), in MPa.

    Args:
        yield_mpa: σ_y, in MPa.
        tensile_mpa: σ_u, in MPa.

    >>> print(flow_stress(240, 415))
    309.0
    """
    return np.minimum(np.add(yield_mpa, FLOW_MARGIN_MPA), tensile_mpa)


def b31g_pressure(flaw: Flaw, flow_mpa: ArrayLike) -> Floats:
    """The burst pressure by modified B31G: (2·t·σ_f / D)·(1 − 0.85·d/t) / (1 − 0.85·d / (t·M)), in MPa.

    It is too high for a long, deep flaw with a flat bottom.

    Args:
        flaw: The thinned area and its pipe.
        flow_mpa: σ_f, the `flow_stress`, in MPa.

    >>> print(b31g_pressure(Flaw(3, 50, 8.56, 114.3), flow_mpa=309).round(1))
    39.9
    """
    sound_mpa = 2 * np.multiply(flaw.wall_mm, flow_mpa) / np.asarray(flaw.outer_diameter_mm)
    lost = 0.85 * flaw.depth_share
    return sound_mpa * (1 - lost) / (1 - lost / flaw.b31g_bulging)


def dnv_pressure(flaw: Flaw, tensile_mpa: ArrayLike) -> Floats:
    """The burst pressure by DNV-RP-F101: (2·t·σ_u / (D − t))·(1 − d/t) / (1 − d / (t·Q)), in MPa.

    Args:
        flaw: The thinned area and its pipe.
        tensile_mpa: σ_u, in MPa.

    >>> print(dnv_pressure(Flaw(3, 50, 8.56, 114.3), tensile_mpa=415).round(1))
    59.1
    """
    mean_diameter_mm = np.subtract(flaw.outer_diameter_mm, flaw.wall_mm)
    sound_mpa = 2 * np.multiply(flaw.wall_mm, tensile_mpa) / mean_diameter_mm
    lost = flaw.depth_share
    return sound_mpa * (1 - lost) / (1 - lost / flaw.dnv_bulging)


def interaction_distance(outer_diameter_mm: ArrayLike, wall_mm: ArrayLike) -> Floats:
    """The gap under which two flaws act as one: 2·√(D·t), in mm. It rests on one second-hand source.

    Args:
        outer_diameter_mm: D, in mm.
        wall_mm: t, in mm.

    >>> print(interaction_distance(114.3, 8.56).round(1))
    62.6
    """
    return 2 * np.sqrt(np.multiply(outer_diameter_mm, wall_mm))
