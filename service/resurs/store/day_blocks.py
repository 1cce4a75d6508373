"""Seals a wall sensor's past days into blocks, which are quick to read and spare the disk.

A sealed block holds the days that thinning.py keeps. A block is *bare* if none of its days has more than a
few readings. Its summaries would be larger than its readings, so those of single readings are dropped and
worked out when they are wanted. The block's last day keeps its row, so `days` has each series' newest.

Sealing changes no answer. Whatever writes to a day unseals its block first.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Integer, bindparam, delete, exists, func, literal_column, select

from resurs.clock import DAY_US
from resurs.methods.arrays import Ints
from resurs.methods.segments import Segments
from resurs.store import days, schema, state
from resurs.store.database import Database, Scan, Spans, slices
from resurs.store.thinning import BLOCK_DAYS, DENSE_DAYS, FEWEST_KEPT, RECENT_BLOCKS, THINNED, thin

# A kept day, as it is stored. `spare` marks one that is kept only as the lowest of its block.
KEPT_DAY = np.dtype(
    [("time_us", "<i8"), ("median", "<f8"), ("low", "<f8"), ("high", "<f8"), ("count", "<i4"), ("spare", "?")]
)

_SEALED_BEFORE = "sealed_before_day"  # no block has this day or a later one
_BARE_READINGS = 4  # in a day
_SERIES_PER_STEP = 500
_BLOCKS_PER_STEP = 200

_BLOCKS = Scan(schema.day_blocks, "day", {"day": ("day", "i8"), "bare": ("bare", "?"), "kept": ("kept", "O")})
_DAYS = Scan(
    schema.days,
    "day",
    {name: (name, "i8") for name in ("day", "pending", "time_us", "count")}
    | {name: (name, "f8") for name in ("median", "low", "high")},
)
_blocks, _days, _series = schema.day_blocks.c, schema.days.c, schema.series.c


def find(database: Database, connection: Connection, in_days: Spans) -> NDArray[np.void]:
    """The sealed blocks that have a day in the spans, with the fields `span`, `day`, `bare` and `kept`."""
    first = in_days.first // BLOCK_DAYS * BLOCK_DAYS
    chosen = np.flatnonzero(first < _sealed_before(connection))
    spans = Spans(in_days.series_id[chosen], first[chosen], in_days.last[chosen])
    blocks = database.scan(connection, _BLOCKS, spans)
    blocks["span"] = chosen[blocks["span"]]
    return blocks


def count_bare_days(connection: Connection, asset_ids: Sequence[int]) -> dict[int, int]:
    """By asset: about how many days a thinned history takes from bare blocks, which `days` does not show."""
    if _sealed_before(connection) < 0:
        return {}
    query = select(_series.asset_id, func.count(), func.count(_series.id.distinct()))
    query = query.where(_series.asset_id.in_(asset_ids), _blocks.series_id == _series.id, _blocks.bare == 1)
    return {
        asset_id: blocks * FEWEST_KEPT + min(blocks, sensors * RECENT_BLOCKS) * (BLOCK_DAYS - FEWEST_KEPT)
        for asset_id, blocks, sensors in connection.execute(query.group_by(_series.asset_id))
    }


def unseal(database: Database, connection: Connection, series_id: Ints, time_us: Ints) -> None:
    """Give every day in the blocks of these readings its row again, from the readings that stand."""
    day = time_us // DAY_US
    old = day < _sealed_before(connection)
    if not old.any():
        return
    ids, first = np.unique(np.column_stack((series_id[old], day[old] // BLOCK_DAYS * BLOCK_DAYS)), axis=0).T
    blocks = database.scan(connection, _BLOCKS, Spans(ids, first, first))
    for start in range(0, len(blocks), _BLOCKS_PER_STEP):
        some = blocks[start : start + _BLOCKS_PER_STEP]
        bare = some["span"][some["bare"]]
        spans = Spans(ids[bare], first[bare] * DAY_US, (first[bare] + BLOCK_DAYS) * DAY_US - 1)
        days.restore(database, connection, spans)
        same = _blocks.series_id == bindparam("s"), _blocks.day == bindparam("d")
        keys = np.column_stack((ids[some["span"]], some["day"])).tolist()
        connection.execute(delete(schema.day_blocks).where(*same), [{"s": s, "d": d} for s, d in keys])


def seal(database: Database) -> Iterator[int]:
    """Seal the blocks that their series have left behind. Gives the number at each step, a transaction."""
    sensors = select(_series.id).where(_series.point != "", _series.quantity.in_([q.value for q in THINNED]))
    with database.reading() as connection:
        ids = list(connection.scalars(sensors.order_by(_series.id)))
    for some in slices(ids, _SERIES_PER_STEP):
        with database.reading() as connection:
            keys = _unsealed(connection, list(some))
        yield 0
        for start in range(0, len(keys), _BLOCKS_PER_STEP):
            with database.writing() as connection:
                count = _seal(database, connection, *keys[start : start + _BLOCKS_PER_STEP].T)
            yield count


def _sealed_before(connection: Connection) -> float:
    text = state.recall(connection, _SEALED_BEFORE)
    return -np.inf if text is None else int(text)


def _unsealed(connection: Connection, series_ids: list[int]) -> Ints:
    """Rows of a series and a block's first day."""
    first_day = literal_column(f"day / {BLOCK_DAYS} * {BLOCK_DAYS}", Integer).label("first_day")
    query = select(_days.series_id, first_day).where(_days.series_id.in_(series_ids), _days.day >= 0)
    dense = query.group_by(_days.series_id, first_day).having(func.count() >= DENSE_DAYS).subquery().c
    later = exists().where(_days.series_id == dense.series_id, _days.day >= dense.first_day + BLOCK_DAYS)
    sealed = exists().where(_blocks.series_id == dense.series_id, _blocks.day == dense.first_day)
    rows = connection.execute(select(*dense).where(later, ~sealed).order_by(*dense))
    return np.array(list(map(tuple, rows)), dtype=np.int64).reshape(-1, 2)


