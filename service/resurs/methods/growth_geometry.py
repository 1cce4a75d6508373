"""How a crack's stress intensity K rises with its size, and the size at which its life ends.

The growth forecast needs nothing else of a crack's shape. So it serves the length of a crack through the
wall, with `Geometry`, and the depth of a surface crack, with `TabulatedGeometry`. Both are called a length.

>>> plate = Geometry.flat([20.0])
>>> k = plate.intensity(np.array([[1.0, 4.0]]))
>>> print(k[0, 1] / k[0, 0])
2.0
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats, Ints
from resurs.methods.curves import interpolate
from resurs.methods.fracture import stress_intensity

POINTS = 25  # of a curve

_OPEN_END = 4.0  # with no l_C, a curve runs to this many times the present length


@dataclass(frozen=True)
class DrivingForce(ABC):
    """What shapes the growth of each of many cracks.

    Attributes:
        critical_mm: l_C, the length at which the life ends. It may be NaN.
    """

    critical_mm: Floats

    @abstractmethod
    def intensity(self, length_mm: Floats) -> Floats:
        """K in MPa·√m at a stress of 1 MPa, for a row of lengths of each crack."""

    def select(self, chosen: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def lengths_from(self, start_mm: Floats) -> Floats:
        """The lengths at which each crack's curve is tabulated, from its present one to l_C."""
        reach = np.maximum(np.nan_to_num(self.critical_mm / start_mm, nan=_OPEN_END), 1)
        return start_mm[:, None] * reach[:, None] ** np.linspace(0, 1, POINTS)


@dataclass(frozen=True)
class Geometry(DrivingForce):
    """Axial cracks through the wall, with the K of `fracture`.

    Attributes:
        radius_mm: The mean radius. An infinite one is a flat part.
        wall_mm: The wall.
    """

    radius_mm: Floats
    wall_mm: Floats

    @classmethod
    def flat(cls, critical_mm: ArrayLike) -> Self:
        critical_mm = np.asarray(critical_mm, dtype=np.float64)
        return cls(critical_mm, np.full_like(critical_mm, np.inf), np.ones_like(critical_mm))

    def intensity(self, length_mm: Floats) -> Floats:
        return stress_intensity(length_mm, 1.0, self.radius_mm[:, None], self.wall_mm[:, None])


@dataclass(frozen=True)
class TabulatedGeometry(DrivingForce):
    """Cracks of any shape, with K = factor·√l. Beyond the ends of the table the factor is held.

    Attributes:
        table_mm: A rising row of lengths for each crack.
        factor: K/√l at those lengths, with l in mm.
    """

    table_mm: Floats
    factor: Floats

    def intensity(self, length_mm: Floats) -> Floats:
        return interpolate(length_mm, self.table_mm, self.factor) * np.sqrt(length_mm)
