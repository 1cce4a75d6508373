"""Tells the readings from the figures beside them: nominal walls, minima, averages and losses."""

from functools import reduce

import numpy as np

from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import VALUE_ROLES
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.words import ACCOMPANYING, FACTS
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.units import LENGTH_MM

_ROUNDING = 0.0015  # 0.394 in is a wall of 10 mm
_MOST_WALLS = 5  # that a nominal wall or a minimum can be
LAST_DIGIT_MM = 0.06  # by which a rounded statistic may differ from the readings
_LOSS_SLACK = 0.05  # of the wall, by which a stated loss may differ from the one that the readings show
_THICKNESS = str(Quantity.THICKNESS)


def find_nominal(draft: Draft) -> None:
    """A "thickness" that equals the nominal wall in every row is that wall, or else in doubt."""
    for column in draft.guessed("value"):
        meaning = draft.meanings[column]
        if meaning.quantity != _THICKNESS or meaning.measured or meaning.point or meaning.time:
            continue
        found_mm = draft.in_mm(column)
        rows = np.isfinite(found_mm)
        if not rows.any() or not np.allclose(
            found_mm[rows], _nominal_mm(draft)[rows], rtol=_ROUNDING, atol=0
        ):
            if any(draft.meanings[loss].unit == "%" for loss in draft.guessed("metal_loss")):
                _ask_if_nominal(draft, column, "stands beside a loss in per cent of the wall")
            continue
        bare = draft.bare
        others = [i for i in (*draft.walls, *draft.having("least", "metal_loss")) if i != column]
        others = [i for i in others if len(draft.sample.present(i)) and (len(bare) > 1 or i not in bare)]
        if any(draft.meanings[i].survey in ("", "last", "current") for i in others) and not draft.having(
            "nominal"
        ):
            draft.pass_on(column, "nominal", "it equals the nominal wall in every row")
        elif rows.sum() > 1:
            _ask_if_nominal(draft, column, "equals the nominal wall in every row")


def _ask_if_nominal(draft: Draft, column: int, doubt: str) -> None:
    draft.ask(column, doubt, thickness="if it was measured", nominal="if it is the nominal wall")


def _nominal_mm(draft: Draft) -> Floats:
    """For each row: the sheet's, else the register's."""
    registered = draft.registered("wall_mm")
    stated = next((draft.in_mm(column) for column in draft.having("nominal")), registered)
    return np.where(np.isfinite(stated), stated, registered)


def explain_figures(draft: Draft) -> None:
    """A minimum, an average or a loss is harmless only if it says nothing worse than the readings do."""
    for column in draft.guessed("min_thickness") if len(draft.walls) > 1 else ():
        found_mm = draft.in_mm(column)
        if np.all(found_mm == _thinnest_mm(draft)) and len(np.unique(found_mm)) > 1:
            draft.change(column, role="least")  # though by custom "Tmin" is the least allowed
    for column in draft.having("least"):
        limit_mm = draft.registered("min_thickness_mm")
        found_mm, meaning = draft.in_mm(column), draft.meanings[column]
        rows = np.isfinite(found_mm)
        constant = rows.sum() > 1 and np.ptp(found_mm[rows]) == 0 and not np.any(found_mm < limit_mm)
        is_limit = constant or np.allclose(found_mm[rows], limit_mm[rows], rtol=_ROUNDING, atol=0)
        if draft.walls and np.all(np.abs(found_mm - _thinnest_mm(draft))[rows] <= LAST_DIGIT_MM):
            draft.change(column, role="statistic", why="it is the least of the row's readings")
        elif not meaning.measured and is_limit and draft.walls and not draft.having("min_thickness"):
            draft.change(column, role="min_thickness", why="it is a limit, and not the least of the readings")
        elif meaning.measured or not (is_limit or draft.walls or draft.having("metal_loss")):
            draft.change(column, role="value", measured=True)
        else:
            draft.change(column, role="")
    thinnest_mm = _thinnest_mm(draft)
    for column in draft.having("statistic"):
        found_mm = draft.in_mm(column)
        if not draft.walls and draft.having("value"):
            continue  # of another quantity
        if not np.all((found_mm >= thinnest_mm - LAST_DIGIT_MM)[np.isfinite(found_mm)]):
            draft.change(column, role="")
    for column in draft.guessed("metal_loss"):
        _explain_loss(draft, column, thinnest_mm)


