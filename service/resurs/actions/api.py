"""The API's routes that change readings, events and alerts. Each answers with its row of the audit log."""

from fastapi import APIRouter

from resurs.actions.changes import SignedIn, Verdict
from resurs.actions.requests import ChosenReadings, NewEvent, Note, WithReason
from resurs.publish.access.changing import EngineersRoute
from resurs.publish.api import PREFIX, PROBLEMS
from resurs.publish.overview import CurrentOverview
from resurs.store.audit import Action, Change

router = APIRouter(prefix=PREFIX, responses=PROBLEMS, route_class=EngineersRoute)


@router.post("/readings/confirm")
def confirm(engineer: SignedIn, overview: CurrentOverview, chosen: ChosenReadings) -> Change:
    """Accept a suspect reading, so that it counts in full."""
    return _judge(engineer, Action.CONFIRM, overview.find(chosen.asset), chosen)


@router.post("/readings/retract")
def retract(engineer: SignedIn, overview: CurrentOverview, chosen: ChosenReadings) -> Change:
    """Take back a reading. It stays in the store, with the reason."""
    return _judge(engineer, Action.RETRACT, overview.find(chosen.asset), chosen)


@router.post("/events")
def record_event(engineer: SignedIn, event: NewEvent) -> Change:
    """Record what befell an asset."""
    return engineer.record(event)


@router.post("/events/{id}/withdraw")
def withdraw_event(engineer: SignedIn, id: int, why: WithReason) -> Change:
    """Withdraw a mistaken event."""
    return engineer.withdraw(id, why.reason)


@router.post("/alerts/{id}/acknowledge")
def acknowledge(engineer: SignedIn, id: int, note: Note) -> Change:
    """Say that you are dealing with an alert. That neither clears nor silences it."""
    return engineer.acknowledge(id, note.note)


@router.post("/imports/{id}/undo")
def undo_import(engineer: SignedIn, id: int, why: WithReason) -> Change:
    """Retract a whole import. What it superseded stands again."""
    return engineer.undo_import(id, why.reason)


def _judge(engineer: SignedIn, verdict: Verdict, asset: str, chosen: ChosenReadings) -> Change:
    return engineer.judge(verdict, asset, [chosen.selection(asset)], chosen.reason, several=chosen.all)
