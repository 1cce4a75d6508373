"""The ids of assets and series. Every spelling of a name leads to one id."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from sqlalchemy import ColumnElement, Connection, exists, func, insert, select, true

from resurs.records import Series
from resurs.register.names import fold
from resurs.store import schema, state
from resurs.store.database import Database, slices
from resurs.store.locks import Lock, lock

NO_ROOM = -1
_MOST_SIEVED = 10_000  # names in one statement

_SeriesKey = tuple[int, str, str]
_assets, _series = schema.assets.c, schema.series.c


def known_assets(connection: Connection, names: Iterable[str]) -> dict[str, int]:
    """The ids of those of the assets that the store has heard of."""
    keys = {name: fold(name) for name in names}
    ids: dict[str, int] = {}
    for some in slices(list(keys.values())):
        ids.update(connection.execute(select(_assets.key, _assets.id).where(_assets.key.in_(some))).all())
    return {name: ids[key] for name, key in keys.items() if key in ids}


def asset_ids(connection: Connection, names: Iterable[str]) -> dict[str, int]:
    """The ids of the assets, of which the new ones are added."""
    names = list(dict.fromkeys(names))
    known = known_assets(connection, names)
    if len(known) == len(names):
        return known
    lock(connection, Lock.CATALOGUE)
    known = known_assets(connection, names)  # another writer may have added them meanwhile
    new = {fold(name): name for name in reversed(names) if name not in known}
    if new:
        rows = [{"key": key, "name": name, "changes": 0} for key, name in sorted(new.items())]
        connection.execute(insert(schema.assets), rows)
        known = known_assets(connection, names)
    return known


class Catalogue:
    """Finds or adds series inside a writer's transaction, and remembers those that were committed."""

    def __init__(self, database: Database, limit: int) -> None:
        self._database = database
        self.limit = limit
        self._identity: str | None = None
        self._known: dict[Series, tuple[int, int]] = {}

    def resolve(self, connection: Connection, wanted: Sequence[Series]) -> list[tuple[int, int]]:
        """Each series' id and its asset's, or NO_ROOM twice for a new one beyond the limit."""
        if (identity := state.recall(connection, state.IDENTITY)) != self._identity:
            self._identity, self._known = identity, {}
        known = self._known  # another thread may put an empty one in its place
        unknown = [series for series in wanted if series not in known]
        found = _find(connection, unknown) if unknown else {}
        if new := [series for series in unknown if series not in found]:
            found |= self._find_or_add(connection, new)
        return [known.get(series) or found.get(series, (NO_ROOM, NO_ROOM)) for series in wanted]

    def committed(self, wanted: Sequence[Series], ids: Sequence[tuple[int, int]]) -> None:
        if len(self._known) > self.limit:  # spellings of one name are without number
            self._known = {}
        self._known.update(pair for pair in zip(wanted, ids, strict=True) if pair[1][0] != NO_ROOM)

    def _find_or_add(self, connection: Connection, wanted: Sequence[Series]) -> dict[Series, tuple[int, int]]:
        lock(connection, Lock.CATALOGUE)
        last_id = connection.scalar(select(func.max(_series.id))) or 0  # ids have no gaps: it is the count
        room = self.limit - last_id
        if room < len(wanted):
            room += _emptied_series(connection)
        owners = (asset_ids if room > 0 else known_assets)(connection, {s.asset for s in wanted})
        keys, ids = _keys(wanted, owners), _stored_series(connection, owners.values(), wanted)
        spelling = {key: series.point for series, key in reversed(keys.items()) if key not in ids}
        new = sorted(spelling)[: max(room, 0)]
        if new:
            ids.update({key: last_id + number for number, key in enumerate(new, 1)})
            rows = np.array([(ids[key], *key, spelling[key]) for key in new], dtype=object)
            self._database.insert(connection, schema.series, dict(zip(_series.keys(), rows.T, strict=True)))
        return {series: (ids[key], key[0]) for series, key in keys.items() if key in ids}


def _find(connection: Connection, wanted: Sequence[Series]) -> dict[Series, tuple[int, int]]:
    """It needs no lock, since a series is never changed or removed."""
    owners = known_assets(connection, {series.asset for series in wanted})
    ids = _stored_series(connection, owners.values(), wanted)
    return {series: (ids[key], key[0]) for series, key in _keys(wanted, owners).items() if key in ids}


def like_any(wanted: Collection[Series]) -> ColumnElement[bool]:
    """Spares the fetching of most of their assets' other series. It is a sieve, and lets some through."""
    names = {f"{quantity.value} {fold(point)}" for quantity, point in {series[1:] for series in wanted}}
    if len(names) > _MOST_SIEVED:
        return true()
    # As an expression it is tried on each row. By the index, each point would be sought on each asset.
    return (_series.quantity + " " + _series.point_key).in_(names)


def _keys(wanted: Sequence[Series], owners: Mapping[str, int]) -> dict[Series, _SeriesKey]:
    points = {point: fold(point) for point in {series.point for series in wanted}}
    return {s: (owners[s.asset], s.quantity.value, points[s.point]) for s in wanted if s.asset in owners}


def _emptied_series(connection: Connection) -> int:
    """How many have had every reading retracted. They stay for the audit, outside the limit."""
    corrected = schema.corrected_series
    has_days = exists().where(schema.days.c.series_id == corrected.c.series_id)
    return connection.execute(select(func.count()).select_from(corrected).where(~has_days)).scalar_one()


def _stored_series(
    connection: Connection, owners: Iterable[int], wanted: Sequence[Series]
) -> dict[_SeriesKey, int]:
    query = select(_series.asset_id, _series.quantity, _series.point_key, _series.id).where(like_any(wanted))
    return {
        (owner, quantity, point_key): series_id
        for some in slices(sorted(set(owners)))
        for owner, quantity, point_key, series_id in connection.execute(
            query.where(_series.asset_id.in_(some))
        )
    }
