"""Hardness in other scales, as Brinell. A conversion holds only for the metal that it was measured on.

The tables are for non-austenitic steel, and between their rows we interpolate:

- HRC, and HV from 238: ASTM E140, table 1 (carbide ball), as printed by Phase II,
  https://www.phase2plus.com/hardness-testers/conversion-charts
- HV below 238: the steel chart of Righton Blackburns,
  https://rightonblackburns.co.uk/resources/hardness-conversion-chart
- HRB: the steel chart of Chicago Tube and Iron,
  https://www.chicagotube.com/information/technical-data/hardness-conversion-chart/
"""

import re

import numpy as np

from resurs.register.materials import Material
from resurs.units import HARDNESS_HB

# fmt: off
_HRC_AS_HB = (
    226, 231, 237, 243, 247, 253, 258, 264, 271, 279, 286, 294, 301, 311, 319, 327, 336, 344, 353, 362,
    371, 381, 390, 400, 409, 421, 432, 443, 455, 469, 481, 496, 512, 525, 543, 560, 577, 595, 615, 634,
)
_HRC_AS_HV = (
    238, 243, 248, 254, 260, 266, 272, 279, 286, 294, 302, 310, 318, 327, 336, 345, 354, 363, 372, 382,
    392, 402, 412, 423, 434, 446, 458, 471, 484, 498, 513, 528, 544, 560, 577, 595, 613, 633, 653, 674,
)
_TABLES: dict[str, dict[float, int]] = {
    "HRC": dict(enumerate(_HRC_AS_HB, 20)),
    "HV": {
        108: 103, 113: 107, 117: 111, 122: 116, 127: 121, 133: 126, 138: 131, 144: 137, 150: 143, 157: 149,
        165: 156, 172: 163, 179: 170, 189: 179, 197: 187, 208: 197, 218: 207, 223: 212, 228: 217, 235: 223,
        **dict(zip(_HRC_AS_HV, _HRC_AS_HB, strict=True)),
    },
    "HRB": {
        85.0: 163, 86.0: 167, 86.8: 170, 87.8: 174, 89.0: 179, 90.0: 183, 90.7: 187, 91.9: 192, 92.8: 197,
        93.8: 201, 94.6: 207, 95.5: 212, 96.4: 217, 97.3: 223, 98.2: 229, 99.0: 235, 100.0: 241,
    },
}
# fmt: on
_SPELLINGS = {"HV": r"HV ?(?:[1-9][0-9]*)?|VICKERS", "HRC": r"HR[CС]|ROCKWELL C", "HRB": r"HRBW?|ROCKWELL B"}
_OTHER_SCALE = re.compile(r"HR[A-K]|HR[134][05][NT]|HL[A-G]?|HK|HSD?|ROCKWELL", re.I)
_BALL_AND_LOAD = re.compile(r" ?[0-9.,]{1,4}/[0-9.,]{1,5}(?:/[0-9]{1,2})?$")
_SUPPLY = "Supply it in HB, measured so or converted by the table that your procedure names"


def is_brinell(text: str) -> bool:
    """Also with the ball and the load, as in "HBW 10/3000"."""
    return HARDNESS_HB.knows(_BALL_AND_LOAD.sub("", text))


def is_scale(text: str) -> bool:
    """Whether a text names a hardness scale, be it one that cannot be converted."""
    return is_brinell(text) or bool(_OTHER_SCALE.fullmatch(text) or _table_name(text))


def to_brinell(value: float, scale: str, material: Material | None) -> float:
    """ValueError, which says what to supply, unless a table holds for this scale, value and material."""
    if not (name := _table_name(scale)):
        if is_scale(scale):
            raise ValueError(f"there is no conversion from {scale} to HB. {_SUPPLY}")
        raise ValueError(f"{scale!r} is not a hardness scale; use HB, or for steel HV, HRB or HRC")
    if material is None or material.family is None:
        raise ValueError(
            f'{name} converts to HB only for a material whose family is "steel". '
            "Give the asset such a material in the register, or supply the hardness in HB"
        )
    if material.family != "steel":
        raise ValueError(
            f"no table here converts {name} for {material.name}, which is {material.family}. {_SUPPLY}"
        )
    given, brinell = list(_TABLES[name]), list(_TABLES[name].values())
    if not given[0] <= value <= given[-1]:
        raise ValueError(f"{value:g} {name} is outside the table, {given[0]:g} to {given[-1]:g}. {_SUPPLY}")
    return round(float(np.interp(value, given, brinell)), 1)


def _table_name(scale: str) -> str | None:
    return next((name for name, pattern in _SPELLINGS.items() if re.fullmatch(pattern, scale.upper())), None)
