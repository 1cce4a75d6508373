"""Rainflow counting: the cycles in a record of pressure, and the full cycles that would do the same harm.

The count is by the four-point rule, which needs no view of the future. So a record may be counted in any
pieces, each going on from the residue of the one before. It gives the same ranges as the rainflow method of
ASTM E1049, whose example is used here. We know that standard at second hand, and check the count against the
`rainflow` library.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.arrays import Floats

_FEW_POINTS = 48  # a plain loop counts so many faster than NumPy does
_LEAST_YIELD = 1 / 32  # the share of the points that a pass must remove, to be worth another


class Rainflow(NamedTuple):
    closed: Floats  # the range of each whole cycle, from least to greatest
    residue: Floats  # the turning points that are left. Each step between two of them is half a cycle


def rainflow(values: ArrayLike, residue: ArrayLike = ()) -> Rainflow:
    """The cycles that `values` close, and the residue that they leave.

    Of four turning points A, B, C and D in a row, B and C close a cycle of the range |B − C| if

        |B − C| ≤ |A − B|  and  |B − C| ≤ |C − D|.

    B and C are then removed, and the rule is applied again until nothing closes.

    values: finite readings in time order and in any one unit. Averaged readings lose their peaks.
    residue: that of the readings before these, if there were any.

    >>> closed, residue = rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    >>> closed.tolist(), residue.tolist()
    ([4.0], [-2.0, 1.0, -3.0, 5.0, -4.0, 4.0, -2.0])
    >>> rainflow([3, -4, 4, -2], rainflow([-2, 1, -3, 5, -1]).residue).closed.tolist()
    [4.0]
    """
    record = np.concatenate((residue, values), dtype=np.float64)
    if not np.isfinite(record).all():
        raise ValueError("a rainflow count needs finite values")
    points = _turning_points(record)
    # With the valleys negated, heights alone tell which cycles close, and no difference is rounded.
    sign = np.ones(len(points))
    sign[int(len(points) > 1 and points[0] > points[1]) :: 2] = -1
    heights, closed = points * sign, []
    while (before := len(heights)) > _FEW_POINTS:
        ranges, heights = _close_at_once(heights)
        closed.append(ranges)
        if before - len(heights) < _LEAST_YIELD * before:
            break
    ranges, heights = _close_in_turn(heights)
    return Rainflow(np.sort(np.concatenate((*closed, ranges))), heights * sign[: len(heights)])


def equivalent_cycles(count: Rainflow, full_range: float, paris_n: float, gate: float = 0.0) -> float:
    """The full cycles that grow a crack as much as the counted ones do, by the Paris law:

        N = Σ (range / full_range)ⁿ over the closed cycles + ½ · the same sum over the residue's steps.

    It never falls as the record goes on.

    count: from `rainflow`, with the closed cycles of all the pieces.
    full_range: of one full cycle, above zero and in the readings' unit.
    paris_n: the exponent n of the Paris law, usually 2 to 6.
    gate: ranges up to this one are noise, and count nothing.

    >>> round(equivalent_cycles(rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2]), full_range=9, paris_n=3), 4)
    1.5007
    """
    whole = cycle_weights(count.closed, full_range, paris_n, gate)
    halves = cycle_weights(np.abs(np.diff(count.residue)), full_range, paris_n, gate)
    return float(whole.sum() + halves.sum() / 2)


def cycle_weights(ranges: Floats, full_range: float, paris_n: float, gate: float = 0.0) -> Floats:
    """The full cycles that one cycle of each range is worth. The parameters are as in `equivalent_cycles`.

    >>> cycle_weights(np.array([0.3, 20.0, 40.0]), full_range=40, paris_n=3, gate=0.4).tolist()
    [0.0, 0.125, 1.0]
    """
    weights = np.zeros(len(ranges))
    counted = ranges > gate
    weights[counted] = (ranges[counted] / full_range) ** paris_n
    return weights


def _turning_points(record: Floats) -> Floats:
    """The first reading, each peak and valley, and the last reading."""
    moved = np.ones(len(record), dtype=bool)
    moved[1:] = record[1:] != record[:-1]
    record = record[moved]
    rises = record[1:] > record[:-1]
    turns = np.ones(len(record), dtype=bool)
    turns[1:-1] = rises[1:] != rises[:-1]
    return record[turns]


def _close_at_once(heights: Floats) -> tuple[Floats, Floats]:
    """Remove, in one pass, cycles that share no point. The order of removal does not change the count."""
    a, b, c, d = heights[:-3], heights[1:-2], heights[2:-1], heights[3:]
    closes = np.zeros(len(heights), dtype=bool)  # at B
    closes[1:-2] = (c <= a) & (b <= d)
    closes[1:-1:2] &= ~(closes[:-2:2] | closes[2::2])
    first = np.flatnonzero(closes)
    closes[first + 1] = True
    return heights[first] + heights[first + 1], heights[~closes]


def _close_in_turn(heights: Floats) -> tuple[Floats, Floats]:
    ranges: list[float] = []
    kept: list[float] = []
    for d in heights.tolist():
        while len(kept) >= 3 and kept[-1] <= kept[-3] and kept[-2] <= d:
            ranges.append(kept.pop() + kept.pop())
        kept.append(d)
    return np.array(ranges), np.array(kept)
