"""The health of one process, as Prometheus metrics. Each part reports its own."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    ProcessCollector,
    disable_created_metrics,
)

from resurs import __version__
from resurs.errors import ResursError, StoreUnavailableError
from resurs.records import Outcome, SourceKind

log = logging.getLogger(__name__)


class Health:
    """A part with metrics of its own adds them to `registry`."""

    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.gauge("build_info", "The version of Resurs.", "version").labels(__version__).set(1)
        self.gauge("clock_timestamp_seconds", "What this host's clock says.").set_function(time.time)
        self._stored = self.counter("readings_stored", "Readings stored by this process.", "source")
        self._repeated = self.counter(
            "readings_repeated", "Readings that were in the store already.", "source"
        )
        self._rejected = self.counter("readings_rejected", "Rows, readings and messages refused.", "source")
        self._unkept = self.counter("rejects_unkept", "Rejects that found no room in the store.")
        self._store_up = self.gauge(
            "store_up", "0 while some job finds the store locked, full or out of reach."
        )
        self._job_up = self.gauge("job_up", "Whether the job's last run succeeded.", "task")
        self._duration = self.gauge("job_duration_seconds", "How long the job's last run took.", "task")
        self._success = self.gauge(
            "job_last_success_timestamp_seconds", "When the job last succeeded.", "task"
        )
        self._interval = self.gauge("job_interval_seconds", "How often the job is due.", "task")
        self._failures = self.counter("job_failures", "Runs of the job that failed.", "task")
        self._faults: dict[str, Exception] = {}
        self._store_up.set_function(lambda: self.store_fault is None)
        for source in (SourceKind.MQTT, SourceKind.INBOX):
            self.count(source, Outcome())

    def gauge(self, name: str, text: str, *labels: str) -> Gauge:
        return Gauge(name, text, labels, namespace="resurs", registry=self.registry)

    def counter(self, name: str, text: str, *labels: str) -> Counter:
        return Counter(name, text, labels, namespace="resurs", registry=self.registry)

    def count(self, source: SourceKind, outcome: Outcome) -> None:
        self._stored.labels(source.value).inc(outcome.stored)
        self._repeated.labels(source.value).inc(outcome.repeated)
        self._rejected.labels(source.value).inc(len(outcome.rejects))
        self._unkept.inc(outcome.unkept)

    @property
    def store_fault(self) -> Exception | None:
        return next((e for e in list(self._faults.values()) if isinstance(e, StoreUnavailableError)), None)

    def failing(self, *jobs: str) -> bool:
        return any(job in self._faults for job in jobs)

    def expect(self, job: str, interval_s: float, last_success_s: float = 0.0) -> None:
        """Announce a job that is due every so often, so that it is missed if it never runs."""
        self._interval.labels(job).set(interval_s)
        self._failures.labels(job)
        if last_success_s:
            self._success.labels(job).set(last_success_s)

    def forget(self, job: str) -> None:
        """The job is no longer this process's."""
        self._faults.pop(job, None)
        for metric in (self._interval, self._job_up, self._duration, self._success):
            metric.remove(job)

    def fail(self, job: str, error: Exception) -> None:
        """Reports a run that failed. The error is logged when it is new."""
        if repr(error) != repr(self._faults.get(job)):
            expected = isinstance(error, ResursError | OSError)
            log.error("%s failed: %s", job, error, exc_info=None if expected else error)
        self._faults[job] = error
        self._job_up.labels(job).set(0)
        self._failures.labels(job).inc()

    @contextmanager
    def job(self, job: str) -> Iterator[None]:
        """Reports one run of a job. An error is passed on."""
        started = time.monotonic()
        try:
            yield
        except Exception as error:
            self.fail(job, error)
            raise
        else:
            if self._faults.pop(job, None):
                log.info("%s works again", job)
            self._job_up.labels(job).set(1)
            self._success.labels(job).set_to_current_time()
        finally:
            self._duration.labels(job).set(time.monotonic() - started)
