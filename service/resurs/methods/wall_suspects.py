"""Readings that are in doubt: a gain of wall, a sudden drop, and a sensor that has frozen.

Each reading is set against the forecast from those before it, with the gauge's error as learned without it.
The limit allows for the number of readings on the asset, so that a large survey is no likelier to raise a
false doubt than a small one. Hardness is screened in the same way, in its own unit.

A 5.7 that was typed as 7.5 is a gain:

>>> found = screen(PointReadings.of([2022, 2024, 2026], [6.9, 6.3, 7.5]))
>>> found.gain.tolist(), found.kept.tolist()
([False, False, True], [True, True, False])
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments, ratio
from resurs.methods.wall_errors import ErrorSamples, resolution
from resurs.methods.wall_filter import UNKNOWN_LEVEL, Lines, steps
from resurs.methods.wall_readings import LEAST_POOL, SENSOR_DAYS, PointReadings, sum_by

OUTVOTED_BY = 3  # later readings, that are all back where the point was before it dipped
_FIRST_RATE = 3.0  # prior errors a year, so 0.45 mm: the deviation of a rate that no reading has shown yet
_RATE_WALK = 0.3  # prior errors a year: how far the rate wanders in a year
_FROZEN_DAYS = 7  # with one value, at the least
_FROZEN_CHANCE = 1e-6


class Suspects(NamedTuple):
    """By row. A confirmed row is in no doubt."""

    gain: Bools  # above what the readings before it allow, or still on the level of such a one
    drop: Bools  # far below the forecast
    dip: Bools  # a drop that later readings have outvoted
    frozen: Bools
    new_level: Bools  # a gain that was confirmed

    @property
    def kept(self) -> Bools:
        """The rows that a forecast may use."""
        return ~(self.gain | self.dip | self.frozen)

    def spread(self, screened: Bools) -> "Suspects":
        """By row of a longer list, of which these rows were `screened`. The others are in no doubt."""
        flags = np.zeros((len(self), len(screened)), dtype=bool)
        flags[:, screened] = self
        return Suspects(*flags)


class _Verdicts(NamedTuple):
    """By row."""

    up: Bools
    down: Bools
    rise: Floats  # over the point's level at the reading before, as a share of what is allowed


def screen(readings: PointReadings, as_read: Floats | None = None) -> Suspects:
    """The readings that are in doubt. A point's first reading never is.

    `as_read` are the values before any correction, which would move even a frozen one.
    """
    frozen = _frozen(readings if as_read is None else replace(readings, value=as_read))
    live = readings.where(~frozen)
    found = _screen(live, np.zeros(len(live.years), dtype=bool))

    # A wild reading swells the error, and may hide another. So its asset is screened again without it.
    wild = ~found.kept | found.drop
    if wild.any():
        again, rows = live.of_assets(live.points.within(live.assets).any(wild))
        for flags, anew in zip(found, _screen(again, wild[rows]), strict=True):
            flags[rows] = anew
    return found.spread(~frozen)._replace(frozen=frozen)


def _screen(readings: PointReadings, wild: Bools) -> Suspects:
    rows_of_asset = readings.points.within(readings.assets)
    samples = ErrorSamples(readings, wild | np.roll(wild, 1))
    looks = np.maximum(rows_of_asset.sum(~wild) - readings.assets.lengths, 1)[rows_of_asset.owner]
    without = samples.without_each()
    limit = without.limit(looks)

    change = np.where(readings.position > 0, np.diff(readings.value, prepend=0), 0)
    abrupt = np.abs(change) > np.sqrt(2) * limit
    dip = _dips(readings, change, abrupt, limit)

    # Old sensor days are judged in bins, but an abrupt change keeps its own day.
    stepped = _stepped_up(readings, change, abrupt & (change > 0) & ~np.roll(dip, 1))
    stands_out = abrupt | (stepped != np.roll(stepped, 1)) | (dip != np.roll(dip, 1))
    stands_out |= readings.confirmed & ~np.roll(readings.confirmed, 1)
    bins = readings.bins(stands_out | np.roll(stands_out, 1))
    first, summary = bins.first_row, readings.summarised(bins)
    whole, without = samples.errors.at(first), without.at(first)
    deviations = limit[first] / np.sqrt(whole.variance(1.0))
    variance = whole.variance(summary.days)
    up, down, _ = _judge(summary, variance, deviations, without.offset_share, dip[first], stepped[first])

    begins = np.arange(len(readings.years)) == first[bins.owner]
    # A sensor that falls ever faster is the forecast's business; only a step puts it in doubt.
    drop = (
        down[bins.owner] & begins & ~readings.confirmed & (abrupt | ~readings.sensor | readings.sensor_fitted)
    )
    gain, new_level = (up & ~summary.confirmed)[bins.owner], (up & summary.confirmed)[bins.owner] & begins
    return Suspects(gain, drop, dip, np.zeros_like(dip), new_level)


def _judge(
    readings: PointReadings,
    variance: Floats,
    deviations: Floats,
    offset_share: Floats,
    skipped: Bools,
    risen: Bools,
) -> _Verdicts:
    """Each point by itself, and then each survey as a whole, whose mean shows a far smaller gain."""
    survey, owner = readings.survey, readings.points.owner
    found = _Verdicts(np.zeros_like(skipped), np.zeros_like(skipped), np.zeros(len(owner)))
    has_past = readings.position > 0
    size = sum_by(survey, has_past)[survey]
    allowed = np.sqrt(offset_share + ratio(1 - offset_share, size, 1))

    points = np.arange(len(readings.points))
    while len(points):
        _follow(readings, points, variance, deviations, skipped, risen, found)
        mean_rise = ratio(sum_by(survey, np.clip(found.rise, -1, 1))[survey], size, 0)
        newly = has_past & (size >= LEAST_POOL) & (mean_rise > allowed) & ~risen
        risen, points = risen | newly, np.unique(owner[newly])
    return found


def _follow(
    readings: PointReadings,
    chosen: Ints,
    variance: Floats,
    deviations: Floats,
    skipped: Bools,
    risen: Bools,
    found: _Verdicts,
) -> None:
    """Follows each of the chosen points along one line, and enters its rows in `found`."""
    points = readings.points
    order = chosen[np.argsort(-points.lengths[chosen], kind="stable")]
    unit, first = readings.prior_sd[order], points.first_row[order]
    zero = np.zeros(len(order))
    line = Lines(zero, readings.value[first], zero, zero + UNKNOWN_LEVEL, zero, (_FIRST_RATE * unit) ** 2)
    years, lowest, lowest_variance, leap = readings.years[first], line.level, line.level_variance, zero

    for rows, going_on in steps(points, order):
        value, allowed, fitted = readings.value[rows], deviations[rows], readings.sensor_fitted[rows]
        noise = variance[rows] + fitted * unit**2  # a sensor has an offset of its own
        interval = readings.years[rows] - years
        ahead = line.after(interval).changed(0, (_RATE_WALK * unit) ** 2 * interval, interval)
        excess = value - np.minimum(ahead.level, line.level)
        beyond = np.abs(excess) > allowed * np.sqrt(ahead.level_variance + noise)

        # A loss that has only stopped is no gain: the reading must also be over what the wall has been.
        over = (value - lowest) / np.sqrt(lowest_variance + noise) / allowed
        leaps = (over > 1) | (beyond & (excess > 0) & (over > 0.5)) | risen[rows]
        stays_up = (leap > 0) & (excess > leap / 2)  # no step has taken the last gain back
        up = found.up[rows] = leaps | stays_up
        down = found.down[rows] = beyond & (excess < 0) & ~up & ~skipped[rows]
        found.rise[rows] = (value - line.level) / np.sqrt(line.level_variance + noise) / allowed

        left_out = up & ~readings.confirmed[rows]
        leap = np.where(left_out, excess, 0)
        anew, taken = up | fitted, ~left_out & ~skipped[rows]
        ahead = ahead.restarted(anew | down, value)
        ahead = ahead._replace(rate_variance=ahead.rate_variance + down * (_FIRST_RATE * unit) ** 2)
        ahead = ahead.given(value, variance[rows])
        line = Lines(*(np.where(taken, new, old)[:going_on] for new, old in zip(ahead, line, strict=True)))

        bound, old_bound = ahead.level + np.sqrt(ahead.level_variance), lowest + np.sqrt(lowest_variance)
        lower = taken & (anew | (bound < old_bound))
        lowest = np.where(lower, ahead.level, lowest)[:going_on]
        lowest_variance = np.where(lower, ahead.level_variance, lowest_variance)[:going_on]
        years = np.where(taken, readings.years[rows], years)[:going_on]
        leap, unit = leap[:going_on], unit[:going_on]


def _stepped_up(readings: PointReadings, change: Floats, leaps: Bools) -> Bools:
    """A sensor's rows from a leap on, until one is confirmed or a day takes half of the leap back."""
    row = np.arange(len(change))
    leaps = leaps & readings.sensor & ~readings.sensor_fitted & ~readings.confirmed
    last_leap = np.maximum.accumulate(np.where(leaps, row, -1))
    ends = (readings.position == 0) | (change < -change[last_leap] / 2) | np.roll(readings.confirmed, 1)
    return last_leap >= np.maximum.accumulate(np.where(ends, row, 0))


