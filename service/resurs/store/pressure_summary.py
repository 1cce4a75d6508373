"""Reduces a day of a sensor's pressures to its rainflow cycles, its longest pauses and its highest spikes.

Nothing here depends on the register, so the working pressure, the gate and the Paris exponent may change
later. In whatever pieces the day's readings are added, the summary is the same to the last bit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from resurs.methods.arrays import Floats, Ints
from resurs.methods.rainflow import rainflow
from resurs.records import CYCLE_BIN, PA_PER_MPA, PAUSE, SPIKE

KEPT_PER_DAY = 8  # pauses, and spikes

_BINS_PER_DOUBLING = 16  # taking each bin at its mean range then errs by under 0.1% at n = 3
_READING = np.dtype([("time_us", "<i8"), ("value", "<f8")])


class PressureDay(NamedTuple):
    """Each field holds an array's bytes. The first two carry the count on into the next day."""

    residue: bytes = b""  # little-endian doubles
    tail: bytes = b""  # the last two readings
    cycles: bytes = b""  # CYCLE_BIN
    pauses: bytes = b""  # PAUSE
    spikes: bytes = b""  # SPIKE

    def carried_on(self) -> "PressureDay":
        """The next day, before its first reading."""
        return PressureDay(self.residue, self.tail)

    def extended(self, time_us: Ints, value_mpa: Floats) -> "PressureDay":
        """The summary with these readings, which come after all that it holds."""
        closed_mpa, residue = rainflow(value_mpa, np.frombuffer(self.residue, "<f8"))
        tail = np.frombuffer(self.tail, _READING)
        time_us = np.concatenate((tail["time_us"], time_us))
        value_mpa = np.concatenate((tail["value"], value_mpa))
        paused_us = time_us[max(len(tail) - 1, 0) :]
        return PressureDay(
            residue.astype("<f8").tobytes(),
            _records(_READING, time_us[-2:], value_mpa[-2:]).tobytes(),
            _binned(np.frombuffer(self.cycles, CYCLE_BIN), closed_mpa).tobytes(),
            _greatest(self.pauses, _records(PAUSE, paused_us[1:], np.diff(paused_us)), "length_us"),
            _greatest(self.spikes, _spikes(time_us, value_mpa), "height_mpa"),
        )


def _binned(bins: NDArray[np.void], closed_mpa: Floats) -> NDArray[np.void]:
    """The bins with these cycles added. Ranges are summed in whole pascals, so no sum is rounded."""
    if not len(closed_mpa):
        return bins
    range_pa = np.maximum(np.rint(closed_mpa * PA_PER_MPA), 1)
    mantissa, doublings = np.frexp(range_pa)
    place = doublings * _BINS_PER_DOUBLING + ((2 * mantissa - 1) * _BINS_PER_DOUBLING).astype(np.int64)
    place = np.concatenate((bins["place"], place))
    count = np.bincount(place, np.concatenate((bins["count"], np.ones(len(range_pa)))))
    sum_pa = np.bincount(place, np.concatenate((bins["sum_pa"], range_pa)))
    filled = np.flatnonzero(count)
    return _records(CYCLE_BIN, filled, count[filled], sum_pa[filled])


def _spikes(time_us: Ints, value_mpa: Floats) -> NDArray[np.void]:
    """The readings that lie further from both of their neighbours than those do from each other."""
    before, value, after = value_mpa[:-2], value_mpa[1:-1], value_mpa[2:]
    height = np.minimum(np.abs(value - before), np.abs(value - after))
    lone = np.flatnonzero(height > np.abs(after - before))
    return _records(SPIKE, time_us[1:-1][lone], value[lone], height[lone])


def _greatest(kept: bytes, new: NDArray[np.void], by: str) -> bytes:
    """Greatest first, and of equals the earliest."""
    if len(new) > KEPT_PER_DAY:
        new = new[np.argsort(-new[by], kind="stable")[:KEPT_PER_DAY]]
    both = np.frombuffer(kept + new.tobytes(), new.dtype)
    return both[np.argsort(-both[by], kind="stable")[:KEPT_PER_DAY]].tobytes()


def _records(kind: np.dtype[np.void], *columns: Ints | Floats) -> NDArray[np.void]:
    records = np.empty(len(columns[0]), kind)
    for name, column in zip(kind.names or (), columns, strict=True):
        records[name] = column
    return records
