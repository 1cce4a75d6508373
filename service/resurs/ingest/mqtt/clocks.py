"""Tells a sensor whose clock is wrong from one that sends its history.

Both send old times. History is harmless if it is true, so it is held back only for one of the signs below.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from resurs.clock import CLOCK_SKEW_US, DAY_US, SECOND_US, YEAR_US, from_us, iso, to_us
from resurs.methods.arrays import Bools, Ints
from resurs.quantities import Quantity
from resurs.records import Readings, Series
from resurs.register.assets import Register
from resurs.store.newest import NewestDay

# Clocks start in these years when they lose power. The validation refuses 1970 for every source.
_CLOCK_STARTS = [to_us(datetime(year, 1, 1, tzinfo=UTC)) // DAY_US for year in (1980, 2000)]
_FIRST_DAYS = {start + day for start in _CLOCK_STARTS for day in range(-1, 31)}  # a day early, for any zone
# The way that a quantity goes with age. An older reading cannot lie further that way than a newer one.
_AGEING = {Quantity.THICKNESS: -1, Quantity.CRACK_LENGTH: 1, Quantity.CRACK_DEPTH: 1, Quantity.CYCLES: 1}
_SCATTER = 0.1  # of the newest reading, and at least so much in the quantity's unit:
_LEAST_SCATTER = 0.5
# So many messages, over so long, whose times advance as their arrivals do, are live.
_PACED_MESSAGES, _PACED_US = 3, 10 * SECOND_US
_JITTER_US, _JITTER = 2 * SECOND_US, 0.02
_REMEMBERED_SERIES = 500_000
_LONG_AGO_US = -(2**62)
_NO_DAY = NewestDay(_LONG_AGO_US, np.nan, np.nan)

Recall = Callable[[Collection[Series]], dict[Series, NewestDay]]


@dataclass(slots=True)
class _Sensor:
    newest_us: int
    low: float  # of its newest readings
    high: float
    earliest_us: int  # a year before its asset entered service
    # The run of late messages that have kept pace: when the first arrived, how late it was, and how many.
    run_from_us: int = 0
    run_lag_us: int = 0
    run: int = 0
    stray: bool = False  # its clock is doubted only for a value, which may be one bad echo in a true log


class Screened(NamedTuple):
    held: list[tuple[Ints, int, str]]  # readings, their latest time, and why
    timely: Bools  # by reading: its time shows that the sensor's clock is right


class _Groups:
    """Some readings, by message and series."""

    def __init__(self, readings: Readings, rows: Ints) -> None:
        self._readings = readings
        key = readings.delivery[rows] * len(readings.series) + readings.index[rows]
        order = np.argsort(key, kind="stable")
        self.rows, key = rows[order], key[order]
        first = np.ones(len(rows) + 1, dtype=bool)
        first[1:-1] = key[1:] != key[:-1]
        self.edges = np.flatnonzero(first)

    def rows_of(self, group: int) -> Ints:
        return self.rows[self.edges[group] : self.edges[group + 1]]

    def summaries(self, arrived_us: Ints) -> Iterator[tuple[int, int, int, float, float]]:
        """Each one's series, latest time, arrival, and least and greatest value."""
        readings, starts = self._readings, self.edges[:-1]
        values, firsts = readings.value[self.rows], self.rows[starts]
        return zip(
            readings.index[firsts].tolist(),
            np.maximum.reduceat(readings.time_us[self.rows], starts).tolist(),
            arrived_us[firsts].tolist(),
            np.minimum.reduceat(values, starts).tolist(),
            np.maximum.reduceat(values, starts).tolist(),
            strict=True,
        )


