"""Many tabulated curves at once: `numpy.interp`, and where each curve first reaches zero.

>>> years = np.array([[0.0, 1.0, 2.0], [0.0, 4.0, 8.0]])
>>> margin = np.array([[-1.0, 1.0, 3.0], [-3.0, -2.0, -1.0]])
>>> interpolate(np.array([[0.25], [10.0]]), years, margin).tolist()
[[-0.5], [-1.0]]
>>> first_zero(years, margin).tolist()
[0.5, inf]
"""

from collections.abc import Callable

import numpy as np

from resurs.methods.arrays import Floats, Ints
from resurs.methods.segments import ratio

_SCANS, _SCAN_STEPS = 5, 8


def interpolate(x: Floats, xp: Floats, fp: Floats, rows: Ints | None = None) -> Floats:
    """Each row of `x` on its row of the table, or on the row that `rows` names. The ends are held.

    `fp` may hold several tables along a first axis, and the result then does too.
    """
    first = (np.arange(len(xp)) if rows is None else rows)[:, None] * xp.shape[1]
    flat = fp.reshape(*fp.shape[:-2], xp.size)
    return interpolate_between(x, xp.ravel(), flat, first, first + xp.shape[1] - 1)


def interpolate_between(x: Floats, xp: Floats, fp: Floats, first: Ints, last: Ints) -> Floats:
    """Each `x` on the curve that runs from its `first` to its `last` entry of `xp`, which never falls."""
    below = first + np.zeros(x.shape, dtype=np.int64)
    for power in reversed(range(int((last - first).max(initial=0)).bit_length())):
        trial = np.minimum(below + (1 << power), last)
        np.putmask(below, xp.take(trial) <= x, trial)
    above = np.minimum(below + 1, last)
    x_below, f_below = xp.take(below), fp.take(below, axis=-1)
    share = np.maximum(ratio(x - x_below, xp.take(above) - x_below, 0.0), 0)
    return f_below + share * (fp.take(above, axis=-1) - f_below)


def first_zero(x: Floats, y: Floats) -> Floats:
    """For each row, the first `x` at which `y` has risen to zero; infinite if it never does."""
    rows, after = np.arange(len(x)), (y >= 0).argmax(axis=1)
    before = np.maximum(after - 1, 0)
    share = ratio(y[rows, before], y[rows, before] - y[rows, after], 0.0)
    crossing = x[rows, before] + share * (x[rows, after] - x[rows, before])
    return np.where(y[rows, after] >= 0, crossing, np.inf)


def first_root(function: Callable[[Floats], Floats], limit: Floats) -> Floats:
    """The least x from 0 to `limit` at which a function has risen to zero; `limit` if it never does.

    The function need not rise throughout. It is given many x at once, along a new first axis.

    >>> print(first_root(lambda x: np.sin(x) - np.array([0.5, -1, 2]), np.array(9.0)).round(4))
    [0.5236 0.     9.    ]
    """
    at_limit = function(limit)
    low, high = np.zeros_like(at_limit), np.where(np.isnan(at_limit), np.nan, limit)
    for _ in range(_SCANS):
        x = low + np.multiply.outer(np.linspace(0, 1, _SCAN_STEPS + 1), high - low)
        y = function(x)
        after = np.where((y >= 0).any(axis=0), (y >= 0).argmax(axis=0), _SCAN_STEPS)
        around = np.array([np.maximum(after - 1, 0), after])
        low, high = np.take_along_axis(x, around, axis=0)
    below, above = np.take_along_axis(y, around, axis=0)
    share = np.where(above < 0, 1, ratio(below, below - above, 0.0))
    return low + share * (high - low)


def running_sum(steps: Floats) -> Floats:
    """The sums along the last axis, after a leading zero."""
    return np.concatenate((np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)), axis=-1)
