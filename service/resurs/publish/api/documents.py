"""What the API answers with. The docstrings here appear in its OpenAPI description."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from pydantic import BaseModel, Field

from resurs.records import Event, Quantity, StoredReading
from resurs.results.assessment import Assessment
from resurs.results.cracks import Band, Crack
from resurs.results.history import AlertEpisode
from resurs.results.strength import WallPoint
from resurs.store.audit import Change

_NEXT = Field(description="Pass it as `cursor` to get the next page. Null on the last page.")
_WARNINGS = Field(
    description="Why the results may be stale or incomplete. While it holds any, do not take them for calm."
)


class Problem(BaseModel):
    """What was wrong, and what to do."""

    detail: str


class Assets(BaseModel):
    """Assessments, worst first. Each has its own `as_of`; the one here is the oldest on the site."""

    as_of: datetime
    assets: list[Assessment]
    warnings: list[str] = _WARNINGS


class OneAsset(BaseModel):
    """An assessment with its `detail`: the surveys, the points and the curves behind it."""

    asset: Assessment
    warnings: list[str] = _WARNINGS


class Assessments(BaseModel):
    """Past assessments of one asset, newest first. One is kept whenever it says something new."""

    assessments: list[Assessment]
    next: str | None = _NEXT


class Forecasts(BaseModel):
    """Each crack's life and future length, and each measuring point's life."""

    asset: str
    as_of: datetime
    cracks: list[Crack]
    bands: list[Band]
    points: list[WallPoint]
    warnings: list[str] = _WARNINGS


@dataclass(frozen=True, kw_only=True)
class NotedAlert(AlertEpisode):
    """An alert. `acknowledged` has who is dealing with it as its `author`, and their note as its `reason`."""

    acknowledged: Change | None


class Events(BaseModel):
    """Life events, oldest first."""

    events: list[Event]


class Changes(BaseModel):
    """Changes, the newest first."""

    changes: list[Change]
    next: str | None = _NEXT


class Alerts(BaseModel):
    """Alerts, the newest first."""

    alerts: list[NotedAlert]
    next: str | None = _NEXT
    warnings: list[str] = _WARNINGS


class Reading(BaseModel):
    asset: str
    quantity: Quantity
    point: str
    time: datetime
    value: float
    unit: str
    source: int = Field(description="The number of the import or the broker that it came from.")
    confirmed: str | None = Field(description="Why it was accepted though suspect, and by whom, if it was.")

    @classmethod
    def of(cls, stored: StoredReading) -> Self:
        return cls(
            asset=stored.asset,
            quantity=stored.quantity,
            point=stored.point,
            time=stored.time,
            value=stored.value,
            unit=stored.quantity.unit,
            source=stored.source_id,
            confirmed=stored.confirmation,
        )


class Readings(BaseModel):
    """The readings that stand, series by series and oldest first."""

    readings: list[Reading]
    next: str | None = _NEXT
