"""Results that rest on life events: the record of an asset's kind, and its assigned life."""

from dataclasses import dataclass
from datetime import date


@dataclass(slots=True, kw_only=True)
class FleetWeibull:
    """The Weibull law of a kind, and the three limits of the life that its record supports at one age."""

    shape_basis: str  # fitted, stated or assumed
    shape: float | None  # the likeliest law, if there is one
    scale_years: float | None
    fits_badly: bool
    bound_shape: float | None  # the least favourable law at this age, among those that the record admits
    bound_scale_years: float | None
    oldest_years: float
    by_law_years: float | None
    by_reach_years: float | None
    by_cluster_years: float | None

    @property
    def least_years(self) -> float:
        limits = self.by_law_years, self.by_reach_years, self.by_cluster_years
        return min(years for years in limits if years is not None)


@dataclass(slots=True, kw_only=True)
class FleetLife:
    """The residual life of a unit of this kind and age. The mean and γ lives are the survival curve's."""

    kind: str
    units: int
    failures: int
    age_years: float
    mean_residual_life_years: float | None
    mean_residual_life_low_years: float | None
    gamma_residual_life_years: float | None
    gamma_residual_life_low_years: float | None
    units_observed: int = 0  # those that were seen to serve past this age
    basis: str = ""  # what the supported life rests on, or why there is none
    supported_life_years: float | None = None  # the lower bound that governs
    weibull: FleetWeibull | None = None


@dataclass(slots=True, kw_only=True)
class SurvivalCurve:
    """The share of a kind that survives to each age, with its bounds, in columns."""

    age_years: list[float]
    probability: list[float]
    low: list[float]
    high: list[float]


@dataclass(slots=True, kw_only=True)
class Extension:
    """The assigned life, the full life that the surveys show, and how much longer the asset could be kept."""

    assigned_life_years: float
    extended_by_years: float
    assigned_end: date | None = None
    full_life_years: float | None = None  # from entry into service, until the safety factor reaches 1
    full_life_early_years: float | None = None
    full_life_late_years: float | None = None
    proposed_extension_years: float | None = None  # beyond `assigned_end`
    basis: str = ""  # what limits the proposed extension, or why there is none
