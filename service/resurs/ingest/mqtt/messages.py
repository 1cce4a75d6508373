"""A message, and the reader that finds its route."""

import json
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from resurs.clock import from_us, iso, to_us
from resurs.ingest.mqtt import payloads
from resurs.ingest.mqtt.channels import Channels
from resurs.ingest.mqtt.findings import Fault, Findings
from resurs.ingest.mqtt.mappings import MappedRoute, Mapping
from resurs.ingest.mqtt.other_fields import Rules
from resurs.ingest.mqtt.payloads import Times
from resurs.ingest.mqtt.sparkplug.nodes import Nodes
from resurs.ingest.mqtt.sparkplug.route import SparkplugRoute
from resurs.ingest.mqtt.standard import StandardRoute
from resurs.records import Reject
from resurs.settings import Settings
from resurs.settings.mqtt import STANDARD_ROOT, MqttSettings
from resurs.settings.mqtt_patterns import Topic

LONGEST_TOPIC = 1000

_KEPT_OF_OVERSIZED = 1000
_REMEMBERED_TOPICS = 200_000
_UNSET = MqttSettings.model_validate({"url": "mqtt://unused"})  # a retry or a trial needs no broker

_JsonRoutes = Sequence[MappedRoute | StandardRoute]


class Message(NamedTuple):
    topic: str
    payload: bytes
    arrived_us: int | None  # None for a retained message, which the broker replays at each subscription
    full_size: int = 0  # of a payload that was too large, and of which only the start is kept

    def rejected(self, reason: str, **more: object) -> Reject:
        topic = self.topic[: LONGEST_TOPIC + 1]
        arrived = None if self.arrived_us is None else iso(from_us(self.arrived_us))
        context = {"topic": topic, "arrived": arrived} | ({"size": self.full_size} if self.full_size else {})
        return Reject(topic, reason, self.payload, json.dumps(context | more))

    @classmethod
    def of_reject(cls, reject: Reject) -> "Message":
        context = json.loads(reject.context)
        arrived_us = context["arrived"] and to_us(datetime.fromisoformat(context["arrived"]))
        return cls(context["topic"], reject.raw, arrived_us, context.get("size", 0))


def shortened(message: Message) -> Message:
    """What is kept of a message that is over the limit."""
    return message._replace(payload=message.payload[:_KEPT_OF_OVERSIZED], full_size=len(message.payload))


class Reader:
    """Finds the readings in a message, by the mappings that fit its topic or else as a standard message.

    It is `live` unless it reads old messages again.
    """

    def __init__(self, settings: Settings, nodes: Nodes | None = None, *, live: bool = True) -> None:
        mqtt = settings.mqtt or _UNSET
        self._standard = mqtt.standard_topics
        self._times = Times(mqtt.timezone, mqtt.date_format)
        self._rules = Rules(mqtt.ignore, mqtt.good_status)
        mappings = [Mapping(keys, mqtt) for keys in mqtt.mapping]
        self.mapping_names = [mapping.name for mapping in mappings]
        self._json = [mapping for mapping in mappings if mapping.keys.format != "sparkplug"]
        self._sparkplug = [mapping for mapping in mappings if mapping.keys.format == "sparkplug"]
        self._sparkplug_topics = [Topic.parse(mapping.keys.filter) for mapping in self._sparkplug]
        self._nodes = nodes or Nodes()
        self._live = live
        self._channels = Channels()
        self._limits = settings.limits
        self._routes = lru_cache(_REMEMBERED_TOPICS)(self._find_routes)

    def read(self, message: Message) -> Findings:
        findings = Findings()
        try:
            if message.full_size:
                raise ValueError(
                    f"the payload has {message.full_size:,} bytes, which was over limits.message_size; "
                    "only its start is kept, so it has to be sent again"
                )
            routes = self._routes(message.topic)
            if isinstance(routes, SparkplugRoute):
                routes.read(message.payload, findings, live=self._live)
            else:
                self._read_json(routes, message, findings)
        except ValueError as error:
            findings.faults.append(Fault(str(error)))
        if message.arrived_us is None:
            findings.refuse_stamped(payloads.RETAINED)
        return findings

    def sender(self, topic: str) -> tuple[str, set[str]]:
        """A name for whoever sends on a topic, and the assets that its messages are known to be about."""
        try:
            routes = self._routes(topic)
        except ValueError:
            root, asset, *_ = f"{topic}/".split("/", 2)
            return topic[:LONGEST_TOPIC], {asset} if root == STANDARD_ROOT else set()
        if isinstance(routes, SparkplugRoute):
            return routes.sender, routes.assets()
        return topic, {route.asset for route in routes}

    def _read_json(self, routes: _JsonRoutes, message: Message, findings: Findings) -> None:
        document = payloads.decode(message.payload, self._limits.nesting)
        for route in routes:
            route.read(document, message.arrived_us, findings)
        if findings.marks and self._live:
            findings.faults += filter(None, map(self._channels.question, findings.marks))
        if not findings.found and not findings.faults:
            faults = [route.why_nothing(document) for route in routes]
            if all(faults):
                reasons = dict.fromkeys(fault.reason for fault in faults if fault)
                labels = {fault.label for fault in faults if fault}
                findings.faults.append(Fault("; ".join(reasons), None if None in labels else labels.pop()))

    def _find_routes(self, topic: str) -> _JsonRoutes | SparkplugRoute:
        if len(topic) > LONGEST_TOPIC:
            raise ValueError(f"the topic is longer than the limit of {LONGEST_TOPIC:,} characters")
        if any(pattern.match(topic) is not None for pattern in self._sparkplug_topics):
            return SparkplugRoute(topic, self._sparkplug, self._nodes, self._limits.message_bytes)
        routes = [
            MappedRoute(mapping, captured)
            for mapping in self._json
            if (captured := mapping.keys.topic.match(topic)) is not None
        ]
        if not routes and not self._standard:
            raise ValueError("no [[mqtt.mapping]] fits the topic, and standard_topics is off")
        return routes or [StandardRoute(topic, self._times, self._rules)]
