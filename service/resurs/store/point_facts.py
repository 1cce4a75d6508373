"""What inspection sheets say of their points: the nominal wall, the minimum and a flaw's length."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Double,
    Row,
    SmallInteger,
    Table,
    Text,
    delete,
    insert,
    select,
)

from resurs.clock import to_us
from resurs.records import Baseline, Source
from resurs.register.names import fold
from resurs.store import schema
from resurs.store.assessment_queue import mark_assets
from resurs.store.catalogue import asset_ids, known_assets
from resurs.store.database import Database, slices
from resurs.store.locks import lock_assets

point_facts = Table(
    "point_facts",
    schema.metadata,
    Column("asset_id", BigInteger, primary_key=True),
    Column("point_key", Text, primary_key=True),
    Column("fact", Text, primary_key=True),
    Column("source_id", BigInteger, primary_key=True, index=True),
    Column("time_us", BigInteger, primary_key=True),
    Column("value_mm", Double, primary_key=True),
    Column("point", Text, nullable=False),
    Column("replaces", SmallInteger, nullable=False),  # whether earlier imports give way to it
)
_facts = point_facts.c


class Fact(NamedTuple):
    asset: str
    point: str
    fact: str  # "wall", "min_thickness" or "flaw_length", as the register calls them
    time_us: int  # of the survey
    value_mm: float


class SheetPoint(NamedTuple):
    """What the sheets say of one point. The point "" stands for the readings that name none."""

    point: str
    wall_mm: float | None = None
    min_thickness_mm: float | None = None
    flaw_length_mm: float | None = None


class PointFacts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, source: Source, facts: Iterable[Fact], *, replace: bool = False) -> None:
        """Keep the facts that are new, so that the same file again adds nothing."""
        facts = list(facts)
        with self._database.writing(shared=True) as connection:
            ids = asset_ids(connection, (fact.asset for fact in facts))
            lock_assets(connection, ids.values())
            held = {
                (row.asset_id, row.point_key, row.fact, row.time_us, row.value_mm)
                for row in _rows(connection, ids.values())
                if row.source_id == source.id or not replace
            }
            new = {(ids[f.asset], fold(f.point), f.fact, f.time_us, f.value_mm): f.point for f in facts}
            names = "asset_id", "point_key", "fact", "time_us", "value_mm"
            common = {"source_id": source.id, "replaces": int(replace)}
            rows = [
                dict(zip(names, key, strict=True), point=point, **common)
                for key, point in new.items()
                if key not in held
            ]
            if rows:
                connection.execute(insert(point_facts), rows)
                mark_assets(connection, (key[0] for key in new.keys() - held))

    def of(
        self, assets: Sequence[str], as_of: datetime, baselines: Iterable[Baseline] = ()
    ) -> dict[str, dict[str, SheetPoint]]:
        """For each asset that has any, its points by folded name, from their replacement up to `as_of`.

        The wall and the flaw's length are those of the latest survey. The minimum is the greatest of all.
        """
        renewals = defaultdict(list)
        for baseline in baselines:
            if not baseline.cracks_only:
                renewals[baseline.asset].append(baseline)
        with self._database.reading() as connection:
            names = {number: name for name, number in known_assets(connection, assets).items()}
            rows = _rows(connection, names)
        groups, as_of_us = defaultdict(list), to_us(as_of)
        for row in rows:
            asset = names[row.asset_id]
            own = (b.time_us for b in renewals[asset] if b.point is None or fold(b.point) == row.point_key)
            if max(own, default=row.time_us) <= row.time_us <= as_of_us:
                groups[asset, row.point_key, row.fact].append(row)
        found: dict[str, dict[str, SheetPoint]] = {}
        for (asset, point_key, fact), group in groups.items():
            points = found.setdefault(asset, {})
            point = points.get(point_key) or SheetPoint(group[0].point)
            points[point_key] = point._replace(**{f"{fact}_mm": _standing(fact, group)})
        return found

    def points(self, assets: Sequence[str]) -> dict[str, list[str]]:
        """For each asset, the names of its points that have readings."""
        series, days, found = schema.series.c, schema.days.c, defaultdict(list)
        read = select(days.series_id).where(days.series_id == series.id).exists()
        query = select(series.asset_id, series.point).where(series.point != "", read)
        with self._database.reading() as connection:
            owners = known_assets(connection, assets)
            for some in slices(sorted(set(owners.values()))):
                for owner, point in connection.execute(query.where(series.asset_id.in_(some))):
                    found[owner].append(point)
        return {asset: found[owner] for asset, owner in owners.items()}


def forget(connection: Connection, source_id: int) -> None:
    """Drop the facts of an import that is retracted."""
    own = _facts.source_id == source_id
    mark_assets(connection, connection.scalars(select(_facts.asset_id).where(own).distinct()))
    connection.execute(delete(point_facts).where(own))


def _rows(connection: Connection, owners: Iterable[int]) -> list[Row[Any]]:
    queries = (select(point_facts).where(_facts.asset_id.in_(some)) for some in slices(sorted(set(owners))))
    return [row for query in queries for row in connection.execute(query)]


def _standing(fact: str, rows: Sequence[Row[Any]]) -> Any:
    since = max((row.source_id for row in rows if row.replaces), default=0)
    rows = [row for row in rows if row.source_id >= since]
    if fact == "min_thickness":
        return max(row.value_mm for row in rows)
    return max((row.time_us, row.value_mm) for row in rows)[1]
