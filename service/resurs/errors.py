"""Errors that a user can act on."""

from collections.abc import Iterable
from difflib import get_close_matches


class ResursError(Exception):
    """Says what was wrong, where, and what to do. It is shown without a traceback."""


class StoreUnavailableError(ResursError):
    """The store is locked, full or out of reach. Nothing was written, and the same call may work later."""


class NotFoundError(ResursError):
    """What was asked for is not there, or no longer."""


class Stopping(BaseException):
    """Ends a long job early, because the service is shutting down. It is neither a success nor a failure."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The sentence that follows "unknown ...": the nearest known word, else the choices if they are few."""
    by_lower_case = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), by_lower_case, n=1):
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    if 0 < len(by_lower_case) <= 30:
        return f"Choose from: {', '.join(by_lower_case.values())}."
    return "Check the spelling."
