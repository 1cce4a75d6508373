"""Between arrays and the plain values of records, a column at a time."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from resurs.clock import from_us
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.results.assessment import MAX_LIFE_YEARS


def constants(points: Sequence[object], attribute: str) -> Floats:
    """One number of each point or asset, NaN where the register gives none."""
    return np.array([getattr(point, attribute) for point in points], dtype=np.float64)


def known(values: Floats) -> list[float | None]:
    """None in place of NaN, and 0 in place of −0."""
    column = (values + 0.0).astype(object)
    column[~np.isfinite(values)] = None
    return column.tolist()


def lives(years: Floats) -> list[float | None]:
    """Lives as they are shown: never negative, and no longer than the cap."""
    return known(np.clip(years, 0, MAX_LIFE_YEARS))


def datetimes(time_us: Ints) -> list[datetime]:
    distinct, which = np.unique(time_us, return_inverse=True)
    return np.array([from_us(time) for time in distinct.tolist()], dtype=object)[which].tolist()


def flagged(flags: Bools) -> list[int]:
    return flags.nonzero()[0].tolist()
