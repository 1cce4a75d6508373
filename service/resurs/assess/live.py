"""Assesses assets as they stand now, though some of their records are dated later than the clock says it is.

A sensor's clock may run a little fast. The host's clock may have been fast when a reading was stored, or be
slow now. Such a record must not move the present for other assets, hide later readings, or be passed over.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import TYPE_CHECKING

from resurs.assess.clock_holds import Holds
from resurs.assess.runners import Runner, run_here
from resurs.clock import CLOCK_SKEW_US, Clock, iso
from resurs.clock import now as host_now
from resurs.register.assets import Asset
from resurs.register.names import fold
from resurs.results.assessment import Alert, Assessment, Status
from resurs.store import Store
from resurs.store.ahead import newest_after

if TYPE_CHECKING:
    from resurs.assess.assessor import Assessor

_Assess = Callable[["Assessor", Sequence[Asset], datetime], dict[str, Assessment]]

_SKEW = timedelta(microseconds=CLOCK_SKEW_US)
_MOMENT = timedelta(seconds=5)
_AHEAD = (
    "It has a reading or an event dated {}, which is later than this host's clock, so it is left out of the "
    "figures. If the clock is slow, set it. If it was fast when the record was stored, retract the record."
)
_WAS_AHEAD = (
    "Its reading or event of {} was stored before the host's clock had reached that time, and would clear a "
    "critical alert. Retract the record if it is misdated, or confirm it."
)


def is_present(as_of: datetime) -> bool:
    """Whether the time was read from the host's clock a moment ago, and not chosen by a user."""
    return timedelta(0) <= host_now() - as_of < _MOMENT


