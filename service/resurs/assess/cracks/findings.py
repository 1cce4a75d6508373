"""From a table of cracks of any shape to their forecasts, their records and their findings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np

from resurs.assess.columns import datetimes, known, lives
from resurs.assess.cracks.conditions import crack_conditions
from resurs.assess.cracks.cycles import Cycles, count_cycles
from resurs.assess.cracks.forecast import Forecast, forecast_cracks
from resurs.assess.cracks.growth import Basis, CrackGrowth, forecast_growth
from resurs.assess.cracks.notes import basis_text, forecast_notes
from resurs.assess.cracks.sisters import Sisters
from resurs.assess.cracks.table import CrackTable
from resurs.assess.finding import Finding
from resurs.assess.mechanism import Found
from resurs.clock import YEAR_US
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.cracks import Band, Brown, Crack, LifeRange
from resurs.results.findings import Life

R = TypeVar("R")


@dataclass(frozen=True)
class CrackAnalysis:
    table: CrackTable
    cycles: Cycles
    growth: CrackGrowth
    forecast: Forecast

    @classmethod
    def of(cls, table: CrackTable, sisters: Sisters) -> Self:
        cycles = count_cycles(table)
        growth = forecast_growth(table, cycles, sisters)
        return cls(table, cycles, growth, forecast_cracks(table, cycles, growth))

    def cracks(self, of_shape: Mapping[str, Sequence[Any]]) -> list[Crack]:
        """The records, given the fields that depend on the cracks' shape."""
        table, growth = self.table, self.growth
        columns: dict[str, Sequence[Any]] = {
            "point": [series.point for series in table.history.series],
            "measured_at": datetimes(table.history.latest_time_us),
            "stress_mpa": known(table.stress_mpa),
            "stress_range_mpa": known(table.stress_range_mpa),
            "wall_mm": known(table.wall.wall_mm),
            "yield_mpa": known(table.wall.yield_mpa),
            "cycles_per_year": known(self.cycles.cycles_per_year),
            "life_years": self._life_ranges(),
            "basis": list(map(basis_text, growth.basis.tolist(), self.cycles.counted.tolist())),
            "growth_resolved": growth.resolved.tolist(),
            "gauge_sd_mm": known(growth.gauge_sd_mm),
            "sisters": [sorted(set(names)) for names in growth.sisters],
        }
        return records(Crack, {**columns, **of_shape})

    def browns(self) -> list[Brown | None]:
        line, life_years = self.forecast.brown, lives(self.forecast.brown_life_years)
        columns = line.beta.tolist(), line.level.tolist(), known(line.slope), life_years
        return [
            None
            if rate is None
            else Brown(beta=beta, level_mm=level, rate_mm_per_year=rate, life_years=years)
            for beta, level, rate, years in zip(*columns, strict=True)
        ]

    def findings(self, cracks: Sequence[Crack]) -> list[Finding]:
        """By crack. The records and their bands go into their assets' results."""
        table, forecast = self.table, self.forecast
        results = [table.batch.results[owner] for owner in table.owner.tolist()]
        for result, crack in zip(results, cracks, strict=True):
            result.cracks.append(crack)
        if table.batch.detailed:
            for result, crack, band in zip(results, cracks, self._bands(), strict=True):
                if crack.life_years and crack.life_years.high > 0:
                    result.detail.bands.append(band)
        # A spent life is dated by its reading.
        years = np.maximum(forecast.life_years, table.last_years[:, None]).tolist()
        findings = [_finding(crack, Life(*life)) for crack, life in zip(cracks, years, strict=True)]
        for i, condition in crack_conditions(table, self.cycles, self.growth, forecast):
            findings[i].conditions.append(condition)
        for i, text in forecast_notes(table, self.cycles, self.growth):
            findings[i].notes.append(text)
        return findings

    def largest_first(self, findings: Sequence[Finding]) -> Found:
        order = np.argsort(-self.table.last_mm, kind="stable").tolist()
        return [(int(self.table.owner[i]), findings[i]) for i in order]

    def _life_ranges(self) -> list[LifeRange | None]:
        years = self.forecast.life_years
        forecast = (self.growth.basis != Basis.UNKNOWN) & ~np.isnan(self.table.critical_mm)
        has_life = (forecast | (years[:, 2] <= 0)).tolist()
        return [
            LifeRange(low=low, median=median, high=high) if has else None
            for has, (low, median, high) in zip(
                has_life, np.clip(years, 0, MAX_LIFE_YEARS).tolist(), strict=True
            )
        ]

    def _bands(self) -> Iterator[Band]:
        table, forecast = self.table, self.forecast
        ahead = (forecast.band_years * YEAR_US).astype("timedelta64[us]").tolist()
        columns = ahead, forecast.band_mm.tolist(), forecast.band_limit_mm.tolist()
        for series, times, (high, median, low), critical in zip(table.history.series, *columns, strict=True):
            yield Band(
                point=series.point,
                time=[table.batch.as_of + time for time in times],
                low_mm=low,
                median_mm=median,
                high_mm=high,
                critical_mm=critical,
                quantity=table.quantity,
            )


def records(kind: type[R], columns: Mapping[str, Sequence[Any]]) -> list[R]:
    return [kind(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def cannot_assess(finding: Finding, reason: str) -> None:
    finding.cannot_assess(reason)
    finding.notes.append(reason)


def _finding(crack: Crack, life: Life) -> Finding:
    subject = f"crack {crack.point}".strip()
    return Finding(
        subject=subject,
        point=crack.point,
        # A crack of unknown growth still has no longer than its critical size takes to fall to it.
        life=life if crack.life_years or life.low < math.inf else None,
        unknown="" if crack.life_years else subject if crack.point else "the crack",
        seen=crack.measured_at,
    )
