"""Loads from the store what assessments need, and runs them in batches."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from datetime import datetime
from functools import partial
from itertools import pairwise

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.live import LiveAssessor, is_present
from resurs.assess.mechanism import Request
from resurs.assess.mechanisms import MECHANISMS
from resurs.assess.pipeline import Evidence
from resurs.assess.runners import Runner, run_here, runner_for
from resurs.assess.sheet_points import with_sheet_points
from resurs.clock import Clock
from resurs.errors import ResursError, StoreUnavailableError, suggestion
from resurs.records import Series
from resurs.register.assets import Asset, Register
from resurs.register.names import fold
from resurs.register.service_record import (
    as_installed,
    at_pressure,
    baselines,
    earlier_pressures,
    standing_events,
)
from resurs.results.assessment import Alert, Assessment, worst_first
from resurs.results.findings import StandingAlert
from resurs.site import Site
from resurs.store import Store

log = logging.getLogger(__name__)

Standing = Mapping[str, Sequence[StandingAlert]]

BATCH_ASSETS = 500
_BATCH_DAYS = 400_000  # daily summaries, which decide a batch's memory
_UNREGISTERED = (
    "It has readings, but is not in the register. Add it there, or retract them if the name is a slip."
)


def watched(register: Register, store: Store, names: Sequence[str] = ()) -> list[Asset]:
    """The named assets, or all: those of the register, and those that have readings but no entry."""
    if names and all(map(register.find, names)):
        return list(Register(filter(None, {fold(name): register.find(name) for name in names}.values())))
    strays = (Asset(id=name) for name in store.assets() if not register.find(name))
    everything = Register([*register, *strays])
    for name in names:
        if not everything.find(name):
            raise ResursError(
                f"unknown asset {name!r}. {suggestion(name, (asset.id for asset in everything))}"
            )
    return watched(everything, store, names) if names else list(everything)


def assess_site(
    site: Site, store: Store, as_of: datetime, names: Sequence[str] = (), *, runner: Runner | None = None
) -> list[Assessment]:
    """The named assets, or all, as they stood at a time. Worst first.

    If that time is the present, records that are dated ahead of it count as they do in the service.
    """
    live = is_present(as_of)
    assets = watched(site.register, store, names)
    assessor_at = partial(Assessor, site, store, assets=assets)
    with nullcontext(runner) if runner else runner_for(site.settings.cluster) as run:
        if live:
            batches = LiveAssessor(assessor_at, store, lambda: as_of).assess(assets, run)
        else:
            batches = assessor_at(as_of).assess(assets, lambda: as_of, run)
        return sorted((result for batch in batches for result in batch), key=worst_first)


class Assessor:
    """Holds the events, and the evidence from the kinds of `assets`, as they stood at `as_of`.

    `standing` gives the alerts that stand, by asset. By default they come from the store.
    """

    def __init__(
        self,
        site: Site,
        store: Store,
        as_of: datetime,
        assets: Sequence[Asset],
        standing: Standing | None = None,
    ) -> None:
        self._site = site
        self._store = store
        self._standing = standing
        events = store.events.of()
        self._events = standing_events(site.register, events, as_of)
        self._pressures = earlier_pressures(site.register, events, as_of)
        kinds = {asset.kind for asset in assets if asset.kind}
        kin = [at_pressure(a, self._pressures.get(a.id)) for a in site.register if a.kind in kinds]
        self._evidence = _gather(Request(store, kin, self._events, site.settings.assess, as_of))

    def assess(
        self, assets: Sequence[Asset], as_of: Clock, runner: Runner = run_here, *, exact: bool = True
    ) -> Iterator[list[Assessment]]:
        """Each batch is assessed as of the time at which it is read."""
        batches = (self._batch(some, as_of(), exact) for some in self._divide(assets))
        for results in runner(batches, self._evidence):
            for result in results:
                if not self._site.register.find(result.asset):
                    result.notes.insert(0, _UNREGISTERED)
                    if Alert.NOT_ASSESSED in result.reasons:
                        result.reasons[Alert.NOT_ASSESSED] = _UNREGISTERED
            yield results

    def _divide(self, assets: Sequence[Asset]) -> Iterator[Sequence[Asset]]:
        for start in range(0, len(assets), BATCH_ASSETS):
            some = assets[start : start + BATCH_ASSETS]
            part = np.cumsum(self._store.history_sizes([asset.id for asset in some])) // _BATCH_DAYS
            edges = [0, *(np.flatnonzero(np.diff(part)) + 1).tolist(), len(some)]
            yield from (some[first:last] for first, last in pairwise(edges))

    def _batch(self, assets: Sequence[Asset], as_of: datetime, exact: bool) -> Batch:
        store, settings, names = self._store, self._site.settings.assess, [asset.id for asset in assets]
        events = {name: self._events[name] for name in names if name in self._events}
        starts = [baseline for own in events.values() for baseline in baselines(own)]
        # Read before the readings, so that a correction in between resets its alerts once more.
        corrections: defaultdict[str, dict[Series, datetime]] = defaultdict(dict)
        for series, time in store.corrections.latest(names).items():
            corrections[series.asset][series] = time
        history = store.history(names, as_of, starts, exact=exact, thinned=True)
        sheets = store.point_facts.of(names, as_of, starts)
        installed = [as_installed(asset, events.get(asset.id, ())) for asset in assets]
        installed = [at_pressure(asset, self._pressures.get(asset.id)) for asset in installed]
        installed = [with_sheet_points(a, sheets[a.id]) if a.id in sheets else a for a in installed]
        request = Request(store, installed, events, settings, as_of)
        return Batch(
            installed,
            history,
            events,
            settings,
            as_of,
            standing=store.results.standing(names, as_of) if self._standing is None else self._standing,
            corrections=dict(corrections),
            loaded=[mechanism.load(request) for mechanism in MECHANISMS.values() if mechanism.load],
        )


def _gather(request: Request) -> Evidence:
    """A fault in the evidence from kinds must not keep every asset from its own assessment."""
    gathered, failed = [], []
    for name, mechanism in MECHANISMS.items():
        try:
            if mechanism.gather and request.assets:
                gathered.append(mechanism.gather(request))
        except StoreUnavailableError:
            raise
        except Exception:
            log.exception("The evidence on %s from the assets' kinds could not be gathered", name)
            failed.append(name)
    return Evidence(gathered, failed)
