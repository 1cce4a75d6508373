"""What keeps each asset's messages from becoming readings. It is the record that ReadingSuspect rests on."""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import Connection, Select, func, select

from resurs.store import schema, state
from resurs.store.assessment_queue import mark_assets
from resurs.store.catalogue import asset_ids, known_assets
from resurs.store.database import Database, slices
from resurs.store.locks import lock_assets

_KEY = "sensor_faults/"  # then the asset's id

_assets, _state = schema.assets.c, schema.state.c
_OURS = func.substr(_state.key, 1, len(_KEY)) == _KEY


class FaultKind(StrEnum):
    CLOCK = "clock"  # its times are not believed
    REFUSED = "refused"  # its messages are refused for another cause
    OFFLINE = "offline"  # its sender says that it has no value


@dataclass(frozen=True)
class SensorFault:
    sensor: str  # such as "thickness at point elbow", or a topic where the reading is not known
    point: str | None  # None for a topic
    kind: FaultKind
    reason: str  # the latest
    since_us: int
    last_us: int
    reject: str = ""  # the digest of its latest reject, in hex; the fault goes with that
    episodes: int = 1  # how often it has begun, with short spells between
    stands: bool = True  # one that has cleared is remembered for a while, to count its episodes


Change = Callable[[str, list[SensorFault]], list[SensorFault]]


class SensorFaults:
    def __init__(self, database: Database) -> None:
        self._database = database

    def assets(self) -> set[str]:
        """The folded names of the assets that have a fault, or lately had one."""
        with self._database.reading() as connection:
            ids = [int(key.removeprefix(_KEY)) for key in connection.scalars(select(_state.key).where(_OURS))]
            queries = (select(_assets.key).where(_assets.id.in_(some)) for some in slices(ids))
            return {name for query in queries for name in connection.scalars(query)}

    def standing(self, assets: Collection[str]) -> dict[str, list[SensorFault]]:
        """The faults of those of the assets that have some, the oldest first."""
        if not assets:
            return {}
        with self._database.reading() as connection:
            ids = known_assets(connection, assets)
            kept = _load(connection, ids.values())
        found = {name: [fault for fault in kept.get(id, ()) if fault.stands] for name, id in ids.items()}
        return {name: faults for name, faults in found.items() if faults}

    def change(self, assets: Collection[str], change: Change) -> None:
        """Keep what `change` makes of each asset and its faults."""
        if not assets:
            return
        with self._database.writing(shared=True) as connection:
            ids = asset_ids(connection, assets)
            lock_assets(connection, ids.values())
            kept = _load(connection, ids.values())
            for name, id in ids.items():
                _save(connection, id, kept.get(id, []), change(name, kept.get(id, [])))


def settle_discarded(connection: Connection, digests: Select[Any]) -> None:
    """The rejects with these digests are about to go, having been read or discarded."""
    query = select(_state.key, _state.value).where(_OURS)
    kept = _parsed(connection.execute(query))
    wanted = {fault.reject for faults in kept.values() for fault in faults if fault.stands}
    gone = wanted.intersection(digest.hex() for digest in connection.scalars(digests)) if wanted else set()
    for id, faults in kept.items():
        _save(connection, id, faults, [fault for fault in faults if fault.reject not in gone])


def _load(connection: Connection, ids: Iterable[int]) -> dict[int, list[SensorFault]]:
    query = select(_state.key, _state.value)
    keys = slices([f"{_KEY}{id}" for id in ids])
    return _parsed(row for some in keys for row in connection.execute(query.where(_state.key.in_(some))))


def _parsed(rows: Iterable[Any]) -> dict[int, list[SensorFault]]:
    return {
        int(key.removeprefix(_KEY)): [
            SensorFault(**one | {"kind": FaultKind(one["kind"])}) for one in json.loads(text)
        ]
        for key, text in rows
    }


def _save(connection: Connection, id: int, old: Sequence[SensorFault], new: Sequence[SensorFault]) -> None:
    if new != old:
        state.save(connection, f"{_KEY}{id}", [asdict(fault) for fault in new] or None)
    before, after = ({(one.sensor, one.kind) for one in faults if one.stands} for faults in (old, new))
    if before != after:
        mark_assets(connection, [id])
