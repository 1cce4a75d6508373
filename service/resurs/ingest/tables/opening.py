"""Opens a file as tables of readings, each with its options and its layout."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from resurs.ingest.tables.accounting import headless_questions
from resurs.ingest.tables.blocks import split
from resurs.ingest.tables.memory import Memory, column_or_none, with_saved
from resurs.ingest.tables.opened import OpenTable
from resurs.ingest.tables.questions import Question
from resurs.ingest.tables.readings import PIT
from resurs.ingest.tables.title import Title, read_title
from resurs.ingest.tables.words import ACCOMPANYING, ReadingWords
from resurs.register.names import fold
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.tables.reader import Sizes, Table, read_tables
from resurs.tables.values import is_number


class Opened(NamedTuple):
    tables: list[OpenTable]
    skipped: list[str]  # why other sheets and tables are not read


def open_tables(path: Path, name: str, site: Site, given: TableOptions, memory: Memory) -> Opened:
    """ResursError if the file holds no table. A table that is not understood has questions."""
    options, limits = site.settings.csv.options_for(name, given), site.settings.limits
    named = [*(header for headers in options.columns.values() for header in headers), *options.tags]
    words = ReadingWords(named, site.register, memory.header_rows)
    sizes = Sizes(limits.file_bytes, limits.workbook_bytes)
    book = read_tables(path, words, sheet=options.sheet, encoding=options.encoding, sizes=sizes)
    sheets = [split(table, words) for table in book.tables]
    tables = [table for sheet in sheets for table in sheet]
    opened = []
    for sheet in sheets:
        outer = read_title(sheet[0].sheet.head[: sheet[0].header.line - 1], words, site.register)
        for table in sheet:
            title = read_title(table.title, words, site.register).within(outer) if len(sheet) > 1 else outer
            opened.append(_open(table, title, name, site, _of_table(given, table, tables), memory))
    kept = [table for table in opened if not _is_aside(table)] or opened
    skipped = [
        f"{t.table.place(t.table.header.line)}: {t.questions[-1]}"
        for t in opened
        if not any(t is k for k in kept)
    ]
    if not any(table.questions for table in kept):
        _check_sheets_differ(kept, options)
    if len(kept) > 1 and not any(table.questions for table in kept):
        _keep_points_apart(kept)
    if not any(table.layout.told for table in kept):
        kept[0].questions += headless_questions(kept[0].evidence(kept[0].first), book.headless)
    return Opened(kept, [*book.skipped, *skipped])


def _open(
    table: Table, title: Title, name: str, site: Site, given: TableOptions, memory: Memory
) -> OpenTable:
    csv = site.settings.csv
    saved = None if csv.options_for(name, given).names_values else memory.layout(table)
    if saved:
        # What the file itself says, and a mapping for its name, come before what was said of another file.
        stated = {"quantity": title.quantities, "unit": title.units} | (
            csv.mapping_for(name) or TableOptions()
        ).stated()
        kept = {
            key: value for key, value in saved.stated().items() if key == "columns" or not stated.get(key)
        }
        given = with_saved(given, TableOptions.model_validate(kept), table.headings)
    return OpenTable(
        table, title, given, csv.options_for(name, given), site.register, memory, name, bool(saved)
    )


def _of_table(given: TableOptions, table: Table, tables: Sequence[Table]) -> TableOptions:
    """Without the answers about columns that only the file's other tables have."""
    if len(tables) < 2 or given.names_values:
        return given

    def elsewhere(name: str) -> bool:
        having = [other for other in tables if column_or_none(name, other.headings) is not None]
        return bool(having) and not any(other is table for other in having)

    columns = {
        role: tuple(name for name in names if not elsewhere(name)) for role, names in given.columns.items()
    }
    return given.model_copy(update={"columns": {role: names for role, names in columns.items() if names}})


def _is_aside(opened: OpenTable) -> bool:
    """A cover sheet or a legend may be passed over, but not a table that looks like readings."""
    table = opened.table
    if not opened.questions:
        return False
    if not any(any(map(is_number, row)) for row in table.sample):
        return True
    if opened.layout.told or opened.options.names_values:
        return len(table.header.known) < 2
    return not opened.layout.values and all(question.column is None for question in opened.questions)


def _check_sheets_differ(tables: Sequence[OpenTable], options: TableOptions) -> None:
    """Sheets are as likely to be assets as years, so one --asset cannot name them all."""
    nameless = dict.fromkeys(
        t.table.sheet.title for t in tables if "asset" not in t.layout.roles and not t.title.mentioned
    )
    if options.asset and len(nameless) > 1:
        sheets = ", ".join(map(repr, nameless))
        text = f"the sheets {sheets} all have readings. Say with --sheet which is of {options.asset}"
        tables[0].questions.append(Question(text, option="sheet"))


def _keep_points_apart(tables: Sequence[OpenTable]) -> None:
    """Tables that give one point different values for one time are named by their titles, or their sheets."""
    guessed = [table for table in tables if not table.layout.told]
    if not (sharing := _sharing(guessed)):
        return
    for table in sharing:
        if all(value.is_loss for value in table.layout.readings):
            table.set_prefix(PIT)
    for by_sheet in (False, True):
        sharing = _sharing(guessed)
        names = [table.table.sheet.title if by_sheet else table.title.caption for table in sharing]
        if len(set(names)) == len(names):
            for table, name in zip(sharing, names, strict=True):
                table.set_prefix("/".join(filter(None, (name, table.layout.prefix))))
    if sharing := _sharing(guessed):
        other = sharing[0].table
        text = (
            f"this table and that of {other.place(other.header.line)} give the same points at the same time. "
            "Give each a title of its own, such as the name of its part or the date of its survey"
        )
        sharing[-1].questions.append(Question(text))


def _sharing(tables: Sequence[OpenTable]) -> list[OpenTable]:
    first: dict[object, tuple[int, float]] = {}
    found = set()
    for number, table in enumerate(tables):
        candidates = table.reader.parse(table.first).candidates
        series = [(fold(label.asset), label.quantity, fold(label.point)) for label in candidates.labels]
        rows = zip(
            candidates.index.tolist(), candidates.time_us.tolist(), candidates.value.tolist(), strict=True
        )
        for label, time_us, value in rows:
            if series[label][2] and series[label][1] not in ACCOMPANYING:
                other, its_value = first.setdefault((series[label], time_us), (number, value))
                if other != number and its_value != value:
                    found |= {other, number}
    return [tables[number] for number in sorted(found)]
