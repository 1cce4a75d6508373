"""Units. Values are converted once, at the edge, to mm, MPa, MPa·√m, °C, seconds or years, and bytes."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from resurs.clock import YEAR_S

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)(.*)", re.S)
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_PSI_MPA = 0.006894757293168


def _spelling(unit: str) -> str:
    return re.sub(r"[\s*·⋅()]", "", unit).lower().rstrip(".").replace("²", "2").replace("μ", "µ")


class Conversion(NamedTuple):
    """A value in this unit is `value * size + offset` in the internal one."""

    size: float
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of value, and the size of each unit that it may be given in."""

    name: str
    example: str
    units: Mapping[str, float | Conversion]  # spellings, separated by "|", to their size

    @cached_property
    def _by_spelling(self) -> dict[str, Conversion]:
        return {
            _spelling(spelling): unit if isinstance(unit, Conversion) else Conversion(unit)
            for spellings, unit in self.units.items()
            for spelling in spellings.split("|")
        }

    def knows(self, unit: str) -> bool:
        return _spelling(unit) in self._by_spelling

    def unit(self, text: str) -> Conversion:
        if unit := self._by_spelling.get(text) or self._by_spelling.get(_spelling(text)):
            return unit
        usual = ", ".join(spellings.split("|")[0] for spellings in self.units)
        raise ValueError(f"{text.strip()!r} is not a unit of {self.name}; use one of {usual}")

    def size(self, unit: str) -> float:
        """How many of the internal unit make one of `unit`."""
        return self.unit(unit).size

    def parse(self, text: object) -> float:
        """The value of a text such as "400 bar", in the internal unit."""
        match = _NUMBER_AND_UNIT.fullmatch(text) if isinstance(text, str) else None
        if not match or not match[2].strip():
            raise ValueError(f'{text!r} needs a number and a unit of {self.name}, such as "{self.example}"')
        if _THOUSANDS_OR_DECIMAL.fullmatch(match[1]):
            whole, decimal = match[1].replace(",", ""), match[1].replace(",", ".")
            raise ValueError(f"{text!r} could mean {whole} or {decimal}; write one of those")
        size, offset = self.unit(match[2])
        value = float(match[1].replace(",", ".")) * size + offset
        if not math.isfinite(value):
            raise ValueError(f"{text!r} is too large")
        return value


LENGTH_MM = Dimension(
    "length",
    "10 mm",
    {
        "mm|мм|millimetre|millimetres|millimeter|millimeters": 1.0,
        "cm|см": 10.0,
        "m|м|metre|metres|meter|meters": 1000.0,
        "um|µm|мкм|micron|microns": 0.001,
        'in|inch|inches|"|″|дюйм|дюймы': 25.4,
        "mil|mils|thou": 0.0254,
        "ft|foot|feet": 304.8,
    },
)
STRESS_MPA = Dimension(
    "pressure or stress",
    "40 MPa",
    {
        "MPa|МПа|N/mm2|N/mm^2|Н/мм2": 1.0,
        "GPa|ГПа": 1000.0,
        "kPa|кПа": 0.001,
        "Pa|Па": 1e-6,
        "bar|barg|бар": 0.1,
        "atm|атм": 0.101325,
        "kgf/cm2|kgf/cm^2|кгс/см2": 0.0980665,
        "kgf/mm2|kgf/mm^2|кгс/мм2": 9.80665,
        "psi|psig": _PSI_MPA,
        "ksi": 1000 * _PSI_MPA,
    },
)
TOUGHNESS_MPA_SQRT_M = Dimension(
    "fracture toughness",
    "27.9 MPa*m^0.5",
    {
        "MPa*m^0.5|MPa*m^1/2|MPa*sqrt(m)|MPa*√m|МПа*м^0.5|МПа*м^0,5|МПа*м^1/2|МПа*√м": 1.0,
        "MPa*mm^0.5|MPa*sqrt(mm)|MPa*√mm|N/mm^1.5": math.sqrt(0.001),
        "ksi*in^0.5|ksi*sqrt(in)|ksi*√in": 1000 * _PSI_MPA * math.sqrt(0.0254),
    },
)
DURATION_S = Dimension(
    "time",
    "90 d",
    {
        "s|sec|second|seconds|с|сек": 1.0,
        "ms": 0.001,
        "min|minute|minutes|мин": 60.0,
        "h|hr|hour|hours|ч|час|часов": 3600.0,
        "d|day|days|сут|дн|дней": 86_400.0,
        "wk|w|week|weeks|нед": 7 * 86_400.0,
        "mo|month|months|мес": YEAR_S / 12,
        "yr|y|yrs|year|years|г|год|года|лет": YEAR_S,
    },
)
DURATION_YEARS = Dimension(
    "time", "20 yr", {units: DURATION_S.size(units.split("|")[0]) / YEAR_S for units in DURATION_S.units}
)
TEMPERATURE_C = Dimension(
    "temperature",
    "20 °C",
    {
        "°C|C|℃|ºC|degC|deg C|Cel|celsius|°С|град": 1.0,
        "°F|F|℉|ºF|degF|deg F|fahrenheit": Conversion(5 / 9, -32 * 5 / 9),
        "K|kelvin|К": Conversion(1.0, -273.15),
    },
)
SPEED_M_PER_S = Dimension(
    "speed",
    "5920 m/s",
    {"m/s|м/с": 1.0, "km/s|mm/us|mm/µs|км/с|мм/мкс": 1000.0, "in/us|in/µs": 25_400.0, "ft/s": 0.3048},
)
HARDNESS_HB = Dimension("hardness", "160 HB", {"HB|HBW|HBS|НВ|BHN|Brinell": 1.0})
COUNT = Dimension("cycles", "100 cycles", {"cycles|cycle|1|count|counts|цикл|циклы|циклов|шт": 1.0})
SIZE_BYTES = Dimension(
    "size", "10 MB", {"B": 1.0, "kB": 1e3, "MB": 1e6, "GB": 1e9, "KiB": 2**10, "MiB": 2**20, "GiB": 2**30}
)
