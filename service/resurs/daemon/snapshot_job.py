"""The job that writes a snapshot when one is due, and deletes those that have expired."""

from datetime import datetime

from resurs.clock import Stopwatch
from resurs.daemon.runtime import Runtime
from resurs.publish.snapshots import add_snapshot, expire_snapshots
from resurs.settings import ExportSettings

EXPORT, _EXPORT_DUE = "export", "export_due"

_LATENESS_S = 60  # how late a snapshot may be under load, however short its interval


class SnapshotJob:
    """The time of the last snapshot is in the store, so restarts neither starve nor repeat it."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._unrecorded: datetime | None = None  # of a snapshot that the store has not been told of
        self._since_written: Stopwatch | None = None

    def reset(self) -> None:
        """The snapshots are now another scheduler's."""
        self._since_written = None
        for job in EXPORT, _EXPORT_DUE:
            self._runtime.health.forget(job)

    def run(self) -> None:
        store, health = self._runtime.store, self._runtime.health
        settings, now = self._runtime.site().settings.export, self._runtime.clock()
        with health.job(_EXPORT_DUE):
            last = store.assessment_queue.last_done(EXPORT)
        health.expect(EXPORT, settings.every_s, last.timestamp() if last else 0.0)
        if not (self._unrecorded or self._is_due(settings, last, now)):
            return
        with health.job(EXPORT):
            if self._unrecorded is None:
                add_snapshot(settings, now, list(store.results.current().values()))
                self._unrecorded, self._since_written = now, Stopwatch(self._runtime.clock)
            store.assessment_queue.done(EXPORT, self._unrecorded)
            self._unrecorded = None
            # After a longer gap the clock may be wrong, and every snapshot would look expired.
            if last and 0 <= (now - last).total_seconds() < 2 * settings.every_s + _LATENESS_S:
                expire_snapshots(settings, now)

    def _is_due(self, settings: ExportSettings, last: datetime | None, now: datetime) -> bool:
        if self._since_written and self._since_written.elapsed_s >= settings.every_s:
            return True  # even if the clock has been set back since
        return last is None or not 0 <= (now - last).total_seconds() < settings.every_s
