"""The way into the store for every reading: validate, store, count."""

from collections.abc import Callable, Iterable, Sequence

from resurs.clock import Clock, now
from resurs.health import Health
from resurs.ingest.validation import Candidates, Checked, Validator
from resurs.methods.arrays import Ints
from resurs.records import Outcome, Reject, Source
from resurs.register.assets import Register
from resurs.store import Store
from resurs.store.writer import Part

_PART_ROWS = 100_000  # checking and storing take some 300 bytes a row


class Intake:
    def __init__(
        self, store: Store, register: Register, clock: Clock = now, health: Health | None = None
    ) -> None:
        self.store = store
        self.clock = clock
        self.validator = Validator(register)  # the daemon replaces it when the register changes
        self._health = health

    def take(
        self,
        source: Source,
        candidates: Candidates,
        refuse: Callable[[int, str], Reject],
        unread: Sequence[Reject] = (),
        *,
        replace: bool = False,
        checkpoint: int | None = None,
        retried: Sequence[int] = (),
    ) -> Outcome:
        """Store the good candidates and keep the rest as rejects, in one durable transaction.

        `refuse` makes a candidate's reject from its row and the reason. `unread` is input that gave no
        candidate. `checkpoint` is where an import resumes after this. `retried` names the kept rejects that
        this input came from: they go, unless they are refused again in the same words.
        """
        parts = (
            self._part(some, rows, refuse, () if number else unread)
            for number, (some, rows) in enumerate(candidates.by_label(_PART_ROWS))
        )
        return self.keep(source, parts, replace=replace, checkpoint=checkpoint, retried=retried)

    def keep(
        self,
        source: Source,
        parts: Iterable[Part],
        *,
        replace: bool = False,
        checkpoint: int | None = None,
        retried: Sequence[int] = (),
    ) -> Outcome:
        """Like `take`, for candidates that have been checked."""
        outcome = self.store.writer.add(
            source, parts, replace=replace, checkpoint=checkpoint, retried=retried
        )
        if self._health:
            self._health.count(source.kind, outcome)
        return outcome

    def _part(
        self, some: Candidates, rows: Ints, refuse: Callable[[int, str], Reject], unread: Sequence[Reject]
    ) -> Part:
        checked = self.validator.check(some, self.clock())
        return part_of(checked, lambda row, reason: refuse(int(rows[row]), reason), unread)


def part_of(checked: Checked, refuse: Callable[[int, str], Reject], unread: Sequence[Reject]) -> Part:
    rejects = [*unread, *(refuse(row, reason) for row, reason in checked.faults)]
    return Part(checked.readings, lambda row, reason: refuse(int(checked.rows[row]), reason), rejects)
