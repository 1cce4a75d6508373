"""Finds worse news than the readings give, where it is told in words: in a note, a title or a row of totals.

Such texts are never read as data. But the import asks about one that tells of a thinner wall than was read,
a longer crack, or a minimum that the wall is under.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from resurs.ingest.tables.evidence import LAST_DIGIT_MM, SCATTER, Evidence
from resurs.ingest.tables.lexicon import NO_READING, concepts_of
from resurs.ingest.tables.questions import Question, column_option, question_on
from resurs.ingest.tables.sample import Sample, totals
from resurs.ingest.tables.sections import OTHER_ROWS, SECTION_HEADINGS
from resurs.ingest.tables.vocabulary import SELF_EXPLAINED
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.tables.columns import Chunk, Column, matching
from resurs.tables.headers import Row
from resurs.tables.values import is_number
from resurs.units import LENGTH_MM

# A number that is no part of a name, a date or a clause, and the word or the per cent sign after it.
_FIGURE = re.compile(r"(?<![\w.,№#-])(\d{1,4}(?:[.,]\d{1,4})?)(?![.,:-]?\d)(?= ?([^\W\d_]+|%)?)")
_MAY_HOLD_A_FIGURE = r"[ (/:=]\d+(?:[.,]\d| ?(?:mm|мм|%))|\d ?(?:mm|мм|%)."  # a lone number is none
_WORD = re.compile(r"[^\W\d_][\w-]*")
_WHERE = re.compile(r"\b(?:at|under|beneath|near|after|под|у|возле|после)\b.*", re.I)  # says not what it is
_INSTRUMENT = re.compile(r"probe|transducer|gauge|преобразовател|прибор|ПЭП", re.I)  # it has sizes of its own
_LIMITS = {"limit", "t-min"}
_LOSSES = {"loss", "corrosion", "pit"}
_OF_THE_WALL = {"thickness", "least", "statistic", "measured", "flaw", "crack", *_LOSSES, *_LIMITS}
_OF_SOMETHING_ELSE = {*NO_READING, "distance", "nominal", "design"}
_OF_SOMETHING_ELSE |= {"temperature", "pressure", "hardness", "number", "length"}
_NO_LENGTH_AFTER = re.compile(r" ?(?:°|\w+/\w|[^\W\d]+ (?:from|upstream|downstream|от)\b)", re.I)
_MOST_ROWS = 1000  # of notes and totals that are looked at in a chunk
_LONGEST = 500  # characters of a text that are looked at


class Figure(NamedTuple):
    kind: str  # "wall", "minimum" or "crack" in mm, or "loss" in per cent
    size: float


def figures_in(text: str, unit_mm: float, *, of_wall: bool = False) -> Iterator[Figure]:
    """The figures of a text that may bear on a verdict, each judged by the words before it.

    `unit_mm` is the unit of those that have none. `of_wall` says that the text stands among the readings,
    so that any length in it may be the wall's.

    >>> list(figures_in("2.5 m from the pump, thin spot 6,1 mm, photo 3, coating 0.3 mm", 1, of_wall=True))
    [Figure(kind='wall', size=6.1)]
    """
    start, text = 0, text[:_LONGEST]
    for figure in _FIGURE.finditer(text):
        words, start = " ".join(_WORD.findall(text[start : figure.start()])[-3:]), figure.end()
        number, unit = float(figure[1].replace(",", ".")), figure[2] or ""
        concepts = concepts_of(_WHERE.sub("", words))
        kind = "crack" if "crack" in concepts else "minimum" if concepts & _LIMITS else "wall"
        if (kind != "crack" and concepts & _OF_SOMETHING_ELSE) or _NO_LENGTH_AFTER.match(text, start):
            continue
        said = bool(concepts & _OF_THE_WALL)
        if unit == "%":
            if concepts_of(text) & _LOSSES:
                yield Figure("loss", number)
        elif LENGTH_MM.knows(unit) and unit != "in":
            if said or of_wall:
                yield Figure(kind, number * LENGTH_MM.size(unit))
        elif figure[1].isdecimal():
            if concepts & {"thickness", "least"} and not unit:
                yield Figure(kind, number * unit_mm)
        elif said or not (concepts or unit):
            yield Figure(kind, number * unit_mm)


class _WhatWasRead:
    """The worst of some rows' readings, against which a text is judged."""

    def __init__(self, evidence: Evidence) -> None:
        layout, nothing = evidence.layout, np.full(len(evidence.sample.chunk), np.nan)
        read_mm = reduce(np.fmin, _lengths_mm(evidence, Quantity.THICKNESS), nothing)
        self.thinnest_mm = np.fmin.reduce(read_mm, initial=np.nan)
        self.beside_mm = np.where(np.isnan(read_mm), self.thinnest_mm, read_mm)  # the wall of each row
        self._crack_mm = _greatest(_lengths_mm(evidence, Quantity.CRACK_LENGTH, Quantity.CRACK_DEPTH))
        self._minimum_mm = _greatest([evidence.in_mm(column) for column in layout.having("min_thickness")])
        self._unit_mm = evidence.unit_mm(next(iter(layout.walls), layout.readings[0].column))
        self._evidence = evidence

    def is_belied_by(self, text: str, wall_mm: float, *, of_wall: bool) -> bool:
        figures = figures_in(text, self._unit_mm, of_wall=of_wall)
        return any(self._is_worse(kind, size, wall_mm) for kind, size in figures)

    def _is_worse(self, kind: str, size: float, wall_mm: float) -> bool:
        if kind == "crack":
            return size > self._crack_mm + LAST_DIGIT_MM
        if kind == "minimum":
            return size > wall_mm and size > self._minimum_mm + LAST_DIGIT_MM
        if kind == "loss":
            nominal_mm = _greatest([self._evidence.nominal_mm]) or wall_mm
            return nominal_mm * (1 - size / 100) < wall_mm * (1 - SCATTER)
        return 0 < size < wall_mm - LAST_DIGIT_MM


