"""What to say when an import is undone."""

from resurs.records import SourceKind
from resurs.results.wording import listed
from resurs.store import Store


def later_repeats(store: Store, number: int) -> str | None:
    """A warning, if a later import may have held this one's readings too.

    A reading is stored once, under the first import that brought it, and goes with that one.
    """
    later = [
        f"{source.name} (import {source.id})"
        for source in sorted(store.sources.recent(), key=lambda source: source.id)
        if source.id > number
        and source.repeated
        and source.retracted is None
        and source.kind is not SourceKind.MQTT
    ]
    if not later:
        return None
    return (
        f"Readings that were stored already came again in {listed(later)}. "
        "Any of them that this import had stored are gone too: import those files again to have them back"
    )
