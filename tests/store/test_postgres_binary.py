"""Columns come back from PostgreSQL as they were sent, by COPY and as arrays."""

import numpy as np
import psycopg
import pytest
from sqlalchemy import BigInteger, Column, Double, Integer, LargeBinary, MetaData, SmallInteger, Table, Text

from resurs.store.postgres import Postgres

NUMBERS = {
    "big": (BigInteger, np.array([-(2**63), 0, 2**63 - 1])),
    "middle": (Integer, np.array([-(2**31), 1, 2**31 - 1])),
    "small": (SmallInteger, np.array([-(2**15), 2, 2**15 - 1])),
    "value": (Double, np.array([-0.1, 5e-324, np.inf])),
}
OTHERS = {
    "words": (Text, np.array(['Азот "1", {a}\\', "", None], dtype=object)),
    "data": (LargeBinary, np.array([b"\0\xff", b"", None], dtype=object)),
    "perhaps": (Double, np.array([1.5, None, 2.5], dtype=object)),
}


@pytest.fixture
def round_trip(postgres):
    def round_trip(columns, on_conflict):
        kinds = (Column(name, kind) for name, (kind, _) in columns.items())
        table = Table("sent", MetaData(), *kinds, prefixes=["TEMPORARY"])
        with database.engine.connect() as connection:
            table.create(connection)
            database.insert(
                connection, table, {name: data for name, (_, data) in columns.items()}, on_conflict
            )
            return [list(column) for column in zip(*connection.execute(table.select()), strict=True)]

    database = Postgres(postgres.url(), None, 1)
    yield round_trip
    database.close()


@pytest.mark.parametrize("on_conflict", ["", "DO NOTHING"])
@pytest.mark.parametrize("columns", [NUMBERS, NUMBERS | OTHERS], ids=["numbers", "mixed"])
def test_every_value_survives(round_trip, columns, on_conflict):
    assert round_trip(columns, on_conflict) == [data.tolist() for _, data in columns.values()]


def test_a_number_too_large_for_its_column_is_not_wrapped(round_trip):
    with pytest.raises(psycopg.DataError):
        round_trip({"middle": (Integer, np.array([2**31]))}, "DO NOTHING")
