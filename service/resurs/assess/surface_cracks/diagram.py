"""Each surface crack on the failure assessment diagram: where it is, where it is going, and how it ends."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from resurs.assess.surface_cracks.table import SurfaceCracks
from resurs.methods.arrays import Floats
from resurs.methods.failure_assessment import FadPoint, fad_point, failure_pressure
from resurs.methods.surface_cracks import Front, IntensityTerms, intensity_terms
from resurs.methods.surface_growth import Leak, grow_surface_crack, leak_before_break
from resurs.results.cracks import DiagramPath

_SHOWN_STEPS = np.s_[::2]


@dataclass(frozen=True)
class Diagram:
    """By crack, or by step and crack for the path. NaN where the formulas do not hold."""

    length_mm: Floats  # as the formulas take it: no less than the depth
    terms: IntensityTerms
    now: FadPoint
    failure_pressure_mpa: Floats
    paris_cycles: Floats
    path_mm: Floats  # the depths from now to the end of the life
    path: FadPoint
    end_length_mm: Floats
    leak: Leak

    @classmethod
    def of(cls, table: SurfaceCracks) -> Self:
        pipe, steel, pressure_mpa = table.pipe, table.steel, table.pressure_mpa
        crack = table.depth_mm, np.maximum(table.length_mm, table.last_mm)
        end_mm = np.maximum(table.critical_mm, table.depth_mm)
        path = grow_surface_crack(
            *crack, end_mm, table.pressure_range_mpa, pipe, table.paris_c_mm, table.paris_n
        )
        shown = path.depth_mm[_SHOWN_STEPS], path.length_mm[_SHOWN_STEPS]
        return cls(
            length_mm=crack[1],
            terms=intensity_terms(*crack, pressure_mpa, pipe),
            now=fad_point(*crack, pressure_mpa, pipe, steel),
            failure_pressure_mpa=failure_pressure(*crack, pipe, steel),
            paris_cycles=np.where(table.last_mm >= table.critical_mm, 0, path.cycles[-1]),
            path_mm=shown[0],
            path=fad_point(*shown, pressure_mpa, pipe, steel),
            end_length_mm=path.length_mm[-1],
            leak=leak_before_break(end_mm, path.length_mm[-1], pressure_mpa, pipe, steel),
        )

    @cached_property
    def intensity(self) -> Front:
        return self.terms.intensity

    @cached_property
    def usage(self) -> Floats:
        return self.now.usage

    def leaks_first(self) -> list[bool | None]:
        """None without a toughness, since a brittle steel would break."""
        unknown = np.isnan(self.leak.length_mm * self.leak.critical_mm * self.now.toughness_ratio)
        return [
            None if no else leaks for no, leaks in zip(unknown, self.leak.before_break.tolist(), strict=True)
        ]

    def paths(self) -> list[DiagramPath | None]:
        path = self.path
        columns = self.path_mm.T, path.load_ratio.T, path.toughness_ratio.T, path.max_load_ratio
        return [_path(*row) for row in zip(*columns, strict=True)]


def _path(depth_mm: Floats, load: Floats, toughness: Floats, max_load: float) -> DiagramPath | None:
    if np.isnan(load).any():
        return None
    return DiagramPath(
        depth_mm=depth_mm.tolist(),
        load_ratio=load.tolist(),
        toughness_ratio=None if np.isnan(toughness).any() else toughness.tolist(),
        max_load_ratio=float(max_load),
    )
