"""The metrics that describe assets, in Prometheus's text format. What is unknown is omitted."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from datetime import UTC, date, datetime, time
from operator import attrgetter
from typing import Any, NamedTuple

from resurs.clock import YEAR_S
from resurs.results.assessment import Assessment, Status

Samples = Iterable[tuple[str, float | None]]  # the labels after `asset`, and the value

_MM = 0.001
_MPA = 1e6
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


class Family(NamedTuple):
    name: str
    help: str
    samples: Callable[[Assessment], Samples]


class AssetMetrics(NamedTuple):
    status: str
    as_of_s: float
    lines: tuple[bytes, ...]  # in each of `FAMILIES`


def _label(name: str, value: str | None) -> str:
    return f',{name}="{(value or "").translate(_ESCAPES)}"'


def _number(path: str, scale: float) -> Callable[[Any], float | None]:
    """Follows a dotted path. A time gives its Unix seconds."""
    steps = [attrgetter(step) for step in path.split(".")]

    def get(value: Any) -> float | None:
        for step in steps:
            if (value := step(value)) is None:
                return None
        if isinstance(value, date):
            return (
                value if isinstance(value, datetime) else datetime.combine(value, time.min, UTC)
            ).timestamp()
        return value * scale

    return get


def _of_asset(name: str, help: str, path: str, scale: float = 1) -> Family:
    number = _number(path, scale)
    return Family(name, help, lambda result: [("", number(result))])


def _of_cracks(name: str, help: str, path: str, scale: float) -> Family:
    number = _number(path, scale)
    return Family(name, help, lambda result: [(_label("point", c.point), number(c)) for c in result.cracks])


def _of_metal_loss(name: str, help: str, path: str) -> Family:
    number = _number(path, _MPA)
    return Family(
        name, help, lambda result: [(_label("point", m.point), number(m)) for m in result.metal_loss]
    )


def _info(result: Assessment) -> Samples:
    return [("".join(_label(key, getattr(result, key)) for key in ("name", "system", "kind")), 1)]


def _status(result: Assessment) -> Samples:
    return [(_label("status", _status_name(result)), 1)]


def _alerts(result: Assessment) -> Samples:
    return [(_label("alert", alert) + _label("severity", alert.severity), 1) for alert in result.alerts]


def _lives(result: Assessment) -> Samples:
    return [
        (_label("mechanism", finding.mechanism), finding.life_years.low * YEAR_S)
        for finding in result.findings
        if finding.life_years
    ]


FAMILIES = (
    Family("asset_info", "An asset's name, system and kind.", _info),
    Family("asset_status", "1 for the asset's status: ok, warning, critical, unknown or removed.", _status),
    Family("alert", "1 while the alert stands.", _alerts),
    _of_asset("residual_life_seconds", "The governing residual life.", "residual_life_years", YEAR_S),
    Family("mechanism_life_seconds", "The shortest life that each mechanism gives.", _lives),
    _of_asset("limit_probability_ratio", "The chance of any limit within the horizon.", "limit_probability"),
    _of_asset(
        "survival_probability_ratio", "P of the wall's strength, at the last survey.", "strength.probability"
    ),
    _of_asset("survival_probability_now_ratio", "P projected to the assessment.", "strength.probability_now"),
    _of_asset("gamma_ratio", "The least P that is accepted.", "gamma"),
    _of_asset("safety_factor_ratio", "Mean yield stress over mean hoop stress.", "strength.safety_factor"),
    _of_asset(
        "wall_thickness_meters", "The last thickness of the governing point.", "wall.thickness_mm", _MM
    ),
    _of_asset(
        "wall_min_thickness_meters", "The least thickness allowed there.", "wall.min_thickness_mm", _MM
    ),
    _of_asset(
        "wall_life_low_seconds", "The 10% quantile of the wall's life.", "wall.forecast_years.low", YEAR_S
    ),
    _of_asset("wall_life_median_seconds", "Its median.", "wall.forecast_years.median", YEAR_S),
    _of_asset("wall_reading_error_meters", "The gauge's error, as learned.", "wall.gauge_sd_mm", _MM),
    _of_cracks("crack_length_meters", "The crack's last length.", "length_mm", _MM),
    _of_cracks("crack_forecast_length_meters", "Its length at the horizon.", "forecast_length_mm", _MM),
    _of_cracks("crack_critical_length_meters", "Its critical length.", "critical_length_mm", _MM),
    _of_cracks("crack_depth_meters", "A surface crack's last depth.", "surface.depth_mm", _MM),
    _of_cracks("crack_forecast_depth_meters", "Its depth at the horizon.", "surface.forecast_depth_mm", _MM),
    _of_cracks("crack_critical_depth_meters", "Its critical depth.", "surface.critical_depth_mm", _MM),
    _of_cracks("crack_usage_ratio", "Its usage: it fails at 1.", "surface.usage", 1),
    _of_cracks("crack_failure_pressure_pascals", "It fails at this.", "surface.failure_pressure_mpa", 1e6),
    _of_metal_loss(
        "metal_loss_safe_pressure_pascals", "A thinned area's safe pressure, now.", "safe_pressure_now_mpa"
    ),
    _of_metal_loss(
        "metal_loss_working_pressure_pascals", "The pressure that it must hold.", "working_pressure_mpa"
    ),
    _of_asset(
        "fleet_residual_life_seconds",
        "The lower bound of the gamma residual life of the asset's kind, at its age.",
        "fleet.supported_life_years",
        YEAR_S,
    ),
    _of_asset("last_reading_timestamp_seconds", "The time of the newest reading.", "last_reading"),
    _of_asset("next_inspection_timestamp_seconds", "When the next inspection is due.", "next_inspection"),
    _of_asset(
        "assigned_life_end_timestamp_seconds", "When the assigned life ends.", "extension.assigned_end"
    ),
)


def header(name: str, help: str) -> bytes:
    return f"# HELP resurs_{name} {help}\n# TYPE resurs_{name} gauge\n".encode()


def render(result: Assessment) -> AssetMetrics:
    """A removed asset has no figures."""
    asset = _label("asset", result.asset)[1:]
    lines = tuple(
        "".join(
            [
                f"resurs_{family.name}{{{asset}{labels}}} {value:.15g}\n"
                for labels, value in family.samples(result)
                if value is not None and (not result.removed or family.name.startswith("asset_"))
            ]
        ).encode()
        for family in FAMILIES
    )
    return AssetMetrics(_status_name(result), result.as_of.timestamp(), lines)


def fleet_text(assets: Collection[AssetMetrics]) -> bytes:
    counts = Counter(asset.status for asset in assets)
    lines = [f'resurs_assets{{status="{status}"}} {counts[status]}\n' for status in (*Status, "removed")]
    text = header("assets", "The number of assets in each status.") + "".join(lines).encode()
    if assets:
        name, oldest_s = "oldest_assessment_timestamp_seconds", min(asset.as_of_s for asset in assets)
        text += header(name, "When the asset that has waited longest was assessed.")
        text += f"resurs_{name} {oldest_s}\n".encode()
    return text


def _status_name(result: Assessment) -> str:
    return "removed" if result.removed else result.status
