"""Readings that are far thicker or harder than the rest of their survey.

The probability of no failure falls as the scatter grows. So one thick fitting, or one 95 typed for 9.5, would
lower it. Such a reading counts only up to the value at which it helps most, and so it never lowers P.
"""

import numpy as np
from scipy.special import gammaln, stdtrit

from resurs.methods.arrays import Bools, Floats
from resurs.methods.segments import Segments, ratio

_CHANCE = 0.01  # that a survey of normal readings is found to have an outlier
_FIRST_CUT = 0.5  # deviations over the mean: up to half of a survey, if far enough out, lies above this
_SECOND_CUT = 3.0
_MOST_CREDIT = 3.0  # deviations of the margin


def outlying(values: Floats, surveys: Segments, least_sd: Floats) -> Bools:
    """Which readings lie further above the others of their survey than Student's t allows.

    `least_sd` is by survey: the scatter of the others is taken to be at least this.

    >>> wall_mm = np.array([9.9, 10.0, 14.0, 10.1, 9.8, 10.2, 13.5, 10.0])
    >>> wall_mm[outlying(wall_mm, Segments.of_lengths([8]), least_sd=np.array([0.05]))].tolist()
    [14.0, 13.5]
    """
    owner = surveys.owner

    def deviations(usual: Bools) -> Floats:
        others = surveys.where(usual)
        return (values - others.mean(values[usual])[owner]) / np.fmax(others.sd(values[usual]), least_sd)[
            owner
        ]

    # The outliers swell the deviation and would hide behind it, so it is taken again without them.
    high = deviations(np.ones(len(values), dtype=bool)) > _FIRST_CUT
    if high.any():
        high &= deviations(~high) > _SECOND_CUT
    if not high.any():
        return high
    some = np.flatnonzero(surveys.any(high))
    count, out = surveys.lengths[some], surveys.sum(high)[some]
    choices = np.exp(np.minimum(gammaln(count + 1) - gammaln(out + 1) - gammaln(count - out + 1), 30))
    limit = np.full(len(surveys), np.inf)
    limit[some] = -stdtrit(np.maximum(count - out - 1, 2), _CHANCE / choices) * np.sqrt(1 + 1 / (count - out))
    high &= deviations(~high) > limit[owner]
    if high.any():
        high[~high] = outlying(values[~high], surveys.where(~high), least_sd)
    return high


def as_usual(values: Floats, surveys: Segments, outliers: Bools) -> Floats:
    """The readings, with the mean of its survey's others in place of each outlier."""
    return np.where(outliers, surveys.where(~outliers).mean(values[~outliers])[surveys.owner], values)


def most_credit_mpa(reserve_mpa: Floats, sd_mpa: Floats) -> Floats:
    """How far on the safe side of its survey's mean one stress raises z = (M_R − M_S)/s the most.

        credit = s² / (M_R − M_S), and at most 3·s

    reserve_mpa: M_R − M_S, with the reading at the mean.
    sd_mpa: s = √(s_R² + s_S²), likewise.

    >>> print(most_credit_mpa(np.array([30.0]), np.array([12.0])))
    [4.8]
    """
    return np.minimum(ratio(sd_mpa**2, np.maximum(reserve_mpa, 0), np.inf), _MOST_CREDIT * sd_mpa)
