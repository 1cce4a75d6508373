"""One table of a file, with its layout and the questions that it leaves open."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from resurs.ingest.tables import completeness
from resurs.ingest.tables.accounting import column_questions, warnings
from resurs.ingest.tables.evidence import Evidence
from resurs.ingest.tables.memory import Memory, column_or_none
from resurs.ingest.tables.named import is_canonical
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.remarks import remark_questions
from resurs.ingest.tables.roles import assign_roles
from resurs.ingest.tables.rows import RowReader, row_reader
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.sections import SECTION_HEADINGS, Sections, with_constants, with_points_filled
from resurs.ingest.tables.title import Title, dates_in
from resurs.register.assets import Register
from resurs.settings.csv import TableOptions
from resurs.tables.columns import Chunk, Column
from resurs.tables.headers import HEAD_ROWS, Row
from resurs.tables.reader import Table

_SAMPLE_ROWS = 5000  # from which roles are decided. Every later row is checked against them.


@dataclass
class OpenTable:
    table: Table
    title: Title
    given: TableOptions  # by the user or by a saved layout
    options: TableOptions  # with those of the settings
    register: Register
    memory: Memory
    file_name: str
    saved: bool = False

    def __post_init__(self) -> None:
        self.filtered = 0  # rows that `only` has left out in the latest pass
        first = self._first_rows()
        self._notes = Sections(self.title, self.register).rows(first)
        self._sectioned = self._has_sections(first)
        self._constants = self.title.facts
        words = self.table.words
        sections = SECTION_HEADINGS if self._sectioned else ()
        self._headings = [*self.table.headings, *sections, *map(words.heading, self._constants)]
        [first] = self._extended([first])
        self.stated = self._from_title(first)
        self.options = self.options.model_copy(update=self.stated)
        sample = Sample.of(self._chosen(first))
        draft = assign_roles(
            self._headings, self.options, sample, self.register, self.title, self.memory.points
        )
        self.layout = replace(draft.layout, between_commas=self.table.sheet.form.endswith("commas"))
        [self.first] = map(self._chosen, with_points_filled([first], self.layout.points))
        self.questions = draft.questions
        if not any(question.option == "columns" for question in draft.questions):
            self.questions += self._questions()

    def _first_rows(self) -> Chunk:
        """A canonical table needs no guess, so the rows that are at hand will do."""
        width = len(self.table.headings)
        empty = Chunk(np.zeros(0, dtype=np.int64), [Column.constant("", 0)] * width)
        if is_canonical(self.table.headings) and len(self.table.head) >= HEAD_ROWS and self.table.sample:
            return Chunk.of(range(len(self.table.sample)), self.table.sample)
        return next(self.table.chunks(_SAMPLE_ROWS), empty)

    def _has_sections(self, first: Chunk) -> bool:
        """A note under the last row opens none. A long survey may open its second one far down."""
        if is_canonical(self.table.headings):
            return False
        rows = np.ones(len(first), dtype=bool)
        rows[list(self._notes)] = False
        followed = bool(self._notes) and rows[min(self._notes) :].any()
        dated = any(self.table.words.role(heading) in ("date", "time") for heading in self.table.headings)
        return bool(followed or (len(first) > _SAMPLE_ROWS // 4 and not dated))

    def _from_title(self, first: Chunk) -> dict[str, str]:
        sheet = [asset.id] if (asset := self.register.find(self.table.sheet.title)) else []
        found = {"asset": self.title.assets or sheet or self.title.mentioned, "time": self.title.dates}
        roles = {self.table.words.role(heading) for heading in self.table.headings}
        if roles & {"date", "time"} or (
            self._sectioned and Sample(first).filled(len(self.table.headings) + 1).any()
        ):
            del found["time"]
        if self._sectioned and Sample(first).filled(len(self.table.headings) + 2).any():
            del found["asset"]
        elif any(self._lists_assets(first, column) for column in range(len(self.table.headings))):
            found["asset"] = sheet
        return {
            name: texts[0]
            for name, texts in found.items()
            if len(texts) == 1 and not getattr(self.options, name)
        }

    def _lists_assets(self, first: Chunk, column: int) -> bool:
        heading, words = self.table.headings[column], self.table.words
        names = Sample(first).texts(column) if words.role(heading) == "asset" else []
        return bool(names) and (not words.rank(heading) or any(map(self.register.find, names)))

    def _questions(self) -> Iterator[Question]:
        sample, asked = Sample.of(self.first), {question.column for question in self.questions}
        title = self.title
        if sheet := self.register.find(self.table.sheet.title):
            title = replace(title, assets=[*title.assets] or [sheet.id] * (not sheet.id.isdecimal()))
        found = [
            *self._cell_questions(self.first, self.table.title, self._notes.values()),
            *completeness.contradictions(self.layout),
            *completeness.surroundings(self.layout, title, list(self._notes.values())),
            *completeness.year_first(self.layout, sample),
            *completeness.missing_parts(self.layout),
        ]
        yield from (question for question in found if question.column is None or question.column not in asked)
        if not found:
            try:
                self.reader  # noqa: B018
            except ValueError as error:
                yield Question(str(error), option="date_format")

    def questions_on(self, chunk: Chunk) -> list[Question]:
        """Those that arise from rows beyond the first ones."""
        if not (self.layout.unread or self.layout.having("status")) or self.layout.told:
            return []
        if len(self.first) and chunk.lines[-1] <= self.first.lines[-1]:
            return []
        return self._cell_questions(chunk)

    def _cell_questions(
        self, chunk: Chunk, title: Sequence[Row] = (), notes: Iterable[str] = ()
    ) -> list[Question]:
        evidence = self.evidence(chunk)
        return list(column_questions(evidence)) or list(remark_questions(evidence, chunk, title, notes))

    def evidence(self, chunk: Chunk) -> Evidence:
        return Evidence(self.layout, Sample.of(chunk), self.register)

    def warnings(self) -> Iterator[str]:
        yield from warnings(self.evidence(self.first))
        dates = [*self.title.dates, *(date for note in self._notes.values() for date in dates_in(note))]
        given, said = self.layout.options.time, [] if self.layout.time_columns else dates
        if given and said and self.reader.time_us(given) not in map(self.reader.time_us, said):
            yield f"the sheet says {said[0]}, but the readings are dated {given}"

    def set_prefix(self, prefix: str) -> None:
        self.layout = replace(self.layout, prefix=prefix)
        vars(self).pop("reader", None)

    @cached_property
    def reader(self) -> RowReader:
        """ValueError if a date in a header or an option cannot be read."""
        layout, width = self.layout, len(self.table.headings)
        context: dict[str, Any] = {
            "file": self.file_name,
            "table": self.table.name,
            "headings": layout.headings,
            "given": self.given.stated() | self.stated,
            "plain_points": self.table.sheet.plain_points,
            "layout": layout.decisions(),
        }
        numbers = self.table.scan([value.column for value in layout.readings])
        dated = layout.having("date", "time")

        def times() -> Iterator[Column]:
            chunks = self._extended(self.table.chunks()) if max(dated) >= width else self.table.chunks()
            return (chunk.columns[column] for chunk in chunks for column in dated)

        return row_reader(context, layout, self.memory, numbers, times)

    def chunks(self, most_rows: int) -> Iterator[Chunk]:
        """The rows to read, each with a cell for every heading of the layout."""
        name_points = len(self.table.headings) in self.layout.points
        chunks = self._extended(self.table.chunks(most_rows), name_points=name_points)
        if len(self.layout.points) > 1:
            chunks = with_points_filled(chunks, self.layout.points)
        filtered = 0
        for chunk in chunks:
            chosen = self._chosen(chunk)
            self.filtered = filtered = filtered + len(chunk) - len(chosen)
            if len(chosen):
                yield chosen

    def _extended(self, chunks: Iterable[Chunk], *, name_points: bool = False) -> Iterator[Chunk]:
        told = self.options.names_values
        exact = tuple(name for name in ("time", "asset") if told and getattr(self.options, name))
        sections = Sections(self.title, self.register, name_points, exact)
        for chunk in chunks:
            yield with_constants(
                sections.extend(chunk) if self._sectioned else chunk, self._constants.values()
            )

    def _chosen(self, chunk: Chunk) -> Chunk:
        for header, cells in self.options.only.items():
            if (column := column_or_none(header, self._headings)) is not None:  # else it is asked about
                chunk = chunk.take(chunk.columns[column].where(partial(_is_among, cells)))
        return chunk


def _is_among(cells: Iterable[str], text: str) -> bool:
    return text.casefold() in map(str.casefold, cells)
