"""What the mechanisms found, in the one form that the pages, the terminal and the metrics loop over."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from resurs.quantities import Quantity
from resurs.results.alerts import Alert

Figure = float | str | None


@dataclass(slots=True)
class Life:
    """In years from the assessment. `low` governs; with a spread, it is the 10% quantile."""

    low: float
    median: float | None = None
    high: float | None = None


@dataclass(slots=True, kw_only=True)
class FindingSummary:
    """The worst that one mechanism found on an asset."""

    mechanism: str
    subject: str
    point: str | None  # None stands for the asset as a whole
    life_years: Life | None
    seen: datetime | None


@dataclass(slots=True, frozen=True)
class Column:
    name: str
    unit: str = ""
    format: str = ".2f"  # as Python's, or "years", or "probability" for P from 1 − P
    reading_of: Quantity | None = None  # it holds the last reading, which the inspection plan asks for again
    limit_of: Quantity | None = None  # it holds the limit to that quantity


class Interval(StrEnum):
    """What sets the time between two inspections."""

    HALF_LIFE = "half life"
    LONGEST = "longest"
    UNKNOWN_LIFE = "unknown life"


class Row(NamedTuple):
    """One finding. There may be tens of thousands to an asset, so in JSON it is a plain list."""

    subject: str
    point: str | None
    seen: datetime | None
    next_inspection: date | None
    interval: Interval | None
    life_years: float | None
    figures: tuple[Figure, ...]
    tag: str


@dataclass(slots=True, kw_only=True)
class FindingTable:
    """One mechanism's findings, worst first. The first two columns are its headline."""

    mechanism: str
    title: str
    assumptions: str
    columns: tuple[Column, ...]
    rows: list[Row]


@dataclass(slots=True)
class Step:
    """A line of the calculation that was made, which a reviewer can repeat on a pocket calculator."""

    name: str
    formula: str  # M_S stands for M with the subscript S
    value: float | None
    unit: str = ""
    sum: str = ""  # the formula with a {} for each operand; empty for a figure that no short sum gives
    operands: tuple[float, ...] = ()
    remark: str = ""


@dataclass(slots=True)
class Working:
    title: str
    steps: list[Step]


@dataclass(slots=True)
class StandingAlert:
    """An alert at the place where it stands. The next assessment is given these."""

    alert: Alert
    mechanism: str
    point: str | None
    group: str
    basis: int  # a checksum of the place's limits, repairs and corrections: with another, it is judged anew
