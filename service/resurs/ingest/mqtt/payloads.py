"""The parts of a payload: its JSON, numbers, times and names. Each raises ValueError with the cause."""

import json
import math
import re
from collections import Counter
from datetime import datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Any, NoReturn

from resurs.clock import to_us
from resurs.tables.times import parse_time, parse_zone

RETAINED = (
    "a retained message with no time is of unknown age, so it is not stamped as new; send a time with it"
)

_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?", re.A)
_USUAL_TIME = re.compile(r"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[-+]\d\d:\d\d)", re.A)
_UNIT_US = {"s": Decimal(10**6), "ms": Decimal(1000), "us": Decimal(1), "ns": Decimal("0.001")}
_EARLIEST_US, _LATEST_US = 3 * 10**14, 5 * 10**15  # 1979 and 2128; seconds taken for ms fall in January 1970
_LONGEST = 1000  # characters of a number or a name
_SHOWN = 40


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {shown(key)} stands twice in one object; send an array of objects")
    return document


_decode = json.JSONDecoder(object_pairs_hook=_object).raw_decode


def decode(payload: bytes, nesting: int) -> Any:
    """The payload's JSON. NaN and 1e999 pass here, so that they cost only their own readings."""
    text = _text(payload)
    try:
        document, end = _decode(text)
        if end < len(text):
            raise json.JSONDecodeError("Extra data", text, end)
    except json.JSONDecodeError as error:
        if _NUMBER.fullmatch(text):  # such as +9.6 or 09.6
            return text
        problem = f"{shown(text)} is neither JSON nor a number ({error})"
        raise ValueError(problem + _comma_hint(text) if text else "the payload is empty") from None
    except RecursionError:
        raise _too_deep(nesting) from None
    if text.count("{") + text.count("[") > nesting and _depth(document) > nesting:
        raise _too_deep(nesting)
    return document


def _text(payload: bytes) -> str:
    try:
        text = payload.decode("utf-16" if payload[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
    except UnicodeDecodeError:
        raise ValueError(
            "the payload is not UTF-8 text; send JSON, or add a mapping if it is Sparkplug B"
        ) from None
    return text.strip(" \t\r\n\0\ufeff")  # firmware in C often sends the string's closing NUL


def _depth(document: Any) -> int:
    depth, level = 0, [document]
    while level := [node for node in level if isinstance(node, dict | list)]:
        level = [child for node in level for child in (node.values() if isinstance(node, dict) else node)]
        depth += 1
    return depth


def _too_deep(nesting: int) -> ValueError:
    return ValueError(f"the payload is nested deeper than the limit of {nesting}; see limits.nesting")


def number(value: Any) -> float:
    """A number, or a string that holds one. `float` alone would take true, "1_0" and "infinity"."""
    if type(value) is float:
        return value
    if type(value) is int or is_numeral(value):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    raise ValueError(f"the value {shown(value)} is not a number{_comma_hint(value)}")


def is_numeral(value: Any) -> bool:
    return isinstance(value, str) and len(value) < _LONGEST and bool(_NUMBER.fullmatch(value.strip()))


def _comma_hint(value: Any) -> str:
    return "; write a decimal point" if isinstance(value, str) and is_numeral(value.replace(",", ".")) else ""


def name(role: str, value: Any) -> str:
    """An asset, a quantity, a point or a unit."""
    if type(value) not in (str, int, float) or len(text := str(value)) > _LONGEST:
        raise ValueError(f"the {role} {shown(value)} is not a name")
    return text


def shown(value: Any) -> str:
    """A short quotation from a payload."""
    if isinstance(value, dict | list):
        return "{…}" if isinstance(value, dict) else "[…]"
    if isinstance(value, str):
        return repr(value[:_SHOWN] + "…" * (len(value) > _SHOWN))
    return json.dumps(value)[:_SHOWN]


def keys_of(node: dict[str, Any]) -> str:
    keys = [shown(key) for key, _ in zip(node, range(9), strict=False)]
    return ", ".join(keys[:8] + ["…"] * (len(keys) > 8)) or "no keys"


class _NoZone(tzinfo):
    """Stands in where no zone is stated, and refuses the times that need one."""

    def utcoffset(self, time: datetime | None) -> NoReturn:
        raise ValueError(
            f"the time {time and time.replace(tzinfo=None)} names no zone; "
            "end it with Z or an offset such as +03:00, or set timezone in the MQTT settings"
        )

    def dst(self, time: datetime | None) -> timedelta | None:
        return None

    def tzname(self, time: datetime | None) -> str | None:
        return None


class Times:
    """Reads the times of one kind of payload. With no `unit`, a number's size tells what it counts."""

    def __init__(self, timezone: str, date_format: str, unit: str | None = None) -> None:
        self._zone = parse_zone(timezone) if timezone else _NoZone()
        self._date_format = date_format
        self._unit = unit

    def read(self, value: Any) -> int:
        if type(value) is str and _USUAL_TIME.fullmatch(value) and not self._date_format:
            try:
                return to_us(datetime.fromisoformat(value))
            except ValueError:
                pass  # parse_time words the cause
        if type(value) not in (str, int, float) or len(text := str(value)) > _LONGEST:
            raise ValueError(f"{shown(value)} is not a time")
        if self._unit and is_numeral(text):
            time_us = Decimal(text) * _UNIT_US[self._unit]
            if not _EARLIEST_US <= time_us < _LATEST_US:
                raise ValueError(
                    f"{shown(value)} {self._unit} since 1970 is not credible; check time_unit and the clock"
                )
            return int(time_us)
        # A table's 45000 is a spreadsheet's date; a device's is its uptime.
        if (len(text) < 8 or text[5] == ".") and is_numeral(text) and "%" not in self._date_format:
            raise ValueError(f"the number {text} is not a time since 1970; set the device's clock")
        return parse_time(text, self._zone, self._date_format)
