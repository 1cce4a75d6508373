"""Seeded samples of lifetimes."""

import numpy as np


def seeded_rows(seed, *, late, size=120):
    """Columns `time, failed, count, entry`, at whole ages, so with many ties."""
    rng = np.random.default_rng(seed)
    entry = np.where(rng.random(size) < 0.4, rng.integers(1, 25, size), 0) * late
    life = entry + np.ceil(40 * rng.weibull(1.5, size))
    withdrawal = entry + rng.integers(1, 90, size)
    return np.minimum(life, withdrawal), life <= withdrawal, rng.integers(1, 4, size), entry


def turbine_wheels():
    """Nelson's 432 wheels, each inspected once, in hundreds of hours: time, failed, count, entry, last_sound.

    From Nelson, Applied Life Data Analysis, 1982.
    """
    hours = [4, 10, 14, 18, 22, 26, 30, 34, 38, 42, 46]
    cracked = np.array([0, 4, 2, 7, 5, 9, 9, 6, 22, 21, 21])
    inspected = np.array([39, 53, 33, 73, 30, 39, 42, 13, 34, 40, 36])
    return hours * 2, np.repeat([1, 0], len(hours)), np.append(cracked, inspected - cracked), 0, 0
