"""Keeps each asset's growth curves, so that gathering sisters reads only the assets that have changed."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

from resurs.assess.cracks.sisters import Curve
from resurs.assess.mechanism import Request
from resurs.records import Event
from resurs.register.assets import Asset
from resurs.store.changes import Revision, history_revisions

if TYPE_CHECKING:
    from resurs.store import Store


class _Kept(NamedTuple):
    basis: tuple[Revision | None, Asset, Sequence[Event]]  # all that an asset's curves depend on
    curves: list[Curve]


class CurveCache:
    """The curves that `read` gives, kept for as long as their store is in use. Threads may share it."""

    def __init__(self, read: Callable[[Request], list[Curve]]) -> None:
        self._read = read
        self._by_store: WeakKeyDictionary[Store, dict[str, _Kept]] = WeakKeyDictionary()

    def curves(self, request: Request) -> list[Curve]:
        """Those of the request's assets, in their order."""
        kept = self._by_store.setdefault(request.store, {})
        names = [asset.id for asset in request.assets]
        revisions = history_revisions(request.store.database, names, request.as_of)
        found, changed = {}, []
        for name, asset in zip(names, request.assets, strict=True):
            basis = revisions.get(name), asset, request.events.get(name, ())
            if (old := kept.get(name)) and old.basis == basis:
                found[name] = old
            else:
                found[name] = _Kept(basis, [])
                changed.append(asset)
        for curve in self._read(request._replace(assets=changed)) if changed else ():
            found[curve.crack.asset].curves.append(curve)
        kept.update({asset.id: found[asset.id] for asset in changed if asset.id in revisions})
        return [curve for one in found.values() for curve in one.curves]
