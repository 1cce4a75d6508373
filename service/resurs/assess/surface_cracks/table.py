"""Surface cracks in columns: the path that each will take, and the depth at which it ends."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from resurs.assess.cracks.table import CrackTable
from resurs.assess.surface_cracks.lengths import SurfaceLengths
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import first_root, interpolate
from resurs.methods.failure_assessment import Steel, fad_point
from resurs.methods.fracture import DEFAULT_PARIS_C_MM, DEFAULT_PARIS_N
from resurs.methods.growth_geometry import TabulatedGeometry
from resurs.methods.growth_noise import DEPTH_GAUGE
from resurs.methods.segments import ratio
from resurs.methods.surface_cracks import DEEPEST_SHARE, LEAST_BORE_RATIO, CrackedPipe, surface_intensity
from resurs.methods.surface_growth import (
    STEEL_PARIS_C_MM,
    STEEL_PARIS_N,
    SurfacePath,
    critical_depth,
    grow_surface_crack,
)
from resurs.quantities import Quantity
from resurs.results.assessment import MAX_LIFE_YEARS

_PAST_SHARE = 0.1  # of its depth: how far back a crack's path is traced
_STEEL_YIELD_MPA = 600.0  # the default constants of steel hold up to this
_DECLINE_STEPS = np.linspace(0, 1, 9)  # of the time that a declining wall has left


@dataclass(frozen=True)
class SurfaceCracks(CrackTable):
    """The formulas give NaN for a crack that they do not cover."""

    quantity = Quantity.CRACK_DEPTH
    measure = "depth"
    gauge = DEPTH_GAUGE
    stated_sd = "crack_depth_sd_mm"
    fall_errors = 4.0  # depths are few, and six errors would be a third of a wall

    length_series: Ints  # in the batch; −1 for none

    @cached_property
    def lengths(self) -> SurfaceLengths:
        return SurfaceLengths.of(self, self.length_series)

    @cached_property
    def pressure_mpa(self) -> Floats:
        return self.column("pressure_mpa")

    @cached_property
    def any_pipe(self) -> CrackedPipe:
        """As surveyed, whether or not the formulas cover it."""
        nominal_mm = self.column("wall_mm")
        nominal_mm = np.where(np.isnan(nominal_mm), self.wall.wall_mm, nominal_mm)
        return CrackedPipe(
            outer_diameter_mm=2 * self.column("radius_mm") + nominal_mm,
            wall_mm=self.wall.wall_mm,
            outside=np.array([point.crack_side == "outside" for point in self.points]),
            girth=np.array([point.crack_orientation == "girth" for point in self.points]),
            axial_stress_mpa=np.nan_to_num(self.column("axial_stress_mpa")),
        )

    @cached_property
    def bore_ratio(self) -> Floats:
        return self.any_pipe.inner_radius_mm / self.wall.wall_mm

    @cached_property
    def longest_girth_mm(self) -> Floats:
        """Half of the circumference; infinite for an axial crack."""
        return np.where(self.any_pipe.girth, np.pi * self.any_pipe.mouth_radius_mm, np.inf)

    @cached_property
    def covered(self) -> Bools:
        stated = ~np.isnan(self.pressure_mpa * self.wall.yield_mpa)
        return (
            stated & (self.bore_ratio >= LEAST_BORE_RATIO) & (self.lengths.length_mm <= self.longest_girth_mm)
        )

    @cached_property
    def pipe(self) -> CrackedPipe:
        diameter_mm = np.where(self.covered, self.any_pipe.outer_diameter_mm, np.nan)
        return replace(self.any_pipe, outer_diameter_mm=diameter_mm)

    @cached_property
    def steel(self) -> Steel:
        """A yield stress that has fallen takes the tensile strength down with it."""
        yield_mpa = self.wall.yield_mpa
        softened = np.fmin(yield_mpa / self.column("yield_mpa"), 1)
        tensile_mpa, toughness = self.column("tensile_mpa") * softened, self.column("toughness_mpa_sqrt_m")
        return Steel(yield_mpa, tensile_mpa, toughness, residual_mpa=yield_mpa * self.column("weld"))

    @cached_property
    def through_mm(self) -> Floats:
        """The depth that counts as break-through."""
        return DEEPEST_SHARE * self.wall.wall_mm

    @cached_property
    def depth_mm(self) -> Floats:
        """The last depth, where the formulas hold at it."""
        return np.where(self.covered & (self.last_mm <= self.through_mm), self.last_mm, np.nan)

    @cached_property
    def length_mm(self) -> Floats:
        """The last length, grown by as much as the depth has since."""
        grown = self.lengths.depth_mm < self.last_mm
        return np.where(grown, self.length_at(self.last_mm), self.lengths.length_mm)

    def length_at(self, depth_mm: Floats) -> Floats:
        """On the path ahead. It is at least the last length."""
        return np.fmax(self._ahead.length_at(depth_mm), self.lengths.length_mm)

    @cached_property
    def limit_mm(self) -> Floats:
        """The critical depth, and at most 80% of the wall."""
        on_diagram = critical_depth(self._ahead, self.pressure_mpa, self.pipe, self.steel)
        if (failed := on_diagram <= self._ahead.depth_mm[0]).any():
            in_the_past = critical_depth(self._behind, self.pressure_mpa, self.pipe, self.steel)
            on_diagram = np.where(failed, np.minimum(in_the_past, self.last_mm), on_diagram)
        return np.fmin(np.fmin(on_diagram, self._depth_at_longest_mm), self.through_mm)

    @cached_property
    def critical_mm(self) -> Floats:
        return np.where(self.covered, self.limit_mm, np.nan)

    @cached_property
    def breaks_through(self) -> Bools:
        return np.isclose(self.limit_mm, self.through_mm)

    def limit_name(self, i: int) -> str:
        return "break-through depth" if self.breaks_through[i] else "critical depth"

    def limit_at(self, years: Floats) -> Floats:
        limit_mm = np.minimum(self.limit_mm[:, None], self.through_mm[:, None] * self.left_at(years)[0])
        return np.fmin(limit_mm, interpolate(years, *self._declining_limit))

    @cached_property
    def geometry(self) -> TabulatedGeometry:
        """K at the deepest point, for a hoop stress of 1 MPa. Where that is not known, it rises as √a."""
        depth_mm = np.concatenate((self._behind.depth_mm[:-1], self._ahead.depth_mm))
        length_mm = np.concatenate((self._behind.length_mm[:-1], self._ahead.length_mm))
        pressure_mpa = self.pressure_mpa / self.stress_mpa
        intensity = surface_intensity(depth_mm, length_mm, pressure_mpa, self._cycled_pipe).deepest
        factor = np.where(self.covered, intensity / np.sqrt(depth_mm), np.sqrt(np.pi / 1000))
        return TabulatedGeometry(self.limit_mm, depth_mm.T.copy(), factor.T.copy())

    def intensity_gain(self, size_mm: Floats, wall_left: Floats) -> Floats:
        if (wall_left == 1).all():
            return wall_left
        thinned = replace(self._cycled_pipe, wall_mm=self.wall.wall_mm * wall_left.T)
        depth_mm = np.minimum(size_mm.T, self.through_mm * np.minimum(wall_left.T, 1))
        crack = depth_mm, self._ahead.length_at(depth_mm), 1.0
        gain = (
            surface_intensity(*crack, thinned).deepest / surface_intensity(*crack, self._cycled_pipe).deepest
        )
        return np.where(gain > 0, gain, 1 / wall_left.T).T

    @cached_property
    def default_paris(self) -> tuple[Floats, Floats]:
        """Those of steel or, for another metal or a very strong steel, the faster ones of a through crack."""
        families = [point.material.family if point.material else None for point in self.points]
        other = np.array([family in ("aluminium", "titanium") for family in families])
        other |= self.wall.yield_mpa > _STEEL_YIELD_MPA
        return np.where(other, DEFAULT_PARIS_C_MM, STEEL_PARIS_C_MM), np.where(
            other, DEFAULT_PARIS_N, STEEL_PARIS_N
        )

    def sizing_sd_mm(self, scatter_mm: Floats) -> Floats:
        return np.maximum(scatter_mm, self.gauge_sd_mm)

    @cached_property
    def implied_mm_per_year(self) -> Floats:
        """The growth in depth that goes with the measured growth in length."""
        crack = self.depth_mm, np.maximum(self.length_mm, self.depth_mm)
        intensity = surface_intensity(*crack, 1.0, self._cycled_pipe)
        return self.lengths.mm_per_year / 2 * (intensity.deepest / intensity.surface) ** self.paris_n

    @cached_property
    def other_life_years(self) -> Floats:
        """When the measured growth in length would end the life, even at the present depth."""
        lengths = self.lengths
        mm_per_year = np.nan_to_num(lengths.mm_per_year)
        reach_mm = mm_per_year * MAX_LIFE_YEARS
        to_stated_mm = self._longest_mm - lengths.length_mm

        def excess(growth_mm: Floats) -> Floats:
            crack = self.depth_mm, np.maximum(lengths.length_mm + growth_mm, self.depth_mm)
            return fad_point(*crack, self.pressure_mpa, self.pipe, self.steel).usage - 1

        to_failure_mm = first_root(excess, reach_mm) if reach_mm.any() else reach_mm
        left_mm = np.fmin(np.where(to_failure_mm < reach_mm, to_failure_mm, np.inf), to_stated_mm)
        return np.where(
            left_mm <= reach_mm, lengths.years + ratio(np.maximum(left_mm, 0), mm_per_year, 0.0), np.inf
        )

    def other_end(self, i: int) -> str | None:
        if self.other_life_years[i] > 0:
            return None
        length_mm, longest_mm = self.lengths.length_mm[i], self._longest_mm[i]
        if length_mm >= longest_mm:
            return f"and its length of {length_mm:.3g} mm has reached its limit of {longest_mm:.3g} mm"
        return f"and its length of {length_mm:.3g} mm is projected to have become critical"

    def forecast_length_mm(self, depth_mm: Floats) -> Floats:
        """At the horizon, where it has this depth: on its path, or on the line through its lengths."""
        lengths, horizon_years = self.lengths, self.batch.settings.horizon_years
        line_mm = lengths.length_mm + lengths.mm_per_year * (horizon_years - lengths.years)
        return np.fmax(self.length_at(depth_mm), line_mm)

    @cached_property
    def _cycled_pipe(self) -> CrackedPipe:
        return self.pipe.under_pressure_alone()

    @cached_property
    def _ahead(self) -> SurfacePath:
        """From where its length was read to break-through. Its cycles are not used."""
        start_mm = np.fmin(self.lengths.depth_mm, self.through_mm)
        end_mm = np.fmax(self.through_mm, start_mm)
        return grow_surface_crack(start_mm, self.lengths.length_mm, end_mm, 1.0, self.pipe, 1.0, self.paris_n)

    @cached_property
    def _behind(self) -> SurfacePath:
        start_mm = self._ahead.depth_mm[0]
        depth_mm = np.outer(np.geomspace(_PAST_SHARE, 1, len(self._ahead.depth_mm)), start_mm)
        length_mm = self.lengths.length_before(depth_mm, self.pipe, self.paris_n)
        return SurfacePath(depth_mm, length_mm, np.zeros_like(depth_mm))

    @cached_property
    def _longest_mm(self) -> Floats:
        """A stated critical length, or the end of a girth crack's formulas. An assumed length has none."""
        girth_mm = np.where(self.covered, self.longest_girth_mm, np.inf)
        return np.where(self.lengths.assumed, np.inf, np.fmin(self.column("critical_length_mm"), girth_mm))

    @cached_property
    def _depth_at_longest_mm(self) -> Floats:
        path = self._ahead
        depth_mm = interpolate(self._longest_mm.clip(max=1e9)[:, None], path.length_mm.T, path.depth_mm.T)[
            :, 0
        ]
        return np.where(self._longest_mm < path.length_mm[-1], depth_mm, np.nan)

    @cached_property
    def _declining_limit(self) -> tuple[Floats, Floats]:
        """A row of times for each crack, and its critical depth then. It is NaN in a steady wall."""
        span_years = np.clip(self.spent_years - self.surveyed_years, 0, 2 * MAX_LIFE_YEARS)
        years = self.surveyed_years[:, None] + span_years[:, None] * _DECLINE_STEPS
        limit_mm = np.full(years.shape, np.nan)
        if len(chosen := np.flatnonzero(self.covered & np.isfinite(self.spent_years))):
            thinned, softened = (share[chosen].T for share in self.left_at(years))
            pipe, steel = self.pipe.select(chosen), self.steel.select(chosen)
            pipe = replace(pipe, wall_mm=np.multiply(thinned, pipe.wall_mm))
            steel = replace(
                steel,
                yield_mpa=np.multiply(softened, steel.yield_mpa),
                tensile_mpa=np.multiply(softened, steel.tensile_mpa),
            )
            path = self._ahead.select(chosen)
            limit_mm[chosen] = critical_depth(path, self.pressure_mpa[chosen], pipe, steel).T
        return years, limit_mm