class ClockWatch:
    def __init__(self, recall: Recall = lambda _: {}) -> None:
        self._recall = recall
        self._sensors: dict[Series, _Sensor] = {}

    def screen(
        self,
        readings: Readings,
        arrived_us: Ints,
        judged: Bools,
        register: Register,
        in_doubt: Collection[Series] = (),
    ) -> Screened:
        """Judges together the `judged` readings that one message has for one series.

        `arrived_us` is by reading, and 0 for a retained message. The clocks `in_doubt` were wrong last time.
        """
        timely = np.ones(len(readings), dtype=bool)
        groups = _Groups(readings, np.flatnonzero(judged))
        sensors = self._known(readings.series, register) if len(groups.rows) else []
        held, on_time = [], []
        for at, (index, time_us, came_us, low, high) in enumerate(groups.summaries(arrived_us)):
            sensor, series = sensors[index], readings.series[index]
            prompt = came_us > 0 and came_us - time_us <= CLOCK_SKEW_US
            in_order = time_us >= sensor.newest_us - CLOCK_SKEW_US and 0 < came_us < time_us + YEAR_US
            on_time.append(prompt or in_order)
            if prompt or in_order:
                sensor.run, sensor.stray = 0, False
            elif sign := _sign(sensor, series, time_us, came_us, (low, high), series in in_doubt):
                held.append((groups.rows_of(at), time_us, _reason(time_us, sign)))
                continue
            if prompt or time_us >= sensor.newest_us:
                sensor.newest_us, sensor.low, sensor.high = time_us, low, high
        timely[groups.rows] = np.repeat(on_time, np.diff(groups.edges))
        return Screened(held, timely)

    def forget(self) -> None:
        """The messages were not stored after all."""
        self._sensors = {}

    def _known(self, wanted: Collection[Series], register: Register) -> list[_Sensor]:
        if len(self._sensors) > _REMEMBERED_SERIES:
            self.forget()
        if new := [series for series in wanted if series not in self._sensors]:
            days = self._recall(new)
            for series in new:
                asset = register.find(series.asset)
                earliest_us = (
                    to_us(asset.in_service) - YEAR_US if asset and asset.in_service else _LONG_AGO_US
                )
                self._sensors[series] = _Sensor(*days.get(series, _NO_DAY), earliest_us)
        return [self._sensors[series] for series in wanted]


def _sign(
    sensor: _Sensor, series: Series, time_us: int, came_us: int, values: tuple[float, float], in_doubt: bool
) -> str | None:
    """Why a time that runs backwards, or is over a year old, is a wrong clock's. None for history."""
    if time_us // DAY_US in _FIRST_DAYS:
        return "is what a clock shows after a reset"
    if time_us < sensor.earliest_us:
        return "is over a year before the asset entered service"
    if not came_us:
        return None
    if _keeps_pace(sensor, time_us, came_us):
        sensor.stray = False
        return "is long past, yet the sensor's times advance as its messages arrive, so they are live"
    if time_us < sensor.newest_us - CLOCK_SKEW_US and _is_more_aged(sensor, series.quantity, *values):
        sensor.stray = sensor.stray or not in_doubt
        return "is before the sensor's newest reading, yet its value shows more wear than that one"
    return "is long past, and the sensor's clock was wrong before" if in_doubt and not sensor.stray else None


def _is_more_aged(sensor: _Sensor, quantity: Quantity, low: float, high: float) -> bool:
    if not (way := _AGEING.get(quantity)):
        return False
    newest, mildest = (sensor.high, low) if way > 0 else (sensor.low, high)
    return way * (mildest - newest) > max(_SCATTER * newest, _LEAST_SCATTER)


def _keeps_pace(sensor: _Sensor, time_us: int, came_us: int) -> bool:
    """History comes faster than it was measured, so its lag shrinks. A wrong clock's lag stays."""
    lag_us, span_us = came_us - time_us, came_us - sensor.run_from_us
    if not sensor.run or abs(lag_us - sensor.run_lag_us) > _JITTER_US + _JITTER * span_us:
        sensor.run_from_us, sensor.run_lag_us, sensor.run = came_us, lag_us, 1
        return False
    sensor.run += 1
    return sensor.run >= _PACED_MESSAGES and span_us >= _PACED_US


def _reason(time_us: int, sign: str) -> str:
    return (
        f"the time {iso(from_us(time_us))} {sign}; check the sensor's clock and this host's. "
        "`resurs mqtt settle` stores the readings that were held back"
    )
