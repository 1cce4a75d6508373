"""The standard messages: resurs/<asset>/<quantity>[/<point>] with a number, an object, an array or SenML."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.mqtt import contents, payloads, senml
from resurs.ingest.mqtt.field_names import FieldName, Role, field_name, is_aside, words_for
from resurs.ingest.mqtt.findings import Fault, Findings, Found
from resurs.ingest.mqtt.hidden_readings import check_told_apart, numbering_of, unread_reading
from resurs.ingest.mqtt.other_fields import (
    Field,
    Holder,
    Rules,
    Surroundings,
    check_quantity,
    marks_of,
    places_among,
)
from resurs.ingest.mqtt.payloads import Times, shown
from resurs.register.names import fold
from resurs.settings.mqtt import STANDARD_ROOT

FORM = f"{STANDARD_ROOT}/<asset>/<quantity>[/<point>]"

_KEYS = frozenset(("time", "value", "unit", "point"))
_SENML_KEYS = frozenset(("name", "n", "bn", "t", "bt", "u", "bu", "v", "bver"))
_LAST_PART = re.compile(r"(.*[:/]|)(.*)", re.S)  # of a SenML name
_STATUS = FieldName(Role.STATUS, frozenset())
_MOST_STATUSES = 20  # of one time in a SenML pack


class StandardRoute:
    """Reads the messages of one topic."""

    def __init__(self, topic: str, times: Times, rules: Rules) -> None:
        root, *names = topic.removesuffix("/").split("/")
        if root != STANDARD_ROOT or len(names) not in (2, 3):
            raise ValueError(f"the topic is not {FORM}, and no [[mqtt.mapping]] fits it")
        self.asset = names[0]
        self._label = Label(names[0], names[1], "".join(names[2:]), "")
        self._times = times
        self._rules = rules

    def read(self, document: Any, arrived_us: int | None, findings: Findings) -> None:
        if type(document) is list:
            self._read_array(document, arrived_us, findings)
            return
        try:
            others: list[Field] = []
            findings.found.append(found := self._reading(document, self._label, others, findings, None))
            if others:
                findings.marks += marks_of(found, places_among(others))
        except ValueError as error:
            findings.faults.append(Fault(str(error), self._whose(document, self._label)))

    def why_nothing(self, document: Any) -> Fault | None:
        """None for SenML that has only such records as battery."""
        return None if document else Fault("the array is empty")

    def _read_array(self, array: list[Any], arrived_us: int | None, findings: Findings) -> None:
        items = [(item, self._label) for item in array]
        if senml.is_pack(array):
            items = list(self._of_senml(senml.resolved(array, arrived_us)))
        by_label: dict[Label, list[tuple[Found, list[Field]]]] = defaultdict(list)
        numbering = numbering_of(array)
        for position, (item, label) in enumerate(items, 1):
            try:
                others: list[Field] = []
                found = self._reading(item, label, others, findings, numbering)
                by_label[found[0]._replace(unit="")].append((found, others))
            except ValueError as error:
                findings.faults.append(Fault(f"item {position}: {error}", self._whose(item, label)))
        for label, readings in by_label.items():
            try:
                own = [found for found, _ in readings]
                check_told_apart(own, ((found[1], others) for found, others in readings))
                findings.found += own
                last, others = readings[-1]
                findings.marks += marks_of(last, places_among(others))
            except ValueError as error:
                findings.faults.append(Fault(str(error), label))

    def _of_senml(self, records: list[senml.Record]) -> Iterator[tuple[dict[str, Any], Label]]:
        """A record's name is its point, unless it names a quantity, or the status of those of its time."""
        statuses: dict[str | None, dict[str, Any]] = defaultdict(dict)
        readings = []
        for record in records:
            start, name = _parts_of_name(record)
            if field_name(name) != _STATUS:
                readings.append((record, start, name))
            elif len(statuses[record["t"]]) < _MOST_STATUSES:
                statuses[record["t"]][name] = record.get("vs", record.get("vb", record["v"]))
        for record, start, name in readings:
            other_unit = bool(record["u"]) and not contents.is_unit_of(self._label, record["u"])
            if is_aside(name, wholly=not other_unit) or self._rules.ignores(name):
                continue
            item = {key: field for key, field in record.items() if key not in _SENML_KEYS}
            item |= statuses[record["t"]] | {"value": record["v"], "time": record["t"], "unit": record["u"]}
            if find_quantity(name):
                point = self._label.point or start.rstrip(":/._-")
                yield item, self._label._replace(quantity=name, point=point)
            else:
                yield (
                    item
                    | {"point": record["name"] if "n" in record else self._label.point or record["name"]},
                    self._label,
                )

    def _reading(
        self,
        item: Any,
        label: Label,
        others: list[Field],
        findings: Findings,
        numbering: Collection[str] | None,
    ) -> Found:
        """Adds the item's other fields to `others`. Outside an array, only its places matter."""
        if type(item) is not dict:
            return label, None, payloads.number(item)
        if "value" not in item:
            raise ValueError(
                f"there is no 'value' among {payloads.keys_of(item)}; other forms need a mapping"
            )
        if not _KEYS.issuperset(item):
            if numbering is None and (places := self._rules.places_if_idle(item, _KEYS)) is not None:
                others += places
            else:
                item = self._with_other_fields(item, label, others, findings, numbering or ())
        time, point, unit = item.get("time"), item.get("point"), item.get("unit", "")
        if point is not None or unit != label.unit:
            point = label.point if point in (None, "") else payloads.name("point", point)
            unit = "" if unit is None else payloads.name("unit", unit)
            label = Label(label.asset, label.quantity, point, unit)
        return label, None if time is None else self._times.read(time), payloads.number(item["value"])

    def _with_other_fields(
        self,
        item: dict[str, Any],
        label: Label,
        others: list[Field],
        findings: Findings,
        numbering: Collection[str],
    ) -> dict[str, Any]:
        """The item, with the time, unit and point that it has under other names."""
        _check_names(item, label)
        known = {key: field for key, field in item.items() if key in _KEYS}
        rest = {key: field for key, field in item.items() if key not in (*_KEYS, "asset", "quantity")}
        if "point" not in known and (
            key := next((k for k in rest if k.lower() in ("point", "points")), None)
        ):
            known["point"] = rest.pop(key)
        holder = Holder(rest, self._rules)
        if not holder.fields:
            return known
        label = self._whose(known, label)
        beside, own = Surroundings(rest, self._rules), words_for(label.quantity, label.point[:200])
        check_quantity(holder.fields, label)
        doubt = beside.check_status([holder], own, ())
        if known.get("time") is None:
            known["time"] = beside.time([holder], own, (), strict=True)
        if known.get("unit") in (None, ""):
            known["unit"] = beside.unit([holder], own, (), label)
        in_unit = label._replace(unit=str(known["unit"]))
        if question := unread_reading(holder, in_unit, payloads.number(known["value"]), numbering) or doubt:
            findings.faults.append(Fault(question, label))
        others += holder.fields
        return known

    def _whose(self, item: Any, label: Label) -> Label:
        point = item.get("point") if type(item) is dict else None
        return label._replace(point=str(point)) if type(point) in (str, int, float) and point != "" else label


def _parts_of_name(record: senml.Record) -> tuple[str, str]:
    """What says whose a SenML record is, and what says what it is. A lone record may have both in bn."""
    start, end = _LAST_PART.findall(record["name"][:2000])[0]
    return (record.get("bn", ""), record["n"][:2000]) if "n" in record else (start, end)


def _check_names(item: dict[str, Any], label: Label) -> None:
    for role, meaning in (("asset", fold), ("quantity", find_quantity)):
        of_topic = getattr(label, role)
        if role in item and meaning(payloads.name(role, item[role])) != meaning(of_topic):
            raise ValueError(
                f"the payload's {role} is {shown(item[role])}, and the topic's {shown(of_topic)}"
            )
