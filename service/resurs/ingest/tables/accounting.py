"""Accounts for each column that a layout leaves unread. It is harmless only if all of these hold:

1. Its cells name no other asset, quantity, unit or date than the readings would get.
2. It holds no decimals that a comma has cut off the value before it.
3. None of its numbers could be a reading, or its header or unit says what they are. A figure of the wall,
   such as an average, must tell of no thinner wall than its row's readings do.
4. It tells apart no rows that would share a point and a time.

Any other becomes a question. Where the user has named the values, only the first two stop the import.
"""

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from resurs.ingest.hardness import is_brinell, is_scale
from resurs.ingest.labels import find_quantity
from resurs.ingest.statuses import is_good, says_bad
from resurs.ingest.tables.evidence import LAST_DIGIT_MM, SCATTER, Evidence
from resurs.ingest.tables.layout import Layout, option_name, suits
from resurs.ingest.tables.points import rows_told_apart
from resurs.ingest.tables.questions import Question, question_on
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.sections import SECTION_HEADINGS
from resurs.ingest.tables.vocabulary import FIGURES, SELF_EXPLAINED
from resurs.ingest.tables.words import ACCOMPANYING
from resurs.methods.arrays import Floats
from resurs.tables.columns import Chunk, Column
from resurs.tables.reader import SheetRows
from resurs.tables.times import is_time
from resurs.tables.values import is_number
from resurs.units import LENGTH_MM

_SCATTER = {"earlier": SCATTER, "loss": SCATTER}  # these are of another measurement
_MOST_LABELS = 1000  # distinct cells of a column that are looked at

_LIKE_READINGS = "looks like readings, such as {:g}"
_DAMAGE_ANSWERS = {
    "thickness": "if it is the wall that is left",
    "metal_loss": "if it is the wall that is gone",
    "crack_depth": "if it is a crack's depth",
    "crack_length": "if it is a crack's length",
}
_WORDING = {  # by role: the doubt about a number, and the likely answers
    "damage": (_LIKE_READINGS, _DAMAGE_ANSWERS),
    "depth": (_LIKE_READINGS, _DAMAGE_ANSWERS),
    "least": (_LIKE_READINGS, {"{}": "if so", "min_thickness": "if it is the least wall allowed"}),
    "loss": ("tells of more loss than the readings do, such as {:g}", {"metal_loss": "to read it"}),
    "earlier": (
        "has earlier readings that are unlike the later ones, such as {:g}, but no date",
        {"{}@2021-05-15": "to read it, with its survey's true date"},
    ),
    "oversize": ("is far over the wall, with {:g}, so its header may lack its unit", {}),
}


def column_questions(evidence: Evidence) -> Iterator[Question]:
    """At most one for each column. The evidence may be of any rows of the table."""
    layout = evidence.layout
    checks = [_at_odds, _splits_number]
    if not layout.told:
        checks += [_could_be_readings, _tells_apart]
    for column in filter(evidence.sample.has_cells, layout.unread):
        if question := next(filter(None, (check(evidence, column) for check in checks)), None):
            yield question
    for column in layout.having("status"):
        yield from _unknown_statuses(layout, evidence.sample, column)


def headless_questions(evidence: Evidence, sheets: Sequence[SheetRows]) -> Iterator[Question]:
    """On a sheet with no header, nothing says what the numbers are. The evidence is of another sheet."""
    for sheet in sheets:
        cells = Column.of(cell for row in sheet.head for cell in row)
        numbers = Sample(Chunk(np.arange(len(cells.codes)), [cells])).present(0)
        if len(found := evidence.like_readings(numbers)):
            text = f"the sheet {sheet.title!r} has no header, but {_LIKE_READINGS.format(found.min())}"
            yield Question(text, option="sheet", hint="If so, give it a header; if not, hide it")


def warnings(evidence: Evidence) -> Iterator[str]:
    """What would have been asked, had the user not named the values."""
    layout = evidence.layout
    for column in layout.unread if layout.told else ():
        if layout.meanings[column].role == "unheeded":
            name, texts = layout.headings[column].name, evidence.sample.texts(column)
            if bad := next((text for text in texts if not is_good(name, text)), None):
                doubt = f"says {bad[:40]!r}, but those rows are stored"
                yield str(question_on(layout, column, doubt, {"status": "to reject them"}))
        elif question := _tells_apart(evidence, column):
            yield str(question)


def _could_be_readings(evidence: Evidence, column: int) -> Question | None:
    layout, role = evidence.layout, evidence.layout.meanings[column].role
    if role in SELF_EXPLAINED:
        return None
    found = _belying(evidence, column) if role in FIGURES else evidence.doubtful(column, role)
    if not len(found) and role in ("", "damage", "depth"):
        found = evidence.like_cracks(column)
    if not len(found):
        return None
    quantities = [*map(layout.quantity_of, layout.readings), find_quantity(layout.options.quantity)]
    quantity = next((str(known) for known in quantities if known and known not in ACCOMPANYING), "value")
    doubt, answers = _WORDING.get(role, (_LIKE_READINGS, {"{}": "if so"}))
    quantity = layout.meanings[column].quantity or quantity
    unit = layout.headings[column].unit
    answers = {answer.format(quantity): when for answer, when in answers.items() if suits(unit, answer)}
    if all(column < value.column for value in layout.readings):
        answers = answers | {"point": "if it names the rows"}
    return question_on(layout, column, doubt.format(found.min()), answers | {"ignore": "if not"})


