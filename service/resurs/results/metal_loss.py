"""The result for a local thinned area."""

from dataclasses import dataclass


@dataclass(slots=True, kw_only=True)
class MetalLoss:
    """The pressures are those at its last reading. They are None where the register gives too little."""

    point: str
    working_pressure_mpa: float | None
    length_mm: float | None
    depth_mm: float | None
    wall_mm: float | None  # beside the flaw
    b31g_mpa: float | None
    dnv_mpa: float | None
    failure_pressure_mpa: float | None
    safe_pressure_mpa: float | None
    safe_pressure_now_mpa: float | None  # with the thinning since that reading
    life_years: float | None  # until the safe pressure is the working one: the 10% quantile
