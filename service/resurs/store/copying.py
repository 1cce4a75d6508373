"""Whole copies of a store: backups, restoring one, and the move to another database.

A backup is an SQLite file, whichever database it was taken from.
"""

import os
import shutil
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from sqlalchemy import Connection, Table, delete, exists, func, select

from resurs.errors import ResursError, StoreUnavailableError
from resurs.store import schema, state
from resurs.store.database import PATIENCE_S, Database
from resurs.store.migrations import migrate
from resurs.store.sqlite import SQLite

_ROWS_PER_STEP = 5_000
_CANNOT_WRITE = "SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_FSYNC", "SQLITE_IOERR_SHMSIZE"


def back_up(database: Database, path: Path) -> int:
    """Write one consistent state, while others go on writing. Gives the number of readings in it."""
    if path.exists():
        raise ResursError(f"{path} exists already, and is left as it is. Name a new file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft_in(path.parent) as draft, _needing_room_in(path.parent):
        if isinstance(database, SQLite):
            _vacuum_into(database.path, draft)
        with closing(SQLite(draft, PATIENCE_S)) as backup:
            backup.name = str(path)
            migrate(backup)
            if not isinstance(database, SQLite):
                _copy(database, backup)
            with backup.reading() as connection:
                readings = _count(connection, schema.readings)
        with closing(sqlite3.connect(draft)) as plain:
            plain.execute("PRAGMA journal_mode = DELETE")  # one file, which opens on read-only media
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    return readings


def restore(database: Database, path: Path, keep_old_as: Path | None, folders: Sequence[Path] = ()) -> int:
    """Put a backup in the store's place. A store that holds data is refused, unless it can be kept.

    An older backup must be migrated, so the work is done on a copy. That lies beside an SQLite store, in one
    of `folders` or beside the backup. The system's temporary folder, which is often memory, comes last.
    """
    beside_store = [database.path.parent] if isinstance(database, SQLite) else []
    places = [*beside_store, *folders, path.parent, Path(tempfile.gettempdir())]
    with _alone(database), _opened_copy(path, _with_room(places, path)) as backup:
        if _holds_data(database):
            if keep_old_as is None:
                raise ResursError(
                    f"the store {database.name} holds data. Pass --replace to give it up for the backup."
                )
            back_up(database, keep_old_as)
        return _copy(backup, database)


def move(database: Database, target: Database) -> int:
    """Copy everything into an empty store. The old one is left as it is."""
    with _alone(database):
        migrate(target)
        if _holds_data(target):
            raise ResursError(f"the store {target.name} holds data. Name an empty database.")
        with _alone(target):
            return _copy(database, target)


@contextmanager
def _alone(database: Database) -> Iterator[None]:
    lease = database.lease()
    try:
        if not lease.hold():
            raise ResursError(
                f"Resurs is running on {database.name}. Stop it first; the broker keeps its messages."
            )
        yield
    finally:
        lease.release()


def _with_room(folders: Sequence[Path], backup: Path) -> Path:
    """The first folder that can take a copy of the backup."""
    needed = backup.stat().st_size
    for folder in folders:
        if os.access(folder, os.W_OK) and shutil.disk_usage(folder).free > needed:
            return folder
    tried = ", ".join(dict.fromkeys(str(folder.absolute()) for folder in folders))
    raise ResursError(
        f"there is no room for a working copy of {backup}, which takes {needed / 1e6:,.1f} MB. "
        f"Free that much in one of these, where Resurs may write: {tried}"
    )


@contextmanager
def _opened_copy(path: Path, folder: Path) -> Iterator[Database]:
    """A copy of the backup, in the present format."""
    with _draft_in(folder) as draft, closing(SQLite(draft, PATIENCE_S)) as backup:
        backup.name = str(path)
        with _needing_room_in(folder):
            _vacuum_into(path, draft)
            with closing(sqlite3.connect(draft)) as plain:
                if not plain.execute("SELECT 1 FROM sqlite_master WHERE name = 'series'").fetchone():
                    raise ResursError(f"{path} is not a backup of Resurs")
            migrate(backup)
        yield backup


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=".resurs-copy-", dir=folder) as scratch:
        yield Path(scratch, "backup.db")


@contextmanager
def _needing_room_in(folder: Path) -> Iterator[None]:
    """Tells a failure to write there as that, and not as damage."""
    try:
        yield
    except (sqlite3.Error, StoreUnavailableError) as error:
        cause = error if isinstance(error, sqlite3.Error) else error.__cause__
        cause = getattr(cause, "orig", cause)
        if not _is_lack_of_room(cause):
            raise
        raise ResursError(
            f"the copy could not be written ({cause}). Make room for it in {folder.absolute()}, and run "
            "this again. If there is room, check the quota and the disk."
        ) from None


def _is_lack_of_room(error: BaseException | None) -> bool:
    return getattr(error, "sqlite_errorname", "") in _CANNOT_WRITE


def _vacuum_into(source: Path, target: Path) -> None:
    """A plain copy of the file would miss the commits in its log."""
    source.stat()  # the error for a missing file, which SQLite does not name
    try:
        with closing(sqlite3.connect(f"{source.absolute().as_uri()}?mode=ro", PATIENCE_S, uri=True)) as plain:
            plain.execute("VACUUM INTO ?", (str(target),))
    except sqlite3.Error as error:
        if _is_lack_of_room(error):
            raise
        cause = str(error).partition(":")[0]  # the rest names a scratch file
        damaged = error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))
        advice = (
            "It may be damaged or cut short." if damaged else "Check that it is a file that you may read."
        )
        raise ResursError(f"{source} could not be copied ({cause}). {advice}") from None


def _holds_data(database: Database) -> bool:
    tables = schema.readings, schema.events, schema.rejects
    with database.reading() as connection:
        return any(connection.scalar(select(exists().select_from(table))) for table in tables)


def _copy(source: Database, target: Database) -> int:
    """In one transaction, so the target gets everything or stays as it was. Gives the number of readings."""
    with source.reading() as old, target.writing() as new:
        for table in schema.metadata.sorted_tables:
            new.execute(delete(table))
            query = select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_PER_STEP)
            for rows in old.execute(query).partitions():
                columns = np.array(list(map(tuple, rows)), dtype=object).T
                target.insert(new, table, dict(zip(table.c.keys(), columns, strict=True)))
            if _count(old, table) != _count(new, table):
                raise ResursError(f"the table {table.name} did not arrive whole, so nothing was copied")
            target.resume_ids(new, table)
        state.remember(new, state.IDENTITY, uuid.uuid4().hex)
        return _count(new, schema.readings)


def _count(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()
