"""Stored readings as the rows of a table, for `resurs readings` and for DataFrames."""

from collections.abc import Iterator

from resurs.records import Selection
from resurs.store import Store

_CANONICAL = ("asset", "quantity", "point", "time", "value", "unit")
_AUDIT = ("source", "stamped", "correction")


def reading_rows(
    store: Store, selection: Selection, *, confirmed: bool = False
) -> tuple[tuple[str, ...], Iterator[tuple[object, ...]]]:
    """The columns and the rows. A selection that takes in corrected readings gets the audit's columns too."""
    audit = selection.corrected
    confirmed |= audit
    sources = {source.id: f"{source.id}: {source.name}" for source in store.sources.recent()} if audit else {}
    rows = (
        (r.asset, r.quantity.value, r.point, r.time, r.value, r.quantity.unit)
        + ((sources.get(r.source_id), r.stamped, r.correction) if audit else ())
        + ((r.confirmation,) if confirmed else ())
        for r in store.readings.each(selection)
    )
    return _CANONICAL + (_AUDIT if audit else ()) + (("confirmed",) if confirmed else ()), rows
