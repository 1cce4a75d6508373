"""Simulated walls under real gauges, for the tests and the benchmark of the wall's forecast.

Each reading has a normal error, and each survey as a whole has another, half as large. No error is stated.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from resurs.assess.batch import Batch
from resurs.clock import YEAR_US, to_us
from resurs.quantities import Quantity
from resurs.records import History, Series
from resurs.register.assets import Asset
from resurs.settings import AssessSettings
from tests.support.batches import ORIGIN, assess, run, survey

ERRORS_MM = 0.05, 0.15, 0.3
MINIMUM_MM = 6.0
LOSSES = "even", "pit", "late on a third", "late on all"


class Trial(NamedTuple):
    years: np.ndarray  # of the surveys; the last is 0
    wall_mm: np.ndarray  # as read: points × surveys, and NaN where a point was not read
    minimum_mm: float
    life: float  # the true one, from the last survey


def read(random, years, true_mm, error_mm):
    offsets = random.normal(0, error_mm / 2, len(years))
    return (true_mm + offsets + random.normal(0, error_mm, true_mm.shape)).round(2)


def circuit(random, loss, error_mm=None, *, points=None, years=None, spare_mm=None):
    """6 to 20 points and 3 to 7 surveys, 1 to 3 years apart. `loss` is one of LOSSES, or "none"."""
    points = points or random.integers(6, 21)
    if years is None:
        years = -np.arange(random.integers(3, 8))[::-1] * float(random.integers(1, 4))
    differences = np.maximum(random.normal(1, 0.3, points), 0.1)
    early = differences * {"none": 0, "even": random.uniform(0.05, 0.2)}.get(loss, 0.02)
    if loss == "pit":
        early[0] = random.uniform(0.15, 0.4)
    late, since = early.copy(), random.integers(2, 4)
    if loss.startswith("late"):
        struck = points if loss == "late on all" else points // 3
        late[:struck] = random.uniform(0.2, 0.5) * differences[:struck]

    true_mm = random.normal(0, 0.1, (points, 1)) - np.outer(early, years + since)
    true_mm -= np.outer(late - early, np.maximum(years + since, 0))
    true_mm += MINIMUM_MM + (spare_mm or random.uniform(1, 2.5)) - true_mm[:, -1].min()
    life = np.inf if loss == "none" else ((true_mm[:, -1] - MINIMUM_MM) / late).min()
    return Trial(years, read(random, years, true_mm, error_mm or random.choice(ERRORS_MM)), MINIMUM_MM, life)


def in_part(random, trial):
    """Each survey but the first skips a third of the points."""
    skipped = random.random(trial.wall_mm.shape) < 1 / 3
    skipped[:, 0], skipped[0, -1] = False, False
    return trial._replace(wall_mm=np.where(skipped, np.nan, trial.wall_mm))


def healthy(random):
    """Sound walls of each kind that is prone to false alerts, by name."""
    yearly, half_yearly = (-np.arange(random.integers(3, 8))[::-1] * step for step in (1.0, 0.5))
    return {
        "Circuits": circuit(random, "none"),
        "1 mm to spare, read yearly to 0.25 mm": circuit(
            random, "none", 0.25, points=10, years=yearly, spare_mm=1
        ),
        "40 points, read half-yearly": circuit(random, "none", points=40, years=half_yearly),
        "Two surveys a month apart": circuit(random, "none", years=np.array([-1 / 12, 0])),
    }


def healthy_line(random):
    return circuit(random, "none", 0.15, points=10, years=np.arange(-4.0, 1), spare_mm=2)


def sparse(random):
    """One point with three years left, read two or three times."""
    rate, error_mm = random.choice([0.1, 0.2]), random.choice([0.2, 0.25])
    years = -np.arange(random.integers(2, 4))[::-1] * float(random.integers(1, 4))
    true_mm = MINIMUM_MM + rate * (3 - years[None])
    return Trial(years, read(random, years, true_mm, error_mm), MINIMUM_MM, 3.0)


def read_belts(path):
    """Measured wear of conveyor belts: a table of `time`, `position` and `wear_mm` for each `belt`."""
    wear = pd.read_csv(path)
    return [belt for _, belt in wear.groupby("belt")] if "belt" in wear else [wear]


def belt_surveys(wear):
    """The years and the thicknesses of a belt, taken as 35 mm thick, with 21 units of time as two years."""
    wall_mm = 35 - wear.pivot_table(index="position", columns="time", values="wear_mm")
    return wall_mm.columns.to_numpy() * 2 / 21, wall_mm.to_numpy()


def belts(wear):
    """Forecasts of when a belt's thinnest position reaches each minimum from 18 to 28 mm."""
    years, wall_mm = belt_surveys(wear)
    for minimum_mm in range(18, 29):
        yield from trials_before(years, wall_mm, np.nanmin(wall_mm, axis=0) - minimum_mm, minimum_mm)


def trials_before(years, wall_mm, reserve, minimum_mm):
    """A trial at each survey from the third on, until the reserve, on lines between the surveys, is spent."""
    first = np.argmax(reserve <= 0)
    for last in range(2, first):
        end = np.interp(0, reserve[[first, first - 1]], years[[first, first - 1]])
        yield Trial(years[: last + 1] - years[last], wall_mm[:, : last + 1], minimum_mm, end - years[last])


def batch_of(trials, **entry):
    """The trials as assets, on the day of their last survey. `entry` holds more keys of each."""
    assets = [
        Asset.model_validate({"id": f"{i:05}", "min_thickness": f"{trial.minimum_mm} mm"} | entry)
        for i, trial in enumerate(trials)
    ]
    points = [
        (Series(asset.id, Quantity.THICKNESS, f"{point:05}"), trial.years[~np.isnan(mm)], mm[~np.isnan(mm)])
        for asset, trial in zip(assets, trials, strict=True)
        for point, mm in enumerate(trial.wall_mm)
    ]
    series, years, wall_mm = zip(*points, strict=True)
    start, rows = np.cumsum([0, *map(len, years)]), np.concatenate(wall_mm)
    time_us, last = to_us(ORIGIN) + np.rint(np.concatenate(years) * YEAR_US).astype(np.int64), start[1:] - 1
    history = History(
        series, start, rows[last], time_us[last], time_us, rows, rows, rows, np.ones_like(time_us), {}
    )
    return Batch(assets, history, {}, AssessSettings(), ORIGIN)


def assess_trials(trials, **entry):
    return [
        result for i in range(0, len(trials), 500) for result in run(batch_of(trials[i : i + 500], **entry))
    ]


def assess_unnamed(trials):
    """The same, from readings that name no point."""
    assets = [{"id": f"{i:05}", "min_thickness": f"{trial.minimum_mm} mm"} for i, trial in enumerate(trials)]
    readings = [
        reading
        for asset, trial in zip(assets, trials, strict=True)
        for time, wall_mm in zip(trial.years, trial.wall_mm.T, strict=True)
        for reading in survey(asset["id"], "thickness", time, wall_mm, named=False)
    ]
    return list(assess(assets, readings, 0).values())
