"""Chooses the old days of a wall sensor that an assessment can do without.

Days are grouped in *blocks* of 64, fixed in the calendar. Of an old block, every ninth day and the last are
kept. The days between two of these are left out only if all ten are *quiet*: their lows, their medians and
their highs each differ by no more than the block's noise explains. So a dip or a step keeps its own day and
its neighbours. The kept days are real ones, chosen by their date, so they show the sensor's true noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from resurs.methods.arrays import Bools
from resurs.methods.segments import Segments
from resurs.quantities import Quantity

THINNED = Quantity.THICKNESS, Quantity.HARDNESS
BLOCK_DAYS = 64
DENSE_DAYS = 32  # with readings; a block with fewer is left as it is
RECENT_BLOCKS = 7  # a series' newest block and the six before it, so over a year, are never thinned
FEWEST_KEPT = 8  # of a block that has every day

_STRIDE = 9
_QUIET_CHANGES = 6  # times the median change from day to day: 5.7 deviations of a normal noise
_QUIET_SHARE = 0.0011  # of the value: a gauge's last digit, such as 0.01 mm in 10 mm


def telling_days(rows: NDArray[np.void], blocks: Segments) -> Bools:
    """By row: whether the day is kept. Each block has two rows or more, with `low`, `median` and `high`."""
    lengths, ranks = blocks.lengths[:, None], np.arange(BLOCK_DAYS)
    padded = blocks.first_row[:, None] + np.minimum(ranks, lengths - 1)
    loud = np.zeros((len(blocks), BLOCK_DAYS // _STRIDE), dtype=bool)
    for name in ("low", "median", "high"):
        values = rows[name][padded]
        changes = np.sort(np.where(ranks[1:] < lengths, np.abs(np.diff(values)), np.inf))
        usual_change = np.take_along_axis(changes, (lengths - 2) // 2, axis=1)
        stretches = sliding_window_view(values, _STRIDE + 1, axis=1)[:, ::_STRIDE]
        allowed = np.maximum(_QUIET_CHANGES * usual_change, _QUIET_SHARE * values[:, :1])
        loud |= np.ptp(stretches, axis=2) > allowed
    rank = np.arange(len(rows)) - blocks.first_row[blocks.owner]
    kept = (rank % _STRIDE == 0) | loud[blocks.owner, np.maximum(rank - 1, 0) // _STRIDE]
    kept[blocks.last_row] = True
    return kept


def thin(rows: NDArray[np.void], blocks: Segments) -> tuple[Bools, Bools]:
    """By row: whether the day is kept, and whether that is only because it is the lowest of its block."""
    telling, lowest = telling_days(rows, blocks), np.zeros(len(rows), dtype=bool)
    lowest[blocks.argmin(rows["low"])] = True
    return telling | lowest, lowest & ~telling


def lower_than_all_later(low: NDArray[np.float64], series: Segments) -> Bools:
    """By row. Only such a day can be the last at which its series was at some limit."""
    lower = np.ones(len(low), dtype=bool)
    for first, last in zip(series.first_row.tolist(), series.last_row.tolist(), strict=True):
        lower[first:last] = low[first:last] < np.minimum.accumulate(low[last:first:-1])[::-1]
    return lower
