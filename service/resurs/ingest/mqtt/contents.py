"""What a field's content could be, whatever its name: a time, a unit or a reading."""

import math
import re
from functools import lru_cache
from typing import Any

from resurs.ingest.hardness import is_scale
from resurs.ingest.labels import Label, Meaning, find_quantity, meaning_of
from resurs.ingest.mqtt.payloads import is_numeral
from resurs.ingest.statuses import words_of
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.tables.times import is_time

_LEAST_TIME = 10**7  # as a number; a date such as 20240515 is the shortest
_LONGEST = 40  # characters of a unit or a time
_SCATTER = 0.05  # between two readings of one spot
_VERSION = re.compile(r"\d{1,2}\.\d{1,2}\.\d{1,2}(?<!\d\d\.\d\d\.\d\d)")  # 1.2.10, and not 15.05.24
_AMOUNT = re.compile(r"\s*([0-9]*[.,]?[0-9]+)\s*([^\s\d.,]*)\s*")
_NO_ASSETS = Register()


def as_number(value: Any) -> float | None:
    if type(value) is float or (type(value) is int and abs(value) < 1e300) or is_numeral(value):
        return float(value)
    return None


def as_amount(value: Any) -> tuple[float, str]:
    """A number, or a text such as "6,1 mm", and its unit or "". The number is NaN for anything else."""
    if (number := as_number(value)) is not None:
        return number, ""
    if isinstance(value, str) and (match := _AMOUNT.fullmatch(value[: _LONGEST + 1])):
        return float(match[1].replace(",", ".")), match[2]
    return math.nan, ""


def is_small_number(value: Any) -> bool:
    """Too small for a time since 1970: a measurement, an uptime or a count."""
    return (number := as_number(value)) is not None and number < _LEAST_TIME


def is_a_time(value: Any) -> bool:
    if is_small_number(value) or len(text := str(value)) > _LONGEST:
        return False
    return any(map(str.isdigit, text)) and not _VERSION.fullmatch(text) and is_time(text)


def is_spread(key: str, value: Any) -> bool:
    """error = 0.05 is a gauge's accuracy, and no code."""
    words = words_of(key)
    measured = (as_number(value) or 0) % 1 > 0 or words[-1:] in (("pct",), ("mm",))
    return measured and not {"error", "err"}.isdisjoint(words)


def is_any_unit(text: str) -> bool:
    return len(text) <= _LONGEST and _is_any_unit(text)


def is_unit_of(label: Label, text: str) -> bool:
    return _is_unit(label.quantity, text[:_LONGEST])


def may_be_of(label: Label, text: str) -> bool:
    """Whether a stated unit can be meant for this reading, and not for another in the same message."""
    if is_unit_of(label, text):
        return True
    return not is_any_unit(text) and find_quantity(label.quantity) is not Quantity.CYCLES


def changes(label: Label, text: str) -> bool:
    """Whether a reading in this unit is another than one with none."""
    return _meaning(label.quantity, text[:_LONGEST]) != _meaning(label.quantity, "")


def size_of(label: Label, text: str) -> float:
    return _meaning(label.quantity, text[:_LONGEST]).size


def differ(one: float, other: float) -> bool:
    """By more than two readings of one spot do."""
    return abs(one - other) > _SCATTER * max(abs(one), abs(other))


@lru_cache(maxsize=4096)
def _is_any_unit(text: str) -> bool:
    return any(_is_unit(quantity, text) for quantity in Quantity)


def _is_unit(quantity: str, text: str) -> bool:
    meaning = _meaning(quantity, text)
    return is_scale(text) if meaning.convert else not meaning.fault


@lru_cache(maxsize=4096)
def _meaning(quantity: str, unit: str) -> Meaning:
    return meaning_of(Label("any", quantity, "", unit), _NO_ASSETS)
