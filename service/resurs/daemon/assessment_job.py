"""The job that keeps the stored results current."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from resurs.assess.assessor import Assessor, watched
from resurs.assess.live import LiveAssessor
from resurs.assess.runners import Runner
from resurs.clock import Stopwatch
from resurs.daemon.runtime import Runtime
from resurs.daemon.turns import Turns
from resurs.errors import Stopping
from resurs.register.assets import Asset, Register
from resurs.register.names import fold
from resurs.site import Site

ALL, CHANGES = "assess_all", "assess_changes"

_SETTLED_READINGS = 100_000  # a turn's budget for daily medians; the last readings never wait for it
# New readings of one asset inform its sisters. Reassessing them takes at most a thirtieth of the time.
_SISTERS_PAUSE_S, _SISTERS_PAUSE_FACTOR = 10.0, 30
_CLOCK_STEP_S = 30  # when the clock is set by more, every result is out of date


@dataclass(frozen=True)
class _FullRun:
    """A run over every asset that has ended."""

    assessor: LiveAssessor
    basis: tuple[Site, int]  # the site, and the revision of the events
    stopwatch: Stopwatch  # from its start
    sisters_due_s: float  # on the stopwatch


class AssessmentJob:
    """Assesses everything when due, and what changed in the queue's order: also during a full run."""

    def __init__(self, runtime: Runtime, runner: Runner) -> None:
        self._runtime = runtime
        self._store = runtime.store
        self._queue = runtime.store.assessment_queue
        self._health = runtime.health
        self._runner = runner
        self.turns = Turns(runtime.store, runner)
        self._last: _FullRun | None = None
        self._changed_kinds: set[str] = set()
        self._unfinished: list[str] = []  # taken from the queue by a turn that failed

    @property
    def complete(self) -> bool:
        """Whether this process has assessed every asset by the present clock, and has not failed since."""
        last = self._last
        return last is not None and not _clock_was_set(last) and not self._health.failing(ALL, CHANGES)

    def reset(self) -> None:
        """The assessments are now another scheduler's."""
        self._last, self._unfinished = None, []
        for job in ALL, CHANGES:
            self._health.forget(job)

    def run(self) -> bool:
        """One turn of changes, then a full run if it is due. Says whether pressing changes were left over."""
        site, last, more = self._runtime.site(), self._last, False
        self._health.expect(ALL, site.settings.assess.every_s)
        with self._health.job(CHANGES):
            basis = site, self._store.events.revision()
            if last and (last.basis != basis or _clock_was_set(last)):
                last = None
            if last:
                more = self._assess_changes(last.assessor, site.register)
        if last is None or self._is_due(last, site):
            with self._health.job(ALL):
                self._last = self._assess_all(basis)
        elif self._changed_kinds and last.stopwatch.elapsed_s >= last.sisters_due_s:
            with self._health.job(ALL):
                self._last = self._assess_sisters(last)
        return more

    def _is_due(self, last: _FullRun, site: Site) -> bool:
        return last.stopwatch.elapsed_s >= site.settings.assess.every_s or self._health.failing(ALL)

    def _assess_changes(self, assessor: LiveAssessor, register: Register) -> bool:
        size = self.turns.size
        if not (changed := self._next_changes(size)):
            self._store.settle(_SETTLED_READINGS)  # what earlier turns had no budget for
            changed = self._next_changes(size)
        self._take_turn(assessor, register, changed)
        return len(changed) >= size and self._queue.is_pressing()

    def _assess_all(self, basis: tuple[Site, int]) -> _FullRun:
        site, clock = basis[0], self._runtime.clock
        stopwatch, self._changed_kinds = Stopwatch(clock), set()
        assets = watched(site.register, self._store)
        self._store.results.drop(self._store.results.assets() - {asset.id for asset in assets}, clock())
        assessor = self._run_over(site, [asset.id for asset in assets])
        return _FullRun(assessor, basis, stopwatch, _sisters_due_s(0, stopwatch.elapsed_s))

    def _assess_sisters(self, last: _FullRun) -> _FullRun:
        site, started_s = last.basis[0], last.stopwatch.elapsed_s
        kinds, self._changed_kinds = self._changed_kinds, set()
        assessor = self._run_over(site, [asset.id for asset in site.register if asset.kind in kinds])
        due_s = _sisters_due_s(started_s, last.stopwatch.elapsed_s)
        return _FullRun(assessor, last.basis, last.stopwatch, due_s)

    def _run_over(self, site: Site, names: Sequence[str]) -> LiveAssessor:
        """Assess these with the evidence of all kinds gathered anew. Changes get up to half of each turn."""
        assessor_at = partial(Assessor, site, self._store, assets=list(site.register))
        assessor = LiveAssessor(assessor_at, self._store, self._runtime.clock, remember=True)
        backlog = {fold(name): name for name in names}
        while backlog:
            size = self.turns.size
            changed = self._next_changes(size // 2)
            own = [backlog.pop(key) for key in map(fold, changed) if key in backlog]
            keys = list(islice(backlog, max(size - len(changed), 1)))
            self._take_turn(assessor, site.register, changed, own + [backlog.pop(key) for key in keys])
        return assessor

    def _next_changes(self, most: int) -> list[str]:
        waiting = self._queue.changed_assets(most, self.turns.resting())
        return list(dict.fromkeys([*self._unfinished[:most], *waiting]))

    def _take_turn(
        self, assessor: LiveAssessor, register: Register, changed: Sequence[str], due: Sequence[str] = ()
    ) -> None:
        """Assess the assets that have `changed`, and those that are `due` in a run, with exact medians."""
        of_run = set(map(fold, due))
        others = [name for name in changed if fold(name) not in of_run]
        names = [*others, *due]
        with self.turns.timing(names):
            if not names:
                return
            if others:
                self._store.settle(_SETTLED_READINGS, others)
            if due:
                self._store.settle(None, due)
            self._unfinished = list(dict.fromkeys([*changed, *self._unfinished]))
            marks = self._queue.take(names)
            self._save(assessor, self._assets_named(names, register))
            self._queue.assessed(marks)
            self._unfinished = self._unfinished[len(changed) :]
        self._changed_kinds |= {asset.kind for asset in map(register.find, marks) if asset and asset.kind}

    def _assets_named(self, names: Sequence[str], register: Register) -> list[Asset]:
        """An asset without an entry is shown for as long as it has readings."""
        assets = [asset for name in names if (asset := register.find(name))]
        if strays := [name for name in names if not register.find(name)]:
            sizes = dict(zip(strays, self._store.history_sizes(strays).tolist(), strict=True))
            assets += [Asset(id=name) for name in strays if sizes[name]]
            self._store.results.drop([name for name in strays if not sizes[name]], self._runtime.clock())
        return assets

    def _save(self, assessor: LiveAssessor, assets: Sequence[Asset]) -> None:
        for _ in assessor.save(assets, self._runner, exact=False):
            if self._runtime.stop.is_set():
                raise Stopping


def _sisters_due_s(started_s: float, ended_s: float) -> float:
    return ended_s + max(_SISTERS_PAUSE_S, _SISTERS_PAUSE_FACTOR * (ended_s - started_s))


def _clock_was_set(run: _FullRun) -> bool:
    return abs(run.stopwatch.clock_step_s) > _CLOCK_STEP_S
