"""The wall's life under real gauges, by the whole assessment, beside the customary rule and least squares.

python -m benchmarks.walls [BELTS.csv]

The walls are simulated. The file adds measured ones: it has the columns time, position and wear_mm, and a
column belt if there are several. docs/methods/walls.md says where to find it.
"""

import sys
from typing import NamedTuple

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from resurs.clock import YEAR_DAYS
from tests.support import simulated_walls as walls

TRIALS = 500  # of each kind
LOW_LIFE, LONGEST_INTERVAL, LONGEST_LIFE = 1.0, 5.0, 100.0  # the default settings, in years


class Answers(NamedTuple):
    """By trial. A life that is not known is NaN."""

    life: np.ndarray  # the one that governs
    median: np.ndarray
    next_inspection: np.ndarray
    alerts: np.ndarray


def resurs(trials, assess=walls.assess_trials):
    results = assess(trials)
    return Answers(
        np.array([result.residual_life_years for result in results], dtype=float),
        np.array([getattr(result.wall.forecast_years, "median", None) for result in results], dtype=float),
        np.array([(result.next_inspection - result.as_of.date()).days / YEAR_DAYS for result in results]),
        np.array([bool(result.alerts) for result in results]),
    )


def customary(years, wall_mm):
    """The last reading, and the greater of the long-term and the short-term rate."""
    return wall_mm[-1], max((wall_mm[i] - wall_mm[-1]) / (years[-1] - years[i]) for i in (0, -2))


def least_squares(years, wall_mm):
    slope, level = np.polyfit(years - years[-1], wall_mm, 1)
    return level, -slope


def point_by_point(rule):
    def life(trial, wall_mm):
        years = trial.years[~np.isnan(wall_mm)]
        if len(years) < 2:
            return LONGEST_LIFE
        level, rate = rule(years, wall_mm[~np.isnan(wall_mm)])
        return np.clip((level - trial.minimum_mm) / max(rate, 1e-9) + years[-1], 0, LONGEST_LIFE)

    def answer(trials):
        lives = np.array([min(life(trial, wall_mm) for wall_mm in trial.wall_mm) for trial in trials])
        return Answers(lives, lives, np.minimum(lives / 2, LONGEST_INTERVAL), lives < LOW_LIFE)

    return answer


METHODS = {
    "Resurs": resurs,
    "Customary rule": point_by_point(customary),
    "Least squares": point_by_point(least_squares),
}


def scores(answers, true):
    """The figures on lives leave out the trials that have none."""
    known = ~np.isnan(answers.life)
    ratio = answers.life[known] / true[known]
    if not known.any():
        return {"alerts": f"{answers.alerts.mean():.1%}"}
    return {
        "alerts": f"{answers.alerts.mean():.1%}",
        "life": f"{np.median(answers.life[known]):.1f} years",
        "error": f"{np.median(np.abs(answers.median / true - 1)[known]):.0%}",
        "held": f"{np.mean(ratio <= 1):.0%}",
        "ratio": f"{np.median(ratio):.2f}",
        "missed": f"{np.mean(answers.next_inspection > true):.1%}",
    }


def add_rows(table, kinds, shown, whole=None, target=""):
    """A row for each kind of trial, and before them one for them all, under the name `whole`."""
    answers = {name: [method(trials) for method in METHODS.values()] for name, trials in kinds.items()}
    true = {name: np.array([trial.life for trial in trials]) for name, trials in kinds.items()}

    def add(name, by_method, lives, target=""):
        table.add_row(name, *("; ".join(map(scores(one, lives).get, shown)) for one in by_method), target)

    joined = [
        Answers(*map(np.concatenate, zip(*some, strict=True))) for some in zip(*answers.values(), strict=True)
    ]
    add(whole, joined, np.concatenate(list(true.values())), target)
    for name in kinds if len(kinds) > 1 else ():
        add(f"– {name}", answers[name], true[name])


def main(belts=None):
    random, table = np.random.default_rng(1), Table("Trial", *METHODS, "Must reach", box=box.MARKDOWN)

    def some(simulate, *arguments):
        return [simulate(random, *arguments) for _ in range(TRIALS)]

    sound = some(walls.healthy)
    kinds = {name: [one[name] for one in sound] for name in sound[0]}
    add_rows(table, kinds, ["alerts"], "Healthy assets that alert", "3%")
    add_rows(table, {"": some(walls.healthy_line)}, ["life"], "A healthy line's life", "12 years")

    circuits, shown = {loss: some(walls.circuit, loss) for loss in walls.LOSSES}, ["held", "ratio", "missed"]
    add_rows(table, circuits, shown, "Circuits: held; life / truth; missed", "88%; 0.55; 1.5%")
    partial = [walls.in_part(random, trial) for trials in circuits.values() for trial in trials[::2]]
    add_rows(table, {"": partial}, shown, "The same, with a third of the points skipped")
    add_rows(table, {"": some(walls.sparse) + some(walls.sparse)}, ["missed"], "Sparse: missed", "8%")
    twice = [walls.circuit(random, loss, years=np.array([-2.0, 0])) for loss in walls.LOSSES * (TRIALS // 2)]
    add_rows(table, {"": twice}, shown, "Circuits surveyed only twice")
    unnamed = [trial for trials in circuits.values() for trial in trials[::2]]
    found = scores(resurs(unnamed, walls.assess_unnamed), np.array([trial.life for trial in unnamed]))
    table.add_row("Circuits whose readings name no point", "; ".join(map(found.get, shown)))

    if belts:
        trials = [trial for belt in walls.read_belts(belts) for trial in walls.belts(belt)]
        name = "Belts: error; held; life / truth; missed"
        add_rows(table, {"": trials}, ["error", *shown], name, "56%; 75%; 0.33; 5%")
    Console(width=160).print(table)


if __name__ == "__main__":
    main(*sys.argv[1:])
