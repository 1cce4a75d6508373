"""The import process. It runs the tasks that the service sends it, and ends when the service does."""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from resurs.clock import now
from resurs.errors import ResursError
from resurs.health import Health
from resurs.ingest.intake import Intake
from resurs.ingest.isolation.channel import Reply, Request, receive, send
from resurs.records import Outcome, SourceKind
from resurs.store import Store

_PATIENCE_S = 3.0  # as the service's own, so that a locked store shows as soon

Tell = Callable[[Reply, object], None]


class _RelayedHealth(Health):
    """Passes the counts of readings on to the service, which exports them."""

    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        super().__init__()

    def count(self, source: SourceKind, outcome: Outcome) -> None:
        self._tell(Reply.COUNT, (source, outcome))


def main() -> None:
    for number in signal.SIGINT, signal.SIGTERM:  # sent to the whole group, they are the service's to act on
        signal.signal(number, signal.SIG_IGN)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nothing that a library prints may enter the pipe
    os.environ.setdefault(
        "ARROW_DEFAULT_MEMORY_POOL", "system"
    )  # its own pool reserves far more than it uses
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    _limit_memory(int(sys.argv[1]))

    def tell(kind: Reply, value: object) -> None:
        send(replies, (kind, value))

    with suppress(EOFError, BrokenPipeError):
        tell(Reply.READY, None)
        health = _RelayedHealth(tell)
        while True:
            tell(*_outcome(receive(sys.stdin.buffer), health, tell))


def _outcome(request: Request, health: Health, tell: Tell) -> tuple[Reply, object]:
    task, site, clock_offset = request

    def clock() -> datetime:
        return now() + clock_offset

    try:
        with Store.open(site.settings, clock, _PATIENCE_S) as store:
            intake = Intake(store, site.register, clock, health)
            return Reply.RESULT, task(site, intake, partial(tell, Reply.PROGRESS))
    except MemoryError:
        return Reply.ERROR, MemoryError()
    except Exception as error:
        return Reply.ERROR, _portable(error)


def _portable(error: Exception) -> Exception:
    """The error, or its words if it would not come through the pipe whole."""
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = ResursError(str(error)) if isinstance(error, ResursError) else RuntimeError(repr(error))
    copy.add_note("In the import process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return copy


def _limit_memory(most_bytes: int) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
        with suppress(OSError):  # if the machine runs out of memory, the kernel is to kill this process first
            Path("/proc/self/oom_score_adj").write_text("1000")


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    main()
