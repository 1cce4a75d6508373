"""A batch of assets under assessment: what the steps read, and the drafts that they fill in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from resurs import __version__
from resurs.clock import YEAR_US, iso, to_us
from resurs.methods.arrays import Floats, Ints
from resurs.records import Event, History, Quantity
from resurs.register.assets import Asset
from resurs.results.assessment import Alert, Assessment
from resurs.settings import AssessSettings


@dataclass(slots=True)
class Draft:
    """An assessment in the making."""

    result: Assessment
    limits: list[tuple[float, str]] = field(default_factory=list)

    def limit(self, years: float, governed_by: str) -> None:
        """Offer a life that may govern, in years from `as_of`. It is negative if it ran out before then."""
        self.limits.append((years, governed_by))

    def alert(self, alert: Alert, reason: str) -> None:
        """Raise an alert, with a sentence that gives the numbers. Further reasons follow the first."""
        reasons = self.result.reasons
        reasons[alert] = f"{reasons[alert]} {reason}" if alert in reasons else reason

    def note(self, text: str) -> None:
        if text not in self.result.notes:
            self.result.notes.append(text)


@dataclass(frozen=True)
class Batch:
    """Everything that the assessment of some assets depends on, but for the evidence from their kinds."""

    assets: Sequence[Asset]  # as now installed: `in_service` follows the events
    history: History  # since each baseline, up to `as_of`
    events: Mapping[str, Sequence[Event]]  # by asset id, oldest first: those that stand, up to `as_of`
    settings: AssessSettings
    as_of: datetime

    @cached_property
    def drafts(self) -> list[Draft]:
        return [Draft(self._blank(asset)) for asset in self.assets]

    @cached_property
    def gamma(self) -> Floats:
        return np.array([draft.result.gamma for draft in self.drafts])

    @cached_property
    def owner(self) -> Ints:
        """For each series of `history`, the index of its asset."""
        index = {asset.id: i for i, asset in enumerate(self.assets)}
        return np.array([index[series.asset] for series in self.history.series], dtype=np.int64)

    def of(self, quantity: Quantity) -> tuple[History, Ints]:
        """The history of one quantity, and each series' asset by index. An asset's series are adjacent."""
        chosen = np.flatnonzero([series.quantity is quantity for series in self.history.series])
        return self.history.select(chosen), self.owner[chosen]

    def column(self, attribute: str) -> Floats:
        """One number of each asset, NaN where the register gives none."""
        return np.array([getattr(asset, attribute) for asset in self.assets], dtype=np.float64)

    def years(self, time_us: Ints) -> Floats:
        """Times as years since `as_of`, so the past is negative."""
        return (time_us - to_us(self.as_of)) / YEAR_US

    def _blank(self, asset: Asset) -> Assessment:
        return Assessment(
            asset=asset.id,
            name=asset.name,
            system=asset.system,
            kind=asset.kind,
            as_of=self.as_of,
            gamma=asset.gamma or self.settings.gamma,
            inputs=_inputs(asset),
            version=__version__,
        )


def last_reading(history: History, worst: Floats) -> Floats:
    """By series. Repeats of one moment have no last: `worst` counts for two, the median for more."""
    day = history.start[1:] - 1
    count = np.where(history.time_us[day] == history.latest_time_us, history.count[day], 1)
    return np.select([count == 1, count == 2], [history.latest, worst[day]], history.median[day])


def _inputs(asset: Asset) -> dict[str, float | str]:
    """The constants that the asset states or derives, under names that give their units."""
    inputs: dict[str, float | str] = {name: x for name, x in vars(asset).items() if type(x) is float}
    inputs.setdefault("crack_sd_mm", 0.1)
    if asset.in_service:
        inputs["in_service"] = iso(asset.in_service)
    if material := asset.material:
        inputs["material"] = material.name
        if material.yield_per_hb_mpa:
            inputs["yield_per_hb_mpa"] = material.yield_per_hb_mpa
            inputs["yield_offset_mpa"] = material.yield_offset_mpa
    return inputs


@dataclass(frozen=True)
class WallState:
    """What the surveys say of each asset's wall, for the later steps. NaN where it is not known."""

    wall_mm: Floats  # the last surveyed mean, else the nominal
    yield_mpa: Floats  # likewise
    surveyed_years: Floats  # when, in years since `as_of`; zero for a nominal wall
    thinning_mm_per_year: Floats  # zero where no loss counts
    softening_mpa_per_year: Floats  # likewise
