"""Confirmed readings, each series' last correction, and two details of events."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "confirmations",
        sa.Column("series_id", sa.BigInteger, primary_key=True),
        sa.Column("time_us", sa.BigInteger, primary_key=True),
        sa.Column("repeat", sa.Integer, primary_key=True),
        sa.Column("correction_id", sa.BigInteger, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "corrected_series",
        sa.Column("series_id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("time_us", sa.BigInteger, nullable=False),
    )
    if op.get_bind().exec_driver_sql("SELECT count(*) FROM corrections").scalar():
        op.execute(
            """INSERT INTO corrected_series SELECT series_id, max(corrections.time_us)
            FROM readings JOIN corrections ON corrections.id = correction_id GROUP BY series_id"""
        )
    op.add_column("events", sa.Column("previous_pressure_mpa", sa.Double))
    op.add_column("events", sa.Column("last_sound_us", sa.BigInteger))
