"""The history of assessments: adds to it, reads it, and drops its old end. log_entries.py has the format."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np
from sqlalchemy import ColumnElement, Connection, bindparam, delete, func, select

from resurs.clock import DAY_US
from resurs.store import schema
from resurs.store.database import Database, slices
from resurs.store.log_entries import RunEnd, entry, unpack

_ASSETS_PER_STEP = 200

_log, _results = schema.assessment_log.c, schema.results.c
_PACKED = _log.id, _log.first_id, _log.packed


def append(database: Database, connection: Connection, documents: Mapping[str, str]) -> None:
    """Add a document for each of these assets."""
    if not documents:
        return
    last_id = connection.scalar(select(func.max(_log.id))) or 0
    ends = dict(newest(connection, list(documents)))
    rows = [
        entry(number, asset, document.encode(), ends.get(asset))[0]
        for number, (asset, document) in enumerate(documents.items(), last_id + 1)
    ]
    columns = {name: np.array([row[name] for row in rows], dtype=object) for name in rows[0]}
    database.insert(connection, schema.assessment_log, columns)


def newest(
    connection: Connection, assets: Sequence[str], until_us: int | None = None
) -> Iterator[tuple[str, RunEnd]]:
    """The last entry up to a time, for each of the assets that has one and has a present result."""
    own, last = schema.assessment_log.alias(), schema.assessment_log.alias()
    last_id = select(own.c.id).where(own.c.asset == _results.asset).order_by(own.c.id.desc()).limit(1)
    if until_us is not None:
        last_id = last_id.where(own.c.as_of_us <= until_us)
    for some in slices(assets, _ASSETS_PER_STEP):
        last_ids = select(last_id.scalar_subquery()).where(_results.asset.in_(some))
        in_run = _log.asset == last.c.asset, _log.id.between(last.c.first_id, last.c.id)
        query = select(_log.asset, *_PACKED).where(last.c.id.in_(last_ids), *in_run)
        rows = connection.execute(query.order_by(last.c.id, _log.id)).all()
        for asset, run in groupby(rows, itemgetter(0)):
            *_, end = unpack(row[1:] for row in run)
            yield asset, end


def page(
    connection: Connection, asset: str, limit: int, *conditions: ColumnElement[bool]
) -> list[tuple[int, bytes]]:
    """The ids and documents of an asset's newest entries that meet the conditions, newest first."""
    query = select(_log.id, _log.first_id).where(_log.asset == asset, *conditions)
    wanted = dict(connection.execute(query.order_by(_log.id.desc()).limit(limit)).all())
    if not wanted:
        return []
    runs = select(*_PACKED).where(_log.asset == asset, _log.id.between(min(wanted.values()), max(wanted)))
    rows = connection.execute(runs.order_by(_log.id)).all()
    documents = zip(rows, unpack(rows), strict=True)
    return [(row[0], run.document) for row, run in documents if row[0] in wanted][::-1]


def prune(database: Database, now_us: int, keep_us: int, doubted: int) -> Iterator[int]:
    """Drop the runs that were over `keep_us` ago, and give the number of entries that went at each step.

    The entry that stood at that time stays, so the alerts that stood are known for every later time.
    An asset's newest `doubted` entries age the others by at most a day each.
    """
    with database.reading() as connection:
        assets = list(connection.scalars(select(_log.asset).distinct()))
    own = _log.asset == bindparam("of")
    trusted = select(_log.as_of_us).where(own).order_by(_log.id.desc()).offset(doubted).limit(1)
    runs, is_old = select(_log.first_id).where(own), _log.as_of_us <= bindparam("before_us")
    first_recent = runs.where(~is_old).order_by(_log.id).limit(1)
    last_old = runs.where(is_old).order_by(_log.id.desc()).limit(1)
    for some in slices(assets, _ASSETS_PER_STEP // 10):
        dropped = 0
        with database.writing() as connection:
            for asset in some:
                if (trusted_us := connection.scalar(trusted, {"of": asset})) is None:
                    continue
                which = {"of": asset, "before_us": min(now_us, trusted_us + doubted * DAY_US) - keep_us}
                if (old := connection.scalar(last_old, which)) is not None:
                    # After the clock was set back, a recent entry may come before an old one.
                    start = min(old, connection.scalar(first_recent, which) or old)
                    gone = delete(schema.assessment_log).where(_log.asset == asset, _log.id < start)
                    dropped += connection.execute(gone).rowcount
        yield dropped
