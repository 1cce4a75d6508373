"""A Kalman filter of a wall's thickness and rate of loss, in which the rate may change.

Between two readings the wall follows a line: thickness(t + Δ) = thickness(t) − rate·Δ. In each interval the
rate may also have changed, by a little or by much, with a small chance a year. The filter keeps one line for
each answer to "when did the rate last change?", and weighs it by how well it foretold the readings. This is
the run-length recursion of Bayesian change-point detection. Lengths are in mm and times in years.

At the end the lines are merged into four *kinds*, from the calmest to the wildest. Each is a normal
distribution of thickness and rate, and together they keep the long tail that one alone would lose.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments

KINDS = 4
UNKNOWN_LEVEL = 1e4  # a variance, in mm²
_STEP = 4.0  # deviations: a reading that not even the wildest change explains is a step in the level
UNEVEN = 0.4  # loss comes in fits: that of any one interval is off the line by this share
_TINY = 1e-200
_FEW = 64  # series, under which a loop in Python costs more than the sums
_BLOCK = 1280  # series at a time, so that the work stays in the processor's cache


class Change(NamedTuple):
    """A way in which the rate may change. The change is normal, and leans towards faster loss."""

    chance_a_year: float
    mean_mm_per_year: float
    sd_mm_per_year: float


class Lines(NamedTuple):
    """Normal beliefs about thickness and rate. Where there are several, the first axis counts them."""

    weight: Floats
    level: Floats
    rate: Floats  # a loss is positive
    level_variance: Floats
    covariance: Floats
    rate_variance: Floats

    def take(self, *index: Ints | Bools | slice | int) -> "Lines":
        return Lines(*(field[index] for field in self))

    def after(self, years: Floats) -> "Lines":
        """The same lines, so much later."""
        covariance = self.covariance - years * self.rate_variance
        level_variance = self.level_variance - years * (self.covariance + covariance)
        level = self.level - years * self.rate
        return Lines(self.weight, level, self.rate, level_variance, covariance, self.rate_variance)

    def changed(self, mean: Floats | float, variance: Floats | float, years: Floats) -> "Lines":
        """With a change of rate at an unknown moment of the last `years`."""
        return Lines(
            self.weight,
            self.level - mean * years / 2,
            self.rate + mean,
            self.level_variance + variance * years**2 / 3,
            self.covariance - variance * years / 2,
            self.rate_variance + variance,
        )

    def given(self, value: Floats, variance: Floats) -> "Lines":
        """After a reading with that error. The weights stay as they are."""
        total = self.level_variance + variance
        level_gain, rate_gain = self.level_variance / total, self.covariance / total
        surprise = value - self.level
        return Lines(
            self.weight,
            self.level + level_gain * surprise,
            self.rate + rate_gain * surprise,
            level_gain * variance,
            rate_gain * variance,
            self.rate_variance - rate_gain * self.covariance,
        )

    def restarted(self, where: Bools, value: Floats) -> "Lines":
        """With the level forgotten and the rate kept."""
        if not where.any():
            return self
        return self._replace(
            level=np.where(where, value, self.level),
            level_variance=np.where(where, UNKNOWN_LEVEL, self.level_variance),
            covariance=np.where(where, 0, self.covariance),
        )

    def merged(self) -> "Lines":
        """The one line with the same mean and covariance as all of them together."""
        weight = total(self.weight)
        share = self.weight / np.maximum(weight, _TINY)
        level, rate = total(share * self.level), total(share * self.rate)
        thicker, faster = self.level - level, self.rate - rate
        return Lines(
            weight,
            level,
            rate,
            total(share * (self.level_variance + thicker * thicker)),
            total(share * (self.covariance + thicker * faster)),
            total(share * (self.rate_variance + faster * faster)),
        )

    def by_kind(self, kind: Ints) -> "Lines":
        """Merged into one line of each kind. A kind that has no line gets no weight."""
        none = Lines(*np.zeros((len(self), self.weight.shape[1])))
        return stack([self.take(kind == k).merged() if k in kind else none for k in range(KINDS)])


class Track(NamedTuple):
    """Series to be followed. All but `series` are by row."""

    series: Segments
    interval: Floats  # the years since the row before, or since the start
    value: Floats
    variance: Floats
    restart: Bools  # the level is new here, as it is after a confirmed gain
    proneness: Floats  # a change is so many times likelier than usual


def follow(start: Lines, track: Track, changes: Sequence[Change], merge_every: int = 0) -> Lines:
    """The lines of each kind at each series' last row, from those at its start.

    The `changes` are of the wildest kinds, in order. A series with no rows keeps its start. To save time,
    the lines may also be merged after every so many rows, at the cost of when the older changes came.
    """
    kinds = np.arange(len(start.weight))
    result = start.by_kind(kinds)
    longest_first = np.argsort(-track.series.lengths, kind="stable")[: np.count_nonzero(track.series.lengths)]
    for first in range(0, len(longest_first), _BLOCK):
        order = longest_first[first : first + _BLOCK]
        lines, kind = start.take(slice(None), order), kinds
        for done, (rows, going_on) in enumerate(steps(track.series, order), 1):
            lines = lines.take(slice(None), slice(len(rows)))
            if track.interval[rows].any():
                lines = _branch(lines, track, rows, changes)
                kind = np.append(kind, np.arange(KINDS - len(changes), KINDS))
            lines = _weigh(lines, track, rows)
            if merge_every and done % merge_every == 0:
                lines, kind = lines.by_kind(kind), np.arange(KINDS)
            if going_on < len(rows):
                ended = lines.take(slice(None), slice(going_on, None)).by_kind(kind)
                for field, values in zip(result, ended, strict=True):
                    field[:, order[going_on : len(rows)]] = values
    return result


def steps(series: Segments, longest_first: Ints) -> Iterator[tuple[Ints, int]]:
    """The first row of each of these series, then the second, and so on; and how many go on after it."""
    first_row = series.first_row[longest_first]
    longer = len(first_row) - np.cumsum(np.bincount(series.lengths[longest_first], minlength=1))
    for position in range(len(longer) - 1):
        yield first_row[: longer[position]] + position, int(longer[position + 1])


def stack(lines: Sequence[Lines]) -> Lines:
    return Lines(*(np.vstack(fields) for fields in zip(*lines, strict=True)))


def total(values: Floats) -> Floats:
    """The sum over the first axis. It is taken in order, so that its last bit owes nothing to the batch."""
    if values[0].size < _FEW:
        return np.add.accumulate(values)[-1]
    result = values[0].copy()
    for row in values[1:]:
        result += row
    return result


def _branch(lines: Lines, track: Track, rows: Ints, changes: Sequence[Change]) -> Lines:
    """The lines at the time of these rows, with one more for each way in which the rate may have changed."""
    interval, value = track.interval[rows], track.value[rows]
    whole = lines.merged()
    fits = (UNEVEN * whole.rate * interval) ** 2
    later, exposure = whole.after(interval), track.proneness[rows] * interval
    branches = [
        later.changed(mean, sd**2, interval)._replace(weight=np.expm1(chance * exposure))
        for chance, mean, sd in changes
    ]
    lines = stack([lines.after(interval), *branches])
    lines = lines._replace(level_variance=lines.level_variance + fits)
    wildest = branches[-1]
    is_step = (value - wildest.level) ** 2 > _STEP**2 * (wildest.level_variance + track.variance[rows])
    return lines.restarted(is_step & (interval > 0), value)


def _weigh(lines: Lines, track: Track, rows: Ints) -> Lines:
    value, variance = track.value[rows], track.variance[rows]
    lines = lines.restarted(track.restart[rows], value)
    spread = lines.level_variance + variance
    misfit = (value - lines.level) ** 2 / spread
    weight = lines.weight * (np.exp(-0.5 * misfit) / np.sqrt(spread) + _TINY)
    return lines.given(value, variance)._replace(weight=weight / total(weight))
