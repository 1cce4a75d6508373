"""Accounts for the fields beside a value that neither the standard form nor a mapping names.

Such a field gives the reading its time or unit, is known to be harmless, or has the reading refused.
Its name says what it is for and whose it is. Where the name says nothing, its content is looked at.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fnmatch import translate
from functools import cached_property, lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.mqtt import contents
from resurs.ingest.mqtt.field_names import FieldName, Role, Words, field_name, names_the_kind
from resurs.ingest.mqtt.findings import Found, Mark
from resurs.ingest.mqtt.payloads import shown
from resurs.ingest.statuses import is_bad, is_good, says_bad

_KEPT = 20  # fields of one role and subject in one object; any of them has the same effect
_LONGEST_KEY = 200
_TRANSIT = FieldName(Role.TRANSIT_TIME, frozenset())
SETTLE = "If it does not matter, list it in ignore in the MQTT settings"


class Field(NamedTuple):
    key: str  # dotted, below the object that was looked into
    name: FieldName
    value: Any
    listed: bool  # it is one of an array's items, so it may belong to another value

    def __str__(self) -> str:
        return f"the field {shown(self.key)} = {shown(self.value)}"


class Rules:
    """The user's word on fields: which do not matter, and which statuses are good."""

    def __init__(self, ignore: Iterable[str], good_status: Collection[object]) -> None:
        self.good_status = good_status
        pattern = re.compile("|".join(map(translate, ignore)) or "(?!)")
        self.ignores = lru_cache(4096)(lambda key: bool(pattern.match(key)))
        self._is_aside = lru_cache(4096)(
            lambda key: field_name(key).role is Role.HARMLESS or self.ignores(key)
        )
        self._idle = lru_cache(50_000, typed=True)(self._place_if_idle)

    def places_if_idle(self, item: dict[str, Any], but: Collection[str]) -> list[Field] | None:
        """The places among the other fields, if those plainly leave a lone reading as it is. It is quick."""
        places = []
        for key, content in item.items():
            if key in but or (len(key) <= _LONGEST_KEY and self._is_aside(key)):
                continue
            short = type(content) in (int, bool) or (type(content) is str and len(content) <= _LONGEST_KEY)
            if not short or len(key) > _LONGEST_KEY or (own := self._idle(key, content)) is None:
                return None
            places += own
        return places[:_KEPT]

    def _place_if_idle(self, key: str, content: str | int) -> list[Field] | None:
        holder = Holder({key: content}, self)
        names_it = key.lower() in ("asset", "quantity", "point", "points") or find_quantity(str(content))
        return None if names_it or holder.numbers or any(map(holder.telling, Role)) else holder.places

    def fields_in(self, node: Any, key: str = "", listed: bool = False) -> Iterator[Field]:
        """All that lie in a node, at any depth, but for the empty, the harmless and the ignored."""
        if isinstance(node, list):
            for item in node:
                yield from self.fields_in(item, key, True)
        elif isinstance(node, dict):
            for own, child in node.items():
                inner = (f"{key}.{own}" if key else own)[-_LONGEST_KEY:]
                if not self._is_aside(inner):
                    yield from self.fields_in(child, inner, listed)
        elif node is not None and node != "":
            yield Field(key, field_name(key), node, listed)

    def speaks_against(self, key: str, status: Any) -> bool:
        """Once the user has said which statuses are good, no other is."""
        return not is_good(key, status, self.good_status) if self.good_status else is_bad(key, status)

    def check_status(self, key: str, status: Any) -> None:
        if not is_good(key, status, self.good_status):
            raise ValueError(
                f"its status is {shown(key)} = {shown(status)}, which is not known to be good. "
                "If it is good, list it in good_status in the MQTT settings"
            )


