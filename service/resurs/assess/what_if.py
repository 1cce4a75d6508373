"""What if the assets ran at another pressure, or through so many more cycles, from now until a date."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

import numpy as np

from resurs.assess.assessor import assess_site
from resurs.assess.batch import Batch
from resurs.assess.pipeline import Evidence, assess_batch
from resurs.clock import YEAR_S
from resurs.errors import ResursError
from resurs.records import Event, EventType
from resurs.register.assets import Asset
from resurs.register.points import Point
from resurs.register.service_record import at_pressure
from resurs.results.alerts import Alert
from resurs.results.assessment import MAX_LIFE_YEARS, Assessment, worst_first
from resurs.site import Site
from resurs.store import Store

P = TypeVar("P", bound=Point)

MIN_PRESSURE_MPA, MAX_PRESSURE_MPA = 0.001, 2000.0
MAX_CYCLES = 1e12
_WIDEST_FACTOR = 64.0  # the highest pressure is sought within this factor of the registered one
_HALVINGS = 11  # to 0.4%

_NO_PRESSURE = "The register gives it no pressure, so the effect of another cannot be worked out."
_NO_STRESS = "Nothing shows that its wall would hold a higher pressure: supply thickness readings."
_HARDER_USE = (
    "Nothing is measured on it, and its kind's record holds only for the usual use: "
    "the cycles_per_year of the register."
)
_NO_CRACK = "The cycles do not count here: no crack is known, and the start of a new one is not forecast."
_SCALED = (
    "A stated min_thickness or critical_length is for the registered pressure, "
    "so it has been tightened for this one."
)


@dataclass(frozen=True)
class Scenario:
    """What is left out stays as it is: the horizon, each asset's own pressure, and its usual cycles."""

    until: datetime | None = None
    pressure_mpa: float | None = None
    cycles: float | None = None  # full pressure cycles, from now until then

    def years(self, as_of: datetime, horizon_years: float) -> float:
        """How long it runs. A ResursError says what is wrong with it."""
        years = horizon_years if self.until is None else (self.until - as_of).total_seconds() / YEAR_S
        if not 0 < years <= MAX_LIFE_YEARS:
            raise ResursError(f"until must be after {as_of:%Y-%m-%d %H:%M} UTC, and within 100 years of it")
        if self.pressure_mpa is not None and not MIN_PRESSURE_MPA <= self.pressure_mpa <= MAX_PRESSURE_MPA:
            raise ResursError(f"the pressure must be from {MIN_PRESSURE_MPA:g} to {MAX_PRESSURE_MPA:g} MPa")
        if self.cycles is not None and not 0 <= self.cycles <= MAX_CYCLES:
            raise ResursError(f"the number of cycles must be from 0 to {MAX_CYCLES:g}")
        return years


def what_if(
    site: Site, store: Store, as_of: datetime, scenario: Scenario, names: Sequence[str] = ()
) -> list[Assessment]:
    """The named assets, or all, under the scenario. The likeliest to reach a limit comes first."""
    years = scenario.years(as_of, site.settings.assess.horizon_years)

    def run(batches: Iterable[Batch], evidence: Evidence) -> Iterator[list[Assessment]]:
        for batch in batches:
            settings = batch.settings.model_copy(update={"horizon_years": years})
            rate = None if scenario.cycles is None else scenario.cycles / years
            planned = replace(batch, settings=settings, planned_cycles_per_year=rate)
            results = _at_pressures(planned, evidence, [scenario.pressure_mpa] * len(batch.assets))
            for result, highest_mpa in zip(
                results, _highest_pressures(replace(planned, detailed=False), evidence), strict=True
            ):
                result.highest_pressure_mpa = highest_mpa
            yield results

    return sorted(assess_site(site, store, as_of, names, runner=run), key=_likeliest_first)


def _likeliest_first(result: Assessment) -> tuple[object, ...]:
    """What is not known comes after what breaks γ, and before what keeps it."""
    chance = 1 - result.gamma if result.limit_probability is None else result.limit_probability
    return result.removed, result.keeps_gamma is True, -chance, worst_first(result)


