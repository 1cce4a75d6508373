"""The section `[retention]`: how long the store keeps what it may prune. By default it keeps everything."""

from pydantic import Field, field_validator

from resurs.clock import YEAR_DAYS
from resurs.register.fields import Model, Years

_LEAST_DAYS = 28  # late and repeated messages are matched against the raw readings


class RetentionSettings(Model):
    sensor_readings_years: Years | None = Field(None, alias="sensor_readings")
    assessments_years: Years | None = Field(None, alias="assessments")

    @field_validator("sensor_readings_years", "assessments_years")
    @classmethod
    def _long_enough(cls, years: float | None) -> float | None:
        if years is not None and round(years * YEAR_DAYS, 6) < _LEAST_DAYS:
            raise ValueError(f'should be "{_LEAST_DAYS} d" or more. Leave it out to keep everything')
        return years
