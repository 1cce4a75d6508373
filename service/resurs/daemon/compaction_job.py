"""The job that compacts the store once a day."""

import logging
import time

from resurs.daemon.runtime import Runtime
from resurs.store.compaction import Compacted, compact

log = logging.getLogger(__name__)

COMPACT = "compact"

_EVERY_S = 86_400
_RETRY_S = 60
_PROGRESS_S = 30


class CompactionJob:
    """Runs when a scheduler takes the lead, and daily from then on. It leaves half of the time to others."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._due_s = 0.0

    def reset(self) -> None:
        """The store is now another scheduler's to compact."""
        self._due_s = 0.0
        self._runtime.health.forget(COMPACT)

    def run(self) -> None:
        if time.monotonic() < self._due_s:
            return
        self._due_s = time.monotonic() + _RETRY_S
        with self._runtime.health.job(COMPACT):
            self._compact()
        self._due_s = time.monotonic() + _EVERY_S

    def _compact(self) -> None:
        runtime = self._runtime
        told_s = rested_s = time.monotonic()
        for done in compact(runtime.store, runtime.site().settings.retention, runtime.clock()):
            if runtime.stop.wait(time.monotonic() - rested_s):
                return
            rested_s = time.monotonic()
            if rested_s - told_s >= _PROGRESS_S:
                told_s = rested_s
                log.info("Compacting the store: %s", done)
        if done != Compacted():
            log.info("The store is compacted: %s", done)