def _dips(readings: PointReadings, change: Floats, abrupt: Bools, limit: Floats) -> Bools:
    """The rows from an abrupt fall until a rise, after which more readings are back where the point was.

    A point that is read by hand can dip for one reading only.
    """
    row, value, points = np.arange(len(change)), readings.value, readings.points
    falls = abrupt & (change < 0) & ~readings.confirmed
    if not falls.any():
        return falls
    fall = np.maximum.accumulate(np.where(falls & ~(np.roll(falls, 1) & readings.sensor), row, -1))
    after = np.min([np.roll(value, -ahead) for ahead in range(1, OUTVOTED_BY + 1)], axis=0)
    is_back = (after - value > (value[fall - 1] - value[fall]) / 2) & (after - value > limit)
    is_back &= (fall > points.first_row[points.owner]) & ((row == fall) | readings.sensor)

    ends = np.flatnonzero(is_back)
    ends = ends[np.unique(fall[ends], return_index=True)[1]]  # the first after each fall
    later = points.last_row[points.owner[ends]] - ends
    ends = ends[later >= OUTVOTED_BY + ends - fall[ends]]
    edges = np.bincount(fall[ends], minlength=len(row)) - np.bincount(ends + 1, minlength=len(row))
    return np.cumsum(edges) > 0


