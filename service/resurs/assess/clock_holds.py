"""The assets whose critical alerts a misdated record would clear. Each is held until a person acts on it."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from pydantic import TypeAdapter

from resurs.records import Event, EventType, Selection
from resurs.register.names import fold
from resurs.store import Store
from resurs.store.recent import AuditedReading, recent_readings

_KEY = "clock_hold/"
_MOST_READINGS = 100_000  # of one asset at one moment
_MOST_AHEAD = 1_000  # readings, the newest, whose dates a hold keeps


class Hold(NamedTuple):
    as_of: datetime  # of an assessment that was critical without some records
    dates: Sequence[datetime]  # of those records, newest first; they lay ahead, and would clear the alert

    @property
    def dated(self) -> datetime:
        return self.dates[0]


_TIMES = TypeAdapter(list[datetime])


class Holds:
    """Only if they `remember` do they write to the store."""

    def __init__(self, store: Store, remember: bool) -> None:
        self._store = store
        self._remember = remember
        self._holds: dict[str, Hold] = {}
        for key, kept in store.state.under(_KEY).items():
            times = [one for one in kept if isinstance(one, str)]  # 0.2.0 kept a checksum after them
            as_of, *dates = _TIMES.validate_python(times)
            self._holds[key.removeprefix(_KEY)] = Hold(as_of, dates)

    def __contains__(self, asset: str) -> bool:
        return asset in self._holds

    def add(self, asset: str, as_of: datetime, newest: datetime) -> None:
        """The asset is critical at `as_of`, but not with its records up to `newest`."""
        readings = recent_readings(self._store.database, Selection(assets=[asset], since=as_of), _MOST_AHEAD)
        times = {newest, *(one.time for one in readings), *(event.time for event in self._events(asset))}
        self._keep(asset, Hold(as_of, sorted((time for time in times if time > as_of), reverse=True)))

    def lift(self, asset: str) -> None:
        if self._remember:
            self._store.state.set(_KEY + asset, None)
        del self._holds[asset]

    def of(self, asset: str) -> Hold | None:
        if hold := self._holds.get(asset):
            if not (dates := self._in_doubt(asset, hold.dates)):
                self.lift(asset)
            elif dates != hold.dates:
                self._keep(asset, Hold(hold.as_of, dates))
        return self._holds.get(asset)

    def _keep(self, asset: str, hold: Hold) -> None:
        if self._remember:
            self._store.state.set(_KEY + asset, _TIMES.dump_python([hold.as_of, *hold.dates], mode="json"))
        self._holds[asset] = hold

    def _in_doubt(self, asset: str, dates: Sequence[datetime]) -> Sequence[datetime]:
        """The dates from the newest that still has a record.

        There are none once that record is confirmed, or what it is about is renewed after it.
        """
        events = self._events(asset)
        for i, dated in enumerate(dates):
            selection = Selection(assets=[asset], since=dated, until=dated)
            readings = recent_readings(self._store.database, selection, _MOST_READINGS)
            if readings or any(event.time == dated for event in events):
                renewed = any(event.time > dated and _renews(event, readings) for event in events)
                confirmed = any(reading.remark for reading in readings)  # they stand, so it is no retraction
                return () if renewed or confirmed else dates[i:]
        return ()

    def _events(self, asset: str) -> list[Event]:
        return [event for event in self._store.events.of(asset) if event.withdrawn is None]


def _renews(event: Event, readings: Sequence[AuditedReading]) -> bool:
    if event.type is EventType.CRACK_REPAIRED:
        cracks = {fold(reading.point) for reading in readings if reading.quantity.of_crack}
        return bool(cracks) if event.point is None else fold(event.point) in cracks
    return event.type is EventType.REPLACED
