"""The residual life that the record of a fleet supports, at any age: the figure that governs an asset.

It is the least γ residual life among the Weibull laws that the record admits, so it is smooth in age. Two
limits keep it to the evidence: it does not reach far past the oldest unit, nor across a cluster of failures.
The rules are our own. docs/methods/fleet.md gives their reasons, and how often the bound holds.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from resurs.methods.arrays import Floats
from resurs.methods.failure_clusters import Clusters
from resurs.methods.life_sample import LifeSample
from resurs.methods.weibull import (
    SHAPE_LIMITS,
    Weibull,
    WeibullFit,
    assumed_shape_bound,
    fit_scale,
    fit_weibull,
    likelihood_drop,
)
from resurs.methods.weibull_likelihood import Likelihood

ASSUMED_SHAPES = (0.8, 4.0)  # from mild early failure to steep wear-out
FAILURES_TO_FIT = 3  # fewer tell no shape, but for a steep pair
REACH = 1.5  # no life ends later than this many times the oldest age seen

_SHAPE_GRID = np.geomspace(*ASSUMED_SHAPES, 17)
_STEEP_SHAPES = np.geomspace(ASSUMED_SHAPES[1], SHAPE_LIMITS[1], 17)
_REJECTING_DROP = likelihood_drop(0.975)


class ShapeBasis(StrEnum):
    STATED = "stated"
    ASSUMED = "assumed"
    FITTED = "fitted"


class SupportedLife(NamedTuple):
    """By age. Each is a time from that age."""

    by_law: Floats
    law: Weibull  # the one that gives `by_law`
    by_reach: Floats
    by_cluster: Floats  # infinite where none lies ahead or behind

    @property
    def life(self) -> Floats:
        return np.minimum(np.minimum(self.by_law, self.by_reach), self.by_cluster)


@dataclass(frozen=True)
class FleetBound:
    basis: ShapeBasis
    laws: Weibull
    fit: WeibullFit | None  # None if the failures do not tell the shape
    likeliest: Weibull | None  # with the shape that was fitted or stated; it takes a failure
    oldest: float
    clusters: Clusters | None

    def at(self, age: ArrayLike, gamma: float) -> SupportedLife:
        """The lower bound of the life that is left, and its parts.

        Args:
            age: One or more ages at which a unit is sound, in the sample's unit.
            gamma: The share that must survive, between 0 and 1.
        """
        age = np.asarray(age, dtype=np.float64)
        lives = self.laws.gamma_life(gamma, age[..., None])
        worst = lives.argmin(axis=-1)
        return SupportedLife(
            by_law=lives.min(axis=-1),
            law=Weibull(self.laws.shape[worst], self.laws.scale[worst]),
            by_reach=np.maximum(REACH * self.oldest - age, 0),
            by_cluster=self.clusters.life(age, gamma) if self.clusters else np.full_like(age, np.inf),
        )

    def chance(self, age: ArrayLike, within: float, gamma: float) -> Floats:
        """The upper bound of the chance that a unit fails in a further time. It agrees with the life.

        Args:
            age: One or more ages at which a unit is sound, in the sample's unit.
            within: The further time, in the same unit.
            gamma: As for `at`. Where that life is within the time, the chance is at least 1 − γ.

        >>> from resurs.methods.life_sample import life_sample
        >>> fifty = fleet_bound(life_sample(12, failed=0, count=50))
        >>> print(fifty.chance(12, within=2.47, gamma=0.95).round(3))
        0.05
        """
        age = np.asarray(age, dtype=np.float64)
        spent = np.minimum(self.laws.hazard(age[..., None]), 1e100)
        ahead = self.laws.hazard(age[..., None] + within) - spent
        chance, life = -np.expm1(-ahead.max(axis=-1)), self.at(age, gamma)
        if self.clusters:
            seen = self.clusters.share_failed(age, age + within)
            chance = np.where(life.by_cluster <= within, np.maximum(chance, seen), chance)
        return np.where(life.life <= within, np.maximum(chance, 1 - gamma), chance)


def fleet_bound(sample: LifeSample, confidence: float = 0.9, shape: float | None = None) -> FleetBound | None:
    """What a fleet's record admits. It is None if no unit is known to have served at all.

    Args:
        sample: Every unit of the fleet, failed or not.
        confidence: Of the bound, between 0.5 and 1.
        shape: The Weibull shape that is known for such units. It is used unless the failures rule it out.
            Without one the shape is fitted, or with few failures it is the worst of `ASSUMED_SHAPES`.

    >>> from resurs.methods.life_sample import life_sample
    >>> fifty = life_sample(12, failed=0, count=50)
    >>> print(fleet_bound(fifty).at(age=12, gamma=0.95).life.round(2))
    2.47
    >>> print(fleet_bound(fifty, shape=2).at(age=12, gamma=0.95).life.round(2))
    5.45
    """
    if not sample.has_served:
        return None
    fit = fit_weibull(sample) if sample.failures >= FAILURES_TO_FIT or _is_steep_pair(sample) else None
    drop = likelihood_drop(confidence, sample.failures)
    shape_fit = fit if fit and _tells_shape(sample, fit, drop) else None
    likeliest = None
    if shape and not (fit and fit.rules_out(shape, _REJECTING_DROP).item()):
        basis, laws = ShapeBasis.STATED, assumed_shape_bound(sample, shape, confidence)
        likeliest = fit_scale(sample, shape)
    elif shape_fit:
        basis, laws = ShapeBasis.FITTED, _fitted_laws(shape_fit, drop, sample, confidence)
        likeliest = shape_fit.likeliest if shape_fit.is_determined else None
    else:
        basis, laws = ShapeBasis.ASSUMED, assumed_shape_bound(sample, _SHAPE_GRID, confidence)
    clusters = None
    if fit and (law := likeliest or (shape_fit.likeliest if shape_fit else fit_scale(sample, 1.0))):
        clusters = Clusters.of(sample, law, confidence)
    return FleetBound(basis, laws, shape_fit, likeliest, sample.oldest_sound, clusters)


def _is_steep_pair(sample: LifeSample) -> bool:
    """Whether two failures rule out every assumed shape, as when they befell the only units to get so far."""
    if sample.failures != 2:
        return False
    levels = Likelihood(sample).profile(_STEEP_SHAPES)
    return bool(levels.max() - levels[0] > _REJECTING_DROP)


def _tells_shape(sample: LifeSample, fit: WeibullFit, drop: float) -> bool:
    """Units that were each inspected once, at much the same age, rule out no shape at all."""
    return not sample.found_failures or bool(fit.rules_out(SHAPE_LIMITS, drop).any())


def _fitted_laws(fit: WeibullFit, drop: float, sample: LifeSample, confidence: float) -> Weibull:
    """Those that the fit admits, and others for what a fit of early failures cannot rule out."""
    laws = [fit.admitted(drop), _wear_out(sample, confidence)]
    if sample.found_failures and fit.likeliest.shape < 1:
        # Such a fit puts each found failure early in its interval, but it may as well have come late.
        laws.append(assumed_shape_bound(sample, 1.0, confidence))
    return Weibull(*map(np.concatenate, zip(*laws, strict=True)))


def _wear_out(sample: LifeSample, confidence: float) -> Weibull:
    """The steepest assumed law, since early failures do not rule out wear-out.

    It allows for the most failures that are too few to fit. So the first fit does not lengthen the life
    of an old unit.
    """
    steepest = np.array(ASSUMED_SHAPES[1:])
    exposure = sample.count @ (sample.last_sound**steepest - sample.entry**steepest)
    scale = (exposure / gammaincinv(FAILURES_TO_FIT, confidence)) ** (1 / steepest)
    return Weibull(steepest, scale)
