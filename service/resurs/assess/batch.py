"""A batch of assets under assessment: all that the mechanisms read, and the results that they fill in."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from resurs import __version__
from resurs.assess.columns import constants
from resurs.assess.finding import Finding
from resurs.assess.inputs import inputs_of
from resurs.clock import YEAR_US, to_us
from resurs.methods.arrays import Floats, Ints
from resurs.quantities import Quantity
from resurs.records import Event, History, Series
from resurs.register.assets import Asset
from resurs.register.points import Point
from resurs.results.assessment import Assessment
from resurs.results.findings import StandingAlert
from resurs.settings import AssessSettings

T = TypeVar("T")


@dataclass(frozen=True)
class Batch:
    """The mappings are by asset id."""

    assets: Sequence[Asset]  # as now installed: `in_service` follows the events
    history: History  # since each baseline, up to `as_of`
    events: Mapping[str, Sequence[Event]]  # oldest first: those that stand, up to `as_of`
    settings: AssessSettings
    as_of: datetime
    standing: Mapping[str, Sequence[StandingAlert]] = field(default_factory=dict)
    corrections: Mapping[str, Mapping[Series, object]] = field(default_factory=dict)  # a mark of the last
    loaded: Sequence[object] = ()  # by the mechanisms' `load` and `gather`
    planned_cycles_per_year: float | None = None  # in a what-if: the use from now on, whatever it has been
    detailed: bool = True  # without it the verdicts are the same, but lack their tables, charts and workings

    @cached_property
    def results(self) -> list[Assessment]:
        """By asset. A mechanism may fill in the part that is its own."""
        return [self._blank(asset) for asset in self.assets]

    @cached_property
    def findings(self) -> list[dict[str, list[Finding]]]:
        """By asset and mechanism, worst first: those of the mechanisms that have run."""
        return [{} for _ in self.assets]

    def found(self, asset: int) -> Iterator[Finding]:
        return (finding for findings in self.findings[asset].values() for finding in findings)

    def given(self, kind: Callable[[], T]) -> T:
        """What a mechanism loaded or gathered, by its class; else an empty one."""
        found: list[Any] = [thing for thing in self.loaded if type(thing) is kind]
        return found[0] if found else kind()

    def once(self, work: Callable[["Batch"], T]) -> T:
        """`work(batch)`, done once however many mechanisms ask for it."""
        if work not in self._done:
            self._done[work] = work(self)
        return self._done[work]

    def release(self) -> None:
        """Drop the working arrays. They point back at the batch, and would wait for the garbage collector."""
        self._done.clear()
        self.findings.clear()

    @cached_property
    def gamma(self) -> Floats:
        return np.array([result.gamma for result in self.results])

    @cached_property
    def owner(self) -> Ints:
        """For each series of `history`, the index of its asset."""
        index = {asset.id: i for i, asset in enumerate(self.assets)}
        return np.array([index[series.asset] for series in self.history.series], dtype=np.int64)

    def of(self, quantity: Quantity) -> tuple[History, Ints]:
        """The history of one quantity, and each series' asset by index. An asset's series are adjacent."""
        chosen = np.array(self._by_quantity.get(quantity, ()), dtype=np.int64)
        return self.history.select(chosen), self.owner[chosen]

    def points(self, history: History, owner: Ints) -> list[Point]:
        """The constants of each series' point."""
        return [self.assets[i].at(one.point) for i, one in zip(owner.tolist(), history.series, strict=True)]

    def column(self, attribute: str) -> Floats:
        """One number of each asset, NaN where the register gives none."""
        return constants(self.assets, attribute)

    def years(self, time_us: Ints) -> Floats:
        """Times as years since `as_of`, so the past is negative."""
        return (time_us - to_us(self.as_of)) / YEAR_US

    @cached_property
    def _by_quantity(self) -> dict[Quantity, list[int]]:
        numbers = defaultdict(list)
        for number, series in enumerate(self.history.series):
            numbers[series.quantity].append(number)
        return numbers

    @cached_property
    def _done(self) -> dict[object, Any]:
        return {}

    def _blank(self, asset: Asset) -> Assessment:
        result = Assessment(
            asset=asset.id,
            name=asset.name,
            system=asset.system,
            kind=asset.kind,
            as_of=self.as_of,
            gamma=asset.gamma or self.settings.gamma,
            inputs=inputs_of(asset),
            version=__version__,
        )
        for point in asset.points.values():
            own = {name: x for name, x in inputs_of(point).items() if x != result.inputs.get(name)}
            result.detail.point_inputs[point.id] = own
        return result


def last_reading(history: History, worst: Floats) -> Floats:
    """By series. Repeats of one moment have no last: `worst` counts for two, the median for more."""
    day = history.start[1:] - 1
    count = np.where(history.time_us[day] == history.latest_time_us, history.count[day], 1)
    return np.select([count == 1, count == 2], [history.latest, worst[day]], history.median[day])
