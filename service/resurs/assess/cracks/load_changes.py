"""The working pressures that a line had before its present one, and how fast they grew its cracks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from resurs.assess.cracks.table import CrackTable
from resurs.clock import to_us
from resurs.methods.arrays import Floats, Ints
from resurs.records import Event, EventType

Total = Callable[[Floats, Ints], Floats]  # a running total, at some times, of the crack that each is for

_GENTLE_N = 2.0  # the least exponent of metals: with none stated, a lower pressure earns no more credit


@dataclass(frozen=True)
class LoadChanges:
    """By crack and change, oldest first. A crack with fewer changes has factors of 1 for the rest."""

    years: Floats
    factor: Floats  # the growth of a cycle before the change, as a multiple of a cycle's now
    law_factor: Floats  # the same by the Paris law, even where a measured rate gets less credit for a fall

    @classmethod
    def of(cls, table: CrackTable) -> Self:
        by_asset = {
            asset: [event for event in events if event.type is EventType.PRESSURE_CHANGED]
            for asset, events in table.batch.events.items()
        }
        changes = [by_asset.get(series.asset, []) for series in table.read.series]
        shape = len(changes), max(map(len, changes), default=0)
        years, share = np.zeros(shape), np.ones(shape)
        for i, events in enumerate(changes):
            for k, event in enumerate(events):
                years[i, k] = table.batch.years(np.array(to_us(event.time)))
                share[i, k] = _range_share(table, i, event)
        law_factor = share ** table.paris_n[:, None]
        gentle = (share > 1) & np.isnan(table.column("paris_n"))[:, None]
        return cls(years, np.where(gentle, share**_GENTLE_N, law_factor), law_factor)

    def by_law(self) -> Self:
        return replace(self, factor=self.law_factor)

    def credit_at(self, years: Floats) -> Floats:
        """`factor` over `law_factor`, for the pressure at each crack's time."""
        ended = np.column_stack((self.years, np.full(len(years), np.inf))) >= years[:, None]
        credit = np.column_stack((self.factor / self.law_factor, np.ones(len(years))))
        return credit[np.arange(len(years)), ended.argmax(axis=1)]

    def at_present_load(self, total: Total) -> Total:
        """A total of cycles or years, with each counted by the growth that it brought."""
        return _weighted(total, self.years, self.factor)

    def as_they_came(self, total: Total) -> Total:
        """The reverse: equivalent cycles of the present load, as cycles of the load of their time."""
        return _weighted(total, self.years, 1 / self.factor)


def _range_share(table: CrackTable, i: int, event: Event) -> float:
    """The range of the pressure before the change, over the present one."""
    point, asset = table.points[i], table.batch.assets[table.owner[i]]
    if not (point.pressure_mpa and event.previous_pressure_mpa):
        return 1.0
    share = event.previous_pressure_mpa / (asset.pressure_mpa or point.pressure_mpa)
    if asset.pressure_mpa not in (None, point.pressure_mpa):
        share = min(share, 1)  # a point with a pressure of its own may not have shared in a fall
    before_mpa = share * point.pressure_mpa - point.min_pressure_mpa
    if before_mpa > 0 and table.pressure_range_mpa[i] > 0:
        share = before_mpa / table.pressure_range_mpa[i]
    return float(share)


def _weighted(total: Total, change_years: Floats, weight: Floats) -> Total:
    """Up to a constant for each crack."""
    if not change_years.size:
        return total
    steps = -np.diff(weight, axis=1, append=1.0)

    def weighted(years: Floats, crack: Ints) -> Floats:
        found = total(years, crack)
        for until, step in zip(change_years.T, steps.T, strict=True):
            found = found + step[crack] * total(np.minimum(years, until[crack]), crack)
        return found

    return weighted
