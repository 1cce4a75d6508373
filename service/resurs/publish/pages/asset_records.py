"""What an asset's page has beyond its report: readings, acknowledgements, changes, and the forms' choices."""

from datetime import timedelta

from pydantic import Field

from resurs.publish.overview import Overview
from resurs.publish.pages.readings import ReadingFilters, ReadingsTable
from resurs.publish.wall_map import wall_maps
from resurs.records import EventType, Quantity
from resurs.register.names import fold
from resurs.results.assessment import Alert, Assessment
from resurs.store.audit import Action, Change

_CHANGES = 5
_NEWS = timedelta(minutes=1)  # for so long the page says what was just done, and waits for its verdict


class AssetQuery(ReadingFilters):
    id: str = Field(max_length=1000)
    done: int | None = None  # the change that led here


def records_of(overview: Overview, result: Assessment, query: AssetQuery) -> dict[str, object]:
    store, asset = overview.store, result.asset
    standing = sorted(store.results.alerts(asset, active=True), key=lambda one: list(Alert).index(one.alert))
    done = just_done(overview, query.done)
    return {
        "done": done,
        "reassessing": done is not None and _is_behind(overview, result, done),
        "standing": standing,
        "acknowledged": store.audit.latest(Action.ACKNOWLEDGE, [one.id for one in standing]),
        "maps": wall_maps(result.detail.points),
        "filters": query,
        "readings": ReadingsTable.gather(store, result, query),
        "quantities": list(Quantity),
        "event_types": list(EventType),
        "withdrawable": [event for event in reversed(store.events.of(asset)) if event.withdrawn is None],
        "changes": store.audit.page(_CHANGES, asset=asset),
    }


def just_done(overview: Overview, number: int | None) -> Change | None:
    change = overview.store.audit.get(number) if number else None
    return change if change and overview.now - change.time < _NEWS else None


def _is_behind(overview: Overview, result: Assessment, change: Change) -> bool:
    """Whether the result is from before the change. A new one may have come since this one was read."""
    if change.action is Action.ACKNOWLEDGE:
        return False
    waiting = fold(result.asset) in map(fold, overview.store.assessment_queue.changed_assets())
    newest = overview.store.results.current().get(result.asset)
    return waiting or (newest is not None and newest.as_of != result.as_of)