def explain_earlier(draft: Draft) -> None:
    """A wall does not grow, so an earlier reading is harmless only if it is not much thinner than today's."""
    for column in draft.having("earlier"):
        today_mm = _thinnest_mm(draft)
        today_mm[np.isnan(today_mm)] = np.fmin.reduce(today_mm, initial=np.nan)
        of_wall = draft.meanings[column].quantity in ("", _THICKNESS)
        if of_wall and np.any(draft.in_mm(column) < (1 - _LOSS_SLACK) * today_mm):
            doubt = "has a thinner wall than the later readings, but no date"
            dated = {"thickness@2021-05-15": "to read it, with its survey's true date"}
            draft.ask(column, doubt, **dated, ignore="if that pipe was replaced")
        draft.change(column, role="statistic")


def _thinnest_mm(draft: Draft) -> Floats:
    return reduce(np.fmin, map(draft.in_mm, draft.walls), np.full(len(draft.sample.chunk), np.nan))


def _explain_loss(draft: Draft, column: int, thinnest_mm: Floats) -> None:
    unit, numbers = draft.meanings[column].unit, draft.sample.numbers(column)
    is_depth = bool(concepts_of(draft.headings[column].text) & {"pit", "depth"})
    in_cells = not all(text[-1].isdigit() for text in draft.sample.texts(column))
    if draft.walls and not is_depth:
        wall_mm = _nominal_mm(draft)
        left_mm = wall_mm * (1 - numbers / 100) if unit == "%" else wall_mm - draft.in_mm(column)
        unseen = np.isfinite(numbers) & np.isnan(thinnest_mm)
        if not np.any(unseen | (left_mm < thinnest_mm - _LOSS_SLACK * wall_mm)):
            draft.change(column, role="statistic", why="the readings show that loss")
        else:
            draft.ask(
                column, "tells of more loss than the readings do", metal_loss="to read it", ignore="if not"
            )
    elif unit == "%" and np.all(draft.sample.present(column) <= 1) and np.any(numbers % 1 > 0):
        doubt = "is headed in per cent, but holds fractions of one. If 0.79 means 79, write it so"
        draft.ask(column, doubt, metal_loss="if they are in per cent already")
    elif not (unit or is_depth or draft.options.unit or draft.having("unit") or in_cells):
        text = f"{draft.name(column)} could be a length or per cent of the wall"
        draft.questions.append(Question(text, option="unit", hint="Give --unit mm or --unit %"))


def keep_credible_facts(draft: Draft) -> None:
    """A "Nominal" of 150 beside walls of 9 mm is a pipe's size."""
    if not draft.having(*FACTS):
        return
    readings = [i for i in draft.having(*VALUE_ROLES) if draft.meanings[i].quantity not in ACCOMPANYING]
    walls = [*draft.walls, *draft.having("metal_loss")]
    unit = next((draft.meanings[i].unit for i in walls if LENGTH_MM.knows(draft.meanings[i].unit)), "")
    most_mm = np.nan_to_num(np.fmax(_thinnest_mm(draft), draft.registered("wall_mm")), nan=np.inf)
    for column in draft.having(*FACTS):
        meaning = draft.meanings[column]
        draft.change(column, unit=meaning.unit or ("" if draft.having("unit") else unit), survey="")
        plain = all(text[-1].isdigit() for text in draft.sample.texts(column))  # no cell has its own unit
        far_over = (draft.in_mm(column) > _MOST_WALLS * most_mm)[draft.sample.filled(column)]
        too_large = meaning.role != "flaw_length" and plain and far_over.all()
        of_nothing = not (readings if meaning.role == "flaw_length" else walls)
        if meaning.named:
            continue
        if of_nothing or not len(draft.sample.present(column)):
            draft.change(column, role="other")
        elif too_large and meaning.role == "min_thickness" and not draft.told:
            draft.ask(
                column, "is far over the wall, so its header may lack its unit", ignore="if it is no minimum"
            )
        elif too_large:
            draft.change(column, role="other")
