"""The chance that a life ends by a given time, from three of its quantiles."""

import math

_Z_90 = 1.2815515655446004  # the 90% quantile of the standard normal law
_OPEN_RATIO = 3.0  # stands in for the ratio of two quantiles, where the longer is beyond what was forecast


def chance_within(time: float, low: float, median: float, high: float) -> float:
    """The chance that the life is no longer than `time`.

    Each half of the distribution is taken as lognormal, through the median and the quantile on its side:

        chance = Φ(1.2816 · ln(time / median) / ln(median / low))     up to the median
        chance = Φ(1.2816 · ln(time / median) / ln(high / median))    beyond it

    So it is exact at the three quantiles, an interpolation between them, and a guess far outside them.

    Parameters
    ----------
    time : the time asked about, above zero, in any unit
    low, median, high : the 10%, 50% and 90% quantiles of the life, above zero, in that unit; may be inf

    >>> print(round(chance_within(2, 2, 4, 10), 3), round(chance_within(1, 2, 4, 10), 4))
    0.1 0.0052
    """
    if math.isinf(low):
        return 0.0
    median = _OPEN_RATIO * low if math.isinf(median) else median
    high = _OPEN_RATIO * median if math.isinf(high) else high
    spread = math.log(median / low if time < median else high / median)
    if spread <= 0:
        return float(time >= median)
    return math.erfc(-_Z_90 * math.log(time / median) / spread / math.sqrt(2)) / 2
