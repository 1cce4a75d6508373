"""The forecast of a wall's thickness, from surveys and sensors alike.

The surveys of an asset are split into the movement that its points have in common, which carries each
survey's offset, and each point's departure from it. `wall_filter` follows both, and a point is their sum. So
the points inform each other, and one that goes its own way is still seen. Readings that are newer than the
last survey of most of the points tell of their own points only, as a sensor's always do.

The method is ours, and docs/methods/walls.md gives its trials. It takes the loss to be steady between rare
changes, and says nothing of the wall between the points. Lengths are in mm and times in years.

Four points lose about 0.1 mm a year, and the thinnest has 1.4 mm to spare:

>>> wall_mm = [[10.0, 9.8, 9.7, 9.4], [10.1, 9.8, 9.7, 9.5], [10.2, 10.1, 9.8, 9.6], [10.0, 9.9, 9.6, 9.5]]
>>> forecast = forecast_wall(PointReadings.of([-6, -4, -2, 0], wall_mm))
>>> low, median, high = forecast.first_ends(minimum_mm=8.0)[:, 0]
>>> print(low < 10 < median < 14 < high)
True
>>> print(forecast.chance(minimum_mm=8.0, by_years=low).round(2))
[0.1]
"""

from typing import NamedTuple

import numpy as np

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments, ratio
from resurs.methods.wall_errors import GaugeErrors, learn_errors
from resurs.methods.wall_filter import KINDS, Change, Lines, Track, follow, total
from resurs.methods.wall_life import WallForecast
from resurs.methods.wall_readings import LEAST_POOL, PointReadings, label_of, sum_by

# What is believed before any reading, in mm a year. An asset's rate is one of these, give or take as much.
RATES, RATE_CHANCES = (0.02, 0.1, 0.5, 2.5), (0.35, 0.45, 0.17, 0.03)
RATE_SPREAD = 0.35  # between the points of an asset, as a share of its rate
PIT_CHANCE, PIT_RATE = 0.08, 0.2  # that a point goes its own way, and by how much
ASSET_CHANGES = Change(0.03, 0.2, 0.2), Change(0.001, 1.0, 2.5)
POINT_CHANGES = Change(0.007, 0.2, 0.2), Change(0.0002, 1.0, 2.5)
THINNEST_PRONENESS = 4.0  # the thinnest of many spots also quickens when any one of them does
PATH_AHEAD = 0.2  # the rate to come differs from the present one by this share
NOMINAL_COV = 0.03  # a new wall is off nominal by this as a whole, and by as much again at each point
_PRIOR_POINTS = 4.0  # the chances of a pit or a change weigh as much as this many of the asset's own points
_MOST_ROUNDS = 100


class Nominal(NamedTuple):
    """By point: the wall that it had when new, and when that was. NaN where it is not known."""

    years: Floats
    wall_mm: Floats


class _Rows(NamedTuple):
    """The summarised readings, with each nominal wall as a first reading."""

    points: Segments
    years: Floats
    value: Floats
    variance: Floats  # of the row alone
    offset_variance: Floats  # of its survey
    restart: Bools
    survey: Ints


def forecast_wall(
    readings: PointReadings,
    errors: GaugeErrors | None = None,
    new_level: Bools | None = None,
    nominal: Nominal | None = None,
) -> WallForecast:
    """The thickness and rate of each point, from readings that `wall_suspects` has screened.

    `errors` are learned from the readings by default. `new_level` marks the rows at which a point takes a new
    level and keeps its rate.
    """
    restart = readings.sensor_fitted if new_level is None else readings.sensor_fitted | new_level
    errors = learn_errors(readings, restart) if errors is None else errors
    rows = _rows(readings, errors, restart, nominal)
    points = rows.points

    pool = readings.gauge[readings.points.last_row]
    pooled_until = _pooled_until(rows, pool)
    pooled = rows.survey <= pooled_until[points.owner]
    start, start_years, shared = _pool(rows, pooled, pool)

    variance = rows.variance + rows.offset_variance
    later = _track(rows, ~pooled, start_years, rows.value, variance)
    proneness = np.where(readings.apart, THINNEST_PRONENESS, 1.0)[later.series.owner]
    lines = follow(start, later._replace(proneness=proneness), ASSET_CHANGES)
    shared = Lines(*(field * (later.series.lengths == 0) for field in shared))

    rate = np.maximum(lines.rate, 0)  # metal does not grow back
    doubt = PATH_AHEAD + RATE_SPREAD * readings.apart  # the thinnest of many spots is seldom the fastest
    lines = lines._replace(rate=rate, rate_variance=lines.rate_variance + (doubt * rate) ** 2)
    ahead = (PATH_AHEAD * total(lines.weight * rate)) ** 2
    shared = shared._replace(rate_variance=shared.rate_variance + ahead)
    return WallForecast(readings.assets, np.maximum(start_years, rows.years[points.last_row]), lines, shared)


