"""Gives each column its role: from the user's options, else from its header, else from its cells.

A column that is left without one is for `layout_checks` to find harmless or to ask about.
"""

from collections.abc import Callable, Collection, Sequence
from fnmatch import fnmatchcase

import numpy as np

from resurs.ingest.statuses import STATUS_WORDS, is_good, says_bad
from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import LABEL_ROLES, TIME_ROLES, VALUE_ROLES, Layout, find_column
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.reading_roles import choose_readings
from resurs.ingest.tables.sample import Sample, days, filled_down
from resurs.ingest.tables.sections import OTHER_ROWS, SECTION_HEADINGS
from resurs.ingest.tables.title import Title
from resurs.ingest.tables.words import ACCOMPANYING, BY_WORDS, FACTS, HeaderMeaning, ReadingWords, point_named
from resurs.methods.arrays import Ints
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.register.names import fold
from resurs.settings.csv import READING_ROLES, NamedRole, TableOptions
from resurs.tables.columns import combinations
from resurs.tables.headers import Heading
from resurs.tables.times import is_time
from resurs.units import LENGTH_MM

KnownPoints = Callable[[str], Collection[str]]  # an asset, to its points' folded names

_CANONICAL = {"asset", "quantity", "time", "value"}
_SECTION_ROLES = dict(zip(SECTION_HEADINGS, ("place", "date", "asset"), strict=True))
_MOST_PLACES = 50
_SECTION = -1  # its rank: it is the last to join a point's name


def is_canonical(headings: Sequence[Heading]) -> bool:
    return {heading.text.casefold() for heading in headings} >= _CANONICAL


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
    draft = Draft(headings, options, sample, register, [words.meaning(heading) for heading in headings])
    _take_listed(draft)
    _take_named(draft)
    _choose_labels(draft)
    choose_readings(draft, title or Title())
    _choose_statuses(draft)
    if draft.told:
        _name_dated_rows(draft)
    else:
        _join_points(draft, known_points)
    return draft


def _without_report_date(headings: Sequence[Heading], words: ReadingWords) -> list[Heading]:
    """One date above the header is the report's, where the rows have their own."""
    timed = any(words.role(heading) in ("date", "time") for heading in headings)
    if timed and len({heading.group for heading in headings if is_time(heading.group)}) == 1:
        return [heading._replace(group="") if is_time(heading.group) else heading for heading in headings]
    return list(headings)


def _take_listed(draft: Draft) -> None:
    """The columns that the settings list as tags or as ignored, and those of the sections."""
    options = draft.options
    for column, heading in enumerate(draft.headings):
        if heading in _SECTION_ROLES:
            role = _SECTION_ROLES[heading] if draft.sample.filled(column).any() else "device"
            draft.meanings[column] = HeaderMeaning(role, rank=_SECTION if role == "place" else BY_WORDS + 1)
        elif tag := options.tags.get(heading.text) or options.tags.get(heading.name):
            said = {"unit": heading.unit, **tag}
            draft.meanings[column] = HeaderMeaning("value", named=True)._replace(**said)  # type: ignore[arg-type]
        elif any(fnmatchcase(heading.text.casefold(), pattern.casefold()) for pattern in options.ignore):
            draft.meanings[column] = HeaderMeaning("ignore", named=True)
        elif options.tags and not options.tags.keys().isdisjoint(draft.sample.texts(column)):
            draft.meanings[column] = HeaderMeaning("tag", named=True)


def _take_named(draft: Draft) -> None:
    options, said_of = draft.options, list(draft.meanings)
    draft.told = options.names_values
    try:
        for text, names in options.columns.items():
            role = NamedRole.parse(text)
            for column in _columns_named(names, draft.headings):
                heading = draft.headings[column]
                draft.meanings[column] = _named(role, len(names), heading, said_of[column], options)
                draft.added.update([column] if role.adds else [])
        for column in (find_column(name, draft.headings) for name in options.only):
            if draft.meanings[column].role not in (*LABEL_ROLES, "point"):
                draft.meanings[column] = HeaderMeaning("ignore", named=True, why="it chooses the rows")
    except ValueError as error:
        draft.questions.append(Question(str(error), option="columns"))
    if is_canonical(draft.headings) and not any(draft.meanings[i].named for i in draft.having(*VALUE_ROLES)):
        draft.told = True
        for column in draft.having("value"):
            draft.change(column, named=draft.headings[column].text.casefold() == "value")