def _highest_pressures(batch: Batch, evidence: Evidence) -> list[float | None]:
    """By halving, for all the assets at once. Zero if no pressure keeps γ, and None if that is not known."""
    registered = batch.column("pressure_mpa")
    if np.isnan(registered).all():
        return [None] * len(registered)
    kept, unknown = np.zeros(len(registered)), np.zeros(len(registered), dtype=bool)
    broken = np.zeros(len(registered), dtype=bool)
    power, step = np.zeros(len(registered)), 0.5
    for _ in range(_HALVINGS):
        tried = registered * _WIDEST_FACTOR**power
        results = _at_pressures(batch, evidence, [None if math.isnan(p) else p for p in tried.tolist()])
        keeps = np.array([result.keeps_gamma is True for result in results])
        unknown |= [result.keeps_gamma is None for result in results]
        broken |= ~keeps
        kept = np.where(keeps, tried, kept)
        power += np.where(keeps, step, -step)
        step /= 2
    # Where no limit answers to pressure, more is not vouched for.
    highest = np.where(broken, kept, registered)
    known = ~np.isnan(registered) & ((kept > 0) | ~unknown)
    return [p if is_known else None for p, is_known in zip(highest.tolist(), known.tolist(), strict=True)]


def _at_pressures(batch: Batch, evidence: Evidence, pressures: Sequence[float | None]) -> list[Assessment]:
    """As if each asset's pressure had been changed just now, so that what was learned is rescaled."""
    assets, events = list(batch.assets), dict(batch.events)
    for i, (asset, pressure) in enumerate(zip(batch.assets, pressures, strict=True)):
        if pressure and asset.pressure_mpa and pressure != asset.pressure_mpa:
            assets[i] = _loaded(asset, pressure, pressure / asset.pressure_mpa)
            change = Event(
                asset.id, EventType.PRESSURE_CHANGED, batch.as_of, previous_pressure_mpa=asset.pressure_mpa
            )
            events[asset.id] = [*events.get(asset.id, ()), change]
    results = assess_batch(replace(batch, assets=assets, events=events), evidence)
    for asset, pressure, result in zip(batch.assets, pressures, results, strict=True):
        if pressure and not result.removed:
            _qualify_pressure(result, asset, pressure)
        if batch.planned_cycles_per_year and not result.removed:
            _qualify_cycles(result, asset, batch.planned_cycles_per_year)
    return results


def _loaded(asset: Asset, pressure_mpa: float, factor: float) -> Asset:
    """A stated limit may have other grounds than the pressure, so a lower pressure does not ease it."""
    asset = at_pressure(asset, pressure_mpa)
    if factor <= 1:
        return asset
    points = {key: _tightened(point, factor) for key, point in asset.points.items()}
    return _tightened(asset, factor).model_copy(update={"points": points})


def _tightened(point: P, factor: float) -> P:
    """The wall that is needed grows with the pressure, and a critical length falls with its square."""
    minimum_mm, critical_mm = point.min_thickness_mm, point.critical_length_mm
    return point.model_copy(
        update={
            "min_thickness_mm": minimum_mm and minimum_mm * factor,
            "critical_length_mm": critical_mm and critical_mm / factor**2,
        }
    )


def _qualify_pressure(result: Assessment, asset: Asset, pressure_mpa: float) -> None:
    raised = pressure_mpa > (asset.pressure_mpa or 0)
    if asset.pressure_mpa is None:
        _cannot_tell(result, _NO_PRESSURE)
    elif raised and not (result.wall or any(crack.stress_mpa and crack.yield_mpa for crack in result.cracks)):
        _cannot_tell(result, _NO_STRESS)
    elif raised and any(p.min_thickness_mm or p.critical_length_mm for p in (asset, *asset.points.values())):
        result.notes.append(_SCALED)


def _qualify_cycles(result: Assessment, asset: Asset, cycles_per_year: float) -> None:
    if result.cracks:
        return
    if result.next_inspection:
        result.notes.append(_NO_CRACK)
    elif result.fleet and cycles_per_year > (asset.cycles_per_year or 0):
        _cannot_tell(result, _HARDER_USE)


def _cannot_tell(result: Assessment, reason: str) -> None:
    result.add_reason(Alert.NOT_ASSESSED, reason)
    if result.keeps_gamma:
        result.limit_probability = result.limit_mechanism = None