def _rows(readings: PointReadings, errors: GaugeErrors, restart: Bools, nominal: Nominal | None) -> _Rows:
    bins = readings.bins(restart)
    summary, errors = readings.summarised(bins), errors.at(bins.first_row)
    points, first = summary.points, summary.points.first_row
    nominal = Nominal(*np.full((2, len(points)), np.nan)) if nominal is None else nominal
    known = (nominal.years < summary.years[first]) & np.isfinite(nominal.wall_mm)
    scatter = (NOMINAL_COV * nominal.wall_mm) ** 2

    # The nominal walls of a gauge's points are a survey of their own, before its first.
    survey = summary.survey + summary.gauge + 1
    gauge = summary.gauge[first]
    before_first = np.searchsorted(label_of(summary.survey, summary.gauge), gauge) + gauge

    def with_nominal(by_row: np.ndarray, by_point: np.ndarray) -> np.ndarray:
        return np.insert(by_row, first[known], by_point[known])

    return _Rows(
        points=Segments.of_lengths(points.lengths + known),
        years=with_nominal(summary.years, nominal.years),
        value=with_nominal(summary.value, nominal.wall_mm),
        variance=with_nominal(errors.sd**2 / summary.days, scatter),
        offset_variance=with_nominal(errors.offset_sd**2, scatter),
        restart=with_nominal(restart[bins.first_row], ~known),
        survey=with_nominal(survey, before_first),
    )


def _pooled_until(rows: _Rows, pool: Ints) -> Ints:
    """By point: the last survey by which most of its pool had their newest reading, or −1 with no pool."""
    last = rows.survey[rows.points.last_row]
    size = np.bincount(pool)
    middle = np.cumsum(size) - size + (size - 1) // 2
    read_again = sum_by(pool, rows.points.lengths > 1)
    return np.where(read_again[pool] >= LEAST_POOL, np.sort(last)[middle[pool]], -1)


def _pool(rows: _Rows, pooled: Bools, pool: Ints) -> tuple[Lines, Floats, Lines]:
    """By point: its lines after the pooled surveys, the time of those, and the part that is common."""
    points = rows.points
    common_track, common_years, movement, doubt = _common_movement(rows, pooled, pool)
    common = follow(_prior(len(common_years)), common_track, ASSET_CHANGES).take(slice(None), pool)
    whole = common.merged()

    first_years = rows.years[points.first_row]
    track = _track(rows, pooled, first_years, rows.value - movement, rows.variance + doubt)
    own = follow(_own_prior(whole), track, POINT_CHANGES, merge_every=4)
    own = _with_learned_chances(own, track, pool)

    years = np.where(np.isnan(common_years[pool]), first_years, common_years[pool])
    own_years = np.fmax(points.max(np.where(pooled, rows.years, np.nan)), first_years)
    # A point that was first read after the pooled surveys has only their rate to start from.
    years = np.maximum(years, np.where(track.series.lengths, -np.inf, first_years))
    return _sum(common, own.after(years - own_years)), years, whole


