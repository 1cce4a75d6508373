"""Accounts for what a layout leaves unread. What is not known to be harmless becomes a question.

A column is not harmless if its numbers could be readings and its header does not say what they are, if it
tells apart rows that would share a point and a time, or if its cells say what an option says otherwise.
"""

import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from resurs.ingest.hardness import is_brinell, is_scale
from resurs.ingest.labels import find_quantity
from resurs.ingest.statuses import is_good, says_bad
from resurs.ingest.tables.draft import question_on, registered
from resurs.ingest.tables.layout import Layout, option_name, suits
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.roles import rows_told_apart
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.sections import SECTION_HEADINGS
from resurs.ingest.tables.words import ACCOMPANYING
from resurs.methods.arrays import Bools, Floats
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.tables.times import is_time
from resurs.tables.values import is_number
from resurs.units import LENGTH_MM

_EXPLAINED = ("device", "other", "distance", "statistic", "unheeded")  # the header says what the numbers are
_NEVER_A_POINT = ("device", "statistic", "unheeded")
_MOST_WALLS = 1.5  # a reading may be so many times the nominal wall, or the greatest reading
_ANY_WALL_MM = 100.0  # where neither is known
_MOST_LABELS = 1000  # distinct cells of a column that are looked at


def column_questions(layout: Layout, sample: Sample, register: Register) -> Iterator[Question]:
    """At most one for each column. The sample may be any rows of the table."""
    for column in layout.unread:
        if sample.filled(column).any():
            checks = (
                (_at_odds, _splits_number)
                if layout.told
                else (_at_odds, _splits_number, _could_be_readings, _tells_apart)
            )
            questions = (check(layout, sample, register, column) for check in checks)
            yield from filter(None, [next(filter(None, questions), None)])
    for column in layout.having("status"):
        yield from _unknown_statuses(layout, sample, column)


def warnings(layout: Layout, sample: Sample, register: Register) -> Iterator[str]:
    """What would have been asked, had the user not named the values."""
    for column in layout.unread if layout.told and layout.values else ():
        if layout.meanings[column].role == "unheeded":
            name, texts = layout.headings[column].name, sample.texts(column)
            if bad := next((text for text in texts if not is_good(name, text)), None):
                doubt = f"says {bad[:40]!r}, but those rows are stored"
                yield str(question_on(layout, column, doubt, {"status": "to reject them"}))
        elif question := _tells_apart(layout, sample, register, column):
            yield str(question)


def _could_be_readings(layout: Layout, sample: Sample, register: Register, column: int) -> Question | None:
    meaning, numbers = layout.meanings[column], sample.present(column)
    if meaning.role in _EXPLAINED or not len(numbers) or _names_rows(layout, sample, column):
        return None
    found = numbers[
        _like_readings(layout, sample, register, numbers, meaning.unit or layout.headings[column].unit)
    ]
    if not len(found):
        return None
    quantity = next(filter(None, map(layout.quantity_of, layout.readings)), "") or find_quantity(
        layout.options.quantity
    )
    answers = {str(quantity) if quantity and quantity not in ACCOMPANYING else "value": "if so"}
    concepts = concepts_of(layout.headings[column].text)
    if "depth" in concepts or (meaning.unit == "%" and "measured" not in concepts):
        answers = {"metal_loss": "if it is metal loss", "crack_depth": "if it is a crack's depth"}
    elif meaning.unit == "%":
        doubt = "may be the wall that is left, in per cent. If so, write it as a thickness or as a loss"
        return question_on(layout, column, doubt, {"ignore": "if not"})
    elif concepts & {"pit", "corrosion"}:
        answers = {
            "thickness": "if it is the wall that is left",
            "metal_loss": "if it is the wall that is gone",
        }
    elif "least" in concepts:
        answers["min_thickness"] = "if it is the least wall allowed"
    elif meaning.quantity == Quantity.THICKNESS:
        answers["nominal"] = "if it is the nominal wall"
    doubt = f"looks like readings, such as {found.min():g}"
    return question_on(layout, column, doubt, answers | {"ignore": "if not"})


def _names_rows(layout: Layout, sample: Sample, column: int) -> bool:
    """Whole numbers name rows if the header says so, or if they stand before the readings as names do.

    After the readings, 6 under "Weld" may be the wall at the weld.
    """
    heading = layout.headings[column]
    said = concepts_of(heading.text) & {"number", "position"} or heading.name.casefold() == "n"
    before = all(column < value.column for value in layout.readings)
    counts = sample.present(column)[0] <= 1 and sample.is_counter(column, 3 if column else 1)
    named = said or (before and (counts or layout.meanings[column].role == "place"))
    return heading in SECTION_HEADINGS or (bool(named) and sample.is_whole(column) and not heading.unit)


def _numbers_rows(layout: Layout, column: int) -> bool:
    name = layout.headings[column].name.casefold()
    return layout.meanings[column].role == "number" or name == "n" or not (name or column)


def _like_readings(layout: Layout, sample: Sample, register: Register, numbers: Floats, unit: str) -> Bools:
    """Any number up to about the wall could be one, however small. So could one of the size of those read."""
    if (
        unit == "%"
        or is_scale(unit)
        or (layout.values and all(v.quantity in ACCOMPANYING for v in layout.values))
    ):
        return numbers > 0
    walls_mm = registered(layout, sample, register, "wall_mm")
    wall_mm = _ANY_WALL_MM if np.isnan(walls_mm).any() else walls_mm.max()
    units = (
        [unit] if LENGTH_MM.knows(unit) else ["mm", layout.options.unit, *(v.unit for v in layout.readings)]
    )
    like = (
        numbers * min(LENGTH_MM.size(unit) for unit in units if LENGTH_MM.knows(unit))
        <= _MOST_WALLS * wall_mm
    )
    for value in layout.readings:
        if len(read := sample.present(value.column)):
            like |= (numbers >= read.min() / 3) & (numbers <= _MOST_WALLS * read.max())
    return like & (numbers > 0)


def _tells_apart(layout: Layout, sample: Sample, _: Register, column: int) -> Question | None:
    if layout.meanings[column].role in _NEVER_A_POINT or (
        _numbers_rows(layout, column) and sample.is_counter(column, 2)
    ):
        return None
    rows = rows_told_apart(layout, sample, column)
    if not len(rows):
        return None
    one, other = sample.chunk.lines[rows].tolist()
    doubt = f"tells apart lines {one} and {other}, which would be one point at one time"
    return question_on(layout, column, doubt, {"point": "if they are two", "ignore": "if they are repeats"})


def _at_odds(layout: Layout, sample: Sample, register: Register, column: int) -> Question | None:
    """The cells name assets, quantities, units or dates, and not just the one that the readings would get."""
    options, texts = layout.options, sample.texts(column)[:_MOST_LABELS]
    if layout.headings[column].text == "correction" and any(
        t.startswith(("retracted", "superseded")) for t in texts
    ):
        return Question("this audit has readings that no longer stand. Export them without --audit", column)
    unitless = [value for value in layout.readings if not value.unit]
    unnamed = any(not value.quantity for value in layout.readings)
    undated = any(not (value.time or value.dates) for value in layout.readings)
    explained = layout.meanings[column].role in _EXPLAINED and not layout.told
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


def _splits_number(layout: Layout, sample: Sample, _: Register, column: int) -> Question | None:
    """Between commas, the 6 of 9,6 falls into the next column, where no number belongs."""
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
