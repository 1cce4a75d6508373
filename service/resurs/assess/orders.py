"""An order for a batch: all that it takes to read and assess some assets, but for the store itself."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from resurs.assess.batch import Batch
from resurs.assess.mechanism import Request
from resurs.assess.mechanisms import MECHANISMS
from resurs.assess.sheet_points import with_sheet_points
from resurs.records import Event, Series
from resurs.register.assets import Asset
from resurs.register.service_record import as_installed, at_pressure, baselines
from resurs.results.assessment import Alert, Assessment
from resurs.results.findings import StandingAlert
from resurs.settings import AssessSettings
from resurs.store import Store

_UNREGISTERED = (
    "It has readings, but is not in the register. Add it there, or retract them if the name is a slip."
)


@dataclass(frozen=True, kw_only=True)
class Order:
    """It is small, so that it is cheap to send to a worker. The mappings are by asset id."""

    assets: Sequence[Asset]
    strays: Collection[str]  # those of the assets that are not in the register
    events: Mapping[str, Sequence[Event]]
    pressures: Mapping[str, float]  # where an asset had another at `as_of` than the register gives
    settings: AssessSettings
    as_of: datetime
    exact: bool
    detailed: bool
    standing: Mapping[str, Sequence[StandingAlert]] | None  # None if they are to come from the store

    def read(self, store: Store) -> Batch:
        as_of, events, names = self.as_of, self.events, [asset.id for asset in self.assets]
        starts = [baseline for own in events.values() for baseline in baselines(own)]
        # Read before the readings, so that a correction in between resets its alerts once more.
        corrections: defaultdict[str, dict[Series, datetime]] = defaultdict(dict)
        for series, time in store.corrections.latest(names).items():
            corrections[series.asset][series] = time
        history = store.history(names, as_of, starts, exact=self.exact, thinned=True)
        sheets = store.point_facts.of(names, as_of, starts)
        installed = [as_installed(asset, events.get(asset.id, ())) for asset in self.assets]
        installed = [at_pressure(asset, self.pressures.get(asset.id)) for asset in installed]
        installed = [with_sheet_points(a, sheets[a.id]) if a.id in sheets else a for a in installed]
        request = Request(store, installed, events, self.settings, as_of)
        return Batch(
            installed,
            history,
            events,
            self.settings,
            as_of,
            standing=store.results.standing(names, as_of) if self.standing is None else self.standing,
            corrections=dict(corrections),
            loaded=[mechanism.load(request) for mechanism in MECHANISMS.values() if mechanism.load],
            detailed=self.detailed,
        )


def note_strays(results: list[Assessment], strays: Collection[str]) -> list[Assessment]:
    """Adds to the results of the assets that are not in the register, and gives all the results."""
    for result in results:
        if result.asset in strays:
            result.notes.insert(0, _UNREGISTERED)
            if Alert.NOT_ASSESSED in result.reasons:
                result.reasons[Alert.NOT_ASSESSED] = _UNREGISTERED
    return results
