"""The Weibull law P(t) = exp(−(t / scale)^shape), fitted to a censored sample, with likelihood-ratio bounds.

A shape of 1 means failures at random, one above 1 wear-out, and one below 1 early failures. Ages are in any
one unit. A bound is one-sided at `confidence`, which lies between 0.5 and 1.

A bound is made from the laws that the sample does not rule out: the least life among them is the lower bound.
They are found once for a sample, and then serve every age and every γ.

Sources, both second-hand: Meeker and Escobar, Statistical Methods for Reliability Data, 1998, chapter 8;
Nelson, "Weibull analysis of reliability data with few or no failures", J. Quality Technology 17, 1985.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import gammaincinv, ndtri, xlogy

from resurs.methods.arrays import Bools, Floats
from resurs.methods.life_sample import LifeSample
from resurs.methods.lifetimes import Lifetimes
from resurs.methods.weibull_likelihood import Likelihood

SHAPE_LIMITS = (0.05, 1000.0)  # of the search

_NODES = 41
_OFFSETS = np.append(0, np.geomspace(1e-3, 1, 11))  # shares of the way from the peak to a limit
_AROUND = np.array([0, 0.6, 0.9, 0.98, 1.02, 1.1, 1.6])  # multiples of a first guess at a bound
_BAD_FIT = 1.1  # the `misfit` that one or two Weibull samples in a hundred exceed


class Weibull(NamedTuple):
    """One law, or several along the last axis."""

    shape: Floats
    scale: Floats  # the age that 36.8% reach

    def hazard(self, age: ArrayLike) -> Floats:
        """The cumulative hazard (age / scale)^shape, which is −ln P."""
        with np.errstate(over="ignore"):
            return np.divide(age, self.scale) ** self.shape

    def probability(self, age: ArrayLike) -> Floats:
        """The share that survives to an age.

        >>> print(Weibull(2, 10).probability(5).round(4))
        0.7788
        """
        return np.exp(-self.hazard(age))

    def gamma_life(self, gamma: float, age: ArrayLike = 0.0) -> Floats:
        """The further time that a share γ reaches: (τ^shape + scale^shape·ln(1/γ))^(1/shape) − τ.

        Args:
            gamma: γ, between 0 and 1.
            age: τ, at which the units are sound, in the unit of the scale.

        >>> print(Weibull(2, 10).gamma_life(0.9, age=[0, 5]).round(2))
        [3.25 0.96]
        """
        with np.errstate(divide="ignore", over="ignore"):
            log_spent = self.shape * np.log(age)
            log_allowed = self.shape * np.log(self.scale) + np.log(-np.log(gamma))
            end = np.exp(np.logaddexp(log_spent, log_allowed) / self.shape)
        return np.maximum(end - np.asarray(age), 0)


@dataclass(frozen=True)
class WeibullFit:
    likelihood: Likelihood
    likeliest: Weibull
    peak: float  # the logarithm of its likelihood

    @property
    def is_determined(self) -> bool:
        """Whether the likelihood has a peak. Units that were all inspected once, at one age, give none."""
        return bool(self.rules_out(SHAPE_LIMITS, drop=1e-4).all())

    def rules_out(self, shapes: ArrayLike, drop: float) -> Bools:
        """Whether, with each shape, the likelihood's logarithm stays more than `drop` under its peak."""
        shapes = np.atleast_1d(np.asarray(shapes, dtype=np.float64))
        return self.likelihood.profile(shapes) < self.peak - drop

    def admitted(self, drop: float, side: int = -1) -> Weibull:
        """Laws along the edge of the region in which the likelihood's logarithm is within `drop` of its peak.

        Args:
            drop: From `likelihood_drop`.
            side: −1 for the edge of the least scales, which gives lower bounds; +1 for the other.
        """
        least, greatest = np.log(self.shape_bounds(drop))
        # The edge bends most at its ends, so the nodes crowd there.
        position = (1 - np.cos(np.linspace(0, np.pi, _NODES))) / 2
        shapes = np.exp(least + (greatest - least) * position)
        return Weibull(shapes, self.likelihood.scale_bound(shapes, drop, side, self.peak))

    def shape_bounds(self, drop: float) -> tuple[float, float]:
        """The least and the greatest shape of that region, within `SHAPE_LIMITS`."""
        least, greatest = (self._shape_bound(drop, limit) for limit in SHAPE_LIMITS)
        return least, greatest

    def _shape_bound(self, drop: float, limit: float) -> float:
        way = np.log(limit / self.likeliest.shape)

        def crossing(shares: Floats) -> float:
            # The root of the fall is nearly straight in ln(shape), so it interpolates well.
            fall = self.peak - self.likelihood.profile(self.likeliest.shape * np.exp(way * shares))
            distance = np.sqrt(np.maximum.accumulate(fall.clip(0)))
            return float(np.interp(np.sqrt(drop), distance, shares))

        guess = crossing(_OFFSETS)
        share = crossing(np.minimum(guess * _AROUND, 1))
        return float(self.likeliest.shape * np.exp(way * share))


