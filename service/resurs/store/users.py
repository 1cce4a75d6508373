"""The people who may sign in, and their sessions. Neither a password nor a session's token is kept."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from hashlib import sha256
from typing import Any

from sqlalchemy import BigInteger, Column, Row, Table, Text, delete, insert, select, update

from resurs.clock import Clock, from_us, to_us
from resurs.register.names import fold
from resurs.store import schema
from resurs.store.database import Database

users = Table(
    "users",
    schema.metadata,
    Column("key", schema.AnyText, primary_key=True),  # the same for every spelling of the name
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
    Column("added_us", BigInteger, nullable=False),
)

sessions = Table(
    "sessions",
    schema.metadata,
    Column("token_digest", Text, primary_key=True),
    Column("user_key", Text, nullable=False),
    Column("expires_us", BigInteger, nullable=False),
)


class UserRole(StrEnum):
    VIEWER = "viewer"
    ENGINEER = "engineer"


@dataclass(frozen=True)
class User:
    name: str
    role: UserRole
    password_hash: str = field(repr=False)
    added: datetime


class Users:
    def __init__(self, database: Database, clock: Clock) -> None:
        self._database = database
        self._clock = clock

    def put(self, name: str, role: UserRole, password_hash: str) -> None:
        """Add a user, or give one a new role and password. That ends their sessions."""
        key, row = fold(name), {"role": role.value, "password_hash": password_hash}
        with self._database.writing() as connection:
            if not connection.execute(update(users).where(users.c.key == key).values(row)).rowcount:
                connection.execute(
                    insert(users), row | {"key": key, "name": name, "added_us": to_us(self._clock())}
                )
            connection.execute(delete(sessions).where(sessions.c.user_key == key))

    def remove(self, name: str) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(sessions).where(sessions.c.user_key == fold(name)))
            connection.execute(delete(users).where(users.c.key == fold(name)))

    def find(self, name: str) -> User | None:
        with self._database.reading() as connection:
            row = connection.execute(select(users).where(users.c.key == fold(name))).first()
        return _user(row) if row else None

    def all(self) -> list[User]:
        with self._database.reading() as connection:
            return [_user(row) for row in connection.execute(select(users).order_by(users.c.key))]

    def roles(self) -> set[UserRole]:
        """The roles that somebody has."""
        with self._database.reading() as connection:
            return set(map(UserRole, connection.scalars(select(users.c.role).distinct())))

    def open_session(self, user: User, token: str, now: datetime, expires: datetime) -> None:
        row = {"token_digest": _digest(token), "user_key": fold(user.name), "expires_us": to_us(expires)}
        with self._database.writing() as connection:
            connection.execute(delete(sessions).where(sessions.c.expires_us <= to_us(now)))
            connection.execute(insert(sessions), row)

    def of_session(self, token: str, now: datetime) -> User | None:
        query = select(users).where(
            users.c.key == sessions.c.user_key,
            sessions.c.token_digest == _digest(token),
            sessions.c.expires_us > to_us(now),
        )
        with self._database.reading() as connection:
            row = connection.execute(query).first()
        return _user(row) if row else None

    def close_session(self, token: str) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(sessions).where(sessions.c.token_digest == _digest(token)))


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _user(row: Row[Any]) -> User:
    return User(row.name, UserRole(row.role), row.password_hash, from_us(row.added_us))
