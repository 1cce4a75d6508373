"""What could not be read, kept within a limit on its size. The same reject is kept once."""

import math
from collections.abc import Sequence
from hashlib import blake2b

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, true

from resurs.clock import Clock, from_us, to_us
from resurs.records import KeptReject, Reject, Source, SourceKind
from resurs.store import schema, state
from resurs.store.database import Database, possible_id, slices
from resurs.store.locks import Lock, lock
from resurs.store.sensor_faults import settle_discarded

_USED = "rejects_bytes"
_ROW_BYTES = 80  # what a row takes beside its texts

_rejects = schema.rejects.c


class Rejects:
    def __init__(self, database: Database, limit_bytes: int, clock: Clock) -> None:
        self._database = database
        self._limit_bytes = limit_bytes
        self._clock = clock

    def page(
        self,
        limit: int,
        *,
        after: int | None = None,
        newest_first: bool = False,
        source_id: int | None = None,
    ) -> list[KeptReject]:
        """The rejects that follow the one with the id `after`."""
        query = select(schema.rejects, schema.sources.c.kind).where(_of(source_id))
        query = query.join(schema.sources, schema.sources.c.id == _rejects.source_id)
        if after is not None:
            query = query.where(_rejects.id < after if newest_first else _rejects.id > after)
        query = query.order_by(_rejects.id.desc() if newest_first else _rejects.id).limit(limit)
        with self._database.reading() as connection:
            return [
                KeptReject(
                    *(row.place, row.reason, row.raw, row.context),
                    id=row.id,
                    source_id=row.source_id,
                    source_kind=SourceKind(row.kind),
                    time=from_us(row.time_us),
                )
                for row in connection.execute(query)
            ]

    def count(self) -> int:
        with self._database.reading() as connection:
            return connection.execute(select(func.count()).select_from(schema.rejects)).scalar_one()

    def used_bytes(self) -> int:
        with self._database.reading() as connection:
            return int(state.recall(connection, _USED) or 0)

    def discard(self, ids: Sequence[int] | None = None, *, source_id: int | None = None) -> int:
        """Delete these rejects, or a source's, or with neither all. Gives their number."""
        with self._database.writing() as connection:
            if ids is None:
                return discard_from(connection, source_id)
            return _discard_each(connection, ids)

    def keep(
        self, connection: Connection, source: Source, rejects: Sequence[Reject], instead_of: Sequence[int]
    ) -> int:
        """Add rejects in the place of some old ones, and say how many found no room."""
        new = {digest_of(reject): reject for reject in dict.fromkeys(rejects)}
        if new:
            lock(connection, Lock.REJECTS)
        unchanged: set[int] = set()
        for some in slices(list(new)):
            for old in connection.execute(
                select(_rejects.id, _rejects.digest).where(_rejects.digest.in_(some))
            ):
                unchanged.add(old.id)
                del new[old.digest]
        _discard_each(connection, [old for old in instead_of if old not in unchanged])
        if not new:
            return 0
        # A retry may not lose what it was given, though its new reason be longer than the old.
        room = math.inf if instead_of else self._room(connection, source)
        shared = {"source_id": source.id, "time_us": to_us(self._clock())}
        rows, used = [], 0
        for digest, reject in new.items():
            texts = {"place": reject.place, "reason": reject.reason, "context": reject.context}
            size = _ROW_BYTES + len(reject.raw) + sum(map(len, texts.values()))
            if used + size <= room:
                used += size
                rows.append(shared | texts | {"digest": digest, "size": size, "raw": reject.raw})
        if rows:
            connection.execute(insert(schema.rejects), rows)
            state.count(connection, _USED, used)
        return len(new) - len(rows)

    def _room(self, connection: Connection, source: Source) -> int:
        """A message has no other copy, while a row is still in its file. So files may fill only half."""
        limit_bytes = self._limit_bytes if source.kind is SourceKind.MQTT else self._limit_bytes // 2
        return limit_bytes - int(state.recall(connection, _USED) or 0)


def discard_from(connection: Connection, source_id: int | None) -> int:
    return _discard(connection, _of(source_id))


def _of(source_id: int | None) -> ColumnElement[bool]:
    return true() if source_id is None else _rejects.source_id == possible_id(source_id)


def _discard_each(connection: Connection, ids: Sequence[int]) -> int:
    possible = [possible_id(number) for number in ids]
    return sum(_discard(connection, _rejects.id.in_(some)) for some in slices(possible))


def _discard(connection: Connection, which: ColumnElement[bool]) -> int:
    settle_discarded(connection, select(_rejects.digest).where(which))
    state.count(connection, _USED, -int(connection.scalar(select(func.sum(_rejects.size)).where(which)) or 0))
    return connection.execute(delete(schema.rejects).where(which)).rowcount


def digest_of(reject: Reject) -> bytes:
    texts = ascii((reject.place, reject.reason, reject.context))
    return blake2b(texts.encode() + reject.raw, digest_size=16).digest()
