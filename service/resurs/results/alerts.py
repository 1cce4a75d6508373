"""The alerts: each one's severity, its margin for clearing, and its words."""

from enum import StrEnum
from typing import Any, NamedTuple, Self


class Status(StrEnum):
    """From worst to best."""

    CRITICAL = "critical"
    UNKNOWN = "unknown"
    WARNING = "warning"
    OK = "ok"


_CRITICAL, _WARNING = Status.CRITICAL, Status.WARNING


class _Row(NamedTuple):
    severity: Status
    words: str = ""  # the end of the sentence "It needs attention: …"
    margin: float = 0.0


class Alert(StrEnum):
    """From most to least pressing.

    An alert that stands clears only once its measure is back on the calm side by the margin. So an estimate
    that wavers about the threshold raises it once. The comments say what each margin is counted in.
    """

    severity: Status
    words: str
    margin: float

    # Standard deviations: of the reliability index z, over the z that γ needs.
    RELIABILITY_BELOW_GAMMA = (
        "ReliabilityBelowGamma",
        _CRITICAL,
        "its probability of no failure is below the required γ",
        0.5,
    )
    # A share of the critical size.
    CRACK_CRITICAL = "CrackCritical", _CRITICAL, "a crack has reached its critical size", 0.1
    # Errors of the gauge, over the minimum.
    WALL_BELOW_MINIMUM = "WallBelowMinimum", _CRITICAL, "its wall is down to the minimum thickness", 6.0
    # A share of the working pressure.
    METAL_LOSS_CRITICAL = "MetalLossCritical", _CRITICAL, "a thinned area is unsafe at its pressure", 0.05
    ASSET_FAILED = "AssetFailed", _CRITICAL, "it has failed"
    NOT_ASSESSED = "NotAssessed", _WARNING
    # A share of the size at which it is raised.
    CRACK_NEAR_CRITICAL = "CrackNearCritical", _WARNING, "a crack is nearing its critical size", 0.2
    # A share of `low_life`, here and for the fleet.
    RESIDUAL_LIFE_LOW = "ResidualLifeLow", _WARNING, "", 1.0
    FLEET_RISK_HIGH = "FleetRiskHigh", _WARNING, "others of its kind have failed at about its age", 0.25
    OVER_PRESSURE = "OverPressure", _WARNING, "its pressure has been over the registered one"
    READING_SUSPECT = "ReadingSuspect", _WARNING, "a reading is in doubt"
    # A share of the stress at which it is raised.
    NO_DESIGN_MARGIN = "NoDesignMargin", _WARNING, "its wall is judged with no design margin", 0.05
    # A share of the interval between inspections.
    INSPECTION_OVERDUE = "InspectionOverdue", _WARNING, "an inspection is overdue", 0.5
    ASSIGNED_LIFE_ENDING = "AssignedLifeEnding", _WARNING, "its assigned life is running out"
    READINGS_STALE = "ReadingsStale", _WARNING, "a sensor has gone silent"

    def __new__(cls, name: str, *row: Any) -> Self:
        alert = str.__new__(cls, name)
        alert._value_ = name
        alert.severity, alert.words, alert.margin = _Row(*row)
        return alert
