"""The points that the register lists, held against those that were read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from resurs.assess.finding import Finding
from resurs.records import Event, EventType
from resurs.register.assets import Asset
from resurs.register.names import fold
from resurs.register.points import Point
from resurs.results import wording

# Where one of these is a point's own, its fellows cannot answer for it.
_LIMITS = (
    *("pressure_mpa", "outer_diameter_mm", "radius_mm", "nps", "wall_mm", "schedule"),
    *("material", "yield_mpa", "min_thickness_mm", "critical_length_mm"),
    *("design_code", "allowable_stress_mpa", "seam_factor"),
)
_HEAVIER = 1.05  # the least ratio of loads that is worth a note


@dataclass(frozen=True)
class ListedPoints:
    asset: Asset
    findings: Sequence[Finding]
    events: Sequence[Event]

    @cached_property
    def unread(self) -> list[Point]:
        points = self.asset.points.items()
        return [point for key, point in points if key not in self._read and not point.retired]

    def unchecked(self) -> str | None:
        """Why the asset is not fully assessed, if an unread point has limits of its own.

        A repair sets a point's readings aside, so that one only falls due.
        """
        repaired = {event.point for event in self.events if event.type is EventType.CRACK_REPAIRED}
        excused = {fold(point) for point in repaired if point}
        names = [point.id for point in self.unread if self._differs(point) and fold(point.id) not in excused]
        if not names:
            return None
        reason = f"The register gives {wording.points(names)} limits of its own, but no reading to judge by: "
        reason += "supply its thickness, or mark it retired."
        unlisted = {key: name for key, name in self._read.items() if key not in self.asset.points}
        if near := get_close_matches(fold(names[0]), unlisted, n=1):
            reason += f" If {unlisted[near[0]]!r} is the same point, spell it so in the register."
        return reason

    def notes(self) -> Iterator[str]:
        if names := [point.id for point in self.unread]:
            yield f"The register lists {wording.points(names)}, but no wall or crack has been read there."
        if names := [point.id for point in self.asset.points.values() if self._outgrows_minimum(point)]:
            yield (
                f"The asset's min_thickness is used at {wording.points(names)}, where the pressure, size or "
                "metal needs more wall. State the minimum that belongs there."
            )

    @cached_property
    def _read(self) -> dict[str, str]:
        """Names by their keys."""
        return {
            fold(one.point): one.point for one in self.findings if one.point and (one.seen or one.figures)
        }

    def _differs(self, point: Point) -> bool:
        stated = point.model_fields_set.intersection(_LIMITS)
        return any(getattr(point, name) != getattr(self.asset, name) for name in stated)

    def _outgrows_minimum(self, point: Point) -> bool:
        asset = self.asset
        if point.retired or not asset.min_thickness_mm or "min_thickness_mm" in point.model_fields_set:
            return False
        load = _ratio(point.pressure_mpa, asset.pressure_mpa) * _ratio(point.radius_mm, asset.radius_mm)
        is_inherited = point.min_thickness_mm == asset.min_thickness_mm
        return is_inherited and load > _HEAVIER * _ratio(point.yield_mpa, asset.yield_mpa)


def _ratio(own: float | None, usual: float | None) -> float:
    return own / usual if own and usual else 1.0
