"""A sample in which some failures were only found at an inspection, so that their ages are not known.

Such a failure lies in (last_sound, time]: it is interval-censored, or left-censored if `last_sound` is zero.
`weibull` takes that as it is. The survival curve needs ages, so a sample offers three tallies: with those
failures as early as they can have been, as late, and where they are likeliest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats
from resurs.methods.lifetimes import Lifetimes, check_rows, tally

_MOST_ROUNDS = 200
_SETTLED = 1e-5  # the change of a hazard in one round, under which Turnbull's estimate has converged
_NEARLY_ALL = 1 - 1e-6  # keeps a curve above zero, so that it can be followed for units that enter later


@dataclass(frozen=True)
class LifeSample:
    """Rows as `life_sample` takes them. `last_sound` is `time`, except for a failure that was found."""

    time: Floats
    failed: Bools
    count: Floats
    entry: Floats
    last_sound: Floats

    @cached_property
    def found(self) -> Bools:
        return self.last_sound < self.time

    @cached_property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @cached_property
    def found_failures(self) -> int:
        return int(self.count[self.found].sum())

    @cached_property
    def has_served(self) -> bool:
        """Whether any unit is known to have stayed sound for a time under observation."""
        return bool(np.any(self.last_sound > self.entry))

    @cached_property
    def oldest_sound(self) -> float:
        """The greatest age that a unit is known to have reached."""
        return float(self.last_sound.max())

    @cached_property
    def latest(self) -> Lifetimes:
        """With each failure at the age at which it was found."""
        return self._tally(self.time)

    @cached_property
    def earliest(self) -> Lifetimes:
        """With each failure just after the unit was last seen sound."""
        if not self.found_failures:
            return self.latest
        return self._tally(np.where(self.found, self.last_sound * (1 + 1e-12), self.time))

    @cached_property
    def likeliest(self) -> Lifetimes:
        """With each found failure shared among the ages of its interval, by Turnbull's estimate.

        Each round shares the failures by the present curve, and makes the Kaplan-Meier curve of the result.
        Source: Turnbull, J. Royal Statistical Society B 38, 1976 (second-hand).
        """
        if not self.found_failures:
            return self.latest
        return _turnbull(self)

    def _tally(self, time: Floats) -> Lifetimes:
        return tally(time, self.failed.astype(np.float64), self.count, self.entry)


def life_sample(
    time: ArrayLike,
    failed: ArrayLike,
    count: ArrayLike = 1,
    entry: ArrayLike = 0.0,
    last_sound: ArrayLike = np.nan,
) -> LifeSample:
    """Check the rows of a sample. Arguments broadcast. ValueError for an impossible row.

    Args:
        time: The age at which the unit failed, was found to have failed, or was still sound, in any one unit.
        failed: 1 for a failure, and 0 for a survivor.
        count: How many units the row stands for: a whole number.
        entry: The age at which the unit came under observation. It was sound then.
        last_sound: For a failure that was found, the age at which the unit was last seen sound; zero means
            since new. NaN for a failure that was seen when it happened. A survivor's has no effect.

    >>> sample = life_sample([4, 6, 6], failed=[1, 1, 0], count=[1, 2, 5], last_sound=[np.nan, 2, np.nan])
    >>> sample.failures, sample.found_failures
    (3, 2)
    """
    columns = (np.asarray(column, dtype=np.float64) for column in (time, failed, count, entry, last_sound))
    ends, flags, counts, entries, sound = (column.ravel() for column in np.broadcast_arrays(*columns))
    check_rows(ends, flags, counts, entries)
    if np.any((sound < 0) | (sound > ends)):
        raise ValueError("each last_sound must be zero or more, and not come after its time")
    is_found = (flags == 1) & ~np.isnan(sound)
    sound = np.where(is_found, np.fmax(sound, entries), ends)
    kept = counts > 0
    return LifeSample(ends[kept], flags[kept] == 1, counts[kept], entries[kept], sound[kept])


def _turnbull(sample: LifeSample) -> Lifetimes:
    """`per_share` weighs each interval by its count over its probability; `opening` sums those by age."""
    ages = np.unique(np.concatenate(([0.0], sample.time, sample.last_sound, sample.entry)))

    def by_age(at: Floats, weights: Floats) -> Floats:
        return np.bincount(np.searchsorted(ages, at), weights, len(ages)).astype(np.float64)

    found, count = sample.found, sample.count
    seen_failing = by_age(sample.time, count * (sample.failed & ~found))
    withdrawn = by_age(sample.time, count * ~sample.failed)
    entering = by_age(sample.entry, count)
    from_new = entering[0]
    entered = np.append(from_new, np.cumsum(entering)[:-1])
    start, end = np.searchsorted(ages, [sample.last_sound[found], sample.time[found]])
    found_count = count[found]

    survival, hazard = np.linspace(1, 0.5, len(ages)), np.zeros(len(ages))
    for _ in range(_MOST_ROUNDS):
        per_share = found_count / np.maximum(survival[start] - survival[end], 1e-280)
        opening = np.bincount(start, per_share, len(ages)) - np.bincount(end, per_share, len(ages))
        shared = np.append(0.0, np.cumsum(opening)[:-1] * (survival[:-1] - survival[1:]))
        failures = seen_failing + np.where(shared > 1e-9, shared, 0)
        exits = failures + withdrawn
        at_risk = np.round(entered - (np.cumsum(exits) - exits), 6).clip(0)
        hazard, before = np.minimum(failures / np.maximum(at_risk, 1e-9), _NEARLY_ALL), hazard
        survival = np.cumprod(1 - hazard)
        if np.max(np.abs(hazard - before)) < _SETTLED:
            break

    exit_time_sum = sample.earliest.observed(ages)[1]  # only lower bounds are made from it
    failures = np.where(hazard == _NEARLY_ALL, at_risk, failures)
    return Lifetimes(ages, at_risk, failures, exits, exit_time_sum, sample.latest.has_late_entry)
