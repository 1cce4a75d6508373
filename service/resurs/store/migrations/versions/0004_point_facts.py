"""What inspection sheets say of their points."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "point_facts",
        sa.Column("asset_id", sa.BigInteger, primary_key=True),
        sa.Column("point_key", sa.Text, primary_key=True),
        sa.Column("fact", sa.Text, primary_key=True),
        sa.Column("source_id", sa.BigInteger, primary_key=True, index=True),
        sa.Column("time_us", sa.BigInteger, primary_key=True),
        sa.Column("value_mm", sa.Double, primary_key=True),
        sa.Column("point", sa.Text, nullable=False),
        sa.Column("replaces", sa.SmallInteger, nullable=False),
    )
