"""Life from a censored sample, with no assumption about its distribution.

Source: Gula, Absalyamov and Motorin, Vooruzhenie i ekonomika, 2024, no. 2(68), pp. 51-57. Its formulas 2 to 4
are the Kaplan-Meier estimate. Times are in any one unit. Each bound is one-sided at `confidence`, which lies
between 0.5 and 1; (1 + q) / 2 gives the two ends of an interval at q. NaN means that the sample cannot tell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from resurs.methods.arrays import Floats
from resurs.methods.lifetimes import Lifetimes

# Stands for the logarithm of zero, so that the curve can be followed again from a later age.
_LOG_OF_NOTHING = -100.0


class Estimate(NamedTuple):
    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Curve:
    """The steps of a survival curve. Row 0 is the start, (0, 1), and each later row is a failure time."""

    sample: Lifetimes
    time: Floats
    probability: Floats
    log_probability: Floats  # finite even where `probability` is zero
    greenwood: Floats  # the variance of `probability`, over its square

    def bound(self, deviations: float) -> Floats:
        """Each step moved by this many of Greenwood's deviations, within [0, 1]. Formula 8."""
        if deviations > 0 and not self.greenwood[-1]:
            return np.ones_like(self.probability)  # units that all failed at once show no scatter to go by
        return np.clip(self.probability * (1 + deviations * np.sqrt(self.greenwood)), 0, 1)

    def outline(self, points: int) -> Floats:
        """At most this many ages that show the curve's shape: failure times, and an even grid."""
        corners = np.linspace(0, len(self.time) - 1, points // 2).round().astype(np.int64)
        return np.union1d(self.time[corners], np.linspace(0, self.sample.longest, points // 2))


def survival_curve(sample: Lifetimes) -> Curve:
    """P = Π (1 − d / r) over the failure times, with d failures among r units at risk. Formulas 2 to 4.

    At a tie, failures come before withdrawals.

    Args:
        sample: From `lifetimes`.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> survival_curve(lifetimes([1, 2, 3, 4, 5], failed=[1, 0, 1, 0, 1])).probability.round(3)
    array([1.   , 0.8  , 0.533, 0.   ])
    """
    steps = np.flatnonzero(sample.failures)
    failures, at_risk = sample.failures[steps], sample.at_risk[steps]
    left = at_risk - failures
    share = left / at_risk
    log_share = np.log(share, out=np.full_like(share, _LOG_OF_NOTHING), where=left > 0)
    variance = np.divide(failures, at_risk * left, out=np.zeros_like(share), where=left > 0)
    return Curve(
        sample,
        time=np.append(0.0, sample.time[steps]),
        probability=np.append(1.0, np.cumprod(share)),
        log_probability=np.append(0.0, np.cumsum(log_share)),
        greenwood=np.append(0.0, np.cumsum(variance)),
    )


def survival_probability(curve: Curve, time: ArrayLike, confidence: float = 0.9) -> Estimate:
    """P(t) and its bounds, on straight lines between the steps. Formulas 5 and 8.

    Greenwood's deviation is blind to a stretch without failures. So before the first failure and after the
    last, the lower bound is at most P·(1 − q)^(1/r), with r the fewest units at risk in that stretch so far.
    The upper bound is never under the share that was seen to reach t, as a straight line would put it.
    Past the longest time seen all three are NaN, unless every unit had failed by then.

    Args:
        curve: From `survival_curve`.
        time: t, one or more ages, in the sample's unit.
        confidence: q, of each bound.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> curve = survival_curve(lifetimes([1000], failed=[0], count=[22]))
    >>> print(survival_probability(curve, 1000).low.round(4))
    0.9006
    """
    t, sample = np.asarray(time, dtype=np.float64), curve.sample
    u = ndtri(confidence)
    value, low, high = (np.interp(t, curve.time, curve.bound(k)) for k in (0.0, -u, u))

    step = np.searchsorted(curve.time, t, side="right") - 1
    high = np.maximum(high, curve.probability[step])

    def without_failures_since(age: float) -> Floats:
        return (1 - confidence) ** (1 / np.maximum(sample.fewest_at_risk(age, t), 1e-9))

    if len(curve.time) > 1:
        early = (t > sample.first_entry) & (t < curve.time[1])
        low = np.where(early, np.minimum(low, without_failures_since(sample.first_entry)), low)
    last = max(curve.time[-1], sample.first_entry)
    low = np.where(t > last, np.minimum(low, curve.probability[-1] * without_failures_since(last)), low)
    known = (t >= 0) & ((t <= sample.longest) | (value == 0))
    return Estimate(*(np.where(known, figure, np.nan) for figure in (value, low, high)))


def mean_life(curve: Curve, confidence: float = 0.9) -> Estimate:
    """Σ t·ΔF, with the share that survives put at the longest time seen. Formulas 6, 9 and 10.

    The bounds are ± U·√(Σ ΔF·(t − mean)² / failures). If a share survives, the true mean is at least this
    one, and has no upper bound. Where the failures show no scatter the lower bound is `observed_mean_low`.

    Args:
        curve: From `survival_curve`. The lives are in its unit.
        confidence: Of each bound; U is its normal quantile.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> print(*np.round(mean_life(survival_curve(lifetimes([2, 4, 4, 6], failed=True))), 2))
    4.0 3.09 4.91
    """
    sample, times, drops = curve.sample, curve.time[1:], -np.diff(curve.probability)
    surviving = curve.probability[-1]
    mean = np.sum(times * drops) + surviving * sample.longest
    scatter = np.sqrt(np.sum(drops * (times - mean) ** 2))
    if scatter <= 1e-12 * mean:
        low = np.minimum(observed_mean_low(sample, 0.0, confidence), mean)
        return Estimate(mean, low, np.asarray(np.nan))
    margin = ndtri(confidence) * scatter / np.sqrt(sample.failed)
    return Estimate(mean, np.maximum(mean - margin, 0), np.where(surviving > 0, np.nan, mean + margin))


def observed_mean_low(sample: Lifetimes, age: ArrayLike, confidence: float = 0.9) -> Floats:
    """A lower bound of the mean life left at an age, for any distribution, and at least zero. Formula 14.

    It is z̄ − (t / 2)·√(q / (r·(1 − q))), where r units were observed at that age, for a further z̄ on
    average, and t is the longest further time. It is NaN where r is zero.

    Args:
        sample: From `lifetimes`.
        age: One or more ages, in the sample's unit.
        confidence: q.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> print(observed_mean_low(lifetimes([1000], failed=[0], count=[36]), 0).round(6))
    750.0
    """
    age = np.asarray(age, dtype=np.float64)
    units, exits = sample.observed(age)
    units = np.where(units > 0, units, np.nan)
    mean_further = exits / units - age
    longest_further = sample.longest - age
    margin = longest_further / 2 * np.sqrt(confidence / (units * (1 - confidence)))
    return np.maximum(mean_further - margin, 0)


def units_needed(gamma: ArrayLike, confidence: float = 0.9) -> Floats:
    """How many units without a failure show that the share γ survives: the least r with γ^r ≤ 1 − q.

    Args:
        gamma: γ, between 0 and 1.
        confidence: q.

    >>> units_needed([0.9, 0.95, 0.99])
    array([ 22.,  45., 230.])
    """
    return np.ceil(np.log1p(-confidence) / np.log(gamma) - 1e-9)
