"""The messages of one Sparkplug topic: spBv1.0/<group>/<kind>/<node>[/<device>]."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from resurs.ingest.mqtt.findings import Fault, Findings
from resurs.ingest.mqtt.mappings import MappedRoute, Mapping
from resurs.ingest.mqtt.payloads import shown
from resurs.ingest.mqtt.sparkplug import payload as wire
from resurs.ingest.mqtt.sparkplug.nodes import Birth, Node, Nodes, joined
from resurs.ingest.mqtt.sparkplug.payload import Metric, Payload
from resurs.settings.mqtt_mapping import SPARKPLUG_ROOT

_KINDS = {"NBIRTH": 4, "NDATA": 4, "NDEATH": 4, "DBIRTH": 5, "DDATA": 5, "DDEATH": 5}  # the topic's levels
_OWN_METRICS = ("bdSeq", "Node Control/", "Device Control/", "Properties/")
_LONGEST_NODE = 160
_UNBORN = Birth({}, {}, alive=False)

Record = dict[str, Any]


def command_topic(node: str) -> str:
    group, name = node.split("/")
    return f"{SPARKPLUG_ROOT}/{group}/NCMD/{name}"


class SparkplugRoute:
    def __init__(self, topic: str, mappings: Sequence[Mapping], nodes: Nodes, most_bytes: int) -> None:
        levels = topic.split("/")
        _, self._group, self._kind, self._own, self._device, *_ = [*levels, "", "", "", ""]
        self._node = f"{self._group}/{self._own}"
        # Commands, and the state of a host, say nothing of readings.
        self._passed_over = self._kind.endswith("CMD") or self._group == "STATE"
        if not self._passed_over and (
            _KINDS.get(self._kind) != len(levels) or len(self._node) > _LONGEST_NODE
        ):
            raise ValueError(f"the topic is not {SPARKPLUG_ROOT}/<group>/<kind>/<node>[/<device>]")
        self._mappings = mappings
        self._nodes = nodes
        self._most_bytes = most_bytes
        self._routes = self._routes_of(self._device)
        self.sender = "/".join((SPARKPLUG_ROOT, self._group, "+", *levels[3:]))

    def assets(self) -> set[str]:
        """Those that the node or device is known to measure."""
        birth = self._nodes.get(self._node).births.get(self._device, _UNBORN)
        born = (fault.label for fault in self._offline(self._device, birth.kinds, ""))
        return {*(route.asset for route in self._routes), *(label.asset for label in born if label)}

    def read(self, raw: bytes, findings: Findings, *, live: bool) -> None:
        """Unless it is `live`, a birth or a death says nothing of how the node is now."""
        if self._passed_over:
            return
        if self._kind.endswith("DEATH"):
            if live:
                self._die(raw, findings)
            return
        payload = wire.decode(raw, self._most_bytes)
        birth = self._nodes.get(self._node).births.get(self._device, _UNBORN)
        if self._kind.endswith("BIRTH"):
            birth = self._be_born(payload, findings) if live else Birth.of(payload, None)
        if live:
            self._nodes.count(self._node, payload.seq, first=self._kind == "NBIRTH")
        if self._routes:
            self._read_metrics(payload, birth, findings)

    def _be_born(self, payload: Payload, findings: Findings) -> Birth:
        node = self._nodes.get(self._node)
        before = node.births.get(self._device)
        birth = node.births[self._device] = Birth.of(payload, before)
        if not self._device:
            node.session = _session(payload)
            if before and before.born_ms != birth.born_ms:  # each of its devices must now be born again
                devices = [device for device, own in node.births.items() if device and own.alive]
                findings.offline = self._bury(node, devices, f"{self._who} has not announced it again")
        self._nodes.put(self._node, node)
        self._nodes.wanted_births.discard(self._node)
        gone = [name for name in (before or _UNBORN).kinds if name not in birth.kinds]
        findings.offline = [
            *findings.offline,
            *self._offline(self._device, gone, f"{self._who} no longer announces it"),
        ]
        return birth

    def _die(self, raw: bytes, findings: Findings) -> None:
        session = None
        with suppress(ValueError):  # a death that cannot be read is a death all the same
            payload = wire.decode(raw, self._most_bytes)
            session = _session(payload)
            self._nodes.count(self._node, payload.seq if self._device else None, first=False)
        node = self._nodes.get(self._node)
        if not self._device and None not in (session, node.session) and session != node.session:
            return  # the will of an earlier connection, which the broker may send after the next birth
        dead = [self._device] if self._device else list(node.births)
        findings.offline = self._bury(node, dead, f"{self._who} is offline")
        if not node.births or (self._device and self._routes and self._device not in node.births):
            findings.faults.append(Fault(f"{self._who} is offline, and no birth has told what it measures"))

    def _bury(self, node: Node, devices: Iterable[str], reason: str) -> list[Fault]:
        offline: list[Fault] = []
        for device in filter(node.births.__contains__, devices):
            node.births[device].alive = False
            offline += self._offline(device, node.births[device].kinds, reason)
            self._nodes.put(self._node, node)
        return offline

    def _read_metrics(self, payload: Payload, birth: Birth, findings: Findings) -> None:
        # Aliases hold from a birth until a death.
        known = birth.alive and (payload.time_ms or birth.since_ms) >= birth.since_ms
        unnamed: list[Metric] = []
        records = list(_records(payload.metrics, birth, birth.aliases if known else {}, unnamed))
        if unnamed or not birth.alive:
            self._nodes.wanted_births.add(self._node)
        for metric in unnamed[:1]:
            reason = f"no birth of {self._who} that holds for this message names the alias {metric.alias}"
            findings.faults.append(Fault(f"{reason}; have the node send its births again"))
        valued = [record for record in records if record["value"] is not None]
        self._read_values([record for record in valued if record["historical"]], birth, findings)
        findings.backfill = len(findings.found)
        self._read_values([record for record in valued if not record["historical"]], birth, findings)
        nulls = [record["name"] for record in records if record["value"] is None and not record["historical"]]
        findings.offline = [
            *findings.offline,
            *self._offline(self._device, nulls, f"{self._who} sends a null"),
        ]
        if self._kind.endswith("BIRTH"):
            self._check_birth(records, findings)

    def _read_values(self, records: list[Record], birth: Birth, findings: Findings) -> None:
        """A mapping's unit serves where the birth gives none, which only the birth can show."""
        for route in self._routes:
            sure = records
            if birth is _UNBORN and route.reads_unit:
                reason = (
                    f"the unit stands in the birth of {self._who}, which has not come; have it sent again"
                )
                unsure = route.labels([record for record in records if not record["unit"]])
                findings.faults += [Fault(reason, label) for label in unsure]
                sure = [record for record in records if record["unit"]]
            route.read_values(sure, findings)

    def _check_birth(self, records: list[Record], findings: Findings) -> None:
        """A birth lists every metric, so it shows whether a mapping's tags are still there."""
        findings.mappings = [(route.name, any(route.labels(records))) for route in self._routes if records]
        if findings.mappings and not any(found for _, found in findings.mappings):
            names = ", ".join(shown(record["name"]) for record in records[:5])
            if any(route.why_nothing(records) for route in self._routes):
                findings.faults.append(
                    Fault(f"no mapping has a tag for the metrics of this birth, such as {names}")
                )

    def _offline(self, device: str, names: Iterable[str], reason: str) -> list[Fault]:
        records = [{"name": name, "value": None} for name in names if not name.startswith(_OWN_METRICS)]
        if not records:
            return []
        routes = self._routes if device == self._device else self._routes_of(device)
        return [Fault(reason, label) for route in routes for label in route.labels(records)]

    def _routes_of(self, device: str) -> list[MappedRoute]:
        topic = f"{SPARKPLUG_ROOT}/{self._group}/DATA/{self._own}/{device}".removesuffix("/")
        matches = ((mapping, mapping.keys.topic.match(topic)) for mapping in self._mappings)
        return [MappedRoute(mapping, captured) for mapping, captured in matches if captured is not None]

    @property
    def _who(self) -> str:
        return (
            f"the Sparkplug device {self._node}/{self._device}"
            if self._device
            else f"the Sparkplug node {self._node}"
        )


def _session(payload: Payload) -> int | None:
    return next((m.value for m in payload.metrics if m.name == "bdSeq" and type(m.value) is int), None)


def _records(
    metrics: Iterable[Metric],
    birth: Birth,
    aliases: dict[str, str],
    unnamed: list[Metric],
    instance: str = "",
) -> Iterator[Record]:
    """As a mapping reads them. Those whose name is not known go to `unnamed`."""
    for metric in metrics:
        name = joined(instance, metric.name) if metric.name else aliases.get(str(metric.alias))
        if not name:
            unnamed.append(metric)
        elif metric.members is not None:
            yield from _records(metric.members, birth, aliases, unnamed, name)
        elif not name.startswith(_OWN_METRICS):
            datatype, unit = birth.kinds.get(name, (0, ""))
            yield {
                "name": name,
                "value": wire.signed(metric.value, metric.datatype or datatype),
                "time": metric.time_ms,
                "unit": metric.unit or unit,
                "Quality": metric.quality,
                "historical": metric.historical,
            }
