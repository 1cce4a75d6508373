"""An asset's assessment, with its status and alerts."""

from dataclasses import dataclass, field
from datetime import date, datetime

from resurs.results.alerts import Alert as Alert
from resurs.results.alerts import Status as Status
from resurs.results.cracks import Band, Crack
from resurs.results.fleet import Extension, FleetLife, SurvivalCurve
from resurs.results.strength import Strength, Surveys, WallPoint

MAX_LIFE_YEARS = 100.0

_STATUS_RANK = {status: rank for rank, status in enumerate(Status)}


@dataclass(slots=True, kw_only=True)
class Detail:
    """The workings behind an assessment, for charts and review. Lists of assets leave them out."""

    surveys: Surveys | None = None
    points: list[WallPoint] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    survival: SurvivalCurve | None = None


@dataclass(slots=True, kw_only=True)
class Assessment:
    """Lives count from `as_of`, are never negative and stop at `MAX_LIFE_YEARS`."""

    asset: str
    name: str = ""
    system: str = ""
    kind: str | None = None
    as_of: datetime
    status: Status = Status.UNKNOWN
    removed: bool = False  # out of service: it has no life and raises no alert
    residual_life_years: float | None = None
    limit_date: date | None = None
    governed_by: str | None = None
    next_inspection: date | None = None
    alerts: list[Alert] = field(default_factory=list)
    reasons: dict[Alert, str] = field(default_factory=dict)  # why each alert stands, with its numbers
    notes: list[str] = field(default_factory=list)
    gamma: float
    last_reading: datetime | None = None
    strength: Strength | None = None
    wall: WallPoint | None = None  # the point that governs
    cracks: list[Crack] = field(default_factory=list)
    fleet: FleetLife | None = None
    extension: Extension | None = None
    inputs: dict[str, float | str] = field(default_factory=dict)  # the asset's constants, as they were used
    version: str
    detail: Detail = field(default_factory=Detail)


def worst_first(assessment: Assessment) -> tuple[bool, int, float, str]:
    """The sort key of every list of assets. Within a status, an unknown life comes before a known one."""
    life = assessment.residual_life_years
    return (
        assessment.removed,
        _STATUS_RANK[assessment.status],
        -1.0 if life is None else life,
        assessment.asset,
    )
