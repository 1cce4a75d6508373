"""How often the fleet life that governs is no longer than the true one, on simulated fleets.

Run `python -m benchmarks.fleet_coverage`. A trial draws a fleet with Weibull lives of scale 1, and judges one
of its survivors at its own age. γ is 0.95 and the confidence 90%; no shape is stated.
"""

import argparse
from collections.abc import Callable

import numpy as np

from resurs.methods.fleet_life import fleet_bound
from resurs.methods.life_sample import life_sample
from resurs.methods.weibull import Weibull

GAMMA, CONFIDENCE = 0.95, 0.9
SHAPES, SIZES = (0.8, 1, 2, 4), (6, 12, 50)
INSPECTIONS = 4


def of_one_age(rng: np.random.Generator, oldest: float, units: int) -> np.ndarray:
    return np.full(units, oldest)


def of_mixed_ages(rng: np.random.Generator, oldest: float, units: int) -> np.ndarray:
    return rng.uniform(0, oldest, units)


Ages = Callable[[np.random.Generator, float, int], np.ndarray]
FLEETS: dict[str, tuple[Ages, bool]] = {
    "Of one age": (of_one_age, False),
    "Of mixed ages": (of_mixed_ages, False),
    "Mixed, and failures found at inspections": (of_mixed_ages, True),
}


def trial(rng: np.random.Generator, shape: float, units: int, ages: Ages, inspected: bool) -> float:
    """The bound over the true life. Of units as old as the oldest, 2% to 80% would have failed."""
    while True:
        oldest = (-np.log1p(-rng.uniform(0.02, 0.8))) ** (1 / shape)
        age, life = ages(rng, oldest, units), rng.weibull(shape, units)
        failed = life <= age
        if not failed.all():
            break
    time, last_sound = np.minimum(life, age), np.nan
    if inspected:
        interval = oldest / INSPECTIONS
        last_sound = np.floor(time / interval) * interval
        time = np.minimum(last_sound + interval, age)
    judged = rng.choice(age[~failed])
    bound = fleet_bound(life_sample(time, failed, last_sound=last_sound), CONFIDENCE)
    return float(bound.at(judged, GAMMA).life / Weibull(shape, 1.0).gamma_life(GAMMA, judged))


def main(trials: int) -> None:
    rng = np.random.default_rng(1)
    print("Held, and the median of the bound over the true life\n")
    print("| Fleet | Units |", " | ".join(f"Shape {shape}" for shape in SHAPES), "|")
    for name, (ages, inspected) in FLEETS.items():
        for units in SIZES:
            cells = []
            for shape in SHAPES:
                ratios = np.array([trial(rng, shape, units, ages, inspected) for _ in range(trials)])
                cells.append(f"{np.mean(ratios <= 1):.0%}; {np.median(ratios):.2f}")
            print(f"| {name} | {units} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500, help="for each cell")
    main(parser.parse_args().trials)
