"""A table whose columns are being given their roles."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.layout import Layout, column_name, option_name
from resurs.ingest.tables.questions import Question, column_option
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.words import HeaderMeaning
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.settings.csv import TableOptions
from resurs.tables.columns import Column, combinations
from resurs.tables.headers import Heading
from resurs.units import LENGTH_MM


@dataclass
class Draft:
    headings: list[Heading]
    options: TableOptions
    sample: Sample
    register: Register
    meanings: list[HeaderMeaning]
    told: bool = False
    added: set[int] = field(default_factory=set)  # columns that the user has named with +
    questions: list[Question] = field(default_factory=list)
    _registered: dict[str, Floats] = field(default_factory=dict)

    @property
    def layout(self) -> Layout:
        return Layout(self.headings, self.options, list(self.meanings), self.told)

    def having(self, *roles: str) -> list[int]:
        return [column for column, meaning in enumerate(self.meanings) if meaning.role in roles]

    def guessed(self, *roles: str) -> list[int]:
        """The columns of these roles that the user has not named."""
        return [column for column in self.having(*roles) if not self.meanings[column].named]

    @property
    def walls(self) -> list[int]:
        """The columns of values that are, or may be, readings of the wall."""
        unnamed = find_quantity(self.options.quantity) in (None, Quantity.THICKNESS)
        quantities = (Quantity.THICKNESS, "") if unnamed else (Quantity.THICKNESS,)
        return [column for column in self.having("value") if self.meanings[column].quantity in quantities]

    @property
    def bare(self) -> list[int]:
        """The columns whose header is only a point or a time."""
        meanings = ((column, self.meanings[column]) for column in self.guessed("value"))
        return [column for column, meaning in meanings if not (meaning.quantity or meaning.measured)]

    def pass_on(self, heading: int, role: str, why: str) -> None:
        """A header such as "Thickness (mm)" that has no readings itself still says what the others are."""
        said = self.meanings[heading]
        self.change(heading, role=role, why=why)
        for column in self.having("value", "least"):
            own = self.meanings[column]
            if not own.quantity and not self.options.quantity:
                self.change(column, quantity=said.quantity)
            if not own.unit and own.quantity in ("", said.quantity):
                self.change(column, unit=said.unit)

    def change(self, column: int, **said: Any) -> None:
        self.meanings[column] = self.meanings[column]._replace(**said)

    def ask(self, column: int, doubt: str, **answers: str) -> None:
        self.questions.append(question_on(self.layout, column, doubt, answers))

    def name(self, column: int) -> str:
        return column_name(self.headings, column)

    def in_mm(self, column: int) -> Floats:
        """Each row's number, taken as a length."""
        units = self.meanings[column].unit, self.options.unit, "mm"
        return self.sample.numbers(column) * LENGTH_MM.size(next(filter(LENGTH_MM.knows, units)))

    def registered(self, constant: str) -> Floats:
        if constant not in self._registered:
            self._registered[constant] = registered(self.layout, self.sample, self.register, constant)
        return self._registered[constant]


def registered(layout: Layout, sample: Sample, register: Register, constant: str) -> Floats:
    """For each row, a constant of its point in the register, such as "wall_mm"; NaN where there is none."""
    blank = Column.constant("", len(sample.chunk))
    columns = [layout.having(role) for role in ("asset", "point")]
    rows, index = combinations([sample.chunk.columns[at[0]] if at else blank for at in columns])
    assets = {name: register.find(name or layout.options.asset) for name in {name for name, _ in rows}}
    found = [getattr(asset.at(point), constant) if (asset := assets[name]) else None for name, point in rows]
    return np.array(found, dtype=float)[index]


def question_on(layout: Layout, column: int, doubt: str, answers: dict[str, str]) -> Question:
    """`answers` gives each likely role, and the words for when it is the right one."""
    name = option_name(layout.headings, column)
    choices = "; ".join(f"{when}, give {column_option(role, name)}" for role, when in answers.items())
    hint = choices[0].upper() + choices[1:]
    return Question(f"{layout.name(column)} {doubt}", column, tuple(answers), hint=hint)
