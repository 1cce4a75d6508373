"""Decides which columns hold readings, and of what quantity, point and unit."""

from collections import Counter

import numpy as np

from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import VALUE_ROLES, same_unit, suits
from resurs.ingest.tables.title import Title
from resurs.ingest.tables.words import ACCOMPANYING, point_named
from resurs.quantities import Quantity
from resurs.units import LENGTH_MM

PIT = "pit"  # ends the name of a point of metal loss, where the wall beside it was read too

_THICKNESS = str(Quantity.THICKNESS)
_BY_ROW, _DATED, _WORDED, _BARE, _WORDS_ONLY = range(5)  # the forms of readings, the surest first


def choose_readings(draft: Draft) -> None:
    """A table has its readings in one form, so only the columns of the surest form that it has are read."""
    timed = bool(draft.layout.time_columns)
    for column in draft.guessed("value"):
        if timed and draft.meanings[column].time.isdecimal():  # 44001 is no date, where the rows have theirs
            draft.change(column, point=draft.meanings[column].time, time="")
    values = [i for i in draft.guessed("value") if draft.meanings[i].quantity not in ACCOMPANYING]
    by_row = bool(draft.having("quantity"))
    forms = {column: _form(draft, column, timed, by_row) for column in values}
    surest = min(forms.values(), default=_WORDED)
    styles = {i: _style(draft.meanings[i].point) for i in values if forms[i] == _BARE}
    usual = Counter(styles.values()).most_common(1)
    for column in values:
        if forms[column] != surest or (column in styles and styles[column] != usual[0][0]):
            draft.change(column, role="")
    if any(draft.meanings[i].quantity not in ACCOMPANYING for i in draft.having("value")):
        _choose_conditions(draft, surest)


def _form(draft: Draft, column: int, timed: bool, by_row: bool) -> int:
    meaning = draft.meanings[column]
    if meaning.time:
        return _WORDED if timed else _DATED
    if meaning.is_bare:
        return _BARE
    if meaning.quantity or meaning.survey:
        return _WORDED
    if not (meaning.point or len(draft.sample.present(column))):
        return _WORDS_ONLY  # as under "Result"
    return _BY_ROW if by_row else _WORDED


def _style(point: str) -> tuple[bool, bool]:
    """Points are named alike, so "N" beside P1 and P2 is something else."""
    return point[:1].isdigit(), any(map(str.isdigit, point))


def _choose_conditions(draft: Draft, form: int) -> None:
    """A temperature or a pressure beside the readings is read only if its series and its unit are plain."""
    conditions = [i for i in draft.guessed("value") if draft.meanings[i].quantity in ACCOMPANYING]
    series = Counter(draft.meanings[column][:4] for column in conditions)
    metric = all(draft.evidence.unit_mm(i) not in (25.4, 0.0254) for i in draft.having("value"))
    for column in conditions:
        meaning = draft.meanings[column]
        unit = meaning.unit or "°C" * metric
        if form < _WORDED or series[meaning[:4]] > 1 or not suits(unit, meaning.quantity):
            draft.change(column, role="device", why="its unit or its place is not plain")


def complete_readings(draft: Draft, title: Title) -> None:
    """A quantity or a unit that no header or option gives comes from the neighbours or the title."""
    facts = [draft.meanings[column] for column in draft.having("nominal", "min_thickness")]
    of_wall = any(fact.quantity or LENGTH_MM.knows(fact.unit) for fact in facts)
    quantities = [_THICKNESS] if of_wall else title.quantities
    for column in draft.having(*VALUE_ROLES):
        meaning = draft.meanings[column]
        if (
            not (meaning.quantity or draft.options.quantity or draft.having("quantity"))
            and len(quantities) == 1
        ):
            draft.change(column, quantity=quantities[0])
        quantity = draft.meanings[column].quantity or find_quantity(draft.options.quantity)
        units = [unit for unit in title.units if suits(unit, quantity)] or _units_alike(draft, column)
        if not (meaning.unit or draft.options.unit) and all(same_unit(unit, units[0]) for unit in units):
            draft.change(column, unit=units[0] if units else "")


def _units_alike(draft: Draft, column: int) -> list[str]:
    """The units of the other thicknesses whose numbers are of this column's size."""
    own = draft.sample.present(column)
    if draft.meanings[column].unit or draft.told or column not in draft.layout.walls or not len(own):
        return []
    others = (
        i for i in (*draft.layout.walls, *draft.having("nominal")) if LENGTH_MM.knows(draft.meanings[i].unit)
    )
    return [
        draft.meanings[i].unit
        for i in others
        if np.any(np.abs(draft.sample.present(i) - own.max()) < own.max())
    ]


def name_twins(draft: Draft) -> None:
    """Columns for one series are as many points, if their groups or the user say so, or one is a pit."""
    twins: dict[object, list[int]] = {}
    spread = any(draft.meanings[column].point for column in draft.guessed("value"))
    for column in draft.having(*VALUE_ROLES):
        meaning = draft.meanings[column]
        quantity = meaning.quantity or find_quantity(draft.options.quantity) or _THICKNESS
        series = meaning.asset, quantity, meaning.point, meaning.time, meaning.survey
        if (
            spread
            and column in draft.added
            and not (meaning.point or meaning.time or quantity in ACCOMPANYING)
        ):
            draft.change(column, point=_own_point(draft, column))
        else:
            twins.setdefault(series, []).append(column)
    for columns in (columns for columns in twins.values() if len(columns) > 1):
        losses = [column for column in columns if draft.meanings[column].role == "metal_loss"]
        grouped = len({draft.headings[column].group for column in columns}) == len(columns)
        for column in columns:
            heading, meaning = draft.headings[column], draft.meanings[column]
            if grouped and heading.group:
                draft.change(column, point="/".join(filter(None, (heading.group, meaning.point))))
            elif column in losses:
                draft.change(column, point=PIT if len(losses) == 1 else heading.name)
            elif meaning.named and not (draft.told or losses):
                draft.change(column, point=_own_point(draft, column))


def _own_point(draft: Draft, column: int) -> str:
    return point_named(draft.headings[column].name) or f"#{column + 1}"
