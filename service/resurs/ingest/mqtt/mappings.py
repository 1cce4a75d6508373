"""Messages in a device's own form, read by a [[mqtt.mapping]]."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from resurs.ingest.labels import Label
from resurs.ingest.mqtt import contents, payloads, senml
from resurs.ingest.mqtt.field_names import words_for
from resurs.ingest.mqtt.findings import NOBODY, Fault, Findings, Found
from resurs.ingest.mqtt.hidden_readings import check_told_apart
from resurs.ingest.mqtt.json_paths import Place, items, look_up, passed_by, walk
from resurs.ingest.mqtt.other_fields import Holder, Rules, Surroundings, marks_of
from resurs.ingest.mqtt.payloads import Times, shown
from resurs.settings.mqtt_mapping import NAMES, MessageMapping, PayloadOptions
from resurs.settings.mqtt_patterns import JsonPath


class Mapping:
    """A mapping, with what is worked out once for all its topics."""

    def __init__(self, keys: MessageMapping, defaults: PayloadOptions) -> None:
        self.keys = keys
        zone, date_format = keys.timezone or defaults.timezone, keys.date_format or defaults.date_format
        self.times = Times(zone, date_format, keys.time_unit)
        good_status = keys.good_status or (() if keys.format == "sparkplug" else defaults.good_status)
        self.rules = Rules((*keys.ignore, *defaults.ignore), good_status)
        self.sources = {role: keys.source_of(role) for role in NAMES}
        self.shared = {path.text: path.shared(keys.value_field) for path in keys.paths}
        values = keys.tag.template.text if keys.tag else "tags" if keys.tags else keys.value_field.text
        self.name = f"{keys.topic} {values}".strip()
        self.own_words = " ".join(step.key.parts[0] + step.key.parts[-1] for step in keys.value_field.steps)
        self._own_steps = [path.steps[path.shared(keys.value_field) :] for path in keys.paths]
        # By depth, the keys that are the same for every value: those fields need no second look.
        self.plain_keys: dict[int, list[str]] = defaultdict(list)
        for path, steps in zip(keys.paths, self._own_steps, strict=True):
            if len(steps) == 1 and not steps[0].key.captures:
                self.plain_keys[self.shared[path.text]].append(steps[0].key.text)

    def field(self, path: JsonPath, place: Place) -> Any:
        return look_up(path, self.shared[path.text], place)

    def named(self, place: Place) -> set[str]:
        """The keys of the fields that it reads, as `Field.key` spells them."""
        return {
            ".".join(step.key.fill(place.captured) for step in steps if not step.in_array)
            or "".join(f"[{step.key.text}]" for step in steps)
            for steps in self._own_steps
        }


class MappedRoute:
    """Reads the messages of one topic by one mapping."""

    def __init__(self, mapping: Mapping, captured: dict[str, str]) -> None:
        self._mapping = mapping
        self._keys = mapping.keys
        self._captured = captured
        self.name = mapping.name
        self.reads_unit = self._keys.unit_field is not None
        self.asset = ""  # if the topic alone tells
        with suppress(KeyError, ValueError):
            if not self._keys.asset_field:
                self.asset = self._name("asset", Place(None, (), captured), {})

    def read(self, document: Any, arrived_us: int | None, findings: Findings) -> None:
        if senml.is_pack(document) and (self._keys.format == "senml" or senml.is_unmistakable(document)):
            document = senml.resolved(document, arrived_us)
        elif self._keys.format == "senml":
            raise ValueError(senml.FORM)
        took_some = self.read_values(document, findings)
        if took_some or not self._is_filtered_out(document):
            findings.mappings = [*findings.mappings, (self.name, took_some)]

    def read_values(self, document: Any, findings: Findings) -> bool:
        """Says whether any value was this mapping's."""
        beside = Surroundings(document, self._mapping.rules)
        holders: dict[tuple[int, int], Holder] = {}
        by_label: dict[Label, list[tuple[Found, list[Holder]]]] = defaultdict(list)
        took_some = False
        for place, names in self._chosen(document):
            took_some, label = True, None
            try:
                label = Label(*(self._name(role, place, names) for role in NAMES))
                around = self._holders(place, holders)
                found = self._reading(label, place, beside, around, findings)
                by_label[label].append((found, around))
            except ValueError as error:
                findings.faults.append(Fault(str(error), label))
        for label, readings in by_label.items():
            try:
                if label.point and len(readings) > 1:
                    self._check_told_apart(readings)
                findings.found += [found for found, _ in readings]
                last, around = readings[-1]
                if around and around[0].fields:
                    findings.marks += marks_of(last, around[0].places)
            except ValueError as error:
                findings.faults.append(Fault(str(error), label))
        return took_some

    def labels(self, document: Any) -> Iterator[Label]:
        """Whose the values would be, whatever they are."""
        for place, names in self._chosen(document):
            with suppress(ValueError):
                yield Label(*(self._name(role, place, names) for role in NAMES))

    def why_nothing(self, document: Any) -> Fault | None:
        """None if the settings say that all its tags do not matter."""
        keys = self._keys
        if senml.is_pack(document) and keys.format == "senml":
            document = senml.resolved(document, 0)
        levels = list(walk(keys.value_field, document, self._captured))
        if wanted := [place for place in levels[-1] if self._is_wanted(place)]:
            tags = (self._tag(place) for place in wanted)
            tag = next((tag for tag in tags if not self._mapping.rules.ignores(tag)), None)
            reason = f"the tag {shown(tag)} is not the mapping's; add it to tags, or to ignore"
            return None if tag is None else Fault(reason, NOBODY)
        if levels[-1] or self._is_filtered_out(document):
            said = (f"{path.text} = {' or '.join(map(repr, values))}" for path, values in keys.only.items())
            return Fault(f"no value has {' and '.join(said)}", NOBODY)
        node = [level for level in levels if level][-1][0].node
        node = next(items(node), node)
        seen = payloads.keys_of(node) if isinstance(node, dict) else shown(node)
        path = keys.value_field.text
        return Fault(f"there is nothing at value_field {path!r}: where it leads there is only {seen}")

    def _chosen(self, document: Any) -> Iterator[tuple[Place, dict[Any, str]]]:
        """The values that pass `only` and have a known tag, each with the names that `tags` gives it."""
        keys = self._keys
        *_, places = walk(keys.value_field, document, self._captured)
        for place in filter(self._is_wanted, places) if keys.only else places:
            if not keys.tag and not keys.tags:
                yield place, {}
            elif not self._mapping.rules.ignores(tag := self._tag(place)):
                captured = keys.tag.match(tag) if keys.tag else None
                if captured is not None or tag in keys.tags:
                    captured = captured or dict.fromkeys(keys.tag_captures, "")
                    yield place._replace(captured=place.captured | captured), keys.tags.get(tag, {})

    def _tag(self, place: Place) -> str:
        path = self._keys.tag_field
        return str(self._mapping.field(path, place) if path else place.captured["tag"])[:2000]

    def _is_wanted(self, place: Place) -> bool:
        return all(
            _is_among(self._mapping.field(path, place), values) for path, values in self._keys.only.items()
        )

    def _is_filtered_out(self, document: Any) -> bool:
        """Whether a message that gave no value is another mapping's by its `only` or its tags."""
        *_, places = walk(self._keys.value_field, document, self._captured)
        whole = Place(document, (), self._captured)
        return bool(places) or any(
            not _is_among(look_up(path, 0, whole), values)
            for path, values in self._keys.only.items()
            if not self._mapping.shared[path.text] and not path.captures and isinstance(document, dict)
        )

    def _holders(self, place: Place, known: dict[tuple[int, int], Holder]) -> list[Holder]:
        """The objects on the way to a value, the nearest first."""
        holders = []
        for depth, (node, step) in enumerate(zip(place.above, self._keys.value_field.steps, strict=True)):
            if (depth, id(node)) not in known:
                others = passed_by(node, step)
                for key in self._mapping.plain_keys[depth]:
                    others.pop(key, None)
                known[depth, id(node)] = Holder(others, self._mapping.rules)
            holders.append(known[depth, id(node)])
        return holders[::-1]

    def _reading(
        self, label: Label, place: Place, beside: Surroundings, holders: list[Holder], findings: Findings
    ) -> Found:
        keys, mapping = self._keys, self._mapping
        if keys.status_field:
            key = keys.status_field.text.replace("{", "").replace("}", "")
            mapping.rules.check_status(key, mapping.field(keys.status_field, place))
        time = mapping.field(keys.time_field, place) if keys.time_field else None
        if time is None and keys.time_field and not keys.time_optional:
            raise ValueError(f"there is nothing at time_field {keys.time_field.text!r}")
        doubt = None
        if any(holder.fields for holder in holders):
            captures = (place.captured[name][:100] for name in keys.value_field.captures)
            own = words_for(label.quantity, " ".join((mapping.own_words, *captures)))
            named = mapping.named(place)
            doubt = beside.check_status(holders, own, named)
            if time is None:
                time = beside.time(holders, own, named, strict=False)
            if not label.unit:
                label = self._with_unit(label, beside.unit(holders, own, named, label))
        value = payloads.number(place.node) * keys.scale + keys.offset
        time_us = None if time is None else mapping.times.read(time)
        if doubt:
            findings.faults.append(Fault(doubt, label))
        return label, time_us, value

    def _with_unit(self, label: Label, unit: str) -> Label:
        """With the sender's unit, unless `scale` is there to convert it."""
        if self._keys.scale == 1 and self._keys.offset == 0:
            return label._replace(unit=unit)
        if unit and not math.isclose(contents.size_of(label, unit), self._keys.scale):
            raise ValueError(
                f"the payload's unit is {shown(unit)}; give the unit that the mapping's scale leads to"
            )
        return label

    def _name(self, role: str, place: Place, names: dict[Any, str]) -> str:
        if role in names:
            return names[role]
        path, template = self._mapping.sources[role]
        given = self._mapping.field(path, place) if path else None
        if given is None or given == "":
            if path and not template and (role != "unit" or self._keys.format == "json"):
                raise ValueError(f"there is nothing at {role}_field {path.text!r}; {role} gives a default")
            given = template.fill(place.captured) if template else ""
        text = payloads.name(role, given)
        return self._keys.rename.get(role, {}).get(text, text)  # type: ignore[call-overload]

    def _check_told_apart(self, readings: list[tuple[Found, list[Holder]]]) -> None:
        """A holder that several values share is looked at once, and one that all share tells none apart."""
        common = set(readings[0][1]).intersection(*(holders for _, holders in readings))
        times = {
            holder: found[1] for found, holders in readings for holder in holders if holder not in common
        }
        others = ((time_us, holder.fields) for holder, time_us in times.items())
        check_told_apart((found for found, _ in readings), others)


def _is_among(field: Any, values: tuple[Any, ...]) -> bool:
    return any(field in (value, str(value)) for value in values)
