"""Finds a thin wall that is told in words: in a note, a title or a row of totals.

Such texts are never read as data. But where one gives a length that is less than the wall that was read,
the import asks about it.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from resurs.ingest.tables.evidence import LAST_DIGIT_MM, Evidence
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

# A number that is no part of a name, a date or a clause, and the word after it.
_FIGURE = re.compile(r"(?<![\w.,№#-])(\d{1,4}(?:[.,]\d{1,4})?)(?![.,:-]?\d)(?= ?([^\W\d_]+)?)")
_MAY_HOLD_A_LENGTH = r"[ (/:=]\d+(?:[.,]\d| ?mm| ?мм)|\d ?(?:mm|мм)."  # a lone number is none of these
_OF_THE_WALL = {"thickness", "least", "statistic", "measured", "loss", "corrosion", "pit", "flaw", "crack"}
_OF_SOMETHING_ELSE = {*NO_READING, "distance", "nominal", "limit", "t-min", "design"}
_OF_SOMETHING_ELSE |= {"temperature", "pressure", "hardness", "number", "length"}
_NO_WALL_AFTER = re.compile(r" ?(?:[%°]|\w+/\w|[^\W\d]+ (?:from|upstream|downstream|от)\b)", re.I)
_MOST_ROWS = 1000  # of notes and totals that are looked at in a chunk
_LONGEST = 500  # characters of a text that are looked at


def lengths_in(text: str, unit_mm: float, *, of_wall: bool = False) -> Iterator[float]:
    """In mm, the figures of a text that may be of the wall, each judged by the words before it.

    `unit_mm` is the unit of those that have none. `of_wall` says that the text stands beside a reading, so
    that any length in it may be the wall's.

    >>> list(lengths_in("2.5 m from the pump, thin spot 6,1 mm, photo 3, coating 0.3 mm", 1, of_wall=True))
    [6.1]
    """
    start = 0
    for figure in _FIGURE.finditer(text[:_LONGEST]):
        words, start = re.findall(r"[^\W\d_][\w-]*", text[start : figure.start()]), figure.end()
        number, unit = float(figure[1].replace(",", ".")), figure[2] or ""
        concepts = concepts_of(" ".join(words[-3:]))
        if concepts & _OF_SOMETHING_ELSE or _NO_WALL_AFTER.match(text, start):
            continue
        said = bool(concepts & _OF_THE_WALL)
        if LENGTH_MM.knows(unit) and unit != "in":
            if said or of_wall:
                yield number * LENGTH_MM.size(unit)
        elif not figure[1].isdecimal() and (said or not (words or unit)):
            yield number * unit_mm


def remark_questions(evidence: Evidence, chunk: Chunk, title: Sequence[Row] = ()) -> Iterator[Question]:
    """On the cells of the columns that are not read, and on the rows that are no rows of readings."""
    layout, sample = evidence.layout, evidence.sample
    walls = [v for v in layout.readings if layout.quantity_of(v) == Quantity.THICKNESS and not v.is_loss]
    if layout.told or not walls:
        return
    read_mm = reduce(np.fmin, (evidence.in_mm(wall.column) for wall in walls))
    if np.isnan(read_mm).all():
        return
    thinnest_mm = np.nanmin(read_mm)

    def is_thin(text: str, than_mm: float, *, of_wall: bool = False) -> bool:
        lengths_mm = lengths_in(text, evidence.unit_mm(walls[0].column), of_wall=of_wall)
        return any(0 < length_mm < than_mm - LAST_DIGIT_MM for length_mm in lengths_mm)

    beside_mm = np.where(np.isnan(read_mm), thinnest_mm, read_mm)
    worded = [column for column in layout.unread if layout.meanings[column].role not in SELF_EXPLAINED]
    for column in (column for column in worded if layout.headings[column] not in SECTION_HEADINGS):
        cells = _cells_with_walls(sample.chunk.columns[column], beside_mm)
        if text := next((text for text, wall_mm in cells if is_thin(text, wall_mm, of_wall=True)), ""):
            doubt = f"says {text[:80]!r}, which may be a thinner wall than was read. If so, give it a row"
            yield question_on(layout, column, doubt, {"ignore": "if not"})
    if OTHER_ROWS not in layout.options.columns.get("ignore", ()):
        rows = [*title, *_other_rows(chunk, [wall.column for wall in walls])]
        texts = (" ".join(filter(None, row)) for row in rows)
        if text := next((text for text in texts if is_thin(text, thinnest_mm)), ""):
            hint = f"If so, write it as a row of readings; if not, give {column_option('ignore', OTHER_ROWS)}"
            yield Question(f"the row {text[:80]!r} may tell of a thinner wall than was read", hint=hint)


def _cells_with_walls(cells: Column, read_mm: Floats) -> Iterator[tuple[str, float]]:
    """The distinct cells that may hold a length, each with the thickest wall that stands beside it."""
    codes = np.flatnonzero(matching(cells.raw, _MAY_HOLD_A_LENGTH)).tolist()
    most_mm = np.zeros(len(cells.raw))
    if codes:
        np.maximum.at(most_mm, cells.codes, read_mm)
    return ((cells.texts[code], most_mm[code]) for code in codes)


def _other_rows(chunk: Chunk, walls: Sequence[int]) -> Iterator[Row]:
    """Notes and totals: their first cell, and those in the columns of the walls."""
    whole = Sample(chunk)
    unread = ~np.any([whole.filled(column) for column in walls], axis=0)
    others = (unread | totals(chunk)) & ~np.isin(chunk.lines, [*chunk.broken])
    for row in np.flatnonzero(others)[:_MOST_ROWS].tolist():
        first, *figures = (chunk.columns[column][row] for column in sorted({0, *walls}))
        if not is_number(first):  # a point such as 1.2 that was not measured
            yield [first, *figures]
