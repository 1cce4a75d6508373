"""Tells when a file in the inbox has arrived whole, as far as that can be told."""

import os
import re
import signal
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path

from resurs.ingest.inbox.filing import REPORT_SUFFIX
from resurs.ingest.tables.file import signature

Signature = tuple[int, ...]

_PASSING_STARTS = (".", "~")
_PASSING_ENDS = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".download", ".swp", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_UNFINISHED_WAITS = 5  # times `settle`, for a file that looks cut short


class Arrivals:
    def __init__(self, timer: Callable[[], float]) -> None:
        self._timer = timer
        self._seen: dict[Path, tuple[Signature, float]] = {}  # and since when

    def ready(self, folder: Path, settle_s: float) -> dict[Path, Signature]:
        """The files that have lain still for long enough, oldest first."""
        now_s, seen = self._timer(), {}
        for path in folder.iterdir():
            if not is_passing(path.name) and path.is_file() and (current := signature(path)):
                before, since_s = self._seen.get(path, (None, now_s))
                seen[path] = (current, since_s if current == before else now_s)
        self._seen = seen
        ready = {}
        for path in sorted(seen, key=lambda path: (seen[path][0][-1], path)):
            current, since_s = seen[path]
            waits = (now_s - since_s) / settle_s
            if waits >= 1 and _is_finished(path, waited_long=waits >= _UNFINISHED_WAITS):
                ready[path] = current
        return ready


def is_passing(name: str) -> bool:
    """The names that editors, browsers and copying programs give to a file while they write it."""
    name = name.lower()
    return (
        name.startswith(_PASSING_STARTS)
        or name.endswith((*_PASSING_ENDS, REPORT_SUFFIX))
        or name in _SYSTEM_FILES
    )


def _is_finished(path: Path, waited_long: bool) -> bool:
    try:
        with path.open("rb") as file:
            if _has_writer(file.fileno()):
                return False
            if waited_long:
                return True
            if file.read(2) == b"PK":
                return zipfile.is_zipfile(file)
            file.seek(max(file.seek(0, os.SEEK_END) - 2, 0))
            return bool({*file.read(2)} & {*b"\r\n"})
    except OSError:
        return waited_long  # then the import says what is wrong


def _has_writer(descriptor: int) -> bool:
    """Linux refuses a read lease while anyone has the file open for writing. Elsewhere we cannot tell."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        # A writer that came during the lease would send SIGIO, which kills. SIGURG is ignored.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return not _is_remote(descriptor)
    except OSError:  # another user's file, or a file system without leases
        return False
    return False


def _is_remote(descriptor: int) -> bool:
    """A network file system refuses a lease for reasons of its own."""
    device = os.fstat(descriptor).st_dev
    mount = rf"^\S+ \S+ {os.major(device)}:{os.minor(device)} .* - (nfs|cifs|smb)"
    return bool(re.search(mount, Path("/proc/self/mountinfo").read_text(errors="replace"), re.M))
