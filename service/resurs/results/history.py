"""What is remembered of past assessments and alerts."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from zlib import crc32

from resurs.clock import SECOND_US, YEAR_DAYS, YEAR_US, to_us
from resurs.results.assessment import MAX_LIFE_YEARS, Alert, Assessment

_LIFE_SHARE = 0.05
_QUIET_US = 3600 * SECOND_US


@dataclass(frozen=True, kw_only=True)
class AlertEpisode:
    """An alert, from when it was raised until it cleared."""

    id: int
    asset: str
    alert: Alert
    reason: str  # as it was when raised
    raised: datetime
    cleared: datetime | None


class AssessmentSummary(NamedTuple):
    """As much of an assessment as decides whether the next one is worth a row in the history."""

    signature: str
    as_of_us: int
    life_years: float | None

    @classmethod
    def of(cls, result: Assessment) -> "AssessmentSummary":
        day = result.last_reading and result.last_reading.date()
        places = [
            (one.alert.value, one.mechanism, one.point, one.group, one.basis) for one in result.standing
        ]
        parts = (
            result.status,
            *result.alerts,
            crc32(ascii(places).encode()),
            result.removed,
            day,
            result.version,
            crc32(ascii(result.inputs).encode()),
            result.residual_life_years is None,
        )
        return cls(" ".join(map(str, parts)), to_us(result.as_of), result.residual_life_years)

    def is_news_after(self, earlier: "AssessmentSummary") -> bool:
        """Time passing alone is no news. A new day's readings are, and hourly a life that moved by 5%."""
        if self.signature != earlier.signature:
            return True
        elapsed_us = self.as_of_us - earlier.as_of_us
        if self.life_years is None or earlier.life_years is None or abs(elapsed_us) < _QUIET_US:
            return False
        if self.life_years == earlier.life_years == MAX_LIFE_YEARS:
            return False
        expected = max(earlier.life_years - elapsed_us / YEAR_US, 0)
        return abs(self.life_years - expected) > max(_LIFE_SHARE * expected, 7 / YEAR_DAYS)
