"""Where each part of a reading stands in a table, once every column has its role."""

import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import Any, NamedTuple, Self

from resurs.errors import suggestion
from resurs.ingest.hardness import is_scale
from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.lexicon import concepts_of
from resurs.ingest.tables.sections import SECTION_HEADINGS
from resurs.ingest.tables.words import ACCOMPANYING, FACTS, HeaderMeaning, is_unit
from resurs.quantities import Quantity
from resurs.settings.csv import TableOptions
from resurs.tables.headers import Heading, date_format_of, key
from resurs.tables.times import parse_zone
from resurs.units import LENGTH_MM

LABEL_ROLES = ("asset", "quantity", "unit", "tag")
TIME_ROLES = ("date", "time", "zone")
VALUE_ROLES = ("value", "metal_loss")
_READ_ROLES = (*LABEL_ROLES, "point", *TIME_ROLES, *VALUE_ROLES, *FACTS, "status", "ignore")


class ValueColumn(NamedTuple):
    """A column of values, with what its header says of them."""

    column: int
    quantity: str
    point: str
    time: str
    unit: str
    asset: str
    dates: tuple[int, ...]  # the columns that give its time
    statuses: tuple[int, ...]  # the columns that vouch for it
    is_loss: bool  # its cells say how much of the wall is gone
    optional: bool  # it only accompanies the readings, so a cell that cannot be read is a gap


@dataclass(frozen=True)
class Layout:
    headings: Sequence[Heading]
    options: TableOptions
    meanings: Sequence[HeaderMeaning]  # by column
    told: bool = False  # the user, or a canonical header, has said which columns hold the values
    prefix: str = ""  # of each point's name, where another table of the file has the same points
    between_commas: bool = False

    def decisions(self) -> dict[str, Any]:
        """As JSON, for a reject to be read again."""
        meanings = [
            {name: said for name, said in m._asdict().items() if said and name != "why"}
            for m in self.meanings
        ]
        return {"meanings": meanings, "told": self.told, "prefix": self.prefix, "named": _named(self.options)}

    @classmethod
    def decided(cls, headings: Sequence[Heading], options: TableOptions, decisions: Any) -> Self | None:
        """None if there are no decisions, or they were taken under other names for the columns."""
        if not decisions or decisions["named"] != _named(options):
            return None
        meanings = [HeaderMeaning(**said) for said in decisions["meanings"]]
        return cls(headings, options, meanings, decisions["told"], decisions["prefix"])

    def having(self, *roles: str) -> list[int]:
        return [column for column, meaning in enumerate(self.meanings) if meaning.role in roles]

    @cached_property
    def roles(self) -> dict[str, int]:
        """The column of each role that only one can have."""
        single = self.having(*LABEL_ROLES, *TIME_ROLES, *FACTS)
        return {self.meanings[i].role: i for i in single if not self.meanings[i].survey}

    @cached_property
    def points(self) -> list[int]:
        """The columns whose cells make up a point's name, the outermost first."""
        return sorted(self.having("point"), key=self.depth)

    def depth(self, column: int) -> tuple[bool, bool, int]:
        """In a point's name the section comes first, and the position round the pipe last."""
        heading = self.headings[column]
        return heading not in SECTION_HEADINGS, "position" in concepts_of(heading.name), column

    @cached_property
    def walls(self) -> list[int]:
        """The columns of values that are, or may be, readings of the wall."""
        unnamed = find_quantity(self.options.quantity) in (None, Quantity.THICKNESS)
        quantities = (Quantity.THICKNESS, "") if unnamed else (Quantity.THICKNESS,)
        return [column for column in self.having("value") if self.meanings[column].quantity in quantities]

    @cached_property
    def labelling(self) -> list[int]:
        return [*self.having(*LABEL_ROLES), *self.points]

    @property
    def time_columns(self) -> list[int]:
        timed = {"date", "time"} & self.roles.keys()
        return [self.roles[role] for role in TIME_ROLES if timed and role in self.roles]

    @cached_property
    def values(self) -> list[ValueColumn]:
        values = [self._value(column) for column in self.having(*VALUE_ROLES)]
        walls = dict.fromkeys(v.point for v in values if self.quantity_of(v) == Quantity.THICKNESS)
        if not (self.points and walls):
            return values
        # The temperature of a row is that of each of its points, where their thickness is corrected for it.
        shared = [v for v in values if v.quantity == Quantity.TEMPERATURE and not v.point]
        own = [value for value in values if value not in shared]
        return sorted([*own, *(value._replace(point=point) for value in shared for point in walls)])

    @cached_property
    def readings(self) -> list[ValueColumn]:
        """The values, without those that only accompany them."""
        return [value for value in self.values if not value.optional]

    @cached_property
    def unread(self) -> list[int]:
        """The columns that are left out, though the user has not said to ignore them."""
        return [column for column, meaning in enumerate(self.meanings) if meaning.role not in _READ_ROLES]

    @property
    def has_own_times(self) -> bool:
        """Whether the rows are dated by a column of the file, and not by their sections."""
        return any(self.headings[column] not in SECTION_HEADINGS for column in self.having("date", "time"))

    @property
    def zone(self) -> tzinfo:
        """That of a header such as "Date Time, GMT-04:00", else the option's."""
        for column in self.time_columns:
            with suppress(ValueError):
                return parse_zone(self.headings[column].unit)
        return parse_zone(self.options.timezone)

    @property
    def date_format(self) -> str:
        dated = self.having(*TIME_ROLES)
        return date_format_of((self.headings[column] for column in dated), self.options.date_format)

    def quantity_of(self, value: ValueColumn) -> str:
        """That of its header or of the option; "" where each row has its own."""
        return value.quantity or (
            "" if "quantity" in self.roles else find_quantity(self.options.quantity) or ""
        )

    def name(self, column: int) -> str:
        return column_name(self.headings, column)

    def _value(self, column: int) -> ValueColumn:
        meaning = self.meanings[column]
        own = [
            i
            for i in self.having("date", "time")
            if meaning.survey and self.meanings[i].survey == meaning.survey
        ]
        dates = () if meaning.time else tuple(own or self.time_columns)
        accompanies = meaning.quantity in ACCOMPANYING and not meaning.named and self._has_other_values
        said = meaning.quantity, meaning.point, meaning.time, self._unit(meaning), meaning.asset
        return ValueColumn(
            column, *said, dates, self._statuses(column), meaning.role == "metal_loss", accompanies
        )

    @cached_property
    def _has_other_values(self) -> bool:
        return any(self.meanings[i].quantity not in ACCOMPANYING for i in self.having(*VALUE_ROLES))

    def _unit(self, meaning: HeaderMeaning) -> str:
        """The option stands in for a header's unit that is missing or unknown, but does not overrule it."""
        unit, quantity = self.options.unit, meaning.quantity or find_quantity(self.options.quantity)
        if not unit or meaning.unit == "%" or (is_unit(meaning.unit) and suits(meaning.unit, quantity)):
            return meaning.unit
        return "" if suits(unit, quantity) else meaning.unit

    def _statuses(self, column: int) -> tuple[int, ...]:
        """A status between two columns of values is that of the one before it. Any other is the row's."""
        statuses, values = self.having("status"), self.having(*VALUE_ROLES) if self.having("status") else []
        if len(statuses) < 2 or statuses[0] < values[0] or statuses[0] > values[-1]:
            return tuple(statuses)
        end = next((value for value in values if value > column), len(self.meanings))
        return tuple(status for status in statuses if column < status < end)


