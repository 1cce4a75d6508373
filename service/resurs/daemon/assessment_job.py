"""The job that keeps the stored results current."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from resurs.assess.assessor import BATCH_ASSETS, Assessor, watched
from resurs.assess.live import LiveAssessor
from resurs.assess.runners import Runner, run_here
from resurs.clock import Stopwatch
from resurs.daemon.runtime import Runtime
from resurs.errors import Stopping
from resurs.register.assets import Asset, Register
from resurs.register.names import fold
from resurs.site import Site

ALL, CHANGES = "assess_all", "assess_changes"

_SETTLED_READINGS = 100_000  # a turn's budget for daily medians; the last readings never wait for it
_TURN, _CLUSTER_TURN = 250, 4 * BATCH_ASSETS  # assets; a jump waits for at most the turn in progress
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
    """Assesses everything when due, and what changed at once: also between the turns of a full run."""

    def __init__(self, runtime: Runtime, runner: Runner) -> None:
        self._runtime = runtime
        self._store = runtime.store
        self._health = runtime.health
        self._runner = runner
        self._turn = _TURN if runner is run_here else _CLUSTER_TURN
        self._last: _FullRun | None = None
        self._sisters_changed = False

    @property
    def complete(self) -> bool:
        """Whether this process has assessed every asset by the present clock, and has not failed since."""
        last = self._last
        return last is not None and not _clock_was_set(last) and not self._health.failing(ALL, CHANGES)

    def reset(self) -> None:
        """The assessments are now another scheduler's."""
        self._last = None
        for job in ALL, CHANGES:
            self._health.forget(job)

    def run(self) -> bool:
        """One turn of changes, then a full run if it is due. Says whether more changes may be waiting."""
        site, last, changed = self._runtime.site(), self._last, []
        self._health.expect(ALL, site.settings.assess.every_s)
        with self._health.job(CHANGES):
            basis = site, self._store.events.revision()
            if last and (last.basis != basis or _clock_was_set(last)):
                last = None
            if last:
                changed = self._assess_changes(last.assessor, site.register)
        if last is None or self._is_due(last, site):
            with self._health.job(ALL):
                self._last = self._assess_all(basis)
        return len(changed) == self._turn

    def _is_due(self, last: _FullRun, site: Site) -> bool:
        elapsed_s = last.stopwatch.elapsed_s
        for_sisters = self._sisters_changed and elapsed_s >= last.sisters_due_s
        return for_sisters or elapsed_s >= site.settings.assess.every_s or self._health.failing(ALL)

    def _assess_all(self, basis: tuple[Site, int]) -> _FullRun:
        site, clock = basis[0], self._runtime.clock
        stopwatch, self._sisters_changed = Stopwatch(clock), False
        self._store.settle()
        assets = watched(site.register, self._store)
        assessor_at = partial(Assessor, site, self._store, assets=assets)
        assessor = LiveAssessor(assessor_at, self._store, clock, remember=True)
        gone = self._store.results.assets() - {asset.id for asset in assets}
        self._store.results.drop(gone, clock())
        backlog = {fold(asset.id): asset for asset in assets}
        while backlog:
            for asset in self._assess_changes(assessor, site.register):
                backlog.pop(fold(asset.id), None)
            self._save(assessor, [backlog.pop(key) for key in list(backlog)[: self._turn]])
        took_s = stopwatch.elapsed_s
        pause_s = max(_SISTERS_PAUSE_S, _SISTERS_PAUSE_FACTOR * took_s)
        return _FullRun(assessor, basis, stopwatch, took_s + pause_s)

    def _assess_changes(self, assessor: LiveAssessor, register: Register) -> list[Asset]:
        self._store.settle(_SETTLED_READINGS)
        marks = self._store.assessment_queue.changed_assets(self._turn)
        assets = [asset for name in marks if (asset := register.find(name))]
        if strays := [name for name in marks if not register.find(name)]:
            # An asset without an entry is shown for as long as it has readings.
            sizes = dict(zip(strays, self._store.history_sizes(strays).tolist(), strict=True))
            assets += [Asset(id=name) for name in strays if sizes[name]]
            self._store.results.drop([name for name in strays if not sizes[name]], self._runtime.clock())
        self._save(assessor, assets)
        self._store.assessment_queue.assessed(marks)
        self._sisters_changed |= any(asset.kind for asset in assets)
        return assets

    def _save(self, assessor: LiveAssessor, assets: Sequence[Asset]) -> None:
        for results in assessor.assess(assets, self._runner, exact=False):
            self._store.results.save(results)
            if self._runtime.stop.is_set():
                raise Stopping


def _clock_was_set(run: _FullRun) -> bool:
    return abs(run.stopwatch.clock_step_s) > _CLOCK_STEP_S
