"""The files that the inbox could not read, or not wholly. They lie in failed/ until they are settled."""

import os
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from resurs.errors import NotFoundError, ResursError
from resurs.ingest.inbox.filing import DONE, FAILED, REPORT_SUFFIX, file_away, report_of
from resurs.records import SourceKind
from resurs.site import Site
from resurs.store import Store

SET_ASIDE = "set-aside"

_REPORT_SHOWN = 2000  # characters
_RECENT_SOURCES = 10_000


@dataclass(frozen=True)
class FailedFile:
    """A file in the inbox's failed/, with the beginning of its report."""

    id: str
    name: str
    time: datetime
    report: str = field(repr=False)


def failed_files(site: Site, limit: int) -> list[FailedFile]:
    """The latest first."""
    found = []
    for path in _paths(site):
        try:
            found.append((path.stat().st_ctime, path))
        except OSError:  # somebody has just settled it
            continue
    return [
        FailedFile(_id(path), _name(path), datetime.fromtimestamp(time_s, UTC), _report(path))
        for time_s, path in sorted(found, reverse=True)[:limit]
    ]


def find_failed(site: Site, id: str) -> Path:
    """By an id, so that no request names a path."""
    if path := next((path for path in _paths(site) if _id(path) == id), None):
        return path
    raise NotFoundError("That file is no longer among those that the inbox could not read.")


def settle(store: Store, path: Path, words: str, *, imported: bool) -> str:
    """Move the file on with these words after its report, and drop the reject that stood for all of it."""
    folder = path.parent.parent / (DONE if imported else SET_ASIDE)
    try:
        file_away(path, folder, f"{_report(path, None)}\n\n{words}\n")
        report_of(path).unlink(missing_ok=True)
    except OSError as error:
        raise ResursError(f"{_name(path)} cannot be moved to {folder.name}/: {error.strerror}.") from None
    if not any(_first_name(other) == _first_name(path) for other in _files_in(path.parent)):
        _discard_refusals(store, {_name(path), _first_name(path)})
    return _name(path)


def _discard_refusals(store: Store, names: set[str]) -> None:
    for source in store.sources.recent(_RECENT_SOURCES):
        if source.kind is SourceKind.INBOX and source.name in names and source.rejected:
            rejects = store.rejects.page(1, source_id=source.id)
            store.rejects.discard([reject.id for reject in rejects if not reject.raw])


def _paths(site: Site) -> list[Path]:
    inbox = site.settings.csv.inbox
    return _files_in(inbox / FAILED) if inbox else []


def _files_in(folder: Path) -> list[Path]:
    """No link is followed: it could lead to any file of the server."""
    paths = folder.iterdir() if folder.is_dir() else ()
    return [
        one
        for one in paths
        if one.is_file() and not one.is_symlink() and not one.name.endswith(REPORT_SUFFIX)
    ]


def _report(path: Path, most: int | None = _REPORT_SHOWN) -> str:
    try:
        if report_of(path).is_symlink():
            return ""
        with report_of(path).open(encoding="utf-8", errors="replace") as file:
            return file.read(most).strip()
    except OSError:
        return ""


def _id(path: Path) -> str:
    return sha256(os.fsencode(path.name)).hexdigest()[:24]


def _name(path: Path) -> str:
    return path.name.encode(errors="replace").decode()


def _first_name(path: Path) -> str:
    """The name that it came with, before the inbox numbered it to tell it from another."""
    return re.sub(r" \(\d+\)(?=(\.[^.]*)?$)", "", _name(path))
