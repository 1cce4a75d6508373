"""Keeps a deposed leader from writing.

A scheduler learns late that it has lost the lease: it may be in the middle of a batch while the next leader
saves newer results. So each leader notes its term in the store, and its writes check that note.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from resurs.errors import ResursError
from resurs.store import state
from resurs.store.database import Database, fence

_TERM = "leader_term"


class DeposedError(ResursError):
    """Another term has begun. Nothing was written."""


class Term:
    """The time for which one scheduler leads. Making one ends the one before."""

    def __init__(self, database: Database) -> None:
        self._token = secrets.token_hex(8)  # a count could come round again after a restore
        with database.writing() as connection:
            state.remember(connection, _TERM, self._token)

    @contextmanager
    def fenced(self) -> Iterator[None]:
        """In this block, each write of this thread raises DeposedError if the term has ended."""
        before = fence.set(self._check)
        try:
            yield
        finally:
            fence.reset(before)

    def _check(self, connection: Connection) -> None:
        if state.recall(connection, _TERM) != self._token:
            raise DeposedError("another scheduler has taken the lead, or the store was restored")