class _Subjects:
    """Fields by whose they are. A value finds its own without a look at every other's."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self.all: dict[Words, list[Field]] = defaultdict(list)
        for field in fields:
            if len(kept := self.all[field.name.subject]) < _KEPT:
                kept.append(field)
        uses = Counter(word for subject in self.all for word in subject)
        self._by_rarest_word: dict[str, list[Words]] = defaultdict(list)
        for subject in self.all:
            self._by_rarest_word[min(subject, key=uses.__getitem__, default="")].append(subject)

    def of(self, own: Words) -> list[Field]:
        """Those that speak of a value by some of its words, or of no value in particular."""
        near = (subject for word in (*sorted(own), "") for subject in self._by_rarest_word.get(word, ()))
        return [field for subject in near if subject <= own for field in self.all[subject]]


class Holder:
    """The other fields of one object on the way to a value. Many values may share it."""

    def __init__(self, others: Mapping[str, Any], rules: Rules) -> None:
        self.fields = list(rules.fields_in(others))
        self._rules = rules

    def telling(self, role: Role) -> _Subjects | None:
        """Those that may hold a time, a unit or a status that is not good."""
        return self._telling.get(role)

    @cached_property
    def places(self) -> list[Field]:
        return places_among(self.fields)

    @cached_property
    def numbers(self) -> list[Field]:
        """Those above zero whose names do not say what they are. Beside a time, t may be a thickness."""
        unnamed = (f for f in self.fields if f.name.role is Role.UNKNOWN or f.key.lower() == "t")
        return [field for field in unnamed if contents.as_amount(field.value)[0] > 0]

    @cached_property
    def _telling(self) -> dict[Role, _Subjects]:
        found: dict[Role, list[Field]] = defaultdict(list)
        for field in self.fields:
            if role := self._tells(field):
                found[role].append(field)
        return {role: _Subjects(fields) for role, fields in found.items()}

    def _tells(self, field: Field) -> Role | None:
        role, value = field.name.role, field.value
        if role is Role.STATUS:
            bad = not contents.is_spread(field.key, value) and self._rules.speaks_against(field.key, value)
            return role if bad else None
        # Where its name has other words too, as run_time and process_unit have, its content must agree.
        plainly = all(map(find_quantity, field.name.subject))
        if role in (Role.TIME, Role.TRANSIT_TIME) and plainly:
            return Role.TIME
        if isinstance(value, str) and ((role is Role.UNIT and plainly) or contents.is_any_unit(value)):
            return None if role is Role.PLACE else Role.UNIT  # a side may be "in"
        if role is Role.UNKNOWN and isinstance(value, str) and says_bad(value):
            return Role.STATUS
        if role is Role.IDENTITY and contents.as_number(value) is not None:
            return None  # a long serial number is no time
        return Role.TIME if contents.is_a_time(value) else None


class Surroundings:
    """The other fields of one message, as one route sees them."""

    def __init__(self, document: Any, rules: Rules) -> None:
        self._document = document
        self._rules = rules
        self._unclaimed: dict[_Subjects, list[Field]] = {}

    def check_status(self, holders: Sequence[Holder], own: Words, named: Collection[str]) -> str | None:
        """Refuses a bad status, and gives a question about a field of another name that reads like one.

        `own` has the words that name the value, and `named` the keys that the route reads itself.
        """
        question = None
        for field in chain.from_iterable(self._bearing(Role.STATUS, holders, own, named)):
            if field.name.role is Role.STATUS:
                self._rules.check_status(field.key, field.value)
            question = question or f"the value was read, but {field} looks like a bad status. {SETTLE}"
        return question

    def time(self, holders: Sequence[Holder], own: Words, named: Collection[str], *, strict: bool) -> Any:
        """The time of a value that has none where it was looked for. Unless `strict`, an uptime is none."""
        passed_on = None
        for fields in self._bearing(Role.TIME, holders, own, named):
            fields = [f for f in fields if strict or not contents.is_small_number(f.value)]
            measured = [f for f in fields if f.name.role is Role.TIME]
            unknown = [f for f in fields if f.name != _TRANSIT and contents.is_a_time(f.value)]
            if measured or unknown:
                return self._only(measured or unknown, Role.TIME, own)
            passed_on = passed_on or next((f.value for f in fields if contents.is_a_time(f.value)), None)
        return passed_on

    def unit(self, holders: Sequence[Holder], own: Words, named: Collection[str], label: Label) -> str:
        """The unit of a value that has none where it was looked for, or ""."""
        for fields in self._bearing(Role.UNIT, holders, own, named):
            stated = [f for f in fields if f.name.role is Role.UNIT and contents.may_be_of(label, f.value)]
            stated = stated or [f for f in fields if contents.is_unit_of(label, f.value)]
            if any(contents.changes(label, field.value) for field in stated):
                return self._only(stated, Role.UNIT, own)
            if stated:
                return ""
        return ""

    def _only(self, fields: Sequence[Field], role: Role, own: Words) -> Any:
        """What the fields agree on, if their names say beyond doubt that it is the value's."""
        first, word = fields[0], role.name.lower()
        hint = f"name it {word!r}, or give {word}_field in a mapping. {SETTLE}"
        if first.name.role is not role or first.listed or not first.name.subject <= own:
            raise ValueError(f"{first} may be the reading's {word}. If it is, {hint}")
        if other := next((field for field in fields if field.value != first.value), None):
            raise ValueError(f"{first} or {other} may be the reading's {word}. Choose one: {hint}")
        return first.value

    def _bearing(
        self, role: Role, holders: Sequence[Holder], own: Words, named: Collection[str]
    ) -> Iterator[list[Field]]:
        """The fields of the value's own, then those of nobody's, for each holder from the nearest."""
        for holder in holders:
            if subjects := holder.telling(role):
                for fields in (subjects.of(own), self._nobodys(subjects)):
                    if fields := [field for field in fields if field.key not in named]:
                        yield fields

    def _nobodys(self, subjects: _Subjects) -> list[Field]:
        if subjects not in self._unclaimed:
            free = (subject for subject in subjects.all if subject and not self._is_taken(subject))
            self._unclaimed[subjects] = [field for subject in free for field in subjects.all[subject]][:_KEPT]
        return self._unclaimed[subjects]

    def _is_taken(self, subject: Words) -> bool:
        """Whether it names some value of the message, as "crack" does in crack_unit."""
        return subject <= self._words_of_values or any(map(find_quantity, subject))

    @cached_property
    def _words_of_values(self) -> set[str]:
        fields = self._rules.fields_in(self._document)
        values = (f for f in fields if f.name.role is Role.UNKNOWN and contents.is_small_number(f.value))
        return {word for field in values for word in field.name.subject}


def places_among(fields: Iterable[Field]) -> list[Field]:
    """Those that may say which of a device's probes took a reading."""
    places = (f for f in fields if f.name.role is Role.PLACE and type(f.value) in (int, str) and not f.listed)
    return list(islice(places, _KEPT))


def marks_of(found: Found, places: Iterable[Field]) -> list[Mark]:
    label, _, value = found
    return [Mark(label, place.key, place.value, value) for place in places]


def check_quantity(fields: Iterable[Field], label: Label) -> None:
    """A field such as type = "temperature" says that the value is not what the topic takes it for."""
    for field in fields:
        named = find_quantity(field.value[:_LONGEST_KEY]) if isinstance(field.value, str) else None
        if (
            named
            and not field.listed
            and names_the_kind(field.key)
            and named is not find_quantity(label.quantity)
        ):
            raise ValueError(f"{field} names another quantity than the topic's. {SETTLE}")
