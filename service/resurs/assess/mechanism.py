"""A way in which an asset's life can end, or another cause for alarm. docs/architecture.md adds one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from resurs.assess.batch import Batch
from resurs.assess.finding import Finding
from resurs.quantities import Quantity
from resurs.records import Event
from resurs.register.assets import Asset
from resurs.results.findings import Column
from resurs.settings import AssessSettings

if TYPE_CHECKING:
    from resurs.store import Store

Found = Iterable[tuple[int, Finding]]  # each with the index of its asset in the batch


class Request(NamedTuple):
    """For what a mechanism needs from the store, beyond an asset's own daily summaries."""

    store: "Store"
    assets: Sequence[Asset]
    events: Mapping[str, Sequence[Event]]  # by asset id, oldest first: those that stand
    settings: AssessSettings
    as_of: datetime


@dataclass(frozen=True, kw_only=True)
class Mechanism:
    assess: Callable[[Batch], Found]
    quantities: tuple[Quantity, ...] = ()  # a correction of one of these resets its standing alerts there
    title: str = ""  # of the table of its findings
    columns: tuple[Column, ...] = ()
    assumptions: str = ""  # that hold for all its findings
    worked: int = 1  # how many of an asset's findings keep their steps, the worst first
    # What these two return reaches `assess` through `Batch.given`.
    load: Callable[[Request], object] | None = None  # for each batch, of its assets
    gather: Callable[[Request], object] | None = None  # once for a run, of all the assets of its kinds
