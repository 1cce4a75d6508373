"""What cracks that have already grown further say of the path ahead.

Say that a sister took D_j to grow through the lengths that this crack took D for, and then R_j to reach a
length ahead. She forecasts R_j·D/D_j. Only the ratio of her two times is used, so a sister under another load
still helps: she shows how the growth speeds up, and not how fast it is. Among sisters of about the crack's
own speed, the part of D/D_j that is luck is regressed out. Past a sister's last reading, the crack's own law
goes on. The mean of m sisters moves the crack's own forecast by

    s_own² / (s_own² + s_sisters²/m)

of the way, in logarithms, so few sisters, or sisters that disagree, move it little.

>>> from resurs.methods.growth import Geometry, fit_growth
>>> from resurs.methods.segments import Segments
>>> from resurs.methods.tracks import make_tracks
>>> mm = np.linspace(5, 20, 16)
>>> years = 50 / 5**1.5 - 50 / mm**1.5  # n = 5
>>> crack, flat = make_tracks(years[:4], mm[:4], 0.05), Geometry.flat([20.0] * 4)
>>> sisters = make_tracks(np.tile(3 * years, 4), np.tile(mm, 4), 0.05, Segments.of_lengths([16] * 4))
>>> own = fit_growth(crack, flat.select(np.array([0])))
>>> pairs = match_sisters(crack, own, sisters, np.array([[0, 1, 2, 3]]))
>>> sharper, _ = learn_from_sisters(crack, own, flat, sisters, flat, pairs)
>>> print(own.exposure[0, -1].round(1), sharper.exposure[0, -1].round(1), (years[-1] - years[3]).round(1))
2.0 1.7 1.7
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import interpolate
from resurs.methods.growth import Z_LOW, Growth, from_zero
from resurs.methods.growth_geometry import DrivingForce
from resurs.methods.segments import Segments, ratio
from resurs.methods.tracks import PLAIN_ERRORS, Tracks

MAX_SISTERS = 24  # for one crack: the error of their mean is then a fifth of their scatter

_SISTER_SCATTER = 0.13  # of a life, between like cracks, until they show their own
_UNLIKENESS = 0.07  # of a life: what all of its sisters share, and this crack does not
_DOUBT = 3  # the assumed scatter weighs as much as this many sisters
_INFORMATIVE_SPREAD = 0.04  # sisters whose speeds differ by less, as a sum of squares, say little of luck
_LEAST_OVERLAP = 0.25  # of the crack's own path
_IMPLAUSIBLE = 4.0  # deviations slower than the crack's own forecast: such a sister was idle, or arrested


@dataclass(frozen=True)
class Pairs:
    """Each crack's sisters: `by_crack` divides the rows."""

    by_crack: Segments
    sister: Ints
    overlap: Floats  # the share of the crack's path that the sister was watched over


def match_sisters(tracks: Tracks, growth: Growth, sisters: Tracks, candidates: Ints) -> Pairs:
    """Of each crack's row of candidates, those that show most of its path.

    Args:
        tracks: The cracks to forecast.
        growth: Their own forecasts.
        sisters: The tracks of the cracks that they may learn from.
        candidates: For each crack, a row of indices into `sisters`, filled up with −1.
    """
    first, now, end = tracks.length_mm[:, :1], growth.length_mm[:, :1], growth.length_mm[:, -1:]
    began, ended = sisters.length_mm[candidates, 0], sisters.length_mm[candidates, -1]
    shared = np.maximum(first, began)
    overlap = ratio(np.log(now / shared), np.log(now / first), 0.0)
    ahead = ratio(np.log(np.minimum(ended, end) / now), np.log(end / now), 0.0)
    plain = PLAIN_ERRORS * sisters.sd_mm[candidates]
    useful = (candidates >= 0) & (overlap >= _LEAST_OVERLAP) & (ended > now) & (now - shared > plain / 2)
    merit = np.where(useful, overlap * ahead, 0)
    best = np.argsort(-merit, axis=1, kind="stable")[:, :MAX_SISTERS]
    crack, rank = np.nonzero(np.take_along_axis(merit, best, axis=1) > 0)
    chosen = crack, best[crack, rank]
    return Pairs(Segments.of_owners(crack, len(now)), candidates[chosen], overlap[chosen])


def learn_from_sisters(
    tracks: Tracks,
    growth: Growth,
    geometry: DrivingForce,
    sisters: Tracks,
    theirs: DrivingForce,
    pairs: Pairs,
) -> tuple[Growth, Bools]:
    """The sharper forecast, and which pairs went into it.

    Args:
        tracks: The cracks to forecast.
        growth: Their own forecasts.
        geometry: Their K and l_C.
        sisters: The tracks of the cracks that they learn from.
        theirs: The sisters' K.
        pairs: From `match_sisters`.
    """
    crack = pairs.by_crack.owner
    own_sds = growth.log_sds[..., 1:]
    own_sd = own_sds.mean(axis=0)
    forecast, seen, scale = _forecasts(tracks, growth, geometry, sisters, theirs, pairs)
    usable = (scale > 0) & (forecast[:, :1] > 0)
    shifts = np.log(np.where(usable, forecast / growth.exposure[crack, 1:], 1))
    usable &= shifts[:, -1:] < _IMPLAUSIBLE * own_sd[crack, -1:]
    # A sister counts for little at a length that she is far from having reached.
    panel = _Panel(pairs.by_crack, usable * pairs.overlap[:, None] * seen**4)
    shifts = _shrink_lags(shifts, np.log(np.where(usable, scale, 1)), panel)

    count, shift = panel.count, panel.mean(shifts)
    # A lone sister cannot show her scatter, so the more she departs from the law, the less she is believed.
    doubt = _DOUBT * _SISTER_SCATTER**2 + shift**2 / np.maximum(count, 1)
    scatter = (doubt + panel.sum((shifts - shift[crack]) ** 2)) / (_DOUBT + count)
    trust = count * own_sd**2 / (count * own_sd**2 + scatter)
    shift = trust * shift

    unseen_sds = own_sds * (1 - trust * panel.mean(seen))
    variances = scatter + growth.gauge_log_sd[:, 1:] ** 2 + unseen_sds**2 + _UNLIKENESS**2
    short_sd, long_sd = np.sqrt(own_sds**2 + trust * (variances - own_sds**2))
    # One sister may lower the low bound, but it takes three to raise it in full.
    raised = np.maximum(shift / Z_LOW + own_sds[0] - short_sd, 0)
    short_sd += raised * np.clip((3 - count) / 2, 0, 1)
    sharper = replace(
        growth,
        exposure=growth.exposure * np.exp(from_zero(shift)),
        log_sd=from_zero(short_sd),
        high_log_sd=from_zero(long_sd),
    )
    return sharper, usable[:, 0]


