"""What life events mean for an asset: whether it still serves, and since when its readings count."""

from collections.abc import Iterator, Sequence

from resurs.assess.batch import Batch
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.clock import YEAR_US, to_us
from resurs.records import Event, EventType
from resurs.register.service_record import Unit, service_record, unchanged_pressure
from resurs.results.assessment import Alert, Assessment
from resurs.results.findings import Life


def assess_lifecycle(batch: Batch) -> Found:
    """Mark the assets that were removed, and raise AssetFailed for those that stand failed."""
    for i, asset in enumerate(batch.assets):
        if not (events := batch.events.get(asset.id)):
            continue
        record = service_record(asset.in_service, events)
        unit = record.units[-1]
        finding = Finding("recorded failure", notes=list(_history_notes(unit, events)))
        for event, fault in record.faults + unchanged_pressure(asset, events):
            finding.notes.append(
                f"Check the {event.type} event of {event.time:%Y-%m-%d} with `resurs record`: {fault}."
            )
        if unit.stopped:
            _out_of_service(batch.results[i], finding, unit.stopped)
        yield i, finding


MECHANISM = Mechanism(assess=assess_lifecycle)


def _out_of_service(result: Assessment, finding: Finding, event: Event) -> None:
    when = f"on {event.time:%Y-%m-%d}" + (f" ({event.reason})" if event.reason else "")
    if event.type is EventType.REMOVED:
        result.removed = True
        finding.notes.append(f"Removed from service {when}.")
    else:
        finding.life = Life((to_us(event.time) - to_us(result.as_of)) / YEAR_US)
        reason = f"It failed {when}. Record its replacement, removal or return to service."
        finding.conditions.append(Condition(Alert.ASSET_FAILED, reason))


def _history_notes(unit: Unit, events: Sequence[Event]) -> Iterator[str]:
    replaced = max((event.time for event in events if event.type is EventType.REPLACED), default=None)
    if replaced:
        yield f"Replaced on {replaced:%Y-%m-%d}: earlier readings are kept, but belong to the old unit."
    repairs = {event.point: event.time for event in events if event.type is EventType.CRACK_REPAIRED}
    for point, time in repairs.items():
        if replaced is None or time > replaced:
            crack = f"Crack {point}" if point else "The crack"
            yield f"{crack} was repaired on {time:%Y-%m-%d}: its earlier readings are kept, but do not count."
    if len(unit.spells) > 1 and not unit.stopped:
        yield f"Put back in service on {unit.spells[-1].start:%Y-%m-%d}, with its age and its readings."
