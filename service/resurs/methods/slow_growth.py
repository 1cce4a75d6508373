"""How fast a crack may be growing while its readings do not yet show it.

    posterior(r) ∝ prior(r) · exp(−(r − slope)² / (2·se²))

r is the rate at the tip, in mm for a unit of exposure; slope and se are those of the line through the
readings. The prior is a *stand-in*, such as the Paris law with a material's constants: lognormal with a
deviation of 0.5 about it, and one time in ten wrong by a factor of up to a thousand. Readings that saw few
cycles have a wide se, and leave the stand-in as it is. Once it lies beyond three standard errors it is ruled
out, and the prior is flat in ln r around se, as it is with no stand-in.

>>> idle, worked = bound_rate(slope=[0, 0], standard_error=[np.nan, 0.01], stand_in=[0.5, 0.5]).quantiles
>>> print(idle.round(2), worked.round(3))
[1.08 0.5  0.23] [0.01  0.002 0.001]
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats
from resurs.methods.curves import interpolate, running_sum
from resurs.methods.growth import QUANTILES
from resurs.methods.rates import RESOLVED_ERRORS

_EDGES = np.linspace(-1, 1, 113)
_CENTRES = (_EDGES[1:] + _EDGES[:-1]) / 2
_STAND_IN_REACH, _OWN_REACH = 7.0, 3.0  # e-folds to each side
_CORE = np.exp(-0.5 * (_CENTRES * _STAND_IN_REACH / 0.5) ** 2)
_STAND_IN_PRIOR = 0.9 * _CORE / _CORE.sum() + 0.1 / len(_CENTRES)


@dataclass(frozen=True)
class RateBounds:
    quantiles: Floats  # by crack: the rates of the 10%, 50% and 90% lives; NaN with nothing to go on
    stands_in: Bools
    ruled_out: Bools


def bound_rate(
    slope: ArrayLike, standard_error: ArrayLike, stand_in: ArrayLike, slope_counts: ArrayLike = True
) -> RateBounds:
    """The rates that the readings leave possible, in mm for a unit of exposure. NaN marks what is not known.

    Args:
        slope: Of the line through each crack's readings.
        standard_error: Of that slope.
        stand_in: The rate that is expected before the readings.
        slope_counts: A slope that does not count may rule a rate out, but never in.
    """
    slope = np.maximum(np.nan_to_num(np.asarray(slope, dtype=np.float64)), 0)
    error, stand_in = np.asarray(standard_error, dtype=np.float64), np.asarray(stand_in, dtype=np.float64)
    ruled_out = stand_in > slope + RESOLVED_ERRORS * error
    stands_in = (stand_in > 0) & ~ruled_out
    centre = np.where(stands_in, stand_in, error)[:, None]
    reach = np.where(stands_in, _STAND_IN_REACH, _OWN_REACH)[:, None]
    tried = centre * np.exp(reach * _CENTRES)
    excess = np.nan_to_num((tried - slope[:, None]) / error[:, None])
    excess = np.where(np.asarray(slope_counts)[..., None], excess, np.maximum(excess, 0))
    prior = np.where(stands_in[:, None], _STAND_IN_PRIOR, 1)
    below = running_sum(prior * np.exp(-0.5 * excess**2))
    wanted = below[:, -1:] * (1 - np.array(QUANTILES))
    found = interpolate(wanted, below, np.broadcast_to(_EDGES, below.shape))
    return RateBounds(centre * np.exp(reach * found), stands_in, ruled_out)
