"""The API's reading routes. An asset is named in the query: clients rewrite a path with ".." or "//"."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Path, Query, Response
from pydantic import BaseModel

from resurs.publish.api import documents, queries
from resurs.publish.overview import CurrentOverview, Overview
from resurs.records import Selection
from resurs.register.names import fold
from resurs.store.audit import Action

PREFIX = "/api/v1"

T = TypeVar("T")

PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": documents.Problem, "description": "A wrong parameter, an unknown asset, or no right."},
    503: {"model": documents.Problem, "description": "The store is unavailable."},
}

router = APIRouter(prefix=PREFIX, responses=PROBLEMS)


@router.get("/assets", response_model=documents.Assets)
def assets(overview: CurrentOverview, query: Annotated[queries.AssetsQuery, Query()]) -> Response:
    """The present assessment of every asset, as `resurs assess --format json` gives it."""
    results = overview.results if query.asset is None else [overview.detailed(query.asset)]
    warnings = overview.warnings
    if query.system is not None:
        systems = {
            system for system in {r.system for r in overview.results} if fold(system) == fold(query.system)
        }
        results = [result for result in results if result.system in systems]
        warnings = warnings if systems else [*warnings, f"No asset is in the system {query.system!r}."]
    if query.status:
        results = [result for result in results if result.status is query.status and not result.removed]
    as_of = overview.assessed[0] if overview.assessed else overview.now
    document = documents.Assets(as_of=as_of, assets=results[: query.limit], warnings=warnings)
    return _answer(document, without_detail="assets" if query.asset is None else None)


@router.get("/assets/{asset:path}", response_model=documents.OneAsset)
def asset(overview: CurrentOverview, asset: Annotated[str, Path(description=queries.ASSET)]) -> Response:
    """One asset's present assessment, with the surveys, points and curves behind it."""
    return _answer(documents.OneAsset(asset=overview.detailed(asset), warnings=overview.warnings))


@router.get("/assessments", response_model=documents.Assessments)
def assessments(overview: CurrentOverview, query: Annotated[queries.AssessmentsQuery, Query()]) -> Response:
    """The history of one asset's assessments, newest first."""
    place = queries.HistoryCursor.parse(query.cursor) if query.cursor else queries.HistoryCursor()
    found = overview.store.results.history_page(overview.find(query.asset), query.limit + 1, *place)
    page, cursor = _paged(found, query.limit, lambda last: str(place._replace(before_id=last[0])))
    document = documents.Assessments(assessments=[result for _, result in page], next=cursor)
    return _answer(document, without_detail="assessments")


@router.get("/forecasts")
def forecasts(overview: CurrentOverview, query: Annotated[queries.OfAsset, Query()]) -> documents.Forecasts:
    """One asset's cracks with their forecast bands, and the life of each measuring point."""
    result = overview.detailed(query.asset)
    return documents.Forecasts(
        asset=result.asset,
        as_of=result.as_of,
        cracks=result.cracks,
        bands=result.detail.bands,
        points=result.detail.points,
        warnings=overview.warnings,
    )


@router.get("/alerts")
def alerts(overview: CurrentOverview, query: Annotated[queries.AlertsQuery, Query()]) -> documents.Alerts:
    """The alerts that stand, each with when and why it was raised, and who is dealing with it."""
    found = overview.store.results.alerts(
        _found(overview, query.asset),
        active=not query.cleared,
        limit=query.limit + 1,
        before=int(query.cursor) if query.cursor else None,
    )
    page, cursor = _paged(found, query.limit, lambda last: str(last.id))
    notes = overview.store.audit.latest(Action.ACKNOWLEDGE, [one.id for one in page])
    noted = [documents.NotedAlert(**vars(one), acknowledged=notes.get(one.id)) for one in page]
    return documents.Alerts(alerts=noted, next=cursor, warnings=overview.warnings)


@router.get("/readings", response_model=documents.Readings)
def readings(overview: CurrentOverview, query: Annotated[queries.ReadingsQuery, Query()]) -> Response:
    """Stored readings, each in its quantity's unit, without those that were retracted or superseded."""
    asset = _found(overview, query.asset)
    selection = Selection(
        assets=[asset] if asset else (),
        quantity=query.quantity,
        point=query.point,
        since=query.since,
        until=query.until,
    )
    after = None
    if query.cursor:
        series, time_us, repeat = map(int, query.cursor.split("_"))
        after = series, time_us, repeat
    found = overview.store.readings.page(selection, query.limit + 1, after)
    page, cursor = _paged(found, query.limit, lambda last: "_".join(map(str, last.key)))
    return _answer(documents.Readings(readings=list(map(documents.Reading.of, page)), next=cursor))


@router.get("/events")
def events(overview: CurrentOverview, query: Annotated[queries.OfAsset, Query()]) -> documents.Events:
    """One asset's life events, oldest first, with those that were withdrawn."""
    return documents.Events(events=overview.store.events.of(overview.find(query.asset)))


@router.get("/changes")
def changes(overview: CurrentOverview, query: Annotated[queries.ChangesQuery, Query()]) -> documents.Changes:
    """The audit log: who changed what in the browser or through the API, and why."""
    before = int(query.cursor) if query.cursor else None
    found = overview.store.audit.page(query.limit + 1, asset=_found(overview, query.asset), before=before)
    page, cursor = _paged(found, query.limit, lambda last: str(last.id))
    return documents.Changes(changes=page, next=cursor)


def _found(overview: Overview, name: str | None) -> str | None:
    return None if name is None else overview.find(name)


def _paged(found: list[T], limit: int, cursor_of: Callable[[T], str]) -> tuple[list[T], str | None]:
    """`found` holds one more than the page if there is another page."""
    return found[:limit], cursor_of(found[limit - 1]) if len(found) > limit else None


def _answer(document: BaseModel, without_detail: str | None = None) -> Response:
    exclude: Any = without_detail and {without_detail: {"__all__": {"detail"}}}
    return Response(document.model_dump_json(exclude=exclude), media_type="application/json")
