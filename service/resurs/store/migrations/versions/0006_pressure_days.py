"""The rainflow count of each day of each pressure sensor."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    blobs = "residue", "tail", "cycles", "pauses", "spikes"
    op.create_table(
        "pressure_days",
        sa.Column("series_id", sa.BigInteger, primary_key=True),
        sa.Column("day", sa.Integer, primary_key=True),
        sa.Column("due", sa.SmallInteger, nullable=False),
        sa.Column("count", sa.Integer, nullable=False),
        sa.Column("first_us", sa.BigInteger, nullable=False),
        sa.Column("last_us", sa.BigInteger, nullable=False),
        *(sa.Column(name, sa.LargeBinary, nullable=False) for name in blobs),
    )
    due = sa.text("due > 0")
    op.create_index(
        "pressure_days_due", "pressure_days", ["series_id", "day"], sqlite_where=due, postgresql_where=due
    )
