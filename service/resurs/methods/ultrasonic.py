"""Corrections to an ultrasonic reading, which is a time of flight multiplied by an assumed speed of sound."""

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats

CALIBRATION_C = 20.0
COLDEST_C = -50.0
VELOCITY_M_PER_S = {"steel": 5920.0, "austenitic": 5740.0}  # by family; austenitic grades go down to 5,660
_DEGREES_PER_PERCENT = 55.0


def temperature_factor(temperature_c: ArrayLike, calibration_c: ArrayLike = CALIBRATION_C) -> Floats:
    """What turns a reading of hot or cold steel into its thickness. Hot steel reads thick.

        factor = 1 − 0.01·(T − T_cal) / 55

    temperature_c: T, the temperature of the wall, in °C. The factor is 1 for NaN, and below −50 °C.
    calibration_c: T_cal, that of the block on which the gauge was set, in °C.

    It is a rule of thumb for carbon steel, attributed at second hand to ASTM E797. Its use below T_cal is our
    extension. Do not apply it to a gauge that compensates itself.

    >>> print((12.34 * temperature_factor(320)).round(2))
    11.67
    """
    factor = 1 - 0.01 * np.subtract(temperature_c, calibration_c) / _DEGREES_PER_PERCENT
    return np.where(np.greater_equal(temperature_c, COLDEST_C), factor, 1.0)


def velocity_factor(metal_m_per_s: ArrayLike, gauge_m_per_s: ArrayLike) -> Floats:
    """What turns a reading into a thickness, where the gauge was set for another metal.

        factor = v_metal / v_gauge

    metal_m_per_s: v_metal, the speed of a longitudinal wave in the wall, in m/s.
    gauge_m_per_s: v_gauge, the speed that the gauge was set to, in m/s. The factor is 1 if either is NaN.

    Stainless steel reads 3% thick on a gauge that was set for carbon steel:

    >>> print((10 * velocity_factor(5740, 5920)).round(2))
    9.7
    """
    return np.nan_to_num(np.divide(metal_m_per_s, gauge_m_per_s), nan=1.0)
