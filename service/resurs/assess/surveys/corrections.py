"""Thickness readings, corrected for temperature and for the speed of sound. The store keeps them raw."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants, flagged
from resurs.clock import DAY_US, YEAR_US, from_us
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments, pick
from resurs.methods.ultrasonic import COLDEST_C, VELOCITY_M_PER_S, temperature_factor, velocity_factor
from resurs.methods.wall_readings import SENSOR_DAYS
from resurs.quantities import Quantity
from resurs.records import History
from resurs.register.names import fold
from resurs.register.points import Point
from resurs.results import wording

_HOT_C = 75.0  # steel reads 1% thick
_NO_TEMPERATURE = (
    "The line has run hot, but some of its last thickness readings have no temperature for their "
    "point and day. They are not corrected, so they are too thick if the wall was hot then."
)


@dataclass(frozen=True)
class Corrections:
    batch: Batch
    raw: History  # of thickness
    owner: Ints  # by series: its asset
    points: list[Point]  # by series

    @cached_property
    def history(self) -> History:
        """The corrected readings."""
        raw, factor = self.raw, self.factor
        if (factor == 1).all():
            return raw
        return replace(
            raw,
            latest=raw.latest * factor[self._series.last_row],
            median=raw.median * factor,
            low=raw.low * factor,
            high=raw.high * factor,
            samples={row: values * factor[row] for row, values in raw.samples.items()},
            confirmed_values={row: values * factor[row] for row, values in raw.confirmed_values.items()},
        )

    @cached_property
    def factor(self) -> Floats:
        """By day."""
        for_velocity = velocity_factor(self._metal_m_per_s, self._gauge_m_per_s)
        return temperature_factor(self._temperature_c) * for_velocity[self._series.owner]

    @cached_property
    def applied(self) -> Bools:
        """By series."""
        return self._series.any(self.factor != 1)

    def words(self, series: int) -> str:
        """What was done to a corrected series, with its last corrected day as the example."""
        days = slice(*self.raw.start[series : series + 2])
        day, causes = days.start + np.flatnonzero(self.factor[days] != 1)[-1], []
        if temperature_factor(self._temperature_c[day]) != 1:
            causes.append(f"a temperature of {self._temperature_c[day]:.0f} °C")
        metal, gauge = self._metal_m_per_s[series], self._gauge_m_per_s[series]
        if velocity_factor(metal, gauge) != 1:
            causes.append(f"a sound velocity of {metal:.0f} m/s against the gauge's {gauge:.0f}")
        read_mm, when = self.raw.median[day], wording.day(from_us(self.raw.time_us[day]))
        corrected = f"{read_mm:.2f} mm, read on {when}, counts as {read_mm * self.factor[day]:.2f} mm"
        return f"{corrected}, corrected for {wording.listed(causes)}."

    def notes(self, hottest_c: Floats) -> Iterator[tuple[int, str]]:
        """By series: the corrections that were wanted, but could not be made. `hottest_c` is its asset's."""
        too_cold = self._series.any(self._temperature_c < COLDEST_C)
        unknown = np.isnan(self._temperature_c[self._series.last_row]) & ~self._compensated
        no_metal = np.isfinite(self._gauge_m_per_s) & np.isnan(self._metal_m_per_s)
        notes = (
            (too_cold, f"Thickness that was read below {COLDEST_C:.0f} °C is not corrected for temperature."),
            (unknown & (hottest_c > _HOT_C), _NO_TEMPERATURE),
            (
                no_metal,
                "gauge_velocity is not used: that takes a material whose family is steel or austenitic.",
            ),
        )
        return ((series, text) for applies, text in notes for series in flagged(applies))

    @cached_property
    def _series(self) -> Segments:
        return Segments(self.raw.start)

    @cached_property
    def _gauge_m_per_s(self) -> Floats:
        return constants(self.points, "gauge_velocity_m_per_s")

    @cached_property
    def _metal_m_per_s(self) -> Floats:
        speeds = np.full(len(self.points), np.nan)
        for series in np.flatnonzero(np.isfinite(self._gauge_m_per_s)).tolist():
            if material := self.points[series].material:
                speeds[series] = VELOCITY_M_PER_S.get(material.family or "", np.nan)
        return speeds

    @cached_property
    def _temperature_c(self) -> Floats:
        """By day: the point's own temperature, else its asset's. NaN with none, or if it is compensated."""
        heat, heat_owner = self.batch.of(Quantity.TEMPERATURE)
        found = np.full(len(self.raw.time_us), np.nan)
        if not len(heat_owner):
            return found
        places = list(zip(self.owner.tolist(), (fold(one.point) for one in self.raw.series), strict=True))
        probes = zip(heat_owner.tolist(), (fold(one.point) for one in heat.series), strict=True)
        own = {place: probe for probe, place in enumerate(probes)}

        # An asset's temperature is the one with no point, or the highest that is at no point of thickness.
        is_elsewhere = np.ones(len(heat_owner), dtype=bool)
        is_elsewhere[[own[place] for place in places if place in own]] = False
        others = Segments.of_owners(heat_owner[is_elsewhere], len(self.batch.assets))
        probe = np.append(np.flatnonzero(is_elsewhere), -1)
        for rank in range(others.lengths.max()):
            chosen = np.where(rank < others.lengths, others.first_row + rank, -1)
            found = np.fmax(found, self._on_the_day(heat, probe[chosen][self.owner]))
        for preferred in [(asset, "") for asset, _ in places], places:
            nearer = self._on_the_day(
                heat, np.array([own.get(place, -1) for place in preferred], dtype=np.int64)
            )
            found = np.where(np.isnan(nearer), found, nearer)
        return np.where(self._compensated[self._series.owner], np.nan, found)

    @cached_property
    def _compensated(self) -> Bools:
        return constants(self.points, "temperature_compensated") > 0

    def _on_the_day(self, heat: History, probe: Ints) -> Floats:
        """A logged temperature also stands for the days after it, for the length of a survey."""
        probes, probe = Segments(heat.start), probe[self._series.owner]
        day, heat_day = self.raw.time_us // DAY_US, heat.time_us // DAY_US
        row = probes.last_up_to(heat_day, np.maximum(probe, 0), day)
        window_days = self.batch.settings.survey_window_years * YEAR_US / DAY_US
        lasts = np.where(probes.lengths[probe] >= SENSOR_DAYS, window_days, 0)
        fits = (probe >= 0) & (row >= probes.first_row[probe]) & (day - heat_day[row] <= lasts)
        return pick(heat.median, np.where(fits, row, -1))
