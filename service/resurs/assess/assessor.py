"""Loads from the store what assessments need, and runs them in batches."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from datetime import datetime
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from resurs.assess.live import LiveAssessor, is_present
from resurs.assess.mechanism import Request
from resurs.assess.mechanisms import MECHANISMS
from resurs.assess.orders import Order, note_strays
from resurs.assess.pipeline import Evidence
from resurs.assess.runners import Cluster, Runner, run_here, runner_for
from resurs.assess.workers import Done
from resurs.clock import Clock
from resurs.errors import ResursError, StoreUnavailableError, suggestion
from resurs.register.assets import Asset, Register
from resurs.register.names import fold
from resurs.register.service_record import (
    at_pressure,
    earlier_pressures,
    standing_events,
)
from resurs.results.assessment import Assessment, worst_first
from resurs.results.findings import StandingAlert
from resurs.site import Site
from resurs.store import Store

log = logging.getLogger(__name__)

T = TypeVar("T")
Standing = Mapping[str, Sequence[StandingAlert]]

BATCH_ASSETS = 500
_BATCH_DAYS = 400_000  # daily summaries, which decide a batch's memory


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
    site: Site,
    store: Store,
    as_of: datetime,
    names: Sequence[str] = (),
    *,
    runner: Runner | None = None,
    detailed: bool = True,
) -> list[Assessment]:
    """The named assets, or all, as they stood at a time. Worst first.

    If that time is the present, records that are dated ahead of it count as they do in the service.
    Unless they are `detailed`, the results lack their tables, charts and workings, which is quicker.
    """
    live = is_present(as_of)
    assets = watched(site.register, store, names)
    assessor_at = partial(Assessor, site, store, assets=assets, detailed=detailed)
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
        *,
        detailed: bool = True,
    ) -> None:
        self._site = site
        self._store = store
        self._standing = standing
        self._detailed = detailed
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
        return (done.results for done in self._run(assets, as_of, runner, exact, save=False))

    def save(
        self, assets: Sequence[Asset], as_of: Clock, runner: Runner = run_here, *, exact: bool = True
    ) -> Iterator[int]:
        """Like `assess`, but the results go to the store. Gives their number after each batch."""
        for done in self._run(assets, as_of, runner, exact, save=True):
            self._store.results.save(done.results)
            yield done.saved + len(done.results)

    def _run(
        self, assets: Sequence[Asset], as_of: Clock, runner: Runner, exact: bool, *, save: bool
    ) -> Iterator[Done]:
        strays = {asset.id for asset in assets if not self._site.register.find(asset.id)}
        orders = (self._order(some, strays, as_of(), exact) for some in self._divide(assets))
        if isinstance(runner, Cluster):
            return runner.run(orders, self._evidence, self._store, self._site.settings.store, save=save)
        batches = (order.read(self._store) for order in orders)
        return (Done(note_strays(results, strays)) for results in runner(batches, self._evidence))

    def _divide(self, assets: Sequence[Asset]) -> Iterator[Sequence[Asset]]:
        for start in range(0, len(assets), BATCH_ASSETS):
            some = assets[start : start + BATCH_ASSETS]
            part = np.cumsum(self._store.history_sizes([asset.id for asset in some])) // _BATCH_DAYS
            edges = [0, *(np.flatnonzero(np.diff(part)) + 1).tolist(), len(some)]
            yield from (some[first:last] for first, last in pairwise(edges))

    def _order(self, assets: Sequence[Asset], strays: set[str], as_of: datetime, exact: bool) -> Order:
        names = [asset.id for asset in assets]
        return Order(
            assets=assets,
            strays=strays.intersection(names),
            events=_only(names, self._events),
            pressures=_only(names, self._pressures),
            settings=self._site.settings.assess,
            as_of=as_of,
            exact=exact,
            detailed=self._detailed,
            standing=None if self._standing is None else _only(names, self._standing),
        )


def _only(names: Sequence[str], by_asset: Mapping[str, T]) -> dict[str, T]:
    return {name: by_asset[name] for name in names if name in by_asset}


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
