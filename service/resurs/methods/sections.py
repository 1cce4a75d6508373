"""What a section carries, and how its tolerances and its material scatter that capacity.

The source is that of `safety_factors` (formulas 15 to 17). Sizes are in mm and stresses in MPa. A capacity
is a force in N under tension, and a moment in N·m under bending and torsion. Sections stay elastic.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats

Loading = Literal["tension", "bending", "torsion"]
_Modulus = Callable[..., Floats]

_STEP = 1e-6  # of a size, for the central difference


class Size(NamedTuple):
    """nominal ± tolerance. Any size in between is as likely, so the deviation is tolerance / √3."""

    nominal: ArrayLike
    tolerance: ArrayLike = 0.0


class Capacity(NamedTuple):
    mean: Floats
    sd: Floats
    cov: Floats
    worst: Floats  # with each size at its worse limit, and the mean strength
    parts: dict[str, Floats]  # the deviation that each input gives alone
    shares: dict[str, Floats]  # of the variance; they sum to 1, or are all zero


def rod_capacity(
    diameter: Size, strength_mpa: ArrayLike, strength_cov: ArrayLike, loading: Loading = "tension"
) -> Capacity:
    """A round bar: the strength times π·D²/4 in tension, π·D³/32 in bending, and π·D³/16 in torsion.

    The deviations add in squares, each through the capacity's slope, which holds for small tolerances.
    ValueError unless each size stays above zero.

    Args:
        diameter: D, in mm.
        strength_mpa: The material's mean strength, in MPa. For torsion, give the shear strength.
        strength_cov: Its coefficient of variation, as a fraction.
        loading: Tension, bending or torsion.

    >>> rod = rod_capacity(Size(10, 0.1), 300, 0.05)
    >>> print(rod.mean.round(), rod.cov.round(4))
    23562.0 0.0513
    """
    return _capacity(lambda d: _round(loading, d, 0 * d), {"diameter": diameter}, strength_mpa, strength_cov)


def tube_capacity(
    outer: Size, inner: Size, strength_mpa: ArrayLike, strength_cov: ArrayLike, loading: Loading = "bending"
) -> Capacity:
    """A tube of diameters D and d: as `rod_capacity`, with D² − d² for D², and (D⁴ − d⁴) / D for D³.

    ValueError if the tolerances can leave no wall.

    Args:
        outer: D, in mm.
        inner: d, in mm.
        strength_mpa: The material's mean strength, in MPa. For torsion, give the shear strength.
        strength_cov: Its coefficient of variation, as a fraction.
        loading: Tension, bending or torsion.

    >>> tube = tube_capacity(Size(65.5, 0.3), Size(64.1, 0.4), 140, 0.1)
    >>> print(tube.mean.round(2), tube.cov.round(3), tube.worst.round(2))
    319.78 0.226 160.98
    """
    if np.any(np.subtract(*outer) <= np.add(*inner)):
        raise ValueError("the least outer diameter must be greater than the greatest inner diameter")
    sizes = {"outer_diameter": outer, "inner_diameter": inner}
    return _capacity(lambda big, small: _round(loading, big, small), sizes, strength_mpa, strength_cov)


def rectangle_capacity(
    width: Size, height: Size, strength_mpa: ArrayLike, strength_cov: ArrayLike, loading: Loading = "bending"
) -> Capacity:
    """A bar b by h: as `rod_capacity`, with b·h in tension, and b·h²/6 in bending in the plane of h.

    In torsion it is α·a·c², with a the longer side, c the shorter, and α from Saint-Venant's solution.

    Args:
        width: b, in mm.
        height: h, in mm.
        strength_mpa: The material's mean strength, in MPa. For torsion, give the shear strength.
        strength_cov: Its coefficient of variation, as a fraction.
        loading: Tension, bending or torsion.

    >>> print(rectangle_capacity(Size(20), Size(30), 200, 0.05).mean.round(6))
    600.0
    """
    moduli: dict[str, _Modulus] = {
        "tension": lambda b, h: b * h,
        "bending": lambda b, h: b * h**2 / 6 / 1000,
        "torsion": lambda b, h: _rectangle_torsion_mm3(np.maximum(b, h), np.minimum(b, h)) / 1000,
    }
    return _capacity(moduli[loading], {"width": width, "height": height}, strength_mpa, strength_cov)


def _round(loading: Loading, outer: Floats, inner: Floats) -> Floats:
    if loading == "tension":
        return np.pi * (outer**2 - inner**2) / 4
    divisor = {"bending": 32, "torsion": 16}[loading]
    modulus_mm3 = np.pi * (outer**4 - inner**4) / (divisor * outer)
    return modulus_mm3 / 1000


def _rectangle_torsion_mm3(long: Floats, short: Floats) -> Floats:
    odd = np.arange(1, 200, 2)
    decay = np.exp(-np.pi / 2 * np.multiply.outer(long / short, odd))
    tanh, sech = (1 - decay**2) / (1 + decay**2), 2 * decay / (1 + decay**2)
    stiffness = (1 - 192 / np.pi**5 * short / long * np.sum(tanh / odd**5, axis=-1)) / 3
    peak_stress = 1 - 8 / np.pi**2 * np.sum(sech / odd**2, axis=-1)
    return stiffness / peak_stress * long * short**2


def _capacity(modulus: _Modulus, sizes: dict[str, Size], strength: ArrayLike, cov: ArrayLike) -> Capacity:
    nominal = [np.asarray(size.nominal, dtype=np.float64) for size in sizes.values()]
    strength = np.asarray(strength, dtype=np.float64)
    parts, worst = {}, []
    for i, (name, size) in enumerate(sizes.items()):
        tolerance = np.asarray(size.tolerance, dtype=np.float64)
        if not np.all((tolerance >= 0) & (tolerance < nominal[i])):
            raise ValueError(
                f"the {name.replace('_', ' ')} must be greater than its tolerance, and than zero"
            )
        more, less = (
            modulus(*nominal[:i], nominal[i] * k, *nominal[i + 1 :]) for k in (1 + _STEP, 1 - _STEP)
        )
        slope = (more - less) / (2 * _STEP * nominal[i])
        parts[name] = strength * np.abs(slope) * tolerance / np.sqrt(3)
        worst.append(nominal[i] - np.sign(slope) * tolerance)
    mean = strength * modulus(*nominal)
    parts["strength"] = mean * np.asarray(cov, dtype=np.float64)
    variance = np.asarray(sum(part**2 for part in parts.values()))
    shares = {name: part**2 / np.where(variance > 0, variance, 1) for name, part in parts.items()}
    sd = np.sqrt(variance)
    return Capacity(mean, sd, sd / mean, strength * modulus(*worst), parts, shares)
