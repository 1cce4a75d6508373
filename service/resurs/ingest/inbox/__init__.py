"""The watched folder. A file that has lain still is imported, and moves to done or failed with a report."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from threading import Event
from typing import NamedTuple

import numpy as np

from resurs.clock import iso
from resurs.errors import ResursError, Stopping, StoreUnavailableError
from resurs.ingest.inbox.arrivals import Arrivals, Signature
from resurs.ingest.inbox.filing import DONE, FAILED, free_path, move_with_report
from resurs.ingest.inbox.journal import Entry, Journal
from resurs.ingest.inbox.leftovers import Leftovers
from resurs.ingest.intake import Intake
from resurs.ingest.isolation import ImportKilledError, ImportProcess, NoImportProcessError, Progress, Task
from resurs.ingest.tables.file import FileChangedError, TableFile, signature
from resurs.ingest.tables.report import Report
from resurs.ingest.validation import Candidates
from resurs.records import Reject, SourceKind
from resurs.site import Site

log = logging.getLogger(__name__)

_MOST_STARTS = 3  # of one file's import, if the whole service dies in each


class _File(NamedTuple):
    """A file as it was when it was found ready."""

    path: Path
    signature: Signature

    def check_unchanged(self) -> None:
        if signature(self.path) != self.signature:
            raise FileChangedError(self.path.name)


class Inbox:
    """With a `process`, files are imported there, so that none can take this process down."""

    def __init__(
        self,
        intake: Intake,
        timer: Callable[[], float] = time.monotonic,
        process: ImportProcess | None = None,
    ) -> None:
        self._intake = intake
        self._timer = timer
        self._process = process
        self._arrivals = Arrivals(timer)
        self._leftovers = Leftovers(timer)
        self._look_back_s = timer()  # when the files that were moved away are next looked at
        self._started: set[_File] = set()  # this process has counted its start
        self._unmoved: dict[_File, tuple[Entry | None, Report]] = {}  # imported, but it could not be moved

    def scan(self, site: Site, stop: Event | None = None) -> list[Report]:
        """Import the files that are ready, oldest first. Call it every second or so.

        Once `stop` is set it raises Stopping. The file in progress stays, as does one that finds the store
        unavailable, and a later scan goes on with it. What has stayed for an hour raises ResursError.
        """
        folder = site.settings.csv.inbox
        if folder is None:
            return []
        folder.mkdir(parents=True, exist_ok=True)
        reports = self._take_ready(folder, site, stop or Event())
        self._leftovers.check(folder)
        return reports

    def _take_ready(self, folder: Path, site: Site, stop: Event) -> list[Report]:
        settle_s = site.settings.csv.settle_s
        if self._timer() >= self._look_back_s:
            Journal(self._intake.store, folder).bring_back_grown()
            self._look_back_s = self._timer() + settle_s
        ready = [_File(*found) for found in self._arrivals.ready(folder, settle_s).items()]
        self._unmoved = {file: self._unmoved[file] for file in ready if file in self._unmoved}
        self._started &= set(ready)
        if not ready:
            return []
        lease = self._intake.store.database.lease("inbox")  # the ingesters of a site take turns
        try:
            return self._take_all(folder, ready, site, stop) if lease.hold() else []
        finally:
            lease.release()

    def _take_all(self, folder: Path, ready: list[_File], site: Site, stop: Event) -> list[Report]:
        journal, reports, stuck = Journal(self._intake.store, folder), [], None
        for file in ready:
            try:
                reports.append(self._take(file, journal, site, stop))
            except FileChangedError:
                continue
            except OSError as error:
                stuck = error
        if stuck:
            raise stuck
        return reports

    def _take(self, file: _File, journal: Journal, site: Site, stop: Event) -> Report:
        file.check_unchanged()
        if file not in self._unmoved:
            self._unmoved[file] = _, report = self._import(file, journal, site, stop)
            log.log(logging.WARNING if report.failed else logging.INFO, "inbox: %r", report.summary)
        entry, report = self._unmoved[file]
        file.check_unchanged()
        target = free_path(file.path, file.path.parent / (FAILED if report.failed else DONE))
        if entry:
            journal.end(entry, moving_to=target)
        move_with_report(file.path, target, self._words(report))
        del self._unmoved[file]
        return report

    def _import(self, file: _File, journal: Journal, site: Site, stop: Event) -> tuple[Entry | None, Report]:
        entry, name = None, file.path.name
        try:
            entry = journal.begin(file.path)
            with self._counting_start(file, entry, journal):
                return entry, self._run(partial(_store_file, file), site, stop)
        except (StoreUnavailableError, FileChangedError, NoImportProcessError):
            raise
        except ImportKilledError as error:
            reason = f"{name} could not be read: {error}"
        except (ResursError, OSError) as error:
            reason = str(error)
        except Exception as error:  # a fault of ours must not hold up the files behind this one
            log.exception("inbox: %r could not be read", name)
            reason = f"{name} could not be read: {error!r}"
        file.check_unchanged()
        return entry, self._refuse(file.path, reason.encode(errors="replace").decode())

    @contextmanager
    def _counting_start(self, file: _File, entry: Entry, journal: Journal) -> Iterator[None]:
        """Some limits on memory kill the service along with its import process. That must not recur."""
        if file not in self._started:
            if entry.starts >= _MOST_STARTS:
                raise ImportKilledError(f"Resurs was killed {entry.starts} times while it imported the file.")
            entry.starts += 1
            journal.save(entry)
            self._started.add(file)
        try:
            yield
        except Stopping:
            entry.starts = 0
            with suppress(StoreUnavailableError):
                journal.save(entry)
            raise

    def _run(self, task: Task[Report], site: Site, stop: Event) -> Report:
        def check(_: float) -> None:
            if stop.is_set():
                raise Stopping

        check(0)
        return self._process.run(task, site, stop) if self._process else task(site, self._intake, check)

    def _refuse(self, path: Path, reason: str) -> Report:
        """A reject for the whole file makes the refusal show in the metrics and on the pages."""
        name = path.name.encode(errors="replace").decode()
        source = self._intake.store.sources.begin(SourceKind.INBOX, name, f"refused {name}")
        reject, none = Reject(name, reason, b""), np.zeros(0, dtype=np.int64)
        candidates = Candidates([], none, none, none.astype(float), none, none.astype(bool))
        self._intake.take(source, candidates, lambda *_: reject, [reject])
        self._intake.store.sources.finish(source)
        return Report(name, error=reason)

    def _words(self, report: Report) -> str:
        lines = [iso(self._intake.clock().replace(microsecond=0)), report.summary, *report.all_notes()]
        lines += report.reject_lines()
        if report.error:
            lines.append("Mend the file, or the [csv] settings, and put it in the inbox again.")
            lines.append("Or settle it in the browser, on the page Import.")
        elif report.rejected:
            lines.append("The other rows are stored. Put the mended file in the inbox: none is doubled.")
        return "\n".join(lines) + "\n"


def _store_file(file: _File, site: Site, intake: Intake, progress: Progress) -> Report:
    table = TableFile(file.path, site, store=intake.store)
    file.check_unchanged()  # from here on, the table watches for a change itself
    return table.store(intake, kind=SourceKind.INBOX, progress=progress)
