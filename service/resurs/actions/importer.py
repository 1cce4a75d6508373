"""Takes an upload from its preview to its import, in the background and one at a time."""

import logging
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeVar

from pydantic import ValidationError

from resurs.actions import failed_files
from resurs.actions.preview import Preview, preview
from resurs.actions.uploads import Stage, Upload, Uploads
from resurs.errors import ResursError, Stopping
from resurs.ingest.intake import Intake
from resurs.ingest.isolation import ImportProcess, Task
from resurs.ingest.tables.file import Progress, TableFile
from resurs.ingest.tables.questions import with_roles
from resurs.ingest.tables.report import Report
from resurs.publish.service import Service
from resurs.records import SourceKind
from resurs.register.fields import explain
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.store.audit import Action, Change

log = logging.getLogger(__name__)

T = TypeVar("T")
Roles = Mapping[int, Mapping[int, str]]  # by table and column, both counted from 0

_RECENT_SOURCES = 1000
_OUTDATED = (
    "Nothing was stored: the store or the settings have changed since the preview, and the import would now "
    "do something else. Look it over again."
)


class Importer:
    """With a `process`, files are read there, so that none can take the service down."""

    def __init__(self, service: Service, process: ImportProcess | None) -> None:
        self.uploads = Uploads()
        self._service = service
        self._process = process
        self._jobs = ThreadPoolExecutor(1, "upload")
        self._turn = threading.Lock()  # to look at an upload's stage and change it
        self._stop = threading.Event()

    def receive(self, name: str, content: BinaryIO, from_inbox: Path | None = None) -> Upload:
        most_bytes = self._service.site().settings.limits.upload_bytes
        upload = self.uploads.add(name, content, most_bytes, self._service.clock(), from_inbox)
        self.check(upload, {}, {}, replace=False)
        return upload

    def receive_failed(self, id: str) -> Upload:
        path = failed_files.find_failed(self._service.site(), id)
        try:
            with path.open("rb") as content:
                return self.receive(path.name, content, path)
        except OSError as error:
            raise ResursError(f"The file cannot be read: {error.strerror}.") from None

    def set_aside(self, id: str, author: str, reason: str) -> Change:
        path, store = failed_files.find_failed(self._service.site(), id), self._service.store
        name = failed_files.settle(store, path, f"Set aside by {author}: {reason}", imported=False)
        return store.audit.add(author, Action.SET_ASIDE, f"{name}, from the inbox", reason)

    def check(
        self,
        upload: Upload,
        options: Mapping[str, object],
        roles: Roles,
        *,
        replace: bool,
        afresh: bool = False,
    ) -> None:
        """Preview it with these options. Roles add to those that were given before, unless `afresh`."""
        with self._turn:
            _require(upload, Stage.ASKING, Stage.READY)
            upload.given = TableOptions() if afresh else _answered(upload, options, roles)
            upload.replace, upload.revision = replace and not afresh, upload.revision + 1
            self._start(upload, Stage.CHECKING, partial(self._preview, upload))

    def confirm(
        self, upload: Upload, revision: int | None, author: str, reason: str, *, remember: bool
    ) -> None:
        with self._turn:
            _require(upload, Stage.READY)
            if revision not in (None, upload.revision):
                raise ResursError("The answers have changed since this preview. Reload it, and look again.")
            self._start(upload, Stage.IMPORTING, partial(self._import, upload, author, reason, remember))

    def discard(self, upload: Upload) -> None:
        with self._turn:
            _require(upload, Stage.ASKING, Stage.READY, Stage.IMPORTED)
            self.uploads.discard(upload)

    def wait(self, upload: Upload, seconds: float) -> None:
        wait([upload.job] if upload.job else [], seconds)

    def close(self) -> None:
        """An import that is cut short goes on from where it was when its file is sent again."""
        self._stop.set()
        self._jobs.shutdown(cancel_futures=True)
        self.uploads.close()

    def _start(self, upload: Upload, stage: Stage, work: Callable[[], None]) -> None:
        def job() -> None:
            try:
                work()
            except (Exception, Stopping) as error:
                upload.preview = replace(upload.preview, effect=None, fault=_fault(error, stage))
                upload.stage = Stage.ASKING

        upload.stage, upload.progress = stage, 0.0
        upload.job = self._jobs.submit(job)

    def _preview(self, upload: Upload) -> None:
        upload.show(self._rehearse(upload))

    def _rehearse(self, upload: Upload) -> Preview:
        upload.basis = self._basis()
        return self._run(partial(preview, upload.path, upload.given, upload.replace), upload)

    def _basis(self) -> object:
        """It differs after whatever may outdate a preview: new settings, an import, an engineer's change."""
        store = self._service.store
        imports = [one for one in store.sources.recent(_RECENT_SOURCES) if one.kind is not SourceKind.MQTT]
        return self._service.site(), imports, store.audit.page(1)

    def _import(self, upload: Upload, author: str, reason: str, remember: bool) -> None:
        if upload.basis != self._basis() and not (fresh := self._rehearse(upload)).agrees(upload.preview):
            upload.revision += 1
            upload.show(replace(fresh, fault=fresh.fault or _OUTDATED))
            return
        store = self._service.store
        # Logged first, so that not even a crash leaves readings that nobody answers for.
        change = store.audit.add(author, Action.IMPORT, f"{upload.path.name}, unfinished", reason)
        upload.change_id = change.id
        report = self._run(partial(_store_file, upload.path, upload.given, upload.replace, remember), upload)
        store.audit.complete(change, report.summary, report.source_id)
        if upload.from_inbox:
            words = f"Imported by {change.author}: {report.summary}"
            try:
                failed_files.settle(store, upload.from_inbox, words, imported=True)
            except ResursError as error:
                report.notes.append(str(error))
        self.uploads.release(upload)
        upload.report, upload.stage = report, Stage.IMPORTED

    def _run(self, task: Task[T], upload: Upload) -> T:
        def progress(share: float) -> None:
            upload.progress = share

        site = self._service.site()
        if self._process:
            return self._process.run(task, site, self._stop, progress=progress)
        return task(site, Intake(self._service.store, site.register, self._service.clock), progress)


