"""What each crack has been through: pressure cycles where they are counted, else years."""

from dataclasses import dataclass, replace

import numpy as np

from resurs.assess.cracks.table import CrackTable
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import interpolate_between, running_sum
from resurs.methods.cycle_counts import running_cycles
from resurs.methods.segments import Segments, pick, ratio
from resurs.methods.tracks import PLAIN_ERRORS, Tracks, make_tracks
from resurs.records import Quantity


@dataclass(frozen=True)
class Cycles:
    """By crack. Exposure is in cycles where `counted`, else in years."""

    counted: Bools
    grew_idle: Bools  # it has a counter, but most of its growth came while that stood still
    cycles_per_year: Floats  # to come: as stated, else as observed. Zero on an idle line; NaN if not known
    observed_per_year: Floats
    uncounted_years: Floats  # of the time from its first reading to now, with a counter
    since_last: Floats  # the exposure from its last reading to now
    row_exposure: Floats

    @property
    def per_year(self) -> Floats:
        """The exposure to come."""
        return np.where(self.counted, self.cycles_per_year, 1.0)

    @property
    def cycles_per_unit(self) -> Floats:
        return np.where(self.counted, 1.0, self.cycles_per_year)


def count_cycles(table: CrackTable) -> Cycles:
    counters = _Counters.of(table)
    every, crack = np.arange(len(table.owner)), table.rows.owner
    began, ended = counters.ends()
    total = counters.at(ended, every)
    mean = ratio(total, ended - began)
    # A line that has lately been worked harder is not judged by its quiet years.
    observed = np.maximum(mean, total - counters.at(ended - 1, every))
    stated = table.column("cycles_per_year")
    future = np.where(stated > 0, stated, np.fmax(observed, stated))

    def count(years: Floats, of: Ints, gap_per_year: Floats) -> Floats:
        beyond = years - np.clip(years, began[of], ended[of])
        return counters.at(years, of) + beyond * gap_per_year[of]

    # Of two guesses for a time with no count, the past takes the lesser: each cycle then did the more harm.
    row_cycles = count(table.row_years, crack, np.minimum(mean, future))
    grew_idle = _grew_idle(table, row_cycles)
    counted = (future > 0) & ~np.isnan(mean) & ~grew_idle
    since = count(np.zeros(len(every)), every, future) - count(table.last_years, every, future)
    first_years = table.row_years[table.rows.first_row]
    return Cycles(
        counted=counted,
        grew_idle=grew_idle,
        cycles_per_year=future,
        observed_per_year=observed,
        uncounted_years=np.maximum(began - first_years, 0) - np.maximum(ended, first_years),
        since_last=np.where(counted, since, -table.last_years),
        row_exposure=np.where(counted[crack], row_cycles, table.row_years),
    )


def loaded_tracks(table: CrackTable, cycles: Cycles) -> Tracks:
    """Each crack's readings against its exposure, counted at the stress of the wall as surveyed."""
    tracks = make_tracks(table.row_years, table.row_mm, table.gauge_sd_mm, table.rows, cycles.row_exposure)
    load = table.load_at((tracks.years[:, 1:] + tracks.years[:, :-1]) / 2, tracks.length_mm[:, 1:])
    return replace(tracks, exposure=running_sum(np.maximum(np.diff(tracks.exposure, axis=1), 0) * load))


def _grew_idle(table: CrackTable, row_cycles: Floats) -> Bools:
    rows = table.rows
    idle = np.diff(row_cycles, prepend=np.nan) == 0
    idle[rows.first_row] = False
    spells = rows.sum(idle & ~np.roll(idle, 1))
    growth = rows.sum(np.diff(table.row_mm, prepend=0) * idle)
    whole = table.row_mm[rows.last_row] - table.row_mm[rows.first_row]
    return (growth > PLAIN_ERRORS * table.gauge_sd_mm * np.sqrt(2 * spells)) & (growth > whole / 2)


@dataclass(frozen=True)
class _Counters:
    """The running cycles of each crack's asset: the rows `first` to `last`, or −1 with no counter."""

    years: Floats
    cycles: Floats
    first: Ints
    last: Ints

    @classmethod
    def of(cls, table: CrackTable) -> "_Counters":
        """Of an asset's several counters, the one that has counted most."""
        history, owner = table.batch.of(Quantity.CYCLES)
        rows = Segments(history.start)
        years, cycles = table.batch.years(history.time_us), running_cycles(history.high, rows)
        years[rows.last_row] = table.batch.years(history.latest_time_us)
        fewest = np.where(rows.lengths > 1, -cycles[rows.last_row], np.nan)
        chosen = Segments.of_owners(owner, len(table.batch.assets)).argmin(fewest)[table.owner]
        return cls(years, cycles, np.append(rows.first_row, -1)[chosen], np.append(rows.last_row, -1)[chosen])

    def ends(self) -> tuple[Floats, Floats]:
        return pick(self.years, self.first), pick(self.years, self.last)

    def at(self, years: Floats, crack: Ints) -> Floats:
        known_years, cycles = np.append(self.years, np.nan), np.append(self.cycles, np.nan)
        return interpolate_between(years, known_years, cycles, self.first[crack], self.last[crack])
