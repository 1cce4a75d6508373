"""Puts an asset's findings into its result: a summary, a table and the workings for each mechanism."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime

from resurs.assess.finding import Finding
from resurs.assess.mechanisms import MECHANISMS
from resurs.results.assessment import MAX_LIFE_YEARS, Assessment
from resurs.results.findings import FindingSummary, FindingTable, Interval, Life, Row, Step, Working

Inspections = Mapping[datetime | None, tuple[date, Interval]]  # by when a point was last read


def summarise(result: Assessment, by_mechanism: Mapping[str, Sequence[Finding]]) -> None:
    for name, findings in by_mechanism.items():
        if (worst := findings[0]).life or worst.unknown:
            result.findings.append(_summary(name, worst))


def tabulate(result: Assessment, by_mechanism: Mapping[str, Sequence[Finding]], due: Inspections) -> None:
    for name, findings in by_mechanism.items():
        mechanism = MECHANISMS[name]
        if rows := [_row(finding, due) for finding in findings if finding.figures]:
            table = FindingTable(
                mechanism=name,
                title=mechanism.title,
                assumptions=mechanism.assumptions,
                columns=mechanism.columns,
                rows=rows,
            )
            result.detail.tables.append(table)
        for finding in findings[: mechanism.worked]:
            if steps := [_finite(step) for step in finding.steps]:
                title = finding.title or finding.subject[:1].upper() + finding.subject[1:]
                result.detail.workings.append(Working(title, steps))


def _summary(mechanism: str, finding: Finding) -> FindingSummary:
    life = None
    if finding.life and not finding.unknown:
        low, *others = finding.life.low, finding.life.median, finding.life.high
        life = Life(_shown(low), *(None if years is None else _shown(years) for years in others))
    return FindingSummary(
        mechanism=mechanism, subject=finding.subject, point=finding.point, life_years=life, seen=finding.seen
    )


def _row(finding: Finding, due: Inspections) -> Row:
    life = _shown(finding.life.low) if finding.life and not finding.unknown else None
    day, interval = due.get(finding.seen, (None, None))
    return Row(
        finding.subject, finding.point, finding.seen, day, interval, life, finding.figures, finding.tag
    )


def _shown(years: float) -> float:
    return 0.0 if years <= 0 else MAX_LIFE_YEARS if years > MAX_LIFE_YEARS else years


def _finite(step: Step) -> Step:
    """JSON has no NaN. A sum that lacks an operand is one that could not be made."""
    if step.value is not None:
        step.value = float(step.value) if math.isfinite(step.value) else None
    if step.operands:
        step.operands = tuple(map(float, step.operands))
        if step.value is None or not math.isfinite(sum(step.operands)):
            step.sum, step.operands = "", ()
    return step
