"""The readings of cracks in columns, up to the last one of each that can be believed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from resurs.assess.batch import Batch, last_reading
from resurs.assess.columns import constants
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.growth_noise import LENGTH_GAUGE, Gauge
from resurs.methods.rates import RESOLVED_ERRORS
from resurs.methods.segments import Segments
from resurs.methods.tracks import BLUNDER_ERRORS, make_tracks
from resurs.quantities import Quantity
from resurs.records import History, Series
from resurs.register.points import Point


@dataclass(frozen=True)
class CrackReadings:
    """One size of each crack: its length, or its depth. A reading of zero means that it was not detected.

    Arrays are by crack, or by row where they say so. Times are years since `as_of`; NaN is not known.
    """

    quantity: ClassVar[Quantity] = Quantity.CRACK_LENGTH
    measure: ClassVar[str] = "length"
    gauge: ClassVar[Gauge] = LENGTH_GAUGE
    stated_sd: ClassVar[str] = "crack_sd_mm"  # the attribute of a point
    fall_errors: ClassVar[float] = BLUNDER_ERRORS  # a fall of so many gauge errors is a wrong reading

    batch: Batch
    read: History
    owner: Ints

    @cached_property
    def history(self) -> History:
        """The readings up to each crack's last sound one. A crack does not heal, so later falls go."""
        read = self.read
        rows = Segments(read.start)
        last = rows.last_where(read.high > self._least_mm[rows.owner])
        end = np.where(last < 0, read.start[1:], last + 1)
        whole = end == read.start[1:]
        if whole.all():
            return read
        cut = stretches(read, read.series, read.start[:-1], end)
        latest_time_us = np.where(whole, read.latest_time_us, cut.latest_time_us)
        return replace(cut, latest=np.where(whole, read.latest, cut.latest), latest_time_us=latest_time_us)

    @cached_property
    def fell(self) -> Bools:
        """Its last inspection missed it, or found it smaller by more than the gauge explains."""
        return self.history.latest_time_us < self.read.latest_time_us

    @cached_property
    def points(self) -> list[Point]:
        return self.batch.points(self.read, self.owner)

    def column(self, attribute: str) -> Floats:
        if attribute not in self._columns:
            self._columns[attribute] = constants(self.points, attribute)
        return self._columns[attribute]

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return {}

    @cached_property
    def rows(self) -> Segments:
        return Segments(self.history.start)

    @cached_property
    def stated_sd_mm(self) -> Floats:
        return self.column(self.stated_sd)

    @cached_property
    def gauge_sd_mm(self) -> Floats:
        """As stated, else as usual. The tracks have what the readings show."""
        return np.where(np.isnan(self.stated_sd_mm), self.gauge.sd_mm, self.stated_sd_mm)

    @cached_property
    def last_mm(self) -> Floats:
        """The last reading or, if that is not sound, the longest of its day."""
        longest_mm = self.history.high[self.rows.last_row]
        last_mm = self._last_mm(self.history)
        return np.where(last_mm > self._least_mm, last_mm, longest_mm)

    @cached_property
    def last_years(self) -> Floats:
        return self.batch.years(self.history.latest_time_us)

    @cached_property
    def row_years(self) -> Floats:
        years = self.batch.years(self.history.time_us)
        years[self.rows.last_row] = self.last_years
        return years

    @cached_property
    def row_mm(self) -> Floats:
        """Each day's size. A jump within the last day does not wait for that day's median."""
        sizes = self._daily_mm(self.history)
        usual = sizes[self.rows.last_row]
        jumped = (np.abs(self.last_mm - usual) > RESOLVED_ERRORS * self.gauge_sd_mm) | (usual == 0)
        sizes[self.rows.last_row] = np.where(jumped, self.last_mm, usual)
        return sizes

    def _last_mm(self, history: History) -> Floats:
        """Of a day's unnamed readings the longest counts."""
        longest_mm = history.high[history.start[1:] - 1]
        return np.where(self._unnamed, longest_mm, last_reading(history, history.high))

    def _daily_mm(self, history: History) -> Floats:
        # The median of two readings would make a size out of a miss and a detection.
        by_longest = self._unnamed[Segments(history.start).owner] | (
            (history.low == 0) & (history.count == 2)
        )
        return np.where(by_longest, history.high, history.median)

    @cached_property
    def _least_mm(self) -> Floats:
        """The least that each crack could now read, given the greatest size that it has had."""
        every, sizes = Segments(self.read.start), self._daily_mm(self.read)
        sizes[every.last_row] = self._last_mm(self.read)
        least_mm = np.zeros(len(every))
        if len(chosen := np.flatnonzero(sizes[every.last_row] < every.max(sizes))):
            cracks, rows = every.take(chosen)
            years, sizes = self.batch.years(self.read.time_us[rows]), sizes[rows]
            gauge = self.stated_sd_mm[chosen], cracks, None, self.gauge
            tracks = make_tracks(years, sizes, *gauge).detected()
            # A wrong last reading must not pass for the scatter that would excuse it.
            sizes[cracks.last_row] = 0
            sd_mm = make_tracks(years, sizes, *gauge).sd_mm
            greatest_mm = replace(tracks, sd_mm=sd_mm).screened(self.fall_errors).length_mm.max(axis=1)
            least_mm[chosen] = np.maximum(greatest_mm - self.fall_errors * sd_mm, 0)
        return least_mm

    @cached_property
    def _unnamed(self) -> Bools:
        return np.array([not series.point for series in self.read.series], dtype=bool)


def stretches(history: History, series: Sequence[Series], first: Ints, end: Ints) -> History:
    """A history in which each series has the rows from its `first` to before its `end`."""
    parts = Segments.of_lengths(end - first)
    rows = (first - parts.first_row)[parts.owner] + np.arange(parts.start[-1])
    return replace(
        history,
        series=series,
        start=parts.start,
        latest=history.median[end - 1],
        latest_time_us=history.time_us[end - 1],
        time_us=history.time_us[rows],
        median=history.median[rows],
        low=history.low[rows],
        high=history.high[rows],
        count=history.count[rows],
        samples={},
        confirmed_values={},
    )
