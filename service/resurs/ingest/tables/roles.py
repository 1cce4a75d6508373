"""Gives each column of a table its role: from the options, else from the vocabulary.

Where columns compete for a role, the loser is left without one. Nothing is passed over that way, since
`accounting` asks about every unread column that is not proved harmless.
"""

from collections.abc import Sequence

from resurs.ingest.statuses import STATUS_WORDS, is_good, says_bad
from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.figures import keep_credible_facts, settle_figures
from resurs.ingest.tables.layout import LABEL_ROLES, TIME_ROLES, VALUE_ROLES
from resurs.ingest.tables.named import is_canonical, take_listed, take_named
from resurs.ingest.tables.points import KnownPoints, join_places, name_grid_rows
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.readings import choose_readings, complete_readings, name_twins
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.surveys import pair_by_position, pair_surveys
from resurs.ingest.tables.title import Title
from resurs.ingest.tables.vocabulary import BY_WORDS
from resurs.ingest.tables.words import ReadingWords
from resurs.register.assets import Register
from resurs.settings.csv import TableOptions
from resurs.tables.headers import Heading
from resurs.tables.times import is_time


def assign_roles(
    headings: Sequence[Heading],
    options: TableOptions,
    sample: Sample,
    register: Register,
    title: Title | None = None,
    known_points: KnownPoints = lambda _: (),
) -> Draft:
    words = ReadingWords()
    headings = _without_report_date(headings, words)
    draft = Draft(headings, options, sample, register, words, list(map(words.meaning, headings)))
    take_listed(draft)
    take_named(draft)
    for column in draft.guessed(*VALUE_ROLES) if draft.told else ():
        draft.change(column, role="")
    pair_by_position(draft)
    for role in (*LABEL_ROLES, "point", *TIME_ROLES):
        _choose_label(draft, role)
    name_grid_rows(draft)
    if not draft.told:
        settle_figures(draft)
        choose_readings(draft)
    pair_surveys(draft)
    complete_readings(draft, title or Title())
    keep_credible_facts(draft)
    name_twins(draft)
    _choose_statuses(draft)
    if not draft.told:
        join_places(draft, known_points)
    return draft


def _without_report_date(headings: Sequence[Heading], words: ReadingWords) -> list[Heading]:
    """One date above the header is the report's, where the rows have their own."""
    timed = any(words.role(heading) in ("date", "time") for heading in headings)
    if timed and len({heading.group for heading in headings if is_time(heading.group)}) == 1:
        return [heading._replace(group="") if is_time(heading.group) else heading for heading in headings]
    return list(headings)


def _choose_label(draft: Draft, role: str) -> None:
    """Of the columns for one role the best header wins. The others may yet tell rows apart."""
    added = draft.added if role == "point" else ()  # a further part of the name is no rival
    columns = [i for i in draft.having(role) if not (draft.meanings[i].survey or i in added)]
    ranks = {column: _rank(draft, column) for column in columns if _fits(draft, column)}
    best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
    for column in set(columns) - set(best):
        lesser = draft.words.lesser_role(draft.headings[column])
        draft.change(column, role=lesser, why=f"it is not taken for the {role}")
    if len(best) > 1 and role != "point":
        names = " and ".join(repr(draft.headings[column].text) for column in best[:2])
        text = f"both {names} could give the {role}; choose with --column {role}=HEADER"
        draft.questions.append(Question(text, best[1], (role, "ignore")))


def _fits(draft: Draft, column: int) -> bool:
    """A vague header yields to an option, and to cells that are not what it says."""
    meaning = draft.meanings[column]
    named_times = (draft.headings[i] for i in draft.having("time") if draft.meanings[i].named)
    if meaning.role == "date" and any(draft.words.role(heading) != "time" for heading in named_times):
        return meaning.named  # the time that the user has named is a whole one
    if meaning.named or not meaning.rank:
        return True
    if meaning.role in ("date", "time") and meaning.rank >= BY_WORDS:
        rivals = (draft.meanings[i] for i in draft.having("date", "time"))
        alone = all(rival.rank >= meaning.rank or rival.survey for rival in rivals)
        return alone and not draft.options.time and any(map(is_time, draft.sample.texts(column)[:5]))
    if draft.options.stated().get(meaning.role):
        return False
    if draft.told:
        return meaning.role != "point" or meaning.rank < BY_WORDS
    lesser = draft.words.lesser_role(draft.headings[column])
    leads = column < min(draft.having("value"), default=len(draft.meanings))
    numbered = draft.sample.is_whole(column) and len(draft.sample.present(column)) > 1
    if leads and (meaning.role != "point" or lesser == "place" or numbered):
        return True
    return not len(draft.evidence.doubtful(column, lesser))


def _rank(draft: Draft, column: int) -> tuple[bool, int, bool]:
    """Of two vague headers for the asset, as "Line No" and "Component" are, the register decides."""
    meaning = draft.meanings[column]
    unknown = meaning.role == "asset" and not any(map(draft.register.find, draft.sample.texts(column)))
    return not meaning.named, 0 if meaning.named else meaning.rank, unknown and not meaning.named


def _choose_statuses(draft: Draft) -> None:
    """A status is known by its header, or by cells that all say good or bad."""
    for column in draft.guessed("status", ""):
        texts, header = draft.sample.texts(column), draft.headings[column].name
        by_cells = any(map(says_bad, texts)) and all(says_bad(text) or is_good("", text) for text in texts)
        if draft.meanings[column].role or by_cells or header.casefold() in STATUS_WORDS:
            evident = is_canonical(draft.headings) and any(map(says_bad, texts))
            unasked = draft.told and not (evident or draft.options.good_status)
            draft.change(column, role="unheeded" if unasked else "status")
