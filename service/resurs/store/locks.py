"""What lets writers share PostgreSQL. SQLite has one writer at a time, and there these do nothing.

`Database.writing()` has the store to itself. `writing(shared=True)` runs beside other shared writers, so it
must lock what it is about to read and change. An asset's lock covers its series, readings, summaries, facts,
sensor faults and its mark for an assessment. A `Lock` covers something that belongs to no one asset.

Locks last until the transaction ends. So that no two writers wait for each other, a writer takes them in this
order: the catalogue, all of its assets in one call, any one other `Lock`, and last its source's row.
"""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np
from sqlalchemy import Connection

from resurs.methods.arrays import Ints

_LOCK_CLASS = 0x5265_7375  # "Resu" in ASCII. PostgreSQL keeps keys in two parts apart from those in one.
_ASSETS = "SELECT count(*) FROM (SELECT FROM assets WHERE id {} ORDER BY id FOR NO KEY UPDATE) AS locked"
_BY_ID = _ASSETS.format("= ANY(%s::bigint[])")
_BY_SERIES = _ASSETS.format("IN (SELECT asset_id FROM series WHERE id = ANY(%s::bigint[]))")


class Lock(IntEnum):
    CATALOGUE = 1  # new assets and series, whose number is limited
    REJECTS = 2  # their size is limited, and their ids must appear in order
    RESULTS = 3  # with the alerts and the history, whose revisions and ids must appear in order
    SOURCES = 4  # new ones
    STATE = 5  # the values of `State`


def lock(connection: Connection, which: Lock) -> None:
    if _is_shared(connection):
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOCK_CLASS}, {which.value})")


def lock_assets(connection: Connection, ids: Iterable[int]) -> None:
    if _is_shared(connection):
        connection.exec_driver_sql(_BY_ID, (_array(ids),))


def lock_assets_of(connection: Connection, series_ids: Ints) -> None:
    if _is_shared(connection):
        connection.exec_driver_sql(_BY_SERIES, (_array(np.unique(series_ids).tolist()),))


def _is_shared(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def _array(numbers: Iterable[int]) -> str:
    return f"{{{','.join(map(str, set(numbers)))}}}"
