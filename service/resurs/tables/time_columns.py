"""Whole columns as times. A date such as 01/02/2024 sends its reader through the table for a witness."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.tables.cells import is_gap
from resurs.tables.columns import Column, Faults, Scan, by_row, combinations, to_arrow, to_numpy
from resurs.tables.times import is_time, order_shown, parse_time

_MIDNIGHT = re.compile(r"[T ]0?0:00(:00)?$")
_NO_DAY = re.compile(r"^\S*(?:1899|1900)\S*?[T ](?=\d\d?:)")  # what a spreadsheet puts before a clock time
_SHARE_OF_DAY = re.compile(r"0[.,][0-9]+")
_WITHIN_HOUR = (
    r"^(?P<hour>[^:]*[T ]\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:\.\d{1,6})?))?(?P<rest>(?:[^\d.,:].*)?)$"
)
_HOUR_US = 3_600_000_000


class ColumnTimes(NamedTuple):
    time_us: Ints  # 0 at faults
    faults: Faults


@dataclass
class TimeReader:
    scan: Scan
    zone: tzinfo = UTC
    date_format: str = ""
    witnesses: dict[str, str] | None = None  # such as "/dmy", to a date that shows it

    def read(self, columns: Sequence[Column]) -> ColumnTimes:
        """The times in one column, or in a date column and those of the clock time and the zone."""
        column = columns[0]
        if len(columns) > 1:
            distinct, index = combinations(columns)
            column = Column(to_arrow(map(_joined, distinct)), index)
        time_us, done = self._by_hours(column.raw)
        errors = {}
        for code in np.flatnonzero(~done & (np.bincount(column.codes, minlength=len(done)) > 0)).tolist():
            try:
                time_us[code] = self._parse(column.texts[code])
            except ValueError as error:
                errors[code] = error.with_traceback(None)
        return ColumnTimes(time_us[column.codes], by_row(errors, column.codes))

    def _parse(self, text: str) -> int:
        return parse_time(text, self.zone, self.date_format, self._orders)

    def _by_hours(self, texts: pa.StringArray) -> tuple[Ints, Bools]:
        """A logger's times differ mostly in minutes and seconds, so each hour is parsed and those are added.

        Also says which texts that served for. It does not where the clocks change within the hour.
        """
        time_us, done = np.zeros(len(texts), dtype=np.int64), np.zeros(len(texts), dtype=bool)
        parts = pc.extract_regex(texts, _WITHIN_HOUR)
        matched = parts.is_valid()
        hour, minute, second, rest = (
            Column(cells.dictionary, to_numpy(cells.indices).astype(np.int64))
            for cells in (field.dictionary_encode() for field in parts.filter(matched).flatten())
        )
        if len(hour.raw) >= len(hour.codes) / 2:
            return time_us, done
        hours, index = combinations([hour, rest])
        start_us, whole = np.zeros(len(hours), dtype=np.int64), np.zeros(len(hours), dtype=bool)
        for i, (before, after) in enumerate(hours):
            with suppress(ValueError):
                start_us[i] = self._parse(f"{before}:00:00{after}")
                whole[i] = self._parse(f"{before}:59:59{after}") - start_us[i] == _HOUR_US - 1_000_000
        seconds = 60 * _amounts(minute) + _amounts(second)
        done[to_numpy(matched)] = whole[index]
        time_us[done] = (start_us[index] + np.rint(seconds * 1e6).astype(np.int64))[whole[index]]
        return time_us, done

    def _orders(self, separator: str) -> list[str]:
        if self.witnesses is None:
            days = (day for column in self.scan() for day in _days(column))
            self.witnesses = {"".join(shown): day for day in days if (shown := order_shown(day))}
        return [fact[1:] for fact in self.witnesses if fact[0] == separator]


def _amounts(column: Column) -> Floats:
    return np.array([float(text or 0) for text in column.raw.to_pylist()])[column.codes]


def _days(column: Column) -> list[str]:
    days = pc.replace_substring_regex(column.raw, r"[T\s,_]+\d\d?:\d\d.*", "").unique()
    return Column(days, column.codes[:0]).texts


def _joined(parts: tuple[str, ...]) -> str:
    if not (rest := [part for part in parts[1:] if not is_gap(part)]):
        return parts[0]
    rest[0], has_date = _clock(rest[0])
    if has_date:
        return " ".join(rest)
    if not parts[0]:
        return ""
    return " ".join([_MIDNIGHT.sub("", parts[0]) if rest[0][0].isdigit() else parts[0], *rest])


@lru_cache(maxsize=100_000)
def _clock(cell: str) -> tuple[str, bool]:
    """A cell of the time column beside a date column, and whether it holds a date of its own."""
    if _SHARE_OF_DAY.fullmatch(cell):
        minutes, seconds = divmod(round(float(cell.replace(",", ".")) * 86_400), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}", False
    if len(cell) <= 6 and cell.isdecimal():  # 43000 is rather 4:30:00 than a day in 2017
        return cell, False
    cell = _NO_DAY.sub("", cell)
    return cell, is_time(cell)
