"""The error of each gauge, learned from its own readings.

Three successive readings y of a point, at the times t, would lie on a line but for their errors. So

    e = (w·y₁ + (1 − w)·y₃ − y₂) / √(1 + w² + (1 − w)²)        w = (t₃ − t₂) / (t₃ − t₁)

is a sample of the error, whatever the rate. A point with two readings gives (y₂ − y₁)/√2. Among the points
that were read in the same surveys, the scatter of e shows the error σ of one reading, and the mean of e the
offset of a whole survey. A mean that shows the loss quickening may be true, so only the others count.

The stated or assumed error weighs as much as two samples, and so does an offset of σ/2. The errors are taken
to be normal, and each gauge to keep its error over the years.

>>> wall_mm = [[9.9, 10.2, 9.6, 10.1, 9.7], [10.1, 9.6, 10.0, 10.2, 9.7], [9.8, 10.1, 10.2, 9.6, 10.1]]
>>> print(learn_errors(PointReadings.of(range(5), wall_mm)).sd[0].round(1))
0.3
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import ratio
from resurs.methods.wall_readings import PointReadings, label_of, sum_by

OFFSET_SHARE = 0.5  # a survey's offset over σ, until the surveys show otherwise
FALSE_ALARM = 0.002  # the chance that noise alone passes for a change, on one side, anywhere on an asset
_PRIOR_SAMPLES = 2.0
_LEAST_OFFSET = 0.13  # of the prior error, so 0.02 mm: even a fixed sensor drifts with the seasons
_COARSEST_STEP = 2 / 3  # of the prior error, so 0.1 mm: the last digit of a gauge's display
_OVERLAP = 0.6  # successive samples share readings, so each is worth this much of an independent one
_CLIP = 4.0  # mean absolute samples, or 3.2 deviations: a wild reading counts as no more than this
_OWN_LOSS = 1.5  # deviations: what a point lost beyond the others by more than this may be true


class _Sums(NamedTuple):
    """Sums of squares with their degrees of freedom: within the surveys, and between them."""

    within: Floats
    within_freedom: Floats
    between: Floats
    between_freedom: Floats
    between_noise: Floats  # what σ² adds to `between`, over σ²


@dataclass(frozen=True)
class GaugeErrors:
    """By row, in the unit of the readings."""

    prior_sd: Floats
    least_sd: Floats  # what rounding alone gives
    by_hand: Bools
    sums: _Sums

    @property
    def sd(self) -> Floats:
        """Of one reading, apart from its survey's offset."""
        return np.sqrt(self._variance(1.0))

    @property
    def offset_sd(self) -> Floats:
        """Of a whole survey."""
        return np.sqrt(self._offset_variance(self._variance(1.0)))

    def variance(self, days: Floats | float) -> Floats:
        """Of a row that is the mean of so many days. The offset does not average out."""
        variance = self._variance(1.0)
        return variance / days + self._offset_variance(variance)

    def at(self, rows: Ints | Bools) -> "GaugeErrors":
        sums = _Sums(*(one[rows] for one in self.sums))
        return GaugeErrors(self.prior_sd[rows], self.least_sd[rows], self.by_hand[rows], sums)

    def limit(self, looks: Floats) -> Floats:
        """The error of one reading that noise passes in any of so many looks with the chance FALSE_ALARM.

        What was learned from few samples is widened by Student's t. The prior is taken at its word.
        """
        freedom = np.minimum(np.rint(self.sums.within_freedom + _PRIOR_SAMPLES), 200)
        key = looks * 256 + freedom  # Student's t is slow, and few cases differ
        cases = np.unique(key)
        case = np.searchsorted(cases, key)
        chance = FALSE_ALARM / (cases // 256)
        normal = -ndtri(chance)
        widening = (stdtrit(cases % 256, chance) / normal) ** 2
        variance = self._variance(widening[case])
        return normal[case] * np.sqrt(variance + self._offset_variance(variance, wary=True))

    @property
    def offset_share(self) -> Floats:
        """The part of the variance behind `limit` that a whole survey shares."""
        variance = self._variance(1.0)
        offset = self._offset_variance(variance, wary=True)
        return offset / (offset + variance)

    def _variance(self, widening: Floats | float) -> Floats:
        squares = _PRIOR_SAMPLES * self.prior_sd**2 + widening * self.sums.within
        return np.maximum(squares / (_PRIOR_SAMPLES + self.sums.within_freedom), self.least_sd**2)

    def _offset_variance(self, variance: Floats, *, wary: bool = False) -> Floats:
        """To be `wary` is to expect the usual offset even of readings that scatter little."""
        expected = np.maximum(variance, self.by_hand * self.prior_sd**2) if wary else variance
        shown = np.maximum(self.sums.between - self.sums.between_noise * variance, 0)
        squares = _PRIOR_SAMPLES * OFFSET_SHARE**2 * expected + shown
        least = np.maximum(OFFSET_SHARE**2 * variance, (_LEAST_OFFSET * self.prior_sd) ** 2)
        return np.maximum(squares / (_PRIOR_SAMPLES + self.sums.between_freedom), least)


class ErrorSamples:
    """The samples of the error, each filed under its newest row. None spans the start of a row in `steps`."""

    def __init__(self, readings: PointReadings, steps: Bools | None = None) -> None:
        self._readings = readings
        gauge = readings.gauge
        rows, sample, is_triple = _samples(readings, readings.sensor_fitted if steps is None else steps)

        # A cell holds the samples that come from the same surveys.
        survey = readings.survey
        gaps = survey[rows] - survey[rows - 1], np.where(is_triple, survey[rows] - survey[rows - 2] + 1, 0)
        reach = max(gap.max(initial=0) for gap in gaps) + 1
        _, cell = np.unique((survey[rows] * reach + gaps[0]) * reach + gaps[1], return_inverse=True)
        size = np.bincount(cell)[cell]
        prior_sd, pairs = readings.prior_sd[readings.points.owner], ~is_triple
        sample[pairs] = _without_faster_loss(sample[pairs], cell[pairs], prior_sd[rows[pairs]])
        mean = sum_by(cell, sample)[cell] / size

        # Each sample's part is what its cell would lose without it.
        lone = size == 1
        counts = ~lone | is_triple
        scatter = np.where(lone, sample / np.hypot(1, OFFSET_SHARE), sample - mean)
        scatter *= np.sqrt(ratio(size, size - 1, 1)) * counts
        typical = ratio(sum_by(gauge[rows], np.abs(scatter)), sum_by(gauge[rows], counts), 0)
        worth = np.where(readings.position[rows] > 2, _OVERLAP, 1.0) * counts
        squares = worth * np.minimum(np.abs(scatter), _CLIP * typical[gauge[rows]]) ** 2
        share = np.where(lone, 1, 1 - 1 / size)
        slowing = worth * (~lone & is_triple & (mean > 0)) / size

        self._rows, self._cell, self._share, self._squares, self._worth = rows, cell, share, squares, worth
        self._between = slowing * mean**2, slowing, slowing / size
        self._unclipped = worth * scatter**2
        parts = squares * share, worth * share, *self._between
        sums = _Sums(*(sum_by(gauge[rows], part, len(gauge))[gauge] for part in parts))
        self.errors = GaugeErrors(
            prior_sd, resolution(readings)[readings.points.owner] / np.sqrt(12), ~readings.sensor, sums
        )

    def without_each(self, reach: int = 0) -> GaugeErrors:
        """By row: the errors as learned without it, and without so many rows before it.

        The offset is learned without the whole of their surveys.
        """
        readings, rows, whole = self._readings, self._rows, self.errors.sums
        count, survey = len(readings.years), readings.survey
        gauge_of_survey = label_of(survey, readings.gauge)

        def near(part: Floats, owner: Ints) -> Floats:
            """The sum over the samples that are filed up to `reach` places before and two after each."""
            total = part.copy()
            for shift in range(1, max(reach, 2) + 1):
                same = owner[shift:] == owner[:-shift]
                total[:-shift] += part[shift:] * same * (shift <= 2)
                total[shift:] += part[:-shift] * same * (shift <= reach)
            return total

        # A wild reading moves its cell's mean, and so swells the other samples of the cell too.
        swelling = (1 - self._share) * self._unclipped
        own = self._squares * self._share + swelling, self._worth
        within = [near(sum_by(rows, part, count), readings.points.owner) for part in own]
        between = [
            near(sum_by(survey[rows], part, len(gauge_of_survey)), gauge_of_survey)[survey]
            for part in self._between
        ]
        left = (np.maximum(total - part, 0) for total, part in zip(whole, within + between, strict=True))
        return replace(self.errors, sums=_Sums(*left))


def learn_errors(readings: PointReadings, steps: Bools | None = None) -> GaugeErrors:
    """The errors of each row's gauge. `steps` marks the rows at which the level is known to have jumped."""
    return ErrorSamples(readings, steps).errors


def resolution(readings: PointReadings) -> Floats:
    """By point: the last digit of its gauge, as far as the least step between two readings shows it."""
    step = np.abs(np.diff(readings.value, prepend=np.nan))
    least = readings.points.min(np.where((readings.position > 0) & (step > 1e-9), step, np.nan))
    gauge = readings.gauge[readings.points.last_row]
    by_gauge = np.full(len(readings.years), np.nan)
    np.fmin.at(by_gauge, gauge, least)
    return np.minimum(np.nan_to_num(by_gauge[gauge]), _COARSEST_STEP * readings.prior_sd)


def _without_faster_loss(sample: Floats, cell: Ints, prior_sd: Floats) -> Floats:
    """The samples of points with two readings, none far under the median of its cell.

    Such a sample holds its point's own loss too. That can only lower it, so the upper half shows the error.
    """
    sizes = np.bincount(cell)
    size, first = sizes[cell], (np.cumsum(sizes) - sizes)[cell]
    ordered = sample[np.lexsort((sample, cell))]
    median = (ordered[first + (size - 1) // 2] + ordered[first + size // 2]) / 2
    squares = sum_by(cell, np.maximum(sample - median, 0) ** 2)[cell]
    sd = np.sqrt((squares + prior_sd**2) / (size / 2 + 1))
    return np.maximum(sample, median - _OWN_LOSS * sd)


def _samples(readings: PointReadings, steps: Bools) -> tuple[Ints, Floats, Bools]:
    """The newest row of each sample, its value, and whether it has three readings."""
    years, value = readings.years, readings.value
    joined = (readings.position > 0) & ~steps & ~readings.sensor_fitted
    is_triple = joined & np.roll(joined, 1)
    is_pair = joined & (readings.points.lengths == 2)[readings.points.owner]
    rows = np.flatnonzero(is_triple | is_pair)
    is_triple = is_triple[rows]

    oldest = np.where(is_triple, rows - 2, rows - 1)
    first = np.where(is_triple, ratio(years[rows] - years[rows - 1], years[rows] - years[oldest], 0.5), 0)
    spread = (1 / readings.days + OFFSET_SHARE**2) / (1 + OFFSET_SHARE**2)
    variance = first**2 * spread[oldest] + spread[rows - 1] + (1 - first) ** 2 * spread[rows]
    bend = first * (value[oldest] - value[rows - 1]) + (1 - first) * (value[rows] - value[rows - 1])
    return rows, bend / np.sqrt(variance), is_triple
