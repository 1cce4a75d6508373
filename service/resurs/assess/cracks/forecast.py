"""Each crack's future in time: its growth against the critical size of a wall that may be thinning."""

from dataclasses import dataclass

import numpy as np

from resurs.assess.cracks.cycles import Cycles
from resurs.assess.cracks.growth import CrackGrowth, by_constants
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
    fast_mm: Floats  # at the horizon, on the path of the low life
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
    paths = _paths(table, cycles, growth)
    horizon = np.full((len(table.owner), 1), table.batch.settings.horizon_years)
    limit_mm = table.limit_at(paths[0].years)
    read_past = np.where(table.last_mm >= table.limit_mm, np.minimum(table.last_years, 0), np.inf)
    at_most = np.minimum(np.minimum(read_past, table.spent_years), table.other_life_years)
    life = np.minimum(np.min([path.lives(limit_mm) for path in paths], axis=0), at_most[:, None])

    brown = _brown(table)
    slope = np.where(growth.rate_counts, np.maximum(brown.slope, 0), 0)
    line_mm = brown.level + slope * (horizon[:, 0] - table.last_years)

    end = np.maximum(np.minimum(life[:, -1:], _BAND_YEARS), horizon)
    steps = _BAND_STEPS if table.batch.detailed else _BAND_STEPS[:0]
    band_years = table.last_years[:, None] * (1 - steps) + end * steps
    wanted_years = np.hstack((horizon, band_years))
    size_mm = np.max([path.lengths(wanted_years) for path in paths], axis=0)
    later_limit_mm = table.limit_at(wanted_years)
    fast_mm, median_mm, _ = size_mm[..., 0].T
    return Forecast(
        life_years=life,
        forecast_mm=np.maximum(np.maximum(line_mm, median_mm), table.last_mm),
        fast_mm=fast_mm,
        limit_now_mm=limit_mm[:, 1],
        limit_ahead_mm=later_limit_mm[:, 0],
        brown=brown,
        brown_slope=slope,
        brown_mm=line_mm,
        brown_life_years=ratio(table.critical_mm - brown.level, slope) + table.last_years,
        band_years=band_years,
        band_mm=size_mm[..., 1:],
        band_limit_mm=later_limit_mm[:, 1:],
    )


def _paths(table: CrackTable, cycles: Cycles, growth: CrackGrowth) -> list["_Path"]:
    """The ways in which the cracks may grow, of which the worst counts. Only planned cycles make two."""
    planned = table.batch.planned_cycles_per_year
    since_last = np.where(growth.by_law, cycles.since_last_by_law, cycles.since_last)
    if planned is None:
        return [_Path.of(table, growth, since_last, cycles.per_year)]
    convertible = cycles.cycles_per_unit > 0
    per_year = np.where(convertible, ratio(planned, cycles.cycles_per_unit), 1)
    # Growth that was measured in time may owe nothing to cycles, so fewer of them earn no credit.
    per_year = np.where(growth.resolved & ~cycles.counted, np.maximum(per_year, 1), per_year)
    unconverted = np.where(convertible, 0, planned)
    return [
        _Path.of(table, growth, since_last, per_year),
        _Path.of(table, by_constants(table, growth), np.zeros_like(per_year), unconverted),
    ]


def _brown(table: CrackTable) -> BrownLine:
    """Through the readings that detected the crack, if any did."""
    kept = (table.row_mm > 0) | (table.last_mm == 0)[table.rows.owner]
    beta = table.column("brown_beta")
    return brown_smoothing(table.row_years[kept], table.row_mm[kept], beta, table.rows.where(kept))


@dataclass(frozen=True)
class _Path:
    """The exposure of each crack from its last reading to each of a row of times."""

    growth: CrackGrowth
    years: Floats
    exposure: Floats

    @classmethod
    def of(cls, table: CrackTable, growth: CrackGrowth, since_last: Floats, per_year: Floats) -> "_Path":
        """The exposure is `since_last` until now, and `per_year` from then on."""
        # A shade past the wall's end, so that rounding cannot leave l_C above zero there.
        end = np.clip(table.spent_years + 1e-6, 1e-6, MAX_LIFE_YEARS)
        years = np.column_stack((np.minimum(table.last_years, 0), end[:, None] * _STEPS))
        steps = np.column_stack((since_last, np.diff(years[:, 1:], axis=1) * per_year[:, None]))
        typical_mm = np.sqrt(growth.length_mm[:, :1] * growth.length_mm[:, -1:])
        load = table.load_at((years[:, 1:] + years[:, :-1]) / 2, typical_mm)
        return cls(growth, years, running_sum(np.maximum(steps, 0) * load))

    def lives(self, limit_mm: Floats) -> Floats:
        lengths = self.growth.length_mm
        overtaken = first_zero(self.years, lengths[:, :1] - limit_mm)  # by l_C, even if it does not grow
        needed = interpolate(limit_mm, lengths, self.growth.exposure.swapaxes(0, 1))
        short = (self.exposure - needed).reshape(-1, self.years.shape[1])
        lives = first_zero(np.tile(self.years, (len(needed), 1)), short).reshape(len(needed), -1)
        return np.minimum(lives, overtaken).T

    def lengths(self, years: Floats) -> Floats:
        """By crack, quantile and time. The growth law ends at l_C, and so do they."""
        count, quantiles, points = self.growth.exposure.shape
        exposure = interpolate(years, self.years, self.exposure).repeat(quantiles, axis=0)
        needed, lengths = self.growth.exposure.reshape(-1, points), self.growth.length_mm
        return interpolate(exposure, needed, lengths.repeat(quantiles, axis=0)).reshape(count, quantiles, -1)
