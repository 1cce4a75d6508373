"""Life extension: the assigned life, the full life, and the longest extension that the evidence supports."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.strength import work_out_strengths
from resurs.assess.surveys.record import SurveyRecord
from resurs.assess.surveys.state import WallState
from resurs.assess.surveys.visits import LEAST_GAUGE_SD_MM, LEAST_HARDNESS_COV
from resurs.clock import YEAR_DAYS
from resurs.methods.arrays import Floats
from resurs.methods.full_life import full_life
from resurs.methods.segments import Segments
from resurs.register.service_record import Unit, service_record
from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS, Alert, Status
from resurs.results.findings import Column, Step
from resurs.results.fleet import Extension
from resurs.results.strength import Trend

_YEAR = timedelta(days=YEAR_DAYS)
_LONGEST_YEARS = 1000.0  # keeps the end within the calendar


def assess_assigned_life(batch: Batch) -> Found:
    """For each asset with an assigned life. It weighs the findings of the mechanisms before it."""
    full_lives = _full_lives(batch)
    for i, asset in enumerate(batch.assets):
        events = batch.events.get(asset.id, ())
        if not (asset.assigned_life_years or events):
            continue
        unit = service_record(asset.in_service, events).units[-1]
        if asset.assigned_life_years:
            yield i, _report(batch, i, asset.assigned_life_years, unit, full_lives.get(i))
        elif unit.extended_by_years:
            note = "Its life was extended, but the register gives no assigned_life to add that to."
            yield i, Finding("assigned life", notes=[note])


MECHANISM = Mechanism(
    assess=assess_assigned_life,
    title="Assigned life",
    columns=(Column("Assigned life ends"), Column("Proposed extension", format="years")),
)


def _full_lives(batch: Batch) -> dict[int, list[float]]:
    """By asset: the early bound, the full life and the late bound, in years from `as_of`.

    They are those of its worst group of like points, and need accepted trends in each group.
    """
    groups, strengths = batch.once(SurveyRecord).groups, batch.once(work_out_strengths)
    wall = batch.once(WallState.of_groups)
    chosen, years, margins, trends, errors, since = [], [], [], [], [], []
    untrended = set()
    for group, strength in strengths.results.items():
        i, surveys = int(groups.owner[group]), strengths.surveys[group]
        stress, capacity = strength.stress_trend, strength.yield_trend
        if not (
            batch.assets[i].assigned_life_years
            and stress
            and stress.accepted
            and capacity
            and capacity.accepted
        ):
            untrended.add(i)
            continue
        chosen.append(i)
        years.append([(time - stress.origin) / _YEAR for time in surveys.time])
        margins.append(np.subtract(surveys.yield_mean_mpa, surveys.stress_mean_mpa))
        trends.append(_coefficients(capacity) - _coefficients(stress))
        gauge_sd_mm = groups.points[group].thickness_sd_mm or LEAST_GAUGE_SD_MM
        stress_error = strength.stress_mean_mpa * gauge_sd_mm / wall.wall_mm[group]
        errors.append(np.hypot(stress_error, LEAST_HARDNESS_COV * strength.yield_mean_mpa))
        since.append((surveys.time[-1] - batch.as_of) / _YEAR)
    if not chosen:
        return {}
    series = Segments.of_lengths([len(own) for own in years])
    lives = full_life(
        np.concatenate(years), np.concatenate(margins), trends, errors, batch.settings.confidence, series
    )
    by_group = zip((np.array(lives) + since).T.tolist(), chosen, strict=True)
    return {i: life for life, i in sorted(by_group, reverse=True) if i not in untrended}


def _coefficients(trend: Trend) -> Floats:
    return np.array([0.0, 0.0, *trend.coefficients][-3:])


def _report(batch: Batch, i: int, assigned_years: float, unit: Unit, full: Sequence[float] | None) -> Finding:
    result, parts = batch.results[i], (assigned_years, unit.extended_by_years)
    result.extension = extension = Extension(assigned_life_years=parts[0], extended_by_years=parts[1])
    steps = [Step("Assigned life, as extended", "T_i + T_k", sum(parts), "years", "{} + {}", parts)]
    finding = Finding("assigned life", steps=steps, title="Assigned life and extension")
    if unit.in_service is None:
        extension.basis = "The end of the assigned life is not known: give in_service in the register."
        finding.notes.append(extension.basis)
        return finding
    total_years = min(sum(parts), _LONGEST_YEARS)
    age = (result.as_of - unit.in_service) / _YEAR
    extension.assigned_end = _after(unit.in_service, total_years)
    steps[0].remark = f"It ends on {extension.assigned_end}."
    if full:
        early, expected, late = (min(max(age + years, 0.0), MAX_LIFE_YEARS) for years in full)
        extension.full_life_early_years = early
        if result.strength and result.strength.mean_life_years is not None:
            extension.full_life_years, extension.full_life_late_years = expected, late
        steps += [
            Step(
                "Full life",
                "until k = 1",
                extension.full_life_years,
                "years",
                remark="From entry into service.",
            ),
            Step("Its early bound", "T_early", early, "years"),
            Step("Its late bound", "T_late", extension.full_life_late_years, "years"),
        ]
    left = total_years - age
    steps.append(proposal := _propose(batch, i, unit, full[0] if full else None, left))
    extension.proposed_extension_years, extension.basis = proposal.value, proposal.remark
    finding.figures = str(extension.assigned_end), proposal.value
    if left < batch.settings.low_life_years:
        extended = f", extended by {wording.years(unit.extended_by_years)}," if unit.extended_by_years else ""
        reason = (
            f"The assigned life of {wording.years(assigned_years)}{extended} "
            f"{'ends' if left > 0 else 'ended'} on {extension.assigned_end}. {extension.basis}"
        )
        finding.conditions.append(Condition(Alert.ASSIGNED_LIFE_ENDING, reason))
    return finding


def _after(start: datetime, years: float) -> date:
    """To the nearest day, so that whole years end on an anniversary or next to it."""
    return (start + timedelta(days=round(years * YEAR_DAYS))).date()


def _propose(batch: Batch, i: int, unit: Unit, to_early_bound: float | None, left: float) -> Step:
    """Time served past the assigned life earns nothing: an extension is never longer than the life left."""
    name, findings = "Proposed extension", list(batch.found(i))
    if obstacle := _obstacle(batch, i, findings, unit, to_early_bound):
        return Step(name, "", None, "years", remark=f"No extension can be proposed: {obstacle}.")
    limits = [(finding.life.low, finding.subject) for finding in findings if finding.life]
    if to_early_bound is not None:
        limits.append((to_early_bound, "early bound of the full life"))
    years, limited_by = min(limits)
    years = min(max(years, 0.0), MAX_LIFE_YEARS)
    extension = max(years - max(left, 0.0), 0.0)
    verdict = f"an extension of up to {wording.years(extension)}" if extension else "no extension"
    basis = f"The evidence supports {verdict}: the life left is {wording.years(years)} ({limited_by})."
    formula = "the life left − what is left of T_i + T_k"
    return Step(name, formula, extension, "years", "max({} − max({}, 0), 0)", (years, left), basis)


def _obstacle(
    batch: Batch, i: int, findings: list[Finding], unit: Unit, to_early_bound: float | None
) -> str | None:
    if unit.stopped:
        return "it is out of service"
    conditions = [condition for finding in findings for condition in finding.conditions]
    stood = {standing.alert for standing in batch.standing.get(batch.assets[i].id, ())}
    alerts = {one.alert for one in conditions if one.raise_if or (one.alert in stood and not one.clear_if)}
    if critical := [alert for alert in Alert if alert in alerts and alert.severity is Status.CRITICAL]:
        return f"{critical[0]} stands"
    if Alert.READING_SUSPECT in alerts:
        return "some of its readings are in doubt"
    unknown = Alert.NOT_ASSESSED in alerts or any(finding.unknown for finding in findings)
    if unknown or not any(finding.life for finding in findings):
        return "its residual life is not known"
    if batch.results[i].strength and to_early_bound is None:
        return "its surveys give no accepted trend of the safety factor"
    return None
