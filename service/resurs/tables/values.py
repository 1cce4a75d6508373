"""Whole columns as numbers.

A cell such as 1,234 does not say what it means. The first one met sends its reader through
the whole table, for witnesses: cells that can be read in only one way.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.tables.cells import is_gap
from resurs.tables.columns import Column, Faults, Scan, by_row, matching, to_arrow, to_numpy
from resurs.tables.times import AmbiguousError, is_month, is_time

_PLAIN = r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_GROUPED = (
    r"[-+]?[1-9][0-9]{0,2}(?P<group>[.,'’ ])[0-9]{3}(?:(?P=group)[0-9]{3})*(?:(?!(?P=group))[.,][0-9]+)?"
)
_NUMBER_AND_UNIT = re.compile(rf"(?P<number>{_PLAIN}|{_GROUPED}) ?(?P<unit>(?:[^\W\d_]|[\"″%°]).{{0,20}})?")
_DOUBTFUL = r"^[-+]?[1-9][0-9]{0,2}%s[0-9]{3}$"
_MARKS = {"comma": ",", "point": "."}
_OTHER = {".": ",", ",": "."}


class Numbers(NamedTuple):
    values: Floats  # NaN at gaps and faults
    gaps: Bools
    units: Column  # what follows the number in a cell such as "9.6 mm"
    faults: Faults


class _Spelling(NamedTuple):
    plain: str  # without grouping
    unit: str
    group: str


def _spelling(text: str) -> _Spelling | None:
    match = _NUMBER_AND_UNIT.fullmatch(" ".join(text.replace("−", "-").lstrip("'").split()))
    if not match:
        return None
    number, group = match["number"], match["group"] or ""
    # A trailing exponent keeps 1 234,567 from looking doubtful once its space is gone.
    return _Spelling(number.replace(group, "") + "e0" if group else number, match["unit"] or "", group)


def is_number(text: str) -> bool:
    return bool((spelling := _spelling(text)) and not spelling.unit)


@dataclass
class NumberReader:
    scan: Scan
    decimal: str | None = None  # "comma" or "point", if the user has said
    plain_points: bool = False  # the table is of a kind in which a point never groups thousands
    witnesses: dict[str, str] | None = None  # "decimal ," or "group ," and the like, to a cell that shows it

    def read(self, column: Column, small: Bools | bool = False) -> Numbers:
        """`small` marks rows that cannot run to thousands, such as a thickness in mm."""
        texts, slot, units, gaps, errors = _respell(column)
        codes = slot[column.codes]
        values = to_numpy(pc.replace_substring(texts, ",", ".").cast(pa.float64()))[codes]
        faults = by_row(errors, column.codes)
        small = small & (units.codes == 0)[column.codes]  # a cell's own unit may be a fine one
        for mark in ".,":
            if mark == "." and self.plain_points and self.decimal != "comma":
                continue
            doubtful = matching(texts, _DOUBTFUL % re.escape(mark))[codes]
            for is_small in (True, False):
                if len(rows := np.flatnonzero(doubtful & (small == is_small))):
                    self._settle(mark, is_small, column, rows, values, faults)
        for row in np.flatnonzero(np.isinf(values)).tolist():
            faults[row] = ValueError(f"{column[row][:40]!r} is too large")
        values[list(faults)] = np.nan
        return Numbers(values, gaps[column.codes], units.take(column.codes), faults)

    def _settle(
        self, mark: str, small: bool, column: Column, rows: Ints, values: Floats, faults: Faults
    ) -> None:
        groups = self._groups(mark, small)
        if groups:
            values[rows] = np.round(values[rows] * 1000)
        elif groups is None:
            for row in rows.tolist():
                faults[row] = AmbiguousError(
                    f"{column[row]!r} could be {values[row]:g} or {values[row] * 1000:.0f}. "
                    "Say which with --decimal comma or point (decimal in the settings)",
                    "decimal",
                )

    def _groups(self, mark: str, small: bool) -> bool | None:
        """Whether a lone mark before three digits groups thousands; None if nothing tells."""
        if self.decimal:
            return mark != _MARKS[self.decimal]
        if self.witnesses is None:
            self.witnesses = {fact: text for column in self.scan() for fact, text in _marks_shown(column)}
        decimal, group = f"decimal {mark}" in self.witnesses, f"group {mark}" in self.witnesses
        if small or decimal != group:
            return group and not small
        return True if not decimal and f"decimal {_OTHER[mark]}" in self.witnesses else None


def _respell(column: Column) -> tuple[pa.StringArray, Ints, Column, Bools, dict[int, ValueError]]:
    """Plain spellings; and by distinct cell its index into them, its unit, whether a gap, and its fault."""
    is_plain = pc.match_substring_regex(column.raw, f"^{_PLAIN}$")
    plain = to_numpy(is_plain)
    slot = np.where(plain, np.cumsum(plain) - 1, plain.sum() + np.cumsum(~plain) - 1)
    respelt, units, errors = [], {"": 0}, {}
    unit_codes, gaps = np.zeros(len(plain), dtype=np.int64), np.zeros(len(plain), dtype=bool)
    for code in np.flatnonzero(~plain).tolist():
        text = column.text(code)
        spelling = _spelling(text)
        if _became_a_date(text, spelling):
            spelling = None
            errors[code] = ValueError(
                f"{text[:40]!r} is a date, not a number. "
                "A spreadsheet that expects 9,6 makes a date of 9.6; type the number again"
            )
        respelt.append(spelling.plain if spelling else "nan")
        if spelling:
            unit_codes[code] = units.setdefault(spelling.unit, len(units))
        elif is_gap(text):
            gaps[code] = True
        elif code not in errors:
            errors[code] = ValueError(f"{text[:40]!r} is not a number")
    texts = pa.concat_arrays([column.raw.filter(is_plain), to_arrow(respelt)])
    return texts, slot, Column(to_arrow(units), unit_codes), gaps, errors


def _became_a_date(text: str, spelling: _Spelling | None) -> bool:
    return is_month(spelling.unit) if spelling else text[:1].isdigit() and is_time(text)


def _marks_shown(column: Column) -> Iterable[tuple[str, str]]:
    marked = pc.match_substring_regex(column.raw, "[.,]")
    doubtful = pc.match_substring_regex(column.raw, _DOUBTFUL % "[.,]")
    cells = column.raw.filter(pc.and_not(marked, doubtful))
    # Digits do not matter but for their count and a leading zero, which leaves few shapes to look at.
    for shape in pc.replace_substring_regex(cells, "[1-9]", "1").unique().to_pylist():
        if spelling := _spelling(shape.strip()):
            if spelling.group in _OTHER:
                yield f"group {spelling.group}", shape
            for mark in ".,":
                if mark in spelling.plain and not re.match(_DOUBTFUL % re.escape(mark), spelling.plain):
                    yield f"decimal {mark}", shape
