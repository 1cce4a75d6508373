"""The simulated fuel feed line: a surface crack in a weld, and the pressure that grows it."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
from numpy.random import Generator

from resurs.demo.assets import ASSETS, PRESSURE_SENSOR, SURFACE_CRACK
from resurs.demo.readings import SimulatedReading, ago
from resurs.methods.surface_cracks import CrackedPipe
from resurs.methods.surface_growth import grow_surface_crack
from resurs.quantities import Quantity
from resurs.units import LENGTH_MM, STRESS_MPA

_ENTRY = next(asset.entry for asset in ASSETS if asset.id == SURFACE_CRACK[0])
_PRESSURE_MPA = STRESS_MPA.parse(_ENTRY["pressure"])
_CYCLES_PER_YEAR = float(_ENTRY["cycles_per_year"])

_WATCHED_YEARS = 4
_FIRST_MM = 2.5, 11.0  # its depth and length
_SENSED_HOURS = 60 * 24
_HOURS_A_CYCLE = 15
_FILL = np.array([0.5, 1, 1, 0.5, 0, 0])  # shares of the pressure, at the readings of one cycle


def past_readings(now: datetime, random: Generator) -> Iterator[SimulatedReading]:
    """Inspections twice a year. A counter counted the cycles until the pressure sensor was fitted."""
    asset, point = SURFACE_CRACK
    diameter_mm, wall_mm, c_mm = (
        LENGTH_MM.parse(_ENTRY[key]) for key in ("outer_diameter", "wall", "paris_c")
    )
    pipe, paris_n = CrackedPipe(diameter_mm, wall_mm), float(_ENTRY["paris_n"])
    path = grow_surface_crack(*_FIRST_MM, 0.8 * wall_mm, _PRESSURE_MPA, pipe, c_mm, paris_n)
    for years in np.linspace(0, _WATCHED_YEARS, 2 * _WATCHED_YEARS + 1):
        time, cycles = ago(now, _WATCHED_YEARS + 0.15 - years), years * _CYCLES_PER_YEAR
        depth_mm = np.interp(cycles, path.cycles, path.depth_mm) + random.normal(0, 0.05)
        length_mm = np.interp(cycles, path.cycles, path.length_mm) + random.normal(0, 0.1)
        yield SimulatedReading(asset, Quantity.CRACK_DEPTH, point, time, round(depth_mm, 2))
        yield SimulatedReading(asset, Quantity.CRACK_LENGTH, point, time, round(length_mm, 1))
        yield SimulatedReading(asset, Quantity.CYCLES, "", time, cycles)
    for hours in range(_SENSED_HOURS, 0, -1):
        phase = -hours % _HOURS_A_CYCLE
        yield _sensed(now - timedelta(hours=hours), _FILL[phase] if phase < len(_FILL) else 0, random)


def fills(count: int, until: datetime, seconds: float, random: Generator) -> list[SimulatedReading]:
    """The pressure of so many cycles, within the seconds before a time. With none, the line is idle."""
    shares = np.tile(_FILL, count) if count else np.zeros(1)
    before = np.linspace(seconds, 0, len(shares) + 1)[1:]
    return [
        _sensed(until - timedelta(seconds=s), share, random) for s, share in zip(before, shares, strict=True)
    ]


def _sensed(time: datetime, share: float, random: Generator) -> SimulatedReading:
    asset, point = PRESSURE_SENSOR
    return SimulatedReading(
        asset, Quantity.PRESSURE, point, time, round(share * _PRESSURE_MPA + random.uniform(0, 0.05), 2)
    )
