"""The verdict on an asset, from its findings: the life that governs, the next inspection, alerts and status.

Nothing here names a mechanism.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property

from resurs.assess.batch import Batch
from resurs.assess.chance import settle_chance
from resurs.assess.finding import Finding
from resurs.assess.listed_points import ListedPoints
from resurs.assess.margin import alert_margin
from resurs.assess.memory import Memory
from resurs.assess.tables import Inspections, summarise, tabulate
from resurs.clock import YEAR_DAYS
from resurs.records import Event
from resurs.register.assets import Asset
from resurs.results import wording
from resurs.results.alerts import Alert, Status
from resurs.results.assessment import MAX_LIFE_YEARS, Assessment
from resurs.results.findings import Interval
from resurs.settings import AssessSettings

_YEAR = timedelta(days=YEAR_DAYS)
_UNKNOWN_LIFE_INTERVAL_YEARS = 365 / YEAR_DAYS
_REASONS_SHOWN = 3
_HELD = "The alert was raised earlier, and clears only with a plain margin."
_KEPT = "It was raised earlier, and is kept until the asset can be assessed in full."


def conclude(batch: Batch, index: int, fault: str | None = None) -> Assessment:
    """`fault` says why the findings are incomplete, if they are. No alert clears then."""
    result, by_mechanism = batch.results[index], batch.findings[index]
    findings = [(name, finding) for name, some in by_mechanism.items() for finding in some]
    result.notes += dict.fromkeys(note for _, finding in findings for note in finding.notes)
    due: Inspections = {}
    if result.removed:
        result.notes.append("It is out of service, so it has no residual life and raises no alert.")
    else:
        asset = batch.assets[index]
        events = batch.events.get(asset.id, ())
        verdict = _Verdict(asset, events, result, findings, batch.settings, Memory(batch, index))
        due = verdict.settle(fault)
        settle_chance(result, by_mechanism, batch.settings.horizon_years)
    result.detail.alert_margin = alert_margin(result, by_mechanism, batch.settings.low_life_years)
    summarise(result, by_mechanism)
    if batch.detailed:
        tabulate(result, by_mechanism, due)
    return result


@dataclass
class _Verdict:
    asset: Asset
    events: Sequence[Event]
    result: Assessment
    findings: list[tuple[str, Finding]]  # each with its mechanism
    settings: AssessSettings
    memory: Memory
    reasons: defaultdict[Alert, list[str]] = field(default_factory=lambda: defaultdict(list))

    def settle(self, fault: str | None) -> Inspections:
        self._move_conditions()
        if fault:
            self.reasons[Alert.NOT_ASSESSED].append(fault)
        elif self.asset.points:
            self._check_listed_points()
        self._require_evidence()
        self._settle_life()
        self._move_low_life()
        due = self._plan_inspections()
        if fault:
            self._keep_what_stood()
        self._settle_status()
        self._note_what_is_due_now()
        return due

    @cached_property
    def _least(self) -> tuple[float, str, Finding] | None:
        lives = ((finding.life.low, name, finding) for name, finding in self.findings if finding.life)
        return min(lives, key=lambda life: life[0], default=None)

    @cached_property
    def _unknown(self) -> list[str]:
        """What is being watched, but has no life yet."""
        unknown = list(dict.fromkeys(finding.unknown for _, finding in self.findings if finding.unknown))
        return unknown or (["what was not assessed"] if Alert.NOT_ASSESSED in self.reasons else [])

    @cached_property
    def _watched(self) -> list[tuple[datetime, str, Finding]]:
        return [(finding.seen, name, finding) for name, finding in self.findings if finding.seen]

    def _move_conditions(self) -> None:
        for name, finding in self.findings:
            for alert, reason, raise_if, clear_if in finding.conditions:
                if self.memory.stands(alert, name, finding, raise_if, clear_if):
                    self.reasons[alert].append(reason if raise_if else f"{reason} {_HELD}")

    def _check_listed_points(self) -> None:
        listed = ListedPoints(self.asset, [finding for _, finding in self.findings], self.events)
        self.result.detail.unread_points = [point.id for point in listed.unread]
        self.result.notes += listed.notes()
        if self._watched and (reason := listed.unchecked()):
            self.reasons[Alert.NOT_ASSESSED].append(reason)

    def _require_evidence(self) -> None:
        if self._watched or self._least or Alert.NOT_ASSESSED in self.reasons:
            return
        supply = "supply thickness or crack_length readings"
        if self.result.last_reading:
            reason = f"Its readings say nothing of its wall or cracks as they are now: {supply}."
        else:
            reason = f"It has no readings: {supply}"
            reason += "." if self.asset.kind else ", or a kind with a service record."
        self.reasons[Alert.NOT_ASSESSED].append(reason)

    def _settle_life(self) -> None:
        """Beside an unknown life, a known one is an upper bound. It stands if short enough to act on."""
        result, none_yet = self.result, f"there is none yet for {wording.listed(self._unknown)}"
        if self._least is None:
            cause = none_yet if self._watched else "it is not assessed"
            result.notes.append(f"The residual life is not known: {cause}.")
            return
        years, mechanism, finding = self._least
        years = min(years, MAX_LIFE_YEARS)
        if self._unknown and years >= max(self.asset.max_interval_years, self.settings.low_life_years):
            rest = f"The rest would allow {wording.years(years)} ({finding.subject})."
            result.notes.append(f"The residual life is not known: {none_yet}. {rest}")
            return
        if self._unknown and years > 0:
            result.notes.append(f"The residual life may be shorter: {none_yet}.")
        result.residual_life_years, result.limit_date = max(years, 0.0), self._date(years)
        result.governed_by, result.governing_mechanism = finding.subject, mechanism

    def _move_low_life(self) -> None:
        alert, low_years = Alert.RESIDUAL_LIFE_LOW, self.settings.low_life_years
        clear_years = (1 + alert.margin) * low_years
        standing = []
        for name, finding in self.findings:
            years = finding.life.low if finding.life else math.inf
            clear_if = years >= clear_years and not finding.unknown
            if not clear_if and self.memory.stands(alert, name, finding, years < low_years, clear_if):
                standing.append(finding)
        if standing:
            worst = min(standing, key=lambda finding: finding.rank)
            self.reasons[alert].append(self._low_life_reason(worst, clear_years))

    def _low_life_reason(self, finding: Finding, clear_years: float) -> str:
        years, subject, low_years = finding.rank[1], finding.subject, self.settings.low_life_years
        if years >= clear_years:
            return f"The residual life was low ({subject}), and is now not known."
        if years <= 0:
            return f"The residual life ran out by {self._date(years)} ({subject})."
        life = f"The residual life is {wording.years(years)}, to {self._date(years)} ({subject})"
        if years < low_years:
            return f"{life}, which is under {wording.years(low_years)}."
        return f"{life}. It was under {wording.years(low_years)}, and clears at {wording.years(clear_years)}."

    def _plan_inspections(self) -> Inspections:
        """Each point counts from its own last reading, so that a partial survey puts no other off."""
        alert, as_of = Alert.INSPECTION_OVERDUE, self.result.as_of
        due: dict[datetime | None, tuple[date, Interval]] = {}
        states = {}
        for seen in {seen for seen, _, _ in self._watched}:
            since = (as_of - seen) / _YEAR
            interval, why = self._interval(since)
            due[seen] = (seen + interval * _YEAR).date(), why
            just_read = since <= self.settings.survey_window_years
            raise_if = due[seen][0] < as_of.date() and not just_read
            states[seen] = raise_if, just_read or since <= (1 - alert.margin) * interval
        if overdue := list(self._overdue(states)):
            seen, finding = min(overdue, key=lambda one: one[0])
            last = f"{finding.subject} was last read on {wording.day(seen)}"
            late = states[seen][0]
            reason = f"An inspection {'was' if late else 'is'} due on {due[seen][0]}: {last}."
            self.reasons[alert].append(reason if late else f"{reason} {_HELD}")
        self.result.next_inspection = min((day for day, _ in due.values()), default=None)
        return due

    def _overdue(self, states: dict[datetime, tuple[bool, bool]]) -> Iterator[tuple[datetime, Finding]]:
        plainly_in_time = {seen for seen, (raise_if, clear_if) in states.items() if clear_if and not raise_if}
        for seen, name, finding in self._watched:
            if seen in plainly_in_time:
                continue
            if self.memory.stands(Alert.INSPECTION_OVERDUE, name, finding, *states[seen]):
                yield seen, finding

    def _interval(self, since_years: float) -> tuple[float, Interval]:
        """Half of the life that was left at the reading, and no more than `max_interval`."""
        intervals = [(self.asset.max_interval_years, Interval.LONGEST)]
        if self._least:
            intervals.append((max(self._least[0] + since_years, 0) / 2, Interval.HALF_LIFE))
        if self._unknown:
            intervals.append((_UNKNOWN_LIFE_INTERVAL_YEARS, Interval.UNKNOWN_LIFE))
        return min(intervals)

    def _note_what_is_due_now(self) -> None:
        """A point that was never read, or is marked for another look, does not wait for its interval."""
        result = self.result
        marked = any(finding.tag for _, _, finding in self._watched)
        blind = result.status is Status.UNKNOWN and not self._watched
        now = result.as_of.date() if marked or blind or result.detail.unread_points else None
        result.first_due = min(filter(None, (now, result.next_inspection)), default=None)

    def _keep_what_stood(self) -> None:
        self.memory.keep_all()
        for alert in self.memory.stood:
            self.reasons.setdefault(alert, [_KEPT])

    def _settle_status(self) -> None:
        result = self.result
        result.reasons = {alert: _joined(reasons) for alert, reasons in self.reasons.items()}
        result.standing = self.memory.standing()
        result.settle_status()

    def _date(self, years: float) -> date:
        return (self.result.as_of + max(years, -MAX_LIFE_YEARS) * _YEAR).date()


def _joined(reasons: list[str]) -> str:
    """A few are all given. Of many, the worst stands for the rest."""
    worst, *others = dict.fromkeys(reasons)
    if len(others) < _REASONS_SHOWN:
        return " ".join((worst, *others))
    return f"{worst} The alert stands at {len(others)} more places too."
