"""Finds a thin wall that is told in words: in a note, a title or a row of totals.

Such texts are never read as data. But where one gives a length that is less than the wall that was read,
the import asks about it.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from resurs.ingest.tables.draft import question_on, registered
from resurs.ingest.tables.figures import LAST_DIGIT_MM
from resurs.ingest.tables.layout import Layout
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.questions import Question, column_option
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.sections import OTHER_ROWS, SECTION_HEADINGS
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.tables.columns import Chunk, Column, matching
from resurs.tables.headers import Row
from resurs.tables.values import is_number
from resurs.units import LENGTH_MM

# A number that is no part of a name, a date or a clause, and the word after it.
_FIGURE = re.compile(r"(?<![\w.,№#-])(\d{1,4}(?:[.,]\d{1,4})?)(?![.,:-]?\d)(?= ?([^\W\d_]+)?)")
_MAY_HOLD_A_LENGTH = r"[ (/:=]\d+(?:[.,]\d| ?mm| ?мм)|\d ?(?:mm|мм)."  # a lone number is none of these
_OF_THE_WALL = {"thickness", "least", "statistic", "measured", "loss", "corrosion", "pit", "flaw", "crack"}
_OF_SOMETHING_ELSE = {"size", "beside", "other", "device", "distance", "nominal", "limit", "design"}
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


def remark_questions(
    layout: Layout, chunk: Chunk, register: Register, title: Sequence[Row] = ()
) -> Iterator[Question]:
    """On the cells of the columns that are not read, and on the rows that are no rows of readings."""
    walls = [v for v in layout.readings if layout.quantity_of(v) == Quantity.THICKNESS and not v.is_loss]
    if layout.told or not walls:
        return
    sample = Sample.of(chunk)
    units_mm = [_unit_mm(wall.unit, layout.options.unit) for wall in walls]
    read_mm = np.fmin.reduce([sample.numbers(v.column) * mm for v, mm in zip(walls, units_mm, strict=True)])
    if np.isnan(read_mm).all():
        return
    thinnest_mm = np.nanmin(read_mm)

    def is_thin(text: str, than_mm: float, *, of_wall: bool = False) -> bool:
        lengths_mm = lengths_in(text, units_mm[0], of_wall=of_wall)
        thin_mm = {mm for mm in lengths_mm if 0 < mm < than_mm - LAST_DIGIT_MM}
        return bool(thin_mm and thin_mm - set(registered(layout, sample, register, "min_thickness_mm")))

    worded = layout.having("", "remark", "statistic", "place", "number")
    for column in (column for column in worded if layout.headings[column] not in SECTION_HEADINGS):
        cells = _cells_with_walls(sample.chunk.columns[column], np.nan_to_num(read_mm, nan=thinnest_mm))
        if text := next((text for text, wall_mm in cells if is_thin(text, wall_mm, of_wall=True)), ""):
            doubt = f"says {text[:80]!r}, which may be a thinner wall than was read. If so, give it a row"
            yield question_on(layout, column, doubt, {"ignore": "if not"})
    if OTHER_ROWS not in layout.options.columns.get("ignore", ()):
        rows = [*title, *_other_rows(chunk, sample, [wall.column for wall in walls])]
        texts = (" ".join(filter(None, row)) for row in rows)
        if text := next((text for text in texts if is_thin(text, thinnest_mm)), ""):
            hint = f"If so, write it as a row of readings; if not, give {column_option('ignore', OTHER_ROWS)}"
            yield Question(f"the row {text[:80]!r} may tell of a thinner wall than was read", hint=hint)


def _unit_mm(*units: str) -> float:
    return LENGTH_MM.size(next(filter(LENGTH_MM.knows, units), "mm"))


def _cells_with_walls(cells: Column, read_mm: Floats) -> Iterator[tuple[str, float]]:
    """The distinct cells that may hold a length, each with the thickest wall that stands beside it."""
    codes = np.flatnonzero(matching(cells.raw, _MAY_HOLD_A_LENGTH)).tolist()
    most_mm = np.zeros(len(cells.raw))
    if codes:
        np.maximum.at(most_mm, cells.codes, read_mm)
    return ((cells.texts[code], most_mm[code]) for code in codes)


def _other_rows(chunk: Chunk, sample: Sample, walls: Sequence[int]) -> Iterator[Row]:
    """Notes and totals: their first cell, and those in the columns of the walls."""
    of_readings = sample.chunk.lines[np.any([sample.filled(column) for column in walls], axis=0)]
    others = ~np.isin(chunk.lines, [*chunk.broken]) & ~np.isin(chunk.lines, of_readings)
    for row in np.flatnonzero(others)[:_MOST_ROWS].tolist():
        first, *figures = (chunk.columns[column][row] for column in sorted({0, *walls}))
        if not is_number(first):  # a point such as 1.2 that was not measured
            yield [first, *figures]
