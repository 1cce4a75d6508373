"""Where batches run: in this process, or on a Dask cluster. Workers need Resurs, but no store."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING

from resurs.assess.batch import Batch
from resurs.assess.pipeline import Evidence, assess_batch
from resurs.errors import ResursError
from resurs.results.assessment import Assessment
from resurs.settings import ClusterSettings

if TYPE_CHECKING:
    from distributed import Client, Future

log = logging.getLogger(__name__)

Runner = Callable[[Iterable[Batch], Evidence], Iterator[list[Assessment]]]

_CONNECT_S = 3
_BATCH_S = 30
_REST_S = 60  # after a fault, before the cluster is tried again; also between two checks of an idle one


def run_here(batches: Iterable[Batch], evidence: Evidence) -> Iterator[list[Assessment]]:
    return (assess_batch(batch, evidence) for batch in batches)


@contextmanager
def runner_for(settings: ClusterSettings | None) -> Iterator[Runner]:
    if settings is None:
        yield run_here
    else:
        with closing(Cluster(settings.address)) as cluster:
            yield cluster


class Cluster:
    """Runs batches on Dask. While the cluster is out of reach or has no workers, they run here."""

    def __init__(self, address: str) -> None:
        try:
            import distributed  # noqa: F401
        except ImportError:
            raise ResursError("[cluster] needs Dask: install Resurs with its `cluster` extra") from None
        self._address = address
        self._client: Client | None = None
        self._rest_until_s = 0.0
        self._check_due_s = 0.0
        self._reached = True  # at the last try
        self._ran_batch = True  # the last one that it was given
        self.on_batch: Callable[[], object] = lambda: None  # told of each batch that Dask has run

    @property
    def up(self) -> bool:
        """After a fault it is down until it has been seen to work."""
        return self._reached and self._ran_batch

    def check(self) -> None:
        """Keeps `up` true to the facts while there is nothing to assess. It may be called often."""
        if time.monotonic() >= self._check_due_s:
            self._connect()

    def __call__(self, batches: Iterable[Batch], evidence: Evidence) -> Iterator[list[Assessment]]:
        threads = self._connect()
        flying: deque[tuple[Batch, Future[list[Assessment]] | None]] = deque()
        for batch in batches:
            flying.append((batch, self._submit(batch, evidence)))
            if len(flying) > threads:
                yield self._collect(*flying.popleft(), evidence)
        yield from (self._collect(batch, future, evidence) for batch, future in flying)

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            with suppress(Exception):
                client.close(timeout=_CONNECT_S)

    def _connect(self) -> int:
        """How many batches the cluster can run at once."""
        from distributed import Client

        if time.monotonic() < self._rest_until_s:
            return 0
        threads = 0
        with self._falling_back():
            self._client = self._client or Client(self._address, timeout=_CONNECT_S, set_as_default=False)
            threads = sum(self._client.nthreads(callback_timeout=_CONNECT_S).values())
            if not threads:
                raise ResursError("it has no workers")
        self._reached = threads > 0
        self._check_due_s = time.monotonic() + _REST_S
        return threads

    def _submit(self, batch: Batch, evidence: Evidence) -> "Future[list[Assessment]] | None":
        if self._client:
            with self._falling_back():
                return self._client.submit(assess_batch, batch, evidence, pure=False)
            self._ran_batch = False
        return None

    def _collect(
        self, batch: Batch, future: "Future[list[Assessment]] | None", evidence: Evidence
    ) -> list[Assessment]:
        if future and self._client:
            with self._falling_back():
                results = future.result(timeout=_BATCH_S)
                self._ran_batch = True
                self.on_batch()
                return results
            self._ran_batch = False
        return assess_batch(batch, evidence)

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
