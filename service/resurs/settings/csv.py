"""The [csv] section: the inbox, and how tables are read."""

from contextlib import suppress
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from resurs.errors import suggestion
from resurs.records import Quantity
from resurs.register.fields import Model, Seconds
from resurs.settings.fields import DateFormat, LocalPath, ZoneOrOffset
from resurs.tables.encoding import known_encoding
from resurs.tables.times import AmbiguousError, is_time, parse_time

READING_ROLES = ("value", "metal_loss", *map(str, Quantity))
ROLES = (
    *("asset", "quantity", "point", "time", "date", "zone", "unit", "tag", "status", "ignore"),
    *("nominal", "min_thickness", "flaw_length", *READING_ROLES),
)
_OF_SEVERAL_COLUMNS = ("point", "status", "ignore", *READING_ROLES)


class NamedRole(NamedTuple):
    """A role as the user writes it: [+]NAME[/POINT][@DATE]."""

    name: str
    point: str
    time: str
    adds: bool  # the column is read beside those that are recognised, and not in their place

    @classmethod
    def parse(cls, text: str) -> Self:
        rest, _, time = text.rpartition("@")
        if not (rest and is_time(time)):
            rest, time = text, ""
        name, _, point = rest.removeprefix("+").partition("/")
        return cls(name, point, time, text.startswith("+"))


def _roles(columns: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    for text, headers in columns.items():
        role = NamedRole.parse(text)
        if role.name not in ROLES or ((role.point or role.time) and role.name not in READING_ROLES):
            raise ValueError(f"unknown role {text!r}. {suggestion(text, ROLES)}")
        if not headers or not all(header.strip() for header in headers):
            raise ValueError(f"{text} needs a header")
        if len(headers) > 1 and (role.point or role.name not in _OF_SEVERAL_COLUMNS):
            raise ValueError(f"{text} takes one column")
    return columns


def _listed(headers: object) -> object:
    listed = headers if isinstance(headers, list | tuple) else [headers]
    return [str(item).lower() if isinstance(item, bool) else item for item in listed]


_Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
_Label = Literal["asset", "quantity", "point", "unit"]


class Conventions(Model):
    """What a file may leave in doubt."""

    date_format: DateFormat = ""
    decimal: Literal["comma", "point"] | None = None
    encoding: Annotated[str, AfterValidator(known_encoding)] = ""


class TableOptions(Conventions):
    """How to read a table of readings. Most keys are also options of `resurs import`."""

    asset: str = ""
    quantity: str = ""
    point: str = ""
    unit: str = ""
    time: Annotated[str, BeforeValidator(str)] = ""
    columns: Annotated[dict[str, _Texts], AfterValidator(_roles)] = Field(default_factory=dict)
    timezone: ZoneOrOffset = "UTC"
    sheet: str = ""
    ignore: _Texts = ()  # headers, in which * stands for any text
    only: dict[str, _Texts] = Field(default_factory=dict)  # a header, to the cells of the rows to read
    good_status: _Texts = ()
    rename: dict[_Label, dict[str, str]] = Field(default_factory=dict)
    tags: dict[str, dict[_Label, str]] = Field(default_factory=dict)  # what a historian's names stand for

    @field_validator("time")
    @classmethod
    def _is_a_time(cls, text: str, info: ValidationInfo) -> str:
        with suppress(AmbiguousError):  # the section's date_format may settle it
            if text:
                parse_time(text, date_format=info.data.get("date_format", ""))
        return text

    @property
    def names_values(self) -> bool:
        """Whether the user has said which columns hold the values, so that no others are looked for."""
        roles = map(NamedRole.parse, self.columns)
        conditions = (Quantity.TEMPERATURE, Quantity.PRESSURE)
        return any(
            role.name in READING_ROLES and not (role.adds or role.name in conditions) for role in roles
        )

    def stated(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True, exclude={"files"})


class TableMapping(TableOptions):
    files: str  # a pattern for file names, such as "logger-*.dat"


class CsvSettings(Conventions):
    inbox: LocalPath | None = None
    settle_s: Seconds = Field(3.0, alias="settle")  # how long a file in the inbox must lie unchanged
    timezone: ZoneOrOffset = "UTC"
    mapping: tuple[TableMapping, ...] = ()

    def mapping_for(self, name: str) -> TableMapping | None:
        return next((m for m in self.mapping if fnmatchcase(name.casefold(), m.files.casefold())), None)

    def options_for(self, name: str, given: TableOptions) -> TableOptions:
        """What is given, else what the first mapping for this file name says, else what this section says."""
        mapping = self.mapping_for(name) or TableOptions()
        section = self.model_dump(exclude_unset=True, include={"timezone", *Conventions.model_fields})
        columns = mapping.columns | given.columns
        return TableOptions.model_validate(section | mapping.stated() | given.stated() | {"columns": columns})
