"""What the routes make of one message."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from resurs.ingest.labels import Label

Found = tuple[Label, int | None, float]  # a reading, with its time if the payload gives one

NOBODY = Label("", "", "", "")  # for a message that the settings say is not about an asset


class Fault(NamedTuple):
    reason: str
    label: Label | None = None  # whose reading it would have been; None for whoever sends on the topic


class Mark(NamedTuple):
    """A field such as channel, which says which of a device's probes took a reading."""

    label: Label
    key: str
    channel: Any
    value: float


class Findings:
    """Few messages have more than readings and faults, so the rest are defaults of the class."""

    backfill = 0  # how many of the first readings the sender marks as history
    offline: Sequence[Fault] = ()  # sensors that the sender says have no value now
    mappings: Sequence[tuple[str, bool]] = ()  # each that was meant for it, and whether it found a value

    def __init__(self) -> None:
        self.found: list[Found] = []
        self.faults: list[Fault] = []
        self.marks: list[Mark] = []

    def refuse_stamped(self, reason: str) -> None:
        """Those that have no time. It is no sensor's fault, since a replay has mostly come live before."""
        self.faults += [Fault(reason, NOBODY) for _, time_us, _ in self.found if time_us is None]
        self.backfill -= sum(time_us is None for _, time_us, _ in self.found[: self.backfill])
        self.found = [found for found in self.found if found[1] is not None]
