"""The subscriber's health metrics."""

from collections.abc import Sequence

from prometheus_client import Gauge

from resurs.health import Health


class Metrics:
    def __init__(self, health: Health, buffer_limit_bytes: int) -> None:
        gauge, counter = health.gauge, health.counter
        self.connected = gauge("mqtt_connected", "Whether the broker has accepted the connection.")
        self.subscribed = gauge("mqtt_subscribed", "Whether the broker has granted every subscription.")
        self.disconnects = counter("mqtt_disconnects", "Connections to the broker that were lost.")
        self.sessions_lost = counter("mqtt_sessions_lost", "Times that the broker had forgotten its queue.")
        self.broker_restarts = counter(
            "mqtt_broker_restarts", "Times that the broker was seen to have restarted."
        )
        self.sparkplug_gaps = counter(
            "mqtt_sparkplug_gaps", "Gaps in the numbering of Sparkplug nodes' messages."
        )
        self.mapping_hits = counter(
            "mqtt_mapping_hits", "Messages in which a mapping found a value.", "mapping"
        )
        self.mapping_misses = counter(
            "mqtt_mapping_misses",
            "Messages that were meant for a mapping, in which it found nothing.",
            "mapping",
        )
        self.received = counter("mqtt_messages", "Messages received.")
        self.without_reading = counter("mqtt_messages_without_reading", "Messages that gave no reading.")
        self.last_message = gauge("mqtt_last_message_timestamp_seconds", "When a message last came, or 0.")
        self.buffer_messages = gauge("mqtt_buffer_messages", "Messages received and not yet committed.")
        self.buffer_bytes = gauge("mqtt_buffer_bytes", "The memory that those messages take.")
        gauge("mqtt_buffer_limit_bytes", "The size at which receiving pauses.").set(buffer_limit_bytes)
        self._health = health
        self._mappings: set[str] = set()
        self._dropped: Gauge | None = None  # absent until the broker tells

    def show_mappings(self, names: Sequence[str]) -> None:
        """Each at zero before its first message, and no more those that have left the settings."""
        for counter in (self.mapping_hits, self.mapping_misses):
            for name in self._mappings.difference(names):
                counter.remove(name)
            for name in names:
                counter.labels(name)
        self._mappings = set(names)

    def broker_dropped(self, count: int) -> None:
        text = "Messages that the broker has dropped since it started, for any client."
        self._dropped = self._dropped or self._health.gauge("mqtt_broker_dropped_messages", text)
        self._dropped.set(count)
