"""The constants of the Paris law, which a material or a point may state in any unit of K."""

from contextlib import suppress
from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from resurs.register.fields import Millimetres, Model, Number
from resurs.units import LENGTH_MM, TOUGHNESS_MPA_SQRT_M

DEFAULT_N = 4.0  # what a paris_c with no paris_n is for

# At this ΔK, in MPa·√m, metals grow by between these many mm a cycle, with a wide margin to each side.
_TRIAL_INTENSITY = 20.0
_SLOWEST_MM, _FASTEST_MM = 1e-6, 0.1


def _known_unit(text: str) -> str:
    TOUGHNESS_MPA_SQRT_M.unit(text)
    return text


class ParisConstants(Model):
    """`paris_c_mm` is always for K in MPa·√m. `paris_k_unit` keeps the unit that it was stated for."""

    paris_c_mm: Millimetres | None = Field(None, alias="paris_c")
    paris_n: Annotated[Number, Field(ge=1, le=10)] | None = None
    paris_k_unit: Annotated[str, AfterValidator(_known_unit)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _convert_paris_c(cls, table: Any) -> Any:
        if not isinstance(table, dict) or table.get("paris_k_unit") is None:
            return table
        if table.get("paris_c") is None or table.get("paris_n") is None:
            raise ValueError("paris_k_unit needs paris_c and paris_n beside it")
        with suppress(ValueError, TypeError, ArithmeticError):  # the key's own check names the fault
            size = TOUGHNESS_MPA_SQRT_M.size(str(table["paris_k_unit"]))
            converted_mm = LENGTH_MM.parse(table["paris_c"]) / size ** float(table["paris_n"])
            return table | {"paris_c": f"{converted_mm!r} mm"}
        return table

    def paris_c_for(self, paris_n: float | None) -> float | None:
        """The c that gives the same rate at ΔK = 20 MPa·√m with another exponent. c alone means nothing."""
        if self.paris_c_mm is None or self.paris_n is None or paris_n is None:
            return self.paris_c_mm
        return float(self.paris_c_mm * _TRIAL_INTENSITY ** (self.paris_n - paris_n))

    @property
    def paris_c_too_slow(self) -> bool:
        """Whether it is far slower than any metal's, with no unit of K to show that this is meant."""
        return self._trial_rate_mm is not None and self._trial_rate_mm < _SLOWEST_MM

    @property
    def paris_c_doubt(self) -> str | None:
        """Why paris_c is questioned, and what to do."""
        rate_mm = self._trial_rate_mm
        if rate_mm is None or _SLOWEST_MM <= rate_mm <= _FASTEST_MM:
            return None
        return (
            f"paris_c gives {rate_mm:.2g} mm a cycle at ΔK = {_TRIAL_INTENSITY:g} MPa·√m, where steel "
            "grows by about 0.0001 mm. Check its unit of length, and state its unit of K: "
            'paris_k_unit = "N/mm^1.5" or "MPa*m^0.5"'
        )

    @property
    def _trial_rate_mm(self) -> float | None:
        if self.paris_c_mm is None or self.paris_k_unit is not None:
            return None
        return self.paris_c_mm * _TRIAL_INTENSITY ** (self.paris_n or DEFAULT_N)
