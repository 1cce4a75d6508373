"""Where readings came from: each import of a file, and each broker."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, func, insert, select, update

from resurs.clock import Clock, from_us, to_us
from resurs.errors import ResursError
from resurs.records import Outcome, Source, SourceKind
from resurs.store import schema, state
from resurs.store.database import Database, possible_id, time_or_none
from resurs.store.locks import Lock, lock

_sources = schema.sources.c


class Sources:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database = database
        self._clock = clock

    def begin(self, kind: SourceKind, name: str, digest: str) -> Source:
        """The unfinished source with this digest, to go on from its checkpoint, or else a new one.

        A file's digest covers its bytes and how they are read. A broker's is its address.
        """
        unfinished = _sources.digest == digest, _sources.finished_us.is_(None), _sources.retracted.is_(None)
        query = select(schema.sources).where(*unfinished)
        with self._database.writing(shared=True) as connection:
            lock(connection, Lock.SOURCES)
            if found := connection.execute(query).first():
                return _source(found)
            row = {"kind": kind.value, "name": name, "digest": digest, "started_us": to_us(self._clock())}
            return _source(connection.execute(insert(schema.sources).returning(schema.sources), row).one())

    def finish(self, source: Source) -> Source:
        """Close an import, and give its totals."""
        statement = update(schema.sources).where(_sources.id == source.id).returning(schema.sources)
        with self._database.writing(shared=True) as connection:
            return _source(connection.execute(statement.values(finished_us=to_us(self._clock()))).one())

    def get(self, source_id: int) -> Source:
        with self._database.reading() as connection:
            return find(connection, source_id)

    def recent(self, limit: int | None = None) -> list[Source]:
        """The one that was last heard from comes first."""
        heard = func.coalesce(_sources.received_us, _sources.started_us)
        query = select(schema.sources).order_by(heard.desc(), _sources.id.desc()).limit(limit)
        with self._database.reading() as connection:
            return [_source(row) for row in connection.execute(query)]

    def note_filters(self, session: str, filters: Sequence[str]) -> list[str]:
        """Add to the topic filters that a session at a broker has had, and give those that it had before."""
        key = f"mqtt_filters {session}"
        with self._database.writing(shared=True) as connection:
            lock(connection, Lock.STATE)
            earlier = json.loads(state.recall(connection, key) or "[]")
            state.remember(connection, key, json.dumps(sorted({*earlier, *filters})))
        return earlier

    def newest_reading(self) -> datetime | None:
        with self._database.reading() as connection:
            return time_or_none(connection.scalar(select(func.max(_sources.newest_us))))


def find(connection: Connection, source_id: int) -> Source:
    query = select(schema.sources).where(_sources.id == possible_id(source_id))
    if not (row := connection.execute(query).first()):
        raise ResursError(f"there is no import number {source_id}")
    return _source(row)


def advance(
    connection: Connection,
    source: Source,
    outcome: Outcome,
    newest_us: Sequence[int],
    checkpoint: int | None,
    now: datetime,
) -> None:
    """Count a write against its source. `newest_us` has the latest time in each part that it stored.

    Ingesters share their broker's row, which stays locked until the commit. So this is a write's last step.
    """
    query = select(schema.sources).where(_sources.id == source.id).with_for_update(key_share=True)
    row = connection.execute(query).first()
    if not row or row.retracted is not None or row.started_us != to_us(source.started):
        raise ResursError(
            f"{source.name}: it was retracted, or the store was restored, while it was being read"
        )
    if checkpoint is not None and row.checkpoint != source.checkpoint:
        raise ResursError(f"{source.name} is being imported by another process. Run it again when that ends.")
    totals = {
        "received_us": to_us(now),
        "newest_us": max((us for us in (*newest_us, row.newest_us) if us is not None), default=None),
        "checkpoint": row.checkpoint if checkpoint is None else checkpoint,
        "stored": row.stored + outcome.stored,
        "repeated": row.repeated + outcome.repeated,
        "superseded": row.superseded + outcome.superseded,
        "rejected": row.rejected + len(outcome.rejects),
    }
    connection.execute(update(schema.sources).where(_sources.id == source.id), totals)


def _source(row: Row[Any]) -> Source:
    return Source(
        id=row.id,
        kind=SourceKind(row.kind),
        name=row.name,
        started=from_us(row.started_us),
        finished=time_or_none(row.finished_us),
        last_received=time_or_none(row.received_us),
        newest_reading=time_or_none(row.newest_us),
        checkpoint=row.checkpoint,
        stored=row.stored,
        repeated=row.repeated,
        superseded=row.superseded,
        rejected=row.rejected,
        retracted=row.retracted,
    )
