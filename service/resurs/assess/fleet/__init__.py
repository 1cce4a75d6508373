"""An asset's residual life from the record of its kind, and FleetRiskHigh."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import known, lives
from resurs.assess.finding import Condition, Finding
from resurs.assess.fleet import words
from resurs.assess.fleet.record import Fleet, Fleets, gather_fleets, years_between
from resurs.assess.mechanism import Found, Mechanism
from resurs.register.service_record import service_record
from resurs.results.alerts import Alert
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Column, Life
from resurs.results.fleet import FleetLife, FleetWeibull

_SUBJECT = "fleet record"
_FAILURES_TO_ALERT = 2
# With no failure, a bound under this says only that the fleet is young or small.
_LEAST_WITHOUT_FAILURES_YEARS = 0.1


def assess_fleet(batch: Batch) -> Found:
    """Give each asset of a kind the life left at its age.

    It counts among the asset's lives if nothing is measured, or if failures leave it short.
    """
    fleets = batch.given(Fleets).by_kind
    groups: defaultdict[tuple[str, float], list[tuple[int, float]]] = defaultdict(list)
    for i, asset in enumerate(batch.assets):
        if not asset.kind or _is_stopped(batch, i):
            continue
        if asset.in_service:
            age = max(years_between(asset.in_service, batch.as_of), 0.0)
            groups[asset.kind, batch.results[i].gamma].append((i, age))
        elif not _is_measured(batch, i):
            yield i, Finding(_SUBJECT, conditions=[Condition(Alert.NOT_ASSESSED, words.NO_AGE)])
        elif (fleet := fleets.get(asset.kind, Fleet())).all_failures >= _FAILURES_TO_ALERT:
            yield i, Finding(_SUBJECT, conditions=[Condition(Alert.NOT_ASSESSED, words.NO_AGE_FOR_RISK)])
        elif fleet.all_failures:
            yield i, Finding(_SUBJECT, notes=[words.NO_AGE_FOR_RISK])
    for (kind, gamma), members in groups.items():
        fleet = fleets.get(kind, Fleet())
        ages = [age for _, age in members]
        records = _fleet_lives(kind, fleet, ages, gamma, batch.settings.confidence)
        chances = np.full(len(ages), np.nan)
        if fleet.bound:
            chances = fleet.bound.chance(ages, batch.settings.horizon_years, gamma)
        for (i, _), life, chance in zip(members, records, known(chances), strict=True):
            yield i, _finding(batch, i, life, chance, fleet)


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


def _is_stopped(batch: Batch, i: int) -> bool:
    asset = batch.assets[i]
    events = batch.events.get(asset.id)
    return events is not None and service_record(asset.in_service, events).units[-1].stopped is not None


def _is_measured(batch: Batch, i: int) -> bool:
    return any(finding.seen for finding in batch.found(i))


def _fleet_lives(
    kind: str, fleet: Fleet, ages: list[float], gamma: float, confidence: float
) -> Iterator[FleetLife]:
    figures = np.full((5, len(ages)), np.nan)
    if fleet.curves:
        figures = np.array(fleet.curves.residual_life(ages, gamma, confidence))
    observed = np.nan_to_num(figures[0]).round().astype(np.int64).tolist()
    columns = zip(ages, observed, *map(lives, figures[1:]), _weibulls(fleet, ages, gamma), strict=True)
    for age, units, mean, mean_low, life, low, weibull in columns:
        result = FleetLife(
            kind=kind,
            units=fleet.units,
            failures=fleet.failures,
            age_years=age,
            mean_residual_life_years=mean,
            mean_residual_life_low_years=mean_low,
            gamma_residual_life_years=life,
            gamma_residual_life_low_years=low,
            units_observed=units,
            weibull=weibull,
        )
        if weibull and (fleet.failures or weibull.least_years >= _LEAST_WITHOUT_FAILURES_YEARS):
            result.supported_life_years = min(weibull.least_years, MAX_LIFE_YEARS)
        result.basis = words.basis(result, gamma, confidence)
        yield result


def _weibulls(fleet: Fleet, ages: list[float], gamma: float) -> Iterator[FleetWeibull | None]:
    if (bound := fleet.bound) is None:
        yield from [None] * len(ages)
        return
    life = bound.at(ages, gamma)
    shape, scale = known(np.array(bound.likeliest or (np.nan, np.nan)))
    columns = map(known, (life.law.shape, life.law.scale, life.by_law, life.by_reach, life.by_cluster))
    for bound_shape, bound_scale, by_law, by_reach, by_cluster in zip(*columns, strict=True):
        yield FleetWeibull(
            shape_basis=bound.basis.value,
            shape=shape,
            scale_years=scale,
            fits_badly=fleet.fits_badly,
            bound_shape=bound_shape,
            bound_scale_years=bound_scale,
            oldest_years=bound.oldest,
            by_law_years=by_law,
            by_reach_years=by_reach,
            by_cluster_years=by_cluster,
        )


def _finding(batch: Batch, i: int, life: FleetLife, chance: float | None, fleet: Fleet) -> Finding:
    result, years = batch.results[i], life.supported_life_years
    is_measured, low_years = _is_measured(batch, i), batch.settings.low_life_years
    result.fleet = life
    if life.failures or not is_measured:
        result.detail.survival = fleet.outline
    finding = Finding(
        _SUBJECT,
        figures=(years, life.age_years, float(life.units), float(life.failures)),
        steps=words.steps(life, result.gamma),
        title=f"The record of the kind {life.kind}",
    )

    clear_years = (1 + Alert.FLEET_RISK_HIGH.margin) * low_years
    can_alert = life.failures >= _FAILURES_TO_ALERT
    is_short = can_alert and years is not None and years < clear_years
    if years is not None and (is_short or not is_measured):
        finding.life, finding.chance = Life(years), chance
        finding.notes += words.notes(life, fleet.shape, low_years)
    elif not is_measured:
        finding.cannot_assess(words.too_short(life))
    elif can_alert:
        finding.notes.append(words.risk(life, is_measured))
    if is_short:
        reason = words.risk(life, is_measured)
        finding.conditions.append(Condition(Alert.FLEET_RISK_HIGH, reason, finding.rank[1] < low_years))

    if fleet.is_patchy and (fleet.all_failures >= _FAILURES_TO_ALERT or not is_measured):
        finding.cannot_assess(f"{fleet.left_out} {words.GIVE_DATES}")
    elif fleet.left_out and (fleet.undated_failures or not is_measured):
        finding.notes.append(fleet.left_out)
    return finding
