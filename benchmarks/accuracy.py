"""The error of crack lives, on measured coupons and on simulated cracks, through Resurs's own assessment.

Run `python -m benchmarks.accuracy FOLDER` from the repository's root. The folder holds virkler.csv
(specimen, cycles, length in mm), alloy_a.csv (the same in inches) and laser_wear.csv (unit, hours, rise in
percent). SurPyval is shown if it is installed.

Each specimen is inspected every 10,000 cycles, and its life is forecast from the inspections up to 50%, 70%
and 90% of it. The error is |forecast / true remaining life − 1|. No specimen is among its own sisters.
A laser stands in for a crack that keeps one speed: 5 mm plus its rise, read every 250 hours.
"""

import argparse
import csv
from collections import defaultdict
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from resurs.clock import YEAR_DAYS
from tests.support.batches import assess
from tests.support.cracks import crack, rough_path, sisters_of

INTERVAL = 10_000
CYCLES_PER_YEAR = 1_000 * YEAR_DAYS
SHARES = (0.5, 0.7, 0.9)


@dataclass(frozen=True)
class Specimen:
    name: str
    cycles: np.ndarray
    length_mm: np.ndarray
    limit_mm: float
    life: float | None  # None if it never reached the limit

    def until(self, share):
        seen = self.cycles <= share * self.life
        return self.cycles[seen], self.length_mm[seen]

    def readings(self, cycles, length_mm):
        """Dated so that the last is at the time of the assessment."""
        return crack(self.name, (cycles - cycles[-1]) / CYCLES_PER_YEAR, length_mm)


def inspect(name, cycles, length_mm, limit_mm, noise_mm, rng):
    at = np.arange(0, cycles[-1] + 1, INTERVAL)
    read = np.interp(at, cycles, length_mm) + rng.normal(0, noise_mm, len(at))
    life = np.interp(limit_mm, length_mm, cycles) if length_mm[-1] >= limit_mm - 1e-9 else None
    return Specimen(name, at, read, limit_mm, life)


def read_curves(path):
    """By specimen, its times and its values."""
    rows = defaultdict(list)
    with path.open() as file:
        for name, time, value in list(csv.reader(file))[1:]:
            rows[name].append((float(time), float(value)))
    return {name: np.array(pairs).T for name, pairs in rows.items()}


def measured(path, to_mm, limit_mm, noise_mm, rng):
    curves = read_curves(path).items()
    return [
        inspect(name, cycles, length * to_mm, limit_mm, noise_mm, rng) for name, (cycles, length) in curves
    ]


def lasers(path, limit_mm=None):
    """A thousand hours are a year. By default each one's limit is its last reading."""
    specimens = []
    for name, (hours, rise) in read_curves(path).items():
        cycles, length_mm = hours / 1000 * CYCLES_PER_YEAR, 5 + rise
        limit = limit_mm or length_mm[-1]
        specimens.append(Specimen(name, cycles, length_mm, limit, np.interp(limit, length_mm, cycles)))
    return specimens


def fitful(rng, scatter, first_mm=0.1, limit_mm=0.4):
    """Small cracks that keep one speed on average. `scatter` is that of an interval's growth, as a share."""
    steps = (limit_mm - first_mm) / 10 * rng.gamma(scatter**-2, scatter**2, (40, 30))
    paths = first_mm + np.cumsum(steps, axis=1) - steps[:, :1]
    ended = [path[: np.argmax(path >= limit_mm) + 1] for path in paths]
    return [
        inspect(str(i), INTERVAL * np.arange(len(path)), path, limit_mm, 0.002, rng)
        for i, path in enumerate(ended)
    ]


def simulated(rng, n=4.0, first_mm=5.0, limit_mm=25.0, noise_mm=0.1, life_spread=0.15, inspections=20):
    paths = [rough_path(rng, first_mm, limit_mm, n) for _ in range(40)]
    lives = inspections * INTERVAL * np.exp(rng.normal(0, life_spread, len(paths)))
    return [
        inspect(str(i), shares * life, lengths, limit_mm, noise_mm, rng)
        for i, ((shares, lengths), life) in enumerate(zip(paths, lives, strict=True))
    ]


