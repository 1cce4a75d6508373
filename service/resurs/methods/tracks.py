"""A crack's readings, made ready for a growth law: condensed, screened, and tested for growth.

A *track* holds lengths in mm against *exposure*: pressure cycles, or years where none are counted. Every
track has the same few columns, so ten years of daily readings cost what a few surveys do.

>>> track = make_tracks([0, 1, 2, 3, 4, 5], [5.0, 5.1, 4.9, 5.0, 5.0, 6.0], gauge_sd_mm=0.1)
>>> recent = track.since_speeding_up()
>>> recent.length_mm[recent.used].tolist()
[5.0, 6.0]
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.growth_noise import LENGTH_GAUGE, Gauge, learn_gauge_error
from resurs.methods.rates import RESOLVED_ERRORS, Rate
from resurs.methods.segments import Segments, ratio

COLUMNS = 24
PLAIN_ERRORS = 5.0  # a difference of this many gauge errors is no noise, however often one looks
BLUNDER_ERRORS = 6.0  # nor is a fall of this many between any two columns
UNSEEN_ERRORS = 2.0  # a crack that was not found may be this many gauge errors long

_COLUMN = np.arange(COLUMNS)
_PADDED = np.arange(-2, COLUMNS + 2).clip(0, COLUMNS - 1)  # each end is repeated twice
_MAX_WEIGHT = 9  # a gauge drifts, so averaging takes its error down to a third and no further
_RISES = 4  # in a row, from the first reading to the last
_LEAP_ERRORS = 2.0
_LEAP_YEARS = 1 / 26  # within a fortnight, a rise that is not resolved is taken for noise
_PER_LOOK = 0.3  # standard errors for each e-fold in the number of readings
_PATH_SCATTER = 0.08  # of the mean growth rate over a path of one e-fold in length
_PATH_MEMORY = 0.12  # the e-folds over which the rate keeps its luck


@dataclass(frozen=True)
class Tracks:
    """A row for each crack, newest last. Unused columns come first, and repeat the oldest reading.

    Attributes:
        years: The time of each column.
        exposure: Its cycles, or its time again.
        length_mm: Its length. Where the crack was not detected, it is the length that could be missed.
        weight: The readings that it is worth; zero if it is unused.
        sd_mm: The error of one reading, by crack.
        seen: Whether the crack was detected.
    """

    years: Floats
    exposure: Floats
    length_mm: Floats
    weight: Floats
    sd_mm: Floats
    seen: Bools | bool = True

    @cached_property
    def used(self) -> Bools:
        return self.weight > 0

    @cached_property
    def rate(self) -> Rate:
        """The straight line through each track, in mm for a unit of exposure."""
        line = _Line.through(self.exposure, self.length_mm, self.weight)
        scatter = _scatter(line.squares, self.weight, 2, self.sd_mm)[:, 0]
        error = ratio(scatter, np.sqrt(line.spread[:, 0]))
        slope = np.where(np.isnan(error), np.nan, line.slope[:, 0])
        return Rate(slope, error, self.years[:, -1] - self.years[:, 0], scatter)

    @cached_property
    def grew(self) -> Bools:
        """Whether growth is resolved: by the line through the readings, by their rise, or by their order."""
        # Each reading gives noise another chance, so from monthly ones on the bar rises: to 4 for daily ones.
        a_month = ratio(self.weight.sum(axis=1) - 1, 12 * self.rate.span_years, 1.0)
        needed = RESOLVED_ERRORS + _PER_LOOK * np.log(np.maximum(a_month, 1))
        errors = ratio(self.rate.slope, self.rate.standard_error)
        # A steep curve scatters widely about a line.
        rise_mm = self.length_mm[:, -1] - self.length_mm[:, 0]
        steep = (rise_mm > PLAIN_ERRORS * np.sqrt(2) * self.sd_mm) & (errors > 0)
        # Noise puts five readings in rising order one time in 120, so half of the bar will then do.
        rises = (np.diff(self.length_mm, axis=1) > 0).sum(axis=1)
        in_order = (rises == self.used.sum(axis=1) - 1) & (rises >= _RISES)
        return steep | (errors > np.where(in_order, needed / 2, needed))

    @property
    def leapt(self) -> Bools:
        """Whether it has probably grown by half, even if that is not resolved."""
        rate = self.rate
        likely = (rate.slope > _LEAP_ERRORS * rate.standard_error) & (rate.span_years >= _LEAP_YEARS)
        return likely & (rate.slope * np.ptp(self.exposure, axis=1) >= self.length_mm[:, 0] / 2)

    @cached_property
    def detections(self) -> Bools:
        return self.used & self.seen

    def select(self, chosen: Ints) -> Self:
        if np.array_equal(chosen, np.arange(len(self.sd_mm))):
            return self
        columns = self.years, self.exposure, self.length_mm, self.weight, self.sd_mm
        years, exposure, length_mm, weight, sd_mm = (column[chosen] for column in columns)
        return type(self)(years, exposure, length_mm, weight, sd_mm, self.detections[chosen])

    def keep(self, kept: Bools) -> Self:
        """These tracks with only the chosen columns."""
        return self._packed(kept & self.used) if (self.used & ~kept).any() else self

    def _packed(self, kept: Bools) -> Self:
        unused = COLUMNS - kept.sum(axis=1, keepdims=True)
        first = COLUMNS * np.arange(len(kept))[:, None]
        order = first + kept.argsort(axis=1, kind="stable").take(first + np.maximum(_COLUMN, unused))
        columns = self.years, self.exposure, self.length_mm, self.weight
        years, exposure, length_mm, weight = (one.take(order) for one in columns)
        weight *= unused <= _COLUMN
        return type(self)(years, exposure, length_mm, weight, self.sd_mm, self.detections.take(order))

    def detected(self) -> Self:
        """The tracks without the readings that detected nothing. A crack that was never seen keeps them."""
        return self.keep(self.detections | ~self.detections.any(axis=1, keepdims=True))

    def first_found(self) -> tuple[Floats, Floats]:
        """Each crack's length when it was first detected, and the exposure since it was last missed.

        Both are NaN unless the track begins with a miss and has a detection.
        """
        crack, first = np.arange(len(self.sd_mm)), self.detections.argmax(axis=1)
        appeared = (first > 0) & self.used[crack, first - 1]
        interval = self.exposure[crack, first] - self.exposure[crack, first - 1]
        return np.where(appeared, self.length_mm[crack, first], np.nan), np.where(appeared, interval, np.nan)

    def screened(self, errors: float = BLUNDER_ERRORS) -> Self:
        """The tracks of cracks that cannot heal.

        A leap that the next reading takes back is left out. So is a reading well below an earlier one; if
        it is the last, the greatest length is held in its place.

        Args:
            errors: The gauge errors by which a reading must be out.
        """
        tolerance = errors * self.sd_mm[:, None]
        padded = self.length_mm.take(_PADDED, axis=1)
        earlier, before, length, after, later = (padded[:, k : k + COLUMNS] for k in range(5))
        leap = length - before > 2 * np.maximum(before - earlier, 0) + tolerance
        leap &= after > before - tolerance
        # The oldest reading has none before it to leap from, so it takes two later ones to refute it.
        oldest = np.cumsum(self.used, axis=1) == 1
        refuted = oldest & (length - later > tolerance) & (_COLUMN < COLUMNS - 2)
        sound = self.keep(~((leap | refuted) & (length - after > tolerance)))
        greatest = np.maximum.accumulate(sound.length_mm, axis=1)
        short, last = sound.length_mm < greatest - tolerance, _COLUMN == COLUMNS - 1
        if not short.any():
            return sound
        return replace(sound, length_mm=np.where(short, greatest, sound.length_mm)).keep(~short | last)

    def without_blunders(self, gauge_sd_mm: ArrayLike, usual: Gauge = LENGTH_GAUGE) -> Self:
        """The screened tracks. A reading that is left out no longer counts towards the gauge's error.

        Args:
            gauge_sd_mm: As for `make_tracks`.
            usual: Likewise.
        """
        sound = self.screened()
        if not (lost := sound.used.sum(axis=1) < self.used.sum(axis=1)).any():
            return sound
        sd_mm = _gauge_error(sound.exposure, sound.length_mm, sound.weight * sound.seen, gauge_sd_mm, usual)
        return replace(sound, sd_mm=np.where(lost, sd_mm, sound.sd_mm))

    def since_speeding_up(self) -> Self:
        """The readings since growth quickened beyond what noise and the Paris law explain; else them all."""
        length = np.maximum(self.length_mm, PLAIN_ERRORS * self.sd_mm[:, None])
        last = length[:, -1:]
        # With n = 6 and no bulging, −1/l² is a straight line. This scales it to mm at the present tip.
        straight = -(last**3) / (2 * length**2)
        weight = self.weight * (length / last) ** 6
        law = _Bends.of(self.exposure, straight, weight, self.sd_mm)
        read = _Bends.of(self.exposure, self.length_mm, self.weight, self.sd_mm)
        # −1/l² magnifies the noise of a short crack, so the bend must show in the lengths themselves too.
        errors = np.minimum(law.errors, read.errors)
        errors = np.where(self.grew[:, None], errors, np.maximum(errors, read.errors_from_rest))
        errors *= law.slope_after > np.maximum(law.slope, 0) * (1 + 2.5 * path_scatter(last / length))
        needed = RESOLVED_ERRORS + _PER_LOOK * np.log(self.weight.sum(axis=1) * self.used.sum(axis=1) / 4)
        first = np.where(errors.max(axis=1) > needed, errors.argmax(axis=1), 0)
        return self.keep(first[:, None] <= _COLUMN)


def make_tracks(
    years: ArrayLike,
    length_mm: ArrayLike,
    gauge_sd_mm: ArrayLike,
    cracks: Segments | None = None,
    exposure: ArrayLike | None = None,
    usual: Gauge = LENGTH_GAUGE,
) -> Tracks:
    """Condense the readings of cracks into tracks. The older the readings, the more of them share a column.

    Args:
        years: The time of each reading, rising within each crack.
        length_mm: The readings. Zero means that the crack was not detected.
        gauge_sd_mm: The stated error of one reading, for all cracks or for each. The readings may show a
            greater one. Where it is NaN, they may also show one that is less than usual.
        cracks: Divides the readings among the cracks. By default they are of one crack.
        exposure: The cycles at each reading. By default it is the time.
        usual: The error that is expected where none is stated.
    """
    years, length_mm = np.asarray(years, dtype=np.float64), np.asarray(length_mm, dtype=np.float64)
    exposure = years if exposure is None else np.asarray(exposure, dtype=np.float64)
    columns = _columns(Segments.of_lengths([len(years)]) if cracks is None else cracks)
    # A column is the mean of its detections, if it has any.
    seen = columns.any(length_mm > 0)
    counted = (length_mm > 0) | ~seen[columns.owner]
    counts = columns.sum(counted)
    sums = [columns.sum(values * counted) for values in (years, exposure, length_mm)]
    years, exposure, length_mm = ratio(sums, counts).reshape(3, -1, COLUMNS)
    weight = np.minimum(counts, _MAX_WEIGHT).reshape(-1, COLUMNS)
    seen = seen.reshape(-1, COLUMNS)

    sd_mm = _gauge_error(exposure, np.where(seen, length_mm, 1), weight * seen, gauge_sd_mm, usual)
    least_mm = np.where(seen, 1, UNSEEN_ERRORS) * sd_mm[:, None]
    return Tracks(years, exposure, np.maximum(length_mm, least_mm), weight, sd_mm, seen)._packed(weight > 0)


def _gauge_error(
    exposure: Floats, length_mm: Floats, weight: Floats, gauge_sd_mm: ArrayLike, usual: Gauge
) -> Floats:
    stated_mm = np.asarray(gauge_sd_mm, dtype=np.float64)
    expected = Gauge(np.where(np.isnan(stated_mm), usual.sd_mm, stated_mm), usual.share)
    return np.fmax(learn_gauge_error(np.nan_to_num(exposure), length_mm, weight, expected), stated_mm)


def _columns(cracks: Segments) -> Segments:
    """The readings of each column of each crack."""
    rows = cracks.lengths[:, None]
    edges = np.arange(COLUMNS, -1, -1)  # counted back from the newest reading
    surplus = np.maximum(rows - COLUMNS, 0)
    back = np.minimum(edges, rows) + surplus * edges**3 // COLUMNS**3
    return Segments.of_lengths(-np.diff(back, axis=1).ravel())


def path_scatter(growth: Floats) -> Floats:
    """How far, as a share, the mean rate strays from the law while a crack grows by a factor.

    Args:
        growth: The last length over the first.

    >>> print(path_scatter(np.array([1.1, 3.0])).round(2))
    [0.17 0.07]
    """
    return _PATH_SCATTER / np.sqrt(np.abs(np.log(growth)) + _PATH_MEMORY)


@dataclass(frozen=True)
class _Line:
    """Weighted least squares along each row."""

    x: Floats  # about its mean
    residual: Floats
    slope: Floats
    spread: Floats  # Σ w·x²
    squares: Floats  # Σ w·residual²

    @classmethod
    def through(cls, x: Floats, y: Floats, weight: Floats) -> Self:
        x, y = (values - _total(weight * values) / _total(weight) for values in (x - x[:, :1], y))
        spread = _total(weight * x * x)
        slope = ratio(_total(weight * x * y), spread, 0.0)
        residual = y - slope * x
        return cls(x, residual, slope, spread, _total(weight * residual**2))


@dataclass(frozen=True)
class _Bends:
    """A line that bends upward at one column, fitted for each column in turn."""

    slope: Floats  # with no bend
    slope_after: Floats
    errors: Floats  # the bend, in standard errors
    errors_from_rest: Floats  # likewise, if the line was level before it

    @classmethod
    def of(cls, x: Floats, y: Floats, weight: Floats, sd: Floats) -> Self:
        line = _Line.through(x, y, weight)
        x = line.x

        def with_hinge(values: Floats) -> Floats:
            """Σ w·values·max(x − x_k, 0), for each column k."""
            return _total_from(weight * values * x) - x * _total_from(weight * values)

        h, hx, hr = with_hinge(np.ones_like(x)), with_hinge(x), with_hinge(line.residual)
        along, spread = ratio(hx, line.spread, 0.0), hx - x * h - h * h / _total(weight)
        free = spread - along * hx  # what the line cannot mimic of the hinge
        free = np.where(free > 1e-12 * line.spread, free, 0)
        bend = ratio(hr, free, 0.0)
        scatter = _scatter(np.maximum(line.squares - bend * hr, 0), weight, 3, sd)
        from_rest = ratio(hr + line.slope * hx, np.sqrt(np.where(free > 0, spread, 0)), 0.0)
        return cls(
            slope=line.slope,
            slope_after=line.slope + bend * (1 - along),
            errors=bend * np.sqrt(free) / scatter,
            errors_from_rest=from_rest / scatter,
        )


def _scatter(squares: Floats, weight: Floats, parameters: int, sd: Floats) -> Floats:
    freedom = np.maximum(_total(np.sign(weight)) - parameters, 0)
    return np.maximum(np.sqrt(ratio(squares, freedom, 0.0)), sd[:, None])


def _total(values: Floats) -> Floats:
    return values.sum(axis=1, keepdims=True)


def _total_from(values: Floats) -> Floats:
    """The sum from each column to the last."""
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]
