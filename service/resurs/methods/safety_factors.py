"""Safety factors at a given probability of no failure, for a normal strength and a normal load.

Source: Pokhabov, Shendalev, Kolobov, Nagovitsyn and Ivanov, 2021, DOI 10.31772/2712-8970-2021-22-1-166-176.
R is the strength and S the load; M is a mean, s a deviation, and v = s / M a coefficient of variation.
k counts the deviations at which the least strength and the greatest load are taken: usually 3, up to 6.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from resurs.methods.arrays import Floats


class Reliability(NamedTuple):
    reliability_index: Floats
    probability: Floats
    failure_probability: Floats  # from the tail, so it keeps its digits where `probability` rounds to 1


def generalised_factor(
    strength_mean: ArrayLike,
    strength_sd: ArrayLike,
    load_mean: ArrayLike,
    load_sd: ArrayLike,
    *,
    strength_k: float = 3.0,
    load_k: float = 3.0,
) -> Floats:
    """The least strength over the greatest load: n = (M_R − k_R·s_R) / (M_S + k_S·s_S). Formulas 3, 4, 6.

    n is NaN where k_R·s_R ≥ M_R, which leaves no least strength.

    Args:
        strength_mean: M_R, in any unit, such as MPa.
        strength_sd: s_R, in the same unit.
        load_mean: M_S, in the same unit.
        load_sd: s_S, in the same unit.
        strength_k: k_R, the deviations at which the least strength is taken.
        load_k: k_S, the deviations at which the greatest load is taken.

    >>> print(generalised_factor(281.86, 8.397, 255.25, 7.472).round(3))
    0.924
    """
    least = np.asarray(strength_mean, dtype=np.float64) - strength_k * np.asarray(strength_sd)
    greatest = np.asarray(load_mean, dtype=np.float64) + load_k * np.asarray(load_sd)
    return np.where(least > 0, least, np.nan) / greatest


def reliability_at_factor(
    factor: ArrayLike,
    strength_cov: ArrayLike,
    load_cov: ArrayLike,
    *,
    strength_k: float = 3.0,
    load_k: float = 3.0,
) -> Reliability:
    """P = Φ(z) at the generalised factor n > 0, with z = (a − b) / √((a·v_R)² + (b·v_S)²). Formula 11.

    a = n / (1 − k_R·v_R) and b = 1 / (1 + k_S·v_S) are the means, in units of the greatest load.
    ValueError unless k_R·v_R < 1 and there is some scatter.

    Args:
        factor: n.
        strength_cov: v_R, as a fraction.
        load_cov: v_S, as a fraction.
        strength_k: k_R, the deviations at which the least strength is taken.
        load_k: k_S, the deviations at which the greatest load is taken.

    >>> print(reliability_at_factor(1.5, [0.1, 0.225], 0.1).reliability_index.round(2))
    [6.03 3.69]
    """
    v_r, v_s = _checked_scatter(strength_cov, load_cov, strength_k)
    ratio = central_factor(factor, v_r, v_s, strength_k=strength_k, load_k=load_k)
    return _reliability((ratio - 1) / np.hypot(ratio * v_r, v_s))


def central_factor(
    factor: ArrayLike,
    strength_cov: ArrayLike,
    load_cov: ArrayLike,
    *,
    strength_k: float = 3.0,
    load_k: float = 3.0,
) -> Floats:
    """The ratio of the means at the generalised factor n: M_R / M_S = n·(1 + k_S·v_S) / (1 − k_R·v_R).

    Formulas 7 and 8; ValueError as for `reliability_at_factor`.

    Args:
        factor: n.
        strength_cov: v_R, as a fraction.
        load_cov: v_S, as a fraction.
        strength_k: k_R, the deviations at which the least strength is taken.
        load_k: k_S, the deviations at which the greatest load is taken.

    >>> print(central_factor(1.4, 0.1, 0.1).round(2))
    2.6
    """
    v_r, v_s = _checked_scatter(strength_cov, load_cov, strength_k)
    return np.asarray(factor, dtype=np.float64) * (1 + load_k * v_s) / (1 - strength_k * v_r)


def factor_for_probability(
    probability: ArrayLike,
    strength_cov: ArrayLike,
    load_cov: ArrayLike,
    *,
    strength_k: float = 3.0,
    load_k: float = 3.0,
) -> Floats:
    """The generalised factor that gives P, for 0.5 ≤ P < 1: the inverse of `reliability_at_factor`.

    With z = Φ⁻¹(P), M_R / M_S = (1 + z·√(v_R² + v_S²·(1 − z²·v_R²))) / (1 − z²·v_R²).
    The factor is NaN where P is at or above `ceiling`.

    Args:
        probability: P, of no failure.
        strength_cov: v_R, as a fraction.
        load_cov: v_S, as a fraction.
        strength_k: k_R, the deviations at which the least strength is taken.
        load_k: k_S, the deviations at which the greatest load is taken.

    >>> print(factor_for_probability(0.999999, [0.1, 0.225], 0.1).round(3))
    [1.136   nan]
    """
    v_r, v_s = _checked_scatter(strength_cov, load_cov, strength_k)
    target = np.asarray(probability, dtype=np.float64)
    if not np.all((target >= 0.5) & (target < 1)):
        raise ValueError("the probability must be at least 0.5 and below 1")
    z = ndtri(target)
    room = np.where(z * v_r < 1, 1 - (z * v_r) ** 2, np.nan)
    ratio = (1 + z * np.sqrt(v_r**2 + v_s**2 * room)) / room
    return ratio / central_factor(1.0, v_r, v_s, strength_k=strength_k, load_k=load_k)


def ceiling(strength_cov: ArrayLike) -> Reliability:
    """What no factor passes: as n grows, z tends to 1 / v_R, for v_R > 0. It follows from formula 11.

    Args:
        strength_cov: v_R, as a fraction.

    >>> print(ceiling(0.225).probability.round(7))
    0.9999956
    """
    return _reliability(1 / np.asarray(strength_cov, dtype=np.float64))


def _reliability(index: Floats) -> Reliability:
    return Reliability(index, ndtr(index), ndtr(-index))


def _checked_scatter(
    strength_cov: ArrayLike, load_cov: ArrayLike, strength_k: float
) -> tuple[Floats, Floats]:
    v_r, v_s = np.asarray(strength_cov, dtype=np.float64), np.asarray(load_cov, dtype=np.float64)
    if not np.all((v_r >= 0) & (v_s >= 0) & (v_r + v_s > 0)):
        raise ValueError("the coefficients of variation must not be negative, nor both zero")
    if np.any(strength_k * v_r >= 1):
        raise ValueError(
            f"a strength that varies by {np.max(v_r):.1%} is zero within {strength_k:g} deviations, so it "
            f"has no generalised factor; bring its coefficient of variation below {1 / strength_k:.3g}"
        )
    return v_r, v_s
