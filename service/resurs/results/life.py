"""What a sample of lifetimes shows, as `resurs life` reports it. Times are in the sample's own unit."""

from dataclasses import dataclass


@dataclass(slots=True, kw_only=True)
class LimitedTest:
    mean_life: float | None
    gamma_life: float | None


@dataclass(slots=True, kw_only=True)
class WeibullLife:
    """With too few failures to fit, it has only the lower bounds."""

    shape_basis: str  # fitted, stated or assumed
    shape: float | None = None
    shape_low: float | None = None
    shape_high: float | None = None
    scale: float | None = None
    gamma_life: float | None = None
    gamma_life_low: float | None = None
    gamma_life_high: float | None = None
    gamma_residual_life: float | None = None
    gamma_residual_life_low: float | None = None
    fits_badly: bool = False


@dataclass(slots=True, kw_only=True)
class LifeReport:
    unit: str | None
    units: int
    failures: int
    longest_time: float
    gamma: float
    confidence: float
    two_sided: bool
    at: float | None
    probability: float | None
    probability_low: float | None
    probability_high: float | None
    mean_life: float | None
    mean_life_low: float | None
    mean_life_high: float | None
    mean_is_at_least: bool  # some units outlast the sample, so both mean lives are too short
    gamma_life: float | None
    gamma_life_low: float | None
    gamma_life_high: float | None
    age: float | None
    units_observed: int | None  # past `age`
    mean_residual_life: float | None
    mean_residual_life_low: float | None
    gamma_residual_life: float | None
    gamma_residual_life_low: float | None
    units_needed: int  # to show the share γ with no failure
    limited_test: LimitedTest
    notes: list[str]
    found_failures: int = 0  # those that were found at an inspection
    weibull: WeibullLife | None = None
    supported_life: float | None = None  # what would govern a unit at `age`, or a new one
