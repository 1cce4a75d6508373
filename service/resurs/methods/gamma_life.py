"""The life that a share γ of units reaches, and the life that is left at an age, from a survival curve.

The source and the conventions are those of `survival`. γ lies between 0 and 1. A life that the curve does not
reach is NaN, and may still have a lower bound. Each age costs a binary search of the curve.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from resurs.methods.arrays import Floats, Ints
from resurs.methods.segments import ratio
from resurs.methods.survival import Curve, Estimate, observed_mean_low, units_needed

_ROUNDING = 1e-12  # one failure among ten reaches 0.9
_MOST_PER_WITNESS = 3.0


class ResidualLife(NamedTuple):
    units_observed: Floats  # at that age; where there are none, every life is NaN
    mean: Floats
    mean_low: Floats
    gamma: Floats
    gamma_low: Floats


def gamma_life(curve: Curve, gamma: float = 0.9, confidence: float = 0.9) -> Estimate:
    """The ages at which `survival_probability` and its bounds first fall to γ. Formulas 7, 11 and 12.

    There is no lower bound unless `units_needed` were observed from the start. The upper bound is never under
    the age that the share γ was seen to reach.

    Args:
        curve: From `survival_curve`. The lives are in its unit.
        gamma: γ, the share that must survive.
        confidence: Of each bound.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> from resurs.methods.survival import survival_curve
    >>> print(*gamma_life(survival_curve(lifetimes([1000], failed=[0], count=[22]))))
    nan 1000.0 nan
    """
    start, row = np.zeros(1), np.zeros(1, dtype=np.int64)
    value = _crossing(curve, start, row, gamma, 0.0)
    low = _supported_until(curve, start + curve.sample.first_entry, row, gamma, confidence)
    upper = curve.bound(ndtri(confidence))
    high = np.nan
    if step := int(np.argmax(upper <= gamma + _ROUNDING)):
        high = np.interp(gamma, upper[[step, step - 1]], curve.time[[step, step - 1]])
    high = np.maximum(high, age_reached(curve, gamma))
    return Estimate(value[0], np.minimum(low[0], np.nan_to_num(value[0], nan=np.inf)), np.asarray(high))


def age_reached(curve: Curve, gamma: float = 0.9) -> float:
    """The greatest age that the share γ was seen to reach: where the steps fall under γ, or the sample ends.

    Args:
        curve: From `survival_curve`.
        gamma: γ.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> from resurs.methods.survival import survival_curve
    >>> age_reached(survival_curve(lifetimes([20, 20.1], failed=[1, 0], count=10)))
    20.0
    """
    under = curve.time[curve.probability < gamma - _ROUNDING]
    return float(under[0]) if len(under) else curve.sample.longest


def residual_life(curve: Curve, age: ArrayLike, gamma: float = 0.9, confidence: float = 0.9) -> ResidualLife:
    """The lives left to a unit that is sound at the age τ ≥ 0, from P_τ(z) = P(τ + z) / P(τ).

    The mean is the area under the steps of P_τ, over 1 − (1 − P(τ))^N (formula 13); its bound is
    `observed_mean_low`. The γ-life is where P_τ falls to γ (15), and its bound is that over 1 + U·φ, with
    φ = √((1 − γ) / (γ·r)) / ln(1/γ) and r units observed at τ (16). Units that leave early add no
    precision, so r is at most three times the mean number at risk over that life. Where P_τ stays above γ,
    the bound is found as for `gamma_life`. It never reaches across ages at which no unit was observed.

    Args:
        curve: From `survival_curve`. The lives are in its unit.
        age: τ, one or more ages.
        gamma: γ, the share that must survive.
        confidence: Of each bound; U is its normal quantile.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> from resurs.methods.survival import survival_curve
    >>> curve = survival_curve(lifetimes(np.arange(1, 101), failed=True))
    >>> life = residual_life(curve, [50, 100])
    >>> life.mean, life.gamma, life.gamma_low.round(2)
    (array([25.5,  nan]), array([ 5., nan]), array([3.18,  nan]))
    """
    age, sample = np.asarray(age, dtype=np.float64), curve.sample
    observed, _ = sample.observed(age)
    units = np.where(observed > 0, observed, np.nan)
    row = np.maximum(np.searchsorted(curve.time, age, side="right") - 1, 0)
    end = _crossing(curve, age, row, gamma, 0.0)
    life = np.where(observed > 0, end - age, np.nan)
    mean_at_risk = ratio(sample.exposure(end) - sample.exposure(age), life, np.inf)
    witnesses = np.minimum(units, _MOST_PER_WITNESS * np.maximum(mean_at_risk, 1))
    phi = np.sqrt((1 - gamma) / (gamma * witnesses)) / -np.log(gamma)
    by_formula = np.minimum(life / (1 + ndtri(confidence) * phi), sample.kept_until(age, 1) - age)
    by_curve = _supported_until(curve, age, row, gamma, confidence) - age
    low = np.where(np.isnan(life), by_curve, by_formula)
    # With late entry the curve can fall below the share of units that are seen alive.
    reached = np.maximum(curve.probability[row], units / sample.units)
    mean = _area_ahead(curve, age, row) / (1 - (1 - reached) ** sample.units)
    mean_low = np.minimum(observed_mean_low(sample, age, confidence), mean)
    return ResidualLife(observed, mean, mean_low, life, low)


def _level(curve: Curve, row: Ints, step: Ints, deviations: float) -> Floats:
    """The curve at `step` for units that are sound at `row`, less this many of its deviations."""
    share = np.exp(curve.log_probability[step] - curve.log_probability[row])
    return share * np.maximum(1 - deviations * np.sqrt(curve.greenwood[step] - curve.greenwood[row]), 0)


def _crossing(curve: Curve, age: Floats, row: Ints, gamma: float, deviations: float) -> Floats:
    """The age at which the line from (age, 1) through each later `_level` falls to γ."""
    above, below = row, np.full_like(row, len(curve.time) - 1)
    is_reached = (below > row) & (_level(curve, row, below, deviations) <= gamma + _ROUNDING)
    while np.any(below - above > 1):
        middle = (above + below + 1) // 2
        has_fallen = _level(curve, row, middle, deviations) <= gamma + _ROUNDING
        above, below = np.where(has_fallen, above, middle), np.where(has_fallen, middle, below)
    top, bottom = _level(curve, row, above, deviations), _level(curve, row, below, deviations)
    part = np.minimum((top - gamma) / np.where(is_reached, top - bottom, np.nan), 1)
    start = np.maximum(curve.time[above], age)
    return np.minimum(start + part * (curve.time[below] - start), curve.time[below])


def _supported_until(curve: Curve, age: Floats, row: Ints, gamma: float, confidence: float) -> Floats:
    """The age at which the lower bound of the curve from `age` on first falls below γ."""
    sample = curve.sample
    next_failure = np.append(curve.time, np.inf)[row + 1]
    enough_until = sample.kept_until(age, max(float(units_needed(gamma, confidence)), 1))
    crossing = _crossing(curve, age, row, gamma, ndtri(confidence))
    until = np.where(np.isnan(crossing), _supported_tail(curve, row, gamma, confidence), crossing)
    until = np.where(enough_until < next_failure, np.fmin(enough_until, crossing), until)
    return np.where(enough_until > age, np.minimum(until, sample.kept_until(age, 1)), np.nan)


def _supported_tail(curve: Curve, row: Ints, gamma: float, confidence: float) -> Floats:
    """How far past the last failure enough units stayed at risk to keep the bound above γ."""
    last, sample = np.full_like(row, len(curve.time) - 1), curve.sample
    still_needed = gamma / np.maximum(_level(curve, row, last, 0.0), gamma + _ROUNDING)
    first = int(sample.row(curve.time[-1]))
    fewest = np.minimum.accumulate(sample.at_risk_after[first:])
    kept = np.searchsorted(-fewest, -np.maximum(units_needed(still_needed, confidence), 1), side="right")
    return sample.time[first + kept]


def _area_ahead(curve: Curve, age: Floats, row: Ints) -> Floats:
    """The area under the steps of P_τ, up to the longest time seen."""
    ends = np.append(curve.time[1:], curve.sample.longest)
    with np.errstate(divide="ignore"):
        log_areas = curve.log_probability + np.log(ends - curve.time)
    log_ahead = np.append(np.logaddexp.accumulate(log_areas[::-1])[::-1], -np.inf)
    return ends[row] - age + np.exp(log_ahead[row + 1] - curve.log_probability[row])
