"""The family of laws by which a crack may grow, and how well each of them fits a track.

    dl/du = r·Kⁿ / (1 − κ·K/K(l_C))

l is the length in mm, and u the exposure in cycles or years. κ = 0 is the law of Paris and Erdogan. κ > 0 is
Forman's, in which a crack quickens as it nears its limit. With n = 0 and κ = 0 a crack keeps one speed.
A *fitful* crack follows the Paris law only on average, with three times the usual scatter.

For given n and κ, the *distance* x(l) = ∫ (r·du/dl) dl is a straight line in u. It is scaled so that it
moves as the length does at the last reading. So the rate r is a linear fit, whose errors are the gauge's and
a random walk for the metal's unevenness.

Source: the laws are second-hand. The prior is this project's, and docs/methods/crack-accuracy.md tests it.

>>> one_speed = (EXPONENT == 0) & (KAPPA == 0)
>>> print(law_prior(np.nan, length_mm=[10, 0.3])[:, one_speed].sum(axis=1).round(1))
[0.2 0.5]
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats
from resurs.methods.growth_geometry import DrivingForce
from resurs.methods.segments import ratio
from resurs.methods.tracks import Tracks, path_scatter

_EXPONENTS = np.array([0, 1, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10])
_FITFUL_EXPONENTS = np.array([0, 2, 4])

# By law: those of Paris, those of Forman, and the fitful ones.
_COUNTS = len(_EXPONENTS), len(_EXPONENTS), len(_FITFUL_EXPONENTS)
EXPONENT = np.concatenate((_EXPONENTS, _EXPONENTS, _FITFUL_EXPONENTS))
KAPPA = np.repeat([0.0, 0.8, 0.0], _COUNTS)
UNEVENNESS = np.repeat([1.0, 1.0, 3.0], _COUNTS)  # times the usual scatter of the path

_STEADY = np.arange(len(EXPONENT)) == 0
_FITFUL = np.concatenate((np.zeros(2 * len(_EXPONENTS)), [0.7, 0.2, 0.1]))
_SPACING = np.gradient(_EXPONENTS)
_CELL = np.concatenate((_SPACING, 2 * _SPACING, 0 * _FITFUL_EXPONENTS))  # Forman's is twice as likely
_STEEPNESS = EXPONENT + np.where(KAPPA > 0, 0.5, 0)  # its denominator takes over part of the exponent

_SMALL_MM, _LONG_MM = 0.5, 2.0  # a small crack spans few grains, each of which may hold it up
_DOUBT = 4  # the expected errors weigh as much as this many residuals


def law_prior(paris_n: ArrayLike, length_mm: ArrayLike = np.inf) -> Floats:
    """The probability of each law before any reading, along a new last axis.

    Args:
        paris_n: The material's exponent, or NaN if it is not known.
        length_mm: The crack's length. The laws of long cracks say less of one under 2 mm.
    """
    stated = np.asarray(paris_n, dtype=np.float64)[..., None]
    usual_metal, odd_crack, steep_metal = _around(3.25, 0.4), _around(2.5, 1.5), _around(6.25, 0.5)
    unknown = 0.45 * usual_metal + 0.15 * odd_crack + 0.2 * steep_metal + 0.2 * _STEADY
    known = 0.75 * _around(stated, 0.4) + 0.15 * _around(stated, 2.0) + 0.1 * _STEADY
    long_crack = np.where(np.isnan(stated), unknown, known)
    small_crack = 0.5 * _FITFUL + 0.3 * _STEADY + 0.2 * _around(2.0, 1.0)
    small_share = np.interp(np.asarray(length_mm, dtype=np.float64), (_SMALL_MM, _LONG_MM), (0.7, 0.05))[
        ..., None
    ]
    return (1 - small_share) * long_crack + small_share * small_crack


def _around(exponent: Floats | float, sd: float) -> Floats:
    weight = _CELL * np.exp(-0.5 * ((_STEEPNESS - exponent) / sd) ** 2)
    return weight / weight.sum(axis=-1, keepdims=True)


def log_pace(length_mm: Floats, tip_mm: Floats, geometry: DrivingForce, n: Floats, kappa: Floats) -> Floats:
    """ln dx/dl, by crack, length and law.

    Args:
        length_mm: A row of lengths for each crack.
        tip_mm: The length at which dx/dl is 1.
        geometry: Gives K.
        n: The exponent of each law.
        kappa: κ of each law.
    """
    intensity = geometry.intensity(np.column_stack((length_mm, tip_mm)))
    critical_intensity = geometry.intensity(geometry.critical_mm[:, None])
    nearness = np.nan_to_num(np.minimum(ratio(intensity, critical_intensity, 1.0), 1))
    unscaled = np.log1p(-kappa * nearness[..., None]) - n * np.log(intensity)[..., None]
    return unscaled[:, :-1] - unscaled[:, -1:]


def distances(length_mm: Floats, pace: Floats) -> Floats:
    """x in mm from the first length to each, by crack, length and law.

    Args:
        length_mm: A row of lengths for each crack.
        pace: `log_pace` at those lengths. Between them, dx/dl is taken as a power of the length.
    """
    log_length = np.log(length_mm)[..., None]
    height = pace + log_length  # ln dx/d(ln l)
    rise = np.diff(height, axis=1) + 1e-300  # so that no rise gives 1 below, and not 0/0
    steps = np.exp(height[:, :-1]) * (np.expm1(rise) / rise)
    steps *= np.diff(log_length, axis=1)
    found = np.zeros_like(height)
    np.cumsum(steps, axis=1, out=found[:, 1:])
    return found


@dataclass(frozen=True)
class LawFits:
    """By crack and law."""

    rate: Floats  # mm for a unit of exposure, at the last reading
    rate_variance: Floats  # as a share of the rate
    offset_mm: Floats  # the true length less the last reading
    offset_variance: Floats
    likelihood: Floats  # 1 for a crack's best law


def fit_laws(tracks: Tracks, geometry: DrivingForce) -> LawFits:
    """Generalised least squares of x on u, both counted back from the last reading.

    Args:
        tracks: Each needs readings at two exposures or more.
        geometry: Gives K.
    """
    lengths, weight = tracks.length_mm[:, ::-1], tracks.weight[:, ::-1]
    ago = tracks.exposure[:, -1:] - tracks.exposure[:, ::-1]
    pace = log_pace(lengths, lengths[:, 0], geometry, EXPONENT, KAPPA)
    behind = -distances(lengths, pace)
    unevenness_mm = behind[:, -1] * UNEVENNESS * path_scatter(lengths[:, :1] / lengths[:, -1:])
    walk = unevenness_mm**2 / ago[:, -1:]
    gauge_variance = tracks.sd_mm[:, None] ** 2 / np.maximum(weight, 1)
    noise = gauge_variance[..., None] * np.exp(2 * pace)
    (aa, au, uu, ax, ux, xx), deviance = _whitened_sums(ago, behind, noise, walk, weight > 0)

    determinant = aa * uu - au**2
    intercept = (uu * ax - au * ux) / determinant
    rate = (aa * ux - au * ax) / determinant
    misfit = np.maximum(xx - intercept * ax - rate * ux, 0) + _DOUBT
    freedom = tracks.used.sum(axis=1, keepdims=True) - 2 + _DOUBT
    inflation = np.maximum(misfit / freedom, 1)  # readings that stray widen every error
    rate_sd = np.sqrt(inflation * aa / determinant)
    rate = np.maximum(rate, rate_sd)

    deviance += np.log(determinant) + freedom * np.log(inflation) + misfit / inflation
    deviance += 2 * np.log(rate)  # the prior is flat in ln r, which favours no exponent
    return LawFits(
        rate=rate,
        rate_variance=(rate_sd / rate) ** 2,
        offset_mm=-intercept,
        offset_variance=inflation * uu / determinant,
        likelihood=np.exp((deviance.min(axis=1, keepdims=True) - deviance) / 2),
    )


def _whitened_sums(u: Floats, x: Floats, noise: Floats, walk: Floats, used: Bools) -> tuple[Floats, Floats]:
    """The normal equations of a = 1, u and x, and the sum of ln(variance) in mm².

    A Kalman filter on the random walk makes the errors independent, in one pass over the columns.
    """
    sums, log_scale = np.zeros((6, *walk.shape)), np.zeros_like(walk)
    variance, seen_a, seen_u, seen_x = np.zeros((4, *walk.shape))
    steps = np.diff(u, axis=1, prepend=0)
    for k in range(int(used.sum(axis=1).max(initial=0))):
        variance += walk * steps[:, k, None]
        precision = used[:, k, None] / (variance + noise[:, k])
        da, du, dx = 1 - seen_a, u[:, k, None] - seen_u, x[:, k] - seen_x
        pairs = (da, da), (da, du), (du, du), (da, dx), (du, dx), (dx, dx)
        for total, (left, right) in zip(sums, pairs, strict=True):
            total += precision * left * right
        log_scale += used[:, k, None] * np.log1p(variance / noise[:, k])
        gain = variance * precision
        seen_a += gain * da
        seen_u += gain * du
        seen_x += gain * dx
        variance -= gain * variance
    return sums, log_scale