class LiveAssessor:
    """`assessor_at` makes an assessor with the events up to a time. The service lets it `remember` holds."""

    def __init__(
        self,
        assessor_at: Callable[[datetime], "Assessor"],
        store: Store,
        clock: Clock,
        *,
        remember: bool = False,
    ) -> None:
        self._holds = Holds(store, remember)
        self._assessor_at = assessor_at
        self._store = store
        self._clock = clock
        now = clock()
        self._assessor = assessor_at(now)
        self._events_ahead = {  # they come oldest first, so each asset's newest stays
            fold(event.asset): event.time
            for event in store.events.of()
            if event.time > now and event.withdrawn is None
        }

    def assess(
        self, assets: Sequence[Asset], runner: Runner = run_here, *, exact: bool = True
    ) -> Iterator[list[Assessment]]:
        """The results in batches, in no particular order."""
        if not assets:
            return
        now = self._clock()
        ahead = self._newest_ahead(assets, now)
        timely = [asset for asset in assets if asset.id not in ahead]
        fast = [asset for asset in assets if asset.id in ahead and ahead[asset.id] <= now + _SKEW]
        misdated = [asset for asset in assets if asset.id in ahead and ahead[asset.id] > now + _SKEW]
        assess = partial(_by_asset, runner=runner, exact=exact)
        if timely:
            for results in self._assessor.assess(timely, self._clock, runner, exact=exact):
                yield self._apply_holds(timely, results, assess)
        if fast:
            newest = max(ahead[asset.id] for asset in fast)
            by_asset = self._assess_up_to(self._assessor_with_all_events, fast, newest, assess)
            yield self._apply_holds(fast, list(by_asset.values()), assess)
        if misdated:
            yield self._assess_misdated(misdated, ahead, assess)

    def save(
        self, assets: Sequence[Asset], runner: Runner = run_here, *, exact: bool = True
    ) -> Iterator[int]:
        """Assess and save in batches, and give the number of assets in each."""
        ahead = self._newest_ahead(assets, self._clock()) if assets else {}
        in_doubt = {asset.id: asset for asset in assets if asset.id in ahead or asset.id in self._holds}
        if plain := [asset for asset in assets if asset.id not in in_doubt]:  # a worker may save these
            yield from self._assessor.save(plain, self._clock, runner, exact=exact)
        for results in self.assess(list(in_doubt.values()), runner, exact=exact):
            self._store.results.save(results)
            yield len(results)

    def _newest_ahead(self, assets: Sequence[Asset], now: datetime) -> dict[str, datetime]:
        """The time of the newest reading or event, for each asset that has one after `now`."""
        ahead = newest_after(self._store.database, [asset.id for asset in assets], now)
        for asset in assets if self._events_ahead else ():
            if event_time := self._events_ahead.get(fold(asset.id)):
                ahead[asset.id] = max(event_time, ahead.get(asset.id, now))
        return ahead

    def _assess_up_to(
        self, assessor: "Assessor", assets: Sequence[Asset], newest: datetime, assess: _Assess
    ) -> dict[str, Assessment]:
        """A fast sensor's readings count at once. But silence is measured by the host's clock."""
        results = assess(assessor, assets, max(newest, self._clock()))
        silent = [asset for asset in assets if Alert.READINGS_STALE in results[asset.id].reasons]
        for name, by_clock in assess(self._assessor, silent, self._clock()).items():
            if Alert.READINGS_STALE not in by_clock.reasons:
                del results[name].reasons[Alert.READINGS_STALE]
                results[name].standing = [
                    one for one in results[name].standing if one.alert is not Alert.READINGS_STALE
                ]
                results[name].settle_status()
        return results

    def _assess_misdated(
        self, assets: Sequence[Asset], ahead: Mapping[str, datetime], assess: _Assess
    ) -> list[Assessment]:
        """What is dated ahead does not count, except that a critical alert which rests on it stands."""
        now = self._clock()
        fast = newest_after(self._store.database, [asset.id for asset in assets], now, until=now + _SKEW)
        results = self._assess_up_to(self._assessor, assets, max(fast.values(), default=now), assess)
        for some in _by_lead(assets, ahead, now):
            newest = max(ahead[asset.id] for asset in some)
            for name, later in assess(self._assessor_with_all_events, some, newest).items():
                if _critical(results[name]).keys() - _critical(later).keys():
                    self._holds.add(name, results[name].as_of, ahead[name])
                elif (hold := self._holds.of(name)) and min(hold.dates) <= results[name].as_of:
                    self._apply_holds(some, [results[name]], assess)  # an earlier record's date has come
                _doubt(results[name], later, "With the records dated ahead", _AHEAD, ahead[name])
        return list(results.values())

    def _apply_holds(
        self, assets: Sequence[Asset], results: list[Assessment], assess: _Assess
    ) -> list[Assessment]:
        """A misdated record whose date has come must not clear the alert of a reading stored after it."""
        for result in results:
            if hold := self._holds.of(result.asset):
                [asset] = (asset for asset in assets if asset.id == result.asset)
                before = assess(self._assessor, [asset], hold.as_of)[asset.id]
                if _critical(before):
                    _doubt(result, before, "Without the record in doubt", _WAS_AHEAD, hold.dated)
                else:  # what raised the alert has been corrected
                    self._holds.lift(asset.id)
        return results

    @cached_property
    def _assessor_with_all_events(self) -> "Assessor":
        return self._assessor_at(max(self._events_ahead.values())) if self._events_ahead else self._assessor


def _by_asset(
    assessor: "Assessor", assets: Sequence[Asset], as_of: datetime, runner: Runner, exact: bool
) -> dict[str, Assessment]:
    batches = assessor.assess(assets, lambda: as_of, runner, exact=exact) if assets else ()
    return {result.asset: result for results in batches for result in results}


def _by_lead(assets: Sequence[Asset], ahead: Mapping[str, datetime], now: datetime) -> list[list[Asset]]:
    """Groups whose records lie about as far ahead, within a factor of two. Each is assessed at one time."""
    groups: dict[int, list[Asset]] = {}
    for asset in assets:
        groups.setdefault(((ahead[asset.id] - now) // _SKEW).bit_length(), []).append(asset)
    return list(groups.values())


def _critical(result: Assessment) -> dict[Alert, str]:
    return {alert: reason for alert, reason in result.reasons.items() if alert.severity is Status.CRITICAL}


def _doubt(result: Assessment, other: Assessment, how: str, doubt: str, dated: datetime) -> None:
    """Say that a record is in doubt, and add the critical alerts of the other way to read it."""
    if result.removed:
        return
    for alert, reason in _critical(other).items():
        result.reasons.setdefault(alert, f"{how}: {reason}")
    result.add_reason(Alert.READING_SUSPECT, doubt.format(iso(dated.replace(microsecond=0))))
