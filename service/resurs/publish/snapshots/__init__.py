"""Residual-life snapshots in a folder: a file in each format, named for the time that it holds for.

A hidden subfolder keeps the state of each, so that the next can say what changed whatever the formats, and
whoever has moved or edited the files since.
"""

import gzip
import logging
import re
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pydantic import TypeAdapter

from resurs.errors import ResursError
from resurs.publish.files import UNFINISHED, replacing
from resurs.publish.snapshots.changes import AssetState, SnapshotChanges, compare
from resurs.publish.snapshots.formats import WRITERS, Snapshot
from resurs.results.assessment import Assessment, worst_first
from resurs.settings import ExportSettings

log = logging.getLogger(__name__)

_STATES_FOLDER = ".resurs"
_STATES = TypeAdapter(tuple[datetime, dict[str, AssetState]])
_OURS = re.compile(rf"resurs-[0-9]{{8}}T[0-9]{{6}}Z\.(state|{'|'.join(WRITERS)})")
_ABANDONED_S = 3600


def write_snapshot(settings: ExportSettings, as_of: datetime, results: Sequence[Assessment]) -> list[Path]:
    """Writes the files, deletes the snapshots beyond `keep`, and gives the new files' paths."""
    paths = add_snapshot(settings, as_of, results)
    _prune(settings, spared=lambda stem: stem == _stem(as_of))
    return paths


def expire_snapshots(settings: ExportSettings, now: datetime) -> None:
    """Deletes the snapshots beyond `keep` that are also older than `keep` times `every`.

    So a snapshot that was written out of turn, after a fault, never takes the place of an old one.
    """
    span_s = min(settings.keep * settings.every_s, now.timestamp())
    newest_expired = _stem(now - timedelta(seconds=span_s))
    _prune(settings, spared=lambda stem: stem > newest_expired)


def add_snapshot(settings: ExportSettings, as_of: datetime, results: Sequence[Assessment]) -> list[Path]:
    """Writes the files and gives their paths. It deletes nothing."""
    as_of, memory = as_of.astimezone(UTC), settings.folder / _STATES_FOLDER
    try:
        memory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"no snapshot can be written to {settings.folder}: {error.strerror}. See export.folder."
        raise ResursError(message) from None
    stem = _stem(as_of)
    results = sorted(results, key=worst_first)
    states = {result.asset: AssetState.of(result) for result in results}
    snapshot = Snapshot(as_of, results, _changes(memory, stem, states))
    paths = {suffix: settings.folder / f"{stem}.{suffix}" for suffix in settings.formats}
    # No file appears until all are written. The state comes last, so that no change goes untold.
    with ExitStack() as files:
        state = files.enter_context(replacing(memory / f"{stem}.state"))
        state.write(gzip.compress(_STATES.dump_json((as_of, states)), compresslevel=1))
        for suffix, path in paths.items():
            WRITERS[suffix](files.enter_context(replacing(path)), snapshot)
    return list(paths.values())


def _stem(as_of: datetime) -> str:
    """The name of a snapshot's files. Names sort as their times do."""
    return f"resurs-{as_of.astimezone(UTC):%Y%m%dT%H%M%SZ}"


def _changes(memory: Path, stem: str, states: dict[str, AssetState]) -> SnapshotChanges:
    for path in sorted((path for path in _ours(memory) if path.stem < stem), reverse=True):
        try:
            return compare(*_STATES.validate_json(gzip.decompress(path.read_bytes())), states)
        except (OSError, EOFError, zlib.error, ValueError):
            log.warning("%s cannot be read, so changes are counted from an earlier snapshot", path)
    return SnapshotChanges(None, [])


def _ours(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if _OURS.fullmatch(path.name) and path.is_file()]


def _prune(settings: ExportSettings, spared: Callable[[str], bool]) -> None:
    for folder in settings.folder, settings.folder / _STATES_FOLDER:
        ours = _ours(folder)
        newest = set(sorted({path.stem for path in ours})[-settings.keep :])
        for path in ours:
            if path.stem not in newest and not spared(path.stem):
                _delete(path)
        _delete_abandoned(folder)


def _delete(path: Path) -> None:
    """A file that cannot be deleted, such as one that is open in Excel, waits for the next time."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        log.warning("The old snapshot %s cannot be deleted: %s", path, error.strerror)


def _delete_abandoned(folder: Path) -> None:
    for path in folder.iterdir():
        with suppress(OSError):
            if re.fullmatch(UNFINISHED, path.name) and path.stat().st_mtime < time.time() - _ABANDONED_S:
                path.unlink()
