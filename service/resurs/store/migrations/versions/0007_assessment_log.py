"""The history of assessments is compressed. Each document comes through to the byte, under its old id."""

import logging
import time

import sqlalchemy as sa
from alembic import op

from resurs.store.log_entries import RunEnd, entry

revision = "0007"
down_revision = "0006"

log = logging.getLogger("resurs.store.migrations")

_ROWS_PER_STEP = 500
_PROGRESS_S = 3.0
_VIEW = "v_assessment_history"
_TYPES = {
    sa.BigInteger: "last_reading_us",
    sa.Double: """residual_life_years gamma safety_factor probability probability_now
        projected_gamma_life_years projected_gamma_life_low_years thickness_mm min_thickness_mm
        fleet_life_low_years limit_probability equivalent_cycles pressure_mpa fleet_supported_life_years""",
    sa.Integer: "limit_date next_inspection assigned_end removed",
    sa.Text: "name system kind status governed_by version wall_point governing_mechanism",
}


def upgrade() -> None:
    table = op.create_table(
        "assessment_log",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("first_id", sa.BigInteger, nullable=False),
        sa.Column("as_of_us", sa.BigInteger, nullable=False),
        *(sa.Column(name, kind) for kind, names in _TYPES.items() for name in names.split()),
        sa.Column("asset", sa.Text, nullable=False),
        sa.Column("packed", sa.LargeBinary, nullable=False),
    )
    op.create_index("assessment_log_asset", "assessment_log", ["asset", "id"])
    _copy(op.get_bind(), table)
    _detach_view(op.get_bind())
    op.drop_table("assessments")


def _copy(connection: sa.Connection, table: sa.Table) -> None:
    total = connection.exec_driver_sql("SELECT count(*) FROM assessments").scalar_one()
    following = sa.text("SELECT id, asset, document FROM assessments WHERE id > :id ORDER BY id LIMIT :rows")
    ends: dict[str, RunEnd] = {}
    done, last_id, told_s = 0, 0, time.monotonic()
    while old := connection.execute(following, {"id": last_id, "rows": _ROWS_PER_STEP}).all():
        rows = []
        for last_id, asset, document in old:
            row, ends[asset] = entry(last_id, asset, document.encode(), ends.get(asset))
            rows.append({name: row[name] for name in table.c.keys()})  # noqa: SIM118
        connection.execute(table.insert(), rows)
        done += len(rows)
        if time.monotonic() - told_s >= _PROGRESS_S:
            told_s = time.monotonic()
            log.warning(
                "Upgrading the store: %s of %s past assessments are compressed. "
                "If this is interrupted, nothing is lost and it starts again.",
                f"{done:,}",
                f"{total:,}",
            )


def _detach_view(connection: sa.Connection) -> None:
    """The views are made anew after the migrations. On PostgreSQL, grants and users' views hang on this."""
    op.execute("DELETE FROM state WHERE key = 'views_digest'")
    if connection.dialect.name != "postgresql":
        op.execute(f"DROP VIEW IF EXISTS {_VIEW}")
        return
    columns = connection.exec_driver_sql(
        "SELECT string_agg('NULL::' || format_type(atttypid, atttypmod) || ' AS ' || quote_ident(attname), "
        f"', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = to_regclass('{_VIEW}') AND attnum > 0"
    ).scalar()
    if columns:
        connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {_VIEW} AS SELECT {columns} WHERE FALSE")
