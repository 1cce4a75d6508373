"""The constants that an assessment used, under names that give their units."""

from resurs.clock import iso
from resurs.methods.wall_readings import ASSUMED_GAUGE_SD_MM
from resurs.register.assets import Asset
from resurs.register.points import Point

_CHOICES = {
    name: Point.model_fields[name].default
    for name in (
        *("nps", "schedule", "design_code", "crack_side", "crack_orientation"),
        *("weld", "temperature_compensated", "retired"),
    )
}


def inputs_of(point: Point) -> dict[str, float | str]:
    """Every number that the point or asset states or derives, and each choice that is not the default."""
    stated = vars(point)
    inputs: dict[str, float | str] = {name: x for name, x in stated.items() if type(x) is float}
    inputs.setdefault("thickness_sd_mm", ASSUMED_GAUGE_SD_MM)
    inputs.setdefault("crack_sd_mm", 0.1)
    for name, default in _CHOICES.items():
        if stated[name] != default:
            inputs[name] = "yes" if stated[name] is True else stated[name]
    if isinstance(point, Asset) and point.in_service:
        inputs["in_service"] = iso(point.in_service)
    if material := point.material:
        inputs["material"] = material.name
        if material.yield_per_hb_mpa:
            inputs["yield_per_hb_mpa"] = material.yield_per_hb_mpa
            inputs["yield_offset_mpa"] = material.yield_offset_mpa
    return inputs
