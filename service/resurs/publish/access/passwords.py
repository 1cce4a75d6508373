"""Passwords, hashed with Argon2id at the library's recommended cost."""

import threading
import unicodedata

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from resurs.errors import ResursError

SHORTEST, LONGEST = 12, 1000  # characters

_HASHER = PasswordHasher()
_ONE_AT_A_TIME = threading.Lock()  # each hash takes 64 MB, and strangers may ask for many at once


def hash_password(password: str) -> str:
    """ResursError if it is too short or too long to be one."""
    if not SHORTEST <= len(password) <= LONGEST:
        raise ResursError(
            f"a password has {SHORTEST} to {LONGEST:,} characters. A few words make a good one."
        )
    return _HASHER.hash(_bytes(password))


def matches(password: str, password_hash: str | None) -> bool:
    """With no hash it takes as long to say no, so that the time does not tell which names exist."""
    with _ONE_AT_A_TIME:
        if password_hash is None:
            _HASHER.hash(_bytes(password))
            return False
        try:
            return _HASHER.verify(password_hash, _bytes(password))
        except (VerificationError, InvalidHashError):
            return False


def _bytes(password: str) -> bytes:
    """The same however a keyboard composes a letter such as й."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
