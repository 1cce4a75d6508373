"""Keeps a subscription to the broker: reconnects, falls back to MQTT 3.1.1, and says what is wrong."""

import logging
import time

from paho.mqtt.client import MQTTMessage

from resurs.ingest.mqtt.broker_watch import BrokerWatch
from resurs.ingest.mqtt.buffer import Buffer
from resurs.ingest.mqtt.clients import tls_context
from resurs.ingest.mqtt.connection import (
    DROPS_TOPIC,
    UPTIME_TOPIC,
    Connection,
    ConnectionLostError,
    UnreadableError,
    WrongProtocolError,
)
from resurs.ingest.mqtt.metrics import Metrics
from resurs.settings.mqtt import MqttSettings

log = logging.getLogger(__name__)

_FIRST_DELAY_S = 0.1
_LONGEST_DELAY_S = 5.0
_STEADY_S = 15.0  # a connection that lasts this long was not evicted by a rival's next attempt
_ASK_AGAIN_S = 30.0  # for a subscription that was refused
_QUIET_S = 0.5  # without a message, after which a backlog counts as worked off
_LONGEST_BACKLOG_S = 600.0  # the same, where messages never pause


class Link:
    def __init__(
        self, mqtt: MqttSettings, client_id: str, buffer: Buffer, metrics: Metrics, watch: BrokerWatch
    ) -> None:
        self.problem: str | None = f"the broker {mqtt.url} has not answered yet"
        self._mqtt = mqtt
        self._client_id = client_id
        self._buffer = buffer
        self._metrics = metrics
        self._watch = watch
        self._tls = tls_context(mqtt)
        self._connection: Connection | None = None
        self._untried = mqtt.protocols
        self._delay_s = _FIRST_DELAY_S
        self._due = 0.0
        self._accepted_at: float | None = None
        self._quiet_since: float | None = None
        self._brief_connections = 0
        self._resumed: bool | None = None  # whether the first connection found a session
        self._old_filters: list[str] = []

    @property
    def connected(self) -> bool:
        return self._accepted_at is not None

    @property
    def wide_window(self) -> bool:
        """Only by MQTT 5 can we ask the broker to send many messages ahead of their acknowledgements."""
        return self._connection is not None and self._connection.protocol == "5"

    def turn(self, wait_s: float) -> None:
        """Do the network's work once: connect when that is due, and fill the buffer if it has room."""
        try:
            room = self._buffer.open()
            if room and not self._connection and time.monotonic() >= self._due:
                self._connection = Connection(self._mqtt, self._client_id, self._tls, self._untried[0])
            if self._connection and room:
                self._connection.receive(wait_s, self._keep)
                self._observe(self._connection)
                self._reconnect_after_backlog(self._connection)
                return
            if self._connection:
                self._connection.hold()
            time.sleep(wait_s)
        except ConnectionLostError as loss:
            self._drop(loss)
        except Exception as error:
            log.exception("The MQTT client failed")
            self._drop(UnreadableError(f"sent what the client failed on ({type(error).__name__})"))

    def recall(self, filters: list[str]) -> None:
        """Learn the filters of earlier runs. The broker keeps them, whatever the settings now say."""
        self._old_filters = [one for one in filters if one not in self._mqtt.filters]
        if self._connection:
            self._connection.unsubscribe(self._old_filters)
        if filters and not self._resumed:
            self._session_lost()
        self._resumed = True

    def adopt(self, mqtt: MqttSettings) -> None:
        """Follow other topics, on the same connection."""
        self._old_filters = [
            one for one in {*self._old_filters, *self._mqtt.filters} if one not in mqtt.filters
        ]
        self._mqtt = mqtt
        if self._connection:
            self._connection.adopt(mqtt)

    def publish(self, topic: str, payload: bytes) -> None:
        if self._connection:
            self._connection.publish(topic, payload)

    def acknowledge(self, ids: list[int]) -> None:
        if self._connection:
            self._connection.acknowledge(ids)

    def close(self) -> None:
        connection, self._connection = self._connection, None
        self._buffer.forget_ids()
        self._metrics.connected.set(0)
        self._metrics.subscribed.set(0)
        if connection:
            connection.close()

    def _keep(self, message: MQTTMessage) -> bool:
        try:
            topic = message.topic
        except UnicodeDecodeError as error:
            topic = error.object.decode(errors="surrogateescape")
        if topic not in (UPTIME_TOPIC, DROPS_TOPIC):
            return self._buffer.add(topic, message)
        self._watch.hear(message)
        self.acknowledge([message.mid] if message.qos else [])
        return True

    def _observe(self, connection: Connection) -> None:
        if connection.accepted and not self.connected:
            self._accepted_at = time.monotonic()
            self._metrics.connected.set(1)
            connection.unsubscribe(self._old_filters)
            if self._resumed is None:
                self._resumed = connection.session_present
            elif not connection.session_present:
                self._session_lost()
        if connection.subscribed and self.problem:
            self._metrics.subscribed.set(1)
            self.problem = None
            where = f"{', '.join(self._mqtt.filters)} at {self._mqtt.url}"
            log.info("Subscribed to %s as %s, by MQTT %s", where, self._client_id, connection.protocol)
        if connection.refused:
            cause = f"refused the subscription to {', '.join(connection.refused)}"
            self._report(cause)
            if time.monotonic() - (self._accepted_at or 0) > _ASK_AGAIN_S:
                raise ConnectionLostError(cause)

    def _reconnect_after_backlog(self, connection: Connection) -> None:
        """Of a long queue that mixes QoS 0 and 1, Mosquitto holds some back until the next connection."""
        now = time.monotonic()
        if self._buffer or self._accepted_at is None or not connection.began_with_backlog:
            self._quiet_since = None
            return
        self._quiet_since = self._quiet_since or now
        if now - self._quiet_since > _QUIET_S or now - self._accepted_at > _LONGEST_BACKLOG_S:
            self.close()
            self._accepted_at = None
            self.problem = f"the broker {self._mqtt.url} has not answered yet"

    def _session_lost(self) -> None:
        self._metrics.sessions_lost.inc()
        log.warning("The broker has forgotten the session of %s, with its queue", self._client_id)

    def _drop(self, loss: ConnectionLostError) -> None:
        self.close()
        if isinstance(loss, WrongProtocolError) and len(self._untried) > 1:
            del self._untried[0]
            return
        # A message whose MQTT 5 properties paho refuses would come again for ever. 3.1.1 leaves them out.
        unreadable = isinstance(loss, UnreadableError) and self.connected and self._untried[0] == "5"
        self._untried = ["3.1.1"] if unreadable else self._mqtt.protocols
        self._report(f"{loss}{self._count_loss()}")
        self._due = time.monotonic() + self._delay_s
        self._delay_s = min(2 * self._delay_s, _LONGEST_DELAY_S)

    def _count_loss(self) -> str:
        """A hint, if connections keep ending soon after they begin."""
        accepted_at, self._accepted_at = self._accepted_at, None
        if accepted_at is None:
            return ""
        self._metrics.disconnects.inc()
        self._brief_connections += 1
        if time.monotonic() - accepted_at > _STEADY_S:
            self._brief_connections, self._delay_s = 0, _FIRST_DELAY_S
        rival = f", again; does another process use the client id {self._client_id!r}?"
        return rival if self._brief_connections >= 3 else ""

    def _report(self, cause: str) -> None:
        problem = f"the broker {self._mqtt.url} {cause}"
        if problem != self.problem:
            log.warning("MQTT: %s", problem)
        self.problem = problem
