"""Runs jobs at intervals on APScheduler, whatever is done to the host's clock.

APScheduler counts by the wall clock. Left alone, it lists every run that a step forward has skipped, and it
sleeps for as long as a step back. `_Interval` prevents the first, and `Schedule._watch_clock` the second.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Self

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from resurs.clock import now
from resurs.errors import Stopping

_WATCH_S = 0.25


class _Interval(BaseTrigger):  # type: ignore[misc]
    """Due one interval from now, so that no missed run is made up for."""

    def __init__(self, seconds: float) -> None:
        self.interval = timedelta(seconds=seconds)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return now + self.interval if previous_fire_time else now


class Schedule:
    """Runs from entering to leaving. Leaving waits for the runs in progress."""

    def __init__(self) -> None:
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._leaving = threading.Event()
        self._adding = threading.Lock()  # a job that adds another during APScheduler's shutdown would hang it
        self._watcher = threading.Thread(target=self._watch_clock, name="clock", daemon=True)
        logging.getLogger("apscheduler").setLevel(logging.ERROR)  # it warns whenever a job outlasts its turn

    def every(self, seconds: float, job: Callable[[], object]) -> None:
        """Run the job at once and then at this interval, but never beside its own last run."""

        def run() -> None:
            with suppress(Exception, Stopping):  # Health.job has reported it, and the next turn tries again
                job()

        with self._adding:
            if not self._leaving.is_set():
                # By default APScheduler drops a run that is a second late.
                self._scheduler.add_job(run, _Interval(seconds), misfire_grace_time=None)

    def __enter__(self) -> Self:
        self._scheduler.start()
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._adding:
            self._leaving.set()
        self._watcher.join()
        self._scheduler.shutdown()

    def _watch_clock(self) -> None:
        while not self._leaving.wait(_WATCH_S):  # this wait is on the monotonic clock
            for job in self._scheduler.get_jobs():
                if job.next_run_time > now() + job.trigger.interval:
                    job.modify(next_run_time=now())
            self._scheduler.wakeup()  # it may have gone to sleep during a step that has since been undone
