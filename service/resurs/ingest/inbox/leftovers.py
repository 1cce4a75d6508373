"""Notices what stays in the inbox, since whoever put it there takes it for imported."""

import os
from collections.abc import Callable
from pathlib import Path

from resurs.errors import ResursError
from resurs.ingest.inbox.arrivals import is_passing
from resurs.ingest.inbox.filing import DONE, FAILED

_PATIENCE_S = 3600


class Leftovers:
    def __init__(self, timer: Callable[[], float]) -> None:
        self._timer = timer
        self._since_s: dict[Path, float] = {}

    def check(self, inbox: Path) -> None:
        """Call it after each scan. It raises if something has outlasted the scans of an hour."""
        now_s = self._timer()
        left = (path for path in sorted(inbox.iterdir()) if _awaits_import(path))
        self._since_s = {path: self._since_s.get(path, now_s) for path in left}
        for path, since_s in self._since_s.items():
            if now_s - since_s > _PATIENCE_S:
                raise ResursError(f"{path.name!r} has been in the inbox for over an hour. {_advice(path)}")


def _awaits_import(path: Path) -> bool:
    if is_passing(path.name) or path.name in (DONE, FAILED):
        return False
    if not path.is_dir():
        return True
    return any(not is_passing(name) for _, _, names in os.walk(path) for name in names)


def _advice(path: Path) -> str:
    if path.is_dir():
        return "Folders are not read: move its files into the inbox itself, or move it away."
    return "A file is read once it has stopped changing and no program has it open for writing."
