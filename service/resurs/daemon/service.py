"""Starts and stops the parts of the service."""

import logging
import signal
import sys
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial

from resurs.actions.app import create_app
from resurs.assess.runners import runner_for
from resurs.clock import Clock, now
from resurs.daemon.leader_jobs import LeaderJobs
from resurs.daemon.memory import return_free_memory, use_one_arena
from resurs.daemon.reloading import Reloading
from resurs.daemon.roles import Role
from resurs.daemon.runtime import Runtime
from resurs.daemon.schedule import Schedule
from resurs.daemon.server import listen, serving
from resurs.errors import StoreUnavailableError
from resurs.health import Health
from resurs.ingest.inbox import Inbox
from resurs.ingest.intake import Intake
from resurs.ingest.isolation import ImportProcess
from resurs.ingest.validation import Validator
from resurs.publish.metrics import Exporter
from resurs.publish.service import Service
from resurs.settings import Address
from resurs.site import Site
from resurs.store import Store, connect
from resurs.store.migrations import migrate

log = logging.getLogger(__name__)

_PATIENCE_S = 3.0  # every job tries again, so a locked store can show in the metrics this soon
_ASSESS_S = 0.05  # between two looks for a pressing change
_TIDY_S, _IDLE_PAGES_S = 20, 300
_POLL_S, _QUEUE_S = 1.0, 10.0
_SWITCH_S = 0.001  # after each call to a socket or the store, a thread may wait so long behind an assessment


class Daemon(ExitStack):
    """Runs from entering to leaving. Parts stop in reverse order, each finishing its write.

    HTTP is served at once. The other parts start when the store can be opened, however long that takes.
    """

    def __init__(self, site: Site, roles: Collection[Role] = tuple(Role), clock: Clock = now) -> None:
        super().__init__()
        self.health = Health()
        self._roles = roles
        self._clock = clock
        self._reloading = Reloading(site, self.health)
        self._stop = threading.Event()
        self._schedule = Schedule()
        self._parts = ExitStack()  # those that need the store
        self._started = False
        self._failure: Exception | None = None  # why the parts will never start
        self._checks: list[Callable[[], str | None]] = []

    def __enter__(self) -> "Daemon":
        try:
            self._start()
        except BaseException:
            self.close()
            raise
        return self

    def site(self) -> Site:
        return self._reloading.site

    def problems(self) -> list[str]:
        """Why the service is not ready, if it is not."""
        if not self._started:
            return [str(self._failure or self.health.store_fault or "it is starting")]
        with suppress(Exception), self.health.job("store"):
            self.store.sources.newest_reading()
        faults = [self.health.store_fault, *(check() for check in self._checks)]
        return [str(fault) for fault in faults if fault]

    def run_until(self, stop: threading.Event) -> None:
        """Waits for the event. Raises what keeps the service from starting, if waiting cannot mend it."""
        while not stop.wait(_POLL_S):
            if self._failure:
                raise self._failure

    def _start(self) -> None:
        use_one_arena()
        sys.setswitchinterval(_SWITCH_S)
        settings = self.site().settings
        listener = self.enter_context(listen(settings.http.listen))
        self.address = Address(settings.http.listen.host, listener.getsockname()[1])
        database = connect(settings.store, _PATIENCE_S)
        self.store = self.enter_context(Store(database, settings.limits, self._clock))
        self.enter_context(self._parts)
        self._try_to_start_parts()
        if self._failure:
            raise self._failure
        if not self._started:
            log.warning("Resurs waits for its store, and is not ready until then")
            self._schedule.every(_POLL_S, self._try_to_start_parts)
        web = Role.WEB in self._roles
        exporter = Exporter(self.health, self.store if web else None)
        service = Service(
            self.site, self.store, exporter.render, self.problems, lambda: self._reloading.fault
        )
        uploads = self.enter_context(closing(ImportProcess(self._clock, self.health)))
        self._schedule.every(_POLL_S, uploads.end_if_idle)
        self._schedule.every(_TIDY_S, self._tidy_memory)
        self.enter_context(serving(create_app(service, pages=web, process=uploads), listener))
        self.enter_context(self._schedule)
        self.callback(self._stop.set)
        log.info("Serving http://%s as %s", self.address, ", ".join(self._roles))

    def _try_to_start_parts(self) -> None:
        if self._started or self._failure:
            return
        try:
            if self._open_store():
                self._start_parts()
                self._started = True
        except Exception as error:
            self._failure = error

    def _open_store(self) -> bool:
        """Creates or migrates the store. Says whether it could be reached."""
        try:
            migrate(self.store.database)
        except StoreUnavailableError as error:
            self.health.fail("open_store", error)
            return False
        self.health.forget("open_store")
        return True

    def _start_parts(self) -> None:
        if Role.INGEST in self._roles:
            self._start_ingest()
        if Role.SCHEDULE in self._roles:
            runtime = Runtime(self.site, self.store, self.health, self._clock, self._stop)
            runner = self._parts.enter_context(runner_for(self.site().settings.cluster))
            jobs = self._parts.enter_context(closing(LeaderJobs(runtime, runner)))
            self._schedule.every(_ASSESS_S, jobs.assess_unless_resting)
            self._schedule.every(_QUEUE_S, jobs.watch_queue)
            self._schedule.every(_POLL_S, jobs.export)
            self._schedule.every(_POLL_S, jobs.compact)
        self._schedule.every(_POLL_S, self._look_around)  # last, so that no part misses a new register

    def _start_ingest(self) -> None:
        settings = self.site().settings
        intake = Intake(self.store, self.site().register, self._clock, self.health)
        self._reloading.followers.append(lambda site: setattr(intake, "validator", Validator(site.register)))
        process = self._parts.enter_context(closing(ImportProcess(self._clock, self.health)))
        self._schedule.every(_POLL_S, partial(self._scan, Inbox(intake, process=process)))
        self._schedule.every(_POLL_S, process.end_if_idle)
        if settings.mqtt:
            from resurs.ingest.mqtt.subscriber import Subscriber

            subscriber = self._parts.enter_context(Subscriber(settings, intake, self.health))
            self._checks.append(subscriber.problem)
            self._reloading.followers.append(lambda site: subscriber.reload(site.settings))

    def _scan(self, inbox: Inbox) -> None:
        with self.health.job("inbox"):
            inbox.scan(self.site(), self._stop)

    def _tidy_memory(self) -> None:
        self.store.results.mirror.release_if_idle(_IDLE_PAGES_S)
        return_free_memory()

    def _look_around(self) -> None:
        self.problems()
        with self.health.job("register"):
            self._reloading.run()


@contextmanager
def stop_signal() -> Iterator[threading.Event]:
    """An event that SIGTERM or Ctrl-C sets."""
    event = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: event.set()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield event
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
