"""The audit log: who changed what from the pages or the API, and why. Its rows are never deleted."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import BigInteger, Column, ColumnElement, Integer, Table, Text, insert, select, update

from resurs.clock import Clock, from_us, to_us
from resurs.store import schema
from resurs.store.database import Database, possible_id, slices

audit = Table(
    "audit",
    schema.metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("time_us", BigInteger, nullable=False),
    Column("author", schema.AnyText, nullable=False),
    Column("action", Text, nullable=False),
    Column("asset", schema.AnyText, index=True),
    Column("subject", schema.AnyText, nullable=False),
    Column("subject_id", BigInteger, index=True),
    Column("reason", schema.AnyText, nullable=False),
)


class Action(StrEnum):
    IMPORT = "import"
    UNDO_IMPORT = "undo-import"
    CONFIRM = "confirm"
    RETRACT = "retract"
    RECORD_EVENT = "record-event"
    WITHDRAW_EVENT = "withdraw-event"
    ACKNOWLEDGE = "acknowledge"
    SET_ASIDE = "set-aside"

    @property
    def done(self) -> str:
        """The verb between the author and the subject."""
        return _DONE[self]


_DONE = {
    Action.IMPORT: "imported",
    Action.UNDO_IMPORT: "undid the import of",
    Action.CONFIRM: "confirmed",
    Action.RETRACT: "retracted",
    Action.RECORD_EVENT: "recorded the event",
    Action.WITHDRAW_EVENT: "withdrew the event",
    Action.ACKNOWLEDGE: "acknowledged",
    Action.SET_ASIDE: "set aside",
}


@dataclass(frozen=True, kw_only=True)
class Change:
    """One thing that somebody did."""

    id: int
    time: datetime
    author: str
    action: Action
    asset: str | None
    subject: str  # what it was done to, in words
    subject_id: int | None  # the number of the import, the event or the alert
    reason: str


class AuditLog:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database = database
        self._clock = clock

    def add(
        self,
        author: str,
        action: Action,
        subject: str,
        reason: str,
        *,
        asset: str | None = None,
        subject_id: int | None = None,
    ) -> Change:
        row = {
            "time_us": to_us(self._clock()),
            "author": author,
            "action": action.value,
            "asset": asset,
            "subject": subject,
            "subject_id": subject_id,
            "reason": reason,
        }
        with self._database.writing() as connection:
            number = connection.execute(insert(audit).returning(audit.c.id), row).scalar_one()
        return self._read(audit.c.id == number)[0]

    def complete(self, change: Change, subject: str, subject_id: int | None) -> None:
        """Say what came of a long job, which was logged before it began."""
        statement = update(audit).where(audit.c.id == change.id)
        with self._database.writing() as connection:
            connection.execute(statement.values(subject=subject, subject_id=subject_id))

    def get(self, number: int) -> Change | None:
        return next(iter(self._read(audit.c.id == possible_id(number))), None)

    def page(self, limit: int, *, asset: str | None = None, before: int | None = None) -> list[Change]:
        """Newest first. `before` is the id at which the last page ended."""
        conditions = []
        if asset is not None:
            conditions.append(audit.c.asset == asset)
        if before is not None:
            conditions.append(audit.c.id < possible_id(before))
        return self._read(*conditions, limit=limit)

    def latest(self, action: Action, subject_ids: Collection[int]) -> dict[int, Change]:
        """The last such change to each of these imports, events or alerts, where there was one."""
        found: dict[int, Change] = {}
        for some in slices(list(subject_ids)):
            for change in self._read(audit.c.action == action.value, audit.c.subject_id.in_(some)):
                found.setdefault(change.subject_id or 0, change)
        return found

    def _read(self, *conditions: ColumnElement[bool], limit: int | None = None) -> list[Change]:
        query = select(audit).where(*conditions).order_by(audit.c.id.desc()).limit(limit)
        with self._database.reading() as connection:
            return [
                Change(
                    id=row.id,
                    time=from_us(row.time_us),
                    author=row.author,
                    action=Action(row.action),
                    asset=row.asset,
                    subject=row.subject,
                    subject_id=row.subject_id,
                    reason=row.reason,
                )
                for row in connection.execute(query)
            ]
