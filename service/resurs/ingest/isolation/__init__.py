"""Reads users' files in a process of its own, so that a file which kills its import kills nothing else."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, TypeVar

from resurs.clock import Clock, now
from resurs.errors import ResursError, Stopping
from resurs.health import Health
from resurs.ingest.isolation.channel import Progress, Reply, Request, Task, receive, send
from resurs.site import Site

__all__ = ["ImportKilledError", "ImportProcess", "NoImportProcessError", "Progress", "Task"]

T = TypeVar("T")

MEMORY_BYTES = 3_000_000_000  # a workbook at the limit on its size takes about half
SILENCE_S = 1800.0  # an import reports its progress every few seconds

_IDLE_S = 60.0  # a start costs a second or two, so the process stays for the next file
_POLL_S = 0.1
_ADVICE = "What it had stored stays. Save it as CSV, split it, or try it with `resurs import`."


class ImportKilledError(ResursError):
    """The import ran out of memory, hung or crashed, most likely because of its file."""


class NoImportProcessError(ResursError):
    """The process could not be started. No file is to blame."""


class ImportProcess:
    """Runs one task at a time. The process is started when it is needed."""

    def __init__(
        self, clock: Clock = now, health: Health | None = None, memory_bytes: int = MEMORY_BYTES
    ) -> None:
        self._clock = clock
        self._health = health
        self._memory_bytes = memory_bytes
        self._turn = threading.Lock()
        self._closed = threading.Event()
        self._child: _Child | None = None
        self._used_s = 0.0

    def run(
        self,
        task: Task[T],
        site: Site,
        stop: threading.Event | None = None,
        progress: Progress = lambda _: None,
    ) -> T:
        """Calls `task(site, intake, progress)` in the process, and gives its result or raises its error.

        The task, its result and its error must be picklable. Once `stop` is set, this raises Stopping.
        """
        stop = stop or threading.Event()
        with self._turn:
            try:
                child = self._ready_child(stop)
                child.send(Request(task, site, self._clock() - now()))
                kind, value = self._outcome(child, stop, progress)
            except BaseException:
                self._end()
                raise
            self._used_s = time.monotonic()
        if kind is Reply.ERROR:
            raise value
        return value

    def end_if_idle(self) -> None:
        """Gives back the memory of a process that has had nothing to do for a minute."""
        if self._turn.acquire(blocking=False):
            try:
                if time.monotonic() > self._used_s + _IDLE_S:
                    self._end()
            finally:
                self._turn.release()

    def close(self) -> None:
        """A task in progress raises Stopping."""
        self._closed.set()
        with self._turn:
            self._end()

    def _ready_child(self, stop: threading.Event) -> "_Child":
        if self._child and self._child.alive:
            return self._child
        self._end()
        try:
            self._child = _Child(self._memory_bytes)
            self._child.receive(stop, self._closed)  # it says when it is ready
        except (OSError, ImportKilledError) as error:
            raise NoImportProcessError(f"the process that imports files cannot be started: {error}") from None
        return self._child

    def _outcome(self, child: "_Child", stop: threading.Event, progress: Progress) -> tuple[Reply, Any]:
        while True:
            try:
                kind, value = child.receive(stop, self._closed)
            except ImportKilledError as error:
                raise ImportKilledError(f"its import {error}. {_ADVICE}") from None
            if kind is Reply.PROGRESS:
                progress(value)
            elif kind is Reply.COUNT and self._health:
                self._health.count(*value)
            elif kind is Reply.ERROR and isinstance(value, MemoryError):
                raise ImportKilledError(f"its import {child.out_of_memory}. {_ADVICE}")
            elif kind in (Reply.RESULT, Reply.ERROR):
                return kind, value

    def _end(self) -> None:
        if self._child:
            self._child.kill()  # each of its writes is a transaction, and an import resumes after the last
            self._child = None


class _Child:
    def __init__(self, memory_bytes: int) -> None:
        self.out_of_memory = f"needs more than {memory_bytes / 1e9:g} GB of memory, which is the limit"
        # -P keeps the working folder, where users put their files, off the path of modules.
        command = [sys.executable, "-P", "-m", "resurs.ingest.isolation", str(memory_bytes)]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # its threads' buffers count as memory
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        self._replies: queue.SimpleQueue[tuple[Reply, Any] | None] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, name="import replies", daemon=True)
        self._listener.start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: Request) -> None:
        assert self._process.stdin
        with suppress(OSError):  # if it has died, `receive` says how
            send(self._process.stdin, request)

    def receive(self, *stops: threading.Event) -> tuple[Reply, Any]:
        deadline_s = time.monotonic() + SILENCE_S
        while not any(stop.is_set() for stop in stops):
            if time.monotonic() > deadline_s:
                raise ImportKilledError(f"made no progress for {SILENCE_S / 60:g} minutes")
            with suppress(queue.Empty):
                if reply := self._replies.get(timeout=_POLL_S):
                    return reply
                raise ImportKilledError(self._cause_of_death())
        raise Stopping

    def kill(self) -> None:
        self._process.kill()
        self._listener.join()
        with suppress(OSError), self._process:  # which closes the pipes, and waits
            pass

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(Exception):  # at the end of the pipe, or at a reply that was cut short
            while True:
                self._replies.put(receive(self._process.stdout))
        self._replies.put(None)

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_IDLE_S)
        code = self._process.returncode
        if code is None or code >= 0:
            return f"ended with code {code}"
        killed = f"was killed by signal {-code} ({signal.strsignal(-code)})"
        return f"{killed}, perhaps because it {self.out_of_memory}"
