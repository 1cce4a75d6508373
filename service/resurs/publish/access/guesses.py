"""The limit on guesses at passwords."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping

from resurs.errors import ResursError

WINDOW_S = 900.0

_MOST_COUNTERS = 100_000


class TooManyGuessesError(ResursError):
    def __init__(self, wait_s: float) -> None:
        minutes = math.ceil(wait_s / 60)
        super().__init__(
            f"There were too many wrong passwords. Try again in {minutes} minute{'s' * (minutes != 1)}."
        )
        self.headers = {"Retry-After": str(math.ceil(wait_s))}


class Guesses:
    """Counts the different wrong passwords of the last quarter of an hour.

    A script that repeats one stale password makes one guess, so it locks nobody out. A guess counts from
    before it is checked, so that many at once cannot slip past the limit.
    """

    def __init__(self, timer: Callable[[], float] = time.monotonic) -> None:
        self._timer = timer
        self._lock = threading.Lock()
        self._counters: OrderedDict[Hashable, dict[bytes, float]] = OrderedDict()  # when each guess was made

    def begin(self, guess: bytes, limits: Mapping[Hashable, int]) -> None:
        """Count a guess against each of these counters. TooManyGuessesError if one is at its limit."""
        with self._lock:
            now = self._timer()
            recent = {counter: self._recent(counter, now) for counter in limits}
            full = [made for counter, made in recent.items() if len(made.keys() - {guess}) >= limits[counter]]
            if full:
                raise TooManyGuessesError(max(min(made.values()) for made in full) + WINDOW_S - now)
            for counter, made in recent.items():
                self._counters[counter] = {guess: now} | made
                self._counters.move_to_end(counter)
            while len(self._counters) > _MOST_COUNTERS:
                self._counters.popitem(last=False)

    def was_right(self, guess: bytes, limits: Mapping[Hashable, int]) -> None:
        with self._lock:
            for counter in limits:
                self._counters.get(counter, {}).pop(guess, None)

    def _recent(self, counter: Hashable, now: float) -> dict[bytes, float]:
        return {guess: at for guess, at in self._counters.get(counter, {}).items() if now - at < WINDOW_S}