def sister_rates(length_mm: Floats, sisters: Tracks, candidates: Ints) -> tuple[Ints, Ints, Floats, Floats]:
    """How fast sisters grew just beyond each crack's length.

    Args:
        length_mm: The present length of each crack.
        sisters: The tracks of the cracks that they may learn from.
        candidates: For each crack, a row of indices into `sisters`, filled up with −1.

    Returns:
        By pair: the crack, the sister, the length in mm at which she was timed, and her rate in mm a unit.
    """
    plain = PLAIN_ERRORS * sisters.sd_mm[candidates]
    low = length_mm[:, None]
    high = np.maximum(1.25 * low, low + 2 * plain)
    began, ended = sisters.length_mm[candidates, 0], sisters.length_mm[candidates, -1]
    low, high = np.maximum(low, began), np.minimum(high, ended)
    useful = (candidates >= 0) & (high - low > plain)
    crack, column = np.nonzero(useful & (np.cumsum(useful, axis=1) <= MAX_SISTERS))
    sister, low, high = candidates[crack, column], low[crack, column], high[crack, column]
    took = np.diff(_exposure_at(sisters, sister, np.column_stack((low, high))), axis=1)[:, 0]
    timed = took > 0
    return crack[timed], sister[timed], np.sqrt(low * high)[timed], (high - low)[timed] / took[timed]


def _exposure_at(tracks: Tracks, rows: Ints, length_mm: Floats) -> Floats:
    """When each of these tracks passed a row of lengths. Between readings, −1/l is taken as straight."""
    greatest_mm = np.maximum.accumulate(tracks.length_mm, axis=1)
    return interpolate(-1 / length_mm, -1 / greatest_mm, tracks.exposure, rows)


def _forecasts(
    tracks: Tracks,
    growth: Growth,
    geometry: DrivingForce,
    sisters: Tracks,
    theirs: DrivingForce,
    pairs: Pairs,
) -> tuple[Floats, Floats, Floats]:
    """By pair and length ahead: the sister's forecast, the share of it that she grew, and D/D_j."""
    crack, sister = pairs.by_crack.owner, pairs.sister
    shared = np.maximum(tracks.length_mm[crack, :1], sisters.length_mm[sister, :1])
    seen_mm = np.minimum(growth.length_mm[crack], sisters.length_mm[sister, -1:])
    lengths = np.hstack((shared, seen_mm))
    middles = np.sqrt(lengths[:, 1:] * lengths[:, :-1])
    bulging = (theirs.select(sister).intensity(middles) / geometry.select(crack).intensity(middles)) ** 4
    steps = np.diff(_exposure_at(sisters, sister, lengths), axis=1) * bulging
    took = tracks.exposure[crack, -1:] - _exposure_at(tracks, crack, shared)
    own = growth.exposure[crack, 1:]
    own_seen = interpolate(sisters.length_mm[sister, -1:], growth.length_mm, growth.exposure, crack)
    own_seen = np.minimum(own_seen, own)
    scale = ratio(took, steps[:, :1])
    return np.cumsum(steps[:, 1:], axis=1) * scale + own - own_seen, own_seen / own, scale


@dataclass(frozen=True)
class _Panel:
    """Weighted sums over each crack's sisters, at each length ahead."""

    by_crack: Segments
    weight: Floats

    @cached_property
    def count(self) -> Floats:
        return self.sum(np.ones(1))

    def sum(self, values: Floats) -> Floats:
        sums, filled = np.zeros((len(self.by_crack), self.weight.shape[1])), self.by_crack.lengths > 0
        sums[filled] = np.add.reduceat(self.weight * values, self.by_crack.first_row[filled])
        return sums

    def mean(self, values: Floats) -> Floats:
        return ratio(self.sum(values), self.count, 0.0)


def _shrink_lags(shifts: Floats, lags: Floats, panel: _Panel) -> Floats:
    """Take out the part of each lag, ln(D/D_j), that the sisters themselves show not to last."""
    crack, lag = panel.by_crack.owner, panel.mean(lags)
    apart = lags - lag[crack]
    spread = panel.sum(apart**2)
    passing = np.clip(panel.sum(apart * shifts) / (spread + _INFORMATIVE_SPREAD), 0, 1)
    # A crack whose speed is three deviations from its sisters' is under another load, which does last.
    alike = np.exp(-((lag**2 * (panel.count + 1) / (9 * spread + _INFORMATIVE_SPREAD)) ** 2))
    return shifts - (passing * alike)[crack] * lags
