"""What a Dask worker does if it can reach the store, and how the leader learns which workers can."""

import logging
import time
from collections.abc import Collection
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from resurs.assess.orders import Order, note_strays
from resurs.assess.pipeline import Evidence, assess_batch
from resurs.errors import ResursError, StoreUnavailableError
from resurs.results.assessment import Assessment
from resurs.store.remote import Permit, StoreAddress

if TYPE_CHECKING:
    from distributed import Client, Future

log = logging.getLogger(__name__)

_FIRST_ANSWER_S = 3  # a worker that takes longer is sent whole batches meanwhile
_ASK_AGAIN_S = 60


class Done(NamedTuple):
    """What became of an order."""

    results: list[Assessment]  # those that were not saved
    saved: int = 0


class OutOfReach(NamedTuple):
    worker: str
    why: str


def carry_out(
    order: Order, evidence: Evidence, address: StoreAddress, permit: Permit | None
) -> Done | OutOfReach | None:
    """On a worker: read, assess and perhaps save. None if the store refused the results as out of date."""
    from distributed import get_worker

    try:
        store = address.open()
        results = note_strays(assess_batch(order.read(store), evidence), order.strays)
        if permit is None:
            return Done(results)
        return Done([], len(results)) if permit.save(store, results) else None
    except StoreUnavailableError as error:
        return OutOfReach(get_worker().address, str(error))


def _obstacle(address: StoreAddress) -> str:
    """On a worker: why it cannot reach the store, or nothing if it can."""
    from distributed import secede

    secede()  # a firewall may keep this waiting, and batches are not to wait behind it
    try:
        address.open()
    except ResursError as error:
        return str(error)
    return ""


class Reach:
    """Which workers reach the store. Each is asked when it is first seen, and again while it does not."""

    def __init__(self) -> None:
        self._obstacles: dict[str, str] = {}  # by worker; empty for one that reaches the store
        self._asked: dict[str, Future[str]] = {}
        self._ask_again_s = 0.0

    def ask(self, client: "Client", workers: Collection[str], address: StoreAddress) -> None:
        self._obstacles = {name: why for name, why in self._obstacles.items() if name in workers}
        self._asked = {name: answer for name, answer in self._asked.items() if name in workers}
        new = [name for name in workers if name not in self._obstacles and name not in self._asked]
        again = []
        if time.monotonic() >= self._ask_again_s:
            self._ask_again_s = time.monotonic() + _ASK_AGAIN_S
            again = [name for name, why in self._obstacles.items() if why and name not in self._asked]
        for name in new + again:
            self._asked[name] = client.submit(_obstacle, address, workers=[name], pure=False)
        deadline = time.monotonic() + _FIRST_ANSWER_S
        for name in new:
            with suppress(TimeoutError):
                self._asked[name].exception(timeout=max(deadline - time.monotonic(), 0.001))

    def readers(self) -> set[str]:
        """The workers that have said that they reach the store."""
        for name in [name for name, answer in self._asked.items() if answer.done()]:
            answer = self._asked.pop(name)
            try:
                self.note(name, answer.result(timeout=_FIRST_ANSWER_S))
            except Exception as error:  # such as a Resurs too old to know the question
                self.note(name, repr(error))
        return {name for name, why in self._obstacles.items() if not why}

    def note(self, worker: str, obstacle: str) -> None:
        before, self._obstacles[worker] = self._obstacles.get(worker), obstacle
        if obstacle and not before:
            log.info("The Dask worker %s is sent whole batches, since %s", worker, obstacle)
        elif not obstacle and before != "":
            log.info("The Dask worker %s reads its own batches from the store", worker)
