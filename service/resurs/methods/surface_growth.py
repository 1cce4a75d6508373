"""How a surface crack grows in depth and length, and whether it leaks before it breaks.

    da/dN = C·ΔK_deepestⁿ        dc/dN = C·ΔK_surfaceⁿ

ΔK comes from the range of the pressure alone. The life ends at a usage of 1, or at 80% of the wall, which
counts as break-through. No credit is given for a threshold of ΔK. Nothing here covers hydrogen or corrosive
media, and none of it has been tested against measured growth in steel pipe.

Arguments broadcast. A path has its steps along a new first axis.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import first_root
from resurs.methods.failure_assessment import Steel, critical_through_length, fad_point
from resurs.methods.surface_cracks import DEEPEST_SHARE, CrackedPipe, surface_intensity

# The upper bound for steels in air of BS 7910 (second-hand), up to 100 °C and a yield strength of 600 MPa.
STEEL_PARIS_C_MM, STEEL_PARIS_N = 1.65e-8, 3.0

_STEPS = 20


@dataclass(frozen=True)
class SurfacePath:
    """A crack's size at even steps of ln a, and the cycles until it has that size."""

    depth_mm: Floats
    length_mm: Floats
    cycles: Floats

    def length_at(self, depth_mm: ArrayLike) -> Floats:
        """The length at a depth. Between steps it is a power of the depth, and past the ends it is held."""
        whole = np.log(self.depth_mm[-1] / self.depth_mm[0])
        place = _STEPS * np.log(depth_mm / self.depth_mm[0]) / np.where(whole == 0, 1, whole)
        logs = np.log(self.length_mm)
        found = logs[0]
        for step, rise in enumerate(np.diff(logs, axis=0)):
            found = found + rise * np.clip(place - step, 0, 1)
        return np.exp(found)

    def select(self, chosen: Ints) -> Self:
        return type(self)(self.depth_mm[:, chosen], self.length_mm[:, chosen], self.cycles[:, chosen])


@dataclass(frozen=True)
class SurfaceLife:
    """The path to the end of a crack's life, and how it ends."""

    path: SurfacePath
    breaks_through: Bools  # it reaches 80% of the wall before its usage reaches 1


@dataclass(frozen=True)
class Leak:
    """An axial crack that has just gone through the wall. The lengths are NaN for a girth crack."""

    length_mm: Floats
    critical_mm: Floats

    @property
    def before_break(self) -> Bools:
        return self.length_mm < self.critical_mm


