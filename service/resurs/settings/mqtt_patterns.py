"""The patterns of an MQTT mapping: topics, paths into JSON, and names. In each, {name} is a capture."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

_CAPTURE = re.compile(r"\{([A-Za-z_]\w*)\}", re.A)
_STEP = re.compile(r"""\[(?:(\d{1,9}|\*|\{\w+\})|"([^"]*)"|'([^']*)')\]|(?:^|\.)([^.\[\]]+)""", re.A)


@dataclass(frozen=True)
class Template:
    """Text with captures. It can be filled in, and other text can be matched against it."""

    text: str
    parts: tuple[str, ...] = field(compare=False)  # plain text and the names of captures, in turn

    @classmethod
    def parse(cls, text: str) -> "Template":
        parts = tuple(_CAPTURE.split(text))
        if any("{" in plain or "}" in plain for plain in parts[::2]):
            raise ValueError(f"{text!r} has a brace that is not part of a capture such as {{point}}")
        return cls(text, parts)

    @classmethod
    def pattern(cls, text: str) -> "Template":
        """A template to match against. With two captures, one text could match in several ways."""
        template = cls.parse(text)
        if len(template.captures) > 1:
            raise ValueError(f"{text!r} has more than one capture; a level or a key takes one")
        return template

    @property
    def captures(self) -> tuple[str, ...]:
        return self.parts[1::2]

    def fill(self, captured: Mapping[str, str]) -> str:
        return self.text.format_map(captured) if self.captures else self.text

    def match(self, text: str) -> dict[str, str] | None:
        if not self.captures:
            return {} if text == self.text else None
        head, name, tail = self.parts
        if len(text) > len(head) + len(tail) and text.startswith(head) and text.endswith(tail):
            return {name: text[len(head) : len(text) - len(tail)]}
        return None


@dataclass(frozen=True)
class Topic:
    """An MQTT filter whose levels may hold captures, such as plant/{asset}/+/ut-{point}."""

    levels: tuple[Template, ...]

    @classmethod
    def parse(cls, text: object) -> "Topic":
        if not isinstance(text, str) or not text or not text.isprintable() or len(text) > 1000:
            raise ValueError('should be a topic, such as "plant/{asset}/wall"')
        levels = text.split("/")
        if levels[0] == "$share":
            raise ValueError("leave $share out, and set share_group")
        if "#" in levels[:-1] or any(len(level) > 1 and {"+", "#"} & set(level) for level in levels):
            raise ValueError(f"in {text!r}, + must be a whole level, and # the whole last level")
        return cls(tuple(map(Template.pattern, levels)))

    @property
    def captures(self) -> list[str]:
        return [name for level in self.levels for name in level.captures]

    @property
    def filter(self) -> str:
        return "/".join("+" if level.captures else level.text for level in self.levels)

    def match(self, topic: str) -> dict[str, str] | None:
        captured: dict[str, str] = {}
        for level, text in zip_longest(self.levels, topic.split("/", len(self.levels))):
            if level and level.text == "#":
                break
            if level is None or text is None:
                return None
            if (found := {} if level.text == "+" else level.match(text)) is None:
                return None
            captured |= found
        return captured

    def __str__(self) -> str:
        return "/".join(level.text for level in self.levels)


@dataclass(frozen=True)
class TagPattern:
    """The names that a sender gives its values, such as Wall/{point} or {asset}.{point}.PV."""

    template: Template
    regex: re.Pattern[str] = field(compare=False)

    @classmethod
    def parse(cls, text: object) -> "TagPattern":
        template = Template.parse(str(text))
        first, *plains = template.parts[::2]
        if not all(plains[:-1]):
            raise ValueError(f"{text!r} has two captures with nothing between them")
        # A capture ends at the first sign of what follows it, so that no name can take long to match.
        ends = [re.escape(plain[0]) for plain in plains[:-1]] + [""]
        rest = (f"([^/{end}]+){re.escape(plain)}" for end, plain in zip(ends, plains, strict=False))
        return cls(template, re.compile(re.escape(first) + "".join(rest)))

    def match(self, tag: str) -> dict[str, str] | None:
        found = self.regex.fullmatch(tag)
        return dict(zip(self.template.captures, found.groups(), strict=True)) if found else None


class PathStep(NamedTuple):
    key: Template  # "*" stands for every one
    in_array: bool
    optional: bool  # an object that lacks the key stands in for what the key would hold

    @classmethod
    def of(cls, found: re.Match[str]) -> "PathStep":
        text = found[found.lastindex or 0]
        optional = found.lastindex == 4 and text.endswith("?") and found.end() < len(found.string)
        return cls(Template.pattern(text[:-1] if optional else text), found.lastindex == 1, optional)


@dataclass(frozen=True)
class JsonPath:
    """A way into a payload, such as data.probes[0].mm or values.wall_{point}. "" is the whole payload."""

    text: str
    steps: tuple[PathStep, ...]

    @classmethod
    def parse(cls, text: object) -> "JsonPath":
        if not isinstance(text, str):
            raise ValueError('should be a path, such as "data.probes[0].mm"')
        rest = re.sub(r"^\$(?=$|[.\[])", "", text)  # as JSONPath names the root
        found = list(_STEP.finditer(rest))
        if "".join(step[0] for step in found) != rest:
            raise ValueError(f'{text!r} is not a path such as data.probes[0].mm or data["wall.mm"]')
        return cls(text, tuple(map(PathStep.of, found)))

    @property
    def captures(self) -> list[str]:
        return [name for step in self.steps for name in step.key.captures]

    def shared(self, other: "JsonPath") -> int:
        """How many steps the two paths take together."""
        pairs = list(zip(self.steps, other.steps, strict=False))
        return next((depth for depth, (ours, theirs) in enumerate(pairs) if ours != theirs), len(pairs))


def widest(filters: Iterable[str]) -> list[str]:
    """The filters that no other one covers. A broker may send a message once for each filter that it fits."""
    distinct = list(dict.fromkeys(filters))
    return [one for one in distinct if not any(_covers(other, one) for other in distinct if other != one)]


def _covers(wide: str, narrow: str) -> bool:
    if narrow.startswith("$") and wide.startswith(("+", "#")):
        return False
    for ours, theirs in zip_longest(wide.split("/"), narrow.split("/")):
        if ours == "#":
            return True
        if theirs in (None, "#") or ours not in ("+", theirs):
            return False
    return True
