"""Life from a test that was stopped before every unit had failed.

Source: Rybakov, Kyunnap and Chirikov, "Assessment of durability and prediction of residual life of technical
equipment of field fuel depots PSG-600". Times are in any one unit. Every unit must have been observed from
new: with late entry both lives are NaN.
"""

import math

import numpy as np

from resurs.methods.lifetimes import Lifetimes


def limited_mean_life(sample: Lifetimes) -> float:
    """(Σ failure times + (N / n)^v · Σ survivors' times) / N, for n failures among N units. Formulas 1 to 5.

    v is the deviation (divisor N) of all N times over their mean. NaN without a failure. It tends to be low.

    Args:
        sample: From `lifetimes`. The life is in its unit.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> test = lifetimes([1210, 2850, 3390, 4120, 4700, 5000], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 10])
    >>> round(limited_mean_life(test))
    5440
    """
    if not sample.failed or sample.has_late_entry:
        return math.nan
    mean = np.average(sample.time, weights=sample.exits)
    departures = sample.time / (mean or 1) - 1
    variation = np.sqrt(np.average(departures**2, weights=sample.exits))
    survived = np.sum(sample.time * (sample.exits - sample.failures))
    with np.errstate(over="ignore", invalid="ignore"):
        credit = (sample.units / sample.failed) ** variation * survived
    life = float(np.sum(sample.time * sample.failures) + credit) / sample.units
    return life if math.isfinite(life) else math.nan


def limited_gamma_life(sample: Lifetimes, gamma: float = 0.9) -> float:
    """(1 − ψ)·S_k + ψ·S_(k+1) over the sorted failure times S, with S_0 = 0, for 0 < γ < 1. Formulas 6 and 7.

    k is the greatest integer below N·(1 − γ), and ψ the rest. NaN with fewer than `failures_needed`.
    It takes every survivor to outlast S_(k+1), so units that were withdrawn before then make it too long.

    Args:
        sample: From `lifetimes`. The life is in its unit.
        gamma: γ, the share that must survive.

    >>> from resurs.methods.lifetimes import lifetimes
    >>> test = lifetimes([1210, 2850, 3390, 4120, 4700, 5000], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 10])
    >>> round(limited_gamma_life(test))
    2030
    """
    needed = failures_needed(sample.units, gamma)
    if sample.failed < needed or sample.has_late_entry:
        return math.nan
    # Row 0 of a sample is age zero, which is S_0.
    rows = np.searchsorted(np.cumsum(sample.failures), [needed - 1, needed])
    before, after = sample.time[rows]
    psi = min(sample.units * (1 - gamma) - (needed - 1), 1)
    return float((1 - psi) * before + psi * after)


def failures_needed(units: int, gamma: float = 0.9) -> int:
    """k + 1: how many failures `limited_gamma_life` needs among this many units.

    Args:
        units: N.
        gamma: γ, between 0 and 1.

    >>> failures_needed(15), failures_needed(20, 0.95)
    (2, 1)
    """
    return max(math.ceil(units * (1 - gamma) * (1 - 1e-9)), 1)