def remark_questions(
    evidence: Evidence, chunk: Chunk, title: Sequence[Row] = (), notes: Iterable[str] = ()
) -> Iterator[Question]:
    """On the cells of the columns that are not read, and on the rows that are no rows of readings.

    `notes` are the rows of one cell, which the chunk has lost where they open sections.
    """
    layout, sample = evidence.layout, evidence.sample
    if layout.told or not layout.readings:
        return
    read = _WhatWasRead(evidence)
    worded = [column for column in layout.unread if layout.meanings[column].role not in SELF_EXPLAINED]
    for column in (column for column in worded if layout.headings[column] not in SECTION_HEADINGS):
        cells = _cells_with_walls(sample.chunk.columns[column], read.beside_mm)
        worse = (text for text, wall_mm in cells if read.is_belied_by(text, wall_mm, of_wall=True))
        if text := next(worse, ""):
            doubt = f"says {text[:80]!r}, which may be worse than what was read. If so, give it a row"
            yield question_on(layout, column, doubt, {"ignore": "if not"})
    if OTHER_ROWS in layout.options.columns.get("ignore", ()):
        return
    below = [*_other_rows(chunk, [value.column for value in layout.readings]), *([note] for note in notes)]
    for number, row in enumerate([*title, *below]):
        text = " ".join(filter(None, row))
        of_wall = number >= len(title) and not _INSTRUMENT.search(text)
        if read.is_belied_by(text, read.thinnest_mm, of_wall=of_wall):
            hint = f"If so, write it into the table; if not, give {column_option('ignore', OTHER_ROWS)}"
            yield Question(f"the row {text[:80]!r} may be worse than what was read", hint=hint)
            return


def _lengths_mm(evidence: Evidence, *quantities: Quantity) -> list[Floats]:
    layout = evidence.layout
    values = (v for v in layout.readings if layout.quantity_of(v) in quantities and not v.is_loss)
    return [evidence.in_mm(value.column) for value in values]


def _greatest(lengths_mm: Sequence[Floats]) -> float:
    """0 if there is none."""
    return float(np.fmax.reduce(lengths_mm, axis=None, initial=0))


def _cells_with_walls(cells: Column, read_mm: Floats) -> Iterator[tuple[str, float]]:
    """The distinct cells that may hold a figure, each with the thickest wall that stands beside it."""
    codes = np.flatnonzero(matching(cells.raw, _MAY_HOLD_A_FIGURE)).tolist()
    most_mm = np.full(len(cells.raw), np.nan)
    if codes:
        np.fmax.at(most_mm, cells.codes, read_mm)
    return ((cells.texts[code], most_mm[code]) for code in codes)


def _other_rows(chunk: Chunk, readings: Sequence[int]) -> Iterator[Row]:
    """Notes and totals: their first cell, and those in the columns of readings."""
    whole = Sample(chunk)
    unread = ~np.any([whole.filled(column) for column in readings], axis=0)
    others = (unread | totals(chunk)) & ~np.isin(chunk.lines, [*chunk.broken])
    for row in np.flatnonzero(others)[:_MOST_ROWS].tolist():
        first, *figures = (chunk.columns[column][row] for column in sorted({0, *readings}))
        if not is_number(first):  # a point such as 1.2 that was not measured
            yield [first, *figures]
