"""An asset's residual life from the record of its kind: how long its sisters served, and which failed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import lives
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.clock import YEAR_US, to_us
from resurs.methods.gamma_life import residual_life
from resurs.methods.lifetimes import lifetimes
from resurs.methods.survival import Curve, survival_curve, survival_probability, units_needed
from resurs.records import Event, EventType
from resurs.register.assets import Asset
from resurs.register.service_record import Unit, service_record
from resurs.results import wording
from resurs.results.assessment import Alert
from resurs.results.findings import Column, Life, Step
from resurs.results.fleet import FleetLife, SurvivalCurve
from resurs.settings import AssessSettings

_CURVE_POINTS = 100


@dataclass(frozen=True)
class Fleet:
    """The units of one kind, past and present, with their ages in years."""

    curve: Curve | None  # None until a unit with a date has entered service
    outline: SurvivalCurve | None
    units: int
    undated_units: int  # left out, for want of a date of entry into service
    undated_failures: int

    @property
    def left_out(self) -> str | None:
        if not self.undated_units:
            return None
        return (
            f"The kind's record leaves out {wording.counted(self.undated_units, 'unit')} with "
            f"{wording.counted(self.undated_failures, 'failure')}, for want of a date of entry into service."
        )


@dataclass(frozen=True)
class Fleets:
    by_kind: Mapping[str, Fleet] = field(default_factory=dict)


def gather_fleets(
    assets: Iterable[Asset], events: Mapping[str, Sequence[Event]], settings: AssessSettings, as_of: datetime
) -> Fleets:
    """Each kind's sample, from all of its assets as the register has them, and their events."""
    units: defaultdict[str, list[Unit]] = defaultdict(list)
    for asset in assets:
        if asset.kind:
            units[asset.kind] += service_record(asset.in_service, events.get(asset.id, ())).units
    return Fleets({kind: _fleet(own, settings.confidence, as_of) for kind, own in units.items()})


def assess_fleet(batch: Batch) -> Found:
    """Give each asset of a kind the life left at its age. It governs where nothing else is watched."""
    groups: defaultdict[tuple[str, float], list[tuple[int, float]]] = defaultdict(list)
    for i, asset in enumerate(batch.assets):
        if not asset.kind or _is_stopped(asset, batch.events.get(asset.id)):
            continue
        if asset.in_service:
            age = max(_years(asset.in_service, batch.as_of), 0.0)
            groups[asset.kind, batch.results[i].gamma].append((i, age))
        elif not _is_measured(batch, i):
            yield i, Finding("fleet record", conditions=[Condition(Alert.NOT_ASSESSED, _NO_AGE)])
    for (kind, gamma), members in groups.items():
        fleet = batch.given(Fleets).by_kind.get(kind, _EMPTY)
        records = _fleet_lives(kind, fleet, [age for _, age in members], gamma, batch.settings.confidence)
        for (i, _), life in zip(members, records, strict=True):
            result, measured = batch.results[i], _is_measured(batch, i)
            result.fleet = life
            if life.failures or not measured:
                result.detail.survival = fleet.outline
            figures = life.gamma_residual_life_low_years, life.age_years, float(life.units), float(life.failures)
            finding = Finding(
                "fleet record", figures=figures, steps=_steps(life), title=f"The record of the kind {kind}"
            )
            if not measured:
                _govern(finding, life, fleet, gamma)
            yield i, finding


MECHANISM = Mechanism(
    assess=assess_fleet,
    gather=lambda request: gather_fleets(request.assets, request.events, request.settings, request.as_of),
    title="Its kind",
    columns=(
        Column("Life by its kind", format="years"),
        Column("Age", format="years"),
        Column("Units", format=".0f"),
        Column("Failures", format=".0f"),
    ),
)

_EMPTY = Fleet(None, None, 0, 0, 0)
_ONE_FAILURE = (
    "So few units are older that the next failure among them decides this life: it runs down to zero at that "
    "failure's age, and recovers after it. A lower gamma steadies it."
)
_NO_AGE = (
    "It has no thickness or crack readings, and its age is not known, so the record of its kind cannot "
    "stand in. Give in_service in the register, or record an in-service event."
)


def _years(start: datetime, end: datetime) -> float:
    return (to_us(end) - to_us(start)) / YEAR_US


def _is_stopped(asset: Asset, events: Sequence[Event] | None) -> bool:
    return events is not None and service_record(asset.in_service, events).units[-1].stopped is not None


