"""Decides which columns hold readings, and of what quantity, point and unit."""

from collections import Counter

import numpy as np

from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import VALUE_ROLES, option_name, same_unit, suits
from resurs.ingest.tables.sample import Sample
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
    options, walls = draft.options, set(draft.layout.walls)
    facts = [draft.meanings[column] for column in draft.having("nominal", "min_thickness")]
    of_wall = any(fact.quantity or LENGTH_MM.knows(fact.unit) for fact in facts)
    quantities = [_THICKNESS] if of_wall else title.quantities
    is_open = len(quantities) == 1 and not (options.quantity or draft.having("quantity"))
    lenders = [i for i in (*walls, *draft.having("nominal")) if LENGTH_MM.knows(draft.meanings[i].unit)]
    for column in draft.having(*VALUE_ROLES):
        if is_open and not draft.meanings[column].quantity:
            draft.change(column, quantity=quantities[0])
        if draft.meanings[column].unit or options.unit:
            continue
        quantity = draft.meanings[column].quantity or find_quantity(options.quantity)
        units = [unit for unit in title.units if suits(unit, quantity)]
        if not (units or draft.told) and column in walls:
            units = [draft.meanings[i].unit for i in lenders if _is_alike(draft.sample, column, i)]
        if units and all(same_unit(unit, units[0]) for unit in units):
            draft.change(column, unit=units[0])


def _is_alike(sample: Sample, column: int, other: int) -> bool:
    """Whether another column has numbers of this one's size."""
    most = sample.present(column).max(initial=0)
    return bool(np.any(np.abs(sample.present(other) - most) < most))


def name_twins(draft: Draft) -> None:
    """Columns for one series are as many points, if their groups or the user say so, or one is a pit."""
    twins: dict[object, list[int]] = {}
    spread = any(draft.meanings[column].point for column in draft.guessed("value"))
    for column in draft.having(*VALUE_ROLES):
        meaning = draft.meanings[column]
        quantity = meaning.quantity or find_quantity(draft.options.quantity) or _THICKNESS
        series = meaning.asset, quantity, meaning.point, meaning.time, meaning.survey
        placed = meaning.point or meaning.time or meaning.role == "metal_loss" or quantity in ACCOMPANYING
        if spread and column in draft.added and not placed:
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
    heading = draft.headings[column]
    unique = option_name(draft.headings, column) == heading.text
    return (unique and point_named(heading.name)) or f"#{column + 1}"
