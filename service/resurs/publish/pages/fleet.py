"""What the fleet page shows: the assets that the filters choose, a page at a time, and what falls due."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from resurs.publish.pages.verdict import state
from resurs.register.names import fold
from resurs.results.assessment import Assessment

PAGE_SIZE = 50

# Each period's key and name, and the number of days from today at which it ends.
_PERIODS = (
    ("past", "Overdue", 0),
    ("month", "Within 30 days", 31),
    ("quarter", "1 to 3 months", 92),
    ("year", "3 to 12 months", 366),
    ("later", "1 to 3 years", 1096),
)
_ENDS = [end for _, _, end in _PERIODS]


class Filters(BaseModel):
    q: str = Field("", max_length=1000)
    system: str = Field("", max_length=1000)
    status: Literal["", "critical", "unknown", "warning", "ok", "removed"] = ""
    due: Literal["", "past", "month", "quarter", "year", "later"] = ""
    page: int = Field(1, ge=1)


class TimelineEntry(NamedTuple):
    day: date
    what: str
    asset: str


class Period(NamedTuple):
    key: str
    name: str
    items: list[TimelineEntry]  # the soonest first


@dataclass(frozen=True)
class FleetView:
    counts: Counter[str]  # by status, over the whole site whatever the filters
    systems: list[str]
    timeline: list[Period]
    rows: Sequence[Assessment]
    matching: int
    page: int
    pages: int

    @property
    def first(self) -> int:
        return (self.page - 1) * PAGE_SIZE + 1


def view_fleet(results: Sequence[Assessment], filters: Filters, today: date) -> FleetView:
    """`results` are worst first."""
    chosen = [
        result
        for result in results
        if filters.system in ("", result.system) and filters.status in ("", state(result))
    ]
    for word in filter(None, map(fold, filters.q.split()[:10])):
        chosen = [result for result in chosen if word in _searched(result)]
    timeline = _timeline(chosen, today)
    if filters.due:
        due = {item.asset for period in timeline if period.key == filters.due for item in period.items}
        chosen = [result for result in chosen if result.asset in due]
    pages = max(-(-len(chosen) // PAGE_SIZE), 1)
    page = min(filters.page, pages)
    return FleetView(
        counts=Counter(map(state, results)),
        systems=sorted({result.system for result in results if result.system} | {filters.system} - {""}),
        timeline=timeline,
        rows=chosen[(page - 1) * PAGE_SIZE : page * PAGE_SIZE],
        matching=len(chosen),
        page=page,
        pages=pages,
    )


def _searched(result: Assessment) -> str:
    return fold("|".join((result.asset, result.name, result.system, result.kind or "", *result.alerts)))


def _timeline(results: Sequence[Assessment], today: date) -> list[Period]:
    periods = [Period(key, name, []) for key, name, _ in _PERIODS]
    for item in sorted(item for result in results for item in _dates(result)):
        if (index := bisect_right(_ENDS, (item.day - today).days)) < len(periods):
            periods[index].items.append(item)
    return periods


def _dates(result: Assessment) -> Iterator[TimelineEntry]:
    dates = {
        "life ends": result.limit_date,
        "inspection": result.next_inspection,
        "assigned life": result.extension.assigned_end if result.extension else None,
    }
    return (
        TimelineEntry(day, what, result.asset) for what, day in dates.items() if day and not result.removed
    )
