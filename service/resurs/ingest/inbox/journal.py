"""What the inbox remembers, in the store, of the files that it has taken.

A copy that stalls looks just like a finished file. So each file's extent is noted. If the file grows after it
was moved away, it is brought back. If its last line turns out to have been cut, its import is retracted.
"""

import hashlib
import logging
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import BinaryIO, Self

from resurs.ingest.inbox.filing import report_of
from resurs.store import Store
from resurs.store.inbox_imports import next_import_id, standing_imports

log = logging.getLogger(__name__)

_REMEMBERED = 1000  # files

_TAIL_BYTES = 4096
_BLOCK_BYTES = 1 << 20
_LINE_ENDS = (b"\r", b"\n")


@dataclass
class Entry:
    """One file, as it was when it was taken."""

    name: str
    length: int  # in bytes, without the zeros that some copying programs write ahead
    tail_digest: str  # of the bytes just before `length`
    signature: list[int]  # its size and time of change
    first_import: int  # its imports have ids from this one,
    end_import: int | None = None  # up to but without this one, once they are over
    starts: int = 0  # of its import, by processes that did not live to end it or give it up
    place: str | None = None  # where it was moved to, from the inbox

    @classmethod
    def of(cls, path: Path, first_import: int) -> Self:
        signature = _size_and_time(path)
        with path.open("rb") as file:
            length = _length(file)
            return cls(path.name, length, _digest(_tail(file, length)), signature, first_import)

    def bytes_added(self, path: Path) -> int | None:
        """How much longer the file is, or None if it does not begin with the one that was taken."""
        with path.open("rb") as file:
            added = _length(file) - self.length
            return added if added >= 0 and _digest(_tail(file, self.length)) == self.tail_digest else None

    def was_cut(self, whole: Path) -> bool:
        """Whether the file that was taken ended within a line of this longer one, or in zeros."""
        with whole.open("rb") as file:
            before = _tail(file, self.length)
            after = file.read(_TAIL_BYTES).lstrip(b"\0")
        zeros = self.signature[0] - self.length
        if before.endswith(_LINE_ENDS):
            return zeros > 1  # UTF-16 ends a line with one
        return zeros > 0 or not after.startswith(_LINE_ENDS)


class Journal:
    """The entries of one inbox, as the store held them when this was made."""

    def __init__(self, store: Store, folder: Path) -> None:
        self._store = store
        self._folder = folder
        self._prefix = f"inbox/{_digest(os.fsencode(folder.absolute()))}/"
        entries = (Entry(**fields) for fields in store.state.under(self._prefix).values())
        self._entries = sorted(entries, key=lambda entry: entry.first_import)

    def begin(self, path: Path) -> Entry:
        """The entry of a file that is about to be imported. What a cut copy of it stored is retracted."""
        resumed = None
        for earlier in [entry for entry in self._entries if entry.name == path.name]:
            added = earlier.bytes_added(path)
            if added == 0 and earlier.end_import is None:
                resumed = earlier
            elif added and earlier.was_cut(path):
                self._retract(earlier)
            elif earlier.end_import is None:
                self.end(earlier)
        for old in self._entries[:-_REMEMBERED]:
            self._forget(old)
        return resumed or self._add(Entry.of(path, next_import_id(self._store.database)))

    def end(self, entry: Entry, moving_to: Path | None = None) -> None:
        """Note that the file's import is over, and where the file is about to go."""
        entry.end_import = entry.end_import or next_import_id(self._store.database)
        if moving_to:
            place = moving_to.relative_to(self._folder).as_posix()
            for other in self._entries:
                if other.place == place:  # its file has been deleted since
                    other.place = None
                    self.save(other)
            entry.place = place
        self.save(entry)

    def save(self, entry: Entry) -> None:
        self._store.state.set(self._key(entry), asdict(entry))

    def bring_back_grown(self) -> None:
        """Return to the inbox each file that its writer has added to since it was moved away."""
        for entry in self._entries:
            with suppress(OSError):  # it has been deleted, or another ingester has brought it back
                if entry.place and self._has_grown(entry, self._folder / entry.place):
                    self._bring_back(entry, self._folder / entry.place)

    def _has_grown(self, entry: Entry, moved: Path) -> bool:
        return _size_and_time(moved) != entry.signature and bool(entry.bytes_added(moved))

    def _bring_back(self, entry: Entry, moved: Path) -> None:
        path = self._folder / entry.name
        if not os.path.lexists(path):  # else it waits until its namesake has been taken
            moved.rename(path)
            report_of(moved).unlink(missing_ok=True)
            log.warning("inbox: %r has grown since it was imported, so it is imported again", entry.name)

    def _retract(self, entry: Entry) -> None:
        name = entry.name.encode(errors="replace").decode()
        for number in standing_imports(self._store.database, name, entry.first_import, entry.end_import):
            self._store.corrections.retract_import(number, "the file was still being copied", "resurs")
            log.warning("inbox: import %d is retracted, because %r was still being copied", number, name)
        self._forget(entry)

    def _add(self, entry: Entry) -> Entry:
        self.save(entry)
        self._entries.append(entry)
        return entry

    def _forget(self, entry: Entry) -> None:
        self._store.state.set(self._key(entry), None)
        self._entries.remove(entry)

    def _key(self, entry: Entry) -> str:
        return f"{self._prefix}{entry.first_import}/{entry.length}/{_digest(os.fsencode(entry.name))}"


def _size_and_time(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _length(file: BinaryIO) -> int:
    end = file.seek(0, os.SEEK_END)
    while end:
        start = file.seek(max(end - _BLOCK_BYTES, 0))
        if content := file.read(end - start).rstrip(b"\0"):
            return start + len(content)
        end = start
    return 0


def _tail(file: BinaryIO, length: int) -> bytes:
    start = file.seek(max(length - _TAIL_BYTES, 0))
    return file.read(length - start)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
