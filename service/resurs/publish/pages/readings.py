"""The table of readings on an asset's page, in which an engineer ticks those to confirm or retract."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from typing import Annotated

from pydantic import BaseModel, Field, FiniteFloat, TypeAdapter, ValidationError

from resurs.clock import iso
from resurs.errors import ResursError
from resurs.publish.api.queries import BLANK_AS_NONE, Name, Start
from resurs.records import Quantity, Selection
from resurs.results.assessment import Assessment
from resurs.store import Store
from resurs.store.recent import AuditedReading, Place, recent_readings

_ROWS = 20
_SUSPECTS = 50
_BOX = TypeAdapter(tuple[Quantity, Name, Start, FiniteFloat])


class ReadingFilters(BaseModel):
    quantity: Annotated[Quantity | None, BLANK_AS_NONE] = None
    point: Annotated[Name | None, BLANK_AS_NONE] = None
    day: Annotated[date | None, BLANK_AS_NONE] = None
    after: str | None = Field(None, pattern=r"^-?[0-9]{1,17}_[0-9]{1,17}_[0-9]{1,9}$")

    def selection(self, asset: str) -> Selection:
        chosen = Selection(assets=[asset], quantity=self.quantity, point=self.point, corrected=True)
        return _on(self.day, chosen) if self.day else chosen

    @property
    def place(self) -> Place | None:
        if self.after is None:
            return None
        time_us, series, repeat = map(int, self.after.split("_"))
        return time_us, series, repeat


@dataclass(frozen=True)
class ReadingRow:
    reading: AuditedReading
    suspicion: str | None
    count: int = 1  # readings that nothing tells apart share a row, and are ticked together

    @property
    def box(self) -> str:
        """The value of its tick box, which `ticked` reads."""
        one = self.reading
        return json.dumps([one.quantity, one.point, iso(one.time), one.value])


@dataclass(frozen=True)
class ReadingsTable:
    rows: list[ReadingRow]
    suspects: list[ReadingRow]
    older: str | None  # `after` of the next page

    @classmethod
    def gather(cls, store: Store, result: Assessment, filters: ReadingFilters) -> "ReadingsTable":
        suspects = dict(_suspects(store, result))
        found = recent_readings(store.database, filters.selection(result.asset), _ROWS + 1, filters.place)
        older = "_".join(map(str, found[_ROWS - 1].place)) if len(found) > _ROWS else None
        return cls(_rows(found[:_ROWS], suspects), _rows(list(suspects), suspects), older)


def ticked(asset: str, box: str) -> Selection:
    try:
        quantity, point, when, value = _BOX.validate_json(box)
    except ValidationError:
        raise ResursError("That is not a reading of the table. Reload the page.") from None
    return Selection(assets=[asset], quantity=quantity, point=point, since=when, until=when, value=value)


def _suspects(store: Store, result: Assessment) -> Iterator[tuple[AuditedReading, str]]:
    """The readings behind each suspect. One that is a day's median stands for that day's last readings."""
    for suspect in result.detail.suspects[:_SUSPECTS]:
        series = Selection(assets=[result.asset], quantity=suspect.quantity, point=suspect.point)
        day = _on(suspect.time.date(), series)
        found = recent_readings(store.database, replace(day, value=suspect.value), 1)
        for reading in found or recent_readings(store.database, day, 3):
            if reading.remark is None:
                yield reading, suspect.reason


def _on(day: date, selection: Selection) -> Selection:
    first, last = (datetime.combine(day, edge, UTC) for edge in (time.min, time.max))
    return replace(selection, since=first, until=last)


def _rows(readings: Sequence[AuditedReading], suspects: dict[AuditedReading, str]) -> list[ReadingRow]:
    rows: dict[AuditedReading, ReadingRow] = {}
    for reading in readings:
        alike = replace(reading, place=(0, 0, 0))
        row = rows.get(alike)
        rows[alike] = replace(row, count=row.count + 1) if row else ReadingRow(reading, suspects.get(reading))
    return list(rows.values())
