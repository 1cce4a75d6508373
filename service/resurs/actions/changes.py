"""The changes that an engineer can make. Each runs the command's own code, and enters the audit log."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import wraps
from typing import Annotated, Concatenate, Literal, ParamSpec

from fastapi import Depends, Request

from resurs.actions.requests import NewEvent
from resurs.clock import iso
from resurs.errors import ResursError
from resurs.ingest.events import record_events
from resurs.ingest.typed_events import typed_event, withdraw_event
from resurs.ingest.undoing import later_repeats
from resurs.publish.service import Service
from resurs.records import Event, Selection, StoredReading
from resurs.register.names import fold
from resurs.results import wording
from resurs.store.audit import Action, Change
from resurs.store.database import possible_id

Verdict = Literal[Action.CONFIRM, Action.RETRACT]

_NAMED = 3  # readings, in the words of one change
_SENT_TWICE = timedelta(minutes=10)

P = ParamSpec("P")


def _whole(
    act: Callable[Concatenate["Engineer", P], Change],
) -> Callable[Concatenate["Engineer", P], Change]:
    """One transaction holds what it checks, what it changes and its row of the audit log."""

    @wraps(act)
    def whole(self: "Engineer", /, *arguments: P.args, **keywords: P.kwargs) -> Change:
        with self._store.database.together():
            return act(self, *arguments, **keywords)

    return whole


class Engineer:
    """What one signed-in engineer does. A change that cannot be made raises ResursError."""

    def __init__(self, service: Service, name: str) -> None:
        self.name = name
        self._service = service
        self._store = service.store

    @_whole
    def judge(
        self, verdict: Verdict, asset: str, selections: Sequence[Selection], reason: str, *, several: bool
    ) -> Change:
        """Confirm or retract readings. Unless `several`, the selections must come to exactly one."""
        found = [one for selection in selections for one in self._store.readings.page(selection, _NAMED + 1)]
        if not found:
            raise ResursError("No standing reading matches. It may have been retracted meanwhile.")
        if len(found) > 1 and not several:
            raise ResursError(
                f"Several readings match, such as {wording.listed(list(map(_words, found[:_NAMED])))}. "
                'Narrow the choice, or pass "all": true.'
            )
        corrections = self._store.corrections
        apply = corrections.confirm if verdict is Action.CONFIRM else corrections.retract
        count = sum(apply(selection, reason, self.name) for selection in selections)
        if not count:
            raise ResursError("That was done already, so nothing was changed.")
        subject = "; ".join(map(_words, found[:_NAMED]))
        if len(found) > _NAMED:
            subject = f"{wording.counted(count, 'reading')}, among them {subject}"
        return self._store.audit.add(self.name, verdict, subject, reason, asset=asset)

    @_whole
    def record(self, typed: NewEvent) -> Change:
        site, now = self._service.site(), self._service.clock()
        details = typed.model_dump(include={"date", "years", "previous", "last_sound"})
        try:
            event = typed_event(site, self._store, typed.asset, typed.event, now, **details)
        except ValueError as error:
            raise ResursError(str(error)) from None
        event = replace(event, author=self.name, reason=typed.reason, point=typed.point)
        if typed.date is None:
            self._refuse_repeat(event)
        outcome = record_events(self._store, site.register, {1: event}, now, renew=True)
        if not outcome.stored:
            raise ResursError(outcome.refused.get(1, "That event was recorded before."))
        [event] = outcome.stored
        number = max(one.id or 0 for one in self._store.events.of(event.asset))
        return self._log_event(Action.RECORD_EVENT, replace(event, id=number), typed.reason)

    @_whole
    def withdraw(self, number: int, reason: str) -> Change:
        event = withdraw_event(self._store, number, reason, self.name, self._service.clock())
        if event.withdrawn is not None:
            raise ResursError(f"Event {number} was withdrawn before: {event.withdrawn}")
        return self._log_event(Action.WITHDRAW_EVENT, event, reason)

    @_whole
    def acknowledge(self, number: int, note: str) -> Change:
        """It lasts until the alert clears, and changes nothing that an assessment or Prometheus reads."""
        found = self._store.results.alerts(limit=1, before=possible_id(number + 1))
        if not found or found[0].id != number:
            raise ResursError(f"There is no alert number {number}.")
        [episode] = found
        if episode.cleared:
            raise ResursError(f"{episode.alert} of {episode.asset} has cleared meanwhile.")
        return self._store.audit.add(
            self.name, Action.ACKNOWLEDGE, episode.alert.value, note, asset=episode.asset, subject_id=number
        )

    @_whole
    def undo_import(self, number: int, reason: str) -> Change:
        count = self._store.corrections.retract_import(number, reason, self.name)
        name = self._store.sources.get(number).name
        subject = f"{name} (import {number}), with its {wording.counted(count, 'reading')}"
        if count and (warning := later_repeats(self._store, number)):
            subject = f"{subject}. {warning}"
        return self._store.audit.add(self.name, Action.UNDO_IMPORT, subject, reason, subject_id=number)

    def _refuse_repeat(self, event: Event) -> None:
        """Without a date, a form that is sent twice would give two events, and extend a life twice."""
        for old in self._store.events.of(event.asset):
            is_recent = old.withdrawn is None and abs(event.time - old.time) < _SENT_TWICE
            is_same_crack = event.point is None or fold(event.point) == fold(old.point or "")
            if is_recent and is_same_crack and _gist(old) == _gist(event):
                raise ResursError(
                    f"That was recorded a moment ago, as event {old.id}. If it happened twice, give its time."
                )

    def _log_event(self, action: Action, event: Event, reason: str) -> Change:
        asset = self._service.site().register.find(event.asset)
        subject = f"{event.type} on {wording.day(event.time)}"
        name = asset.id if asset else event.asset
        return self._store.audit.add(self.name, action, subject, reason, asset=name, subject_id=event.id)


def _gist(event: Event) -> tuple[object, ...]:
    return event.type, event.years, event.previous_pressure_mpa


def _words(reading: StoredReading) -> str:
    quantity, time = reading.quantity, iso(reading.time).removesuffix("T00:00:00Z")
    value = f"{quantity.replace('_', ' ')} {reading.value:.10g} {quantity.unit}"
    return f"{value} at {wording.point(reading.point)} on {time}"


def _signed_in(request: Request) -> Engineer:
    return Engineer(request.app.state.service, request.state.visitor.name)


SignedIn = Annotated[Engineer, Depends(_signed_in)]  # for an EngineersRoute, which has checked the role
