"""Imports a file of readings. An interrupted import goes on from its last transaction."""

import hashlib
import json
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path

from resurs.errors import ResursError
from resurs.ingest.intake import Intake
from resurs.ingest.tables.doubts import check_surroundings
from resurs.ingest.tables.layout import LABEL_ROLES, Layout, lay_out, words_for
from resurs.ingest.tables.load import Load
from resurs.ingest.tables.rejects import Piece, Refusals
from resurs.ingest.tables.report import Report, explain
from resurs.ingest.tables.rows import RowReader
from resurs.ingest.validation import Validator
from resurs.records import Source, SourceKind
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.tables.columns import Chunk, Scan
from resurs.tables.reader import CHUNK_ROWS, Sizes, Table, read_tables
from resurs.tables.time_columns import TimeReader
from resurs.tables.values import NumberReader, is_number

_CHUNK_LABELS = 100_000
_RECENT_IMPORTS = 1000

Progress = Callable[[float], None]  # called between chunks with the share done; it may raise to stop


class FileChangedError(ResursError):
    """Someone is still writing the file."""


class TableFile:
    """A file that is open and understood. ResursError if it holds no table of readings."""

    def __init__(self, path: Path, site: Site, given: TableOptions | None = None) -> None:
        self._path, self._site, self._given = path, site, given or TableOptions()
        self._name = path.name.encode(errors="replace").decode()
        self._options = options = site.settings.csv.options_for(self._name, self._given)
        self._signature = signature(path)
        sizes = Sizes(site.settings.limits.file_bytes, site.settings.limits.workbook_bytes)
        book = read_tables(
            path, words_for(options), sheet=options.sheet, encoding=options.encoding, sizes=sizes
        )
        self._tables: list[tuple[Table, RowReader]] = []
        skipped = []
        for table in book.tables:
            try:
                self._tables.append((table, self._reader(table)))
            except ValueError as error:
                skipped.append((table, f"{table.place(table.header.line)}: {error}"))
        # A cover sheet may be passed over, but not one that looks like readings.
        if serious := [why for table, why in skipped if not self._tables or _has_values(table)]:
            hint = "\nName a sheet with --sheet to import it alone." if len(book.tables) > 1 else ""
            raise ResursError("\n".join(serious) + hint)
        self._check_sheets_differ()
        self.report = Report(self._name)
        self.report.notes += [f"Not read: {why}" for why in (*book.skipped, *(why for _, why in skipped))]
        for table, reader in self._tables:
            self.report.note_layout(table, reader.layout)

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
            source = source or intake.store.sources.begin(kind, self._name, digest)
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
        for table, reader in self._tables:
            self.report.understood += explain(table, reader.layout, mapping.files if mapping else "")
        return self.report

    def _store_load(self, load: Load, intake: Intake, source: Source, replace: bool) -> None:
        outcome = load.store(intake, source, replace=replace)
        self.report.note_rejects(outcome.rejects, outcome.unkept)

    def _reader(self, table: Table) -> RowReader:
        given = self._given
        if not self._options.asset and self._site.register.find(table.sheet.title):
            given = given.model_copy(update={"asset": table.sheet.title})
        layout = lay_out(table.headings, self._site.settings.csv.options_for(self._name, given))
        check_surroundings(table, layout, self._site.register)
        numbers = table.scan([value.column for value in layout.values])
        times = table.scan(layout.time_columns[:2])
        context = {
            "file": self._name,
            "table": table.name,
            "headings": table.headings,
            "given": given.stated(),
            "plain_points": table.sheet.plain_points,
        }
        return row_reader(context, layout, numbers, times)

    def _check_sheets_differ(self) -> None:
        """Sheets are as likely to be assets as years, so one --asset cannot name them all."""
        nameless = [table.sheet.title for table, reader in self._tables if "asset" not in reader.layout.roles]
        if self._options.asset and len(nameless) > 1:
            raise ResursError(
                f"{self._name} has readings on the sheets {', '.join(map(repr, nameless))}. "
                f"Say with --sheet which is of {self._options.asset}."
            )

    def _pieces(self, progress: Progress) -> Iterator[tuple[int, Piece]]:
        """Each piece, with the number of rows up to its end."""
        rows_done, found, refusals = 0, False, Refusals(self._name)
        for number, (table, reader) in enumerate(self._tables):
            for chunk in _chunks(table, reader.layout):
                parsed = reader.parse(chunk)
                if not rows_done and (doubt := parsed.doubt):
                    raise ResursError(
                        f"{table.place(chunk.lines[doubt[0]])}: {doubt[1]}. Nothing was stored."
                    )
                if signature(self._path) != self._signature:
                    raise FileChangedError(
                        f"{self._name} changed while it was read. Import it when it is whole."
                    )
                self.report.note_chunk(table, chunk, parsed, self._site.register)
                rows_done += len(chunk)
                if len(parsed.row) or parsed.faults:
                    found = True
                    yield rows_done, Piece(reader, chunk, parsed, refusals.reject)
                progress((number + chunk.progress) / len(self._tables))
        if not found:
            table, reader = self._tables[0]
            where = reader.layout.name(reader.layout.values[0].column)
            raise ResursError(
                f"{table.name} has a header at line {table.header.line}, but no values in {where}"
            )

    def _digest(self, replace: bool) -> str:
        with self._path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
        how = [reader.layout.options.model_dump() for _, reader in self._tables]
        digest.update(json.dumps([self._name, how, replace]).encode())
        return digest.hexdigest()


def row_reader(context: dict[str, object], layout: Layout, numbers: Scan, times: Scan) -> RowReader:
    return RowReader(
        str(context["table"]),
        layout,
        NumberReader(numbers, layout.options.decimal, bool(context["plain_points"])),
        TimeReader(times, layout.zone, layout.date_format),
        context,
    )


def signature(path: Path) -> tuple[int, ...] | None:
    """Changes when the file does. None if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _chunks(table: Table, layout: Layout) -> Iterator[Chunk]:
    """Of a size that keeps memory flat. A label takes far more of it than a reading."""
    labelling = [layout.roles[role] for role in LABEL_ROLES if role in layout.roles]
    for chunk in _read_ahead(table.chunks(CHUNK_ROWS // len(layout.values))):
        yield from chunk.parts(labelling, _CHUNK_LABELS // len(layout.values))


def _read_ahead(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """Splits the next chunk while this one is stored. Both spend their time outside Python."""
    with ThreadPoolExecutor(1, "read-ahead") as pool:
        coming = pool.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = pool.submit(next, chunks, None)
            yield chunk


def _has_values(table: Table) -> bool:
    return len(table.header.known) > 1 and any(any(map(is_number, row)) for row in table.sample)
