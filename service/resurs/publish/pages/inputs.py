"""The constants that an assessment used, as a reviewer reads them."""

from collections.abc import Mapping

from resurs.publish.asset_view import AssetView
from resurs.results import wording
from resurs.results.figures import number

# By attribute: the name with its symbol in the formulas, and the unit.
_NUMBERS = {
    "pressure_mpa": ("Pressure p", "MPa"),
    "min_pressure_mpa": ("Least pressure", "MPa"),
    "pressure_cov": ("Variation of pressure", ""),
    "outer_diameter_mm": ("Outer diameter", "mm"),
    "radius_mm": ("Mean radius R", "mm"),
    "radius_tolerance_mm": ("Its tolerance", "mm"),
    "wall_mm": ("Nominal wall", "mm"),
    "min_thickness_mm": ("Minimum thickness", "mm"),
    "yield_mpa": ("Nominal yield σ_T", "MPa"),
    "tensile_mpa": ("Tensile strength", "MPa"),
    "allowable_stress_mpa": ("Allowable stress S", "MPa"),
    "seam_factor": ("Seam factor E", ""),
    "weibull_shape": ("Weibull shape", ""),
    "yield_per_hb_mpa": ("Yield per HB, a", "MPa"),
    "yield_offset_mpa": ("Yield at no hardness, b", "MPa"),
    "assigned_life_years": ("Assigned life T_i", "years"),
    "max_interval_years": ("Longest interval", "years"),
}
_OF_WALLS = {
    "thickness_sd_mm": ("Thickness gauge error", "mm"),
    "gauge_velocity_m_per_s": ("Gauge velocity", "m/s"),
    "flaw_length_mm": ("Flaw length", "mm"),
}
_OF_CRACKS = {
    "toughness_mpa_sqrt_m": ("Toughness K_1C", "MPa·√m"),
    "critical_length_mm": ("Critical length l_C", "mm"),
    "paris_c_mm": ("Paris c", "mm"),
    "paris_n": ("Paris n", ""),
    "cycles_per_year": ("Cycles a year", ""),
    "brown_beta": ("Brown's β", ""),
    "crack_sd_mm": ("Crack gauge error", "mm"),
    "crack_depth_sd_mm": ("Depth sizing error", "mm"),
    "axial_stress_mpa": ("Axial stress", "MPa"),
}
_WORDS = {
    "material": "Material",
    "nps": "NPS",
    "schedule": "Schedule",
    "design_code": "Design code",
    "crack_side": "Crack side",
    "crack_orientation": "Crack orientation",
    "weld": "At a weld",
    "temperature_compensated": "Gauge compensates for temperature",
    "retired": "Retired",
}
_POINTS_LISTED = 50


def list_inputs(asset_view: AssetView) -> dict[str, str]:
    """What is stated, or taken from the material, and bears on this result."""
    result = asset_view.result
    seconds = result.inputs.get("max_silence_s")
    inputs = {
        "Kind": result.kind,
        "In service since": str(result.inputs.get("in_service", "")).partition("T")[0],
        "Required probability γ": f"{result.gamma:g}",
        **_worded(asset_view, result.inputs),
        "Longest silence": seconds and wording.duration(float(seconds)),
        "Confidence": (result.fleet or result.extension) and f"{asset_view.settings.confidence:g}",
    }
    return {name: str(text) for name, text in inputs.items() if text}


def list_point_inputs(asset_view: AssetView) -> dict[str, str]:
    """For each point that differs from its asset, in what it does."""
    worded = (
        (point, _worded(asset_view, own)) for point, own in asset_view.result.detail.point_inputs.items()
    )
    lines = [(point, "; ".join(map(" ".join, own.items()))) for point, own in worded if own]
    if more := len(lines[_POINTS_LISTED:]):
        lines[_POINTS_LISTED:] = [(f"{more} more", "See the JSON.")]
    return dict(lines)


def _worded(asset_view: AssetView, inputs: Mapping[str, float | str]) -> dict[str, str]:
    result = asset_view.result
    numbers = _NUMBERS | (_OF_WALLS if result.wall else {}) | (_OF_CRACKS if result.cracks else {})
    return {name: str(inputs[key]) for key, name in _WORDS.items() if key in inputs} | {
        name: f"{number(float(inputs[key]))} {unit}".strip()
        for key, (name, unit) in numbers.items()
        if inputs.get(key)
    }
