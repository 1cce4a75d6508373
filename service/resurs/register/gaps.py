"""Entries that are valid, but lack what an assessment of their readings would need."""

from collections.abc import Iterator

from resurs.register.assets import Asset, Register


def gaps(register: Register) -> dict[str, list[str]]:
    """The ids of the assets that have each gap."""
    found: dict[str, list[str]] = {}
    for asset in register:
        for gap in _gaps_of(asset):
            found.setdefault(gap, []).append(asset.id)
    return found


def _gaps_of(asset: Asset) -> Iterator[str]:
    geometry = {"pressure": asset.pressure_mpa, "radius or outer_diameter": asset.radius_mm}
    if any(geometry.values()):
        yield from (f"with no {key} there is no hoop stress" for key, value in geometry.items() if not value)
        if not (asset.yield_mpa or asset.material):
            yield "with no material or yield_strength there is no strength to set against the stress"
    elif not (asset.kind or asset.critical_length_mm or asset.min_thickness_mm):
        yield "an assessment needs pressure and radius, or critical_length, min_thickness or kind"
    doubts = (point.paris_c_doubt for point in (asset, *asset.points.values()))
    yield from filter(None, dict.fromkeys(doubts))
    if asset.material and not asset.material.yield_per_hb_mpa and not asset.yield_mpa:
        yield "the material has neither yield_strength nor yield_per_hb"
