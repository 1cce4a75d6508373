"""All SQL: readings and their summaries, rejects, events and results, on SQLite or PostgreSQL."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Self

from sqlalchemy import exists, select

from resurs.clock import Clock, now
from resurs.methods.arrays import Ints
from resurs.records import Baseline, History, Quantity
from resurs.settings import Limits, Settings, StoreSettings
from resurs.store import days, pressure_days, schema
from resurs.store.assessment_queue import AssessmentQueue
from resurs.store.audit import AuditLog
from resurs.store.corrections import Corrections
from resurs.store.database import PATIENCE_S, Database
from resurs.store.events import Events
from resurs.store.history import count_days, read_history
from resurs.store.listing import Listing
from resurs.store.migrations import migrate
from resurs.store.point_facts import PointFacts
from resurs.store.postgres import Postgres
from resurs.store.rejects import Rejects
from resurs.store.results import Results
from resurs.store.sources import Sources
from resurs.store.sqlite import SQLite
from resurs.store.state import State
from resurs.store.users import Users
from resurs.store.writer import Writer


class Store:
    """Safe to share between threads. Any call may raise StoreUnavailableError."""

    def __init__(self, database: Database, limits: Limits, clock: Clock = now) -> None:
        self.database = database
        self.sources = Sources(database, clock)
        self.rejects = Rejects(database, limits.rejects_bytes, clock)
        self.writer = Writer(database, limits.series, self.rejects, clock)
        self.readings = Listing(database)
        self.corrections = Corrections(database, clock)
        self.users = Users(database, clock)
        self.audit = AuditLog(database, clock)
        self.events = Events(database, clock)
        self.results = Results(database)
        self.assessment_queue = AssessmentQueue(database)
        self.state = State(database)
        self.point_facts = PointFacts(database)

    @classmethod
    def open(cls, settings: Settings, clock: Clock = now, patience_s: float = PATIENCE_S) -> Self:
        """Creates or migrates the store. A write waits `patience_s` for its turn, and then gives up."""
        database = connect(settings.store, patience_s)
        try:
            migrate(database)
        except BaseException:
            database.close()
            raise
        return cls(database, settings.limits, clock)

    def history(
        self,
        assets: Sequence[str],
        as_of: datetime,
        baselines: Iterable[Baseline] = (),
        quantities: Collection[Quantity] = tuple(Quantity),
        *,
        exact: bool = True,
        thinned: bool = False,
    ) -> History:
        """The days of these assets, in this order and spelling, from their baselines up to `as_of`.

        Unless `exact`, a day's median may lack the readings that came since it was last settled.
        If `thinned`, a wall sensor lacks most of its quiet days that are over a year old: see thinning.py.
        """
        return read_history(self.database, assets, as_of, baselines, quantities, exact, thinned)

    def history_sizes(self, assets: Sequence[str]) -> Ints:
        """About how many rows a thinned `history` gives for each asset, to size batches by."""
        return count_days(self.database, assets)

    def settle(self, most_readings: int | None = None, assets: Sequence[str] | None = None) -> None:
        """Bring daily medians and rainflow counts up to date, each from at most about so many readings.

        It speeds `history`. With `assets`, the medians of others are left.
        """
        pressure_days.settle(self.database, most_readings)
        days.settle(self.database, most_readings, assets)

    def assets(self) -> list[str]:
        """The names of the assets that have readings, as they were first spelt."""
        of_asset = (
            schema.series.c.asset_id == schema.assets.c.id,
            schema.days.c.series_id == schema.series.c.id,
        )
        with self.database.reading() as connection:
            return list(connection.scalars(select(schema.assets.c.name).where(exists().where(*of_asset))))

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def connect(settings: StoreSettings, patience_s: float = PATIENCE_S) -> Database:
    if settings.url.startswith("sqlite:///"):
        return SQLite(Path(settings.url.removeprefix("sqlite:///")), patience_s)
    password = settings.password.get_secret_value() if settings.password else None
    return Postgres(settings.url, password, patience_s)
