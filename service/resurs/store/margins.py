"""Each asset's margin to its next alert, as its last assessment left it. assess/margin.py defines it."""

from collections.abc import Iterable, Sequence

import numpy as np
from sqlalchemy import Column, Connection, Double, Table, Text, delete

from resurs.register.names import fold
from resurs.results.assessment import Assessment
from resurs.store import schema
from resurs.store.database import Database

TABLE = Table(
    "margins",
    schema.metadata,
    Column("key", Text, primary_key=True),  # as in `assets`
    Column("margin", Double, nullable=False),
    sqlite_with_rowid=False,
)

_REPLACE = "(key) DO UPDATE SET margin = excluded.margin WHERE margins.margin != excluded.margin"


def save(database: Database, connection: Connection, results: Sequence[Assessment]) -> None:
    by_key = {fold(result.asset): result.detail.alert_margin or 0.0 for result in results}
    columns = {"key": np.array(list(by_key), dtype=object), "margin": np.array(list(by_key.values()))}
    database.insert(connection, TABLE, columns, _REPLACE)


def drop(connection: Connection, assets: Iterable[str]) -> None:
    connection.execute(delete(TABLE).where(TABLE.c.key.in_(list(map(fold, assets)))))
