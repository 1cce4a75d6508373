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


class Hold(NamedTuple):
    as_of: datetime  # of an assessment that was critical without a record
    dated: datetime  # the time of that record, which then lay ahead and would have cleared the alert


_HOLD = TypeAdapter(Hold)


class Holds:
    """Only if they `remember` do they write to the store."""

    def __init__(self, store: Store, remember: bool) -> None:
        self._store = store
        self._remember = remember
        self._holds = {
            key.removeprefix(_KEY): _HOLD.validate_python(times[:2])  # 0.2.0 kept a checksum after them
            for key, times in store.state.under(_KEY).items()
        }

    def __contains__(self, asset: str) -> bool:
        return asset in self._holds

    def add(self, asset: str, hold: Hold) -> None:
        if self._remember:
            self._store.state.set(_KEY + asset, _HOLD.dump_python(hold, mode="json"))
        self._holds[asset] = hold

    def lift(self, asset: str) -> None:
        if self._remember:
            self._store.state.set(_KEY + asset, None)
        del self._holds[asset]

    def of(self, asset: str) -> Hold | None:
        if asset in self._holds and not self._is_in_doubt(asset, self._holds[asset].dated):
            self.lift(asset)
        return self._holds.get(asset)

    def _is_in_doubt(self, asset: str, dated: datetime) -> bool:
        """Until the record is confirmed, retracted or withdrawn, or what it is about is renewed after it."""
        selection = Selection(assets=[asset], since=dated, until=dated)
        readings = recent_readings(self._store.database, selection, _MOST_READINGS)
        events = [event for event in self._store.events.of(asset) if event.withdrawn is None]
        if any(event.time > dated and _renews(event, readings) for event in events):
            return False
        if any(reading.remark for reading in readings):  # they stand, so it is a confirmation
            return False
        return bool(readings) or any(event.time == dated for event in events)


def _renews(event: Event, readings: Sequence[AuditedReading]) -> bool:
    if event.type is EventType.CRACK_REPAIRED:
        cracks = {fold(reading.point) for reading in readings if reading.quantity.of_crack}
        return bool(cracks) if event.point is None else fold(event.point) in cracks
    return event.type is EventType.REPLACED