def _columns_named(names: Sequence[str], headings: Sequence[Heading]) -> list[int]:
    """An answer about section rows holds also for a table that has none."""
    absent = {OTHER_ROWS, *(heading.text for heading in SECTION_HEADINGS if heading not in headings)}
    return [find_column(name, headings) for name in names if name not in absent]


def _named(
    role: NamedRole, count: int, heading: Heading, said: HeaderMeaning, options: TableOptions
) -> HeaderMeaning:
    unit = said.unit if said.role in (*VALUE_ROLES, *FACTS) and said.unit else heading.unit
    if role.name not in READING_ROLES:
        return HeaderMeaning(role.name, unit=unit, named=True, rank=min(said.rank, 0))
    if said.role != "value" or (not role.adds and (said.rank or said.quantity in ACCOMPANYING)):
        said = HeaderMeaning(quantity=said.quantity if count == 1 and said.role == "value" else "")
    quantity = {"value": "" if options.quantity else said.quantity, "metal_loss": str(Quantity.THICKNESS)}
    point = said.point if role.adds else ""
    if count > 1 and not role.adds:
        worded = said.time or said.quantity or said.measured
        point = said.point or said.survey * said.survey.isdecimal() if worded else point_named(heading.name)
    return HeaderMeaning(
        "metal_loss" if role.name == "metal_loss" else "value",
        quantity.get(role.name, role.name),
        role.point or point,
        role.time or said.time,
        unit,
        said.survey if role.adds and not role.time else "",
        measured=True,
        named=True,
    )


def _choose_labels(draft: Draft) -> None:
    """Of the columns for one role the best header wins. The others may yet tell rows apart."""
    _pair_by_position(draft)
    timed = [draft.meanings[column] for column in draft.having("date", "time")]
    time_is_whole = any(
        m.named and m.role == "time" and not _heads_clock(draft, i) for i, m in enumerate(draft.meanings)
    )
    for role in (*LABEL_ROLES, "point", *TIME_ROLES):
        columns = [column for column in draft.having(role) if not draft.meanings[column].survey]
        columns = [column for column in columns if role != "point" or column not in draft.added]
        fit = [column for column in columns if _fits(draft, column, timed, time_is_whole)]
        ranks = {column: _rank(draft, column) for column in fit}
        best = [column for column in fit if ranks[column] == min(ranks.values())]
        for column in set(columns) - set(best):
            placing = role in ("asset", "point") and draft.meanings[column].rank <= BY_WORDS
            placing &= not _may_be_readings(draft, column)
            kind = "number" if concepts_of(draft.headings[column].name) == {"number"} else "place"
            draft.change(column, role=kind if placing else "", why=f"it is not taken for the {role}")
        if len(best) > 1 and role != "point":
            names = " and ".join(repr(draft.headings[column].text) for column in best[:2])
            text = f"both {names} could give the {role}; choose with --column {role}=HEADER"
            draft.questions.append(Question(text, best[1], (role, "ignore")))


def _pair_by_position(draft: Draft) -> None:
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


def _heads_clock(draft: Draft, column: int) -> bool:
    return ReadingWords().role(draft.headings[column]) == "time"


def _fits(draft: Draft, column: int, timed: Sequence[HeaderMeaning], time_is_whole: bool) -> bool:
    """A vague header yields to an option, and to cells that are not what it says."""
    meaning, sample = draft.meanings[column], draft.sample
    if meaning.named or (not meaning.rank and not (meaning.role == "date" and time_is_whole)):
        return True
    if meaning.role in ("date", "time") and meaning.rank >= BY_WORDS:
        alone = all(other.rank >= meaning.rank or other.survey for other in timed)
        return alone and not draft.options.time and any(map(is_time, sample.texts(column)[:5]))
    if meaning.role == "date" and time_is_whole:
        return False
    if draft.options.stated().get(meaning.role) or (
        draft.told and meaning.role == "point" and meaning.rank >= BY_WORDS
    ):
        return False
    return not _may_be_readings(draft, column)


