"""The inspection plan: its page, its survey sheets, its calendar feed and its route in the API."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import HTMLResponse, Response
from pydantic import BaseModel, ConfigDict, Field

from resurs.publish.api import PREFIX
from resurs.publish.api.queries import BLANK_AS_NONE
from resurs.publish.calendar_feed import calendar_feed
from resurs.publish.overview import CurrentOverview, Overview
from resurs.publish.pages.rendering import page
from resurs.publish.survey_sheet import sheet_csv, sheet_xlsx
from resurs.results.assessment import Assessment
from resurs.results.plan import Due, plan_of

ASSETS_SHOWN = 30
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

router = APIRouter()


class PlanQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    asset: str = Field("", max_length=1000, description="Only this asset.")
    system: str = Field("", max_length=1000, description="Only the assets of this system.")
    until: Annotated[date | None, BLANK_AS_NONE] = Field(None, description="Only what is due by this day.")


class Plan(BaseModel):
    plan: list[Due]
    warnings: list[str]


Chosen = Annotated[PlanQuery, Query()]


@router.get("/plan", include_in_schema=False, response_class=HTMLResponse)
def plan_page(overview: CurrentOverview, query: Chosen) -> str:
    plans = list(islice(_plans(overview, query), ASSETS_SHOWN + 1))
    return page(
        "plan.html",
        overview,
        plans=plans[:ASSETS_SHOWN],
        more=len(plans) > ASSETS_SHOWN,
        query=query.model_dump(),
        systems=overview.systems,
    )


@router.get("/plan.csv", include_in_schema=False)
def plan_csv(overview: CurrentOverview, query: Chosen) -> Response:
    return _download(sheet_csv(_dues(overview, query)), "text/csv", f"survey-{overview.now.date()}.csv")


@router.get("/plan.xlsx", include_in_schema=False)
def plan_xlsx(overview: CurrentOverview, query: Chosen) -> Response:
    return _download(sheet_xlsx(_dues(overview, query)), _XLSX, f"survey-{overview.now.date()}.xlsx")


@router.get("/plan.ics", include_in_schema=False)
def plan_ics(overview: CurrentOverview, query: Chosen) -> Response:
    return Response(calendar_feed(overview.chosen(query.asset, query.system)), media_type="text/calendar")


@router.get(f"{PREFIX}/plan")
def plan(overview: CurrentOverview, query: Chosen) -> Plan:
    """What is to be read at each point, by when, and why. The assets that are due soonest come first."""
    return Plan(plan=list(_dues(overview, query)), warnings=overview.warnings)


def _plans(overview: Overview, query: PlanQuery) -> Iterator[tuple[Assessment, list[Due]]]:
    """An asset's detail is read only when its turn comes."""
    today, until = overview.now.date(), query.until or date.max
    for result in sorted(overview.chosen(query.asset, query.system), key=lambda r: r.first_due or date.max):
        if (result.first_due or today) <= until and (own := plan_of(overview.detailed(result.asset), until)):
            yield result, own


def _dues(overview: Overview, query: PlanQuery) -> Iterator[Due]:
    return (due for _, own in _plans(overview, query) for due in own)


def _download(content: bytes, kind: str, name: str) -> Response:
    return Response(
        content, media_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )
