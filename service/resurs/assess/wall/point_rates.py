"""The thinning rates of each measuring point, and the one that its life is counted at."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.surveys.points import Points
from resurs.assess.surveys.record import SurveyRecord
from resurs.assess.surveys.sensors import NOISE_BAND, is_recent
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rates import SHORT_SPAN_YEARS, errors_to_resolve, fit_rate
from resurs.methods.segments import Segments, ratio
from resurs.methods.thinning import sudden_drop, thinning_rates


class PointRates(NamedTuple):
    """By point. Rates are in mm a year, and NaN where none counts."""

    thickness_mm: Floats
    time_us: Ints
    years: Floats
    long_term: Floats
    first_mm: Floats  # that the long-term rate counts from; NaN where it is a fitted line's
    long_years: Floats
    short_term: Floats
    governing: Floats
    borrowed: Bools  # the governing rate comes from the group's other points
    dropped: Bools


def point_rates(batch: Batch) -> PointRates:
    record = batch.once(SurveyRecord)
    points, group = record.thickness, record.thickness.groups.owner
    kept = _informative_visits(points)
    visits, years = points.visits.where(kept), points.years[kept]
    read, steady = points.samples.min(points.read)[kept], points.samples.min(points.steady)[kept]
    thickness_mm, last_years = steady[visits.last_row], years[visits.last_row]
    # An unnamed survey finds its thinnest at other spots each time, so its scatter is noise here.
    noise = np.fmax(points.noise, points.visits.min(points.samples.sd(points.read)))
    sigmas = errors_to_resolve(points.groups.sum(visits.lengths - 1))[group]

    long_term, short_term = _own_rates(years, read, steady, visits, noise, sigmas, points.sensor)
    watched = last_years - years[visits.first_row] >= SHORT_SPAN_YEARS
    fastest = points.groups.max(np.where(watched, long_term, np.nan))
    stand_in = np.where(np.isnan(long_term), np.fmax(fastest, record.thinning_mm_per_year)[group], np.nan)
    nominal = record.rate_from_nominal(group, last_years, thickness_mm)
    has_baseline = nominal.counts & ((nominal.slope < 0) | ~record.made_thicker[group])
    from_nominal = np.isnan(long_term) & has_baseline
    long_term = np.where(from_nominal, -nominal.slope, long_term)
    first_mm = np.where(points.sensor, np.nan, steady[visits.first_row])
    own = np.fmax(long_term, short_term)
    borrowed = record.thickness.mean_rate.counts[group] & ~np.isnan(stand_in) & ~(own >= stand_in)
    return PointRates(
        thickness_mm=thickness_mm,
        time_us=points.time_us[kept][visits.last_row],
        years=last_years,
        long_term=long_term,
        first_mm=np.where(from_nominal, record.groups.column("wall_mm")[group], first_mm),
        long_years=np.where(from_nominal, nominal.span_years, last_years - years[visits.first_row]),
        short_term=short_term,
        governing=np.where(borrowed, stand_in, own),
        borrowed=borrowed,
        dropped=sudden_drop(years, read, noise, visits, sigmas),
    )


def _informative_visits(points: Points) -> Bools:
    """All but the partial surveys that found nothing thinner than was known."""
    if points.full.all():
        return points.full
    thinnest_mm = -Segments.of_runs(points.last_full).running_max(-points.low)  # since the last full survey
    return points.full | (np.diff(thinnest_mm, prepend=0) < 0)


def _own_rates(
    years: Floats,
    read: Floats,
    steady: Floats,
    visits: Segments,
    noise: Floats,
    sigmas: Floats,
    sensor: Bools,
) -> tuple[Floats, Floats]:
    """The long-term and the short-term rate.

    Over a short span a loss must be resolved, in the fitted line or from end to end: a step swells the
    residuals of a line, and would hide behind them.

    A sensor's fitted rate is far steadier than one between two of its days. So a line stands in for the two
    ends, and its whole history for its last six months, unless they differ by more than the noise.
    """
    rates, fitted = thinning_rates(years, steady, visits), fit_rate(years, read, noise, visits)
    stepped = rates.long_term * rates.long_years > sigmas * np.sqrt(2) * noise
    counts = replace(fitted, errors=sigmas).counts | stepped

    def steadier(rate: Floats, error: Floats, stand_in: Floats) -> Floats:
        return np.where(sensor & (np.abs(rate - stand_in) <= NOISE_BAND * error), stand_in, rate)

    loss = -fitted.slope
    of_late = sensor[visits.owner] & is_recent(years, visits)
    lately = fit_rate(years[of_late], read[of_late], noise, visits.where(of_late))
    fitted_lately = steadier(-lately.slope, lately.standard_error, loss)
    long_term = steadier(rates.long_term, ratio(noise, rates.long_years), loss)
    short_term = steadier(rates.short_term, noise / rates.short_years, fitted_lately)
    return np.where(counts, long_term, np.nan), short_term
