"""What an import asks when it cannot account for a column, and how it shows what it has understood."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from resurs.errors import ResursError
from resurs.ingest.tables.layout import Layout, option_name
from resurs.quantities import Quantity
from resurs.settings.csv import READING_ROLES, NamedRole, TableOptions

HARMLESS, ASKED = "harmless", "?"
ROLE_CHOICES = {
    **{str(quantity): f"Readings of {quantity.replace('_', ' ')}" for quantity in Quantity},
    "value": "Readings, of the quantity that is given elsewhere",
    "metal_loss": "Metal loss or pit depth",
    "asset": "The asset",
    "point": "The point, or a part of its name",
    "date": "The date",
    "time": "The time",
    "zone": "The time zone",
    "quantity": "The quantity of each row",
    "unit": "The unit of each row",
    "status": "A status, good or bad",
    "tag": "A historian's tag",
    "nominal": "The nominal wall",
    "min_thickness": "The least wall allowed (t-min)",
    "flaw_length": "The length of a thinned area",
    "ignore": "Leave it out",
}

_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_CHARACTERS, _SHOWN_QUESTIONS = 4, 12, 24, 8


@dataclass(frozen=True)
class Question:
    text: str
    column: int | None = None
    roles: tuple[str, ...] = ()  # the likely answers for that column
    option: str = ""  # or the key of TableOptions that settles it
    line: int | None = None  # where it is not the header's
    hint: str = ""  # the options of `resurs import` that settle it, unless the text has them

    def __str__(self) -> str:
        return f"{self.text}. {self.hint}" if self.hint else self.text


@dataclass(frozen=True)
class ColumnView:
    header: str
    role: str  # a key of ROLE_CHOICES, HARMLESS or ASKED
    detail: str = ""  # such as "point top, in mm"
    why: str = ""
    name: str = ""  # by which an option names it: its header, or "#3"


@dataclass(frozen=True)
class TableView:
    name: str
    sheet: str
    line: int  # of the header
    title: list[list[str]]
    rows: list[list[str]]  # the first ones
    columns: list[ColumnView]
    questions: list[Question]
    stated: dict[str, str] = field(default_factory=dict)  # what was taken from the title
    saved: bool = False  # whether a saved layout was used

    def lines(self) -> Iterator[str]:
        """The questions, and under them the first rows with each column's role."""
        for question in self.questions[:_SHOWN_QUESTIONS]:
            yield f"{self.name}, line {question.line or self.line}: {question}"
        if (more := len(self.questions) - _SHOWN_QUESTIONS) > 0:
            yield f"{self.name} has {more} more such questions."
        asked_first = sorted(range(len(self.columns)), key=lambda i: self.columns[i].role != ASKED)
        shown = sorted(asked_first[:_SHOWN_COLUMNS])
        rows = [[column.header for column in self.columns], [column.role for column in self.columns]]
        cells = [[row[i][:_SHOWN_CHARACTERS] for i in shown] for row in (*rows, *self.rows[:_SHOWN_ROWS])]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for label, row in zip(("header", "role", *[""] * _SHOWN_ROWS), cells, strict=False):
            yield f"  {label:6}  {'  '.join(map(str.ljust, row, widths))}".rstrip()


class QuestionError(ResursError):
    """The import has stopped, until the user says what a column is."""

    def __init__(self, views: Sequence[TableView], ending: str = "Nothing was stored.") -> None:
        lines = [line for view in views if view.questions for line in view.lines()]
        super().__init__("\n".join([*lines, ending]))
        self.views, self._ending = list(views), ending

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.views, self._ending)


def column_option(role: str, name: str) -> str:
    """The option that gives one column a role, and leaves the other columns to be recognised."""
    return f"--column {shlex.quote(f'{_adding(role)}={name}')}"


def question_on(layout: Layout, column: int, doubt: str, answers: dict[str, str]) -> Question:
    """`answers` gives each likely role, and the words for when it is the right one."""
    name = option_name(layout.headings, column)
    choices = "; ".join(f"{when}, give {column_option(role, name)}" for role, when in answers.items())
    hint = choices[0].upper() + choices[1:]
    return Question(f"{layout.name(column)} {doubt}", column, tuple(answers), hint=hint)


def with_roles(options: TableOptions, view: TableView, roles: Mapping[int, str]) -> TableOptions:
    """The options, with these columns of a table in these roles."""
    names = {view.columns[column].name: _adding(role) for column, role in roles.items()}
    columns = {role: [name for name in old if name not in names] for role, old in options.columns.items()}
    for name, role in names.items():
        columns.setdefault(role, []).append(name)
    return TableOptions.model_validate(
        options.stated() | {"columns": {r: n for r, n in columns.items() if n}}
    )


def _adding(role: str) -> str:
    named = NamedRole.parse(role)
    return f"+{role}" if named.name in (*READING_ROLES, "point") and not named.adds else role
