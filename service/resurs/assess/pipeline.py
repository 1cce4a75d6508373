"""The assessment itself: a pure function of a batch and the evidence from its kinds."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.finding import Finding
from resurs.assess.mechanisms import MECHANISMS
from resurs.assess.verdict import conclude
from resurs.clock import YEAR_S
from resurs.register.assets import Asset
from resurs.results.assessment import Assessment

log = logging.getLogger(__name__)

_ROUNDING_YEARS = 1e-6


@dataclass(frozen=True)
class Evidence:
    """What the mechanisms gathered from the other assets of each kind, and which of them failed to."""

    gathered: Sequence[object] = ()
    failed: Sequence[str] = ()


def assess_batch(batch: Batch, evidence: Evidence) -> list[Assessment]:
    """An assessment for each asset. If the batch fails it is halved, until the asset at fault fails alone."""
    work = replace(batch, loaded=(*batch.loaded, *evidence.gathered))
    try:
        for name in MECHANISMS:
            _run(name, work)
        return [
            conclude(work, i, _lacking(evidence) if asset.kind else None)
            for i, asset in enumerate(work.assets)
        ]
    except Exception as error:
        if len(batch.assets) == 1:
            return [_failed(work, error)]
    finally:
        work.release()
    middle = len(batch.assets) // 2
    halves = _part(batch, 0, middle), _part(batch, middle, len(batch.assets))
    return [result for half in halves for result in assess_batch(half, evidence)]


def _run(name: str, batch: Batch) -> None:
    found = defaultdict(list)
    for i, finding in MECHANISMS[name].assess(batch):
        found[i].append(finding)
    for i, findings in found.items():
        asset = batch.assets[i]
        if asset.retired or asset.points:
            findings = [_retired(one, batch) if _is_retired(one, asset) else one for one in findings]
        batch.findings[i][name] = sorted(findings, key=attrgetter("rank"))


def _is_retired(finding: Finding, asset: Asset) -> bool:
    return finding.point is not None and asset.at(finding.point).retired


def _retired(finding: Finding, batch: Batch) -> Finding:
    """Time stops for a retired point: it counts only if it was at its limit when it was last read."""
    if finding.life and finding.seen:
        life = finding.life.low if finding.life.median is None else finding.life.median
        if life <= (finding.seen - batch.as_of).total_seconds() / YEAR_S + _ROUNDING_YEARS:
            note = f"The {finding.subject} is retired, but was read at its limit. "
            note += "If that metal has been cut out, retract its readings."
            return replace(finding, seen=None, tag="retired", notes=[*finding.notes, note])
    retired = Finding(finding.subject, finding.point, figures=finding.figures, tag="retired")
    if finding.rank[1] < batch.settings.low_life_years:
        retired.notes.append(
            f"The {finding.subject} is retired, but its life would be low. "
            "If that metal is still in service, do not retire it."
        )
    return retired


def _lacking(evidence: Evidence) -> str | None:
    if not evidence.failed:
        return None
    return (
        f"What others of its kind have shown could not be gathered ({', '.join(evidence.failed)}), "
        "so its life may be shorter. The log gives the cause."
    )


def _part(batch: Batch, first: int, last: int) -> Batch:
    series = np.flatnonzero((batch.owner >= first) & (batch.owner < last))
    return replace(batch, assets=batch.assets[first:last], history=batch.history.select(series))


def _failed(batch: Batch, error: Exception) -> Assessment:
    """Unknown, but for the alerts that stood, and those that the mechanisms before the fault raise."""
    log.error("The assessment of %r failed", batch.assets[0].id, exc_info=error)
    fresh = replace(batch)
    for name, findings in batch.findings[0].items():
        fresh.findings[0][name] = [
            Finding(one.subject, one.point, group=one.group, conditions=one.conditions) for one in findings
        ]
    fresh.results[0].removed = batch.results[0].removed
    return conclude(fresh, 0, f"The assessment failed ({error!r}). Check the asset's entry and readings.")
