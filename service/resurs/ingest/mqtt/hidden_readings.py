"""Finds a reading that would be hidden: one beside the value, or one merged with another point's.

A field whose name does not say what it is may be a reading, or may name a point. Either is asked about
only where it would be worse news than what is stored, so a device that has nothing to hide is left alone.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.mqtt import contents
from resurs.ingest.mqtt.field_names import CONDITIONS, Role, Words
from resurs.ingest.mqtt.findings import Found
from resurs.ingest.mqtt.other_fields import SETTLE, Field, Holder
from resurs.ingest.mqtt.payloads import shown
from resurs.ingest.statuses import words_of
from resurs.quantities import Quantity


def unread_reading(holder: Holder, label: Label, value: float, numbering: Collection[str]) -> str | None:
    """A question about the first field that would be worse news than `value`, if it is a reading."""
    units = {
        f.name.subject: str(f.value) for f in holder.fields if f.name.role is Role.UNIT and f.name.subject
    }
    for field in holder.numbers:
        if field.key not in numbering and _is_worse(field, _unit_of(field, units), label, value):
            return (
                f"the value was read, but not {field}, which could be a reading too. "
                f"If it is, send it as one, or add a mapping. {SETTLE}"
            )
    return None


def numbering_of(array: Sequence[Any]) -> set[str]:
    """The fields that count an array's items from 0 or 1. The count may start again, as for each point."""
    items = [item for item in array if type(item) is dict]
    keys = set()
    for key, start in items[0].items() if items else ():
        if type(start) is int and start in (0, 1) and len(items) > 1 and items[1].get(key) == start + 1:
            counts = pairwise(item.get(key, "") for item in items)
            if all(type(count) is int and count in (start, before + 1) for before, count in counts):
                keys.add(key)
    return keys


def _unit_of(field: Field, units: dict[Words, str]) -> str:
    """As in "6.1 mm", in min_mils, or in min_unit beside min. A lone letter in a name may be a point's."""
    named = (word for word in words_of(field.key)[-1:] if len(word) > 1 and contents.is_any_unit(word))
    return contents.as_amount(field.value)[1] or units.get(field.name.subject) or next(named, "")


def _is_worse(field: Field, unit: str, label: Label, value: float) -> bool:
    """Whether it names another quantity, or would be a thinner wall, a longer crack or a harder metal."""
    quantity = find_quantity(label.quantity)
    named = set(filter(None, map(find_quantity, words_of(field.key)))).difference(CONDITIONS)
    if named and quantity not in named:
        return True
    if quantity is None or quantity in CONDITIONS or (unit and not contents.is_unit_of(label, unit)):
        return False
    other = contents.as_amount(field.value)[0] * contents.size_of(label, unit or label.unit)
    value *= contents.size_of(label, label.unit)
    least, most = quantity.credible
    worse = other < value if quantity is Quantity.THICKNESS else other > value
    return least <= other <= most and worse and contents.differ(other, value)


def check_told_apart(readings: Iterable[Found], others: Iterable[tuple[int | None, Sequence[Field]]]) -> None:
    """Readings of one point must not differ in where they were taken. `others` has their fields, by time.

    A field that names a place tells any two apart, and one that measures it, as an angle of 1.2 does, tells
    apart any that disagree. Any other does so at a time whose readings disagree.
    """
    values = defaultdict(list)
    for _, time_us, value in readings:
        values[time_us].append(value)
    disputed = {time_us for time_us, own in values.items() if contents.differ(min(own), max(own))}
    extremes = [extreme(own) for own in values.values() for extreme in (min, max)]
    agree = not extremes or not contents.differ(min(extremes), max(extremes))
    seen: dict[tuple[str, int | None], Field] = {}
    for time_us, fields in others:
        for field in fields:
            role = field.name.role
            if agree and type(field.value) is float and field.value % 1:
                continue
            if role is Role.PLACE or (role in (Role.IDENTITY, Role.UNKNOWN) and time_us in disputed):
                first = seen.setdefault((field.key, None if role is Role.PLACE else time_us), field)
                if first.value != field.value and not field.listed:
                    raise ValueError(
                        f"{first} or {shown(field.value)} tells apart readings that would share one point. "
                        f"If it names the point, name it 'point', or give point_field in a mapping. {SETTLE}"
                    )
