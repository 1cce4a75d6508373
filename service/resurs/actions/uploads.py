"""Files that were sent to be imported. Each waits in a folder of its own while somebody looks it over."""

import secrets
import shutil
import tempfile
import threading
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path
from typing import BinaryIO

from fastapi import HTTPException

from resurs.actions.preview import Preview
from resurs.errors import NotFoundError, ResursError
from resurs.ingest.tables.report import Report
from resurs.settings.csv import TableOptions

KEPT = timedelta(hours=12)

_MOST_UPLOADS = 100
_ROOM = 3  # times limits.upload_size, for all that wait
_LONGEST_NAME_BYTES = 200


class Stage(StrEnum):
    CHECKING = "checking"
    ASKING = "asking"  # a question or a fault stands in the way
    READY = "ready"
    IMPORTING = "importing"
    IMPORTED = "imported"


@dataclass(kw_only=True)
class Upload:
    id: str
    path: Path
    size: int
    received: datetime
    from_inbox: Path | None  # where it lies in the inbox's failed/, if it is a copy of such a file
    stage: Stage = Stage.ASKING
    progress: float = 0.0
    revision: int = 0  # counts the previews, so that nobody confirms another than the one that they saw
    given: TableOptions = field(default_factory=TableOptions)
    replace: bool = False
    preview: Preview = field(default_factory=Preview)
    basis: object = None  # the state of the site when the preview was made
    report: Report | None = None
    change_id: int | None = None  # its import's row in the audit log
    job: Future[None] | None = None

    @property
    def is_busy(self) -> bool:
        return self.stage in (Stage.CHECKING, Stage.IMPORTING)

    def show(self, preview: Preview) -> None:
        self.preview = preview
        self.stage = Stage.READY if preview.effect else Stage.ASKING


class Uploads:
    """When room is short, the oldest upload that is not being read gives way. Its sender has the file."""

    def __init__(self) -> None:
        self._uploads: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def add(
        self, name: str, content: BinaryIO, most_bytes: int, now: datetime, from_inbox: Path | None = None
    ) -> Upload:
        size = content.seek(0, 2)
        if size > most_bytes:
            raise HTTPException(413, too_large(most_bytes))
        with self._lock:
            self._make_room(_ROOM * most_bytes - size, now)
            path = _save(content, plain_name(name))
            upload = Upload(
                id=secrets.token_hex(12), path=path, size=size, received=now, from_inbox=from_inbox
            )
            self._uploads[upload.id] = upload
        return upload

    def get(self, id: str) -> Upload:
        if upload := self._uploads.get(id):
            return upload
        raise NotFoundError("This upload is no longer here. Send the file again: nothing is stored twice.")

    def discard(self, upload: Upload) -> None:
        self._uploads.pop(upload.id, None)
        self.release(upload)

    def release(self, upload: Upload) -> None:
        """Delete the file, and keep what became of it."""
        shutil.rmtree(upload.path.parent, ignore_errors=True)
        upload.size = 0

    def close(self) -> None:
        for upload in list(self._uploads.values()):
            self.discard(upload)

    def _make_room(self, most_bytes: int, now: datetime) -> None:
        def is_full() -> bool:
            waiting = list(self._uploads.values())
            return len(waiting) >= _MOST_UPLOADS or sum(upload.size for upload in waiting) > most_bytes

        for upload in list(self._uploads.values()):
            if not upload.is_busy and (now - upload.received > KEPT or is_full()):
                self.discard(upload)
        if is_full():
            raise ResursError("Too many uploads are being worked on. Try again when one has finished.")


def too_large(most_bytes: int) -> str:
    return (
        f"The file is over {most_bytes / 10**6:g} MB, the limit for an upload (limits.upload_size). "
        "Split it, or use `resurs import` or the inbox."
    )


def plain_name(name: str) -> str:
    """A name that a file can have. It keeps its ending, and loses any folders."""
    name = name.replace("\\", "/").rpartition("/")[2]
    name = "".join(letter if letter.isprintable() else "_" for letter in name).strip()
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        ending = Path(name).suffix[:10]
        name = name.encode()[: _LONGEST_NAME_BYTES - len(ending.encode())].decode(errors="ignore") + ending
    return name if name.strip(".") else "upload"


def _save(content: BinaryIO, name: str) -> Path:
    folder = None
    try:
        folder = Path(tempfile.mkdtemp(prefix="resurs-upload-"))
        content.seek(0)
        with (folder / name).open("xb") as file:
            shutil.copyfileobj(content, file)
    except OSError as error:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        raise ResursError(
            f"The server cannot keep the file in its temporary folder: {error.strerror}."
        ) from None
    return folder / name
