"""One time, as people and devices write it. What could mean two moments is refused, never guessed."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from resurs.clock import from_us, to_us

ORDERS = ("dmy", "mdy", "ymd")

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d|\d{8}T\d{4}", re.A)
_NUMBER = re.compile(r"\d{1,19}(?:[.,]\d{1,20})?(?:[eE]\+?\d\d?)?", re.A)
_CLOCK = re.compile(
    r"(?:T|[\s,_]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?|Uhr)?\s*", re.A | re.I
)
_NUMERIC_DATE = re.compile(r"(\d{4}|\d\d?) ?([-./ ]) ?(\d\d?) ?\2 ?(\d{4}|\d\d?)", re.A)
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|at|в)\b|(?:года|г)\b\.?|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.I
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+−])(\d\d?)(?::?([0-5]\d))?", re.A | re.I)
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CEST": 2, "MSK": 3, "МСК": 3}
_MONTHS = (  # a spreadsheet writes them in its own language, whatever that of the headers
    "january января январь jänner|february февраля февраль|march марта märz mrz|april апреля апрель|"
    "may мая май mai|june июня июнь juni|july июля июль juli|august августа|september сентября сентябрь|"
    "october октября октябрь oktober|november ноября ноябрь|december декабря декабрь dezember"
)
_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+(?:09|1\d)")  # as Excel saves a long number
_EXCEL_EPOCH = datetime.combine(date(1899, 12, 30), time.min)
_LONGEST = 80

Shown = Callable[[str], Collection[str]]  # for a separator, the orders that a file's other dates prove


class AmbiguousError(ValueError):
    """A cell can be read in two ways, and nothing else in its file says which."""

    def __init__(self, message: str, option: str = "date_format") -> None:
        super().__init__(message)
        self.option = option  # the one that settles it


def parse_time(text: str, zone: tzinfo = UTC, date_format: str = "", shown: Shown | None = None) -> int:
    """Microseconds since 1970; ValueError with the cause. `zone` holds where the text names none.

    >>> parse_time("15.05.2021 03:00", parse_zone("Europe/Moscow")) == parse_time("1621036800")
    True
    """
    text = " ".join(text.split())  # also the no-break spaces that spreadsheets put in
    moment = _moment(text, date_format, shown)
    if not 1900 <= moment.year <= 2200:
        raise ValueError(f"the time {text!r} is in the year {moment.year}")
    if not isinstance(moment, datetime):
        return to_us(datetime.combine(moment, time.min, zone))
    return to_us(moment if moment.tzinfo else _in_zone(moment, zone, text))


def is_time(text: str) -> bool:
    """Whether a text is a date or a time, in whichever order of day and month."""
    try:
        parse_time(text)
    except ValueError as error:
        return isinstance(error, AmbiguousError)
    return True


@lru_cache(maxsize=256)
def parse_zone(name: str) -> tzinfo:
    """A zone such as Europe/Moscow, or a fixed offset such as +03:00 or UTC+3."""
    name = name.strip()
    if name.upper() in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name.upper()]))
    if (match := _OFFSET.fullmatch(name)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = "".join(f". Did you mean {zone!r}?" for zone in _zones_named(name)[:1])
        raise ValueError(
            f"unknown time zone {name!r}; write one like Europe/Moscow or +03:00{hint}"
        ) from None


def _zones_named(name: str) -> list[str]:
    return sorted(zone for zone in _zones() if f"/{zone.lower()}".endswith(f"/{name.lower()}"))


_zones = cache(available_timezones)


@lru_cache(maxsize=64)
def date_order(date_format: str) -> str:
    """The order in a format such as "dmy", "DD/MM/YYYY" or "%d/%m/%Y"; ValueError if it gives none."""
    if "%" in date_format:
        fields = "".join(re.findall(r"%([dmbByY])", date_format)).lower().replace("b", "m")
    else:
        fields = re.sub(r"(.)\1+", r"\1", re.sub("[^dmy]", "", date_format.lower().partition("h")[0]))
    if "%j" in date_format:  # the day of the year
        return "ymd"
    if fields not in ORDERS:
        raise ValueError(f"{date_format!r} is no date format; write dmy, mdy, ymd or one like %d/%m/%Y %H:%M")
    return fields


def order_shown(text: str) -> tuple[str, str] | None:
    """The separator and the order of a date that can be read in only one way, such as 15/05/2021."""
    clock = _CLOCK.search(text[:_LONGEST])
    match = _NUMERIC_DATE.fullmatch(_bare(text[: clock.start() if clock else _LONGEST]))
    if match and len(match[1]) < 4 and len(dates := _possible_dates(match)) == 1:
        return match[2], next(iter(dates))
    return None


def _moment(text: str, date_format: str, shown: Shown | None) -> date:
    if not text:
        raise ValueError("the time is missing")
    if len(text) > _LONGEST:
        raise _no_time(text[:_LONGEST] + "…")
    if "%" in date_format:
        with suppress(ValueError, re.error):
            return datetime.strptime(text, date_format)  # noqa: DTZ007
    if _ISO.match(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if _NUMBER.fullmatch(text):
        return _from_number(text)
    clock = _CLOCK.search(text)
    day = _day(text[: clock.start()] if clock else text, date_format and date_order(date_format), shown)
    if day is None:
        raise _no_time(text)
    return _at_clock(day, clock, text) if clock else day


def _no_time(text: str) -> ValueError:
    return ValueError(f"{text!r} is not a date or time such as 2024-05-15 or 15.05.2024 10:30")


def _from_number(text: str) -> date:
    if len(text) in (8, 12, 14) and text.isdigit() and text.startswith(("19", "20")):
        try:
            return datetime.fromisoformat(f"{text[:8]}T{text[8:]}") if text[8:] else date.fromisoformat(text)
        except ValueError:
            raise _no_time(text) from None
    if len(text) == 4 and text.startswith(("19", "20")) and text.isdigit():
        raise ValueError(f"{text} is only a year; write a whole date, such as {text}-01-01")
    if _ROUNDED.fullmatch(text):
        raise ValueError(
            f"the time {text} has lost its last digits in a spreadsheet; import the original file"
        )
    number = Decimal(text.replace(",", "."))
    if 20_000 <= number < 80_000:  # days, as a spreadsheet counts them: 1954 to 2119
        moment = _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
        return moment if number % 1 else moment.date()
    for per_second in (1, 10**3, 10**6, 10**9):
        if 3 * 10**8 <= number / per_second < 5 * 10**9:  # 1979 to 2128
            return from_us(int(number * 10**6 / per_second))
    raise ValueError(f"the number {text} is neither a spreadsheet's date nor a time since 1970")


@lru_cache(maxsize=4096)
def _bare(text: str) -> str:
    return " ".join(_FILLER.sub("", text).split()).strip(" ,.'")


def _day(text: str, order: str, shown: Shown | None) -> date | None:
    text = _bare(text)
    if _NUMBER.fullmatch(text):
        day = _from_number(text)
        return None if isinstance(day, datetime) else day
    if not (match := _NUMERIC_DATE.fullmatch(text)):
        return _with_month_name(text, order)
    if len(match[1]) == 4:
        return _date(match[1], match[3], match[4])
    if order:
        if ordered := _in_order(match, order):
            return ordered
        raise ValueError(f"{text!r} is not a date in the order {order}, which the date format asks for")
    dates = _possible_dates(match)
    if len(set(dates.values())) < 2:
        return next(iter(dates.values()), None)
    proven = list(shown(match[2]) if shown else ()) or (["dmy"] if match[2] == "." else [])
    if len(proven) == 1 and proven[0] in dates:
        return dates[proven[0]]
    meanings = " or ".join(f"{day.day} {day:%B %Y}" for day in dates.values())
    cause = ", and the file has dates in both orders" if len(proven) > 1 else ""
    raise AmbiguousError(
        f"{text!r} could be {meanings}{cause}. Say which with --date-format {' or '.join(dates)} "
        "(date_format in the settings)"
    )


def _possible_dates(match: re.Match[str]) -> dict[str, date]:
    # A short year may come first only between hyphens, as in 21-05-15.
    orders = ORDERS if match[2] == "-" else ORDERS[:2]
    return {order: day for order in orders if (day := _in_order(match, order))}


def _in_order(match: re.Match[str], order: str) -> date | None:
    fields = dict(zip(order, (match[1], match[3], match[4]), strict=True))
    return _date(fields["y"], fields["m"], fields["d"])


def _with_month_name(text: str, order: str) -> date | None:
    words, numbers = re.findall(r"[^\W\d_]+", text.lower()), re.findall(r"[0-9]+", text)
    if len(words) != 1 or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 or order == "ymd" else numbers
    month = _month(words[0])
    return _date(year, str(month), day) if month else None


def is_month(word: str) -> bool:
    return bool(_month(word.lower().rstrip(".")))


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    """From the first three or more letters of its name."""
    named = (month for month, names in enumerate(_MONTHS.split("|"), 1) if f" {word}" in f" {names}")
    return next(named, None) if len(word) > 2 else None


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _at_clock(day: date, clock: re.Match[str], text: str) -> datetime:
    hour, minute, second = (int(field or 0) for field in clock.group(1, 2, 3))
    if minute > 59 or second > 59 or (hour > 12 if clock[5] else (hour, minute, second) > (24, 0, 0)):
        raise _no_time(text)
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5].lower() == "p")
    if not 1900 <= day.year <= 2200:
        raise _no_time(text)
    named = text[clock.end() :].strip(" ()[]")
    midnight = datetime.combine(day, time.min, parse_zone(named) if named else None)
    microsecond = int((clock[4] or "").ljust(6, "0")[:6])
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second, microseconds=microsecond)


def _in_zone(local: datetime, zone: tzinfo, text: str) -> datetime:
    first, second = local.replace(tzinfo=zone), local.replace(tzinfo=zone, fold=1)
    if first.utcoffset() == second.utcoffset():
        return first
    cause = "came twice" if first.timestamp() < second.timestamp() else "was skipped"
    before, after = (f"{moment:%z}"[:3] + ":" + f"{moment:%z}"[3:5] for moment in (first, second))
    raise ValueError(
        f"{text!r} {cause} in {zone}, when the clocks changed. Write its offset after it, "
        f"or give --timezone {before} or {after} (timezone in the settings)"
    )
