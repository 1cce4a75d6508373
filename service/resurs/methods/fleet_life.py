"""The residual life that the record of a fleet supports, at any age: the figure that governs an asset.

It is the least γ residual life among the Weibull laws that the record admits, so it is smooth in age. Two
limits keep it to the evidence: it does not reach far past the oldest unit, nor across a cluster of failures.
The rules are our own. docs/methods/fleet.md gives their reasons, and how often the bound holds.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtri

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.life_sample import LifeSample
from resurs.methods.lifetimes import Lifetimes, tally
from resurs.methods.weibull import (
    SHAPE_LIMITS,
    Weibull,
    WeibullFit,
    assumed_shape_bound,
    fit_scale,
    fit_weibull,
    likelihood_drop,
)

ASSUMED_SHAPES = (0.8, 4.0)  # from mild early failure to steep wear-out
FAILURES_TO_FIT = 3  # fewer tell neither a shape nor a cluster
REACH = 1.5  # no life ends later than this many times the oldest age seen

_SHAPE_GRID = np.geomspace(*ASSUMED_SHAPES, 17)
_REJECTING_DROP = likelihood_drop(0.975)
_MANY_FAILURES = 20  # from this many on, the survival curve has a lower bound that is steady enough to govern
_PIECES = 16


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
    clusters: "Clusters | None"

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
    fit = fit_weibull(sample) if sample.failures >= FAILURES_TO_FIT else None
    drop = likelihood_drop(confidence, sample.failures)
    shape_fit = fit if fit and _tells_shape(sample, fit, drop) else None
    likeliest = None
    if shape and not (fit and fit.rules_out(shape, _REJECTING_DROP).item()):
        basis, laws = ShapeBasis.STATED, assumed_shape_bound(sample, shape, confidence)
        likeliest = fit_scale(sample, shape)
    elif shape_fit:
        basis, laws = ShapeBasis.FITTED, _with_wear_out(shape_fit.admitted(drop), sample, confidence)
        likeliest = shape_fit.likeliest if shape_fit.is_determined else None
    else:
        basis, laws = ShapeBasis.ASSUMED, assumed_shape_bound(sample, _SHAPE_GRID, confidence)
    spread_by = shape_fit.likeliest.shape if shape_fit else 1.0
    clusters = Clusters(_spread(sample, float(spread_by)), confidence) if fit else None
    return FleetBound(basis, laws, shape_fit, likeliest, sample.oldest_sound, clusters)


def _tells_shape(sample: LifeSample, fit: WeibullFit, drop: float) -> bool:
    """Units that were each inspected once, at much the same age, rule out no shape at all."""
    return not sample.found_failures or bool(fit.rules_out(SHAPE_LIMITS, drop).any())


def _with_wear_out(admitted: Weibull, sample: LifeSample, confidence: float) -> Weibull:
    """These laws and the steepest assumed one, since early failures do not rule out wear-out.

    That one allows for the most failures that are too few to fit. So the first fit does not lengthen the life
    of an old unit.
    """
    steepest = np.array(ASSUMED_SHAPES[1:])
    exposure = sample.count @ (sample.last_sound**steepest - sample.entry**steepest)
    scale = (exposure / gammaincinv(FAILURES_TO_FIT, confidence)) ** (1 / steepest)
    return Weibull(np.append(admitted.shape, steepest), np.append(admitted.scale, scale))


def _spread(sample: LifeSample, shape: float) -> Lifetimes:
    """With each found failure in pieces across its interval, so that an inspection is no cluster."""
    if not sample.found_failures:
        return sample.latest
    found = sample.found
    pieces = int(np.clip(100_000 // found.sum(), 1, _PIECES))
    start, end = sample.last_sound[found, None], sample.time[found, None]
    # Each piece has the same share of the interval's hazard.
    spent = (start / end) ** shape
    position = (np.arange(pieces) + 0.5) / pieces
    time = end * (spent + (1 - spent) * position) ** (1 / shape)
    return tally(
        np.append(sample.time[~found], time),
        np.append(sample.failed[~found], np.ones(time.size)),
        np.append(sample.count[~found], np.repeat(sample.count[found] / pieces, pieces)),
        np.append(sample.entry[~found], np.repeat(sample.entry[found], pieces)),
    )


@dataclass(frozen=True)
class Clusters:
    """What the failures themselves say, whatever their law."""

    sample: Lifetimes
    confidence: float
    _by_gamma: dict[float, tuple[Floats, Floats, Floats]] = field(default_factory=dict, compare=False)

    def life(self, age: Floats, gamma: float) -> Floats:
        """The time until the failures ahead show that fewer than γ survive.

        Past those failures it recovers by a day a day, and not at once.
        """
        if gamma not in self._by_gamma:
            time, end = self._ends(gamma)
            life_before = np.append(np.inf, end[:-1] - time[1:])
            self._by_gamma[gamma] = time, end, np.minimum.accumulate(life_before - time)
        time, end, recovery = self._by_gamma[gamma]
        row = np.searchsorted(time, age, side="right") - 1
        return np.minimum(end[row] - age, recovery[row] + age)

    def _ends(self, gamma: float) -> tuple[Floats, Floats]:
        """The age zero and each failure's age, and from each the first later one that ends a life."""
        steps = np.flatnonzero((self.sample.failures > 0) & (self.sample.time > 0))
        time = np.append(0.0, self.sample.time[steps])
        failures = np.append(0.0, np.cumsum(self.sample.failures[steps]))
        hazard = np.append(0.0, np.cumsum(self.sample.failures[steps] / self.sample.at_risk[steps]))

        def is_too_many(until: Ints) -> Bools:
            count, seen = failures[until] - failures, hazard[until] - hazard
            deviations = np.where(count >= _MANY_FAILURES, 1, -1) * ndtri(self.confidence)
            bound = seen * _poisson_ratio(np.maximum(count, 1), deviations)
            return (count >= FAILURES_TO_FIT) & (bound > -np.log(gamma))

        before, after = np.arange(len(time)), np.full(len(time), len(time))
        while np.any(after - before > 1):
            middle = (before + after) // 2
            ended = is_too_many(middle)
            before, after = np.where(ended, before, middle), np.where(ended, middle, after)
        return time, np.append(time, np.inf)[after]


def _poisson_ratio(count: Floats, deviations: Floats) -> Floats:
    """A bound of a Poisson mean over the count that was seen, by Wilson and Hilferty's approximation."""
    return (1 - 1 / (9 * count) + deviations / (3 * np.sqrt(count))) ** 3