def grow_surface_crack(
    depth_mm: ArrayLike,
    length_mm: ArrayLike,
    to_depth_mm: ArrayLike,
    pressure_range_mpa: ArrayLike,
    pipe: CrackedPipe,
    paris_c_mm: ArrayLike = STEEL_PARIS_C_MM,
    paris_n: ArrayLike = STEEL_PARIS_N,
) -> SurfacePath:
    """The path to a given depth, with no check for failure: ln 2c and N against ln a, by Runge-Kutta steps.

    Args:
        depth_mm: a at the start, above zero.
        length_mm: 2c at the start. It is never taken as less than the depth.
        to_depth_mm: a at the end, up to 80% of the wall. A lesser depth traces the crack's past.
        pressure_range_mpa: Δp of a cycle. With none, the cycles are infinite.
        pipe: The pipe, and how the crack lies in it.
        paris_c_mm: C, the growth in a cycle at ΔK = 1 MPa·√m.
        paris_n: n.

    >>> path = grow_surface_crack(2, 8, to_depth_mm=8, pressure_range_mpa=20, pipe=CrackedPipe(130, 10))
    >>> print(path.length_mm[-1].round(1), path.cycles[-1].round(-2))
    22.1 156300.0
    """
    cycled = pipe.under_pressure_alone()
    exponent = np.asarray(paris_n, dtype=np.float64)

    def slopes(log_depth: Floats, state: Floats) -> Floats:
        """Of ln 2c, and of the cycles at Δp = 1 MPa and C = 1 mm."""
        depth = np.exp(log_depth)
        length = np.maximum(np.exp(state[0]), depth)
        intensity = surface_intensity(depth, length, 1.0, cycled)
        widening = 2 * depth / length * (intensity.surface / intensity.deepest) ** exponent
        return np.array([widening, depth / intensity.deepest**exponent])

    first, last, log_length = np.log(depth_mm), np.log(to_depth_mm), np.log(np.maximum(length_mm, depth_mm))
    shape = np.broadcast(last, slopes(first, np.array([log_length]))[0]).shape
    step = np.broadcast_to((last - first) / _STEPS, shape)
    log_depths = first + np.multiply.outer(np.arange(_STEPS + 1), step)
    states = [np.array([np.broadcast_to(log_length, shape), np.zeros(shape)])]
    for at in log_depths[:-1]:
        k1 = slopes(at, states[-1])
        k2 = slopes(at + step / 2, states[-1] + step / 2 * k1)
        k3 = slopes(at + step / 2, states[-1] + step / 2 * k2)
        k4 = slopes(at + step, states[-1] + step * k3)
        states.append(states[-1] + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4))

    log_lengths, unit_cycles = np.stack(states, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        cycles = unit_cycles / np.multiply(paris_c_mm, np.power(pressure_range_mpa, exponent))
    lengths = np.exp(np.maximum(log_lengths, log_depths))
    return SurfacePath(np.exp(log_depths), lengths, np.where(unit_cycles == 0, 0.0, cycles))


def critical_depth(path: SurfacePath, pressure_mpa: ArrayLike, pipe: CrackedPipe, steel: Steel) -> Floats:
    """The first depth on a path, in mm, at which the usage is 1 or the crack is through 80% of the wall.

    It is the path's first depth if the crack has failed already, and its last if the crack never does.

    Args:
        path: From `grow_surface_crack`.
        pressure_mpa: The greatest pressure of a cycle.
        pipe: The pipe, which may have a thinner wall than the path was found for.
        steel: The metal at the crack.

    >>> pipe = CrackedPipe(130, 10)
    >>> path = grow_surface_crack(2, 8, 8, 20, pipe)
    >>> print(critical_depth(path, 20, pipe, Steel(245, 412, 80, residual_mpa=245)).round(2))
    7.87
    """
    last_mm = np.minimum(path.depth_mm[-1], np.multiply(DEEPEST_SHARE, pipe.wall_mm))
    first_mm = np.minimum(path.depth_mm[0], last_mm)

    def excess(growth_mm: Floats) -> Floats:
        depth_mm = first_mm + growth_mm
        return fad_point(depth_mm, path.length_at(depth_mm), pressure_mpa, pipe, steel).usage - 1

    return first_mm + first_root(excess, last_mm - first_mm)


def surface_life(
    depth_mm: ArrayLike,
    length_mm: ArrayLike,
    pressure_mpa: ArrayLike,
    pressure_range_mpa: ArrayLike,
    pipe: CrackedPipe,
    steel: Steel,
    paris_c_mm: ArrayLike = STEEL_PARIS_C_MM,
    paris_n: ArrayLike = STEEL_PARIS_N,
) -> SurfaceLife:
    """A crack's path until its usage is 1 or it breaks through.

    Args:
        depth_mm: a now, above zero and up to 80% of the wall.
        length_mm: 2c now.
        pressure_mpa: The greatest pressure of a cycle.
        pressure_range_mpa: Δp of a cycle.
        pipe: The pipe, and how the crack lies in it.
        steel: The metal at the crack.
        paris_c_mm: C, the growth in a cycle at ΔK = 1 MPa·√m.
        paris_n: n.

    >>> life = surface_life(2, 8, 20, 20, CrackedPipe(130, 10), Steel(245, 412, 100))
    >>> print(life.path.cycles[-1].round(-2), life.path.depth_mm[-1].round(1), life.breaks_through)
    156300.0 8.0 True
    """
    through_mm = np.multiply(DEEPEST_SHARE, pipe.wall_mm)
    law = pressure_range_mpa, pipe, paris_c_mm, paris_n
    whole = grow_surface_crack(depth_mm, length_mm, through_mm, *law)
    end_mm = critical_depth(whole, pressure_mpa, pipe, steel)
    return SurfaceLife(grow_surface_crack(depth_mm, length_mm, end_mm, *law), np.isclose(end_mm, through_mm))


def leak_before_break(
    depth_mm: ArrayLike, length_mm: ArrayLike, pressure_mpa: ArrayLike, pipe: CrackedPipe, steel: Steel
) -> Leak:
    """Whether an axial crack, once through the wall, is shorter than the critical length.

    It opens to the length 2c + max(t, 2·(t − a)). That rule is recalled, and unconfirmed. The verdict is no
    reason for a longer life, since a leak of propellant is a failure.

    Args:
        depth_mm: a at the end of the crack's life.
        length_mm: 2c at the end of the crack's life.
        pressure_mpa: The greatest pressure of a cycle.
        pipe: The pipe, and how the crack lies in it.
        steel: The metal at the crack.

    >>> leak = leak_before_break(8, 22.1, 20, CrackedPipe(130, 10), Steel(245, 412, 100))
    >>> print(leak.length_mm.round(1), leak.critical_mm.round(1), leak.before_break)
    32.1 56.7 True
    """
    ligament_mm = np.subtract(pipe.wall_mm, depth_mm)
    opened_mm = np.add(length_mm, np.maximum(pipe.wall_mm, 2 * ligament_mm))
    critical_mm = critical_through_length(pressure_mpa, pipe, steel)
    return Leak(np.where(pipe.girth, np.nan, opened_mm), np.where(pipe.girth, np.nan, critical_mm))


def threshold_intensity(pressure_ratio: ArrayLike, weld: ArrayLike = False) -> Floats:
    """The ΔK, in MPa·√m, below which a crack in steel does not grow: 5.38 − 6.77·R, from 2.0 to 5.38.

    It is for information. Equivalent cycles hide the large ones, which may pass it.

    Args:
        pressure_ratio: R, the least pressure of a cycle over the greatest.
        weld: At a weld it is 2.0, whatever the ratio.

    Source: BS 7910, second-hand.

    >>> print(threshold_intensity([0, 0.25, 0.9]).round(2))
    [5.38 3.69 2.  ]
    """
    return np.where(weld, 2.0, np.clip(5.38 - np.multiply(6.77, pressure_ratio), 2.0, 5.38))
