"""Settles the headers that may stand over readings or over figures beside them: nominal, minimum and loss."""

import numpy as np

from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.evidence import LAST_DIGIT_MM
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.words import FACTS
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.units import LENGTH_MM

_ROUNDING = 0.0015  # 0.394 in is a wall of 10 mm
_MOST_WALLS = 5  # that a nominal wall or a minimum can be


def settle_figures(draft: Draft) -> None:
    _name_flaw_sizes(draft)
    for column in draft.guessed("value"):
        _find_nominal(draft, column)
    for column in draft.guessed("least", "min_thickness"):
        _settle_minimum(draft, column)
    for column in () if draft.layout.walls else draft.having("loss"):
        draft.change(column, role="metal_loss")
    for column in draft.guessed("metal_loss"):
        _check_loss_unit(draft, column)


def _name_flaw_sizes(draft: Draft) -> None:
    """A plain "Depth" or "Length" is that of the flaw which another header names."""
    named = {concept for heading in draft.headings for concept in concepts_of(heading.text)}
    flaw = "loss" if draft.having("metal_loss", "loss") else "crack" if "crack" in named else ""
    for column in draft.having("depth", "length") if flaw else ():
        heading = draft.headings[column]
        draft.give(column, draft.words.meaning(heading._replace(name=f"{flaw} {heading.name}")))


def _equal(found_mm: Floats, known_mm: Floats) -> int:
    """The number of rows that have a figure, if it is the known one in all of them; else 0."""
    rows = np.isfinite(found_mm)
    return int(rows.sum()) * np.allclose(found_mm[rows], known_mm[rows], rtol=_ROUNDING, atol=0)


def _find_nominal(draft: Draft, column: int) -> None:
    """A "thickness" that equals the nominal wall in every row is that wall, or else in doubt."""
    meaning = draft.meanings[column]
    if meaning.quantity != Quantity.THICKNESS or meaning.measured or meaning.point or meaning.time:
        return
    rows = _equal(draft.evidence.in_mm(column), draft.evidence.nominal_mm)
    others = {*draft.layout.walls, *draft.having("least", "loss", "metal_loss")} - {column}
    read = [i for i in others if draft.meanings[i].survey in ("", "last", "current")]
    if len(read) == 1 and draft.meanings[read[0]].is_bare:
        read = []  # one column such as "V" makes no series of points
    if rows and not draft.having("nominal") and any(len(draft.sample.present(i)) for i in read):
        draft.pass_on(column, "nominal", "it equals the nominal wall in every row")
    elif rows > 1:
        answers = {"thickness": "if it was measured", "nominal": "if it is the nominal wall"}
        draft.ask(column, "equals the nominal wall in every row", **answers)


def _settle_minimum(draft: Draft, column: int) -> None:
    """A minimum is the least wall allowed or the least found. Where the header leaves it open, cells tell."""
    meaning, found_mm = draft.meanings[column], draft.evidence.in_mm(column)
    if meaning.role == "min_thickness":
        # By custom t-min is the least allowed. But that varies with the pipe, and a least reading by itself.
        varies = len(np.unique(draft.sample.present(column))) > len(np.unique(draft.evidence.nominal_mm))
        below = not np.any(found_mm > draft.evidence.thinnest_mm + LAST_DIGIT_MM)
        customary = "limit" not in concepts_of(draft.headings[column].text)
        if customary and varies and below and draft.layout.walls:
            draft.change(column, role="least")
    elif not meaning.measured and _equal(found_mm, draft.evidence.registered("min_thickness_mm")):
        draft.change(column, role="min_thickness", why="it equals the register's minimum in every row")
    elif not draft.layout.walls and (meaning.measured or not draft.having("metal_loss", "loss")):
        draft.change(column, role="value", measured=True)


def _check_loss_unit(draft: Draft, column: int) -> None:
    unit, numbers = draft.meanings[column].unit, draft.sample.present(column)
    is_depth = concepts_of(draft.headings[column].text) & {"pit", "depth"}
    if unit == "%" and np.all(numbers <= 1) and np.any(numbers % 1 > 0):
        doubt = "is headed in per cent, but holds fractions of one. If 0.79 means 79, write it so"
        draft.ask(column, doubt, metal_loss="if they are in per cent already")
    elif not (unit or is_depth or draft.options.unit or draft.having("unit")) and _is_unitless(draft, column):
        text = f"{draft.layout.name(column)} could be a length or per cent of the wall"
        draft.questions.append(Question(text, option="unit", hint="Give --unit mm or --unit %"))


def _is_unitless(draft: Draft, column: int) -> bool:
    return all(text[-1].isdigit() for text in draft.sample.texts(column))


def keep_credible_facts(draft: Draft) -> None:
    """A nominal wall or a minimum has the readings' unit, and must have a number that could be a wall."""
    walls = [*draft.layout.walls, *draft.having("metal_loss")]
    units = [draft.meanings[i].unit for i in walls if not draft.having("unit")]
    unit = next(filter(LENGTH_MM.knows, units), "")
    for column in draft.having(*FACTS):
        meaning = draft.meanings[column]
        draft.change(column, unit=meaning.unit or unit, survey="")
        if not (meaning.named or meaning.role == "flaw_length" or _could_be_wall(draft, column)):
            draft.change(column, role="oversize")


def _could_be_wall(draft: Draft, column: int) -> bool:
    evidence = draft.evidence
    wall_mm = np.nan_to_num(np.fmax(evidence.thinnest_mm, evidence.registered("wall_mm")), nan=np.inf)
    most_mm = _MOST_WALLS * wall_mm if _is_unitless(draft, column) else np.inf
    return bool(np.any(evidence.in_mm(column) <= most_mm))
