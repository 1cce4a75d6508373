"""Everything that is shown of one asset, on its page and in its report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple, Self

from resurs.methods.arrays import Floats, Ints
from resurs.records import Event, History, Quantity
from resurs.register.service_record import baselines, standing_events
from resurs.results.assessment import Assessment
from resurs.results.cracks import Crack
from resurs.results.flat import crack_urgency
from resurs.results.history import AlertEpisode
from resurs.settings import AssessSettings
from resurs.site import Site
from resurs.store import Store

_PAST_ASSESSMENTS = 1000
_PAST_ALERTS = 200


class DailySummaries(NamedTuple):
    """The daily summaries of one series."""

    time_us: Ints
    median: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class AssetView:
    """Nothing in it is later than the result's `as_of`."""

    result: Assessment  # with its detail
    settings: AssessSettings
    history: History  # the readings that count
    events: Sequence[Event]  # newest first, with those that were withdrawn
    alerts: Sequence[AlertEpisode]  # newest first
    past: Sequence[Assessment]  # oldest first
    replayed: bool = False  # `past` was worked out afterwards, and is not what the service said then

    @classmethod
    def gather(cls, site: Site, store: Store, result: Assessment) -> Self:
        as_of, name = result.as_of, result.asset
        events = [event for event in store.events.of(name) if event.time <= as_of]
        standing = standing_events(site.register, events, as_of).get(name, [])
        return cls(
            result=result,
            settings=site.settings.assess,
            history=store.history([name], as_of, baselines(standing), exact=False),
            events=events[::-1],
            alerts=_as_known(store.results.alerts(name), as_of)[:_PAST_ALERTS],
            past=store.results.history(name, _PAST_ASSESSMENTS, as_of)[::-1],
        )

    @property
    def cracks(self) -> list[Crack]:
        """The worst first."""
        return sorted(self.result.cracks, key=crack_urgency)

    def days(self, quantity: Quantity, point: str) -> DailySummaries | None:
        history = self.history
        for i, series in enumerate(history.series):
            if series.quantity is quantity and series.point == point:
                own = slice(history.start[i], history.start[i + 1])
                return DailySummaries(
                    history.time_us[own], history.median[own], history.low[own], history.high[own]
                )
        return None


def _as_known(spells: Sequence[AlertEpisode], as_of: datetime) -> list[AlertEpisode]:
    return [
        replace(spell, cleared=None) if spell.cleared and spell.cleared > as_of else spell
        for spell in spells
        if spell.raised <= as_of
    ]
