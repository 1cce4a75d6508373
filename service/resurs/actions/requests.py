"""What an engineer may ask for, in a form or in JSON. The docstrings appear in the OpenAPI description."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from resurs.ingest.events import MAX_TEXT_LENGTH
from resurs.publish.api.queries import ASSET, End, Name, Start, blank_as_none
from resurs.records import Quantity, Selection

Text = Annotated[str, Field(max_length=200)]


class RequestBody(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True, coerce_numbers_to_str=True)


class WithReason(RequestBody):
    """Why. It is kept, with the engineer's name."""

    reason: str = Field(min_length=1, max_length=MAX_TEXT_LENGTH, description="Why, or by which document.")


class Note(RequestBody):
    """Who is dealing with an alert, and how."""

    note: str = Field(min_length=1, max_length=MAX_TEXT_LENGTH, description="What is being done about it.")


class ChosenReadings(WithReason):
    """Readings of one asset, chosen as `resurs retract` chooses them."""

    asset: Name = Field(description=ASSET)
    quantity: Quantity | None = Field(None, description="Only this quantity.")
    point: Name | None = Field(None, description="Only this point.")
    since: Start | None = Field(None, description="Only from this time, in UTC unless it has an offset.")
    until: End | None = Field(None, description="Only up to this time. A bare date means its end.")
    time: Start | None = Field(None, description="Only this time, or this whole day in UTC.")
    value: float | None = Field(None, allow_inf_nan=False, description="Only this value.")
    all: bool = Field(False, description="Go ahead though several readings match.")

    @model_validator(mode="before")
    @classmethod
    def _spread_time(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or fields.get("time") is None:
            return fields
        if fields.get("since") or fields.get("until"):
            raise ValueError("time does not go with since or until")
        return fields | {"since": fields["time"], "until": fields["time"]}

    def selection(self, asset: str) -> Selection:
        return Selection(
            assets=[asset],
            quantity=self.quantity,
            point=self.point,
            since=self.since,
            until=self.until,
            value=self.value,
        )


class NewEvent(WithReason):
    """A life event, as `resurs record` takes it."""

    asset: Name = Field(description=ASSET)
    event: Text = Field(description="Such as replaced, crack-repaired or pressure-changed.")
    date: Text | None = Field(None, description="When it happened, in csv.timezone. By default, now.")
    point: Name | None = Field(None, description="Of crack-repaired: the crack, if there are several.")
    years: Text | None = Field(None, description='Of life-extended: 5, or "18 months".')
    previous: Text | None = Field(None, description='Of pressure-changed: the pressure before, as "4 MPa".')
    last_sound: Text | None = Field(None, description="Of failed: when it was last known to be sound.")

    # It runs after the spaces are stripped, so a field of spaces is blank too.
    _blanks = field_validator("date", "point", "years", "previous", "last_sound")(blank_as_none)