def resurs_trials(specimens, **keys):
    """By method, each trial's low, median and high forecast, as shares of the true remaining life."""
    assets = [
        {"id": s.name, "kind": "coupon", "critical_length": f"{s.limit_mm} mm"} | keys for s in specimens
    ]
    sisters = sisters_of(assets, [row for s in specimens for row in s.readings(s.cycles, s.length_mm)], 0)
    ended = [s for s in specimens if s.life]
    trials = defaultdict(list)
    for share in SHARES:
        readings = [row for s in ended for row in s.readings(*s.until(share))]
        alone, together = assess(assets, readings, 0), assess(assets, readings, 0, sisters=sisters)
        for s in ended:
            left = (s.life - s.until(share)[0][-1]) / CYCLES_PER_YEAR
            [own], [shared] = alone[s.name].cracks, together[s.name].cracks
            assert s.name not in shared.sisters
            brown = own.brown and own.brown.life_years
            trials["Brown"].append((np.nan, np.inf if brown is None else brown / left, np.nan))
            for method, life in ("own readings", own.life_years), ("with sisters", shared.life_years):
                # No forecast is scored as the worst one.
                years = (life.low, life.median, life.high) if life else (np.inf,) * 3
                trials[f"Resurs, {method}"].append(np.divide(years, left))
    return trials


def score(trials):
    """The median error; how often the low bound held; its share of the true life; how often the band held."""
    low, median, high = np.array(trials).T
    error = f"{np.median(np.abs(median - 1)):.1%}"
    bound = f"; {np.mean(low <= 1):.0%}; {np.median(low):.2f}"
    band = f"; {np.mean((low <= 1) & (high >= 1)):.0%}"
    unknown = f" (no life in {np.isinf(low).mean():.0%})" * bool(np.isinf(low).any())
    return error + bound * (not np.isnan(low).all()) + band * (not np.isnan(high).all()) + unknown


def print_table(corner, columns, rows):
    print(f"\n| {corner} | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(map(score, cells))} |")


def report_measured(folder, rng):
    sets = {
        "Virkler": measured(folder / "virkler.csv", 1.0, 49.8, 0.1, rng),
        "Alloy-A": measured(folder / "alloy_a.csv", 25.4, 1.6 * 25.4, 0.0, rng),
    }
    results = [resurs_trials(specimens) for specimens in sets.values()]
    if find_spec("surpyval"):
        from benchmarks.accuracy_surpyval import surpyval_trials

        for trials, specimens in zip(results, sets.values(), strict=True):
            trials.update(surpyval_trials(specimens, SHARES))
    else:
        print("SurPyval is not installed, so it is left out.")
    columns = [f"{name} ({len(trials['Brown'])} trials)" for name, trials in zip(sets, results, strict=True)]
    first, second = results
    rows = {method: [first[method], second[method], first[method] + second[method]] for method in first}
    print_table("Measured", [*columns, "Both"], rows)

    limits = {"To the last reading": None, "To a rise of 6%": 11.0}
    by_limit = {name: resurs_trials(lasers(folder / "laser_wear.csv", mm)) for name, mm in limits.items()}
    print_by_case("Lasers (45 trials)", by_limit)


def print_by_case(corner, results):
    methods = list(next(iter(results.values())))
    print_table(corner, methods, {name: list(trials.values()) for name, trials in results.items()})


def report_simulated(rng):
    cases = {f"n = {n}": {"n": n} for n in (0, 2, 3, 4, 5, 6)} | {
        "1 to 3 mm": {"first_mm": 1.0, "limit_mm": 3.0},
        "50 to 250 mm": {"first_mm": 50.0, "limit_mm": 250.0},
        "Gauge three times worse than usual": {"noise_mm": 0.3},
        "Sisters under other loads": {"life_spread": 0.5},
    }
    results = {name: resurs_trials(simulated(rng, **options)) for name, options in cases.items()}
    results["n = 6, stated"] = resurs_trials(simulated(rng, n=6), paris_n=6)
    print_by_case("Simulated", results)

    small = {"first_mm": 0.1, "limit_mm": 0.4, "noise_mm": 0.005, "inspections": 10}
    sets = {f"n = {n}": simulated(rng, n, **small) for n in (0, 2, 4)} | {
        "n = 4, with 0.015 mm of noise": simulated(rng, 4, **small | {"noise_mm": 0.015}),
        "Fitful: 30% scatter": fitful(rng, 0.3),
        "Fitful: 60% scatter": fitful(rng, 0.6),
    }
    print_by_case("Simulated, 0.1 to 0.4 mm", {name: resurs_trials(cracks) for name, cracks in sets.items()})


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, nargs="?", help="without it, only simulated cracks are tried")
    parser.add_argument("--seed", type=int, default=0, help="of the gauge noise and the simulated cracks")
    arguments = parser.parse_args()
    print("Cells: median error; share of low bounds that held; median low bound over the true life;")
    print("share of true lives between the low and the high forecast.")
    if arguments.folder:
        report_measured(arguments.folder, np.random.default_rng(arguments.seed))
    report_simulated(np.random.default_rng(arguments.seed))


if __name__ == "__main__":
    main()