def _frozen(readings: PointReadings) -> Bools:
    """A sensor's last run of one value, but for its first row, if noise or loss should have moved it.

    A noisy sensor has also frozen if only its last digit flickers.
    """
    points, value, years = readings.points, readings.value, readings.years
    if not readings.sensor.any():
        return readings.sensor
    digit = np.maximum(resolution(readings), 1e-9)
    digits = np.abs(np.where(readings.position > 0, np.diff(value, prepend=0), 0)) / digit[points.owner]
    away = np.abs(value - value[points.last_row][points.owner]) / digit[points.owner]

    def stuck_within(flicker: int) -> Bools:
        moved = np.roll(away > flicker + 0.5, 1) | readings.confirmed
        since = np.maximum(points.last_where(moved), points.first_row)
        in_run = np.arange(len(value)) > since[points.owner]
        before = readings.sensor & ~in_run
        days, earlier = points.sum(in_run * readings.days), points.sum(before)

        repeats = (points.sum(before & (digits < 2 * flicker + 0.5)) + 1) / (earlier + 2)
        # A quiet gauge may flicker between two digits and then settle, so the noise must span more than that.
        is_noisy = points.sum(before & (digits > 2 * flicker + 1.5)) > earlier / 10
        would_move = is_noisy & (repeats**days < _FROZEN_CHANCE)
        if not flicker:
            lost = _slope(years, value, points, before) * (years[since] - years[points.last_row])
            fell = points.max(np.where(before, value, np.nan)) - value[since]
            would_move |= np.minimum(lost, fell) > 3 * digit
        return in_run & ((days >= _FROZEN_DAYS) & (earlier >= SENSOR_DAYS) & would_move)[points.owner]

    return stuck_within(0) | stuck_within(1)


def _slope(years: Floats, value: Floats, points: Segments, rows: Bools) -> Floats:
    weight = rows.astype(np.float64)
    dt = weight * (years - points.mean(years, weight)[points.owner])
    return ratio(points.sum(dt * value), points.sum(dt * dt))
