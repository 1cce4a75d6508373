"""The API's parameters. One that is misspelt is refused, since ignoring it would answer another question."""

import re
from datetime import UTC, date, datetime, time
from functools import partial
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from resurs.clock import iso
from resurs.records import Quantity
from resurs.results.assessment import Status

MAX_READINGS = 10_000
MAX_ROWS = 1_000


def _printable(text: str) -> str:
    if not "".join(text.split()).isprintable():
        raise ValueError("it holds a character that cannot be printed")
    return text


def _moment(text: object, *, of_day: time) -> datetime:
    try:
        try:
            moment = datetime.combine(date.fromisoformat(str(text)), of_day)
        except ValueError:
            moment = datetime.fromisoformat(str(text))
        if 1900 <= moment.year <= 2200:
            return moment.replace(tzinfo=moment.tzinfo or UTC)
    except ValueError:
        pass
    raise ValueError("give a time from 1900 to 2200, such as 2024-05-15 or 2024-05-15T10:00:00Z; + is %2B")


class HistoryCursor(NamedTuple):
    """Where a page of assessments begins. Several may share a time, so the page before names its last row."""

    before: datetime | None = None
    before_id: int | None = None

    @classmethod
    def parse(cls, text: str) -> "HistoryCursor":
        row = re.fullmatch(r"row-([0-9]{1,17})(?:_(.+))?", text)
        before = row[2] if row else text
        return cls(_moment(before, of_day=time.min) if before else None, int(row[1]) if row else None)

    def __str__(self) -> str:
        return f"row-{self.before_id}" + (f"_{iso(self.before)}" if self.before else "")


def _is_a_cursor(text: str) -> str:
    HistoryCursor.parse(text)
    return text


def blank_as_none(value: object) -> object:
    """A form sends an empty string for a field that was left blank."""
    return None if value == "" else value


BLANK_AS_NONE = BeforeValidator(blank_as_none)
Name = Annotated[str, Field(max_length=1000), AfterValidator(_printable)]
Start = Annotated[datetime, BeforeValidator(partial(_moment, of_day=time.min))]
End = Annotated[datetime, BeforeValidator(partial(_moment, of_day=time.max))]

ASSET = "The asset's id, in any spelling."
_CURSOR = "The cursor that the page before gave as `next`."
_NUMBER = "-?[0-9]{1,17}"


class _Query(BaseModel):
    model_config = ConfigDict(extra="forbid")


class OfAsset(_Query):
    asset: Name = Field(description=ASSET)


class AssetsQuery(_Query):
    asset: Name | None = Field(None, description="Only this asset, with its `detail`.")
    system: Name | None = Field(None, description="Only this system.")
    status: Status | None = Field(None, description="Only the assets in service that have this status.")
    limit: int | None = Field(None, ge=1, description="Only so many of the worst.")


class AssessmentsQuery(OfAsset):
    limit: int = Field(100, ge=1, le=MAX_ROWS, description="The size of a page.")
    cursor: Annotated[str, AfterValidator(_is_a_cursor)] | None = Field(
        None, description=f"{_CURSOR} Or a time, for only those before it."
    )


class ChangesQuery(_Query):
    asset: Name | None = Field(None, description=ASSET)
    limit: int = Field(MAX_ROWS, ge=1, le=MAX_ROWS, description="The size of a page.")
    cursor: str | None = Field(None, pattern=f"^{_NUMBER}$", description=_CURSOR)


class AlertsQuery(ChangesQuery):
    cleared: bool = Field(False, description="Also those that have cleared.")


class ReadingsQuery(_Query):
    asset: Name | None = Field(None, description=ASSET)
    quantity: Quantity | None = Field(None, description="Only this quantity.")
    point: Name | None = Field(None, description="Only this point.")
    since: Start | None = Field(None, description="Only from this time, in UTC unless it has an offset.")
    until: End | None = Field(None, description="Only up to this time. A bare date means its end.")
    limit: int = Field(1000, ge=1, le=MAX_READINGS, description="The size of a page.")
    cursor: str | None = Field(None, pattern=f"^{_NUMBER}_{_NUMBER}_[0-9]{{1,9}}$", description=_CURSOR)
