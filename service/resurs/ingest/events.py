"""The one validation that every life event passes, whether it was typed or came in a table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from resurs.clock import iso
from resurs.errors import suggestion
from resurs.records import Event, EventType, Quantity
from resurs.register.assets import Asset, Register
from resurs.register.names import checked_name, fold
from resurs.register.service_record import in_order, service_record
from resurs.store import Store
from resurs.tables.headers import key

MAX_TEXT_LENGTH = 2000
MAX_EXTENSION_YEARS = 100
MAX_PRESSURE_MPA = 2000
SINCE_NEW = datetime.min.replace(tzinfo=UTC)  # a `last_sound` that stands for the unit's entry into service

_SPELLINGS = {
    EventType.IN_SERVICE: "put in service|put into service|returned to service|commissioned|installed"
    "|ввод|ввод в эксплуатацию|введён в эксплуатацию|установлен",
    EventType.FAILED: "failure|fail|отказ|отказал",
    EventType.REMOVED: "removal|remove|removed from service|decommissioned|retired"
    "|вывод|вывод из эксплуатации|выведен из эксплуатации|снят|снят с эксплуатации|демонтаж|списан",
    EventType.REPLACED: "replacement|replace|замена|заменён",
    EventType.CRACK_REPAIRED: "crack repair|ремонт трещины|трещина устранена|устранение трещины"
    "|заварка трещины",
    EventType.LIFE_EXTENDED: "life extension|extended|extension"
    "|продление|продление ресурса|ресурс продлён|продление срока службы",
    EventType.PRESSURE_CHANGED: "pressure change|pressure raised|pressure lowered|rerated|derated|uprated"
    "|изменение давления|давление изменено|повышение давления|снижение давления",
}
_TYPES = {key(name): type for type, names in _SPELLINGS.items() for name in (type, *names.split("|"))}
_NEW = {key(word) for word in ("new", "since new", "0", "новый", "с начала эксплуатации")}


@dataclass
class Recorded:
    """What became of some events. Each is known by the number that it came with, such as its line."""

    stored: list[Event] = field(default_factory=list)
    repeated: int = 0  # in the store already
    withdrawn: int = 0  # withdrawn before, and left so
    refused: dict[int, str] = field(default_factory=dict)  # with the cause


def event_type(text: str) -> EventType:
    """The type that some words name, in English or Russian; ValueError if none."""
    if found := _TYPES.get(key(text)):
        return found
    problem = f"unknown event {text[:60]!r}" if text else "the event is missing"
    raise ValueError(f"{problem}. Choose from: {', '.join(EventType)}.")


def means_new(text: str) -> bool:
    """Whether a `last_sound` says that the unit was last seen sound when it was new."""
    return key(text) in _NEW


def find_asset(register: Register, name: str) -> Asset:
    """The asset of that name; ValueError if the register has none."""
    if asset := register.find(name):
        return asset
    if not name:
        raise ValueError("the asset is missing")
    raise ValueError(f"the asset {name[:60]!r} is not in the register.")


def record_events(
    store: Store, register: Register, events: Mapping[int, Event], now: datetime, *, renew: bool = False
) -> Recorded:
    """Store the events that are new and can have happened. A withdrawn one is new only with `renew`."""
    outcome = Recorded()
    by_asset: defaultdict[str, dict[int, Event]] = defaultdict(dict)
    for number, event in events.items():
        try:
            event = _checked(event, register, now)
            by_asset[event.asset][number] = event
        except ValueError as error:
            outcome.refused[number] = str(error)
    cracks = _crack_points(store, by_asset, now)

    def choose(stored: Sequence[Event]) -> list[Event]:
        known = defaultdict(list)
        for event in stored:
            if not (renew and event.withdrawn is not None):
                known[fold(event.asset)].append(event)
        for name, own in by_asset.items():
            asset = find_asset(register, name)
            standing = [event for event in known[fold(name)] if event.withdrawn is None]
            dated = _dated_since_new(asset, standing, own, outcome)
            new = _without_repeats(dated, known[fold(name)], cracks[name], outcome)
            outcome.stored += _in_possible_order(asset, standing, new, outcome)
        return outcome.stored

    store.events.add_chosen(choose)
    return outcome


def _checked(event: Event, register: Register, now: datetime) -> Event:
    asset = find_asset(register, event.asset)
    if event.time > now:
        raise ValueError(f"{_when(event.time)} is in the future: it is now {_when(now)}")
    if max(len(event.author), len(event.reason)) > MAX_TEXT_LENGTH:
        raise ValueError(f"an author or a reason has at most {MAX_TEXT_LENGTH} characters")
    if event.type is not EventType.LIFE_EXTENDED:
        if event.years:
            raise ValueError(f"years belong to life-extended, not to {event.type}")
    elif event.years is None or not 0 < event.years <= MAX_EXTENSION_YEARS:
        raise ValueError(
            f"life-extended needs the years that were added: above 0, up to {MAX_EXTENSION_YEARS}"
        )
    if event.point and event.type is not EventType.CRACK_REPAIRED:
        raise ValueError(f"a point belongs to crack-repaired; {event.type} is said of the whole asset")
    _check_previous_pressure(event)
    _check_last_sound(event)
    point = checked_name(event.point) if event.point else None
    return replace(event, asset=asset.id, point=point, years=event.years or None)


def _check_previous_pressure(event: Event) -> None:
    if event.type is not EventType.PRESSURE_CHANGED:
        if event.previous_pressure_mpa is not None:
            raise ValueError(f"a previous pressure belongs to pressure-changed, not to {event.type}")
    elif event.previous_pressure_mpa is None or not 0 < event.previous_pressure_mpa <= MAX_PRESSURE_MPA:
        raise ValueError(
            'pressure-changed needs the previous pressure, such as "4 MPa": '
            f"above 0, up to {MAX_PRESSURE_MPA} MPa"
        )


def _check_last_sound(event: Event) -> None:
    if event.last_sound and event.type is not EventType.FAILED:
        raise ValueError(f"last_sound belongs to failed, not to {event.type}")
    if event.last_sound and event.last_sound > event.time:
        raise ValueError(
            f"it cannot have been sound on {_when(event.last_sound)}, after it failed on {_when(event.time)}"
        )


def _dated_since_new(
    asset: Asset, standing: Sequence[Event], events: Mapping[int, Event], outcome: Recorded
) -> dict[int, Event]:
    """The events, with the date at which the failed unit entered service in the place of SINCE_NEW."""
    dated = dict(events)
    if undated := {number: event for number, event in events.items() if event.last_sound == SINCE_NEW}:
        units = service_record(asset.in_service, [*standing, *events.values()]).units
        starts = [unit.in_service for unit in units if unit.in_service]
        for number, event in undated.items():
            if start := max((start for start in starts if start < event.time), default=None):
                dated[number] = replace(event, last_sound=start)
            else:
                del dated[number]
                outcome.refused[number] = (
                    f"it is not known when {asset.id} was new: give it an in_service before the failure"
                )
    return dated


def _crack_points(
    store: Store, by_asset: Mapping[str, Mapping[int, Event]], now: datetime
) -> defaultdict[str, list[str]]:
    repaired = [
        name
        for name, own in by_asset.items()
        if any(e.type is EventType.CRACK_REPAIRED for e in own.values())
    ]
    sizes = [quantity for quantity in Quantity if quantity.of_crack]
    points: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for series in store.history(repaired, now, quantities=sizes, exact=False).series:
        points[series.asset][fold(series.point)] = series.point
    return defaultdict(list, {asset: list(own.values()) for asset, own in points.items()})


def _which_crack(point: str | None, cracks: Sequence[str]) -> str:
    """A repair is of one crack: the one that is named, or the only one. "" is the crack with no name."""
    if point is None:
        if len(cracks) > 1 and "" not in cracks:
            raise ValueError(f"say which crack was repaired, as its point: {', '.join(cracks[:20])}")
        return cracks[0] if len(cracks) == 1 else ""
    if match := next((crack for crack in cracks if fold(crack) == fold(point)), None):
        return match
    if cracks:
        hint = suggestion(point, filter(None, cracks)) if any(cracks) else "Its one crack has no point name."
        raise ValueError(f"no crack has been measured at the point {point!r}. {hint}")
    return point


def _without_repeats(
    events: Mapping[int, Event], stored: Sequence[Event], cracks: Sequence[str], outcome: Recorded
) -> dict[int, Event]:
    """An event is its type, its time and its details. Another author or reason changes nothing."""
    known = defaultdict(list)
    for event in stored:
        known[event.type, event.time].append(event)
    new = {}
    for number, event in events.items():
        alike = known[event.type, event.time]
        same = [
            other for other in alike if _details(other) == _details(event) and _is_same_crack(event, other)
        ]
        try:
            if any(other.withdrawn is None for other in same):
                outcome.repeated += 1
            elif same:
                outcome.withdrawn += 1
            else:
                new[number] = _completed(event, alike, cracks)
                alike.append(new[number])
        except ValueError as error:
            outcome.refused[number] = str(error)
    return new


def _details(event: Event) -> tuple[float | None, float, datetime | None]:
    return event.years, round(event.previous_pressure_mpa or 0, 6), event.last_sound


def _is_same_crack(event: Event, other: Event) -> bool:
    return event.point is None or fold(event.point) == fold(other.point or "")


def _completed(event: Event, alike: Sequence[Event], cracks: Sequence[str]) -> Event:
    if event.type is EventType.CRACK_REPAIRED:
        return replace(event, point=_which_crack(event.point, cracks))
    if rival := next((other for other in alike if other.withdrawn is None), None):
        advice = f"withdraw event {rival.id} first" if rival.id else "keep one"
        raise ValueError(f"{_stated(rival)} at that time already; {advice}")
    return event


def _stated(event: Event) -> str:
    if event.years:
        return f"it was extended by {event.years:g} years"
    if event.previous_pressure_mpa:
        return f"its pressure changed from {event.previous_pressure_mpa:g} MPa"
    return "it failed, with another last_sound,"


def _in_possible_order(
    asset: Asset, standing: list[Event], new: dict[int, Event], outcome: Recorded
) -> list[Event]:
    """Those of the new events that fit among the standing ones, and among each other."""
    numbers = {event: number for number, event in new.items()}
    before = service_record(asset.in_service, standing)
    start, old_faults = before.units[0].in_service, {event for event, _ in before.faults}
    while numbers:
        events = in_order([*standing, *numbers])
        faults = {e: why for e, why in service_record(start, events).faults if e not in old_faults}
        refused = {
            e: f"{asset.id} cannot be recorded as {_what(e)}: {why}"
            for e, why in faults.items()
            if e in numbers
        }
        if faults and not refused:
            spoilt, why = next(iter(faults.items()))
            cause = next((e for e in events[events.index(spoilt) :: -1] if e in numbers), next(iter(numbers)))
            refused[cause] = f"event {spoilt.id} ({_what(spoilt)}) could then not have happened: {why}"
        if not refused:
            break
        outcome.refused |= {numbers.pop(event): why for event, why in refused.items()}
    return in_order(numbers)


def _what(event: Event) -> str:
    return f"{event.type} at {_when(event.time)}"


def _when(time: datetime) -> str:
    return iso(time.replace(microsecond=0)).removesuffix("T00:00:00Z")
