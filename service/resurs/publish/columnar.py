"""Rows as typed columns, for Parquet files and for DataFrames.

The arrays are made from buffers, since pyarrow's own conversions would import pandas.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from resurs.clock import to_us
from resurs.tables.columns import to_arrow

_TIME = pa.timestamp("us", "UTC")
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_ROWS_PER_GROUP = 200_000

# By name, so that a column has one type in every file, even where it is empty. Others go by their values.
_NAMED = {
    pa.string(): "asset name system kind status governed_by alerts reasons notes version changes "
    "quantity point unit source correction confirmed wall_point crack_point min_thickness_basis "
    "metal_loss_point limit_mechanism alert severity reason acknowledged_by note place",
    _TIME: "time as_of last_reading measured_at fit_time raised",
    pa.date32(): "limit_date next_inspection assigned_end",
    pa.bool_(): "removed stamped remeasure",
    pa.int64(): "cracks",
}
_TYPES = {name: kind for kind, names in _NAMED.items() for name in names.split()}
_BY_VALUE = (str, pa.string()), (bool, pa.bool_()), (datetime, _TIME), (date, pa.date32())

Row = Sequence[object]


def arrow_table(columns: Sequence[str], rows: Iterable[Row]) -> pa.Table:
    return pa.concat_tables(_groups(columns, rows))


def write_parquet(file: BinaryIO, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """The rows are written as they come, so memory does not grow with their number."""
    from pyarrow.parquet import ParquetWriter

    groups = _groups(columns, rows)
    first = next(groups)
    with ParquetWriter(file, first.schema, compression="zstd") as writer:
        writer.write_table(first)
        for group in groups:
            writer.write_table(group)


def _groups(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[pa.Table]:
    """Tables of one schema. With no rows there is still one, which is empty."""
    rows, types = iter(rows), None
    while (group := list(islice(rows, _ROWS_PER_GROUP))) or types is None:
        cells = list(zip(*group, strict=True)) or [()] * len(columns)
        types = types or [_type(name, values) for name, values in zip(columns, cells, strict=True)]
        yield pa.Table.from_arrays(list(map(_array, types, cells)), names=list(columns))


def _type(name: str, values: Sequence[object]) -> pa.DataType:
    sample = next((value for value in values if value is not None), None)
    by_value = next((kind for of, kind in _BY_VALUE if isinstance(sample, of)), pa.float64())
    return _TYPES.get(name, by_value)


def _array(kind: pa.DataType, values: Sequence[Any]) -> pa.Array:
    """None is null."""
    if kind == pa.string():
        buffers = to_arrow(value or "" for value in values).buffers()[1:]
    else:
        buffers = [pa.py_buffer(_numbers(kind, values))]
    known = _bits([value is not None for value in values])
    return pa.Array.from_buffers(kind, len(values), [pa.py_buffer(known), *buffers])


def _numbers(kind: pa.DataType, values: Sequence[Any]) -> Any:
    if kind == pa.bool_():
        return _bits([bool(value) for value in values])
    if kind == _TIME:
        return np.array([to_us(time) if time else 0 for time in values], np.int64)
    if kind == pa.date32():
        return np.array([day.toordinal() - _EPOCH_DAY if day else 0 for day in values], np.int32)
    return np.array([value or 0 for value in values], np.int64 if kind == pa.int64() else np.float64)


def _bits(flags: Sequence[bool]) -> Any:
    return np.packbits(np.array(flags, dtype=bool), bitorder="little")
