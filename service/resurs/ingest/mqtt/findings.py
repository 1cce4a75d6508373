"""What the routes make of one message."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from resurs.ingest.labels import Label

Found = tuple[Label, int | None, float]  # a reading, with its time if the payload gives one

NOBODY = Label("", "", "", "")  # for a message that the settings say is not about an asset


class Fault(NamedTuple):
    reason: str
    label: Label | None = None  # whose reading it would have been; None for whoever sends on the topic


class Findings:
    """Few messages have more than readings and faults, so the rest are defaults of the class."""

    backfill = 0  # how many of the first readings the sender marks as history
    offline: Sequence[Fault] = ()  # sensors that the sender says have no value now
    mappings: Sequence[tuple[str, bool]] = ()  # each that was meant for it, and whether it found a value

    def __init__(self) -> None:
        self.found: list[Found] = []
        self.faults: list[Fault] = []

    def refuse(self, which: Callable[[Found], bool], reason: str) -> None:
        self.faults += [Fault(reason, found[0]) for found in self.found if which(found)]
        self.backfill -= sum(map(which, self.found[: self.backfill]))
        self.found = [found for found in self.found if not which(found)]
