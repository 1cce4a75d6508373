"""Named users, their sessions, and the audit log."""

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, Text

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "users",
        Column("key", Text, primary_key=True),
        Column("name", Text, nullable=False),
        Column("role", Text, nullable=False),
        Column("password_hash", Text, nullable=False),
        Column("added_us", BigInteger, nullable=False),
    )
    op.create_table(
        "sessions",
        Column("token_digest", Text, primary_key=True),
        Column("user_key", Text, nullable=False),
        Column("expires_us", BigInteger, nullable=False),
    )
    op.create_table(
        "audit",
        Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
        Column("time_us", BigInteger, nullable=False),
        Column("author", Text, nullable=False),
        Column("action", Text, nullable=False),
        Column("asset", Text, index=True),
        Column("subject", Text, nullable=False),
        Column("subject_id", BigInteger, index=True),
        Column("reason", Text, nullable=False),
    )
