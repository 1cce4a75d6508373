"""Life events. A mistaken one is withdrawn, not deleted."""

from collections.abc import Callable, Sequence

from sqlalchemy import Connection, insert, select, update

from resurs.clock import Clock, from_us, to_us
from resurs.errors import ResursError
from resurs.records import Event, EventType
from resurs.register.names import fold
from resurs.store import schema, state
from resurs.store.assessment_queue import mark_assets
from resurs.store.catalogue import asset_ids
from resurs.store.database import Database, possible_id, time_or_none

_REVISION = "events_revision"
_DETAILS = "author", "reason", "point", "years", "id", "withdrawn", "previous_pressure_mpa"

_events = schema.events.c


class Events:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database = database
        self._clock = clock

    def add(self, events: Sequence[Event]) -> None:
        """Store events as they are. Those from users go through `ingest.events`, which checks them."""
        with self._database.writing() as connection:
            self._insert(connection, events)

    def add_chosen(self, choose: Callable[[Sequence[Event]], Sequence[Event]]) -> None:
        """Store what `choose` gives when it is shown every stored event. Nobody else writes in between."""
        with self._database.writing() as connection:
            self._insert(connection, choose(_read(connection, None)))

    def withdraw(self, event_id: int, reason: str) -> None:
        standing = update(schema.events).where(
            _events.id == possible_id(event_id), _events.withdrawn.is_(None)
        )
        with self._database.writing() as connection:
            owners = connection.scalars(standing.values(withdrawn=reason).returning(_events.asset_id)).all()
            if not owners:
                raise ResursError(f"there is no event number {event_id} that stands")
            mark_assets(connection, owners)
            state.count(connection, _REVISION, 1)

    def of(self, asset: str | None = None) -> list[Event]:
        """An asset's events, or everyone's, oldest first. The withdrawn ones are among them."""
        with self._database.reading() as connection:
            return _read(connection, asset)

    def revision(self) -> int:
        """A number that changes whenever the events do."""
        with self._database.reading() as connection:
            return int(state.recall(connection, _REVISION) or 0)

    def _insert(self, connection: Connection, events: Sequence[Event]) -> None:
        if not events:
            return
        owners = asset_ids(connection, (event.asset for event in events))
        recorded_us = to_us(self._clock())
        rows = [
            {
                "asset_id": owners[event.asset],
                "type": event.type.value,
                "time_us": to_us(event.time),
                "point": event.point,
                "years": event.years,
                "previous_pressure_mpa": event.previous_pressure_mpa,
                "last_sound_us": event.last_sound and to_us(event.last_sound),
                "author": event.author,
                "reason": event.reason,
                "recorded_us": recorded_us,
            }
            for event in events
        ]
        connection.execute(insert(schema.events), rows)
        mark_assets(connection, owners.values())
        state.count(connection, _REVISION, 1)


def _read(connection: Connection, asset: str | None) -> list[Event]:
    assets = schema.assets.c
    query = select(assets.name, schema.events).where(assets.id == _events.asset_id)
    if asset is not None:
        query = query.where(assets.key == fold(asset))
    rows = connection.execute(query.order_by(_events.time_us, _events.id))
    return [
        Event(
            row.name,
            EventType(row.type),
            from_us(row.time_us),
            last_sound=time_or_none(row.last_sound_us),
            **{name: getattr(row, name) for name in _DETAILS},
        )
        for row in rows
    ]
