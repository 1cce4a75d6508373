"""Turns what stands above a row into cells of that row, so that each row can be read on its own.

A section row has one cell, such as "Elbow 2" or "Survey of 15 May 2021", and holds for the rows below it.
It becomes three more columns: its words, its date and its asset. A figure of the title becomes one too.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from resurs.ingest.tables.sample import Sample, filled_down
from resurs.ingest.tables.title import Title, asset_named, assets_in, dates_in
from resurs.methods.arrays import Bools
from resurs.register.assets import Register
from resurs.tables.cells import is_summary
from resurs.tables.columns import Chunk, Column, to_arrow
from resurs.tables.headers import Heading

SECTION_HEADINGS = tuple(Heading(text, text) for text in ("section rows", "section dates", "section assets"))
OTHER_ROWS = "other rows"  # what an option calls the title, the notes and the totals

_WORD = re.compile(r"[^\W\d_]{3}")
_LONGEST = 60  # characters of a section's name


@dataclass
class Sections:
    """The sections of one table. Give it the chunks in their order."""

    title: Title
    register: Register
    name_points: bool = False  # so no section row is a row of the table
    exact: tuple[str, ...] = ()  # "time" or "asset", if only a row that says nothing else can give it
    _names: list[str] = field(default_factory=list)  # of the sections that are open, the outermost first
    _cells: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        only = (found[0] if len(found) == 1 else "" for found in (self.title.dates, self.title.mentioned))
        self._cells = [self.title.caption, *only]

    def extend(self, chunk: Chunk) -> Chunk:
        """The chunk with the three columns, and without the section rows that give a date or an asset."""
        texts, kept = self.rows(chunk), np.ones(len(chunk), dtype=bool)
        states, run = [self._cells], []
        for row, text in texts.items():
            run.append(text[:_LONGEST].rstrip(":"))
            dates = [date for date in dates_in(text) if date == text or "time" not in self.exact]
            assets = assets_in(text, self.register)
            assets = [
                name for name in assets if asset_named(text, self.register) or "asset" not in self.exact
            ]
            kept[row] = not (dates or assets or self.name_points)
            if row + 1 not in texts:  # rows that follow each other open a section and its first part
                self._names, run = [*self._names[: -len(run)], *run][-3:], []
            _, date, asset = self._cells
            self._cells = ["/".join(self._names), dates[0] if dates else date, assets[0] if assets else asset]
            states.append(self._cells)
        state = np.searchsorted(np.fromiter(texts, np.int64), np.arange(len(chunk)), "right")
        added = [Column.of(cells).take(state) for cells in zip(*states, strict=True)]
        return replace(chunk, columns=[*chunk.columns, *added]).take(kept)

    def rows(self, chunk: Chunk) -> dict[int, str]:
        """The text of each section row. A point that has no readings is alone in its row too."""
        sample = Sample(chunk)
        count = np.sum([sample.filled(column) for column in range(len(chunk.columns))], axis=0)
        labelled = (count == 2) & chunk.columns[0].where(lambda text: text.endswith(":"), ":")
        alone = np.flatnonzero(((count == 1) & (len(chunk.columns) > 1)) | labelled).tolist()
        first = chunk.columns[0]
        points = (
            {first.texts[code] for code in np.unique(first.codes[count > 1]).tolist()} if alone else set()
        )
        texts = {row: " ".join(filter(None, chunk.row(row))) for row in alone}
        return {
            row: text
            for row, text in texts.items()
            if (_WORD.search(text) and text not in points and not is_summary(text))
            or dates_in(text)
            or assets_in(text, self.register)
        }


def with_constants(chunk: Chunk, texts: Iterable[str]) -> Chunk:
    return replace(chunk, columns=[*chunk.columns, *(Column.constant(text, len(chunk)) for text in texts)])


def with_points_filled(chunks: Iterable[Chunk], points: Sequence[int]) -> Iterator[Chunk]:
    """Of a point in several columns, an outer part is often written only in the first of its rows."""
    above = dict.fromkeys(points[:-1], "")
    for chunk in chunks:
        sample, columns = Sample(chunk), list(chunk.columns)
        inner: Bools = np.zeros(len(chunk), dtype=bool)
        for outer, following in reversed(list(pairwise(points))):
            inner = inner | sample.filled(following)
            filled, cells = sample.filled(outer), columns[outer]
            if filled.all() or not len(chunk):
                above[outer] = cells[-1] if len(chunk) else above[outer]
                continue
            cells = Column(to_arrow([*cells.texts, above[outer]]), np.append(len(cells.raw), cells.codes))
            down = filled_down(cells, np.append(True, filled))
            columns[outer] = Column(cells.raw, np.where(inner, down.codes[1:], cells.codes[1:]))
            above[outer] = down[-1]
        yield replace(chunk, columns=columns)
