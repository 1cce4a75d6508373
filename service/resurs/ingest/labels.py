"""What a reading says that it is, and what that means: its series, its unit and its credible range."""

import math
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from resurs.errors import suggestion
from resurs.ingest.hardness import is_brinell, to_brinell
from resurs.quantities import Quantity
from resurs.records import Series
from resurs.register.assets import Asset, Register
from resurs.register.names import MAX_NAME_LENGTH, checked_name, tidy
from resurs.tables.cells import is_gap

_MOST_WALLS = 5  # a slipped decimal point would otherwise make a thin wall look sound
_SHOWN = 60

_checked_name = lru_cache(maxsize=4096)(checked_name)  # the labels of a file share their assets and points


class Label(NamedTuple):
    """As the source spelt it. "" where it says nothing."""

    asset: str
    quantity: str
    point: str
    unit: str


class Meaning(NamedTuple):
    """Where there is a `fault`, no value lies between `least` and `most`."""

    series: Series = Series("", Quantity.THICKNESS, "")
    size: float = 1.0  # of the label's unit, in the stored one
    least: float = math.nan
    most: float = math.nan
    unitless_wall_mm: float = 0.0  # the nominal wall, for a thickness that names no unit
    convert: Callable[[float], float] | None = None  # for hardness in another scale
    fault: str = ""
    offset: float = 0.0  # added after `size`


def _spelling(text: str) -> str:
    return re.sub(r"[\s_-]+", "", tidy(text).lower().replace("ё", "е"))


_QUANTITIES = {_spelling(name): quantity for quantity in Quantity for name in quantity.spellings}


def find_quantity(text: str) -> Quantity | None:
    """The quantity that a word names, in any case, in English or Russian."""
    return _QUANTITIES.get(text) or _QUANTITIES.get(_spelling(text))


def meaning_of(label: Label, register: Register) -> Meaning:
    try:
        name = _name("asset", label.asset)
        asset = register.find(name)
        point = _name("point", label.point) if not is_gap(tidy(label.point)) else ""
        series = Series(asset.id if asset else name, _quantity(label.quantity), point)
        return _with_unit(series, tidy(label.unit)[:_SHOWN], asset)
    except ValueError as error:
        return Meaning(fault=str(error))


def _name(role: str, text: str) -> str:
    try:
        return _checked_name(text) if len(text) <= MAX_NAME_LENGTH else checked_name(text)
    except ValueError as error:
        raise ValueError(f"{role}: {error}") from None


def _quantity(text: str) -> Quantity:
    if quantity := find_quantity(text):
        return quantity
    problem = f"unknown quantity {text[:_SHOWN]!r}" if text.strip() else "the quantity is missing"
    raise ValueError(f"{problem}. {suggestion(text[:_SHOWN], (quantity.value for quantity in Quantity))}")


def _with_unit(series: Series, unit: str, asset: Asset | None) -> Meaning:
    quantity = series.quantity
    least, most = quantity.credible
    point = asset.at(series.point) if asset else None
    if quantity is Quantity.HARDNESS and unit and not is_brinell(unit):
        convert = partial(to_brinell, scale=unit, material=point.material if point else None)
        return Meaning(series, 1.0, least, most, convert=convert)
    plain = not unit or quantity is Quantity.HARDNESS
    size, offset = quantity.dimension.unit(quantity.unit if plain else unit)
    if quantity is Quantity.THICKNESS and point and point.wall_mm:
        return Meaning(series, size, least, _MOST_WALLS * point.wall_mm, 0.0 if unit else point.wall_mm)
    return Meaning(series, size, least, most, offset=offset)
