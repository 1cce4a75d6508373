"""Decides which columns hold readings, and of what quantity, point, survey and unit.

Each step either explains a column or takes its role away. Nothing is passed over that way, since a column
without a role is asked about if its numbers could be readings.
"""

from collections import Counter

import numpy as np

from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.figures import explain_earlier, explain_figures, find_nominal, keep_credible_facts
from resurs.ingest.tables.layout import VALUE_ROLES, same_unit, suits
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.title import Title
from resurs.ingest.tables.words import ACCOMPANYING, SURVEYS, is_unit, point_named
from resurs.quantities import Quantity
from resurs.units import LENGTH_MM

PIT = "pit"  # ends the name of a point of metal loss, where the wall beside it was read too

_THICKNESS = str(Quantity.THICKNESS)


def choose_readings(draft: Draft, title: Title) -> None:
    if draft.told:
        for column in draft.guessed(*VALUE_ROLES, "least", "depth", "length"):
            draft.change(column, role="")
    else:
        _name_flaw_sizes(draft)
        _find_grid_corner(draft)
        find_nominal(draft)
        _number_points(draft)
        _choose_values(draft)
        explain_figures(draft)
    _pair_surveys(draft)
    explain_earlier(draft)
    _complete_from(draft, title)
    keep_credible_facts(draft)
    _name_twins(draft)


def _name_flaw_sizes(draft: Draft) -> None:
    """A plain "Depth" or "Length" is that of the flaw which another header names."""
    cracked = {draft.meanings[i].quantity for i in draft.having("value")} & {"crack_length", "crack_depth"}
    if not cracked and any("crack" in concepts_of(draft.headings[i].text) for i in draft.having("point")):
        cracked = {"crack_depth"}  # as under "Crack No"
    for column in draft.having("depth"):
        if draft.meanings[column].unit == "%":
            draft.change(column, role="metal_loss")
        else:
            draft.change(column, role="value" if cracked else "", quantity=str(Quantity.CRACK_DEPTH))
    for column in draft.having("length"):
        role = "flaw_length" if draft.having("metal_loss") else "value" if cracked == {"crack_depth"} else ""
        is_flaws = role or cracked or draft.having("depth") or not draft.walls
        draft.change(column, role=role if is_flaws else "other", quantity="crack_length" * (role == "value"))
    for column in draft.guessed("metal_loss"):
        draft.change(column, quantity=_THICKNESS)


def _find_grid_corner(draft: Draft) -> None:
    values, bare = draft.guessed("value"), draft.bare
    if len(bare) > 1 and values[0] not in bare and not draft.having("point"):
        numbers = draft.sample.present(values[0])
        counts = draft.sample.is_counter(values[0], 1) and numbers[0] <= 1
        if counts or not len(numbers) or (numbers[0] == 0 and draft.sample.is_whole(values[0])):
            draft.pass_on(values[0], "point", "it names the rows of a grid")


def _number_points(draft: Draft) -> None:
    """A header such as 44001 or 2001 may be a point's number, and not a spreadsheet's date or a year."""
    timed = bool(draft.layout.time_columns)
    numbered = any(draft.meanings[column].point.isdecimal() for column in draft.bare)
    for column in draft.bare:
        meaning = draft.meanings[column]
        if (timed and meaning.time.isdecimal()) or (numbered and meaning.survey.isdecimal()):
            draft.change(column, point=draft.headings[column].name, time="", survey="")


def _choose_values(draft: Draft) -> None:
    """Of columns that cannot all be readings, those whose headers say more are taken."""
    meanings, bare = list(draft.meanings), draft.bare
    values = [column for column in draft.having("value") if meanings[column].quantity not in ACCOMPANYING]
    worded = {i for i in values if i not in bare and not (meanings[i].named and bare)}
    numeric = {column for column in values if len(draft.sample.present(column))}
    styles = Counter(_style(meanings[column].point) for column in bare if meanings[column].point)
    series = Counter(meanings[column][:4] for column in values)
    dates_above = not draft.layout.time_columns and len(values) > 1 and any(meanings[i].time for i in values)
    quantity_by_row = draft.having("quantity") and any(not meanings[i].quantity for i in worded)
    for column in draft.guessed("value") if values else ():
        meaning = meanings[column]
        if meaning.quantity in ACCOMPANYING:
            unitless = not meaning.unit and (meaning.quantity == Quantity.PRESSURE or _in_inches(draft))
            if (
                quantity_by_row
                or dates_above
                or unitless
                or not suits(meaning.unit or "°C", meaning.quantity)
            ):
                draft.change(column, role="device", why="it has no unit" if unitless else "")
            continue
        undated = dates_above and not meaning.time
        of_another_quantity = quantity_by_row and meaning.quantity
        only_a_point = column in bare and meaning.point and not meaning.time
        odd_point = only_a_point and (worded or _style(meaning.point) != styles.most_common(1)[0][0])
        in_words = not meaning.quantity and column not in (*bare, *numeric) and worded & numeric  # "Result"
        qualified = meaning.unit and not is_unit(meaning.unit) and series[meaning[:4]] > 1  # "Wall (by hand)"
        if undated or of_another_quantity or odd_point or in_words or qualified:
            draft.change(column, role="")


