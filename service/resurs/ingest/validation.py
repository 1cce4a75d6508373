"""The one validation that every reading passes, whether it came in a table or a message."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from resurs.clock import CLOCK_SKEW_US, DAY_US, SECOND_US, from_us, iso, to_us
from resurs.ingest.labels import Label, Meaning, meaning_of
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.records import Quantity, Readings, Series
from resurs.register.assets import Register

_EARLIEST_US = to_us(datetime(1950, 1, 1, tzinfo=UTC))
# January 1970 is a clock that was not set, or seconds taken for milliseconds. Zones reach +14 h.
_UNSET_CLOCK_US = (-14 * 3600 * SECOND_US, 31 * DAY_US)
_DECIMALS = 9  # so that a value is the same reading in whatever unit it came
_OTHER_UNITS = {"m": ("metres", 1000.0), "in": ("inches", 25.4), "mil": ("mils", 0.0254)}
_REMEMBERED_LABELS = 200_000


@dataclass(frozen=True)
class Candidates:
    """Readings that have been parsed but not checked, in columns. Rows may share a label."""

    labels: Sequence[Label]
    index: Ints  # into `labels`
    time_us: Ints
    value: Floats
    delivery: Ints  # which message; all rows of a file have the same
    stamped: Bools

    def by_label(self, most_rows: int) -> Iterator[tuple["Candidates", Ints]]:
        """In parts that each have few labels, with the rows that they hold."""
        if len(self.index) <= most_rows:
            yield self, np.arange(len(self.index))
            return
        order = np.argsort(self.index, kind="stable")
        ends = np.cumsum(np.bincount(self.index))
        start = 0
        while start < len(order):
            # End with a label's last row, so that its days are not split, unless it alone has too many.
            whole = ends[(ends > start) & (ends <= start + most_rows)]
            end = int(whole[-1]) if len(whole) else start + most_rows
            rows, start = order[start:end], end
            first, last = self.index[rows[0]], self.index[rows[-1]]
            columns = self.time_us[rows], self.value[rows], self.delivery[rows], self.stamped[rows]
            yield Candidates(self.labels[first : last + 1], self.index[rows] - first, *columns), rows


class Checked(NamedTuple):
    readings: Readings
    rows: Ints  # for each reading, its row among the candidates
    faults: list[tuple[int, str]]  # the other rows, each with its reason

    def without(self, reasons: Mapping[int, str]) -> "Checked":
        """With some of the readings, by their place among `readings`, refused after all."""
        if not reasons:
            return self
        old, kept = self.readings, np.delete(np.arange(len(self.rows)), list(reasons))
        used, index = np.unique(old.index[kept], return_inverse=True)
        columns = old.time_us[kept], old.value[kept], old.delivery[kept], old.stamped[kept]
        readings = Readings([old.series[i] for i in used.tolist()], index, *columns)
        faults = [(int(self.rows[at]), reason) for at, reason in reasons.items()]
        return Checked(readings, self.rows[kept], sorted([*self.faults, *faults]))


class Validator:
    def __init__(self, register: Register) -> None:
        self.register = register
        self._meanings: dict[Label, Meaning] = {}

    def check(self, candidates: Candidates, now: datetime) -> Checked:
        meanings = [self._meaning(label) for label in candidates.labels]
        table = np.array([(m.size, m.offset, m.least, m.most, m.unitless_wall_mm) for m in meanings])
        size, offset, least, most, unitless_wall_mm = (
            _by_row(figures, candidates.index) for figures in table.reshape(-1, 5).T
        )
        faults: dict[int, str] = {}
        with np.errstate(over="ignore", invalid="ignore"):
            value = candidates.value * size + offset
            faults.update(_convert_hardness(candidates, meanings, value))
            value = value.round(_DECIMALS) + 0.0
            credible = (value >= least) & (value <= most)
            for _, unit_mm in _OTHER_UNITS.values() if unitless_wall_mm.any() else ():
                credible &= ~_fits(value * unit_mm, unitless_wall_mm)
        time_us = candidates.time_us
        timely = (time_us >= _EARLIEST_US) & (time_us <= to_us(now) + CLOCK_SKEW_US)
        timely &= ~is_unset_clock(time_us)
        good = timely & credible
        for row in np.flatnonzero(~good).tolist():
            meaning = meanings[candidates.index[row]]
            if row not in faults:
                faults[row] = meaning.fault or (
                    _value_fault(meaning, float(candidates.value[row]), float(value[row]))
                    if timely[row]
                    else _time_fault(int(time_us[row]), to_us(now))
                )
        rows = np.flatnonzero(good)
        series, index = _distinct_series(meanings, candidates.index[rows])
        columns = time_us[rows], value[rows], candidates.delivery[rows], candidates.stamped[rows]
        return Checked(Readings(series, index, *columns), rows, sorted(faults.items()))

    def _meaning(self, label: Label) -> Meaning:
        if (meaning := self._meanings.get(label)) is None:
            meaning = meaning_of(label, self.register)
            if len(self._meanings) >= _REMEMBERED_LABELS:
                self._meanings.clear()
            if not meaning.fault:  # a faulty label may be of any length
                self._meanings[label] = meaning
        return meaning


def _by_row(by_label: Floats, index: Ints) -> Floats:
    """One number stands for all rows where the labels agree, as they mostly do."""
    return by_label[:1] if np.all(by_label == by_label[:1]) else by_label[index]


def is_unset_clock(time_us: Ints | int) -> Bools:
    return np.greater_equal(time_us, _UNSET_CLOCK_US[0]) & np.less(time_us, _UNSET_CLOCK_US[1])


def _convert_hardness(
    candidates: Candidates, meanings: Sequence[Meaning], value: Floats
) -> Iterator[tuple[int, str]]:
    """Converts `value` in place where it is in another scale, and gives the rows that fail."""
    other_scale = np.array([meaning.convert is not None for meaning in meanings], dtype=bool)
    for row in np.flatnonzero(other_scale[candidates.index] & np.isfinite(value)).tolist():
        convert = meanings[candidates.index[row]].convert
        try:
            value[row] = convert(value[row]) if convert else value[row]
        except ValueError as error:
            value[row] = np.nan
            yield row, str(error)


def _distinct_series(meanings: Sequence[Meaning], index: Ints) -> tuple[list[Series], Ints]:
    numbers: dict[Series, int] = {}
    number = np.zeros(len(meanings), dtype=np.int64)
    used = np.flatnonzero(np.bincount(index, minlength=len(meanings)))
    number[used] = [numbers.setdefault(meanings[i].series, len(numbers)) for i in used.tolist()]
    return list(numbers), number[index]


def _fits(thickness_mm: Floats | float, wall_mm: Floats | float) -> Bools:
    return np.greater(thickness_mm, 0.3 * wall_mm) & np.less(thickness_mm, 1.3 * wall_mm)


def _time_fault(time_us: int, now_us: int) -> str:
    try:
        time = f"the time {iso(from_us(time_us))}"
    except OverflowError:
        time = "the time"
    if time_us > now_us:
        return f"{time} is in the future; check the clock, the time zone and the order of day and month"
    if time_us < _EARLIEST_US:
        return f"{time} is before 1950; check the year"
    return f"{time} is what a clock shows before it is set; set the device's clock"


def _value_fault(meaning: Meaning, given: float, value: float) -> str:
    quantity, unit = meaning.series.quantity, meaning.series.quantity.unit
    if not math.isfinite(given):
        return f"the value is {given}, not a finite number"
    if given < 0 <= meaning.least or given == 0 < meaning.least:
        least = "above zero" if meaning.least else "zero or more"
        return f"a {quantity} of {given:g} is not possible; it must be {least}"
    for symbol, (name, unit_mm) in _OTHER_UNITS.items():
        if _fits(given * unit_mm, meaning.unitless_wall_mm):
            return (
                f"a thickness of {given:g} has no unit, and fits the wall of {meaning.unitless_wall_mm:g} mm "
                f"only as {name}; state the unit ({symbol!r}, or 'mm' if it is so)"
            )
    hint = " and the asset's wall" if quantity is Quantity.THICKNESS else ""
    bounds = f"{meaning.least:.3g} to {meaning.most:.6g} {unit}"
    return f"a {quantity} of {value:g} {unit} is outside the credible {bounds}; check the unit{hint}"
