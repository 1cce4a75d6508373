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
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats
from resurs.methods.growth_geometry import DrivingForce
from resurs.methods.segments import ratio
from resurs.methods.tracks import Tracks, path_scatter

_EXPONENTS = np.array([0, 1, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10])
_FITFUL_EXPONENTS = np.array([0, 2, 4])

# By law: those of Paris, those of Forman, and the fitful ones.
_COUNTS = len(_EXPONENTS), len(_EXPONENTS), len(_FITFUL_EXPONENTS)
EXPONENT = np.concatenate((_EXPONENTS, _EXPONENTS, _FITFUL_EXPONENTS))
_FORMAN, _FORMAN_KAPPA = slice(len(_EXPONENTS), 2 * len(_EXPONENTS)), 0.8
KAPPA = np.repeat([0.0, _FORMAN_KAPPA, 0.0], _COUNTS)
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
    known = 0.75 * _around(stated, 0.4) + 0.15 * _around(stated, 2.0) + 0.1 * _STEADY
    long_crack = np.where(np.isnan(stated), _UNKNOWN_METAL, known)
    small_share = np.interp(np.asarray(length_mm, dtype=np.float64), (_SMALL_MM, _LONG_MM), (0.7, 0.05))[
        ..., None
    ]
    return (1 - small_share) * long_crack + small_share * _SMALL_CRACK


def _around(exponent: Floats | float, sd: float) -> Floats:
    weight = _CELL * np.exp(-0.5 * ((_STEEPNESS - exponent) / sd) ** 2)
    return weight / weight.sum(axis=-1, keepdims=True)


_USUAL_METAL, _ODD_CRACK, _STEEP_METAL = _around(3.25, 0.4), _around(2.5, 1.5), _around(6.25, 0.5)
_UNKNOWN_METAL = 0.45 * _USUAL_METAL + 0.15 * _ODD_CRACK + 0.2 * _STEEP_METAL + 0.2 * _STEADY
_SMALL_CRACK = 0.5 * _FITFUL + 0.3 * _STEADY + 0.2 * _around(2.0, 1.0)


def distances(
    length_mm: Floats, tip_mm: Floats, geometry: DrivingForce, paris_n: Floats | None = None
) -> tuple[Floats, Floats]:
    """x in mm from the first length to each, and dx/dl there. Both are by length, crack and law.

    Between the lengths, dx/dl is taken as a power of the length.

    Args:
        length_mm: A row of lengths for each crack.
        tip_mm: The length at which dx/dl is 1.
        geometry: Gives K.
        paris_n: Each crack's exponent, for the Paris law alone. By default, every law of the family is taken.
    """
    intensity = geometry.intensity(np.column_stack((length_mm, tip_mm, geometry.critical_mm)))
    intensity = np.ascontiguousarray(intensity.T)[..., None]
    lengths = np.ascontiguousarray(length_mm.T)[..., None]
    log_length, exponent = np.log(lengths), EXPONENT if paris_n is None else paris_n[:, None]

    log_height = np.log(intensity[-2] / intensity[:-2]) * exponent  # the height is dx/d(ln l)
    log_height += log_length
    if paris_n is None:
        nearness = np.minimum(ratio(intensity[:-1], intensity[-1], 1.0), 1)
        quickening = np.log1p(-_FORMAN_KAPPA * np.where(np.isnan(nearness), 0, nearness))
        log_height[..., _FORMAN] += quickening[:-1] - quickening[-1]
    rise = log_height[1:] - log_height[:-1]
    height = np.exp(log_height, out=log_height)

    found = np.zeros_like(height)
    steps = found[1:]
    _logarithmic_mean(height[:-1], height[1:], rise, out=steps)
    steps *= log_length[1:] - log_length[:-1]
    for before, step in pairwise(steps):  # several times as fast as cumsum
        step += before
    height /= lengths
    return found, height


def _logarithmic_mean(a: Floats, b: Floats, log_ratio: Floats, out: Floats) -> None:
    """(b − a) / ln(b/a). Where a and b nearly agree that loses its digits, and their mean is as good."""
    np.subtract(b, a, out=out)
    with np.errstate(divide="ignore", invalid="ignore"):
        out /= log_ratio
    close = np.abs(log_ratio) < 1e-5
    out[close] = (a[close] + b[close]) / 2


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
    back = np.s_[:, : -1 - tracks.used.sum(axis=1).max(initial=1) : -1]  # without columns that none uses
    lengths, weight = tracks.length_mm[back], tracks.weight[back].T[..., None]
    ago = (tracks.exposure[:, -1:] - tracks.exposure[back]).T[..., None]
    ahead, pace = distances(lengths, lengths[:, 0], geometry)
    behind = np.negative(ahead, out=ahead)
    unevenness_mm = behind[-1] * UNEVENNESS * path_scatter(lengths[:, :1] / lengths[:, -1:])
    walk = unevenness_mm**2 / ago[-1]
    noise = np.square(pace, out=pace)
    noise *= tracks.sd_mm[:, None] ** 2 / np.maximum(weight, 1)
    (aa, au, ax, uu, ux, xx), deviance = _whitened_sums(ago, behind, noise, walk, np.sign(weight))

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


def _whitened_sums(u: Floats, x: Floats, noise: Floats, walk: Floats, used: Floats) -> tuple[Floats, Floats]:
    """The normal equations of a = 1, u and x, and the sum of ln(variance) in mm².

    The arguments are by reading, crack and law, and u and x start at zero. A Kalman filter on the random walk
    makes the errors independent, in one pass over the readings.
    """
    sums, log_scale = np.zeros((6, *walk.shape)), np.zeros_like(walk)
    variance, miss = np.zeros_like(walk), np.zeros((3, *walk.shape))  # of the walk, and of a, u and x
    miss[0] = 1
    for k in range(len(u)):
        if k:
            step = u[k] - u[k - 1]
            variance += walk * step
            miss[1] += step
            miss[2] += x[k] - x[k - 1]
        total = variance + noise[k]
        weighted = miss * (used[k] / total)
        sums[:3] += weighted * miss[0]
        sums[3:5] += weighted[1:] * miss[1]
        sums[5] += weighted[2] * miss[2]
        left = noise[k] / total  # the share that this reading leaves unexplained
        log_scale -= used[k] * np.log(left)
        miss *= left
        variance *= left
    return sums, log_scale
