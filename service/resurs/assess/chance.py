"""The chance that an asset reaches any of its limits within the horizon."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime

from resurs.assess.finding import Finding
from resurs.clock import YEAR_DAYS, YEAR_S
from resurs.methods.life_quantiles import chance_within
from resurs.results.alerts import Alert, Status
from resurs.results.assessment import Assessment

_DAY_YEARS = 1 / YEAR_DAYS


def settle_chance(result: Assessment, by_mechanism: Mapping[str, Sequence[Finding]], years: float) -> None:
    """Findings are taken as independent. They tend to go wrong together, so that errs on the high side.

    Beside what is not known, the chance is only a lower bound. It is shown if it already breaks γ.
    """
    chances = {
        name: _any([_chance(finding, result, years) for finding in findings if finding.chance != 0])
        for name, findings in by_mechanism.items()
    }
    total = _any(list(chances.values()))
    unknown = any(finding.unknown for findings in by_mechanism.values() for finding in findings)
    if (unknown or Alert.NOT_ASSESSED in result.reasons) and total <= 1 - result.gamma:
        return
    result.limit_probability = total
    result.limit_mechanism = max(chances, key=chances.__getitem__) if total > 0 else None


def _any(chances: list[float]) -> float:
    """Sums logarithms, so that small chances keep their digits."""
    if max(chances, default=0) >= 1:
        return 1.0
    return 0.0 - math.expm1(sum(math.log1p(-chance) for chance in chances))


def _chance(finding: Finding, result: Assessment, years: float) -> float:
    if finding.chance is not None:
        return finding.chance
    if any(one.raise_if and one.alert.severity is Status.CRITICAL for one in finding.conditions):
        return 1.0
    if (life := finding.life) is None:
        return 0.0
    if life.median is None or life.high is None:
        return float(life.low <= years)
    since = _years_since(finding.seen, result.as_of)
    low, median, high = (max(since + quantile, _DAY_YEARS) for quantile in (life.low, life.median, life.high))
    return chance_within(max(since + years, _DAY_YEARS), low, median, high)


def _years_since(seen: datetime | None, as_of: datetime) -> float:
    return (as_of - seen).total_seconds() / YEAR_S if seen else 0.0
