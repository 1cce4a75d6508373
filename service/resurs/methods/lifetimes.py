"""A censored sample, tallied by age: how many units were at risk, and how many failed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats, Ints


@dataclass(frozen=True)
class Lifetimes:
    """A row for age zero and for each age at which a unit entered or left observation, in rising order."""

    time: Floats
    at_risk: Floats  # from the row before, exclusive, up to this one
    failures: Floats
    exits: Floats  # failures and withdrawals
    exit_time_sum: Floats  # over the units that are still at risk after this row
    has_late_entry: bool

    @cached_property
    def units(self) -> int:
        return round(self.exits.sum())

    @cached_property
    def failed(self) -> int:
        return round(self.failures.sum())

    @property
    def longest(self) -> float:
        return float(self.time[-1])

    @cached_property
    def first_entry(self) -> float:
        """The least age at which any unit was observed. The sample knows nothing of earlier failures."""
        return float(self.time[max(int(np.argmax(self.at_risk > 0)) - 1, 0)])

    @cached_property
    def at_risk_after(self) -> Floats:
        return np.append(self.at_risk[1:], 0.0)

    def row(self, age: ArrayLike) -> Ints:
        """The last row at or before each age."""
        return np.maximum(np.searchsorted(self.time, age, side="right") - 1, 0)

    def observed(self, age: ArrayLike) -> tuple[Floats, Floats]:
        """How many units were at risk just after each age, and the sum of the ages at which they left."""
        row = self.row(age)
        return self.at_risk_after[row], self.exit_time_sum[row]

    def exposure(self, age: Floats) -> Floats:
        """The time that all the units together were observed for, up to each age."""
        return np.interp(age, self.time, np.cumsum(self.at_risk * np.diff(self.time, prepend=0)))

    def fewest_at_risk(self, since: float, until: ArrayLike) -> Floats:
        """The least number at risk in (since, until], for each `until` past `since`."""
        first = int(self.row(since))
        fewest = np.minimum.accumulate(self.at_risk_after[first:])
        return fewest[np.maximum(np.searchsorted(self.time, until) - 1 - first, 0)]

    def kept_until(self, since: ArrayLike, units: float) -> Floats:
        """Up to what age at least this many units, one or more, stayed at risk from each age `since`."""
        too_few = np.flatnonzero(self.at_risk_after < units)
        return np.maximum(self.time[too_few[np.searchsorted(too_few, self.row(since))]], since)


def lifetimes(time: ArrayLike, failed: ArrayLike, count: ArrayLike = 1, entry: ArrayLike = 0.0) -> Lifetimes:
    """Tally units by age. Arguments broadcast, with a value for each row. ValueError for an impossible row.

    Args:
        time: The age at which the unit failed, or was still sound, in any one unit.
        failed: 1 for a failure, and 0 for a survivor.
        count: How many units the row stands for: a whole number.
        entry: The age at which the unit came under observation. It is at risk in (entry, time]; with an entry
            of zero, a failure at zero counts too.

    >>> sample = lifetimes([3, 5, 5, 8], failed=[1, 1, 0, 0], count=[1, 2, 1, 4], entry=[0, 0, 0, 3])
    >>> sample.time, sample.at_risk, sample.failures
    (array([0., 3., 5., 8.]), array([4., 4., 7., 4.]), array([0., 1., 2., 0.]))
    """
    columns = (np.asarray(column, dtype=np.float64) for column in (time, failed, count, entry))
    ends, flags, counts, entries = (column.ravel() for column in np.broadcast_arrays(*columns))
    check_rows(ends, flags, counts, entries)
    if not counts.all():
        ends, flags, counts, entries = (column[counts > 0] for column in (ends, flags, counts, entries))
    return tally(ends, flags, counts, entries)


def tally(ends: Floats, flags: Floats, counts: Floats, entries: Floats) -> Lifetimes:
    """`lifetimes` for columns that have been checked. A count may be a fraction."""
    late = entries > 0
    ages, rows = np.unique(np.concatenate((ends, entries[late], [0.0])), return_inverse=True)

    def at_exit(weights: Floats) -> Floats:
        return np.bincount(rows[: len(ends)], weights, len(ages)).astype(np.float64, copy=False)

    def at_late_entry(weights: Floats) -> Floats:
        return np.bincount(rows[len(ends) : -1], weights[late], len(ages)).astype(np.float64, copy=False)

    def from_each_row_on(amounts: Floats) -> Floats:
        return np.cumsum(amounts[::-1])[::-1]

    exits = at_exit(counts)
    at_risk = from_each_row_on(exits - at_late_entry(counts))
    exit_time_sum = from_each_row_on(exits * ages - at_late_entry(counts * ends))
    failures = at_exit(counts * flags)
    return Lifetimes(ages, at_risk, failures, exits, np.append(exit_time_sum[1:], 0.0), bool(late.any()))


def check_rows(time: Floats, failed: Floats, count: Floats, entry: Floats) -> None:
    """ValueError unless these columns are what `lifetimes` asks for."""
    if not np.all(np.isfinite(time) & (time >= 0)):
        raise ValueError("each time must be a number, zero or more")
    if not np.all((failed == 0) | (failed == 1)):
        raise ValueError("failed must be 1 or 0")
    if not np.all(np.isfinite(count) & (count >= 0) & (count == np.floor(count))):
        raise ValueError("each count must be a whole number, zero or more")
    if not np.all((entry == 0) | ((entry > 0) & (entry <= time) & ((entry < time) | (failed == 0)))):
        raise ValueError("each entry must be zero or more, and come before its time")
    if not count.any():
        raise ValueError("the sample has no units")
