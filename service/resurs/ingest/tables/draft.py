"""A table whose columns are being given their roles."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from resurs.ingest.tables.evidence import Evidence
from resurs.ingest.tables.layout import Layout
from resurs.ingest.tables.questions import Question, question_on
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.words import HeaderMeaning, ReadingWords
from resurs.register.assets import Register
from resurs.settings.csv import TableOptions
from resurs.tables.headers import Heading


@dataclass
class Draft:
    headings: list[Heading]
    options: TableOptions
    sample: Sample
    register: Register
    words: ReadingWords
    meanings: list[HeaderMeaning]
    told: bool = False  # the user, or a canonical header, has said which columns hold the values
    added: set[int] = field(default_factory=set)  # columns that the user has named with +
    questions: list[Question] = field(default_factory=list)

    @cached_property
    def evidence(self) -> Evidence:
        """By the roles as they stand."""
        layout = Layout(self.headings, self.options, list(self.meanings), self.told)
        return Evidence(layout, self.sample, self.register)

    @property
    def layout(self) -> Layout:
        return self.evidence.layout

    def having(self, *roles: str) -> list[int]:
        return [column for column, meaning in enumerate(self.meanings) if meaning.role in roles]

    def guessed(self, *roles: str) -> list[int]:
        """The columns of these roles that the user has not named."""
        return [column for column in self.having(*roles) if not self.meanings[column].named]

    def give(self, column: int, meaning: HeaderMeaning) -> None:
        self.meanings[column] = meaning
        vars(self).pop("evidence", None)

    def change(self, column: int, **said: Any) -> None:
        self.give(column, self.meanings[column]._replace(**said))

    def pass_on(self, heading: int, role: str, why: str) -> None:
        """A header such as "Thickness (mm)" that has no readings itself still says what the others are."""
        said = self.meanings[heading]
        self.change(heading, role=role, why=why)
        for column in self.having("value", "least") if said.role == "value" else ():
            own = self.meanings[column]
            if own.quantity in ("", said.quantity):
                quantity = own.quantity if self.options.quantity else said.quantity
                self.change(column, quantity=quantity, unit=own.unit or said.unit)

    def ask(self, column: int, doubt: str, **answers: str) -> None:
        self.questions.append(question_on(self.layout, column, doubt, answers))