def _store_file(
    path: Path,
    given: TableOptions,
    replace: bool,
    remember: bool,
    site: Site,
    intake: Intake,
    progress: Progress,
) -> Report:
    file = TableFile(path, site, given, store=intake.store)
    report = file.store(intake, replace=replace, progress=progress)
    if remember:
        file.save_layouts(intake.store)
        report.notes.append("The layout is remembered for tables with the same headers.")
    return report


def _answered(upload: Upload, options: Mapping[str, object], roles: Roles) -> TableOptions:
    """A role that is as the preview showed it, unasked, is no answer: that column is still checked."""
    tables = upload.preview.tables
    try:
        given = TableOptions.model_validate({"columns": upload.given.columns} | dict(options))
        for number, chosen in roles.items():
            if not 0 <= number < len(tables) or not set(chosen) <= set(range(len(tables[number].columns))):
                raise ResursError("The file has no such table or column. Both are counted from 0.")
            table = tables[number]
            asked = {question.column for question in table.questions}
            new = {at: role for at, role in chosen.items() if at in asked or role != table.columns[at].role}
            given = with_roles(given, table, new)
    except ValidationError as error:
        raise ResursError("; ".join(explain(error, TableOptions))) from None
    return given


def _require(upload: Upload, *stages: Stage) -> None:
    if upload.stage not in stages:
        raise ResursError(
            {
                Stage.ASKING: "The file cannot be imported until its questions are answered.",
                Stage.IMPORTED: "The file has been imported already.",
            }.get(upload.stage, "The file is being read. Wait until that has finished.")
        )


def _fault(error: BaseException, stage: Stage) -> str:
    if isinstance(error, ResursError):
        cause = str(error)
    elif isinstance(error, Stopping):
        cause = "Resurs is stopping."
    else:
        log.error("An upload could not be read", exc_info=error)
        cause = f"The file could not be read: {error!r}"
    if stage is Stage.IMPORTING:
        cause += (
            "\nThe import stopped, and part of it may be stored. Check it again and confirm to finish it."
        )
    return cause
