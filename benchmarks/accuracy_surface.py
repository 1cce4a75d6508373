"""The error of surface cracks' lives, on simulated cracks, through Resurs's own assessment.

Run `python -m benchmarks.accuracy_surface` from the repository's root. The cracks grow by Resurs's own K, so
this tests the forecast and not the formulas. Each grows from 2 mm deep to 80% of a wall of 10 mm, at a speed
of its own and in uneven metal. It is read twenty times in its life, and forecast at 50%, 70% and 90% of it.
"""

from collections import defaultdict

import numpy as np

from benchmarks.accuracy import SHARES, print_by_case
from resurs.assess.surface_cracks.sisters import find_surface_sisters
from resurs.methods.surface_cracks import CrackedPipe
from resurs.methods.surface_growth import grow_surface_crack
from tests.support.batches import assess, make_batch
from tests.support.cracks import PIPE, crack, depths

CRACKS = 40
CASES = {
    "Read to 0.1 mm": {"scatter_mm": 0.1},
    "Read to 0.3 mm": {},
    "Read to 0.3 mm, with an offset of 0.5 mm": {"offset_mm": 0.5},
    "Read to 1 mm": {"scatter_mm": 1.0},
    "32 mm long at first": {"length_mm": 32},
    "No length read": {"reads_length": False},
    "n = 4": {"n": 4},
}


def simulate(rng, name, scatter_mm=0.3, offset_mm=0.0, length_mm=8, reads_length=True, n=3):
    """A crack's life in years, and its readings. `offset_mm` is the deviation of an error that they share."""
    path = grow_surface_crack(2, length_mm, 8, 20, CrackedPipe(130, 10), 1.65e-8 * 10.0 ** (3 - n), n)
    steps = np.diff(path.cycles) * rng.lognormal(0, 0.15, len(path.cycles) - 1) * rng.lognormal(0, 0.4)
    years = np.append(0, steps.cumsum()) / PIPE["cycles_per_year"]
    read = np.linspace(0, years[-1], 21)
    depth_mm = rng.normal(np.interp(read, years, path.depth_mm) + rng.normal(0, offset_mm), scatter_mm)
    length_mm = rng.normal(np.interp(read, years, path.length_mm), 0.5)
    return years[-1], depths(name, read, depth_mm.clip(0)) + crack(name, read, length_mm) * reads_length


def trials_of(rng, **options):
    assets = [PIPE | {"id": str(i), "kind": "line"} for i in range(CRACKS)]
    cracks = {asset["id"]: simulate(rng, asset["id"], **options) for asset in assets}
    sisters = find_surface_sisters(
        make_batch(assets, [row for _, rows in cracks.values() for row in rows], 100)
    )
    trials = defaultdict(list)
    for share in SHARES:
        # Dated so that each crack's last reading is at the time of the assessment.
        readings = [
            (*row[:3], min(row[3] - share * life, 0), row[4])
            for life, rows in cracks.values()
            for row in rows
            if row[3] <= (share + 0.01) * life
        ]
        for method, known in ("Own readings", None), ("With sisters", sisters):
            for name, result in assess(assets, readings, 0, sisters=known).items():
                life = result.cracks[0].life_years
                years = (life.low, life.median, life.high) if life else (np.inf,) * 3
                trials[method].append(np.divide(years, (1 - share) * cracks[name][0]))
    return trials


if __name__ == "__main__":
    random = np.random.default_rng(0)
    print_by_case(
        "Simulated surface cracks", {name: trials_of(random, **case) for name, case in CASES.items()}
    )
