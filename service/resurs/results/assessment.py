"""An asset's assessment, with its status and alerts."""

from dataclasses import dataclass, field
from datetime import date, datetime

from resurs.results.alerts import Alert as Alert
from resurs.results.alerts import Status as Status
from resurs.results.cracks import Band, Crack
from resurs.results.findings import FindingSummary, FindingTable, StandingAlert, Working
from resurs.results.fleet import Extension, FleetLife, SurvivalCurve
from resurs.results.metal_loss import MetalLoss
from resurs.results.strength import CorrectedSeries, Strength, Surveys, Suspect, WallPoint

MAX_LIFE_YEARS = 100.0

_STATUS_RANK = {status: rank for rank, status in enumerate(Status)}
_ALERT_RANK = {alert: rank for rank, alert in enumerate(Alert)}
_SPENT_RANK = _STATUS_RANK[Status.CRITICAL] + 0.5


@dataclass(slots=True, kw_only=True)
class Detail:
    """The workings behind an assessment, for charts and review. Lists of assets leave them out."""

    surveys: Surveys | None = None
    points: list[WallPoint] = field(default_factory=list)
    suspects: list[Suspect] = field(default_factory=list)
    corrected: list[CorrectedSeries] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    survival: SurvivalCurve | None = None
    tables: list[FindingTable] = field(default_factory=list)
    workings: list[Working] = field(default_factory=list)
    unread_points: list[str] = field(default_factory=list)  # in the register, but with no reading
    point_inputs: dict[str, dict[str, float | str]] = field(default_factory=dict)  # where not the asset's
    alert_margin: float | None = None  # the share by which its readings may move before a new alert is likely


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
    governed_by: str | None = None  # in words
    governing_mechanism: str | None = None
    next_inspection: date | None = None
    first_due: date | None = None  # of anything in its plan: also a suspect point, or one never read
    limit_probability: float | None = None  # the chance of reaching any limit within the horizon
    limit_mechanism: str | None = None  # the one that gives most of that chance
    highest_pressure_mpa: float | None = None  # at which it keeps γ; worked out only for a what-if
    alerts: list[Alert] = field(default_factory=list)
    reasons: dict[Alert, str] = field(default_factory=dict)  # why each alert stands, with its numbers
    standing: list[StandingAlert] = field(default_factory=list)  # the places where they stand
    notes: list[str] = field(default_factory=list)
    gamma: float
    last_reading: datetime | None = None
    findings: list[FindingSummary] = field(default_factory=list)
    strength: Strength | None = None  # of the group of like points that is worst
    wall: WallPoint | None = None  # the point that governs
    cracks: list[Crack] = field(default_factory=list)
    metal_loss: list[MetalLoss] = field(default_factory=list)  # the least safe pressure first
    fleet: FleetLife | None = None
    extension: Extension | None = None
    equivalent_cycles: float | None = None  # of the full pressure range, from pressure readings
    inputs: dict[str, float | str] = field(default_factory=dict)  # the asset's constants, as they were used
    version: str
    detail: Detail = field(default_factory=Detail)

    @property
    def keeps_gamma(self) -> bool | None:
        """Whether its chance of staying within every limit is at least γ."""
        return None if self.limit_probability is None else self.limit_probability <= 1 - self.gamma

    def add_reason(self, alert: Alert, reason: str) -> None:
        """Raise an alert on a finished result, after any reason that it has already."""
        self.reasons[alert] = f"{self.reasons.get(alert, '')} {reason}".strip()
        self.settle_status()

    def settle_status(self) -> None:
        """Make the alerts and the status follow from `reasons`."""
        self.alerts = sorted(self.reasons, key=_ALERT_RANK.__getitem__)
        self.reasons = {alert: self.reasons[alert] for alert in self.alerts}
        if any(alert.severity is Status.CRITICAL for alert in self.alerts):
            self.status = Status.CRITICAL
        elif Alert.NOT_ASSESSED in self.reasons:
            self.status = Status.UNKNOWN
        else:
            self.status = Status.WARNING if self.alerts else Status.OK


def worst_first(assessment: Assessment) -> tuple[bool, float, float, str]:
    """The sort key of every list of assets.

    A life that has run out comes next after what is critical. Within a status, an unknown life comes before
    a known one.
    """
    life, rank = assessment.residual_life_years, _STATUS_RANK[assessment.status]
    return (
        assessment.removed,
        min(rank, _SPENT_RANK) if life == 0 else rank,
        -1.0 if life is None else life,
        assessment.asset,
    )
