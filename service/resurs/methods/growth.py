"""A crack's forecast from its own readings.

Every law of `growth_laws` is fitted to the readings, and gives a lognormal exposure until each length ahead.
The laws are weighed by their likelihood and their prior, and the forecast is the quantiles of that mixture.
So a crack that could still prove steep has a short low life, while its median follows the likeliest laws.
Exposure is in cycles or years. The forecast needs resolved growth, and takes the load to stay as it was.

>>> from resurs.methods.tracks import make_tracks
>>> years = np.arange(6.0)
>>> track = make_tracks(years, 1 / (0.2 - 0.02 * years), gauge_sd_mm=0.1)  # n = 4: 20 mm at 7.5 years
>>> growth = fit_growth(track, Geometry.flat([20.0]))
>>> low, median, high = growth.quantiles()[0, :, -1]
>>> print(f"{median:.1f} years left, from {low:.1f} to {high:.1f}")
2.5 years left, from 1.6 to 3.5
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from resurs.methods.arrays import Floats
from resurs.methods.curves import interpolate
from resurs.methods.growth_geometry import POINTS as POINTS
from resurs.methods.growth_geometry import DrivingForce
from resurs.methods.growth_geometry import Geometry as Geometry
from resurs.methods.growth_laws import UNEVENNESS, distances, fit_laws, law_prior
from resurs.methods.segments import ratio
from resurs.methods.tracks import Tracks

QUANTILES = (0.1, 0.5, 0.9)
Z_LOW = 1.2815515655446004  # the normal deviations from the 10% quantile to the median

_Z = np.array([-Z_LOW, 0.0, Z_LOW])
_MODEL_ERROR = 0.12  # of a life: the path ahead has its own luck, and no law of the family is exact
_TRIED_Z = np.linspace(-3, 3, 25)  # Cantelli's inequality keeps the quantiles within three deviations
_TINY = 1e-150


@dataclass(frozen=True)
class Growth:
    """For each crack, the exposure from its last reading until it reaches each of a row of lengths.

    Attributes:
        length_mm: The lengths, from the present one to l_C.
        exposure: The median.
        log_sd: The deviation of its logarithm, on the short side.
        gauge_log_sd: The part of that which is the gauge's error.
        high_log_sd: The deviation on the long side, if it differs.
        line_exposure: What a straight line through the readings gives. No low quantile passes it.
    """

    length_mm: Floats
    exposure: Floats
    log_sd: Floats
    gauge_log_sd: Floats
    high_log_sd: Floats | None = None
    line_exposure: Floats | float = np.inf

    @property
    def log_sds(self) -> Floats:
        """The short side and the long side, along a new first axis."""
        return np.array([self.log_sd, self.log_sd if self.high_log_sd is None else self.high_log_sd])

    def quantiles(self) -> Floats:
        """The 10%, 50% and 90% exposures, by crack, quantile and length."""
        short_sd, long_sd = self.log_sds
        low = np.minimum(self.exposure * np.exp(-Z_LOW * short_sd), self.line_exposure)
        high = self.exposure * np.exp(Z_LOW * long_sd)
        return np.maximum.accumulate(np.stack((low, self.exposure, high), axis=1), axis=2)


def fit_growth(
    tracks: Tracks, geometry: DrivingForce, paris_n: ArrayLike = np.nan, at_least_mm: ArrayLike = 0.0
) -> Growth:
    """Forecast each crack from its track.

    Args:
        tracks: Those whose growth is resolved.
        geometry: K and l_C of each crack.
        paris_n: The material's exponent, which centres the prior. NaN if it is not known.
        at_least_mm: No curve starts below this length.
    """
    fits = fit_laws(tracks, geometry)
    last_mm = tracks.length_mm[:, -1]
    weight = law_prior(paris_n, last_mm) * fits.likelihood
    weight /= weight.sum(axis=1, keepdims=True)
    smoothed_mm = last_mm + (weight * fits.offset_mm).sum(axis=1)
    lengths = geometry.lengths_from(np.maximum(smoothed_mm, np.maximum(at_least_mm, last_mm / 2)))

    # By length ahead, crack and law. These arrays are large, so they are worked on in place.
    distance = distances(lengths, last_mm, geometry)[0][1:]
    distance += _TINY
    start_variance = np.square(distance)
    np.divide(fits.offset_variance, start_variance, out=start_variance)
    np.minimum(start_variance, 1, out=start_variance)
    distance /= fits.rate
    log_exposure = np.log(distance, out=distance)
    law_variance = fits.rate_variance + (UNEVENNESS * _MODEL_ERROR) ** 2
    mean_start_variance = _expected(weight, start_variance)
    mean_variance = mean_start_variance + _expected(weight, law_variance[None])
    low, median, high = _mixture_quantiles(
        weight, log_exposure, mean_variance, start_variance[-1] + law_variance
    )

    slope_error = np.minimum(tracks.rate.standard_error / tracks.rate.slope, 1)
    gauge_variance = mean_start_variance + slope_error[:, None] ** 2
    return Growth(
        length_mm=lengths,
        exposure=from_zero(np.exp(median)),
        log_sd=from_zero(np.maximum(median - low, 0) / Z_LOW),
        gauge_log_sd=from_zero(np.sqrt(gauge_variance)),
        high_log_sd=from_zero(np.maximum(high - median, 0) / Z_LOW),
        line_exposure=line_exposure(lengths, tracks.rate.slope),
    )


def paris_exposure(lengths: Floats, geometry: DrivingForce, paris_n: Floats) -> Floats:
    """The exposure to each length by the Paris law, for a crack that grows 1 mm a unit at the first.

    Args:
        lengths: A rising row for each crack, in mm.
        geometry: Gives K.
        paris_n: The exponent of each crack.

    >>> print(paris_exposure(np.array([[1.0, 2.0, 4.0]]), Geometry.flat([4.0]), np.array([4.0])))
    [[0.   0.5  0.75]]
    """
    return distances(lengths, lengths[:, 0], geometry, paris_n)[0][..., 0].T


def line_exposure(lengths: Floats, slope: Floats) -> Floats:
    """The exposure to each length at a steady speed. It is infinite where the slope is not above zero.

    Args:
        lengths: A rising row for each crack, in mm.
        slope: Each crack's mm for a unit of exposure.

    >>> print(line_exposure(np.array([[1.0, 2.0, 4.0]]), np.array([0.5])))
    [[0. 2. 6.]]
    """
    return ratio(lengths - lengths[:, :1], np.fmax(slope, 0)[:, None], np.inf)


def with_sizing_error(quantiles: Floats, lengths: Floats, sizing_sd_mm: Floats) -> Floats:
    """Widen a forecast for an error that all of a crack's readings share, and that no scatter shows.

    The low exposure is zero to any length that the crack, one time in ten, has reached already.

    Args:
        quantiles: The 10%, 50% and 90% exposures, by crack, quantile and length.
        lengths: A rising row for each crack, in mm.
        sizing_sd_mm: The deviation of that error, for each crack.

    >>> steady = np.array([[[0.0, 5.0, 10.0]] * 3])
    >>> print(with_sizing_error(steady, np.array([[2.0, 3.0, 4.0]]), np.array([0.2]))[0, :, -1].round(1))
    [ 8.7 10.  11.4]
    """
    median = quantiles[:, 1:2]
    head_start = interpolate(lengths[:, :1] + sizing_sd_mm[:, None], lengths, median[:, 0])
    sizing = Z_LOW * ratio(head_start[:, None], np.maximum(median, head_start[:, None]), 0.0)
    spread = np.log(np.maximum(ratio(quantiles, median, 1.0), _TINY))
    widened = median * np.exp(np.sign(_Z)[:, None] * np.hypot(spread, sizing))
    sooner = interpolate(lengths - Z_LOW * sizing_sd_mm[:, None], lengths, median[:, 0])
    widened[:, 0] = np.minimum(widened[:, 0], sooner)
    return np.maximum.accumulate(widened, axis=2)


def from_zero(ahead: Floats) -> Floats:
    """Figures for the lengths ahead, after a zero for the present one."""
    return np.concatenate((np.zeros_like(ahead[..., :1]), ahead), axis=-1)


def _expected(weight: Floats, values: Floats) -> Floats:
    """The mean over the laws, by crack and length, of values by length, crack and law."""
    return np.einsum("cl,kcl->ck", weight, values)


def _mixture_quantiles(weight: Floats, mean: Floats, mean_variance: Floats, last_variance: Floats) -> Floats:
    """The quantiles of a mixture of normal laws, by quantile, crack and length.

    They are found in full at the last length. At the others, the departure from one normal law shrinks as
    the disagreement of the laws does.

    Args:
        weight: By crack and law.
        mean: By length, crack and law.
        mean_variance: The laws' mean variance, by crack and length.
        last_variance: At the last length, by crack and law.
    """
    centre = _expected(weight, mean)
    disagreement = _expected(weight, np.square(mean - centre.T[..., None]))
    sd = np.sqrt(disagreement + mean_variance)
    normal = centre + np.multiply.outer(_Z, sd)

    tried = centre[:, -1:] + _TRIED_Z * sd[:, -1:]
    below = _expected(weight, ndtr((tried.T[..., None] - mean[-1]) / np.sqrt(last_variance)))
    at_end = interpolate(np.tile(QUANTILES, (len(weight), 1)), below, tried)
    share = np.sqrt(np.minimum(ratio(disagreement, disagreement[:, -1:], 1.0), 1))
    return normal + share * (at_end.T[..., None] - normal[..., -1:])
