"""The simulated past: surveys, crack inspections, sensors and life events."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.random import Generator

from resurs.clock import YEAR_DAYS
from resurs.demo import assets, fuelling
from resurs.demo.assets import ASSETS, Simulated
from resurs.demo.readings import SimulatedReading, ago
from resurs.records import Event, EventType, Quantity
from resurs.units import LENGTH_MM

_SEED = 7
_NEW_HB = 175.0
_CRACK_YEARS = 4
_REPAIR_YEARS = 0.5  # ago
_VALVE_YEARS, _VALVE_SHAPE = 8.0, 6.0  # of a Weibull life


def wall_mm(asset: Simulated, years_ago: float = 0.0) -> float:
    return LENGTH_MM.parse(asset.entry["wall"]) - asset.thinning_mm_per_year * (asset.age_years - years_ago)


def readings(now: datetime) -> Iterator[SimulatedReading]:
    random = np.random.default_rng(_SEED)
    for asset in ASSETS:
        yield from _surveys(asset, now, random)
        for point in asset.cracks:
            yield from _crack(asset, point, now, random)
        if asset.id == assets.WALL_SENSOR[0]:
            for years in np.arange(730, -1, -1) / YEAR_DAYS:
                thickness = round(wall_mm(asset, years) + random.normal(0, 0.02), 3)
                yield SimulatedReading(
                    asset.id, Quantity.THICKNESS, assets.WALL_SENSOR[1], ago(now, years), thickness
                )
    yield from fuelling.past_readings(now, random)


def events(now: datetime) -> Iterator[Event]:
    def event(asset: str, type: EventType, years_ago: float, reason: str) -> Event:
        return Event(asset, type, ago(now, years_ago), "simulation", reason)

    yield event(assets.REMOVED, EventType.REMOVED, 1.0, "the brine loop was closed")
    repair = event(assets.REPAIRED, EventType.CRACK_REPAIRED, _REPAIR_YEARS - 0.01, "ground out and rewelded")
    yield replace(repair, point="weld-1")
    yield replace(event(assets.EXTENDED, EventType.LIFE_EXTENDED, 1.1, "after a full survey"), years=5.0)
    random = np.random.default_rng(_SEED)
    for valve in (asset for asset in ASSETS if asset.entry.get("kind") == assets.VALVE_KIND):
        years = valve.age_years
        while (years := years - _VALVE_YEARS * random.weibull(_VALVE_SHAPE)) > 0.05:
            yield event(valve.id, EventType.FAILED, years, "the seat leaked")
            yield event(valve.id, EventType.REPLACED, years - 0.01, "from stock")


def _surveys(asset: Simulated, now: datetime, random: Generator) -> Iterator[SimulatedReading]:
    if not asset.surveys:
        return
    made_mm, made_hb = random.normal(0, 0.012 * wall_mm(asset), 10), random.normal(0, 3.5, 10)
    for years in asset.last_survey_years + np.arange(asset.surveys):
        time, age = ago(now, years), asset.age_years - years
        thickness = wall_mm(asset, years) + made_mm + random.normal(0, 0.025, 10)
        thickness[6] -= asset.pit_mm_per_year * age
        values = {Quantity.THICKNESS: thickness.round(2)}
        if asset.softening_hb_per_year is not None:
            hardness = _NEW_HB + made_hb - asset.softening_hb_per_year * age + random.normal(0, 1.2, 10)
            values[Quantity.HARDNESS] = hardness.round()
        for quantity, survey in values.items():
            yield from (
                SimulatedReading(asset.id, quantity, str(n), time, v)
                for n, v in enumerate(survey.tolist(), 1)
            )


def _crack(asset: Simulated, point: str, now: datetime, random: Generator) -> Iterator[SimulatedReading]:
    """By the Paris law with n = 4, the reciprocal of the length falls in step with the cycles."""
    count = 200 if (asset.id, point) == assets.CRACK_GAUGE else 17
    years = np.linspace(_CRACK_YEARS, 0, count) + (_REPAIR_YEARS if asset.id == assets.REPAIRED else 0)
    use = np.ones(count)
    if asset.id == assets.CYCLED:  # idle for months, then a launch campaign
        use = np.where(np.arange(count) % 3 == 0, random.uniform(500, 800, count), 5).round()
        yield from (
            SimulatedReading(asset.id, Quantity.CYCLES, "", ago(now, y), n)
            for y, n in zip(years, use.cumsum(), strict=True)
        )
    share = (use.cumsum() - use[0]) / use[1:].sum()
    first, last = asset.cracks[point]
    noise = random.normal(0, 0.6 * LENGTH_MM.parse(asset.entry.get("crack_sd", "0.1 mm")), count)
    lengths = (1 / ((1 - share) / first + share / last) + noise).round(2)
    yield from (
        SimulatedReading(asset.id, Quantity.CRACK_LENGTH, point, ago(now, y), n)
        for y, n in zip(years, lengths, strict=True)
    )