def _named(options: TableOptions) -> int:
    return zlib.crc32(repr((options.columns, options.ignore, options.tags)).encode())


def column_name(headings: Sequence[Heading], column: int) -> str:
    heading = headings[column]
    return f"column {f'{heading.group} {heading.text}'.strip()!r}" if heading.text else f"column {column + 1}"


def option_name(headings: Sequence[Heading], column: int) -> str:
    """What an option calls a column: its header if that tells it from the others, else its number."""
    text = headings[column].text
    unique = text and sum(heading.text == text for heading in headings) == 1
    return text if unique and text.isprintable() else f"#{column + 1}"


def find_column(header: str, headings: Sequence[Heading]) -> int:
    """ValueError unless one column has this header, or it is a number such as "#3"."""
    tests: tuple[Callable[[Heading], bool], ...] = (
        lambda heading: heading.text == header.strip(),
        lambda heading: key(heading.text) == key(header),
        lambda heading: key(header) in (key(heading.name), key(heading.name + heading.unit)),
        lambda heading: key(heading.group + heading.text) == key(header),
    )
    number = int(header[1:6]) if header[:1] == "#" and header[1:6].isdecimal() else 0
    for test in tests if key(header) and not number else tests[:1]:
        found = [column for column, heading in enumerate(headings) if test(heading)]
        if len(found) == 1:
            return found[0]
        if found:
            raise ValueError(
                f"{len(found)} columns are headed {header!r}; name one by number, as #{found[0] + 1}"
            )
    if 0 < number <= len(headings):
        return number - 1
    raise ValueError(
        f"no column is headed {header!r}. {suggestion(header, (h.name for h in headings if h.name))}"
    )


def suits(unit: str, quantity: str | None) -> bool:
    """False for a unit of another quantity, so that --unit in leaves a table's hardness alone."""
    if not (known := find_quantity(quantity or "")):
        return True
    if known is Quantity.HARDNESS and is_scale(unit):
        return True
    return known.dimension.knows(unit) or not (is_unit(unit) or unit == "%" or known in ACCOMPANYING)


def same_unit(one: str, other: str) -> bool:
    if LENGTH_MM.knows(one) and LENGTH_MM.knows(other):
        return LENGTH_MM.size(one) == LENGTH_MM.size(other)
    return key(one) == key(other)