def _belying(evidence: Evidence, column: int) -> Floats:
    """The figures that do not go with their row's readings: thinner, in another unit, or beside none."""
    meaning, numbers = evidence.layout.meanings[column], evidence.sample.numbers(column)
    wall_mm, read_mm = evidence.in_mm(column), evidence.thinnest_mm
    if meaning.role == "loss":
        lost_mm = evidence.nominal_mm * numbers / 100 if meaning.unit == "%" else wall_mm
        wall_mm = evidence.nominal_mm - lost_mm
    thinner = wall_mm < read_mm * (1 - _SCATTER.get(meaning.role, 0)) - LAST_DIGIT_MM
    far_over = wall_mm > np.fmax(evidence.most_mm, 2 * read_mm)
    return numbers[np.isfinite(numbers) & (thinner | far_over | np.isnan(read_mm))]


def _tells_apart(evidence: Evidence, column: int) -> Question | None:
    layout, sample = evidence.layout, evidence.sample
    if not len(rows := rows_told_apart(layout, sample, column)):
        return None
    one, other = sample.chunk.lines[rows].tolist()
    doubt = f"tells apart lines {one} and {other}, which would be one point at one time"
    return question_on(layout, column, doubt, {"point": "if they are two", "ignore": "if they are repeats"})


def _at_odds(evidence: Evidence, column: int) -> Question | None:
    """The cells name assets, quantities, units or dates, and not just the one that the readings would get."""
    layout, register = evidence.layout, evidence.register
    options, texts = layout.options, evidence.sample.texts(column)[:_MOST_LABELS]
    if layout.headings[column].text == "correction" and any(
        t.startswith(("retracted", "superseded")) for t in texts
    ):
        return Question("this audit has readings that no longer stand. Export them without --audit", column)
    unitless = [value for value in layout.readings if not value.unit]
    unnamed = any(not value.quantity for value in layout.readings)
    undated = any(not (value.time or value.dates) for value in layout.readings)
    explained = layout.meanings[column].role in SELF_EXPLAINED and not layout.told
    readers: dict[str, tuple[bool, Callable[[str], object], object]] = {
        "asset": (
            True,
            lambda text: not text.isdecimal() and register.find(text),
            register.find(options.asset),
        ),
        "quantity": (unnamed, find_quantity, find_quantity(options.quantity)),
        "unit": (bool(unitless), _unit_size, _unit_size(options.unit) or 1.0),
        "time": (
            undated and not explained,
            lambda text: is_time(text) and not is_number(text) and text,
            texts[0],
        ),
    }
    for role, (matters, read, given) in readers.items():
        if matters and role not in layout.roles and (found := [text for text in texts if read(text)]):
            some = role == "quantity" and not layout.told and layout.meanings[column].role != "remark"
            others = [text for text in texts if read(text) != given]
            if role == "unit":
                others = [
                    text for text in others if any(suits(text, layout.quantity_of(v)) for v in unitless)
                ]
            if others and (some or len(found) == len(texts)):
                return _may_be(layout, column, role, others[0], found[0])
    return None


def _unit_size(text: str) -> object:
    """1 for the units in which readings are stored."""
    if LENGTH_MM.knows(text):
        return LENGTH_MM.size(text)
    return 1.0 if is_brinell(text) else is_scale(text) and text.upper()


def _may_be(layout: Layout, column: int, role: str, other: str, known: str) -> Question:
    if layout.headings[column] in SECTION_HEADINGS and role != "quantity":
        doubt = f"is made of rows such as {other[:40]!r}, each of which seems to head the rows below it"
    else:
        doubt = f"says {other[:40]!r}"
    question = question_on(layout, column, doubt, {role: f"if that is the {role}", "ignore": "if not"})
    if role == "quantity" and not find_quantity(other):
        only = shlex.quote(f"{option_name(layout.headings, column)}={known}")
        return replace(question, hint=f"{question.hint}. To read only some rows, give --only {only}")
    return question


def _splits_number(evidence: Evidence, column: int) -> Question | None:
    """Between commas, the 6 of 9,6 falls into the next column, where no number belongs."""
    layout, sample = evidence.layout, evidence.sample
    if not layout.between_commas or column - 1 not in (value.column for value in layout.values):
        return None
    texts = sample.texts(column)
    if layout.headings[column].text and all(
        is_number(t) or t.upper().lstrip("-") in ("NAN", "INF") for t in texts
    ):
        return None
    whole, rest = sample.chunk.columns[column - 1 : column + 1]
    rows = np.flatnonzero(whole.where(str.isdecimal, r"^\d+$") & rest.where(str.isdecimal, r"^\d{1,3}$"))
    if not len(rows):
        return None
    doubt = f"has the end of '{whole[rows[0]][:20]},{rest[rows[0]]}', which may be one number"
    return question_on(layout, column, f"{doubt}. If so, write it with a point", {"ignore": "if not"})


def _unknown_statuses(layout: Layout, sample: Sample, column: int) -> Iterator[Question]:
    """A word such as "Fail" may speak of the pipe, and then its reading is the one that matters most."""
    name, options = layout.headings[column].name, layout.options
    if layout.meanings[column].named or options.good_status:
        return
    texts = sample.texts(column)[:_MOST_LABELS]
    some_good = any(is_good(name, text) for text in texts)
    for text in texts:
        coded = some_good and (text.isdecimal() or text.lower() in ("true", "false", "yes", "no"))
        if not (is_good(name, text) or says_bad(text) or coded):
            doubt = f"says {text[:40]!r}, which is not known as good or bad"
            answers = {"status": "to reject such rows", "ignore": "if it says nothing against the readings"}
            question = question_on(layout, column, doubt, answers)
            yield replace(question, hint=f"{question.hint}; or list the good ones with --good-status")
            return
