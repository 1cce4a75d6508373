"""Strength: for each group of like points, P at the last survey and now, and the three lives."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from resurs.assess.batch import Batch
from resurs.assess.columns import datetimes, flagged, known, lives
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.strength.assumptions import note_assumptions
from resurs.assess.strength.steps import StrengthSteps
from resurs.assess.strength.trends import TrendLives, follow_trends
from resurs.assess.surveys.record import FEW_POINTS, Survey, SurveyRecord
from resurs.assess.surveys.screened import Screened
from resurs.assess.surveys.state import WallState
from resurs.methods.arrays import Floats
from resurs.methods.safety_factors import generalised_factor
from resurs.methods.strength import Doubt, Margin, Projection
from resurs.methods.wall_forecast import PATH_AHEAD
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.findings import Column, Life
from resurs.results.strength import Strength, Surveys

_LIVES = "projected γ-life", "regression γ-life", "mean life"


@dataclass(frozen=True)
class Strengths:
    """By group. The mappings hold the groups that could be assessed."""

    results: dict[int, Strength]
    surveys: dict[int, Surveys]
    lives: Floats  # from `as_of`, a row for each of `_LIVES`; NaN where one is not known or does not govern
    least_index: Floats  # the lesser z, of the last survey and of now
    chance: Floats  # 1 − P at the horizon, and at least 1 − γ if a life ends by then
    steps: StrengthSteps


def assess_strength(batch: Batch) -> Found:
    record, strengths = batch.once(SurveyRecord), batch.once(work_out_strengths)
    groups, owner = record.groups, record.groups.owner.tolist()
    findings = [Finding("strength", group=groups.name(group)) for group in range(len(groups))]
    assessed = np.isin(np.arange(len(groups)), list(strengths.results))
    note_assumptions(record, assessed, findings)

    alert, needed = Alert.RELIABILITY_BELOW_GAMMA, ndtri(groups.gamma)
    by_group = strengths.lives.T.tolist()
    for group, strength in strengths.results.items():
        finding = findings[group]
        _describe(finding, strength, by_group[group])
        finding.chance = float(strengths.chance[group])
        finding.steps = strengths.steps.of(group, strength)
        if strengths.least_index[group] < needed[group] + alert.margin:
            finding.conditions.append(_condition(finding, strength, batch.results[owner[group]].gamma))

    # The result shows the group with the lowest P. Each group's life counts.
    for group in sorted(strengths.results, key=lambda group: -strengths.least_index[group]):
        result = batch.results[owner[group]]
        result.strength, result.detail.surveys = strengths.results[group], strengths.surveys[group]
    has_wall = record.thickness.groups.lengths > 0
    unread = np.bincount(owner, has_wall, len(batch.assets))[owner] == 0
    return [(owner[g], findings[g]) for g in flagged(has_wall | unread) if not groups.points[g].retired]


MECHANISM = Mechanism(
    assess=assess_strength,
    quantities=(Quantity.THICKNESS, Quantity.HARDNESS, Quantity.TEMPERATURE),
    title="Strength of the wall alone",
    columns=(
        Column("P of the wall's strength", format="probability"),
        Column("Safety factor k"),
        Column("P at the survey", format="probability"),
        Column("Mean life", format="years"),
        Column("Regression γ-life", format="years"),
        Column("Projected γ-life", format="years"),
    ),
    assumptions="Stress and yield are taken as normal, and the wall as thin. "
    "The rates of thinning and softening are taken to hold.",
    worked=2,
)


def work_out_strengths(batch: Batch) -> Strengths:
    record, wall = batch.once(SurveyRecord), batch.once(WallState.of_groups)
    last, since, gamma = record.last, wall.surveyed_years, record.groups.gamma
    ageing = Projection(last.pipes, last.capacity, wall.thinning_mm_per_year, wall.softening_mpa_per_year)
    surveyed, now = ageing.after(0), ageing.after(-since)
    assessed = np.isfinite(surveyed.reliability_index) & (record.groups.column("retired") == 0)
    trends = follow_trends(record, assessed)

    life = ageing.gamma_life(gamma)
    low = ageing.gamma_life_low(gamma, *_doubts(record, last))
    # With no rate for the wall, softening alone gives a life that the true one can only fall short of.
    at_most = since + life
    unknown = np.isnan(record.thinning_mm_per_year) & (at_most > 0)
    columns = _columns(record, surveyed, now, trends) | {
        "projected_gamma_life_years": lives(np.where(unknown, np.nan, at_most)),
        "projected_gamma_life_low_years": lives(np.where(unknown, np.nan, since + low)),
    }
    rows = list(zip(*columns.values(), strict=True))
    projected = np.where(unknown & np.isinf(life), np.nan, at_most)
    of_trends = np.where(record.decline_resolved, [trends.regression_years, trends.mean_years], np.nan)
    offered, horizon = np.vstack((projected, of_trends)), batch.settings.horizon_years
    chance = np.fmax(surveyed.failure_probability, ageing.after(horizon - since).failure_probability)
    return Strengths(
        results={i: Strength(**dict(zip(columns, rows[i], strict=True))) for i in flagged(assessed)},
        surveys=trends.surveys,
        lives=offered,
        least_index=np.minimum(surveyed.reliability_index, now.reliability_index),
        chance=np.maximum(chance, (1 - gamma) * (offered <= horizon).any(axis=0)),
        steps=StrengthSteps(record, ageing, life),
    )


def _describe(finding: Finding, strength: Strength, years: list[float]) -> None:
    of_group = f" of the points like {finding.group}" if finding.group else ""
    offered = [(life, name) for life, name in zip(years, _LIVES, strict=True) if not math.isnan(life)]
    if offered:
        life, name = min(offered, key=lambda one: one[0])
        finding.subject, finding.life = name, Life(life)
    finding.subject += of_group
    finding.unknown = "the wall" if strength.projected_gamma_life_years is None else ""
    finding.title = f"Strength{of_group} on {wording.day(strength.surveyed_at)}, and its three lives"
    finding.figures = (
        *(strength.failure_probability_now, strength.safety_factor, strength.failure_probability),
        *(
            strength.mean_life_years,
            strength.regression_gamma_life_years,
            strength.projected_gamma_life_years,
        ),
    )


def _doubts(record: SurveyRecord, last: Survey) -> tuple[Doubt, Doubt]:
    """An assumed scatter has no sampling error, so under three points count as one."""
    wall, metal, per_hb = record.wall_rate, record.hardness.mean_rate, record.yield_per_hb_mpa
    points, spots = (np.where(n < FEW_POINTS, 1.0, n) for n in (last.thickness_points, last.hardness_points))

    # The projection follows one line through all the surveys. The wall's forecast sees a loss that quickens.
    thickness, thinning = record.thickness, record.thinning_mm_per_year
    of_late = thickness.groups.mean(
        record.batch.once(Screened.thickness).forecast.mean_rate[thickness.source]
    )
    unforeseen = np.hypot(np.maximum(of_late - thinning, 0), PATH_AHEAD * thinning)
    thinning_error = np.where(wall.counts, np.hypot(wall.standard_error, unforeseen), 0)
    softening_error = np.where(metal.counts, metal.standard_error * per_hb, 0)
    return (
        Doubt(points, thinning_error, np.nan_to_num(wall.span_years), thickness.offset_sd),
        Doubt(
            np.where(last.hardness_points, spots, np.inf),
            np.nan_to_num(softening_error),
            np.nan_to_num(metal.span_years),
            np.nan_to_num(record.hardness.offset_sd * per_hb),
        ),
    )


def _columns(record: SurveyRecord, surveyed: Margin, now: Margin, trends: TrendLives) -> dict[str, list[Any]]:
    load, capacity = surveyed
    numbers = {
        "safety_factor": surveyed.safety_factor,
        "generalised_factor": generalised_factor(*capacity, *load),
        "probability": surveyed.probability,
        "failure_probability": surveyed.failure_probability,
        "reliability_index": surveyed.reliability_index,
        "probability_now": now.probability,
        "failure_probability_now": now.failure_probability,
        "stress_mean_mpa": load.mean_mpa,
        "stress_sd_mpa": load.sd_mpa,
        "yield_mean_mpa": capacity.mean_mpa,
        "yield_sd_mpa": capacity.sd_mpa,
        "thinning_mm_per_year": record.thinning_mm_per_year,
        "softening_mpa_per_year": record.softening_mpa_per_year,
    }
    return {name: known(np.asarray(values)) for name, values in numbers.items()} | {
        "surveyed_at": datetimes(record.last_time_us),
        "mean_life_years": lives(trends.mean_years),
        "regression_gamma_life_years": lives(trends.regression_years),
        "stress_trend": trends.stress,
        "yield_trend": trends.yield_stress,
        "probability_trend": trends.probability,
        "variance_shares": _variance_shares(record, surveyed),
    }


def _variance_shares(record: SurveyRecord, margin: Margin) -> list[dict[str, float]]:
    load, capacity = margin
    pressure, radius = (
        np.where(load.sd_mpa, load.mean_mpa * cov, 0) ** 2
        for cov in (record.groups.column("pressure_cov"), record.radius_cov)
    )
    parts = capacity.sd_mpa**2, np.maximum(load.sd_mpa**2 - pressure - radius, 0), pressure, radius
    shares: Floats = np.column_stack(parts) / margin.sd_mpa[:, None] ** 2
    return [{"yield": y, "thickness": h, "pressure": p, "radius": r} for y, h, p, r in shares.tolist()]


def _condition(finding: Finding, strength: Strength, gamma: float) -> Condition:
    when = wording.day(strength.surveyed_at)
    then, now = map(wording.probability, (strength.failure_probability, strength.failure_probability_now))
    name = f"P of the points like {finding.group}" if finding.group else "P"
    below = min(strength.probability, strength.probability_now) < gamma
    if strength.probability < gamma:
        reason = f"{name} was {then} at the survey of {when}, below γ = {gamma}"
        reason += f", with a safety factor of {strength.safety_factor:.2f}."
    else:
        against = f"{'below' if below else 'against'} γ = {gamma}"
        reason = f"{name} is projected to be {now} by now, {against}; the survey of {when} gave {then}."
    return Condition(Alert.RELIABILITY_BELOW_GAMMA, reason, raise_if=below)
