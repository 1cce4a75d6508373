"""Each crack's future in time: its growth against the l_C of a wall that may be thinning."""

from dataclasses import dataclass

import numpy as np

from resurs.assess.cracks.cycles import Cycles
from resurs.assess.cracks.growth import CrackGrowth
from resurs.assess.cracks.table import CrackTable
from resurs.methods.arrays import Floats
from resurs.methods.brown import BrownLine, brown_smoothing
from resurs.methods.curves import first_zero, interpolate, running_sum
from resurs.methods.segments import ratio
from resurs.results.assessment import MAX_LIFE_YEARS

_STEPS = np.linspace(0, 1, 41) ** 2  # of the time ahead, finest where it matters most
_BAND_STEPS = np.linspace(0, 1, 16)
_BAND_YEARS = 25.0  # a chart that ran further would squeeze the readings out of sight


@dataclass(frozen=True)
class Forecast:
    """By crack. Times count from `as_of`, so a life that has run out is negative."""

    life_years: Floats  # low, median and high; infinite beyond the cap
    forecast_mm: Floats  # at the horizon
    limit_now_mm: Floats
    limit_ahead_mm: Floats  # at the horizon
    brown: BrownLine
    brown_slope: Floats  # that counts
    brown_mm: Floats  # at the horizon
    brown_life_years: Floats
    band_years: Floats
    band_mm: Floats  # by crack, quantile of the life, and time
    band_limit_mm: Floats


def forecast_cracks(table: CrackTable, cycles: Cycles, growth: CrackGrowth) -> Forecast:
    path = _Path.of(table, cycles, growth)
    horizon = np.full((len(table.owner), 1), table.batch.settings.horizon_years)
    limit_mm = table.limit_at(path.years)
    read_past = np.where(table.last_mm >= table.limit_mm, np.minimum(table.last_years, 0), np.inf)
    life = np.minimum(path.lives(limit_mm), np.minimum(read_past, table.spent_years)[:, None])

    brown = brown_smoothing(table.row_years, table.row_mm, table.column("brown_beta"), table.rows)
    slope = np.where(growth.rate_counts, np.maximum(brown.slope, 0), 0)
    line_mm = brown.level + slope * (horizon[:, 0] - table.last_years)

    end = np.maximum(np.minimum(life[:, -1:], _BAND_YEARS), horizon)
    band_years = table.last_years[:, None] * (1 - _BAND_STEPS) + end * _BAND_STEPS
    return Forecast(
        life_years=life,
        forecast_mm=np.maximum(np.maximum(line_mm, path.lengths(horizon)[:, 1, 0]), table.last_mm),
        limit_now_mm=limit_mm[:, 1],
        limit_ahead_mm=table.limit_at(horizon)[:, 0],
        brown=brown,
        brown_slope=slope,
        brown_mm=line_mm,
        brown_life_years=ratio(table.critical_mm - brown.level, slope) + table.last_years,
        band_years=band_years,
        band_mm=path.lengths(band_years),
        band_limit_mm=table.limit_at(band_years),
    )


@dataclass(frozen=True)
class _Path:
    """The exposure of each crack from its last reading to each of a row of times."""

    growth: CrackGrowth
    years: Floats
    exposure: Floats

    @classmethod
    def of(cls, table: CrackTable, cycles: Cycles, growth: CrackGrowth) -> "_Path":
        # A shade past the wall's end, so that rounding cannot leave l_C above zero there.
        end = np.clip(table.spent_years + 1e-6, 1e-6, MAX_LIFE_YEARS)
        years = np.column_stack((np.minimum(table.last_years, 0), end[:, None] * _STEPS))
        steps = np.column_stack((cycles.since_last, np.diff(years[:, 1:], axis=1) * cycles.per_year[:, None]))
        typical_mm = np.sqrt(growth.length_mm[:, :1] * growth.length_mm[:, -1:])
        load = table.load_at((years[:, 1:] + years[:, :-1]) / 2, typical_mm)
        return cls(growth, years, running_sum(np.maximum(steps, 0) * load))

    def lives(self, limit_mm: Floats) -> Floats:
        lengths = self.growth.length_mm
        overtaken = first_zero(self.years, lengths[:, :1] - limit_mm)  # by l_C, even if it does not grow
        lives = [
            first_zero(self.years, self.exposure - interpolate(limit_mm, lengths, needed))
            for needed in self.growth.exposure.swapaxes(0, 1)
        ]
        return np.minimum(np.column_stack(lives), overtaken[:, None])

    def lengths(self, years: Floats) -> Floats:
        """By crack, quantile and time. The growth law ends at l_C, and so do they."""
        exposure, curves = interpolate(years, self.years, self.exposure), self.growth.exposure.swapaxes(0, 1)
        return np.stack([interpolate(exposure, needed, self.growth.length_mm) for needed in curves], axis=1)
