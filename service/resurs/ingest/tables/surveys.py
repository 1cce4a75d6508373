"""Gives each of the surveys that stand side by side in a row its column of dates."""

from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import VALUE_ROLES
from resurs.ingest.tables.words import ACCOMPANYING, SURVEYS


def pair_by_position(draft: Draft) -> None:
    """In "Date, Thickness, Date, Thickness" each date is that of the readings beside it."""
    dates, values = draft.guessed("date"), draft.guessed("value")
    alike = all(len({draft.meanings[column] for column in columns}) == 1 for columns in (dates, values))
    if (
        len(dates) == len(values) > 1
        and alike
        and len({d - v for d, v in zip(dates, values, strict=True)}) == 1
    ):
        for date, value in zip(dates, values, strict=True):
            for column in (date, value):
                draft.change(column, survey=f"#{date + 1}")


def pair_surveys(draft: Draft) -> None:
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
    newest = next((survey for survey in ("", "current", "last") if survey in surveys), "")
    for column in draft.guessed("value"):
        meaning = meanings[column]
        if meaning.time or meaning.survey in (*dates, "", "current", newest):
            draft.change(column, survey=meaning.survey or newest)
        elif meaning.survey in SURVEYS:
            draft.change(column, role="earlier", why="it is of an earlier survey, and has no date")
        else:
            dated = {f"{meaning.quantity or 'value'}@{meaning.survey}-06-30": "with its survey's true date"}
            draft.ask(column, "is a year, not a point or a whole date", **dated, ignore="to leave it out")
