"""Ragged arrays: many short series laid end to end, and reduced together.

A segment's result depends on its own rows alone, to the last bit, so assets can be batched in any way.

>>> pipes = Segments.of_lengths([3, 0, 2])
>>> wall_mm = np.array([9.0, 8.0, 10.0, 5.0, 4.0])
>>> pipes.mean(wall_mm).tolist()
[9.0, nan, 4.5]
>>> pipes.argmin(wall_mm).tolist()
[1, -1, 4]
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Segments:
    """Segment `i` has the rows `start[i]:start[i + 1]`. An empty one sums to 0, and gives NaN otherwise."""

    start: Ints

    @classmethod
    def of_lengths(cls, lengths: ArrayLike) -> Self:
        start = np.zeros(np.size(lengths) + 1, dtype=np.int64)
        np.cumsum(lengths, out=start[1:])
        return cls(start)

    @classmethod
    def of_owners(cls, owner: Ints, count: int) -> Self:
        """`count` segments, from the ascending segment number of each row."""
        return cls.of_lengths(np.bincount(owner, minlength=count))

    @classmethod
    def of_runs(cls, *keys: Ints) -> Self:
        """A segment for each run of rows over which no key changes."""
        begins = np.zeros(len(keys[0]) + 1, dtype=bool)
        begins[[0, -1]] = True
        for key in keys:
            begins[1:-1] |= key[1:] != key[:-1]
        return cls(np.flatnonzero(begins))

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def lengths(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    @cached_property
    def owner(self) -> Ints:
        """For each row, its segment: `by_segment[segments.owner]` spreads a value over the rows."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @property
    def first_row(self) -> Ints:
        """Meaningless for an empty segment, as is `last_row`."""
        return self.start[:-1]

    @property
    def last_row(self) -> Ints:
        return self.start[1:] - 1

    def where(self, kept: Bools) -> Self:
        """The segments of `values[kept]`."""
        if len(kept) == self.start[-1] and kept.all():
            return self
        return self.of_owners(self.owner[kept], len(self))

    def take(self, first: Ints, last: Ints | None = None) -> tuple[Self, Ints]:
        """The chosen segments, which may repeat, and their rows. With `last`, each choice joins a range."""
        taken = self.of_lengths(self.start[(first if last is None else last) + 1] - self.start[first])
        return taken, (self.start[first] - taken.first_row)[taken.owner] + np.arange(taken.start[-1])

    def within(self, groups: "Segments") -> Self:
        """These segments, joined as `groups` divides them: each asset's rows, from each point's."""
        return type(self)(self.start[groups.start])

    def sum(self, values: ArrayLike) -> Floats:
        if self._are_single:
            return np.add(values, 0.0, dtype=np.float64)
        return np.bincount(self.owner, np.asarray(values), len(self)).astype(np.float64, copy=False)

    def any(self, flags: Bools) -> Bools:
        found = np.zeros(len(self), dtype=bool)
        found[self.owner[np.flatnonzero(flags)]] = True
        return found

    def mean(self, values: Floats, weights: Floats | None = None) -> Floats:
        if weights is None:
            return ratio(self.sum(values), self.lengths)
        return ratio(self.sum(values * weights), self.sum(weights))

    def sd(self, values: Floats) -> Floats:
        """The sample deviation (divisor n − 1). NaN under two rows."""
        squares = self.sum((values - self.mean(values)[self.owner]) ** 2)
        return np.sqrt(ratio(squares, np.maximum(self.lengths - 1, 0)))

    def min(self, values: ArrayLike) -> Floats:
        """NaN rows are passed over, here and in `max` and `argmin`."""
        return self._reduce(np.fmin, values)

    def max(self, values: ArrayLike) -> Floats:
        return self._reduce(np.fmax, values)

    def first_where(self, flags: Bools) -> Ints:
        """The first flagged row of each segment, or −1."""
        return _row(self.min(np.where(flags, np.arange(len(flags)), np.nan)))

    def last_where(self, flags: Bools) -> Ints:
        """The last flagged row of each segment, or −1."""
        return _row(self.max(np.where(flags, np.arange(len(flags)), np.nan)))

    def argmin(self, values: Floats) -> Ints:
        """The first row with the least value of each segment, or −1."""
        return self.first_where(values == self.min(values)[self.owner])

    def running_max(self, values: ArrayLike) -> Floats:
        """By row: the greatest value of its segment up to there."""
        most, reach = np.array(values, dtype=np.float64), 1
        place = np.arange(len(most)) - self.first_row[self.owner]
        while reach < self.lengths.max(initial=0):
            rows = np.flatnonzero(place >= reach)
            most[rows] = np.fmax(most[rows], most[rows - reach])
            reach *= 2
        return most

    def last_up_to(self, values: Floats | Ints, segment: Ints, limit: Floats | Ints) -> Ints:
        """For each pair of a segment and a limit, the last row whose value is within the limit.

        The values rise within each segment. Where none is within it, this gives the row before the first.
        """
        low, high = self.start[segment], self.start[segment + 1]
        while len(open_ := np.flatnonzero(low < high)):
            middle = (low[open_] + high[open_]) // 2
            within = values[middle] <= limit[open_]
            low[open_[within]] = middle[within] + 1
            high[open_[~within]] = middle[~within]
        return low - 1

    @cached_property
    def _are_single(self) -> bool:
        """Whether each has one row, as each visit to a named point has. There is then nothing to reduce."""
        return bool(self.start[-1] == len(self) and (self.lengths == 1).all())

    def _reduce(self, operation: np.ufunc, values: ArrayLike) -> Floats:
        if self._are_single:
            return np.array(values, dtype=np.float64)
        filled = self.lengths > 0
        result = np.full(len(self), np.nan)
        result[filled] = operation.reduceat(np.asarray(values, dtype=np.float64), self.first_row[filled])
        return result


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """`top / bottom`, and `otherwise` where the bottom is zero."""
    divisible = np.not_equal(bottom, 0)
    if divisible.all():
        return np.asarray(np.divide(top, bottom, dtype=np.float64))
    result = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=np.float64)
    return np.divide(top, bottom, out=result, where=divisible)


def pick(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`, and NaN for the row −1."""
    return np.append(values, np.nan)[rows]


def _row(found: Floats) -> Ints:
    return np.nan_to_num(found, nan=-1).astype(np.int64)
