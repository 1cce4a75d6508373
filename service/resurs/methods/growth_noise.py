"""A gauge's error, learned from the readings of a crack.

Each reading is compared with the curve through its two neighbours. The misses show the gauge's error whatever
law the crack follows, and they move a prior that is centred on the gauge's usual error.

>>> years = np.arange(24.0)[None]
>>> rng = np.random.default_rng(1)
>>> for true_sd_mm in 0.02, 0.1, 0.4:
...     read_mm = rng.normal(5 + 0.3 * years, true_sd_mm)
...     print(learn_gauge_error(years, read_mm, np.ones_like(years), LENGTH_GAUGE).round(2))
[0.02]
[0.1]
[0.35]
"""

from typing import NamedTuple

import numpy as np

from resurs.methods.arrays import Floats
from resurs.methods.segments import ratio


class Gauge(NamedTuple):
    """The error that is expected of a kind of gauge, before any reading."""

    sd_mm: Floats | float
    share: float  # of the crack, if that is less: a gauge that sizes a small crack at all is a fine one


LENGTH_GAUGE = Gauge(sd_mm=0.1, share=0.1)
DEPTH_GAUGE = Gauge(sd_mm=0.5, share=0.25)

_FACTORS = np.exp(np.linspace(-2.4, 2.4, 13))  # the errors that are tried, over the expected one
_LOG_PRIOR = -2 * np.log1p(np.log(_FACTORS) ** 2 / (3 * 0.5**2))  # Student's t of 3 degrees, in ln sd
_TAIL = 4  # the degrees of Student's t for a miss, so that a blunder or a leap counts for little
_TAIL_SCALE = 0.83  # the scale at which that t best fits a normal error of 1
_SURE_ERRORS = 1.0
_INDEPENDENT = 0.6  # what a miss is worth, since it shares its readings with the next ones


def learn_gauge_error(exposure: Floats, length_mm: Floats, weight: Floats, usual: Gauge) -> Floats:
    """The standard deviation of one reading, in mm, for each crack.

    With under three readings it is the usual error. Equal readings show a coarse display and not a fine
    gauge, so they are passed over.

    Args:
        exposure: A row of rising cycles or years for each crack.
        length_mm: The readings at those exposures, above zero.
        weight: How many readings each is the mean of. Those of zero weight are passed over.
        usual: The error that is expected.
    """
    typical_mm = ratio((weight * length_mm).sum(axis=1), weight.sum(axis=1), np.inf)
    expected_mm = np.minimum(usual.sd_mm, usual.share * typical_mm)
    tried_mm = expected_mm[:, None] * _FACTORS

    before, middle, after = _triples(length_mm)
    began, between, ended = _triples(exposure)
    share = np.clip(ratio(between - began, ended - began, 0.5), 0, 1)
    straight_mm = before + share * (after - before)
    curve_mm = before * (after / before) ** share
    # The true curve may be as straight as a line, or bend twice as much as this one.
    bend_variance = (straight_mm - curve_mm) ** 2
    first, second, third = _triples(ratio(1, weight, 1.0))
    gain = second + (1 - share) ** 2 * first + share**2 * third
    informative = np.all(_triples(weight), axis=0) & (middle != before) & (middle != after)

    # By tried error, crack and reading.
    variance = tried_mm.T[..., None] ** 2 * gain + bend_variance
    misfit = 1 + (middle - curve_mm) ** 2 / (_TAIL * _TAIL_SCALE**2) / variance
    surprise = np.log(variance * np.square(misfit * misfit) * misfit)  # Student's t has the power _TAIL + 1
    log_posterior = _LOG_PRIOR - _INDEPENDENT / 2 * np.einsum(
        "cr,ecr->ce", 1.0 * informative, surprise, order="C"
    )
    posterior = np.exp(log_posterior - log_posterior.max(axis=1, keepdims=True))
    posterior /= posterior.sum(axis=1, keepdims=True)
    mean = (posterior * np.log(_FACTORS)).sum(axis=1)
    variance = (posterior * (np.log(_FACTORS) - mean[:, None]) ** 2).sum(axis=1)
    # Too small an error would make growth out of noise, so the readings must be sure of it.
    upper = mean + _SURE_ERRORS * np.sqrt(variance)
    return expected_mm * np.exp(np.clip(0, mean, upper))


def _triples(values: Floats) -> tuple[Floats, Floats, Floats]:
    return values[:, :-2], values[:, 1:-1], values[:, 2:]
