"""What importing a file would do. It is found by importing it, into a copy of the store in memory."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from resurs.assess.assessor import assess_site
from resurs.assess.runners import run_here
from resurs.errors import ResursError, StoreUnavailableError
from resurs.ingest.intake import Intake
from resurs.ingest.tables.file import Progress, TableFile, describe
from resurs.ingest.tables.questions import QuestionError, TableView
from resurs.ingest.tables.report import Report
from resurs.records import Quantity, Reject
from resurs.register.names import fold
from resurs.results.alerts import Alert, Status
from resurs.results.assessment import Assessment
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.store import Store
from resurs.store.rehearsal import rehearsal_store

_LISTED = 100
_MOST_SISTERS = 200  # that are assessed too, since a crack's forecast draws on those of its kind


@dataclass(frozen=True)
class Refused:
    place: str
    reason: str


@dataclass(frozen=True)
class Sampled:
    """One of the file's first readings, as it would be stored."""

    line: int
    asset: str
    quantity: Quantity
    point: str
    time: datetime
    value: float
    unit: str


@dataclass(frozen=True)
class NewSuspect:
    asset: str
    quantity: Quantity
    point: str
    time: datetime
    value: float
    reason: str


@dataclass(frozen=True)
class Verdict:
    status: Status
    residual_life_years: float | None
    governed_by: str | None
    alerts: list[Alert]


@dataclass(frozen=True)
class VerdictChange:
    asset: str
    before: Verdict | None  # none for an asset that Resurs has not heard of
    after: Verdict

    @property
    def changed(self) -> bool:
        """In its status or its alerts. Any reading moves a life a little."""
        before, after = self.before, self.after
        return before is None or (before.status, before.alerts) != (after.status, after.alerts)


@dataclass(frozen=True, kw_only=True)
class Effect:
    """What the import would do. Each list has the first hundred."""

    stored: int
    repeated: int
    superseded: int
    conflicting: int  # another value is stored for that point and time
    rejected: int  # for any other reason
    gaps: int
    sample: list[Sampled]
    conflicts: list[Refused]
    rejects: list[Refused]
    suspects: list[NewSuspect]
    verdicts: list[VerdictChange]  # the changed ones first
    assets: int
    changed_verdicts: int
    notes: list[str]

    @property
    def on_the_store(self) -> tuple[object, ...]:
        counts = self.stored, self.repeated, self.superseded, self.conflicting, self.rejected
        return counts, self.sample, self.conflicts


@dataclass(frozen=True)
class Preview:
    """There is no effect while a table has a question, or the file cannot be read."""

    tables: list[TableView] = field(default_factory=list)
    effect: Effect | None = None
    fault: str | None = None

    def agrees(self, other: "Preview") -> bool:
        """Whether both read the file alike, and would store the same."""
        if not (self.effect and other.effect):
            return False
        columns, others = ([table.columns for table in one.tables] for one in (self, other))
        return columns == others and self.effect.on_the_store == other.effect.on_the_store


def preview(
    path: Path, given: TableOptions, replace: bool, site: Site, intake: Intake, progress: Progress
) -> Preview:
    tables: list[TableView] = []
    try:
        tables = describe(path, site, given, intake.store)
        if any(table.questions for table in tables):
            return Preview(tables)
        return Preview(tables, _rehearse(path, given, replace, site, intake, progress))
    except QuestionError as error:
        return Preview(list(error.views))
    except StoreUnavailableError:
        raise
    except ResursError as error:
        return Preview(tables, fault=str(error))


def _rehearse(
    path: Path, given: TableOptions, replace: bool, site: Site, intake: Intake, progress: Progress
) -> Effect:
    now, store = intake.clock(), intake.store
    read = TableFile(path, site, given, store=store).preview(now, lambda share: progress(0.3 * share))
    named, sisters = sorted(read.assets), _sisters(site, read.assets)
    copied = [*named, *sisters, *_strays(site, store)]
    with rehearsal_store(store, copied, read.span or (now, now), site.settings.limits) as copy:
        judged = [*named, *sisters[:_MOST_SISTERS]]
        before = _assess(site, copy, judged, now)
        tried = TableFile(path, site, given, store=store).store(
            Intake(copy, site.register, intake.clock),
            replace=replace,
            progress=lambda share: progress(0.3 + 0.6 * share),
        )
        after = _assess(site, copy, judged, now)
    changes = [
        VerdictChange(result.asset, _verdict(before[key]) if key in before else None, _verdict(result))
        for key, result in after.items()
    ]
    changes = [change for change in changes if change.changed or change.asset in read.assets]
    return _effect(read, tried, changes, _new_suspects(before, after))


def _effect(read: Report, tried: Report, changes: list[VerdictChange], suspects: list[NewSuspect]) -> Effect:
    """What the store refuses, beyond what reading alone refused, conflicts with what it holds."""
    unreadable = {(reject.place, reject.reason) for reject in read.rejects}
    conflicting = max(tried.rejected - read.rejected, 0)
    conflicts = [reject for reject in tried.rejects if (reject.place, reject.reason) not in unreadable]
    return Effect(
        stored=tried.stored,
        repeated=tried.repeated,
        superseded=tried.superseded,
        conflicting=conflicting,
        rejected=tried.rejected - conflicting,
        gaps=tried.gaps,
        sample=[Sampled(*row) for row in read.sample],  # type: ignore[arg-type]
        conflicts=refused(conflicts[:conflicting]),
        rejects=refused(read.rejects),
        suspects=suspects[:_LISTED],
        verdicts=sorted(changes, key=lambda change: not change.changed)[:_LISTED],
        assets=len(changes),
        changed_verdicts=sum(change.changed for change in changes),
        notes=list(read.all_notes()),
    )


def refused(rejects: Sequence[Reject]) -> list[Refused]:
    return [Refused(reject.place, reject.reason) for reject in rejects[:_LISTED]]


def _sisters(site: Site, named: Collection[str]) -> list[str]:
    kinds = {asset.kind for asset in site.register if asset.id in named and asset.kind}
    return [asset.id for asset in site.register if asset.kind in kinds and asset.id not in named]


def _strays(site: Site, store: Store) -> list[str]:
    return [name for name in store.assets() if not site.register.find(name)]


def _assess(site: Site, store: Store, names: Sequence[str], now: datetime) -> dict[str, Assessment]:
    """These assets, and those that have readings but no entry. Worst first, by folded name."""
    names = [*names, *_strays(site, store)]
    results = assess_site(site, store, now, names, runner=run_here) if names else []
    return {fold(result.asset): result for result in results}


def _verdict(result: Assessment) -> Verdict:
    return Verdict(result.status, result.residual_life_years, result.governed_by, result.alerts)


def _new_suspects(before: dict[str, Assessment], after: dict[str, Assessment]) -> list[NewSuspect]:
    old = {(key, s.quantity, s.point, s.time) for key, one in before.items() for s in one.detail.suspects}
    return [
        NewSuspect(result.asset, s.quantity, s.point, s.time, s.value, s.reason)
        for key, result in after.items()
        for s in result.detail.suspects
        if (key, s.quantity, s.point, s.time) not in old
    ]
