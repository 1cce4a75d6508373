"""Lets the service's two busiest threads take turns with the Python interpreter.

Only one thread runs Python at a time, and it gives way at every row from the store and every operation on an
array. Side by side, storing messages and assessing therefore hand over thousands of times a second, and
assessments get through about half as many assets as they do in turns.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_turn = threading.Lock()


@contextmanager
def undisturbed(patience_s: float) -> Iterator[None]:
    """Wait so long for the other's turn to end, and then go on anyway: this guards nothing."""
    taken = _turn.acquire(timeout=patience_s)
    try:
        yield
    finally:
        if taken:
            _turn.release()
