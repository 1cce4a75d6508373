"""A table as the user is shown it: its first rows, and each column's role with the reason."""

from resurs.ingest.tables.layout import VALUE_ROLES, Layout, option_name
from resurs.ingest.tables.named import is_canonical
from resurs.ingest.tables.opened import OpenTable
from resurs.ingest.tables.questions import ASKED, HARMLESS, ColumnView, TableView
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.vocabulary import FIGURES, SELF_EXPLAINED

_SHOWN_ROWS = 8
_NOT_NAMED = "only the named columns are read"
_HARMLESS_BECAUSE = {
    **dict.fromkeys(SELF_EXPLAINED, "its header says what it is"),
    "remark": "it holds remarks",
    "number": "it numbers the rows",
    "place": "the points are told apart without it",
    **dict.fromkeys(FIGURES, "it tells of no thinner wall than the readings do"),
}


def view_of(opened: OpenTable) -> TableView:
    table, first = opened.table, opened.first
    count = max(shown_columns(opened), default=-1) + 1
    asked = {question.column for question in opened.questions}
    return TableView(
        name=table.name,
        sheet=table.sheet.title,
        line=table.header.line,
        title=table.title,
        rows=[first.row(row)[:count] for row in range(min(len(first), _SHOWN_ROWS))],
        columns=[_column_view(opened.layout, column, column in asked) for column in range(count)],
        questions=list(opened.questions),
        stated=opened.stated,
        saved=opened.saved,
    )


def shown_columns(opened: OpenTable) -> list[int]:
    """Without the columns that are empty and have no header, or were added and are of no use."""
    layout, sample, width = opened.layout, Sample(opened.first), len(opened.table.headings)
    own = [column for column in range(width) if layout.headings[column].text or sample.filled(column).any()]
    added = [column for column in range(width, len(layout.headings)) if column not in layout.unread]
    asked = [question.column for question in opened.questions if question.column is not None]
    return sorted({*own, *added, *asked})


def _column_view(layout: Layout, column: int, asked: bool) -> ColumnView:
    meaning, heading = layout.meanings[column], layout.headings[column]
    role, details = meaning.role, []
    why = "as you said" if meaning.named and not is_canonical(layout.headings) else "by its header"
    if asked:
        role = ASKED
    elif column in layout.unread:
        why = (
            _NOT_NAMED if layout.told else _HARMLESS_BECAUSE.get(role, "none of its cells could be a reading")
        )
        role = HARMLESS
    elif role in VALUE_ROLES:
        value = next(value for value in layout.values if value.column == column)
        role = role if value.is_loss else str(layout.quantity_of(value)) or role
        details = [meaning.point and f"point {meaning.point}", value.time, value.unit and f"in {value.unit}"]
    return ColumnView(
        header=f"{heading.group} {heading.text}".strip(),
        role=role,
        detail=", ".join(filter(None, details)),
        why="" if asked else meaning.why or why,
        name=option_name(layout.headings, column),
    )