def _common_movement(rows: _Rows, pooled: Bools, pool: Ints) -> tuple[Track, Floats, Floats, Floats]:
    """The track of each pool's surveys and the time of its last; and by row, the movement and its doubt.

    The movement is the points' mean line, plus the survey's mean residual from each point's own line. So it
    does not matter which points a survey took. One of a few points is believed in proportion.
    """
    count = pool.max(initial=-1) + 1
    stretches = Segments.of_runs(rows.points.owner, np.cumsum(rows.restart))
    of_row, pool_of_row = stretches.owner, pool[rows.points.owner]
    weight = pooled / (rows.variance + rows.offset_variance)
    dt = rows.years - np.nan_to_num(stretches.mean(rows.years, weight))[of_row]
    dy = rows.value - np.nan_to_num(stretches.mean(rows.value, weight))[of_row]
    leverage, moment = weight * dt * dt, weight * dt * dy
    slope = ratio(sum_by(pool_of_row, moment, count), sum_by(pool_of_row, leverage, count), 0)
    residual = dy - dt * ratio(stretches.sum(moment), stretches.sum(leverage), 0)[of_row]

    telling = pooled & (stretches.sum(pooled) > 1)[of_row]
    survey, surveys = rows.survey, rows.survey.max(initial=-1) + 1
    pool_of_survey = label_of(survey, pool_of_row)
    size = sum_by(survey, telling, surveys)
    largest = np.zeros(count)
    np.maximum.at(largest, pool_of_survey, size)
    coverage = np.minimum(ratio(2 * size, largest[pool_of_survey], 0), 1)

    def mean(values: Floats) -> Floats:
        return ratio(sum_by(survey, values * telling, surveys), size, 0)

    origin = np.full(count, np.inf)
    np.minimum.at(origin, pool_of_row, rows.years)
    age = rows.years - origin[pool_of_row]
    shift, taken = coverage * mean(residual), size > 0
    movement = slope[pool_of_row] * age + shift[survey]
    doubt = (1 - coverage[survey]) * rows.offset_variance

    pools = Segments.of_owners(pool_of_survey[taken], count)
    years = (mean(age) + origin[pool_of_survey])[taken]
    value = (slope[pool_of_survey] * mean(age) + shift)[taken]
    variance = ratio(mean(rows.offset_variance) + ratio(mean(rows.variance), size), coverage**2)[taken]
    is_first = np.diff(pools.owner, prepend=-1) > 0
    intervals = _intervals(pools, years, pools.min(years))
    track = Track(pools, intervals, value, variance, is_first, np.ones_like(years))
    return track, pools.max(years), movement, doubt


def _track(rows: _Rows, kept: Bools, start: Floats, value: Floats, variance: Floats) -> Track:
    """The kept rows, from each point's `start`. The level is new at a point's very first row."""
    restart = rows.restart.copy()
    restart[rows.points.first_row] = True
    points = rows.points.where(kept)
    intervals = _intervals(points, rows.years[kept], start)
    return Track(points, intervals, value[kept], variance[kept], restart[kept], np.ones_like(intervals))


def _intervals(series: Segments, years: Floats, start: Floats) -> Floats:
    before, filled = np.roll(years, 1), series.lengths > 0
    before[series.first_row[filled]] = start[filled]
    return np.maximum(years - before, 0)


def _prior(count: int) -> Lines:
    weight, rate = (np.outer(values, np.ones(count)) for values in (RATE_CHANCES, RATES))
    zero = np.zeros_like(rate)
    return Lines(weight, zero, rate, zero, zero, rate**2)


def _own_prior(common: Lines) -> Lines:
    """A point's departure from the common rate: an ordinary point's, and a pit's."""
    rate = np.hypot(np.maximum(common.rate, 0), RATES[0])
    pit = np.maximum(rate, PIT_RATE)
    weight = np.outer([1 - PIT_CHANCE, PIT_CHANCE], np.ones(len(rate)))
    zero = np.zeros_like(weight)
    return Lines(
        weight, zero, np.array([0 * pit, pit / 2]), zero, zero, np.array([RATE_SPREAD * rate, pit]) ** 2
    )


def _with_learned_chances(own: Lines, track: Track, pool: Ints) -> Lines:
    """Where many points of a pool have gone their own way, another is likelier to have; and the reverse."""
    span = track.series.sum(track.interval)
    prior = np.array([1 + 0 * span, PIT_CHANCE + 0 * span, *(c.chance_a_year * span for c in POINT_CHANGES)])
    prior /= total(prior)
    size, weight = np.bincount(pool)[pool], own.weight

    def of_others(values: Floats) -> Floats:
        return np.array([sum_by(pool, row)[pool] for row in values]) - values

    expected = of_others(prior)
    usual = _PRIOR_POINTS * (expected + prior) / size + 1e-9
    rounds = np.minimum(np.ceil(np.sqrt(size)), _MOST_ROUNDS)  # a large pool takes longer to settle
    for done in range(int(rounds.max(initial=0))):
        learned = own.weight * (usual + np.maximum(of_others(weight), 0)) / (usual + expected)
        weight = np.where(done < rounds, learned / total(learned), weight)
    return own._replace(weight=weight)


def _sum(common: Lines, own: Lines) -> Lines:
    """Each common line plus each own one. A pair is of the wilder of its two kinds."""
    first, second = np.divmod(np.arange(KINDS**2), KINDS)
    common, own = common.take(first), own.take(second)
    sums = (a + b for a, b in zip(common[1:], own[1:], strict=True))
    return Lines(common.weight * own.weight, *sums).by_kind(np.maximum(first, second))
