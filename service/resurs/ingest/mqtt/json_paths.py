"""Follows a mapping's paths through a payload."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from resurs.settings.mqtt_patterns import JsonPath, PathStep

_LONGEST_KEY = 2000  # too long for a name, and short enough to copy for each value


class Place(NamedTuple):
    """A place in a payload, and how value_field led there."""

    node: Any
    above: tuple[Any, ...]  # the node from which each step was taken
    captured: dict[str, str]


def walk(path: JsonPath, document: Any, captured: dict[str, str]) -> Iterator[list[Place]]:
    """The places that are reached after each step. The last of them are the values."""
    places = [Place(document, (), captured)]
    for step in path.steps:
        yield places
        places = [
            Place(child, (*place.above, node), place.captured | captured)
            for place in places
            for node in ((place.node,) if step.in_array else items(place.node))
            for child, captured in _children(node, step)
        ]
    yield places
    yield [Place(node, place.above, place.captured) for place in places for node in items(place.node)]


def look_up(path: JsonPath, shared: int, place: Place) -> Any:
    """The field that belongs to a value: it lies in the same items, for the steps that their paths share."""
    node = (*place.above, place.node)[shared]
    for step in path.steps[shared:]:
        child = _child(node, step.key.fill(place.captured))
        node = node if child is None and step.optional else child
    return node


def passed_by(node: Any, step: PathStep) -> dict[str, Any]:
    """What a step leaves aside in a node. If it takes many keys, any of them may be a time or a status."""
    many = bool(step.key.captures) or step.key.text == "*"
    if isinstance(node, list):
        row = () if many else enumerate(node)  # such as [time, value]
        return {f"[{at}]": item for at, item in row if str(at) != step.key.text and not _is_nested(item)}
    if not many:
        return {} if step.optional and step.key.text not in node else _without(node, step.key.text)
    return {key: child for key, child in node.items() if not _is_nested(child) or _match(step, key) is None}


def items(node: Any) -> Iterator[Any]:
    """An array stands for each of its items."""
    if isinstance(node, list):
        for item in node:
            yield from items(item)
    else:
        yield node


def _is_nested(node: Any) -> bool:
    return isinstance(node, dict | list)


def _without(node: dict[str, Any], key: str) -> dict[str, Any]:
    rest = node.copy()
    del rest[key]
    return rest


def _child(node: Any, key: str) -> Any:
    if isinstance(node, list):
        return node[int(key)] if len(key) < 10 and key.isdecimal() and int(key) < len(node) else None
    return node.get(key) if isinstance(node, dict) else None


def _match(step: PathStep, key: str) -> dict[str, str] | None:
    return {} if step.key.text == "*" else step.key.match(key[:_LONGEST_KEY])


def _children(node: Any, step: PathStep) -> Iterator[tuple[Any, dict[str, str]]]:
    if not isinstance(node, list if step.in_array else dict):
        return
    if step.optional and step.key.text not in node:
        yield node, {}
        return
    for key, child in enumerate(node) if isinstance(node, list) else node.items():
        if (captured := _match(step, str(key))) is not None:
            yield child, captured
