"""Gives columns the roles that the options and the settings name."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import LABEL_ROLES, VALUE_ROLES, find_column
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.sections import OTHER_ROWS, SECTION_HEADINGS
from resurs.ingest.tables.vocabulary import BY_WORDS
from resurs.ingest.tables.words import ACCOMPANYING, FACTS, HeaderMeaning, point_named
from resurs.quantities import Quantity
from resurs.settings.csv import READING_ROLES, NamedRole, TableOptions
from resurs.tables.headers import Heading

_CANONICAL = {"asset", "quantity", "time", "value"}
_SECTION_ROLES = dict(zip(SECTION_HEADINGS, ("place", "date", "asset"), strict=True))
_SECTION = -1  # its rank: it is the last to join a point's name


def is_canonical(headings: Sequence[Heading]) -> bool:
    return {heading.text.casefold() for heading in headings} >= _CANONICAL


def take_listed(draft: Draft) -> None:
    """The columns that the settings list as tags or as ignored, and those of the sections."""
    options = draft.options
    for column, heading in enumerate(draft.headings):
        if heading in _SECTION_ROLES:
            role = _SECTION_ROLES[heading] if draft.sample.filled(column).any() else "device"
            draft.give(column, HeaderMeaning(role, rank=_SECTION if role == "place" else BY_WORDS + 1))
        elif tag := options.tags.get(heading.text) or options.tags.get(heading.name):
            said = {"unit": heading.unit, **tag}
            draft.give(column, HeaderMeaning("value", named=True)._replace(**said))  # type: ignore[arg-type]
        elif any(fnmatchcase(heading.text.casefold(), pattern.casefold()) for pattern in options.ignore):
            draft.give(column, HeaderMeaning("ignore", named=True))
        elif options.tags and not options.tags.keys().isdisjoint(draft.sample.texts(column)):
            draft.give(column, HeaderMeaning("tag", named=True))


def take_named(draft: Draft) -> None:
    options, said_of = draft.options, list(draft.meanings)
    draft.told = options.names_values
    try:
        for text, names in options.columns.items():
            role = NamedRole.parse(text)
            for column in _columns_named(names, draft.headings):
                heading = draft.headings[column]
                draft.give(column, _named(role, len(names), heading, said_of[column], options))
                draft.added.update([column] if role.adds else [])
        for column in (find_column(name, draft.headings) for name in options.only):
            if draft.meanings[column].role not in (*LABEL_ROLES, "point"):
                draft.give(column, HeaderMeaning("ignore", named=True, why="it chooses the rows"))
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
        of_wall = said.quantity if role.name in FACTS and said.quantity == Quantity.THICKNESS else ""
        return HeaderMeaning(role.name, of_wall, unit=unit, named=True, rank=min(said.rank, 0))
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
