"""Time as Resurs keeps it: UTC datetimes at the edges, whole microseconds since 1970 in arrays and SQL."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from time import monotonic

Clock = Callable[[], datetime]

SECOND_US = 1_000_000
DAY_US = 86_400 * SECOND_US
YEAR_DAYS = 365.25
YEAR_S = YEAR_DAYS * 86_400
YEAR_US = int(YEAR_S) * SECOND_US
CLOCK_SKEW_US = 300 * SECOND_US  # how far a sensor's clock may run ahead of the host's

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def now() -> datetime:
    return datetime.now(UTC)


def to_us(time: datetime) -> int:
    return (time - _EPOCH) // _MICROSECOND


def from_us(time_us: int) -> datetime:
    return _EPOCH + timedelta(microseconds=int(time_us))


def iso(time: datetime) -> str:
    """ISO 8601 in UTC, such as 2026-05-15T10:00:00Z."""
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


class Stopwatch:
    """Measures the time since its start, whatever is done to the clock meanwhile."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._started = clock()
        self._started_s = monotonic()

    @property
    def elapsed_s(self) -> float:
        return monotonic() - self._started_s

    @property
    def clock_step_s(self) -> float:
        """How far the clock has been set since the start. It is negative if the clock was set back."""
        return (self._clock() - self._started).total_seconds() - self.elapsed_s
