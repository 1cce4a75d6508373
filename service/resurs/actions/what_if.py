"""What if, as a page and in the API. It assesses anew, and changes nothing."""

import threading
from datetime import UTC, date, datetime, time
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, ConfigDict, Field

from resurs.assess.what_if import Scenario, what_if
from resurs.errors import ResursError, StoreUnavailableError
from resurs.publish.api import PREFIX, documents
from resurs.publish.api.queries import BLANK_AS_NONE
from resurs.publish.overview import CurrentOverview, Overview
from resurs.publish.pages.rendering import page
from resurs.results import figures, wording
from resurs.results.assessment import Assessment
from resurs.tables.times import parse_zone
from resurs.units import STRESS_MPA

MAX_ASSETS = 1000  # each is assessed a dozen times, while the scheduler shares the process
_PATIENCE_S = 10

_one_at_a_time = threading.Lock()

router = APIRouter()


class WhatIfQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    until: Annotated[date | None, BLANK_AS_NONE] = Field(
        None, description="The last day. Default: the horizon."
    )
    pressure: str = Field("", max_length=100, description="With its unit. Default: each asset's own.")
    cycles: Annotated[int | None, BLANK_AS_NONE] = Field(None, description="Full cycles from now until then.")
    system: str = Field("", max_length=1000, description="Only the assets of this system.")
    asset: str = Field("", max_length=1000, description="Only this asset.")


Asked = Annotated[WhatIfQuery, Query()]


@router.get("/what-if", include_in_schema=False)
def what_if_page(overview: CurrentOverview, query: Asked) -> HTMLResponse:
    results, fault = None, None
    try:
        if query.until or query.pressure or query.cycles is not None:
            results = _answer(overview, query)
    except StoreUnavailableError:
        raise
    except ResursError as error:
        fault = str(error)
    horizon = wording.years(overview.site.settings.assess.horizon_years)
    values = {"query": query, "results": results, "fault": fault, "horizon": horizon, "figures": figures}
    return HTMLResponse(page("what_if.html", overview, **values), 400 if fault else 200)


@router.get(f"{PREFIX}/what-if", name="what_if", response_model=documents.Assets)
def what_if_document(overview: CurrentOverview, query: Asked) -> Response:
    """The assets under a scenario, each with its `limit_probability` and `highest_pressure_mpa`."""
    document = documents.Assets(
        as_of=overview.now, assets=_answer(overview, query), warnings=overview.warnings
    )
    exclude: Any = {"assets": {"__all__": {"detail"}}}
    return Response(document.model_dump_json(exclude=exclude), media_type="application/json")


def _answer(overview: Overview, query: WhatIfQuery) -> list[Assessment]:
    names = [result.asset for result in overview.chosen(query.asset, query.system) if not result.removed]
    if len(names) > MAX_ASSETS:
        raise ResursError(
            f"That is {len(names):,} assets, and this takes {MAX_ASSETS:,} at most. "
            "Choose a system, or run `resurs assess --until`."
        )
    try:
        pressure_mpa = STRESS_MPA.parse(query.pressure) if query.pressure else None
    except ValueError as error:
        raise ResursError(f"pressure: {error}") from None
    zone = parse_zone(overview.site.settings.csv.timezone) or UTC
    until = datetime.combine(query.until, time.max, zone) if query.until else None
    if not _one_at_a_time.acquire(timeout=_PATIENCE_S):
        raise HTTPException(429, "Another scenario is being worked out. Try again in a moment.")
    try:
        scenario = Scenario(until, pressure_mpa, query.cycles)
        return what_if(overview.site, overview.store, overview.now, scenario, names) if names else []
    finally:
        _one_at_a_time.release()
