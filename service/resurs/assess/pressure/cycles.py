"""Turns a sensor's stored rainflow count into full cycles of the working pressure, day by day."""

import math
from collections import defaultdict
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from resurs.assess.batch import Batch
from resurs.clock import SECOND_US, YEAR_US, from_us
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rainflow import cycle_weights
from resurs.methods.segments import Segments
from resurs.records import PA_PER_MPA, PressureRecord, Series
from resurs.register.points import Point

GATE_SHARE = 0.01  # of the working pressure: smaller swings are noise
GAP_PAUSES = 5  # a gap lasts more than so many of the sensor's usual pauses,
GAP_LEAST_US = 300 * SECOND_US  # and more than this
STILL_YEARS = 0.5  # a sensor is in doubt if it has counted no cycle for so long,
STILL_CYCLES = 10  # while the register expects at least so many
_USUAL_PARIS_N = 3.0  # of steel, where the register gives none


class Sensor(NamedTuple):
    series: Series
    point: Point  # with the working pressure of its place
    record: PressureRecord

    @property
    def range_mpa(self) -> float:
        """Of a full cycle. NaN where the register gives none, or a steady pressure."""
        return (self.point.pressure_mpa or math.nan) - self.point.min_pressure_mpa or math.nan

    @property
    def paris_n(self) -> float:
        return self.point.paris_n or _USUAL_PARIS_N

    @property
    def first_read(self) -> datetime:
        return from_us(self.record.first_us)

    def gate_mpa(self, range_mpa: float, share: float = GATE_SHARE) -> float:
        """Swings up to this are noise. `range_mpa` stands in for a working pressure that is not given."""
        return max(share * (self.point.pressure_mpa or range_mpa), self.point.pressure_noise_mpa or 0)

    def cycles(self, paris_n: float, range_mpa: float, gate_share: float = GATE_SHARE) -> Floats:
        """By day: the full cycles of `range_mpa` from the first reading to the day's last."""
        gate_mpa = self.gate_mpa(range_mpa, gate_share)
        days, bins = self.record.cycles
        mean_mpa = bins["sum_pa"] / bins["count"] / PA_PER_MPA
        whole = days.sum(bins["count"] * cycle_weights(mean_mpa, range_mpa, paris_n, gate_mpa))

        residues, points_mpa = self.record.residues
        steps_mpa = np.abs(np.diff(points_mpa, prepend=0))
        steps_mpa[residues.first_row[residues.lengths > 0]] = 0
        halves = residues.sum(cycle_weights(steps_mpa, range_mpa, paris_n, gate_mpa)) / 2

        total = np.cumsum(whole) + halves[1:] - halves[0]
        return np.maximum.accumulate(np.maximum(total, 0))  # a bin's mean may lie a hair under a range in it

    def still_since_us(self) -> int | None:
        """Since when it has counted no cycle, if the stated use makes that hard to believe.

        It may be stuck, valved off, or read in the wrong unit.
        """
        if not (self.point.cycles_per_year and self.range_mpa > 0):
            return None
        times_us = np.append(self.record.first_us, self.record.last_us)
        cycles = np.append(0, self.cycles(self.paris_n, self.range_mpa))
        since_us = int(times_us[np.argmax(cycles[-1] - cycles < 1 / 2)])
        years = (times_us[-1] - since_us) / YEAR_US
        return since_us if years >= max(STILL_YEARS, STILL_CYCLES / self.point.cycles_per_year) else None

    def longest_pause_us(self) -> float:
        """The longest time between readings that is not yet a gap.

        The usual pause is taken from the long pauses of a usual day. So a sensor that reports by exception
        is judged by its heartbeat, and not by its bursts.
        """
        days, pauses = self.record.pauses
        if not len(pauses):
            return math.inf
        usual_us = np.nanquantile(days.min(pauses["length_us"]), 0.5, method="lower")
        return max(GAP_PAUSES * float(usual_us), GAP_LEAST_US)

    def gaps(self) -> Bools:
        """Which of the record's pauses are gaps."""
        pauses = self.record.pauses.items
        inside = pauses["end_us"] - pauses["length_us"] >= self.record.first_us
        return inside & (pauses["length_us"] > self.longest_pause_us())


class EquivalentCycles(NamedTuple):
    """A counter for each request: rows for the first reading and each day's last, or none with no sensor."""

    rows: Segments
    years: Floats  # since `as_of`
    cycles: Floats  # since the first reading; it never falls
    gap_years: Floats  # the part of the time since the row before for which there are no readings


def sensors_by_asset(batch: Batch) -> dict[int, list[Sensor]]:
    """The pressure sensors of the assets that have any, by the asset's index."""
    found = defaultdict(list)
    if records := batch.history.pressure:
        index = {asset.id: i for i, asset in enumerate(batch.assets)}
        for series, record in records.items():
            owner = index[series.asset]
            found[owner].append(Sensor(series, batch.assets[owner].at(series.point), record))
    return found


def equivalent_cycles(batch: Batch, asset: Ints, range_mpa: Floats, paris_n: Floats) -> EquivalentCycles:
    """The full cycles of `range_mpa` that a point of each `asset`, an index into the batch, has seen.

    Of an asset's sensors, those registered for that range are preferred, and of them the one that counts
    most. If there is none, the point's pressure is taken to follow another sensor's in proportion.
    """
    sensors = sensors_by_asset(batch)

    @cache
    def counter(owner: int, own_mpa: float, exponent: float) -> Floats:
        alike = [sensor for sensor in sensors[owner] if math.isclose(sensor.range_mpa, own_mpa)]
        counters = (_counter(batch, sensor, own_mpa, exponent) for sensor in alike or sensors[owner])
        return max(counters, key=lambda rows: (rows[-1, 1], rows[-1, 0]))

    asked = np.flatnonzero(np.isin(asset, list(sensors)) & (range_mpa > 0) & (paris_n > 0))
    found = [counter(int(asset[i]), float(range_mpa[i]), float(paris_n[i])) for i in asked]
    lengths = np.zeros(len(asset), dtype=np.int64)
    lengths[asked] = list(map(len, found))
    return EquivalentCycles(Segments.of_lengths(lengths), *np.concatenate((np.empty((0, 3)), *found)).T)


def _counter(batch: Batch, sensor: Sensor, range_mpa: float, paris_n: float) -> Floats:
    """Rows of years, cycles and gap_years."""
    record = sensor.record
    cycles = sensor.cycles(paris_n, sensor.range_mpa if sensor.range_mpa > 0 else range_mpa)
    days, pauses = record.pauses
    gap_years = days.sum(pauses["length_us"] * sensor.gaps()) / YEAR_US
    if (still_us := sensor.still_since_us()) is not None:
        row_years = np.diff(record.last_us, prepend=record.first_us) / YEAR_US
        gap_years = np.where(record.last_us > still_us, row_years, gap_years)
    rows = np.column_stack((batch.years(record.last_us), cycles, gap_years))
    first = np.append(batch.years(np.array([record.first_us])), (0, 0))
    return np.vstack((first, rows[record.last_us > record.first_us]))
