"""Each asset's margin to its next alert. The service's first run fills it."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "margins",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("margin", sa.Double, nullable=False),
        sqlite_with_rowid=False,
    )
