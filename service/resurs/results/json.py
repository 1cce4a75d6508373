"""Assessments to JSON and back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from pydantic import TypeAdapter

from resurs.clock import iso
from resurs.results.assessment import Assessment, Detail
from resurs.results.findings import StandingAlert


@dataclass
class _Memory:
    as_of: datetime
    standing: list[StandingAlert] = field(default_factory=list)


ASSESSMENT = TypeAdapter(Assessment)
DETAIL = TypeAdapter(Detail)
MEMORY = TypeAdapter(_Memory)  # reads no more of an assessment than the next one needs


def assessment_json(assessment: Assessment, *, detail: bool = False) -> str:
    return ASSESSMENT.dump_json(assessment, exclude=None if detail else {"detail"}).decode()


def fleet_json(as_of: datetime, assessments: Iterable[Assessment], *, detail: bool = False) -> str:
    """The document `{"as_of", "assets"}`, an asset to a line."""
    assets = ",\n".join(assessment_json(assessment, detail=detail) for assessment in assessments)
    return f'{{"as_of":"{iso(as_of)}","assets":[\n{assets}\n]}}'
