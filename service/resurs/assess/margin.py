"""An asset's margin: the share by which its readings may move before a new alert is likely.

The margin only orders the service's queue (store/drift.py). It is an estimate, and no alert depends on it.
Alerts that stand already are left out, since one that clears a little late does no harm.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from resurs.assess.finding import Finding
from resurs.assess.mechanisms import MECHANISMS
from resurs.results.alerts import Alert
from resurs.results.assessment import Assessment

WIDEST_MARGIN = 0.02  # a greater step may be suspect in itself, however sound the asset is
_LIMIT_SHARE = 0.25  # of the way to a limit: a forecast gets there before the readings do


def alert_margin(
    result: Assessment, by_mechanism: Mapping[str, Sequence[Finding]], low_life_years: float
) -> float:
    """The least margin that any finding leaves, of the mechanisms that rest on readings."""
    margin = WIDEST_MARGIN
    for name, findings in by_mechanism.items():
        if MECHANISMS[name].quantities and not result.removed:
            if _is_on_the_verge(result, findings):
                return 0.0
            margin = min(margin, _by_life(result, findings, low_life_years), *_by_limits(name, findings))
    return margin


def _is_on_the_verge(result: Assessment, findings: Sequence[Finding]) -> bool:
    """A mechanism states a condition once its measure is as near the threshold as the margin for clearing."""
    return any(one.alert not in result.reasons for finding in findings for one in finding.conditions)


def _by_life(result: Assessment, findings: Sequence[Finding], low_life_years: float) -> float:
    """It shrinks to nothing as the shortest life comes down to `low_life`. The findings are worst first."""
    life = findings[0].life
    if life is None or Alert.RESIDUAL_LIFE_LOW in result.reasons:
        return WIDEST_MARGIN
    return WIDEST_MARGIN * (1 - low_life_years / life.low) if life.low > low_life_years else 0.0


def _by_limits(mechanism: str, findings: Sequence[Finding]) -> Iterator[float]:
    for reading_column, limit_column in _limited_columns(mechanism):
        for finding in findings:
            if finding.figures:
                reading, limit = finding.figures[reading_column], finding.figures[limit_column]
                if isinstance(reading, float) and isinstance(limit, float) and reading > 0:
                    yield _LIMIT_SHARE * abs(limit / reading - 1)


@cache
def _limited_columns(mechanism: str) -> list[tuple[int, int]]:
    """The column of each reading that has a limit, with that of the limit."""
    columns = list(enumerate(MECHANISMS[mechanism].columns))
    return [
        (i, j)
        for i, reading in columns
        for j, limit in columns
        if reading.reading_of and reading.reading_of is limit.limit_of
    ]
