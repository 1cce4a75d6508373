"""Results for the wall: its strength as a whole, and its thinnest point."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from resurs.quantities import Quantity
from resurs.results.findings import Life


@dataclass(slots=True, kw_only=True)
class Trend:
    """A least-squares polynomial in years since `origin`, highest power first."""

    form: Literal["level", "line", "parabola"]
    coefficients: list[float]
    origin: datetime
    r_squared: float | None
    accepted: bool


@dataclass(slots=True, kw_only=True)
class Strength:
    safety_factor: float
    generalised_factor: float | None
    probability: float  # at the last survey
    failure_probability: float
    reliability_index: float
    probability_now: float
    failure_probability_now: float
    mean_life_years: float | None
    regression_gamma_life_years: float | None
    projected_gamma_life_years: float | None
    projected_gamma_life_low_years: float | None
    surveyed_at: datetime
    stress_mean_mpa: float
    stress_sd_mpa: float
    yield_mean_mpa: float
    yield_sd_mpa: float
    thinning_mm_per_year: float | None
    softening_mpa_per_year: float | None  # the fall of the yield stress
    stress_trend: Trend | None
    yield_trend: Trend | None
    probability_trend: Trend | None
    variance_shares: dict[str, float]  # of yield, thickness, pressure and radius; they sum to 1


@dataclass(slots=True, kw_only=True)
class Surveys:
    """The strength at each survey, in columns, oldest first."""

    time: list[datetime]
    stress_mean_mpa: list[float]
    stress_sd_mpa: list[float]
    yield_mean_mpa: list[float]
    yield_sd_mpa: list[float]
    safety_factor: list[float]
    failure_probability: list[float]


@dataclass(slots=True)
class WallFit:
    """What a point's forecast starts from. Each list holds the 10%, 50% and 90% quantiles."""

    time: datetime
    thickness_mm: list[float]
    rate_mm_per_year: list[float]


@dataclass(slots=True, kw_only=True)
class WallPoint:
    point: str
    thickness_mm: float
    min_thickness_mm: float | None
    long_term_rate_mm_per_year: float | None
    short_term_rate_mm_per_year: float | None
    life_years: float | None  # the customary life, from the greater of those two rates
    measured_at: datetime
    remeasure: bool  # a sudden drop, or repeats that disagree: it counts, and wants a second look
    forecast_years: Life | None = None  # in an assessment's `wall`, until the first of all its points
    gauge_sd_mm: float | None = None  # the error of one reading, as learned
    offset_sd_mm: float | None = None  # that of a whole survey
    min_thickness_basis: str | None = None
    fit: WallFit | None = None
    correction: str | None = None  # what was done to its readings, in words


@dataclass(slots=True, kw_only=True)
class Suspect:
    """A reading that is in doubt, or the first of a run of them."""

    quantity: Quantity
    point: str
    time: datetime  # of the reading, or the mean time of its day's
    value: float  # as stored
    reason: str


@dataclass(slots=True, kw_only=True)
class CorrectedSeries:
    """A point's thickness after its corrections, oldest first. A sensor's old days are summarised."""

    point: str
    time: list[datetime]
    thickness_mm: list[float]
