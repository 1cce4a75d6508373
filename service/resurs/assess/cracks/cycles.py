"""What each crack has been through: pressure cycles where they are counted, else years."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from resurs.assess.cracks.counters import Count, counter_count, has_counts, sensor_count
from resurs.assess.cracks.load_changes import LoadChanges, Total
from resurs.assess.cracks.table import CrackTable
from resurs.clock import YEAR_DAYS
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import running_sum
from resurs.methods.segments import ratio
from resurs.methods.tracks import PLAIN_ERRORS, Tracks, make_tracks

_LEAST_SENSED_YEARS = 1 / YEAR_DAYS  # a few busy minutes are not taken to go on all day
_IDLE_CYCLES = 1e-6


@dataclass(frozen=True)
class Cycles:
    """By crack. Exposure is in cycles where `counted`, else in years, and always at the present load."""

    counted: Bools
    sensed: Bools  # a pressure sensor gave some of the count
    changes: LoadChanges
    grew_idle: Bools  # it has a counter, but most of its growth came while that stood still
    cycles_per_year: Floats  # to come: as stated, else as observed. Zero on an idle line; NaN if not known
    observed_per_year: Floats
    uncounted_years: Floats  # of the time from its first reading to now, with a count
    since_last: Floats  # the exposure from its last reading to now
    since_last_by_law: Floats  # the same, for a rate that the Paris law gives
    row_exposure: Floats

    @property
    def per_year(self) -> Floats:
        """The exposure to come."""
        return np.where(self.counted, self.cycles_per_year, 1.0)

    @property
    def cycles_per_unit(self) -> Floats:
        return np.where(self.counted, 1.0, self.cycles_per_year)


def count_cycles(table: CrackTable) -> Cycles:
    in_time = _in_time(table)
    return _with_counts(table, in_time) if has_counts(table) else in_time


def _in_time(table: CrackTable) -> Cycles:
    """As if nothing were counted."""
    changes, none = LoadChanges.of(table), np.zeros(len(table.owner), dtype=bool)
    since_last, by_law = _since_last(table, changes, lambda changes: changes.at_present_load(_years))
    return Cycles(
        counted=none,
        sensed=none,
        changes=changes,
        grew_idle=none,
        cycles_per_year=table.column("cycles_per_year"),
        observed_per_year=np.full(len(none), np.nan),
        uncounted_years=-table.row_years[table.rows.first_row],
        since_last=since_last,
        since_last_by_law=by_law,
        row_exposure=changes.at_present_load(_years)(table.row_years, table.rows.owner),
    )


def _with_counts(table: CrackTable, in_time: Cycles) -> Cycles:
    counts, changes = _Counts.of(table), in_time.changes
    every, crack = np.arange(len(table.owner)), table.rows.owner
    first_years = table.row_years[table.rows.first_row]

    made = counts.total(counts.counter.at, changes.as_they_came(counts.sensor.at))
    began, ended = counts.ends()
    covered_years = np.maximum(counts.covered_since(began), _LEAST_SENSED_YEARS * counts.sensor.exists)
    at_end = made(ended, every)
    mean = ratio(at_end - made(began, every), covered_years)
    # A line that has lately been worked harder is not judged by its quiet years.
    observed = np.maximum(mean, at_end - made(ended - 1, every))
    stated = table.column("cycles_per_year")
    future = np.where(stated > 0, stated, np.fmax(observed, stated))

    # Of two guesses for a time with no count, the past takes the lesser: each cycle then did the more harm.
    # The time since the last reading takes the greater.
    # A count of under a year is a poor guess, so the stated use makes up the rest of that year.
    usual = np.where(stated > 0, mean + (stated - mean) * np.maximum(1 - covered_years, 0), mean)
    row_cycles = counts.filled(np.minimum(usual, future), changes)(table.row_years, crack)
    grew_idle = _grew_idle(table, row_cycles)
    counted = (future > 0) & ~np.isnan(mean) & ~grew_idle

    since_last, by_law = _since_last(table, changes, partial(counts.filled, np.maximum(usual, future)))
    return Cycles(
        counted=counted,
        sensed=counted & counts.sensor.exists,
        changes=changes,
        grew_idle=grew_idle,
        cycles_per_year=future,
        observed_per_year=observed,
        uncounted_years=-first_years - counts.covered_since(first_years),
        since_last=np.where(counted, since_last, in_time.since_last),
        since_last_by_law=np.where(counted, by_law, in_time.since_last_by_law),
        row_exposure=np.where(counted[crack], row_cycles, in_time.row_exposure),
    )


def _since_last(
    table: CrackTable, changes: LoadChanges, exposure: Callable[[LoadChanges], Total]
) -> tuple[Floats, Floats]:
    """The exposure from each last reading to now: for a measured rate, and for one by the Paris law."""
    every, now = np.arange(len(table.owner)), np.zeros(len(table.owner))

    def since(total: Total) -> Floats:
        return total(now, every) - total(table.last_years, every)

    measured = since(exposure(changes))
    if not changes.years.size:
        return measured, measured
    by_law = since(exposure(changes.by_law()))
    # A pressure above that of the last reading does its full harm, even if it has since been lowered.
    return np.maximum(measured, by_law * changes.credit_at(table.last_years)), by_law


def loaded_tracks(table: CrackTable, cycles: Cycles) -> Tracks:
    """Each crack's readings against its exposure, counted at the stress of the wall as surveyed."""
    readings = table.row_years, table.row_mm, table.stated_sd_mm, table.rows
    tracks = make_tracks(*readings, cycles.row_exposure, table.gauge)
    load = table.load_at((tracks.years[:, 1:] + tracks.years[:, :-1]) / 2, tracks.length_mm[:, 1:])
    return replace(tracks, exposure=running_sum(np.maximum(np.diff(tracks.exposure, axis=1), 0) * load))