def _in_inches(draft: Draft) -> bool:
    """Where lengths are in inches, a temperature with no unit may be in Fahrenheit."""
    units = [draft.options.unit, *(meaning.unit for meaning in draft.meanings)]
    return any(LENGTH_MM.knows(unit) and LENGTH_MM.size(unit) in (25.4, 0.0254) for unit in units)


def _style(point: str) -> tuple[bool, bool]:
    """Points are named alike, so "N" beside P1 and P2 is something else."""
    return point[0].isdigit(), any(map(str.isdigit, point))


def _pair_surveys(draft: Draft) -> None:
    """Readings such as "Previous thickness" go with the date of the same word, or else cannot be dated."""
    meanings, values = draft.meanings, draft.having(*VALUE_ROLES)
    dates = {meanings[i].survey: i for i in draft.having("date", "time") if meanings[i].survey}
    for column in values:
        if meanings[column].point in dates:
            draft.change(column, survey=meanings[column].point, point="")
    surveys = {meanings[column].survey for column in values if meanings[column].quantity not in ACCOMPANYING}
    for survey in sorted(dates.keys() - surveys, key=lambda survey: survey != "current"):
        is_main = survey in ("current", "last") and not (draft.layout.time_columns or draft.options.time)
        draft.change(dates.pop(survey), **{"survey": ""} if is_main else {"role": "device"})
    newest = next((survey for survey in ("", *reversed(SURVEYS)) if survey in surveys), "")
    for column in draft.guessed("value"):
        survey = meanings[column].survey
        if meanings[column].quantity in ACCOMPANYING and not survey and newest in dates:
            draft.change(column, survey=newest)
        elif survey in dates or survey in ("", "current") or meanings[column].time:
            continue
        elif survey.isdecimal() and not _all_in_year(draft, survey):
            answers = {
                f"{meanings[column].quantity or 'value'}@{survey}-06-30": "with its survey's true date"
            }
            draft.ask(column, "is a year, not a point or a whole date", **answers, ignore="to leave it out")
        elif survey in SURVEYS and survey != newest:
            draft.change(column, role="earlier", why="it is of an earlier survey, and has no date")
        elif survey in ("initial", "previous"):
            draft.change(column, role="")


def _all_in_year(draft: Draft, year: str) -> bool:
    dates = [text for column in draft.layout.time_columns[:1] for text in draft.sample.texts(column)]
    return all(year in date for date in dates or [draft.options.time])


def _complete_from(draft: Draft, title: Title) -> None:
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
    if draft.meanings[column].unit or draft.told or column not in draft.walls or not len(own):
        return []
    others = (i for i in (*draft.walls, *draft.having("nominal")) if LENGTH_MM.knows(draft.meanings[i].unit))
    return [
        draft.meanings[i].unit
        for i in others
        if np.any(np.abs(draft.sample.present(i) - own.max()) < own.max())
    ]


def _name_twins(draft: Draft) -> None:
    """Two columns for one series are two points, if their groups or the user say so."""
    spread = any(draft.meanings[column].point for column in draft.guessed("value"))
    for column in sorted(draft.added) if spread else ():
        meaning = draft.meanings[column]
        if meaning.role == "value" and not (
            meaning.point or meaning.time or meaning.quantity in ACCOMPANYING
        ):
            draft.change(column, point=point_named(draft.headings[column].name))
    twins: dict[object, list[int]] = {}
    for column in draft.having(*VALUE_ROLES):
        meaning = draft.meanings[column]
        quantity = meaning.quantity or find_quantity(draft.options.quantity) or _THICKNESS
        twins.setdefault((meaning.asset, quantity, meaning.point, meaning.time, meaning.survey), []).append(
            column
        )
    for columns in (columns for columns in twins.values() if len(columns) > 1):
        grouped = len({draft.headings[column].group for column in columns}) == len(columns)
        for column in columns:
            heading, meaning = draft.headings[column], draft.meanings[column]
            if grouped and heading.group:
                draft.change(column, point="/".join(filter(None, (heading.group, meaning.point))))
            elif meaning.quantity in ACCOMPANYING and not meaning.named:
                draft.change(column, role="device", why="it is one of several")
            elif meaning.role == "metal_loss":
                draft.change(column, point=PIT if len(columns) == 2 and draft.walls else heading.name)
            elif meaning.named and not draft.told and not draft.having("metal_loss"):
                draft.change(column, point=point_named(heading.name) or f"#{column + 1}")
