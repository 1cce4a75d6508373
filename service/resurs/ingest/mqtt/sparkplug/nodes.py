"""What Sparkplug's edge nodes have announced. It is kept in the store, so that aliases outlive a restart."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field

from resurs.ingest.mqtt.sparkplug.payload import Metric, Payload
from resurs.store.state import State

_KEY = "sparkplug/"
_LONGEST_NAME = 1000


@dataclass
class Birth:
    """What a node, or one of its devices, announced. The metrics of a template are named instance/member."""

    aliases: dict[str, str]  # the names, by the alias as text
    kinds: dict[str, tuple[int, str]]  # by name: the datatype and the unit
    since_ms: int = 0  # when an alias last came to mean another metric, by the node's clock
    alive: bool = True
    born_ms: int | None = None

    @classmethod
    def of(cls, payload: Payload, before: "Birth | None") -> "Birth":
        birth = cls({}, {}, born_ms=payload.time_ms)
        for name, metric in _announced(payload.metrics):
            if metric.members is None:
                birth.kinds[name] = metric.datatype, metric.unit
            if metric.alias is not None:
                # "" stands for an alias that two metrics share, and so for neither.
                shared = birth.aliases.setdefault(str(metric.alias), name) != name
                birth.aliases[str(metric.alias)] = "" if shared else name
        if before:
            born_ms = payload.time_ms or 0
            moved = any(birth.aliases.get(alias, name) != name for alias, name in before.aliases.items())
            birth.since_ms = born_ms if moved else min(before.since_ms, born_ms)
        return birth


@dataclass
class Node:
    births: dict[str, Birth] = field(default_factory=dict)  # by device; the node's own is ""
    session: int | None = None  # its birth's bdSeq, which the death of the same session repeats


class Nodes:
    """By "group/node". With no `state` nothing is recalled, and unless `save` is called nothing is kept."""

    def __init__(self, state: State | None = None) -> None:
        self.wanted_births: set[str] = set()  # nodes of which a birth or a message was missed
        self.gaps = 0
        self._state = state
        self._nodes: dict[str, Node] = {}
        self._changed: set[str] = set()
        self._next_seq: dict[str, int] = {}

    def get(self, name: str) -> Node:
        if name not in self._nodes:
            kept = self._state.get(_KEY + name) if self._state else None
            if not kept:
                return Node()
            births = {device: Birth(**birth) for device, birth in kept["births"].items()}
            self._nodes[name] = Node(births, kept["session"])
        return self._nodes[name]

    def put(self, name: str, node: Node) -> None:
        self._nodes[name] = node
        self._changed.add(name)

    def count(self, name: str, seq: int | None, *, first: bool) -> None:
        """A node numbers its messages from 0 to 255 and round again, from its birth."""
        expected = self._next_seq.pop(name, None)
        if seq is None or name not in self._nodes:
            return
        self._next_seq[name] = (seq + 1) % 256
        if not first and expected not in (None, seq):
            self.gaps += 1
            self.wanted_births.add(name)

    def save(self) -> None:
        if self._state:
            for name in self._changed:
                self._state.set(_KEY + name, asdict(self._nodes[name]))
        self._changed.clear()

    def forget(self) -> None:
        """Go back to what was saved, since the same messages are to be read again."""
        self._nodes, self._changed, self._next_seq = {}, set(), {}


def joined(instance: str, member: str) -> str:
    return (f"{instance}/{member}" if instance else member)[:_LONGEST_NAME]


def _announced(metrics: Iterable[Metric], instance: str = "") -> Iterator[tuple[str, Metric]]:
    for metric in metrics:
        if metric.name:
            yield (name := joined(instance, metric.name)), metric
            yield from _announced(metric.members or (), name)
