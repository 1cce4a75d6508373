"""The tables. A change here needs a migration, and a test checks that the two agree.

Times are whole microseconds since 1970 in UTC, and a value is in its quantity's unit.
"""

from sqlalchemy import (
    BigInteger,
    Column,
    Dialect,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    text,
)


class AnyText(TypeDecorator[str]):
    """Text from outside. A NUL or a lone surrogate would fail its batch for ever, so it is spelt out."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and value.replace("\0", "\\x00").encode(errors="backslashreplace").decode()


_Id = BigInteger().with_variant(Integer, "sqlite")  # SQLite numbers only an INTEGER key by itself

metadata = MetaData()

state = Table(
    "state",
    metadata,
    Column("key", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

assets = Table(
    "assets",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("key", Text, nullable=False, unique=True),  # the same for every spelling of the name
    Column("name", Text, nullable=False),
    Column("changes", BigInteger, nullable=False),  # counts the writes that call for an assessment
    Column("due_us", BigInteger),  # its place in the queue for an assessment, if it needs one
)

series = Table(
    "series",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("asset_id", BigInteger, nullable=False),
    Column("quantity", Text, nullable=False),
    Column("point_key", Text, nullable=False),
    Column("point", Text, nullable=False),
    UniqueConstraint("asset_id", "quantity", "point_key"),
)

sources = Table(
    "sources",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("name", AnyText, nullable=False),
    Column("digest", AnyText, nullable=False, index=True),
    Column("started_us", BigInteger, nullable=False),
    Column("finished_us", BigInteger),
    Column("received_us", BigInteger),
    Column("newest_us", BigInteger, index=True),
    Column("checkpoint", BigInteger, nullable=False, default=0),
    Column("stored", BigInteger, nullable=False, default=0),
    Column("repeated", BigInteger, nullable=False, default=0),
    Column("superseded", BigInteger, nullable=False, default=0),
    Column("rejected", BigInteger, nullable=False, default=0),
    Column("retracted", AnyText),  # why
)

readings = Table(
    "readings",
    metadata,
    Column("series_id", BigInteger, primary_key=True),
    Column("time_us", BigInteger, primary_key=True),
    Column("repeat", Integer, primary_key=True),
    Column("value", Double, nullable=False),
    Column("source_id", BigInteger, nullable=False),
    Column("stamped", SmallInteger, nullable=False),
    Column("correction_id", BigInteger),  # none while the reading stands; the only column that ever changes
    sqlite_with_rowid=False,
)

corrections = Table(
    "corrections",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("time_us", BigInteger, nullable=False),
    Column("author", AnyText, nullable=False),
    Column("reason", AnyText, nullable=False),
    Column("source_id", BigInteger),  # the import that superseded
)

confirmations = Table(
    "confirmations",
    metadata,
    Column("series_id", BigInteger, primary_key=True),
    Column("time_us", BigInteger, primary_key=True),
    Column("repeat", Integer, primary_key=True),
    Column("correction_id", BigInteger, nullable=False),  # its author and reason
    sqlite_with_rowid=False,
)

corrected_series = Table(
    "corrected_series",
    metadata,
    Column("series_id", BigInteger, primary_key=True, autoincrement=False),
    Column("time_us", BigInteger, nullable=False),  # of its last retraction, supersession or confirmation
)

days = Table(
    "days",
    metadata,
    Column("series_id", BigInteger, primary_key=True),
    Column("day", Integer, primary_key=True),  # since 1970, in UTC
    Column("count", Integer, nullable=False),
    Column(
        "pending", Integer, nullable=False
    ),  # readings that time_us, median and samples do not yet reflect
    Column("time_us", BigInteger, nullable=False),
    Column("last_us", BigInteger, nullable=False),
    Column("median", Double, nullable=False),
    Column("low", Double, nullable=False),
    Column("high", Double, nullable=False),
    Column("samples", LargeBinary),  # of unnamed readings: sorted little-endian doubles
    Index(
        "days_pending", "series_id", sqlite_where=text("pending > 0"), postgresql_where=text("pending > 0")
    ),
    sqlite_with_rowid=False,
)

day_blocks = Table(  # described in day_blocks.py
    "day_blocks",
    metadata,
    Column("series_id", BigInteger, primary_key=True),
    Column("day", Integer, primary_key=True),  # the first of the block
    Column("bare", SmallInteger, nullable=False),
    Column("kept", LargeBinary, nullable=False),
)

pruned_series = Table(
    "pruned_series",
    metadata,
    Column("series_id", BigInteger, primary_key=True, autoincrement=False),
    Column("day", Integer, nullable=False),  # the first that pruning has not looked at
)

pressure_days = Table(
    "pressure_days",
    metadata,
    Column("series_id", BigInteger, primary_key=True),
    Column("day", Integer, primary_key=True),
    Column("due", SmallInteger, nullable=False),  # the counting that is yet to be done
    Column("count", Integer, nullable=False),  # the readings that were counted, from first_us to last_us
    Column("first_us", BigInteger, nullable=False),
    Column("last_us", BigInteger, nullable=False),
    Column("residue", LargeBinary, nullable=False),  # these five are described in pressure_summary.py
    Column("tail", LargeBinary, nullable=False),
    Column("cycles", LargeBinary, nullable=False),
    Column("pauses", LargeBinary, nullable=False),
    Column("spikes", LargeBinary, nullable=False),
    Index(
        "pressure_days_due",
        "series_id",
        "day",
        sqlite_where=text("due > 0"),
        postgresql_where=text("due > 0"),
    ),
)

rejects = Table(
    "rejects",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("digest", LargeBinary, nullable=False, unique=True),
    Column("source_id", BigInteger, nullable=False, index=True),
    Column("time_us", BigInteger, nullable=False),
    Column("place", AnyText, nullable=False),
    Column("reason", AnyText, nullable=False),
    Column("context", AnyText, nullable=False),
    Column("size", Integer, nullable=False),
    Column("raw", LargeBinary, nullable=False),
    sqlite_autoincrement=True,  # users name a reject by its id, so no id is given twice
)

events = Table(
    "events",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("asset_id", BigInteger, nullable=False, index=True),
    Column("type", Text, nullable=False),
    Column("time_us", BigInteger, nullable=False),
    Column("point", Text),
    Column("years", Double),
    Column("author", AnyText, nullable=False),
    Column("reason", AnyText, nullable=False),
    Column("recorded_us", BigInteger, nullable=False),
    Column("withdrawn", AnyText),  # why
    Column("previous_pressure_mpa", Double),
    Column("last_sound_us", BigInteger),
)

results = Table(
    "results",
    metadata,
    Column("asset", Text, primary_key=True),  # as the register spells it
    Column("key", Text, nullable=False, index=True),  # as in `assets`
    Column("revision", BigInteger, nullable=False, index=True),
    Column("alerts", Text, nullable=False),
    Column("logged_signature", Text, nullable=False),  # these three describe its newest entry in the log
    Column("logged_us", BigInteger, nullable=False),
    Column("logged_life_years", Double),
    Column("document", Text, nullable=False),
    Column("detail", Text, nullable=False),
)

_LOGGED_FIGURES = {  # widest first, which spares PostgreSQL its padding; a date is a day since 1970
    BigInteger: "last_reading_us",
    Double: """residual_life_years gamma safety_factor probability probability_now
        projected_gamma_life_years projected_gamma_life_low_years thickness_mm min_thickness_mm
        fleet_life_low_years limit_probability equivalent_cycles pressure_mpa fleet_supported_life_years""",
    Integer: "limit_date next_inspection assigned_end removed",
    Text: "name system kind status governed_by version wall_point governing_mechanism",
}

assessment_log = Table(  # described in log_entries.py
    "assessment_log",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("first_id", BigInteger, nullable=False),  # of its run
    Column("as_of_us", BigInteger, nullable=False),
    *(Column(name, kind) for kind, names in _LOGGED_FIGURES.items() for name in names.split()),
    Column("asset", Text, nullable=False),
    Column("packed", LargeBinary, nullable=False),
    Index("assessment_log_asset", "asset", "id"),
)

alerts = Table(
    "alerts",
    metadata,
    Column("id", _Id, primary_key=True),
    Column("asset", Text, nullable=False, index=True),
    Column("alert", Text, nullable=False),
    Column("reason", AnyText, nullable=False),
    Column("raised_us", BigInteger, nullable=False),
    Column("cleared_us", BigInteger),
)
