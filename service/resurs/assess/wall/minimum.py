"""The least thickness that each point may have."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resurs.assess.columns import constants
from resurs.assess.finding import Finding
from resurs.assess.surveys.record import wanting
from resurs.methods.arrays import Floats
from resurs.register.points import Point
from resurs.results.findings import Step
from resurs.settings import AssessSettings


@dataclass(frozen=True)
class Minima:
    """By point."""

    points: list[Point]
    thickness_mm: Floats  # as last read
    yield_mpa: Floats  # from the last survey's hardness, else nominal
    settings: AssessSettings

    @cached_property
    def mm(self) -> Floats:
        """NaN where the register gives too little."""
        stated = constants(self.points, "min_thickness_mm")
        hoop_force = constants(self.points, "pressure_mpa") * constants(self.points, "radius_mm")
        return np.where(np.isnan(stated), hoop_force / self.yield_mpa, stated)

    def remark_on(self, findings: list[Finding]) -> None:
        """Add the conditions and notes that belong to each point's minimum."""
        for i in np.flatnonzero(np.isnan(self.mm)).tolist():
            wanted = wanting(self.points[i], has_yield=not np.isnan(self.yield_mpa[i]))
            findings[i].cannot_assess(
                f"Its thickness cannot be judged: supply {wanted}, or else min_thickness."
            )

    def steps(self, i: int) -> Iterator[Step]:
        point = self.points[i]
        if point.min_thickness_mm or not (point.pressure_mpa and point.radius_mm):
            yield Step(
                "Minimum", "h_min", self.mm[i], "mm", remark="As stated." * bool(point.min_thickness_mm)
            )
        else:
            operands = point.pressure_mpa, point.radius_mm, self.yield_mpa[i]
            yield Step("Minimum", "h_min = p·R / M_R", self.mm[i], "mm", "{}·{} / {}", operands)
