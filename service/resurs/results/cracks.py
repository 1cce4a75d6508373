"""Results for a crack."""

from dataclasses import dataclass
from datetime import datetime

from resurs.quantities import Quantity


@dataclass(slots=True, kw_only=True)
class Brown:
    beta: float
    level_mm: float  # at the last reading
    rate_mm_per_year: float
    life_years: float | None


@dataclass(slots=True, kw_only=True)
class LifeRange:
    """The 10%, 50% and 90% quantiles of a life, in years."""

    low: float
    median: float
    high: float


@dataclass(slots=True, kw_only=True)
class DiagramPath:
    """A surface crack's way across the failure assessment diagram, from now to its critical depth."""

    depth_mm: list[float]
    load_ratio: list[float]
    toughness_ratio: list[float] | None  # None without a toughness
    max_load_ratio: float


@dataclass(slots=True, kw_only=True)
class SurfaceCrack:
    """What a crack with a depth has besides. A figure that the formulas do not cover is None."""

    depth_mm: float
    critical_depth_mm: float | None  # where the usage reaches 1, or 80% of the wall
    forecast_depth_mm: float | None
    usage: float | None  # on the failure assessment diagram; the crack fails at 1
    failure_pressure_mpa: float | None
    paris_cycles: float | None  # to the critical depth
    leak_before_break: bool | None  # None for a girth crack, and without a toughness
    length_assumed: bool  # no length was read
    brown: Brown | None  # of its depths
    path: DiagramPath | None


@dataclass(slots=True, kw_only=True)
class Crack:
    point: str
    length_mm: float
    critical_length_mm: float | None
    fracture_length_mm: float | None
    yield_length_mm: float | None
    paris_cycles: float | None
    forecast_length_mm: float | None
    brown: Brown | None
    life_years: LifeRange | None
    measured_at: datetime
    stress_intensity_mpa_sqrt_m: float | None
    stress_mpa: float | None  # the hoop stress, wall and yield stress that the lengths rest on
    stress_range_mpa: float | None
    wall_mm: float | None
    yield_mpa: float | None
    cycles_per_year: float | None  # the use to come
    basis: str | None  # what the life rests on, in a few words
    growth_resolved: bool = False  # its own readings give the rate
    sisters: list[str]  # the assets whose cracks sharpened the forecast
    gauge_sd_mm: float | None = None  # the error of one reading, as stated or learned; of a depth, if any
    surface: SurfaceCrack | None = None  # None for a crack that is taken as through the wall

    @property
    def size_mm(self) -> float:
        """What is forecast: a surface crack's depth, and any other's length."""
        return self.surface.depth_mm if self.surface else self.length_mm

    @property
    def critical_size_mm(self) -> float | None:
        return self.surface.critical_depth_mm if self.surface else self.critical_length_mm

    @property
    def size_brown(self) -> Brown | None:
        return self.surface.brown if self.surface else self.brown


@dataclass(slots=True, kw_only=True)
class Band:
    """A crack's future length or depth, in columns: the 10%, 50% and 90% quantiles, and the critical size."""

    point: str
    time: list[datetime]
    low_mm: list[float]
    median_mm: list[float]
    high_mm: list[float]
    critical_mm: list[float]
    quantity: Quantity = Quantity.CRACK_LENGTH
