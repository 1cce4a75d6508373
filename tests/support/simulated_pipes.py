"""Simulated pipes, read on a regular grid of days, for the tests and benchmarks of alerts and bounds.

Each is the nitrogen main of the paper: 40 MPa, R = 60 mm, 08Kh18N10T. Its spots differ by 0.1 mm and 3 HB,
and the gauges err by 0.05 mm, 1% of the hardness and 0.1 mm of a crack's length. A whole survey of
thickness or hardness is off by half as much.
"""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from resurs.assess.batch import Batch
from resurs.clock import DAY_US, YEAR_DAYS, to_us
from resurs.records import History, Quantity, Series
from resurs.register.assets import Asset
from resurs.settings import AssessSettings
from tests.support.batches import ORIGIN, make_batch, run

MAIN = {"material": "08Kh18N10T", "pressure": "40 MPa", "radius": "60 mm", "min_thickness": "1 mm"}
WALL_SPREAD_MM, HARDNESS_HB, HARDNESS_SPREAD_HB = 0.1, 175.0, 3.0
GAUGE_MM, GAUGE_HB, CRACK_GAUGE_MM = 0.05, 1.75, 0.1

YEARLY = np.arange(6) * 365
MONTH_APART = np.array([0, 30])


@dataclass
class Site:
    entry: dict  # of every asset in the register
    days: np.ndarray
    readings: dict = field(default_factory=dict)  # by quantity: an array of pipes × points × days

    def __post_init__(self):
        pipes = len(next(iter(self.readings.values())))
        self.assets = [Asset.model_validate({"id": f"{i:05}", **self.entry}) for i in range(pipes)]

    def batch(self, day):
        """What was known at noon of that day."""
        read = self.days <= day
        quantities = sorted(self.readings)
        values = np.concatenate([self.readings[quantity][:, :, read] for quantity in quantities], axis=1)
        series = [
            Series(asset.id, quantity, f"{point:02}")
            for asset in self.assets
            for quantity in quantities
            for point in range(self.readings[quantity].shape[1])
        ]
        time_us, rows = to_us(ORIGIN) + self.days[read] * DAY_US, values.ravel()
        history = History(
            series=series,
            start=np.arange(len(series) + 1) * len(time_us),
            latest=values[:, :, -1].ravel(),
            latest_time_us=np.full(len(series), time_us[-1]),
            time_us=np.tile(time_us, len(series)),
            median=rows,
            low=rows,
            high=rows,
            count=np.ones(len(rows), dtype=np.int64),
            samples={},
        )
        return Batch(self.assets, history, {}, AssessSettings(), ORIGIN + timedelta(days=float(day) + 0.5))

    def assess(self, day, after=()):
        return run(self.batch(day), after=after)

    def alerts(self, days):
        """For each alert that was ever raised, whether it stood: an array of pipes × days."""
        found, results = {}, ()
        for column, day in enumerate(days):
            for row, result in enumerate(results := self.assess(day, results)):
                for alert in result.alerts:
                    found.setdefault(alert, np.zeros((len(self.assets), len(days)), dtype=bool))[
                        row, column
                    ] = True
        return found


def pipes(
    seed,
    count,
    days,
    *,
    points=10,
    wall_mm=10.0,
    thinning=0.0,
    softening=0.0,
    same_spots=True,
    error_mm=GAUGE_MM,
    **entry,
):
    """`thinning` is in mm a year, and `softening` in HB a year."""
    random, years = np.random.default_rng(seed), days / YEAR_DAYS
    spots, shape = (count, points, 1 if same_spots else len(days)), (count, points, len(days))
    wall = random.normal(wall_mm, WALL_SPREAD_MM, spots) - thinning * years
    hardness = random.normal(HARDNESS_HB, HARDNESS_SPREAD_HB, spots) - softening * years

    def errors(sd):
        return random.normal(0, sd, shape) + random.normal(0, sd / 2, (count, 1, len(days)))

    readings = {
        Quantity.THICKNESS: wall + errors(error_mm),
        Quantity.HARDNESS: hardness + errors(GAUGE_HB),
    }
    return Site(MAIN | entry, days, readings)


def dormant_cracks(seed, count, days, **entry):
    """Cracks of 5 mm that do not grow, against a critical length of 30 mm."""
    lengths = np.random.default_rng(seed).normal(5, CRACK_GAUGE_MM, (count, 1, len(days)))
    return Site({"critical_length": "30 mm"} | entry, days, {Quantity.CRACK_LENGTH: lengths})


def resurveyed_in_part(site, points, later_days):
    """The batch of a site whose thickest points were read once more, and found as they were."""
    readings = []
    for i, asset in enumerate(site.assets):
        for quantity, values in site.readings.items():
            readings += [
                (asset.id, quantity, f"{point:02}", site.days[visit] / YEAR_DAYS, value)
                for (point, visit), value in np.ndenumerate(values[i])
            ]
        last, day = site.readings[Quantity.THICKNESS][i, :, -1], site.days[-1] + later_days
        readings += [
            (asset.id, "thickness", f"{point:02}", day / YEAR_DAYS, last[point])
            for point in np.argsort(-last)[:points]
        ]
    return make_batch(site.assets, readings, (site.days[-1] + later_days + 0.5) / YEAR_DAYS)


def true_gamma_life(years, *, wall_mm=10.0, thinning=0.0, softening=0.0, gamma=0.95):
    """The γ-life that is left at an age, from the population's own means and deviations."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    weights = weights / weights.sum()

    def reserve(age):
        stress = 40 * 60 / (wall_mm - thinning * age + WALL_SPREAD_MM * nodes)
        mean = weights @ stress
        variance = weights @ (stress - mean) ** 2 + (1.7 * HARDNESS_SPREAD_HB) ** 2
        return 1.7 * (HARDNESS_HB - softening * age) - mean - ndtri(gamma) * np.sqrt(variance)

    return brentq(reserve, 0, (wall_mm - 2) / thinning) - years


def clearings(stood):
    """How often each pipe's alert went off again, from an array of pipes × days."""
    return (stood[:, :-1] & ~stood[:, 1:]).sum(axis=1)
