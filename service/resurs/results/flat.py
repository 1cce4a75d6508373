"""An assessment as one row of a table, for CSV and for workbooks."""

from collections.abc import Callable
from datetime import date
from operator import attrgetter

from resurs.results.assessment import Assessment
from resurs.results.cracks import Crack

Cell = str | float | bool | date | None


def crack_urgency(crack: Crack) -> tuple[bool, float, float]:
    """A sort key: the shortest life first, and then the cracks whose life is not known, the longest first."""
    life = crack.life_years
    return life is None, life.low if life else 0.0, -crack.length_mm


def _worst_crack(assessment: Assessment) -> Crack | None:
    return min(assessment.cracks, key=crack_urgency, default=None)


def _worst_metal_loss(assessment: Assessment) -> object:
    return next(iter(assessment.metal_loss), None)


def _of(part: Callable[[Assessment], object], name: str) -> Callable[[Assessment], Cell]:
    return lambda assessment: getattr(part(assessment), name, None)


def _surface(assessment: Assessment) -> object:
    return getattr(_worst_crack(assessment), "surface", None)


def _crack_life(assessment: Assessment) -> object:
    return getattr(_worst_crack(assessment), "life_years", None)


_strength, _wall, _fleet, _extension = map(attrgetter, ("strength", "wall", "fleet", "extension"))

_CELLS: dict[str, Callable[[Assessment], Cell]] = {
    **{name: attrgetter(name) for name in ("asset", "name", "system", "kind", "as_of")},
    "status": lambda assessment: assessment.status.value,
    **{
        name: attrgetter(name)
        for name in ("removed", "residual_life_years", "limit_date", "governed_by", "next_inspection")
    },
    "alerts": lambda assessment: " ".join(assessment.alerts),
    "last_reading": attrgetter("last_reading"),
    "gamma": attrgetter("gamma"),
    **{
        name: _of(_strength, name)
        for name in (
            *("safety_factor", "probability", "failure_probability"),
            *("probability_now", "failure_probability_now"),
            *("mean_life_years", "regression_gamma_life_years"),
            *("projected_gamma_life_years", "projected_gamma_life_low_years"),
        )
    },
    "wall_point": _of(_wall, "point"),
    "wall_thickness_mm": _of(_wall, "thickness_mm"),
    "wall_min_thickness_mm": _of(_wall, "min_thickness_mm"),
    "wall_life_years": _of(_wall, "life_years"),
    "wall_life_low_years": _of(_of(_wall, "forecast_years"), "low"),
    "wall_life_median_years": _of(_of(_wall, "forecast_years"), "median"),
    "cracks": lambda assessment: len(assessment.cracks),
    "crack_point": _of(_worst_crack, "point"),
    "crack_length_mm": _of(_worst_crack, "length_mm"),
    "crack_forecast_length_mm": _of(_worst_crack, "forecast_length_mm"),
    "crack_critical_length_mm": _of(_worst_crack, "critical_length_mm"),
    "crack_life_low_years": _of(_crack_life, "low"),
    "crack_life_median_years": _of(_crack_life, "median"),
    **{
        f"crack_{name}": _of(_surface, name)
        for name in ("depth_mm", "critical_depth_mm", "usage", "failure_pressure_mpa")
    },
    "fleet_mean_residual_life_years": _of(_fleet, "mean_residual_life_years"),
    "fleet_gamma_residual_life_years": _of(_fleet, "gamma_residual_life_years"),
    "fleet_gamma_residual_life_low_years": _of(_fleet, "gamma_residual_life_low_years"),
    "assigned_end": _of(_extension, "assigned_end"),
    "proposed_extension_years": _of(_extension, "proposed_extension_years"),
    "reasons": lambda assessment: " ".join(assessment.reasons.values()),
    "notes": lambda assessment: " ".join(assessment.notes),
    "version": attrgetter("version"),
    "equivalent_cycles": attrgetter("equivalent_cycles"),
    **{name: attrgetter(name) for name in ("limit_probability", "limit_mechanism", "highest_pressure_mpa")},
    "fleet_supported_life_years": _of(_fleet, "supported_life_years"),
    "metal_loss_point": _of(_worst_metal_loss, "point"),
    "metal_loss_safe_pressure_mpa": _of(_worst_metal_loss, "safe_pressure_mpa"),
}

COLUMNS = tuple(_CELLS)


def row(assessment: Assessment) -> list[Cell]:
    """The cells under `COLUMNS`, with None for what is not known. Text is as the user gave it."""
    return [cell(assessment) for cell in _CELLS.values()]
