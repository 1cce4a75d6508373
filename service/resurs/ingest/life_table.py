"""Reads a table of lifetimes: a time, `failed`, and optionally `count`, `entry` and `last_sound`."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from resurs.errors import ResursError
from resurs.methods.arrays import Bools, Floats
from resurs.methods.life_sample import LifeSample, life_sample
from resurs.tables.columns import Chunk, Column
from resurs.tables.headers import Vocabulary, key
from resurs.tables.reader import Table, read_table
from resurs.units import DURATION_S

_LARGEST = {"time": 1e15, "entry": 1e15, "last_sound": 1e15, "count": 1e9}
_BLANK = {"time": np.nan, "entry": 0.0, "last_sound": np.nan, "count": 1.0}
_FAULTS_SHOWN = 10
_OTHER_UNITS = {key(unit) for unit in ("cycles", "km", "miles", "starts", "циклы", "циклов", "км", "часы")}


def _is_unit(text: str) -> bool:
    return DURATION_S.knows(text) or key(text) in _OTHER_UNITS


_WORDS = Vocabulary(
    {
        "time": "life|lifetime|duration|age|exit|time to failure|operating time|наработка|наработка до отказа"
        "|ресурс|время|возраст|срок службы||t|hours|days|months|years|cycles|km|miles|часы|циклы|годы",
        "failed": "failure|fail|is failed|отказ|отказал||event|observed|status|state|событие|состояние",
        "count": "weight|weights|quantity|qty|frequency|количество|кол-во||n|units|number|число",
        "entry": "entry time|entry age|late entry|observed from|начало наблюдения||start|entered|вход|начало",
        "last_sound": "last seen sound|last known sound|last good|last known good|last ok|last passed"
        "|sound at|sound until|последний исправный осмотр|исправен при|исправен до",
        "censored": "suspended|survived|цензурировано",
    },
    _is_unit,
)
_WORDS.hint = "A header names a time (such as hours) and failed, and optionally count, entry and last_sound."


def _answers(yes: str, no: str) -> dict[str, float]:
    return {key(word): value for words, value in ((yes, 1.0), (no, 0.0)) for word in words.split("|")}


_YES_OR_NO = _answers("true|yes|y|да|истина", "false|no|n|нет|ложь")
_FAILED_OR_NOT = _answers(
    "failed|failure|fail|f|отказ|отказал",
    "censored|suspended|suspension|survived|running|s|c|исправен|работает|приостановка",
)


class LifeTable(NamedTuple):
    sample: LifeSample
    unit: str | None
    unread: list[str]  # the headers of the other columns


def read_life_table(
    path: Path, *, sheet: str = "", encoding: str = "", decimal: str | None = None
) -> LifeTable:
    """The whole sample, or a ResursError that lists the bad rows: to leave one out would bend the curve."""
    table = read_table(path, _WORDS, sheet=sheet, encoding=encoding)
    reader = _Reader(table, decimal)
    parts = [reader.read(chunk) for chunk in table.chunks()]
    if len(reader.units) > 1:
        raise ResursError(f"{table.name} mixes the units {' and '.join(reader.units.values())}; use one")
    if not any(count.any() for _, _, count, *_ in parts):
        raise ResursError(f"{table.name} has no units under its header")
    sample = life_sample(*map(np.concatenate, zip(*parts, strict=True)))
    unread = [h.text for i, h in enumerate(table.headings) if h.text and i not in reader.roles.values()]
    return LifeTable(sample, next(iter(reader.units.values()), None), unread)


def _roles(table: Table) -> dict[str, int]:
    """A time may have any header, if it is the only other column or the only one with a unit of time."""
    roles = table.roles()
    rest = [i for i, heading in enumerate(table.headings) if heading.text and i not in roles.values()]
    timed = [i for i in rest if _is_unit(table.headings[i].unit or table.headings[i].name)] or rest
    if "time" not in roles and len(timed) == 1:
        roles["time"] = timed[0]
    where = table.place(table.header.line)
    if "time" not in roles:
        raise ResursError(f"{where}: it is not clear which column is the time. Name it time, or hours.")
    if ("failed" in roles) == ("censored" in roles):
        raise ResursError(f"{where}: give one column named failed, with 1 for a failure and 0 for a survivor")
    return roles


class _Reader:
    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table = table
        self.roles = _roles(table)
        self.numbers = table.numbers(list(self.roles.values()), decimal)
        self.units: dict[object, str] = {}  # by size, or else by spelling
        self.faults: dict[int, str] = {}  # by line
        for role in self.roles.keys() & {"entry", "time", "last_sound"}:
            heading = table.headings[self.roles[role]]
            self._saw_unit(heading.name.lower() if _is_unit(heading.name) else heading.unit)

    def read(self, chunk: Chunk) -> tuple[Floats, ...]:
        self.faults = dict(chunk.broken)
        time, count, entry = (self._amounts(chunk, role) for role in ("time", "count", "entry"))
        failed = self._failed(chunk)
        self._refuse(chunk, "count", count != np.floor(count), "is not a whole number")
        too_late = (entry > time) | ((entry == time) & (entry > 0) & (failed == 1))
        self._refuse(chunk, "entry", too_late, "is not before the time; both are ages, counted from new")
        last_sound = self._amounts(chunk, "last_sound")
        self._refuse(
            chunk, "last_sound", last_sound > time, "is after the time; both are ages, counted from new"
        )
        if self.faults:
            lines = sorted(self.faults)
            shown = [f"{self.table.place(line)}: {self.faults[line]}" for line in lines[:_FAULTS_SHOWN]]
            raise ResursError("\n".join(shown + ["and more such rows"] * (len(lines) > _FAULTS_SHOWN)))
        return time, failed, count, entry, last_sound

    def _amounts(self, chunk: Chunk, role: str) -> Floats:
        if role not in self.roles:
            return np.full(len(chunk), _BLANK[role])
        numbers = self.numbers.read(chunk.columns[self.roles[role]])
        for row, error in numbers.faults.items():
            self.faults.setdefault(int(chunk.lines[row]), f"{role}: {error}")
        for unit in numbers.units.texts if role != "count" else ():
            self._saw_unit(unit)
        values = np.where(numbers.gaps, _BLANK[role], numbers.values)
        in_range = (values >= 0) & (values <= _LARGEST[role])
        if role == "last_sound":
            in_range |= numbers.gaps
        self._refuse(chunk, role, ~in_range, f"is not a number from 0 to {_LARGEST[role]:.0e}")
        return values

    def _failed(self, chunk: Chunk) -> Floats:
        role = "failed" if "failed" in self.roles else "censored"
        column = chunk.columns[self.roles[role]]
        flags = _words(column, _YES_OR_NO)
        flags = np.where(np.isnan(flags), self.numbers.read(column, small=True).values, flags)
        failed = flags if role == "failed" else 1 - flags
        failed = np.where(np.isnan(failed), _words(column, _FAILED_OR_NOT), failed)
        self._refuse(chunk, role, (failed != 0) & (failed != 1), "is neither 1 nor 0, nor yes or no")
        return failed

    def _refuse(self, chunk: Chunk, role: str, rows: Bools, why: str) -> None:
        if role not in self.roles:
            return
        for row in np.flatnonzero(rows)[: _FAULTS_SHOWN + 1].tolist():
            cell = chunk.columns[self.roles[role]][row][:40]
            self.faults.setdefault(
                int(chunk.lines[row]), f"{role}: {repr(cell) if cell else 'a blank'} {why}"
            )

    def _saw_unit(self, unit: str) -> None:
        if unit:
            self.units.setdefault(DURATION_S.size(unit) if DURATION_S.knows(unit) else key(unit), unit)


def _words(column: Column, meanings: dict[str, float]) -> Floats:
    return np.array([meanings.get(key(text), np.nan) for text in column.texts])[column.codes]
