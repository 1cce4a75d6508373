"""The standard messages: resurs/<asset>/<quantity>[/<point>] with a number, an object, an array or SenML."""

from collections import defaultdict
from typing import Any

from resurs.ingest.labels import Label, find_quantity
from resurs.ingest.mqtt import payloads, senml
from resurs.ingest.mqtt.field_names import is_aside, words_for
from resurs.ingest.mqtt.findings import Fault, Findings, Found
from resurs.ingest.mqtt.other_fields import (
    Field,
    Holder,
    Rules,
    Surroundings,
    check_quantity,
    check_told_apart,
    unread_reading,
)
from resurs.ingest.mqtt.payloads import Times, shown
from resurs.register.names import fold
from resurs.settings.mqtt import STANDARD_ROOT

FORM = f"{STANDARD_ROOT}/<asset>/<quantity>[/<point>]"

_KEYS = frozenset(("time", "value", "unit", "point"))
_SENML_KEYS = frozenset(("name", "n", "bn", "t", "bt", "u", "bu", "v", "bver"))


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
            findings.found.append(self._reading(document, self._label, None, findings))
        except ValueError as error:
            findings.faults.append(Fault(str(error), self._whose(document, self._label)))

    def why_nothing(self, document: Any) -> Fault:
        return Fault("the array holds no reading" if document else "the array is empty")

    def _read_array(self, array: list[Any], arrived_us: int | None, findings: Findings) -> None:
        items = [(item, self._label) for item in array]
        if senml.is_pack(array):
            records = senml.resolved(array, arrived_us)
            items = [self._of_senml(record) for record in records if not is_aside(record.get("n", ""))]
        by_label: dict[Label, list[tuple[Found, list[Field]]]] = defaultdict(list)
        for position, (item, label) in enumerate(items, 1):
            try:
                others: list[Field] = []
                found = self._reading(item, label, others, findings)
                by_label[found[0]._replace(unit="")].append((found, others))
            except ValueError as error:
                findings.faults.append(Fault(f"item {position}: {error}", self._whose(item, label)))
        for label, readings in by_label.items():
            try:
                check_told_apart((found[1], others) for found, others in readings)
                findings.found += [found for found, _ in readings]
            except ValueError as error:
                findings.faults.append(Fault(str(error), label))

    def _of_senml(self, record: senml.Record) -> tuple[dict[str, Any], Label]:
        """A record's name is its point, unless it names a quantity."""
        item = {key: field for key, field in record.items() if key not in _SENML_KEYS}
        item |= {"value": record["v"], "time": record["t"], "unit": record["u"]}
        if not find_quantity(name := record.get("n", "")):
            return item | {"point": record["name"]}, self._label
        point = self._label.point or record.get("bn", "").rstrip(":/._-")
        return item, self._label._replace(quantity=name, point=point)

    def _reading(self, item: Any, label: Label, others: list[Field] | None, findings: Findings) -> Found:
        """An array's item adds its other fields to `others`."""
        if type(item) is not dict:
            return label, None, payloads.number(item)
        if "value" not in item:
            raise ValueError(
                f"there is no 'value' among {payloads.keys_of(item)}; other forms need a mapping"
            )
        if not _KEYS.issuperset(item) and (others is not None or not self._rules.all_idle(item, _KEYS)):
            item = self._with_other_fields(item, label, [] if others is None else others, findings)
        time, point, unit = item.get("time"), item.get("point"), item.get("unit", "")
        if point is not None or unit != label.unit:
            point = label.point if point in (None, "") else payloads.name("point", point)
            unit = "" if unit is None else payloads.name("unit", unit)
            label = Label(label.asset, label.quantity, point, unit)
        return label, None if time is None else self._times.read(time), payloads.number(item["value"])

    def _with_other_fields(
        self, item: dict[str, Any], label: Label, others: list[Field], findings: Findings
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
        beside.check_status([holder], own, ())
        if known.get("time") is None:
            known["time"] = beside.time([holder], own, (), strict=True)
        if known.get("unit") in (None, ""):
            known["unit"] = beside.unit([holder], own, (), label)
        if question := unread_reading(holder.fields, label, payloads.number(known["value"])):
            findings.faults.append(Fault(question, label))
        others += holder.fields
        return known

    def _whose(self, item: Any, label: Label) -> Label:
        point = item.get("point") if type(item) is dict else None
        return label._replace(point=str(point)) if type(point) in (str, int, float) and point != "" else label


def _check_names(item: dict[str, Any], label: Label) -> None:
    for role, meaning in (("asset", fold), ("quantity", find_quantity)):
        of_topic = getattr(label, role)
        if role in item and meaning(payloads.name(role, item[role])) != meaning(of_topic):
            raise ValueError(
                f"the payload's {role} is {shown(item[role])}, and the topic's {shown(of_topic)}"
            )
