"""Where the pages' forms are sent. Each leads back to its page, which then says what was done."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from pydantic import Field

from resurs.actions.changes import SignedIn, Verdict
from resurs.actions.requests import NewEvent, Note, WithReason
from resurs.errors import ResursError
from resurs.publish.access.changing import EngineersRoute
from resurs.publish.api.queries import Name
from resurs.publish.overview import CurrentOverview
from resurs.publish.pages.readings import ticked
from resurs.publish.pages.rendering import link
from resurs.publish.pages.routes import onward
from resurs.store.audit import Action, Change

router = APIRouter(include_in_schema=False, route_class=EngineersRoute)


class _Ticked(WithReason):
    asset: Name
    verdict: Literal["confirm", "retract"]
    reading: list[str] = Field(default_factory=list)


class _Numbered(WithReason):
    id: int


class _NumberedNote(Note):
    id: int


@router.post("/judge-readings")
def judge_readings(
    request: Request, engineer: SignedIn, overview: CurrentOverview, form: Annotated[_Ticked, Form()]
) -> Response:
    if not form.reading:
        raise ResursError(f"Tick the readings to {form.verdict}.")
    asset = overview.find(form.asset)
    verdict: Verdict = Action.CONFIRM if form.verdict == "confirm" else Action.RETRACT
    selections = [ticked(asset, box) for box in dict.fromkeys(form.reading)]
    return _back(request, engineer.judge(verdict, asset, selections, form.reason, several=True))


@router.post("/record-event")
def record_event(request: Request, engineer: SignedIn, form: Annotated[NewEvent, Form()]) -> Response:
    return _back(request, engineer.record(form))


@router.post("/withdraw-event")
def withdraw_event(request: Request, engineer: SignedIn, form: Annotated[_Numbered, Form()]) -> Response:
    return _back(request, engineer.withdraw(form.id, form.reason))


@router.post("/acknowledge")
def acknowledge(request: Request, engineer: SignedIn, form: Annotated[_NumberedNote, Form()]) -> Response:
    return _back(request, engineer.acknowledge(form.id, form.note))


@router.post("/undo-import")
def undo_import(request: Request, engineer: SignedIn, form: Annotated[_Numbered, Form()]) -> Response:
    return _back(request, engineer.undo_import(form.id, form.reason))


def _back(request: Request, change: Change) -> Response:
    return onward(request, link("asset" if change.asset else "import", id=change.asset, done=change.id))
