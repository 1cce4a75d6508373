"""Where batches run: in this process, or on a Dask cluster."""

import logging
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from resurs.assess.batch import Batch
from resurs.assess.orders import Order, note_strays
from resurs.assess.pipeline import Evidence, assess_batch
from resurs.assess.workers import Done, OutOfReach, Reach, carry_out
from resurs.errors import ResursError
from resurs.results.assessment import Assessment
from resurs.settings import ClusterSettings, StoreSettings
from resurs.store import Store
from resurs.store.remote import Permit, address_of

if TYPE_CHECKING:
    from distributed import Client, Future

log = logging.getLogger(__name__)

_CONNECT_S = 3
_BATCH_S = 30
_REST_S = 60  # after a fault, before the cluster is tried again; also between two checks of an idle one


def run_here(batches: Iterable[Batch], evidence: Evidence) -> Iterator[list[Assessment]]:
    return (assess_batch(batch, evidence) for batch in batches)


class _Flight(NamedTuple):
    """An order that is on its way."""

    order: Order
    batch: Batch | None  # None if the worker is to read it
    future: "Future[Any] | None"


class Cluster:
    """Runs batches on Dask. While the cluster is out of reach or has no workers, they run here.

    A worker that reaches the store is sent an order, and reads the batch itself. Any other is sent the batch.
    """

    def __init__(self, address: str) -> None:
        try:
            import distributed  # noqa: F401
        except ImportError:
            raise ResursError("[cluster] needs Dask: install Resurs with its `cluster` extra") from None
        self._address = address
        self._client: Client | None = None
        self._workers: dict[str, int] = {}  # the threads of each
        self._reach = Reach()
        self._rest_until_s = 0.0
        self._check_due_s = 0.0
        self._reached = True  # at the last try
        self._ran_batch = True  # the last one that it was given
        self.on_batch: Callable[[], object] = lambda: None  # told of each batch that Dask has run

    @property
    def up(self) -> bool:
        """After a fault it is down until it has been seen to work."""
        return self._reached and self._ran_batch

    @property
    def threads(self) -> int:
        """How many batches it can run at once."""
        return sum(self._workers.values())

    def check(self) -> None:
        """Keeps `up` true to the facts while there is nothing to assess. It may be called often."""
        if time.monotonic() >= self._check_due_s:
            self._connect()

    def run(
        self,
        orders: Iterable[Order],
        evidence: Evidence,
        store: Store,
        settings: StoreSettings,
        *,
        save: bool,
    ) -> Iterator[Done]:
        """In the order given. With `save`, the workers that reach the store save their own results."""
        self._connect()
        address = address_of(store, settings) if self._client else None
        if self._client and address:
            with self._falling_back():
                self._reach.ask(self._client, self._workers, address)
        flying: deque[_Flight] = deque()
        for order in orders:
            readers = self._reach.readers() & self._workers.keys()
            if address and self._readers_have_room(readers, flying):
                permit = Permit.given_now(store) if save else None
                future = self._submit(readers, carry_out, order, evidence, address, permit)
                flying.append(_Flight(order, None, future))
            else:
                batch = order.read(store)
                future = self._submit(self._workers.keys() - readers, assess_batch, batch, evidence)
                flying.append(_Flight(order, batch, future))
            if len(flying) > self.threads:
                yield self._collect(flying.popleft(), evidence, store)
        yield from (self._collect(flight, evidence, store) for flight in flying)

    def close(self) -> None:
        client, self._client = self._client, None
        self._workers, self._reach = {}, Reach()
        if client:
            with suppress(Exception):
                client.close(timeout=_CONNECT_S)

    def _connect(self) -> None:
        from distributed import Client

        if time.monotonic() < self._rest_until_s:
            return
        with self._falling_back():
            self._client = self._client or Client(self._address, timeout=_CONNECT_S, set_as_default=False)
            self._workers = dict(self._client.nthreads(callback_timeout=_CONNECT_S))
            if not self.threads:
                raise ResursError("it has no workers")
        self._reached = self.threads > 0
        self._check_due_s = time.monotonic() + _REST_S

    def _readers_have_room(self, readers: Collection[str], flying: Collection[_Flight]) -> bool:
        """The other workers are sent a batch only while the readers are busy and one of them is idle."""
        reading = sum(flight.batch is None for flight in flying)
        threads = sum(self._workers[name] for name in readers)
        return threads > 0 and (reading < threads or len(flying) - reading >= self.threads - threads)

    def _submit(
        self, workers: Collection[str], task: Callable[..., object], *arguments: object
    ) -> "Future[Any] | None":
        if self._client:
            # Should those workers have gone, any other is better than a wait.
            some = {"workers": list(workers), "allow_other_workers": True}
            where: dict[str, Any] = some if len(workers) < len(self._workers) else {}
            with self._falling_back():
                return self._client.submit(task, *arguments, pure=False, **where)
            self._ran_batch = False
        return None

    def _collect(self, flight: _Flight, evidence: Evidence, store: Store) -> Done:
        """What a worker has not done is done here."""
        answer = self._answer(flight.future)
        if isinstance(answer, OutOfReach):
            self._reach.note(*answer)
        if isinstance(answer, Done):
            return answer
        if not isinstance(answer, list):
            answer = assess_batch(flight.batch or flight.order.read(store), evidence)
        return Done(note_strays(answer, flight.order.strays))

    def _answer(self, future: "Future[Any] | None") -> list[Assessment] | Done | OutOfReach | None:
        if future and self._client:
            with self._falling_back():
                answer = future.result(timeout=_BATCH_S)
                if isinstance(answer, list | Done):
                    self._ran_batch = True
                    self.on_batch()
                return answer
            self._ran_batch = False
        return None

    @contextmanager
    def _falling_back(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            log.warning(
                "The Dask cluster at %s cannot be used (%r), so assets are assessed here",
                self._address,
                error,
            )
            self._rest_until_s = time.monotonic() + _REST_S
            self.close()


Runner = Callable[[Iterable[Batch], Evidence], Iterator[list[Assessment]]] | Cluster


@contextmanager
def runner_for(settings: ClusterSettings | None) -> Iterator[Runner]:
    if settings is None:
        yield run_here
    else:
        with closing(Cluster(settings.address)) as cluster:
            yield cluster