def _seal(database: Database, connection: Connection, series_id: Ints, first: Ints) -> int:
    """Others may have written since the blocks were chosen, so each is looked at again."""
    rows = database.scan(connection, _DAYS, Spans(series_id, first, first + BLOCK_DAYS - 1))
    blocks = Segments.of_owners(rows["span"], len(first))
    ready = (blocks.lengths >= DENSE_DAYS) & ~blocks.any(rows["pending"] > 0)
    ready[database.scan(connection, _BLOCKS, Spans(series_id, first, first))["span"]] = False
    if not ready.any():
        return 0
    rows, series_id, first = rows[ready[rows["span"]]], series_id[ready], first[ready]
    blocks = Segments.of_runs(rows["span"])

    kept, spare = thin(rows, blocks)
    packed = np.empty(len(rows), KEPT_DAY)
    for name in KEPT_DAY.names or ():
        packed[name] = spare if name == "spare" else rows[name]
    blobs = [part.tobytes() for part in np.split(packed[kept], blocks.where(kept).start[1:-1])]
    bare = blocks.max(rows["count"]) <= _BARE_READINGS
    columns = series_id, first, bare.astype(np.int64), np.array(blobs, dtype=object)
    database.insert(connection, schema.day_blocks, dict(zip(_blocks.keys(), columns, strict=True)))

    if spans := np.column_stack((series_id, first, rows["day"][blocks.last_row]))[bare].tolist():
        within = _days.series_id == bindparam("s"), _days.day >= bindparam("a"), _days.day < bindparam("b")
        singles = delete(schema.days).where(*within, _days["count"] == 1)
        connection.execute(singles, [dict(zip("sab", span, strict=True)) for span in spans])
    end = max(int(first.max()) + BLOCK_DAYS, _sealed_before(connection))
    state.remember(connection, _SEALED_BEFORE, str(end))
    return len(first)
