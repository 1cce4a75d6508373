"""The stored form of an assessment in the history. It is a released format, which migration 0007 writes too.

An asset's assessments differ little from one to the next. So each JSON document is compressed by zlib with
the one before it as the dictionary, and only what changed takes room. Such a chain of entries is a *run*. A
run's first entry stands alone, and runs are short, so that any entry can be read quickly.

SQL cannot read the compressed document, so the figures of `v_assessment_history` stand in columns beside it.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from pydantic_core import from_json

from resurs.clock import to_us

RUN_ENTRIES = 64
_WINDOW_BYTES = 32_000  # zlib looks no further back, so a longer document is of no use to the next
_EPOCH = date(1970, 1, 1)


def _text(text: str) -> str:
    return text.replace("\0", "\ufffd")  # PostgreSQL takes no NUL


def _microseconds(text: str) -> int:
    return to_us(datetime.fromisoformat(text))


def _day(text: str) -> int:
    return (date.fromisoformat(text) - _EPOCH).days


# By column: the figure's path in the document, and how it is stored.
_FIGURES: dict[str, tuple[str, Callable[[Any], object]]] = {
    "name": ("name", _text),
    "system": ("system", _text),
    "kind": ("kind", _text),
    "status": ("status", _text),
    "governed_by": ("governed_by", _text),
    "version": ("version", _text),
    "wall_point": ("wall.point", _text),
    "governing_mechanism": ("governing_mechanism", _text),
    "removed": ("removed", int),
    "as_of_us": ("as_of", _microseconds),
    "last_reading_us": ("last_reading", _microseconds),
    "limit_date": ("limit_date", _day),
    "next_inspection": ("next_inspection", _day),
    "assigned_end": ("extension.assigned_end", _day),
    "residual_life_years": ("residual_life_years", float),
    "gamma": ("gamma", float),
    "safety_factor": ("strength.safety_factor", float),
    "probability": ("strength.probability", float),
    "probability_now": ("strength.probability_now", float),
    "projected_gamma_life_years": ("strength.projected_gamma_life_years", float),
    "projected_gamma_life_low_years": ("strength.projected_gamma_life_low_years", float),
    "thickness_mm": ("wall.thickness_mm", float),
    "min_thickness_mm": ("wall.min_thickness_mm", float),
    "fleet_life_low_years": ("fleet.gamma_residual_life_low_years", float),
    "limit_probability": ("limit_probability", float),
    "equivalent_cycles": ("equivalent_cycles", float),
    "pressure_mpa": ("inputs.pressure_mpa", float),
    "fleet_supported_life_years": ("fleet.supported_life_years", float),
}


class RunEnd(NamedTuple):
    """A run, as far as it has come."""

    first_id: int
    entries: int
    document: bytes  # of its last entry


def entry(number: int, asset: str, document: bytes, after: RunEnd | None) -> tuple[dict[str, Any], RunEnd]:
    """The row for a document that follows the asset's last run, and the run that ends with this row."""
    if after is None or after.entries >= RUN_ENTRIES or len(after.document) > _WINDOW_BYTES:
        after = RunEnd(number, 0, b"")
    packer = zlib.compressobj(zlib.Z_BEST_COMPRESSION, strategy=zlib.Z_FILTERED, zdict=after.document)
    packed = packer.compress(document) + packer.flush()
    row = {"id": number, "asset": asset, "first_id": after.first_id, "packed": packed} | _figures(document)
    return row, RunEnd(after.first_id, after.entries + 1, document)


def unpack(rows: Iterable[tuple[int, int, bytes]]) -> Iterator[RunEnd]:
    """The run up to each row of `id`, `first_id` and `packed`. Rows come run by run, each from its start."""
    run = RunEnd(0, 0, b"")
    for number, first_id, packed in rows:
        if number == first_id:
            run = RunEnd(number, 0, b"")
        run = RunEnd(first_id, run.entries + 1, zlib.decompressobj(zdict=run.document).decompress(packed))
        yield run


def _figures(document: bytes) -> dict[str, object]:
    parsed, figures = from_json(document), {}
    for column, (path, stored) in _FIGURES.items():
        value = parsed
        for key in path.split("."):
            value = None if value is None else value.get(key)
        figures[column] = None if value is None else stored(value)
    return figures
