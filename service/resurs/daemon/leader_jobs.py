"""The jobs that one process of a site runs at a time: assessments, snapshots and compaction."""

import logging
from contextlib import suppress
from time import monotonic

from resurs.assess.runners import Cluster, Runner
from resurs.daemon.assessment_job import AssessmentJob
from resurs.daemon.compaction_job import CompactionJob
from resurs.daemon.runtime import Runtime
from resurs.daemon.snapshot_job import SnapshotJob
from resurs.errors import StoreUnavailableError
from resurs.store.leadership import DeposedError, Term

log = logging.getLogger(__name__)

_LEAST_REST_S, _MOST_REST_S = 0.2, 1.0


class LeaderJobs:
    """Every scheduler runs this. The one that holds the store's lease works, and the others stand by."""

    def __init__(self, runtime: Runtime, runner: Runner) -> None:
        self._database = runtime.store.database
        self._health = health = runtime.health
        self._assessments = AssessmentJob(runtime, runner)
        self._snapshots = SnapshotJob(runtime)
        self._compaction = CompactionJob(runtime)
        self._lease = self._database.lease()
        self._term: Term | None = None
        self._queue = runtime.store.assessment_queue
        self._rest_until_s = 0.0
        self._cluster = cluster = runner if isinstance(runner, Cluster) else None
        leader = health.gauge("scheduler_leader", "1 for the scheduler that leads, 0 for one that stands by.")
        leader.set_function(lambda: self._term is not None)
        self._overdue = health.gauge(
            "queue_overdue_seconds", "How far the assessments of changes are behind."
        )
        if cluster:
            up = health.gauge("cluster_up", "0 while assets are assessed here for want of Dask.")
            up.set_function(lambda: cluster.up)
            cluster.on_batch = health.counter("cluster_batches", "Batches of assets that Dask has run.").inc

    def assess_unless_resting(self) -> None:
        """Call it often. A pressing change ends the rest.

        The rest is about as long as the last turn. So routine changes gather into larger turns, and leave
        half of the time to the readings that are coming in, and to the pages.
        """
        if monotonic() < self._rest_until_s and not self._is_pressed():
            return
        try:
            self.assess()
        finally:
            rest_s = min(max(self._assessments.turns.last_s, _LEAST_REST_S), _MOST_REST_S)
            self._rest_until_s = monotonic() + rest_s

    def assess(self) -> None:
        more = True
        while more and (term := self._lead()):
            try:
                with term.fenced():
                    more = self._assessments.run()
            except DeposedError:
                self._stand_by()
                return
        if self._cluster:
            self._cluster.check()

    def watch_queue(self) -> None:
        """Call it beside the assessments, which may hang."""
        self._overdue.set(self._queue.overdue_s())

    def export(self) -> None:
        if self._term is None:
            self._snapshots.reset()  # on this job's own thread, so that no late failure outlasts it
        elif self._assessments.complete:
            self._snapshots.run()

    def compact(self) -> None:
        """It needs no fence: each step looks at the store anew, so two schedulers may overlap."""
        if self._term is None:
            self._compaction.reset()
        elif self._assessments.complete:
            self._compaction.run()

    def close(self) -> None:
        self._lease.release()

    def _is_pressed(self) -> bool:
        with suppress(StoreUnavailableError):  # the next turn reports it
            return self._assessments.complete and self._queue.is_pressing()
        return False

    def _lead(self) -> Term | None:
        """This scheduler's term, if it leads."""
        with self._health.job("lead"):
            try:
                held = self._lease.hold()
            except Exception:
                self._stand_by()  # the lease went with its connection, and another may take it
                raise
            if not held:
                self._stand_by()
            elif self._term is None:
                self._term = Term(self._database)
                log.info("This scheduler leads")
        return self._term

    def _stand_by(self) -> None:
        if self._term:
            log.info("This scheduler stands by")
            self._term = None
            self._assessments.reset()
