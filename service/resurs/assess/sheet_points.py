"""What survey sheets say of a point, added to what the register says."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from resurs.register.assets import Asset
from resurs.register.points import Point

if TYPE_CHECKING:
    from resurs.store.point_facts import SheetPoint


def with_sheet_points(asset: Asset, sheets: Mapping[str, "SheetPoint"]) -> Asset:
    """A sheet's wall and flaw length hold where the point's entry is silent. Of two minima, the greater."""
    points = dict(asset.points)
    for key, sheet in sheets.items():
        listed = points.get(key)
        point, stated = listed or asset, listed.model_fields_set if listed else set()
        changes: dict[str, Any] = {}
        if sheet.wall_mm and sheet.wall_mm != point.wall_mm and not stated & {"wall_mm", "schedule"}:
            changes["wall_mm"] = sheet.wall_mm
            if point.outer_diameter_mm and point.outer_diameter_mm > 2 * sheet.wall_mm:
                changes["radius_mm"] = (point.outer_diameter_mm - sheet.wall_mm) / 2
        if sheet.flaw_length_mm and "flaw_length_mm" not in stated:
            changes["flaw_length_mm"] = sheet.flaw_length_mm
        if sheet.min_thickness_mm and sheet.min_thickness_mm > (point.min_thickness_mm or 0):
            changes["min_thickness_mm"] = sheet.min_thickness_mm
        if changes:
            constants = {name: getattr(point, name) for name in Point.model_fields}
            constants.update(changes, id=sheet.point)
            points[key] = Point.model_construct(stated, **constants)
    return asset.model_copy(update={"points": points})