def _fleet(units: Sequence[Unit], confidence: float, as_of: datetime) -> Fleet:
    """A row for each spell in service. A unit that was put back enters again, at the age that it then had."""
    rows: list[tuple[float, bool, int, float]] = []
    dated = undated = undated_failures = 0
    for unit in units:
        failed = [spell.end is not None and spell.end.type is EventType.FAILED for spell in unit.spells]
        ends = [spell.end.time if spell.end else as_of for spell in unit.spells]
        if (start := unit.in_service) and ends[0] >= start:
            dated += 1
            for spell, end, has_failed in zip(unit.spells, ends, failed, strict=True):
                entry = _years(start, spell.start or start)
                least = math.nextafter(entry, math.inf) if entry else 0.0
                rows.append((max(_years(start, end), least), has_failed, 1, entry))
        elif start is None or any(failed):
            undated += 1
            undated_failures += sum(failed)
    if not rows:
        return Fleet(None, None, 0, undated, undated_failures)
    curve = survival_curve(lifetimes(*np.array(rows).T))
    return Fleet(curve, _outline(curve, confidence), dated, undated, undated_failures)


def _outline(curve: Curve, confidence: float) -> SurvivalCurve:
    ages = curve.outline(_CURVE_POINTS)
    probability, low, high = np.round(survival_probability(curve, ages, confidence), 4).tolist()
    return SurvivalCurve(age_years=ages.round(4).tolist(), probability=probability, low=low, high=high)


def _fleet_lives(
    kind: str, fleet: Fleet, ages: list[float], gamma: float, confidence: float
) -> Iterator[FleetLife]:
    figures = np.full((5, len(ages)), np.nan)
    if fleet.curve:
        figures = np.array(residual_life(fleet.curve, ages, gamma, confidence))
    observed = np.nan_to_num(figures[0]).astype(np.int64).tolist()
    needed = int(units_needed(gamma, confidence))
    for age, units, mean, mean_low, life, low in zip(ages, observed, *map(lives, figures[1:]), strict=True):
        result = FleetLife(
            kind=kind,
            units=fleet.units,
            failures=fleet.curve.sample.failed if fleet.curve else 0,
            age_years=age,
            mean_residual_life_years=mean,
            mean_residual_life_low_years=mean_low,
            gamma_residual_life_years=life,
            gamma_residual_life_low_years=low,
            units_observed=units,
        )
        result.basis = _basis(result, needed, f"{gamma * 100:g}%", f"{confidence * 100:g}%")
        yield result


def _basis(life: FleetLife, needed: int, gamma: str, confidence: str) -> str:
    seen = (
        f"Of {wording.counted(life.units, 'unit')} of the kind {life.kind!r}, with "
        f"{wording.counted(life.failures, 'failure')}, {life.units_observed or 'none'} served past its age "
        f"of {wording.years(life.age_years)}."
    )
    if life.gamma_residual_life_low_years is None:
        return (
            f"{seen} It takes {needed} such units to show that {gamma} survive, at {confidence} confidence."
        )
    bound = f"at {confidence} confidence it is at least {wording.years(life.gamma_residual_life_low_years)}"
    if life.gamma_residual_life_years is None:
        return f"{seen} Their {gamma} residual life is not reached: {bound}."
    return f"{seen} Their {gamma} residual life is {wording.years(life.gamma_residual_life_years)}: {bound}."


def _is_measured(batch: Batch, asset: int) -> bool:
    return any(finding.seen for finding in batch.found(asset))


def _govern(finding: Finding, life: FleetLife, fleet: Fleet, gamma: float) -> None:
    if life.gamma_residual_life_low_years is None:
        finding.cannot_assess(
            f"It has no thickness or crack readings, and the record of its kind is too short. {life.basis}"
        )
    else:
        finding.life = Life(life.gamma_residual_life_low_years)
        finding.notes.append(f"{life.basis} This holds if every failure of the kind has been recorded.")
        if life.units_observed * (1 - gamma) <= 1:
            finding.notes.append(_ONE_FAILURE)
    if fleet.left_out:
        finding.notes.append(fleet.left_out)


def _steps(life: FleetLife) -> Iterator[Step]:
    yield Step("Age", "τ", life.age_years, "years")
    remark = f"Of {life.units} in the record, with {life.failures} failed."
    yield Step("Units seen past that age", "r", life.units_observed, remark=remark)
    yield Step("Mean residual life", "area under P(τ + t) / P(τ)", life.mean_residual_life_years, "years")
    formula, remark = "T_γ: until P(τ + t) / P(τ) = γ", "P is the Kaplan-Meier curve."
    yield Step("γ residual life", formula, life.gamma_residual_life_years, "years", remark=remark)
    yield Step("Its lower bound", "T_low", life.gamma_residual_life_low_years, "years", remark=life.basis)
