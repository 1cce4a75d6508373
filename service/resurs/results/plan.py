"""The inspection plan: what is to be read at each point, by when, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.alerts import Status
from resurs.results.assessment import Assessment
from resurs.results.findings import FindingTable, Interval, Row


@dataclass(slots=True, kw_only=True)
class Due:
    """One reading that is to be taken."""

    due: date
    asset: str
    point: str
    quantity: Quantity
    why: str
    last_read: datetime | None = None
    last_value: float | None = None
    limit: float | None = None  # the minimum thickness, or the critical size
    unit: str


def plan_of(result: Assessment, until: date | None = None) -> list[Due]:
    """What falls due on an asset by that day, the soonest first. It takes a result with its detail."""
    if result.removed:
        return []
    found = [
        due for table in result.detail.tables for row in table.rows for due in _of_row(result, table, row)
    ]
    found += [
        _first_reading(result, point, "It has never been read.") for point in result.detail.unread_points
    ]
    if not found and result.status is Status.UNKNOWN:
        found.append(_first_reading(result, "", "It cannot be assessed without readings."))
    return sorted((due for due in found if until is None or due.due <= until), key=lambda due: due.due)


def _of_row(result: Assessment, table: FindingTable, row: Row) -> Iterator[Due]:
    if row.next_inspection is None or row.point is None:
        return
    due, why = row.next_inspection, _why(result, row.interval)
    if row.tag and due > result.as_of.date():
        due, why = result.as_of.date(), f"It is marked “{row.tag}”."
    numbers = [figure if type(figure) is float else None for figure in row.figures]
    limits = {column.limit_of: number for column, number in zip(table.columns, numbers, strict=True)}
    for column, number in zip(table.columns, numbers, strict=True):
        if quantity := column.reading_of:
            yield Due(
                due=due,
                asset=result.asset,
                point=row.point,
                quantity=quantity,
                why=why,
                last_read=None if number is None else row.seen,
                last_value=number,
                limit=limits.get(quantity),
                unit=quantity.unit,
            )


def _why(result: Assessment, interval: Interval | None) -> str:
    if interval is Interval.HALF_LIFE:
        governs = result.governed_by or "the shortest that is known"
        return f"Half of the life that was left at its last reading ({governs})."
    if interval is Interval.UNKNOWN_LIFE:
        return "Within a year of its last reading, since a life is not known yet."
    return f"The longest interval, {wording.years(float(result.inputs['max_interval_years']))}."


def _first_reading(result: Assessment, point: str, why: str) -> Due:
    quantity = Quantity.THICKNESS
    return Due(
        due=result.as_of.date(),
        asset=result.asset,
        point=point,
        quantity=quantity,
        why=why,
        unit=quantity.unit,
    )
