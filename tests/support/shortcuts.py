"""Work that hundreds of tests would repeat, done once in each test process. The results are the same."""

import shutil
import threading
from contextlib import closing
from functools import cache

import typer.main

from resurs.store.database import PATIENCE_S
from resurs.store.migrations import migrate
from resurs.store.sqlite import SQLite


def take_shortcuts(patch, folder):
    patch.setattr(typer.main, "get_command", cache(typer.main.get_command))  # it inspects every command
    patch.setattr("resurs.store.migrate", _copying(folder / "new.db"))


def _copying(template):
    """Where `Store.open` would create an SQLite store, it finds a copy of one that the migrations created.

    Threads that race to create a store still do so.
    """
    with closing(SQLite(template, PATIENCE_S)) as database:
        migrate(database)

    def copy_and_migrate(database):
        new = isinstance(database, SQLite) and database.path.parent.is_dir() and not database.path.exists()
        if new and threading.current_thread() is threading.main_thread():
            shutil.copyfile(template, database.path)
        migrate(database)

    return copy_and_migrate
