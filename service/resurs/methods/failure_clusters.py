"""Clusters of failures that a Weibull law misses, and the life that they leave.

A run of failures is a cluster if it passes two tests. It has more failures than the law can explain, even
allowing for the number of runs that were looked at. And fewer than the share γ survive it.
The rule is our own; the first test is a Poisson scan.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.special import gammainc, ndtri

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.life_sample import LifeSample
from resurs.methods.lifetimes import Lifetimes, tally
from resurs.methods.weibull import Weibull

LEAST_FAILURES = 3

_FALSE_CLUSTERS = 0.05  # the chance of one at each length of run, in a sample that follows the law
_WIDEST_FIRST_GAP = 2.0  # times the run's mean gap
_PIECES = 16


@dataclass(frozen=True)
class Clusters:
    """Columns of running sums. Row 0 is the age zero, and each later row is a failure's age."""

    time: Floats
    failures: Floats
    expected: Floats  # failures, by the law
    hazard: Floats  # Nelson and Aalen's: the sum of failures over units at risk
    confidence: float
    _by_gamma: dict[float, tuple[Floats, Floats]] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, sample: LifeSample, law: Weibull, confidence: float) -> Self:
        """Set a sample against its likeliest law. `confidence` lies between 0.5 and 1."""
        rows = _spread(sample, max(float(law.shape), 1.0))
        steps = np.flatnonzero((rows.failures > 0) & (rows.time > 0))
        law_hazard = np.diff(np.minimum(law.hazard(rows.time), 1e100), prepend=0)
        columns = (
            rows.time[steps],
            np.cumsum(rows.failures[steps]),
            np.cumsum(rows.at_risk * law_hazard)[steps],
            np.cumsum(rows.failures[steps] / rows.at_risk[steps]),
        )
        time, failures, expected, hazard = (np.append(0.0, column) for column in columns)
        return cls(time, failures, expected, hazard, confidence)

    def life(self, age: Floats, gamma: float) -> Floats:
        """The time from each age until a cluster takes the share 1 − γ; infinite if there is none.

        Past a cluster the life recovers by a day a day, and not at once.
        """
        if gamma not in self._by_gamma:
            end = self._ends(gamma)
            life_before = np.append(np.inf, end[:-1] - self.time[1:])
            self._by_gamma[gamma] = end, np.minimum.accumulate(life_before - self.time)
        end, recovery = self._by_gamma[gamma]
        row = self._row(age)
        return np.minimum(end[row] - age, recovery[row] + age)

    def share_failed(self, age: Floats, until: Floats) -> Floats:
        """Of the units that were sound at each age, by the sample itself."""
        return -np.expm1(self.hazard[self._row(age)] - self.hazard[self._row(until)])

    def _row(self, age: Floats) -> Ints:
        return np.searchsorted(self.time, age, side="right") - 1

    def _ends(self, gamma: float) -> Floats:
        """For each row, the age at which the first cluster after it ends a life."""
        ends = np.full(len(self.time), np.inf)
        before = np.flatnonzero(self._precedes_cluster(gamma))
        if len(before):
            ends[before] = self.time[self._first_too_many(before, gamma)]
        return np.minimum.accumulate(ends[::-1])[::-1]

    def _precedes_cluster(self, gamma: float) -> Bools:
        """By row. The runs that are tried grow by about half each time."""
        last_row = len(self.time) - 1
        before = np.arange(last_row)[:, None]
        powers = np.arange(np.log(last_row + 1) / np.log(1.5) + 1)
        lengths = np.unique(np.ceil(1.5**powers)).astype(np.int64)
        found = np.zeros(len(self.time), dtype=bool)
        for block in np.array_split(before, last_row // 20_000 + 1):
            until = np.minimum(block + lengths, last_row)
            count = self.failures[until] - self.failures[block]
            expected = self.expected[until] - self.expected[block + 1]
            is_candidate = (count >= LEAST_FAILURES) & (count - 1 > expected)
            is_candidate &= self.hazard[until] - self.hazard[block] > -np.log(gamma)
            # A lone failure long before a cluster is no part of it.
            first_gap = self.expected[np.minimum(block + 2, until)] - self.expected[block + 1]
            is_candidate &= first_gap * (count - 1) <= _WIDEST_FIRST_GAP * expected
            # The first failure only opens the run, so it is no evidence.
            chance = np.ones_like(count)
            chance[is_candidate] = gammainc(count[is_candidate] - 1, expected[is_candidate])
            found[block[:, 0]] = np.any(chance < _FALSE_CLUSTERS / self.failures[-1], axis=1)
        return found

    def _first_too_many(self, before: Ints, gamma: float) -> Ints:
        """By bisection, the first later row at which the sample no longer shows that γ survive."""
        low, high = before, np.full_like(before, len(self.time) - 1)
        while np.any(high - low > 1):
            middle = (low + high + 1) // 2
            ended = self._most_hazard(before, middle) > -np.log(gamma)
            low, high = np.where(ended, low, middle), np.where(ended, middle, high)
        return high

    def _most_hazard(self, before: Ints, until: Ints) -> Floats:
        """Its upper bound between two rows, by Wilson and Hilferty's approximation for a Poisson count."""
        count = np.maximum(self.failures[until] - self.failures[before], 1)
        cube_root = 1 - 1 / (9 * count) + ndtri(self.confidence) / (3 * np.sqrt(count))
        return (self.hazard[until] - self.hazard[before]) * cube_root**3


def _spread(sample: LifeSample, shape: float) -> Lifetimes:
    """With each found failure in pieces across its interval, so that an inspection is no cluster.

    A shape under 1 would put them all at the start, where no inspection has shown them to be.
    """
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
