"""Lays each refused message at its asset's door, and clears the fault when its sensor reads well again."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from resurs.clock import CLOCK_SKEW_US, DAY_US, SECOND_US, YEAR_S
from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.mqtt.batch import Complaint, MessageBatch
from resurs.ingest.validation import is_unset_clock
from resurs.methods.arrays import Bools
from resurs.records import Series
from resurs.register.assets import Register
from resurs.register.names import MAX_NAME_LENGTH, fold, tidy
from resurs.results import wording
from resurs.store.rejects import digest_of
from resurs.store.sensor_faults import FaultKind, SensorFault
from resurs.tables.cells import is_gap

MOST_FAULTS = 100  # of one asset

# A fault that keeps coming back is not gone at the next good message: it must first stay away for an hour.
_RELAPSES, _RELAPSE_US, _QUIET_US = 3, 7 * DAY_US, 3600 * SECOND_US

_Key = tuple[str, FaultKind]  # with the sensor's name folded


class _Sensor(NamedTuple):
    asset: str
    name: str
    point: str | None


def sensor_name(quantity: str, point: str) -> str:
    return quantity.replace("_", " ") + (f" at point {point}" if point else "")


def with_wrong_clocks(series: Iterable[Series], standing: Mapping[str, Sequence[SensorFault]]) -> set[Series]:
    wrong = {(asset, *_key(fault)) for asset, faults in standing.items() for fault in faults}
    own = (one for one in series if one.asset in standing)
    return {one for one in own if (one.asset, fold(sensor_name(*one[1:])), FaultKind.CLOCK) in wrong}


class News:
    """What a batch that has been taken tells of the sensors of the register's assets."""

    def __init__(self, batch: MessageBatch, register: Register, now_us: int) -> None:
        self._batch = batch
        self._register = register
        self._now_us = now_us
        # By asset: the last delivery that had a fault, and the last that was good.
        self.bad: dict[str, dict[_Key, tuple[int, SensorFault]]] = defaultdict(dict)
        self._good: dict[str, dict[_Key, int]] = defaultdict(dict)
        for complaint in sorted(batch.complaints, key=lambda complaint: complaint.delivery):
            for sensor in self._whose(complaint.fault.label, complaint.delivery):
                asset, key = sensor.asset, (fold(sensor.name), self._kind(complaint))
                if self.bad[asset].get(key, (-1,))[0] < complaint.delivery:
                    self.bad[asset][key] = complaint.delivery, self._fault(sensor, key[1], complaint)

    def note_good(self, assets: Iterable[str], timely: Bools) -> None:
        """For these assets. `timely` marks the candidates whose time vouches for their clock."""
        batch, candidates, wanted = self._batch, self._batch.candidates, set(assets)
        labels = [self._sensor(label) or _Sensor("", "", None) for label in candidates.labels]
        rows = batch.accepted()
        rows = rows[~batch.backfill[rows] & (batch.arrived_us[candidates.delivery[rows]] > 0)]
        of_wanted = np.array([sensor.asset in wanted for sensor in labels], dtype=np.bool_)
        rows = rows[of_wanted[candidates.index[rows]]]
        senders: dict[str, str] = {}
        for row in rows.tolist():
            asset, sensor, _ = labels[candidates.index[row]]
            delivery = int(candidates.delivery[row])
            if (topic := batch.messages[delivery].topic) not in senders:
                senders[topic] = _printable(batch.reader.sender(topic)[0])
            for kind in FaultKind:
                if timely[row] or kind is not FaultKind.CLOCK:
                    self._good[asset] |= {(fold(name), kind): delivery for name in (sensor, senders[topic])}

    def assets(self, standing: Mapping[str, Sequence[SensorFault]]) -> set[str]:
        """Those whose faults it may change."""
        mended = (a for a, faults in standing.items() if any(_key(f) in self._good[a] for f in faults))
        return {*self.bad, *mended}

    def applied(self, asset: str, faults: list[SensorFault]) -> list[SensorFault]:
        """An asset's faults after this news."""
        kept = {_key(f): f for f in faults if f.stands or self._now_us - f.last_us < _RELAPSE_US}
        bad, good = self.bad.get(asset, {}), self._good[asset]
        for key, (_, new) in bad.items():
            old = kept.get(key)
            if old and old.stands:
                kept[key] = replace(new, since_us=old.since_us, episodes=old.episodes)
            else:
                kept[key] = replace(new, episodes=old.episodes + 1 if old else 1)
        for key, fault in kept.items():
            if good.get(key, -1) > bad.get(key, (-1,))[0] and self._may_clear(fault):
                kept[key] = replace(fault, stands=False)
        return sorted(kept.values(), key=lambda fault: (not fault.stands, fault.since_us))[:MOST_FAULTS]

    def restored(self, asset: str, before: list[SensorFault], faults: list[SensorFault]) -> list[SensorFault]:
        """An asset's faults after a retry, with those of `before` whose messages were refused again."""
        left = {_key(fault) for fault in faults}
        gone = {_key(fault)[0]: fault for fault in before if _key(fault) not in left}
        again = [
            (key, new) for key, (_, new) in self.bad[asset].items() if key not in left and key[0] in gone
        ]
        return [*faults, *(replace(new, since_us=gone[key[0]].since_us) for key, new in again)]

    def _may_clear(self, fault: SensorFault) -> bool:
        relapsing = fault.episodes >= _RELAPSES and fault.kind is not FaultKind.OFFLINE
        return not relapsing or abs(self._now_us - fault.last_us) >= _QUIET_US

    def _whose(self, label: Label | None, delivery: int) -> list[_Sensor]:
        if label and (known := self._sensor(label)):
            return [known]
        sender, names = self._batch.reader.sender(self._batch.messages[delivery].topic)
        assets = (
            self._register.find(name[: 2 * MAX_NAME_LENGTH]) for name in ([label.asset] if label else names)
        )
        return [_Sensor(asset.id, _printable(sender), None) for asset in assets if asset]

    def _sensor(self, label: Label) -> _Sensor | None:
        asset, quantity = self._register.find(label.asset), find_quantity(label.quantity)
        point = "" if is_gap(tidy(label.point)) else _printable(tidy(label.point)[:MAX_NAME_LENGTH])
        return _Sensor(asset.id, sensor_name(quantity, point), point) if asset and quantity else None

    def _kind(self, complaint: Complaint) -> FaultKind:
        if complaint.reject is None:
            return FaultKind.OFFLINE
        wrong_time = complaint.row is not None and has_wrong_time(self._batch, complaint.row)
        return FaultKind.CLOCK if wrong_time else FaultKind.REFUSED

    def _fault(self, sensor: _Sensor, kind: FaultKind, complaint: Complaint) -> SensorFault:
        reason = complaint.fault.reason
        if kind is FaultKind.CLOCK and complaint.row is not None:
            reason = self._about_clock(complaint.row)
        digest = digest_of(complaint.reject).hex() if complaint.reject else ""
        return SensorFault(
            sensor.name, sensor.point, kind, _printable(reason), self._now_us, self._now_us, digest
        )

    def _about_clock(self, row: int) -> str:
        candidates = self._batch.candidates
        label = candidates.labels[candidates.index[row]]
        arrived_us = int(self._batch.arrived_us[candidates.delivery[row]]) or self._now_us
        lead_s = (int(candidates.time_us[row]) - arrived_us) / SECOND_US
        span = wording.years(abs(lead_s) / YEAR_S) if abs(lead_s) > YEAR_S else wording.duration(abs(lead_s))
        when = f"{span} {'after' if lead_s > 0 else 'before'} its arrival"
        quantity = find_quantity(label.quantity)
        unit = label.unit[:20] or (quantity.unit if quantity else "")
        return f"a reading of {candidates.value[row]:g} {unit} was dated {when}, and is left out"


def has_wrong_time(batch: MessageBatch, row: int) -> bool:
    """Whether a candidate was held back, or is dated after its arrival or by a clock that was not set."""
    time_us = int(batch.candidates.time_us[row])
    arrived_us = int(batch.arrived_us[batch.candidates.delivery[row]])
    return row in batch.held_us or bool(is_unset_clock(time_us)) or 0 < arrived_us < time_us - CLOCK_SKEW_US


def _printable(text: str) -> str:
    """A sender's text goes into alerts and results, which take no NUL or lone surrogate."""
    return text if text.isprintable() else ascii(text)[1:-1]


def _key(fault: SensorFault) -> _Key:
    return fold(fault.sensor), fault.kind