def _may_be_readings(draft: Draft, column: int) -> bool:
    """As "Weld" may, if it is in mm, or stands among the readings with numbers like theirs."""
    if draft.told or not len(draft.sample.present(column)):
        return False
    among = column > min(draft.having("value"), default=column)
    alike = among and (len(draft.bare) > 1 or not draft.sample.is_whole(column))
    return alike or LENGTH_MM.knows(draft.meanings[column].unit)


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


def _join_points(draft: Draft, known_points: KnownPoints) -> None:
    """A column that names a place becomes part of the point's name, if the name needs it."""
    sample, values = draft.sample, draft.having(*VALUE_ROLES)
    if not values:
        return
    _name_grid_rows(draft, values)
    places = [*draft.guessed("distance"), *filter(sample.is_whole, draft.guessed("place"))]
    # The least change first: a description must not enter the name where a position is enough.
    for column in sorted(places, key=lambda i: (draft.meanings[i].rank < 0, len(sample.texts(i)))):
        if len(rows_told_apart(draft.layout, sample, column)) or _is_known_with(draft, column, known_points):
            draft.change(column, role="point", why="it tells apart rows that would share a point")


def _name_dated_rows(draft: Draft) -> None:
    """Under named columns that are dates, each row is a point, whatever the first column is called."""
    values = [draft.meanings[column] for column in draft.having(*VALUE_ROLES)]
    dated = len(values) > 1 and any(value.time for value in values) and not draft.layout.time_columns
    placed = draft.having("point") or draft.options.point or any(value.point for value in values)
    if dated and not placed and 0 in draft.layout.unread:
        draft.change(0, role="point", why="it names the rows")


def _name_grid_rows(draft: Draft, values: Sequence[int]) -> None:
    """Under headers that are points or dates, the columns on the left name the rows."""
    spread = [column for column in values if draft.meanings[column].point or draft.meanings[column].time]
    if len(spread) < 2 or draft.having("point") or draft.layout.time_columns or draft.options.point:
        return
    left = [column for column in range(values[0]) if draft.sample.filled(column).any()]
    first = [i for i in left[:1] if i in draft.guessed("", "number") and draft.sample.is_whole(i)]
    for column in [i for i in left if i in draft.guessed("place", "distance")] or first:
        draft.change(column, role="point", why="it names the rows of a grid")


def rows_told_apart(layout: Layout, sample: Sample, column: int) -> Ints:
    """Two rows that would be readings of one point and time, though this column differs in them."""
    cells, values = sample.chunk.columns, [value.column for value in layout.readings]
    role, texts = layout.meanings[column].role, np.count_nonzero(np.bincount(cells[column].codes))
    if texts < 2:
        return np.zeros(0, dtype=np.int64)
    # A day's readings of a point are assessed as one, so a few places that were read minutes apart count.
    is_name = role == "place" or (layout.points and role != "remark" and not len(sample.present(column)))
    by_day = is_name and texts <= _MOST_PLACES and not (sample.is_counter(column) and not layout.points)
    keys = [cells[i] for i in layout.having(*LABEL_ROLES)]
    keys += [days(cells[i]) if by_day else cells[i] for i in layout.having(*TIME_ROLES)]
    keys += [filled_down(cells[i], sample.filled(i)) for i in layout.points]
    rows, other = sample.valued(values), cells[column]
    if role in ("place", "distance"):
        other = filled_down(other, sample.filled(column))
    elif not layout.points:
        rows &= sample.filled(column)
    return sample.told_apart(keys, other, rows, values)


def _is_known_with(draft: Draft, column: int, known_points: KnownPoints) -> bool:
    """Whether earlier surveys named their points with this column, though this one would not need it."""
    layout, cells = draft.layout, draft.sample.chunk.columns
    joined = sorted([*layout.points, column], key=layout.depth)
    assets = draft.having("asset")
    rows = combinations([cells[i] for i in (*assets, *joined)])[0]
    named = ((row[0] if assets else draft.options.asset, row[len(assets) :]) for row in rows)
    own = joined.index(column)
    return any(
        parts[own] and fold("/".join(filter(None, parts))) in known_points(asset) for asset, parts in named
    )
