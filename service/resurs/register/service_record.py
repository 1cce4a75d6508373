"""What an asset's life events add up to: the units that have stood in its place, and when each served."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal

from resurs.clock import to_us
from resurs.records import Baseline, Event, EventType
from resurs.register.assets import Asset, Register
from resurs.register.points import Point

# Events of one moment, such as a bare date, happened in this order.
_RANK = {
    EventType.IN_SERVICE: 0,
    EventType.LIFE_EXTENDED: 1,
    EventType.FAILED: 2,
    EventType.CRACK_REPAIRED: 3,
    EventType.REMOVED: 4,
    EventType.REPLACED: 5,
    EventType.PRESSURE_CHANGED: 6,
}


@dataclass(slots=True)
class Spell:
    """An unbroken time in service."""

    start: datetime | None  # None: not known
    end: Event | None = None  # None: it goes on


@dataclass(slots=True)
class Unit:
    """One piece of equipment. It has several spells if it was put back after a removal or a repair."""

    spells: list[Spell]
    stopped: Event | None = None  # the failure or removal that keeps it out of service
    extended_by_years: float = 0.0

    @property
    def in_service(self) -> datetime | None:
        return self.spells[0].start

    @property
    def state(self) -> Literal["in service", "failed", "removed"]:
        if self.stopped is None:
            return "in service"
        return "failed" if self.stopped.type is EventType.FAILED else "removed"

    def stop(self, event: Event) -> None:
        self.stopped = event
        self.spells[-1].end = self.spells[-1].end or event


@dataclass(slots=True)
class ServiceRecord:
    units: list[Unit]  # oldest first: the last is the one in place
    faults: list[tuple[Event, str]] = field(default_factory=list)  # events that cannot have happened, and why


def service_record(in_service: datetime | None, events: Iterable[Event]) -> ServiceRecord:
    """The record that an asset's standing events give, from the register's date of entry into service.

    An event that cannot have happened is listed and has no effect, but for a failure, which always counts.
    """
    ordered = in_order(event for event in events if event.type is not EventType.PRESSURE_CHANGED)
    record = ServiceRecord([Unit([Spell(_first_start(in_service, ordered))])])
    is_new = True
    for event in ordered:
        unit = record.units[-1]
        if fault := _fault(unit, event, is_new):
            record.faults.append((event, fault))
            if event.type is not EventType.FAILED:
                continue
        match event.type:
            case EventType.IN_SERVICE if is_new:
                unit.spells[0].start = event.time
            case EventType.IN_SERVICE:
                unit.stopped = None
                unit.spells.append(Spell(event.time))
            case EventType.FAILED | EventType.REMOVED:
                unit.stop(event)
            case EventType.REPLACED:
                unit.stop(event)
                record.units.append(Unit([Spell(event.time)]))
            case EventType.LIFE_EXTENDED:
                unit.extended_by_years += event.years or 0.0
        is_new = event.type is EventType.REPLACED
    return record


def baselines(events: Sequence[Event]) -> list[Baseline]:
    """Where one asset's readings start anew: all of them at a replacement, and a crack's at its repair."""
    found = []
    for event in events:
        if event.type is EventType.REPLACED:
            found.append(Baseline(event.asset, to_us(event.time)))
        elif event.type is EventType.CRACK_REPAIRED:
            found.append(Baseline(event.asset, to_us(event.time), cracks_only=True, point=event.point))
    return found


def as_installed(asset: Asset, events: Sequence[Event]) -> Asset:
    """The asset with the `in_service` of the unit that is now in its place."""
    if not events:
        return asset
    in_service = service_record(asset.in_service, events).units[-1].in_service
    return asset if in_service == asset.in_service else asset.model_copy(update={"in_service": in_service})


def earlier_pressures(register: Register, events: Iterable[Event], as_of: datetime) -> dict[str, float]:
    """By asset id: the working pressure at `as_of`, for the assets whose pressure was changed after it."""
    later = [e for e in events if e.withdrawn is None and e.time > as_of]
    return {
        asset.id: event.previous_pressure_mpa
        for event in reversed(in_order(later))
        if event.previous_pressure_mpa and (asset := register.find(event.asset))
    }


def at_pressure(asset: Asset, pressure_mpa: float | None) -> Asset:
    """The asset at another working pressure. Its points' own pressures change in proportion."""
    if pressure_mpa is None or asset.pressure_mpa is None:
        return asset
    ratio = pressure_mpa / asset.pressure_mpa

    def load(point: Point) -> dict[str, Any]:
        own_mpa = ratio * (point.pressure_mpa or pressure_mpa / ratio)
        least_mpa = point.min_pressure_mpa
        return {
            "pressure_mpa": own_mpa,
            "min_pressure_mpa": least_mpa if least_mpa < own_mpa else ratio * least_mpa,
        }

    points = {key: point.model_copy(update=load(point)) for key, point in asset.points.items()}
    return asset.model_copy(update=load(asset) | {"points": points})


def unchanged_pressure(asset: Asset, events: Iterable[Event]) -> list[tuple[Event, str]]:
    """The last change of pressure, as a fault, if the register still has the pressure from before it."""
    changes = in_order(e for e in events if e.previous_pressure_mpa and e.withdrawn is None)
    if changes and math.isclose(
        changes[-1].previous_pressure_mpa or 0, asset.pressure_mpa or 0, rel_tol=1e-3
    ):
        return [
            (changes[-1], f"the register still says {asset.pressure_mpa:g} MPa; put the new pressure there")
        ]
    return []


def in_order(events: Iterable[Event]) -> list[Event]:
    """Oldest first. An entry into service at the moment of a replacement is that of the new unit."""
    events = list(events)
    replaced = {event.time for event in events if event.type is EventType.REPLACED}

    def key(event: Event) -> tuple[datetime, bool, int]:
        return event.time, event.type is EventType.IN_SERVICE and event.time in replaced, _RANK[event.type]

    return sorted(events, key=key)


def _first_start(in_service: datetime | None, events: list[Event]) -> datetime | None:
    """The register's date, unless it is that of a later unit than the first that the events tell of."""
    is_replaced = any(event.type is EventType.REPLACED for event in events)
    return None if is_replaced and in_service and events[0].time <= in_service else in_service


def _fault(unit: Unit, event: Event, is_new: bool) -> str | None:
    if event.type is EventType.IN_SERVICE:
        if is_new or unit.stopped:
            return None
        since = unit.spells[-1].start
        return f"it was in service already{f', since {since:%Y-%m-%d}' if since else ''}"
    if unit.in_service and event.time < unit.in_service:
        return f"it only entered service on {unit.in_service:%Y-%m-%d}"
    if unit.stopped and event.type in (EventType.FAILED, unit.stopped.type):
        happened = "had failed" if unit.state == "failed" else "had been removed"
        return f"it {happened} on {unit.stopped.time:%Y-%m-%d}, and was neither replaced nor put back since"
    return None


def standing_events(register: Register, events: Iterable[Event], as_of: datetime) -> dict[str, list[Event]]:
    """The events up to `as_of` that were not withdrawn, by asset, spelt as in the register."""
    by_asset: dict[str, list[Event]] = {}
    for event in events:
        if event.withdrawn is None and event.time <= as_of:
            name = asset.id if (asset := register.find(event.asset)) else event.asset
            by_asset.setdefault(name, []).append(event if name == event.asset else replace(event, asset=name))
    return by_asset
