"""What a mechanism says of one point, or of a whole asset."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from resurs.results.alerts import Alert
from resurs.results.findings import Figure, Life, Step


class Condition(NamedTuple):
    """An alert stands at a place if `raise_if`, or if it stood there and not `clear_if`.

    One that is left out clears. `reason` gives the numbers, and must be true in both cases.
    """

    alert: Alert
    reason: str
    raise_if: bool = True
    clear_if: bool = False


@dataclass(slots=True)
class Finding:
    subject: str  # as it reads after "governed by": "wall at point 7"
    point: str | None = None  # None stands for the asset as a whole
    life: Life | None = None  # negative if it ran out before `as_of`, and infinite if it never does
    unknown: str = ""  # what has no life yet, such as "the wall"; `life` is then only an upper bound
    chance: float | None = None  # of reaching its limit within the horizon; by default it follows from `life`
    seen: datetime | None = None  # when it was last read, if it needs inspecting
    figures: tuple[Figure, ...] = ()  # under the mechanism's columns; with none it has no row
    steps: Iterable[Step] = ()  # a generator is run only if the finding is among those that are shown
    title: str = ""  # of the steps; by default the subject
    tag: str = ""  # a word of warning beside its row
    group: str = ""  # tells apart several findings on the asset as a whole
    conditions: list[Condition] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def rank(self) -> tuple[bool, float]:
        """A sort key: the shortest life first, and those with none last."""
        return (False, self.life.low) if self.life else (True, math.inf)

    def cannot_assess(self, reason: str) -> None:
        """Say what is missing, and what to supply."""
        self.conditions.append(Condition(Alert.NOT_ASSESSED, reason))
