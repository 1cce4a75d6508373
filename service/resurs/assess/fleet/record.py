"""The record of each kind: how long its units have served, and which of them failed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from resurs.clock import YEAR_US, to_us
from resurs.methods.fleet_life import FleetBound, fleet_bound
from resurs.methods.life_curves import LifeCurves, life_curves
from resurs.methods.life_sample import LifeSample, life_sample
from resurs.methods.weibull import fits_badly
from resurs.records import Event, EventType
from resurs.register.assets import Asset
from resurs.register.service_record import Unit, service_record
from resurs.results import wording
from resurs.results.fleet import SurvivalCurve
from resurs.settings import AssessSettings

_CURVE_POINTS = 100


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """The units of one kind, past and present, with their ages in years."""

    units: int = 0
    undated_units: int = 0  # left out, for want of a date of entry into service
    undated_failures: int = 0
    shape: float | None = None  # as stated
    confidence: float = 0.9
    sample: LifeSample | None = None  # None until a unit with a date has entered service
    # These are None too for a lone unit that has not failed: it is no fleet.
    curves: LifeCurves | None = None
    bound: FleetBound | None = None
    fits_badly: bool = False

    @property
    def failures(self) -> int:
        return self.sample.failures if self.sample else 0

    @property
    def all_failures(self) -> int:
        return self.failures + self.undated_failures

    @property
    def is_patchy(self) -> bool:
        """Whether it leaves out at least as many failures as it holds."""
        return self.undated_failures >= max(self.failures, 1)

    @cached_property
    def outline(self) -> SurvivalCurve | None:
        if self.curves is None:
            return None
        ages = self.curves.likeliest.outline(_CURVE_POINTS)
        probability, low, high = np.round(self.curves.probability(ages, self.confidence), 4).tolist()
        return SurvivalCurve(age_years=ages.round(4).tolist(), probability=probability, low=low, high=high)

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
    shapes: dict[str, float] = {}
    for asset in assets:
        if asset.kind:
            units[asset.kind] += service_record(asset.in_service, events.get(asset.id, ())).units
            if asset.weibull_shape:
                shapes[asset.kind] = asset.weibull_shape
    return Fleets(
        {kind: _fleet(own, shapes.get(kind), settings.confidence, as_of) for kind, own in units.items()}
    )


def years_between(start: datetime, end: datetime) -> float:
    return (to_us(end) - to_us(start)) / YEAR_US


def _fleet(units: Sequence[Unit], shape: float | None, confidence: float, as_of: datetime) -> Fleet:
    rows: list[tuple[float, ...]] = []
    dated = undated = undated_failures = 0
    for unit in units:
        ends = [spell.end for spell in unit.spells]
        failures = sum(end is not None and end.type is EventType.FAILED for end in ends)
        if unit.in_service and (ends[0].time if ends[0] else as_of) >= unit.in_service:
            dated += 1
            rows += _rows(unit, unit.in_service, as_of)
        elif unit.in_service is None or failures:
            undated += 1
            undated_failures += failures
    if not rows:
        return Fleet(undated_units=undated, undated_failures=undated_failures)

    sample = life_sample(*np.array(rows).T)
    fleet = Fleet(
        units=dated, undated_units=undated, undated_failures=undated_failures, shape=shape, sample=sample
    )
    if dated == 1 and not sample.failures:
        return fleet
    bound = fleet_bound(sample, confidence, shape)
    return replace(
        fleet,
        confidence=confidence,
        curves=life_curves(sample),
        bound=bound,
        fits_badly=bool(bound and bound.likeliest and fits_badly(bound.likeliest, sample)),
    )


def _rows(unit: Unit, start: datetime, as_of: datetime) -> Iterator[tuple[float, ...]]:
    """A row for each spell in service. A unit that was put back enters again, at the age that it then had."""
    for spell in unit.spells:
        entry = years_between(start, spell.start or start)
        least = math.nextafter(entry, math.inf) if entry else 0.0
        time = max(years_between(start, spell.end.time if spell.end else as_of), least)
        failed, last_sound = False, math.nan
        if spell.end and spell.end.type is EventType.FAILED:
            failed = True
            if spell.end.last_sound:
                last_sound = min(max(years_between(start, spell.end.last_sound), entry), time)
        yield time, failed, 1, entry, last_sound
