"""Imports a file of readings. An interrupted import goes on from its last transaction."""

import hashlib
import json
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

from resurs.errors import ResursError
from resurs.ingest.intake import Intake
from resurs.ingest.tables.load import Load
from resurs.ingest.tables.memory import Memory, save_layout
from resurs.ingest.tables.opened import OpenTable
from resurs.ingest.tables.opening import open_tables
from resurs.ingest.tables.questions import Question, QuestionError, TableView
from resurs.ingest.tables.rejects import Piece, Refusals
from resurs.ingest.tables.report import Report, explain
from resurs.ingest.tables.views import view_of
from resurs.ingest.validation import Validator
from resurs.records import Source, SourceKind
from resurs.results.wording import counted
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.store import Store
from resurs.tables.columns import Chunk
from resurs.tables.reader import CHUNK_ROWS

_CHUNK_LABELS = 100_000
_RECENT_IMPORTS = 1000

Progress = Callable[[float], None]  # called between chunks with the share done; it may raise to stop


class FileChangedError(ResursError):
    """Someone is still writing the file."""


class TableFile:
    """A file that is open and understood. ResursError if it holds no table, QuestionError if one is in doubt.

    With a `store`, the layouts that are saved in it apply, and the points that it knows.
    """

    def __init__(
        self, path: Path, site: Site, given: TableOptions | None = None, store: Store | None = None
    ) -> None:
        self._path, self._site = path, site
        self._name = path.name.encode(errors="replace").decode()
        self._signature = signature(path)
        self._memory = Memory(site.register, store)
        self._tables, skipped = open_tables(path, self._name, site, given or TableOptions(), self._memory)
        self.source: Source | None = None  # the import, once it has begun
        if any(table.questions for table in self._tables):
            sheets = len({table.table.sheet.title for table in self._tables})
            hint = " Name a sheet with --sheet to import it alone." * (sheets > 1)
            raise QuestionError(self.views, f"Nothing was stored.{hint}")
        self.report = Report(self._name, notes=[f"Not read: {why}" for why in skipped])
        for table in self._tables:
            self.report.note_layout(table)

    @property
    def views(self) -> list[TableView]:
        return [view_of(table) for table in self._tables]

    def save_layouts(self, store: Store) -> None:
        """Keep the options for every later table that has the same headers."""
        for table in self._tables:
            save_layout(store, table.table, table.given)

    def store(
        self,
        intake: Intake,
        *,
        kind: SourceKind = SourceKind.IMPORT,
        replace: bool = False,
        progress: Progress = lambda _: None,
    ) -> Report:
        source, digest, load = None, self._digest(replace), Load()
        for rows_done, piece in self._pieces(progress):
            self.source = source = source or intake.store.sources.begin(kind, self._name, digest)
            if rows_done > source.checkpoint:
                load.add(piece.without(len(piece.chunk) - (rows_done - source.checkpoint)), rows_done)
            if load.full:
                self._store_load(load, intake, source, replace)
                load = Load()
        assert source  # a file without rows has been refused
        if load:
            self._store_load(load, intake, source, replace)
        intake.store.settle()
        self.report.note_totals(intake.store.sources.finish(source))
        self.report.note_old_rejects(
            old.id
            for old in intake.store.sources.recent(_RECENT_IMPORTS)
            if old.name == self._name and old.rejected and intake.store.rejects.page(1, source_id=old.id)
        )
        return self.report

    def preview(self, now: datetime, progress: Progress = lambda _: None) -> Report:
        """What would be stored and rejected, leaving aside what the store holds already."""
        validator = Validator(self._site.register)
        self.report.dry_run = True
        for _, piece in self._pieces(progress):
            checked = validator.check(piece.parsed.candidates, now)
            self.report.note_rejects([*piece.unread(), *(piece.refuse(*fault) for fault in checked.faults)])
            self.report.note_readings(checked.readings, piece.chunk.lines[piece.parsed.row[checked.rows]])
        mapping = self._site.settings.csv.mapping_for(self._name)
        for table in self._tables:
            self.report.understood += explain(table, mapping.files if mapping else "")
        return self.report

    def _store_load(self, load: Load, intake: Intake, source: Source, replace: bool) -> None:
        outcome = load.store(intake, source, replace=replace)
        self.report.note_rejects(outcome.rejects, outcome.unkept)

    def _pieces(self, progress: Progress) -> Iterator[tuple[int, Piece]]:
        """Each piece, with the number of rows up to its end."""
        rows_done, found, refusals = 0, False, Refusals(self._name)
        for number, table in enumerate(self._tables):
            for chunk in _chunks(table):
                parsed = table.reader.parse(chunk)
                if signature(self._path) != self._signature:
                    raise FileChangedError(
                        f"{self._name} changed while it was read. Import it when it is whole."
                    )
                table.questions = table.questions_on(chunk)
                if not rows_done and (doubt := parsed.doubt):
                    row, error = doubt
                    table.questions.append(
                        Question(str(error), option=error.option, line=int(chunk.lines[row]))
                    )
                if table.questions:
                    raise QuestionError(self.views, self.stored_so_far())
                self.report.note_chunk(table.table, chunk, parsed, self._site.register, self._memory)
                rows_done += len(chunk)
                if len(parsed.row) or parsed.faults:
                    found = True
                    yield rows_done, Piece(table.reader, chunk, parsed, refusals.reject)
                progress((number + chunk.progress) / len(self._tables))
        if filtered := sum(table.filtered for table in self._tables):
            self.report.notes.append(f"Left out by --only: {counted(filtered, 'row')}")
        if not found:
            first, layout = self._tables[0].table, self._tables[0].layout
            where = layout.name(layout.values[0].column) + " of the rows that --only leaves" * bool(filtered)
            raise ResursError(
                f"{first.name} has a header at line {first.header.line}, but no values in {where}"
            )

    def stored_so_far(self) -> str:
        """In words, for an import that stops before its end."""
        if self.source is None or not self.source.checkpoint:
            return "Nothing was stored."
        return f"The first {self.source.checkpoint:,} rows are stored, as import {self.source.id}."

    def _digest(self, replace: bool) -> str:
        with self._path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
        how = [(table.layout.options.model_dump(), table.layout.decisions()) for table in self._tables]
        digest.update(json.dumps([self._name, how, replace]).encode())
        return digest.hexdigest()


def describe(
    path: Path, site: Site, given: TableOptions | None = None, store: Store | None = None
) -> list[TableView]:
    """The file's tables: their first rows, each column's role, and the questions that are open."""
    try:
        file = TableFile(path, site, given, store)
        next(file._pieces(lambda _: None))
    except QuestionError as error:
        return error.views
    return file.views


def signature(path: Path) -> tuple[int, ...] | None:
    """Changes when the file does. None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _chunks(table: OpenTable) -> Iterator[Chunk]:
    """Of a size that keeps memory flat. A label takes far more of it than a reading."""
    values = len(table.layout.values)
    for chunk in _read_ahead(table.chunks(CHUNK_ROWS // values)):
        yield from chunk.parts(table.layout.labelling, _CHUNK_LABELS // values)


def _read_ahead(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Splits the next chunk while this one is stored. Both spend their time outside Python."""
    with ThreadPoolExecutor(1, "read-ahead") as pool:
        coming = pool.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = pool.submit(next, chunks, None)
            yield chunk
