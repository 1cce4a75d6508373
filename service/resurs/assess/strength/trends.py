"""The course of each group's surveys: their table, their trends, and the two lives that the trends give."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np

from resurs.assess.columns import datetimes, flagged, known
from resurs.assess.surveys.record import SurveyRecord
from resurs.methods.arrays import Bools, Floats
from resurs.methods.segments import Segments
from resurs.methods.strength import Margin
from resurs.methods.trends import Trends, choose_trend, fit_trend, time_to_zero
from resurs.results.strength import Surveys, Trend

_FORMS: tuple[Literal["level", "line", "parabola"], ...] = ("level", "line", "parabola")


class TrendLives(NamedTuple):
    """By group. The lives count from `as_of`, and are NaN where they are not known."""

    stress: list[Trend | None]
    yield_stress: list[Trend | None]
    probability: list[Trend | None]
    mean_years: Floats
    regression_years: Floats
    surveys: dict[int, Surveys]


def follow_trends(record: SurveyRecord, assessed: Bools) -> TrendLives:
    groups, time_us, years = record.dates
    kept = assessed[groups.owner]
    groups, time_us, years = groups.where(kept), time_us[kept], years[kept]
    survey = record.at(groups.owner, time_us)
    margin, times = Margin(survey.pipes.hoop_stress(), survey.capacity), datetimes(time_us)

    age = years - years[groups.first_row[groups.owner]]
    wall, metal = record.thickness.mean_rate, record.hardness.mean_rate
    stress = choose_trend(age, margin.load.mean_mpa, groups, counts=wall.counts, resolved=wall.resolved)
    strength = choose_trend(
        age, margin.capacity.mean_mpa, groups, counts=metal.counts, resolved=metal.resolved
    )
    probability = fit_trend(age, margin.probability, 2, groups)

    since, last = groups.max(years), groups.max(age)
    mean = since + time_to_zero(strength.coefficients - stress.coefficients, last)
    unchanging = fit_trend(age, margin.safety_factor, 1, groups).degree == 0
    moves = (stress.degree > 0) | (strength.degree > 0)
    has_mean = wall.counts & stress.accepted & strength.accepted & (moves | unchanging)

    above_gamma = probability.coefficients - record.groups.gamma[:, None] * [0, 0, 1]
    regression = since + time_to_zero(above_gamma, last)
    has_regression = probability.accepted & (probability.degree == 2) & np.isfinite(regression)

    origins = {i: times[groups.start[i]] for i in flagged(assessed)}
    return TrendLives(
        _records(stress, origins),
        _records(strength, origins),
        _records(probability, origins),
        np.where(has_mean, mean, np.nan),
        np.where(has_regression, regression, np.nan),
        dict(_tabulate(groups, times, margin)),
    )


def _tabulate(groups: Segments, times: list[datetime], margin: Margin) -> Iterator[tuple[int, Surveys]]:
    columns = np.array([*margin.load, *margin.capacity, margin.safety_factor, margin.failure_probability])
    stress, stress_sd, strength, strength_sd, factor, failure = columns.tolist()
    start = groups.start.tolist()
    for i in flagged(groups.lengths > 0):
        own = slice(start[i], start[i + 1])
        yield (
            i,
            Surveys(
                time=times[own],
                stress_mean_mpa=stress[own],
                stress_sd_mpa=stress_sd[own],
                yield_mean_mpa=strength[own],
                yield_sd_mpa=strength_sd[own],
                safety_factor=factor[own],
                failure_probability=failure[own],
            ),
        )


def _records(trends: Trends, origins: dict[int, datetime]) -> list[Trend | None]:
    fitted = np.isfinite(trends.coefficients.sum(axis=1))
    degrees, accepted = trends.degree.tolist(), trends.accepted.tolist()
    coefficients, r_squared = trends.coefficients.tolist(), known(trends.r_squared)
    records: list[Trend | None] = [None] * len(fitted)
    for i in flagged(fitted):
        records[i] = Trend(
            form=_FORMS[degrees[i]],
            coefficients=coefficients[i][2 - degrees[i] :],
            origin=origins[i],
            r_squared=r_squared[i],
            accepted=accepted[i],
        )
    return records