def fit_weibull(sample: LifeSample) -> WeibullFit | None:
    """The law of the greatest likelihood. It is None without a failure, or unless the sample `has_served`.

    Args:
        sample: With any mix of right, left and interval censoring, late entry and counts.

    >>> from resurs.methods.life_sample import life_sample
    >>> fit = fit_weibull(life_sample([1210, 2850, 3390, 4120, 4700, 5000], [1] * 5 + [0], [1] * 5 + [10]))
    >>> print(fit.likeliest.shape.round(2), fit.likeliest.scale.round())
    2.1 7691.0
    """
    if not (sample.failures and sample.has_served):
        return None
    likelihood = Likelihood(sample)
    best = minimize_scalar(
        lambda log_shape: -likelihood.profile(np.exp([log_shape]))[0],
        bounds=np.log(SHAPE_LIMITS),
        method="bounded",
        options={"xatol": 1e-6},
    )
    shapes = np.exp([best.x])
    return WeibullFit(likelihood, Weibull(shapes[0], likelihood.best_scale(shapes)[0]), -best.fun)


def fit_scale(sample: LifeSample, shape: float) -> Weibull | None:
    """The likeliest law of a known shape β.

    With r failures at known ages, scale^β = Σ (time^β − entry^β) / r.

    Args:
        sample: As for `fit_weibull`, which says when there is no law.
        shape: β, above zero.

    >>> from resurs.methods.life_sample import life_sample
    >>> print(fit_scale(life_sample([3, 4], failed=[1, 0]), shape=2).scale.round(6))
    5.0
    """
    if not (sample.failures and sample.has_served):
        return None
    shapes = np.array([shape], dtype=np.float64)
    return Weibull(shapes[0], Likelihood(sample).best_scale(shapes)[0])


def likelihood_drop(confidence: float, failures: int | None = None) -> float:
    """How far under its peak the logarithm of the likelihood lies at a one-sided bound.

    The usual drop is U² / 2, with U the normal quantile of the confidence. It is too small for r failures if
    r is small. The drop m − r − r·ln(m / r) makes the bound for a known shape the exact Poisson one, where
    m = χ²(confidence; 2·r + 2) / 2. It falls to the usual drop as r grows.

    Args:
        confidence: Between 0.5 and 1.
        failures: r, or None for the usual drop.

    >>> [round(likelihood_drop(0.9, failures), 2) for failures in (0, 1, 5, None)]
    [2.3, 1.53, 1.19, 0.82]
    """
    if failures is None:
        return float(ndtri(confidence) ** 2 / 2)
    expected = gammaincinv(failures + 1, confidence)
    return float(expected - failures + xlogy(failures, failures / expected))


def assumed_shape_bound(sample: LifeSample, shapes: ArrayLike, confidence: float = 0.9) -> Weibull:
    """For each shape β that is assumed, the law of the least scale. It needs no failure ("Weibayes").

    With r failures at known ages, scale^β = 2·Σ (time^β − entry^β) / χ²(confidence; 2·r + 2).

    Args:
        sample: One that `has_served`.
        shapes: Each β, above zero.
        confidence: Between 0.5 and 1.

    >>> from resurs.methods.life_sample import life_sample
    >>> fifty = life_sample(12, failed=0, count=50)
    >>> print(assumed_shape_bound(fifty, shapes=[2, 4]).gamma_life(0.95, age=12).round(2))
    [5.45 2.47]
    """
    shapes = np.atleast_1d(np.asarray(shapes, dtype=np.float64))
    drop = likelihood_drop(confidence, sample.failures)
    return Weibull(shapes, Likelihood(sample).scale_bound(shapes, drop, side=-1))


def misfit(law: Weibull, sample: LifeSample) -> float:
    """The widest gap between the failures seen up to an age and those that the law expects, over √failures.

    It is Kolmogorov's distance, in a form that allows for censoring and late entry. A failure that was found
    counts against the law only if it does so at both ends of its interval.

    Args:
        law: One law.
        sample: It has a failure.
    """
    too_many = _excess_failures(law, sample.latest).max()
    too_few = -_excess_failures(law, sample.earliest).min()
    return float(max(too_many, too_few) / np.sqrt(sample.failures))


def fits_badly(law: Weibull, sample: LifeSample) -> bool:
    """Whether the `misfit` is more than chance explains."""
    return misfit(law, sample) > _BAD_FIT


def _excess_failures(law: Weibull, sample: Lifetimes) -> Floats:
    """Seen less expected, up to each row's age."""
    hazard = np.diff(np.minimum(law.hazard(sample.time), 1e100), prepend=0)
    expected = np.cumsum(sample.at_risk * -np.expm1(-hazard))
    seen = np.cumsum(sample.failures)
    return seen - expected
