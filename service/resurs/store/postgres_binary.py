"""Columns in PostgreSQL's binary formats. NumPy makes them, many times faster than the driver would.

The format of rows is in the manual's page on COPY. That of an array is the one that `array_send` gives.
"""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NUMBERS = {"smallint": ">i2", "integer": ">i4", "bigint": ">i8", "double precision": ">f8"}
_TYPE_IDS = {"smallint": 21, "integer": 23, "bigint": 20, "double precision": 701, "bytea": 17, "text": 25}
_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_NULL = struct.pack(">i", -1)


class BinaryArray(bytes):
    """A parameter that the driver is to send as it is."""


def are_numbers(column: NDArray[Any], sql_type: str) -> bool:
    """Whether the column holds plain numbers, all of which that type can hold."""
    if sql_type not in _NUMBERS or column.dtype.kind != np.dtype(_NUMBERS[sql_type]).kind:
        return False
    return column.dtype.kind == "f" or bool((column.astype(_NUMBERS[sql_type]) == column).all())


def copy_data(columns: Sequence[NDArray[Any]], sql_types: Sequence[str]) -> bytes:
    """All that follows COPY ... FROM STDIN BINARY, for columns of numbers."""
    fields = [(f"f{number}", _sized(sql_type)) for number, sql_type in enumerate(sql_types)]
    rows = np.empty(len(columns[0]), [("fields", ">i2"), *fields])
    rows["fields"] = len(columns)
    for (name, _), column in zip(fields, columns, strict=True):
        _fill(rows[name], column)
    return b"".join((_COPY_START, rows.tobytes(), _COPY_END))


def as_array(column: NDArray[Any], sql_type: str) -> BinaryArray | list[Any]:
    """A parameter that is an array of that type. What comes back as a list is left to the driver."""
    if are_numbers(column, sql_type):
        items = np.empty(len(column), _sized(sql_type))
        _fill(items, column)
        data = items.tobytes()
    elif sql_type in ("bytea", "text"):
        data = b"".join(_NULL if value is None else _string(value) for value in column.tolist())
    else:
        return list(column.tolist())
    dimensions, may_have_nulls, first_index = 1, 1, 1
    head = struct.pack(">5i", dimensions, may_have_nulls, _TYPE_IDS[sql_type], len(column), first_index)
    return BinaryArray(head + data)


def teach(connection: Any) -> None:
    """Have a connection of psycopg's send a `BinaryArray`. The statement must cast it to its type."""
    from psycopg.adapt import Dumper
    from psycopg.pq import Format

    class AsItIs(Dumper):
        format = Format.BINARY

        def dump(self, obj: bytes) -> bytes:
            return obj

    connection.adapters.register_dumper(BinaryArray, AsItIs)


def _string(value: str | bytes) -> bytes:
    data = value.encode() if isinstance(value, str) else value
    return struct.pack(">i", len(data)) + data


def _sized(sql_type: str) -> np.dtype:
    """Each value follows its size in bytes."""
    return np.dtype([("size", ">i4"), ("value", _NUMBERS[sql_type])])


def _fill(items: NDArray[np.void], column: NDArray[Any]) -> None:
    items["size"], items["value"] = items.dtype["value"].itemsize, column