def _years(years: Floats, _: Ints) -> Floats:
    return years


def _grew_idle(table: CrackTable, row_cycles: Floats) -> Bools:
    rows = table.rows
    idle = np.abs(np.diff(row_cycles, prepend=np.nan)) < _IDLE_CYCLES
    idle[rows.first_row] = False
    spells = rows.sum(idle & ~np.roll(idle, 1))
    growth = rows.sum(np.diff(table.row_mm, prepend=0) * idle)
    whole = table.row_mm[rows.last_row] - table.row_mm[rows.first_row]
    return (growth > PLAIN_ERRORS * table.gauge_sd_mm * np.sqrt(2 * spells)) & (growth > whole / 2)


@dataclass(frozen=True)
class _Counts:
    """A pressure sensor's count over the time that it covers, and a counter's before and after."""

    counter: Count
    sensor: Count
    silence: Count  # the years of the sensor's gaps

    @classmethod
    def of(cls, table: CrackTable) -> Self:
        """A sensor is left out if the counter saw more in its time: it may be read too seldom."""
        counter, (sensor, silence) = counter_count(table), sensor_count(table)
        every = np.arange(len(table.owner))
        beside = counter.at(sensor.ended, every) - counter.at(sensor.began, every)
        believed = sensor.at(sensor.ended, every) >= beside
        return cls(counter, sensor.only(believed), silence.only(believed))

    def ends(self) -> tuple[Floats, Floats]:
        """Zero where nothing is counted."""
        counts = self.counter, self.sensor
        began = np.fmin(*(np.where(count.exists, count.began, np.nan) for count in counts))
        ended = np.fmax(*(np.where(count.exists, count.ended, np.nan) for count in counts))
        return np.nan_to_num(began), np.nan_to_num(ended)

    def covered_since(self, years: Floats) -> Floats:
        """The years with a count, from each crack's time until now."""
        every = np.arange(len(years))
        covered = self.total(
            self.counter.within, lambda t, i: self.sensor.within(t, i) - self.silence.at(t, i)
        )
        return covered(np.zeros(len(years)), every) - covered(years, every)

    def total(self, by_counter: Total, by_sensor: Total) -> Total:
        def total(years: Floats, crack: Ints) -> Floats:
            outside = by_counter(years, crack) - by_counter(self.sensor.within(years, crack), crack)
            return outside + by_sensor(years, crack)

        return total

    def filled(self, per_year: Floats, changes: LoadChanges) -> Total:
        """The cycles at the present load, with so many a year wherever there is no count."""

        def by_counter(years: Floats, crack: Ints) -> Floats:
            beyond = years - self.counter.within(years, crack)
            return self.counter.at(years, crack) + beyond * per_year[crack]

        silent_years = changes.at_present_load(self.silence.at)

        def by_sensor(years: Floats, crack: Ints) -> Floats:
            return self.sensor.at(years, crack) + silent_years(years, crack) * per_year[crack]

        return self.total(changes.at_present_load(by_counter), by_sensor)
