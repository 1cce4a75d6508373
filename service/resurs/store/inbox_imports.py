"""Finds the imports that the inbox has made of a file, whether or not they ran to their end."""

from sqlalchemy import func, select

from resurs.records import SourceKind
from resurs.store import schema
from resurs.store.database import Database

_sources = schema.sources.c


def next_import_id(database: Database) -> int:
    """No import that begins from now on has a lower id."""
    with database.reading() as connection:
        return (connection.scalar(select(func.max(_sources.id))) or 0) + 1


def standing_imports(database: Database, name: str, first_id: int, end_id: int | None) -> list[int]:
    """The inbox's imports of this name that have not been retracted, from `first_id` to before `end_id`."""
    query = select(_sources.id).where(
        _sources.kind == SourceKind.INBOX.value,
        _sources.name == name,
        _sources.retracted.is_(None),
        _sources.id >= first_id,
    )
    if end_id is not None:
        query = query.where(_sources.id < end_id)
    with database.reading() as connection:
        return list(connection.scalars(query.order_by(_sources.id.desc())))
