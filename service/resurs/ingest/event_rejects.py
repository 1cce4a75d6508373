"""Keeps the refused rows of a table of events, and tries them again without their file."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from resurs.clock import iso
from resurs.ingest.events import SINCE_NEW, record_events
from resurs.ingest.typed_events import typed_event
from resurs.records import Event, KeptReject, Outcome, Reject, SourceKind
from resurs.site import Site
from resurs.store import Store

_LONGEST_CELL = 10_000  # characters
_DETAILS = "date", "years", "previous", "last_sound"


def event_reject(place: str, reason: str, cells: Sequence[str], typed: Mapping[str, str] | None) -> Reject:
    """`typed` is the event as `resurs record` would take it, or None if only the file can be mended."""
    raw = io.StringIO()
    csv.writer(raw, lineterminator="").writerow(cell[:_LONGEST_CELL] for cell in cells)
    context = (
        {"event": {name: text[:_LONGEST_CELL] for name, text in typed.items() if text}} if typed else None
    )
    return Reject(place, reason, raw.getvalue().encode(), json.dumps(context) if context else "")


def as_typed(event: Event) -> dict[str, str]:
    sound = event.last_sound
    return {
        "asset": event.asset,
        "event": event.type.value,
        "date": iso(event.time),
        "author": event.author,
        "reason": event.reason,
        "point": event.point or "",
        "years": "" if event.years is None else f"{event.years!r} yr",
        "previous": "" if event.previous_pressure_mpa is None else f"{event.previous_pressure_mpa!r} MPa",
        "last_sound": "" if sound is None else "new" if sound == SINCE_NEW else iso(sound),
    }


def keep_rejects(store: Store, file: str, rejects: Sequence[Reject]) -> None:
    name = f"refused events of {file}"
    source = store.sources.begin(SourceKind.IMPORT, name, name)
    store.writer.add(source, [], unread=rejects)
    store.sources.finish(source)


def retry_events(site: Site, store: Store, rejects: Sequence[KeptReject], now: datetime) -> Outcome:
    """Record those that today's register and events admit. The others stay, with today's reasons."""
    events, unread = {}, {}
    for reject in rejects:
        try:
            events[reject.id] = _event(site, store, json.loads(reject.context)["event"], now)
        except ValueError as error:
            unread[reject.id] = str(error)
    recorded = record_events(store, site.register, events, now)
    reasons = unread | recorded.refused
    outcome = Outcome(stored=len(recorded.stored), repeated=recorded.repeated + recorded.withdrawn)
    for source_id, group in groupby(rejects, key=lambda reject: reject.source_id):
        own = list(group)
        again = [Reject(old.place, reasons[old.id], old.raw, old.context) for old in own if old.id in reasons]
        store.writer.add(store.sources.get(source_id), [], unread=again, retried=[old.id for old in own])
        outcome.rejects += again
    return outcome


def _event(site: Site, store: Store, typed: dict[str, str], now: datetime) -> Event:
    details = {"date": ""} | {name: typed[name] for name in _DETAILS if name in typed}
    event = typed_event(site, store, typed.get("asset", ""), typed.get("event", ""), now, **details)
    return replace(
        event, author=typed.get("author", ""), reason=typed.get("reason", ""), point=typed.get("point")
    )
