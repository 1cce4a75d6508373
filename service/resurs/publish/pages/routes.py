"""The pages' addresses. An asset is named in the query: a browser rewrites a path that holds ".."."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse, Response

from resurs.publish.api.queries import Name
from resurs.publish.asset_view import AssetView
from resurs.publish.overview import CurrentOverview, Overview
from resurs.publish.pages.asset_records import AssetQuery, records_of
from resurs.publish.pages.fleet import Filters, view_fleet
from resurs.publish.pages.rendering import page, static, static_names, wants_json
from resurs.publish.pages.report import asset_values, render_report, report_name, report_policy
from resurs.results.assessment import Alert

_ROWS = 50  # of sources, of rejects and of changes
_STATIC_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

AssetId = Annotated[str, Query(alias="id", max_length=1000)]

router = APIRouter(include_in_schema=False, default_response_class=HTMLResponse)


@router.get("/")
def fleet(overview: CurrentOverview, filters: Annotated[Filters, Query()]) -> str:
    view = view_fleet(overview.results, filters, overview.now.date())
    return page(
        "fleet.html",
        overview,
        view=view,
        filters=filters.model_dump(exclude={"page"}),
        reject_count=overview.store.rejects.count(),
        warnings=overview.warnings if overview.results else overview.faults,  # the page says that it is empty
    )


@router.get("/asset")
def asset(overview: CurrentOverview, query: Annotated[AssetQuery, Query()]) -> str:
    asset_view = _asset_view(overview, query.id)
    values = asset_values(asset_view, pending=overview.is_pending(asset_view.result.asset))
    return page("asset.html", overview, **values | records_of(overview, asset_view.result, query))


@router.get("/report")
def report(overview: CurrentOverview, name: AssetId, download: bool = False) -> HTMLResponse:
    asset_view = _asset_view(overview, name)
    text = render_report(asset_view, overview.warnings, pending=overview.is_pending(asset_view.result.asset))
    disposition = "attachment" if download else "inline"
    headers = {
        "Content-Security-Policy": f"{report_policy()}; frame-ancestors 'none'",
        "Content-Disposition": f"{disposition}; filename*=UTF-8''{quote(report_name(asset_view.result))}",
    }
    return HTMLResponse(text, headers=headers)


@router.get("/ingestion")
def ingestion(overview: CurrentOverview, before: Annotated[int | None, Query(ge=1, lt=2**63)] = None) -> str:
    store = overview.store
    rejects = store.rejects.page(_ROWS + 1, after=before, newest_first=True)
    return page(
        "ingestion.html",
        overview,
        sources=store.sources.recent(_ROWS),
        newest=store.sources.newest_reading(),
        silent=[result for result in overview.results if Alert.READINGS_STALE in result.alerts],
        rejects=rejects[:_ROWS],
        reject_count=store.rejects.count(),
        older=rejects[_ROWS - 1].id if len(rejects) > _ROWS else None,
        before=before,
    )


@router.get("/changes")
def changes(
    overview: CurrentOverview, asset: Name | None = None, before: Annotated[int | None, Query(ge=1)] = None
) -> str:
    asset = overview.find(asset) if asset else None
    found = overview.store.audit.page(_ROWS + 1, asset=asset, before=before)
    older = found[_ROWS - 1].id if len(found) > _ROWS else None
    return page("changes.html", overview, changes=found[:_ROWS], asset=asset, before=before, older=older)


@router.get("/api")
def api(request: Request) -> str:
    return page("api.html", description=request.app.openapi())


@router.get("/static/{name}")
def static_file(name: str) -> Response:
    if name not in static_names():
        raise HTTPException(404)
    return Response(static(name), media_type=_STATIC_TYPES[name.rpartition(".")[2]])


def onward(request: Request, address: str) -> Response:
    """The answer to a form: where to go next. forms.js asks for it in JSON."""
    return JSONResponse({"location": address}) if wants_json(request) else RedirectResponse(address, 303)


def error_page(status: int, message: str, headers: Mapping[str, str] | None) -> Response:
    text = page("error.html", title=HTTPStatus(status).phrase, status=status, message=message)
    return HTMLResponse(text, status, headers)


def _asset_view(overview: Overview, name: str) -> AssetView:
    return AssetView.gather(overview.site, overview.store, overview.detailed(name))
