"""An event as a person types it, on the command line or in a form, and the withdrawal of one."""

from datetime import datetime, timedelta

from resurs.clock import from_us
from resurs.errors import ResursError
from resurs.ingest.events import MAX_TEXT_LENGTH, SINCE_NEW, event_type, means_new
from resurs.records import Event
from resurs.site import Site
from resurs.store import Store
from resurs.tables.times import parse_time, parse_zone
from resurs.units import DURATION_YEARS, STRESS_MPA


def typed_event(
    site: Site,
    store: Store,
    asset: str,
    words: str,
    now: datetime,
    *,
    date: str | None = None,
    date_format: str = "",
    years: str | None = None,
    previous: str | None = None,
    last_sound: str | None = None,
) -> Event:
    """The event, for `record_events` to check and store. ValueError if a text cannot be read."""
    tables = site.settings.csv

    def parsed(text: str) -> datetime:
        return from_us(parse_time(text, parse_zone(tables.timezone), date_format or tables.date_format))

    time = now if date is None else parsed(date)
    if date is not None and ":" not in date:
        time = _after_the_days_events(store, asset, time)
    if years is not None and years[-1:].isdigit():
        years = f"{years} yr"
    sound = None
    if last_sound is not None:
        sound = SINCE_NEW if means_new(last_sound) else parsed(last_sound)
    return Event(
        asset,
        event_type(words),
        time,
        years=None if years is None else DURATION_YEARS.parse(years),
        previous_pressure_mpa=None if previous is None else STRESS_MPA.parse(previous),
        last_sound=sound,
    )


def _after_the_days_events(store: Store, asset: str, midnight: datetime) -> datetime:
    """A bare date is its start, unless that would put it before an event of that day which has a time."""
    others = (event.time for event in store.events.of(asset) if event.withdrawn is None)
    return max((time for time in others if midnight <= time < midnight + timedelta(days=1)), default=midnight)


def withdraw_event(store: Store, number: int, reason: str, author: str, now: datetime) -> Event:
    """Gives the event as it stood before, which may be withdrawn. ValueError for a bad reason."""
    if not 0 < len(reason.strip()) <= MAX_TEXT_LENGTH:
        raise ValueError(f"say why, in up to {MAX_TEXT_LENGTH} characters")
    event = next((event for event in store.events.of() if event.id == number), None)
    if event is None:
        raise ResursError(f"there is no event number {number}. `resurs record` lists them.")
    if event.withdrawn is None:
        signature = ", ".join(filter(None, [author, f"{now:%Y-%m-%d}"]))
        store.events.withdraw(number, f"{reason} ({signature})")
    return event
