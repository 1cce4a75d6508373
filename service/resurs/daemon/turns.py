"""Sizes the turns of assessments by time, since a pressing change waits for the turn in progress."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from time import monotonic, thread_time

from resurs.assess.assessor import BATCH_ASSETS
from resurs.assess.runners import Cluster, Runner
from resurs.interpreter import undisturbed
from resurs.store import Store

_TURN_S = 0.4
_COMMIT_WAIT_S = 3.0  # for a batch of messages to be stored
_FEWEST, _FIRST = 20, 50  # assets; with fewer, most of a turn would go on its fixed cost
_CLUSTER_BATCHES = 4
_COSTLY_DAYS = 20_000  # summaries; if a smaller asset is slow, the machine was busy
_REST_FACTOR = 30  # routine readings of an asset that outlasts a turn get at most a thirtieth of the time


class Turns:
    def __init__(self, store: Store, runner: Runner) -> None:
        self._store = store
        self._runner = runner
        self._size = _FIRST
        self._rest_until_s: dict[str, float] = {}
        self.last_s = 0.0  # how long the last turn took

    @property
    def size(self) -> int:
        """In assets. A cluster gets a batch for each of its threads."""
        threads = self._cluster_threads
        return max(_CLUSTER_BATCHES, threads) * BATCH_ASSETS if threads else self._size

    @property
    def _cluster_threads(self) -> int:
        return self._runner.threads if isinstance(self._runner, Cluster) else 0

    def resting(self) -> list[str]:
        """The costly assets, such as large maps, that were assessed too lately to be worth a routine turn."""
        self._rest_until_s = {
            name: end_s for name, end_s in self._rest_until_s.items() if end_s > monotonic()
        }
        return list(self._rest_until_s)

    @contextmanager
    def timing(self, assets: Sequence[str]) -> Iterator[None]:
        """A full turn sets the size of the next, which at most doubles.

        The size goes by CPU time. By the clock, a busy service would make its turns ever smaller, and spend
        what little time it gets on their fixed cost.
        """
        with nullcontext() if self._cluster_threads or not assets else undisturbed(_COMMIT_WAIT_S):
            started_s, started_cpu_s = monotonic(), thread_time()
            yield
        self.last_s = monotonic() - started_s
        if len(assets) >= self._size:
            fitting = self._size * _TURN_S / max(thread_time() - started_cpu_s, _TURN_S / 2)
            self._size = min(max(round(fitting), _FEWEST), BATCH_ASSETS)
        if assets and self.last_s > 2 * _TURN_S:
            self._rest_the_costly(assets)

    def _rest_the_costly(self, assets: Sequence[str]) -> None:
        """The turn's time is shared out by the sizes of their histories."""
        sizes = self._store.history_sizes(assets)
        for name, size in zip(assets, sizes.tolist(), strict=True):
            cost_s = self.last_s * size / max(sizes.sum(), 1)
            if cost_s > _TURN_S and size >= _COSTLY_DAYS:
                self._rest_until_s[name] = monotonic() + _REST_FACTOR * cost_s
