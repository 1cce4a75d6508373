"""The two counts of a line's cycles: a counter's readings, and a pressure sensor's equivalent cycles."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Self

import numpy as np

from resurs.assess.cracks.table import CrackTable
from resurs.assess.pressure.cycles import equivalent_cycles
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import interpolate_between
from resurs.methods.cycle_counts import running_cycles
from resurs.methods.segments import Segments
from resurs.quantities import Quantity


@dataclass(frozen=True)
class Count:
    """A running total for each crack, in the rows `first` to `last`. With −1 there, it is zero."""

    years: Floats
    totals: Floats
    first: Ints
    last: Ints

    @classmethod
    def of(cls, rows: Segments, years: Floats, totals: Floats, chosen: Ints) -> Self:
        """Each crack has the segment that is chosen for it, if that is one and has two rows."""
        chosen = np.where(np.append(rows.lengths > 1, False)[chosen], chosen, -1)
        first, last = np.append(rows.first_row, -1)[chosen], np.append(rows.last_row, -1)[chosen]
        return cls(np.append(years, 0), np.append(totals, 0), first, last)

    @property
    def exists(self) -> Bools:
        return self.first >= 0

    @cached_property
    def began(self) -> Floats:
        return self.years[self.first]

    @cached_property
    def ended(self) -> Floats:
        return self.years[self.last]

    def at(self, years: Floats, crack: Ints) -> Floats:
        return interpolate_between(years, self.years, self.totals, self.first[crack], self.last[crack])

    def within(self, years: Floats, crack: Ints) -> Floats:
        """The nearest times that it covers."""
        return np.clip(years, self.began[crack], self.ended[crack])

    def only(self, kept: Bools) -> Self:
        return replace(self, first=np.where(kept, self.first, -1), last=np.where(kept, self.last, -1))


def has_counts(table: CrackTable) -> bool:
    """Whether any asset of the batch has a counter or a pressure sensor."""
    history = table.batch.history
    return bool(history.pressure) or Quantity.CYCLES in map(attrgetter("quantity"), history.series)


def counter_count(table: CrackTable) -> Count:
    """Of an asset's several counters, the one that has counted most."""
    history, owner = table.batch.of(Quantity.CYCLES)
    rows = Segments(history.start)
    years, cycles = table.batch.years(history.time_us), running_cycles(history.high, rows)
    years[rows.last_row] = table.batch.years(history.latest_time_us)
    fewest = np.where(rows.lengths > 1, -cycles[rows.last_row], np.nan)
    chosen = Segments.of_owners(owner, len(table.batch.assets)).argmin(fewest)[table.owner]
    return Count.of(rows, years, cycles, chosen)


def sensor_count(table: CrackTable) -> tuple[Count, Count]:
    """The full cycles of the present pressure range, and the years in which the sensor was silent."""
    found = equivalent_cycles(table.batch, table.owner, table.pressure_range_mpa, table.paris_n)
    rows, own = found.rows, np.arange(len(table.owner))
    by_crack = np.split(found.gap_years, rows.first_row[rows.lengths > 0])
    silent_years = np.concatenate([np.cumsum(gaps) for gaps in by_crack])
    return Count.of(rows, found.years, found.cycles, own), Count.of(rows, found.years, silent_years, own)
