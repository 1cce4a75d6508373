"""Sorts cracks by shape: one with a depth is a surface crack, and any other is through the wall."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Self

import numpy as np

from resurs.assess.batch import Batch
from resurs.methods.arrays import Bools, Ints
from resurs.methods.segments import Segments
from resurs.quantities import Quantity
from resurs.records import History
from resurs.register.names import fold
from resurs.register.points import Point


@dataclass(frozen=True)
class Shapes:
    """Indices into the batch's series."""

    through: Ints  # lengths
    surface: Ints  # depths
    surface_length: Ints  # for each of those, its length, or −1 if none was detected
    unused_depths: Ints  # of cracks that go by their length, since only that has a limit
    clear: Ints  # depths that were sought and never detected, at points with no length
    counts: Ints  # by asset: the cracks that were detected

    @classmethod
    def of(cls, batch: Batch) -> Self:
        history = batch.history
        quantities = list(map(attrgetter("quantity"), history.series))
        lengths, depths = _where(quantities, Quantity.CRACK_LENGTH), _where(quantities, Quantity.CRACK_DEPTH)
        detected = Segments(history.start).max(history.high) > 0
        length = _same_crack(history, depths, lengths)
        has_length = (length >= 0) & detected[length]
        by_length = has_length & _go_by_length(batch, depths)
        surface = detected[depths] & ~by_length
        through = np.setdiff1d(lengths, length[surface]) if len(depths) else lengths
        found = np.concatenate((through[detected[through]], depths[surface]))
        return cls(
            through=through,
            surface=depths[surface],
            surface_length=np.where(has_length, length, -1)[surface],
            unused_depths=depths[detected[depths] & by_length],
            clear=depths[~detected[depths] & (length < 0)],
            counts=np.bincount(batch.owner[found], minlength=len(batch.assets)),
        )


def _where(quantities: list[Quantity], wanted: Quantity) -> Ints:
    return np.array([i for i, quantity in enumerate(quantities) if quantity is wanted], dtype=np.int64)


def _same_crack(history: History, depths: Ints, lengths: Ints) -> Ints:
    """For each depth, the length at its point, or −1. Stretches between repairs pair by their times."""
    at_point: dict[tuple[str, str], list[int]] = {}
    for i in lengths.tolist() if len(depths) else ():
        at_point.setdefault((history.series[i].asset, fold(history.series[i].point)), []).append(i)

    def nearest(depth: int) -> int:
        series, time_us = history.series[depth], history.latest_time_us
        found = at_point.get((series.asset, fold(series.point)), ())
        return min(found, key=lambda i: abs(time_us[i] - time_us[depth]), default=-1)

    return np.array([nearest(depth) for depth in depths.tolist()], dtype=np.int64)


def _go_by_length(batch: Batch, depths: Ints) -> Bools:
    points = (batch.assets[batch.owner[i]].at(batch.history.series[i].point) for i in depths.tolist())
    return np.array([_limits_only_length(point) for point in points], dtype=bool)


def _limits_only_length(point: Point) -> bool:
    """It states a critical length, and is no pipe under pressure."""
    return bool(point.critical_length_mm) and not (point.pressure_mpa and point.radius_mm and point.wall_mm)
