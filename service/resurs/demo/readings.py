"""A simulated reading, and its time."""

from datetime import datetime, timedelta
from typing import NamedTuple

from resurs.clock import YEAR_DAYS
from resurs.quantities import Quantity


class SimulatedReading(NamedTuple):
    asset: str
    quantity: Quantity
    point: str
    time: datetime
    value: float


def ago(now: datetime, years: float) -> datetime:
    """The same time of day, so many years back."""
    return now.replace(microsecond=0) - timedelta(days=round(years * YEAR_DAYS))
