"""One connection to the broker, from its opening to its loss.

The caller's thread drives paho, whose own would die unseen of any exception in a callback.
"""

import logging
import selectors
import socket
import ssl
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, ConnectFlags, DisconnectFlags, MQTTMessage
from paho.mqtt.enums import LogLevel, MQTTErrorCode
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from resurs.ingest.mqtt.clients import new_client
from resurs.settings.mqtt import MqttSettings

log = logging.getLogger(__name__)

DROPS_TOPIC = "$SYS/broker/publish/messages/dropped"
UPTIME_TOPIC = "$SYS/broker/uptime"
WINDOW = 10_000  # messages that an MQTT 5 broker may send before we acknowledge one

_NEVER_EXPIRES = 0xFFFF_FFFF
_NARROW_WINDOW = 20  # Mosquitto's default for MQTT 3.1.1
_ANSWER_S = 10.0
_UPTIME_EVERY_S = 10.0
_GREETING_S = 2.0  # amqtt waits for ever for the rest of what it takes for an MQTT 3.1.1 greeting
_PARTING_S = 1.0
_UNUSED_FILTER = "resurs/keepalive/unused"


class ConnectionLostError(Exception):
    """With the cause, as the end of a sentence about the broker."""


class WrongProtocolError(ConnectionLostError):
    """The broker may not speak this version of MQTT."""


class UnreadableError(ConnectionLostError):
    """The broker sent a packet that paho cannot read."""


class Connection:
    """Connects and subscribes. Any call but `acknowledge` and `close` may raise ConnectionLostError."""

    def __init__(self, mqtt: MqttSettings, client_id: str, tls: ssl.SSLContext | None, protocol: str) -> None:
        self.protocol = protocol
        self.accepted = False
        self.session_present = False
        self.subscribed = False
        self.refused: list[str] = []  # filters, each with the broker's reason
        self._mqtt = mqtt
        self._backlog = 0  # messages that came ahead of the answer to our subscription
        self._uptime_due = 0.0
        self._loss: ConnectionLostError | None = None
        self._socket_error = ""
        self._inbox: list[MQTTMessage] = []
        self._subscriptions: dict[int | None, list[str]] = {}  # that await their answer, by message id
        self._client = self._new_client(client_id, tls)
        self._asked = self._last_sign = time.monotonic()
        try:
            self._client.connect(mqtt.url.host, mqtt.url.port, int(mqtt.keepalive_s), **self._session())
        except OSError as error:
            raise ConnectionLostError(f"cannot be reached: {error.strerror or error}") from None
        opened: Any = self._client.socket()
        self._socket = socket.fromfd(opened.fileno(), opened.family, opened.type)  # it outlives paho's
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

    @property
    def began_with_backlog(self) -> bool:
        """Whether the broker's queue for us may have been longer than its window."""
        return self._backlog >= (WINDOW if self.protocol == "5" else _NARROW_WINDOW) / 2

    def receive(self, wait_s: float, keep: Callable[[MQTTMessage], bool]) -> None:
        """Hand over what has come, for as long as `keep` answers that there is room for more."""
        client, inbox = self._client, self._inbox
        self._ask_for_uptime()
        self._send()
        if not (isinstance(opened := client.socket(), ssl.SSLSocket) and opened.pending()):
            self._ready(time.monotonic() + wait_s, writing=False)
        while not (code := client.loop_read()) and inbox:
            if not self.subscribed:  # the answer to our subscription may lie behind a long backlog
                self._asked = time.monotonic()
                self._backlog += 1
            if not keep(inbox.pop()):
                break
        if code == MQTTErrorCode.MQTT_ERR_PROTOCOL and self.accepted:
            raise UnreadableError("sent a packet that the client cannot read")
        client.loop_misc()
        if not (self.subscribed or self.refused) and time.monotonic() - self._asked > self._patience_s():
            self._lose("does not answer")
        self._send()

    def hold(self) -> None:
        """Stay connected without reading. A ping would do, but paho hangs up if it cannot read the answer."""
        if self.accepted and time.monotonic() - self._last_sign > self._mqtt.keepalive_s / 3:
            self._last_sign = time.monotonic()
            self.unsubscribe([_UNUSED_FILTER])
        self._send()

    def acknowledge(self, ids: Iterable[int]) -> None:
        for mid in ids:
            self._client.ack(mid, 1)
        self._cork(True)
        self._client.loop_write()
        self._cork(False)

    def adopt(self, mqtt: MqttSettings) -> None:
        """Subscribe to the filters that are new in these settings, and leave those that are gone."""
        old, self._mqtt = self._mqtt.filters, mqtt
        if self.accepted:
            self._subscribe([one for one in mqtt.filters if one not in old])
            self.unsubscribe([one for one in old if one not in mqtt.filters])

    def publish(self, topic: str, payload: bytes) -> None:
        if self.accepted:
            self._client.publish(topic, payload)

    def unsubscribe(self, filters: list[str]) -> None:
        if filters and self.accepted:
            self._client.unsubscribe(filters)

    def close(self) -> None:
        """Sends what is still to be sent, and waits a little for the broker to hang up."""
        deadline = time.monotonic() + (_PARTING_S if self.subscribed else 0)
        self._client.disconnect()
        # Closing a socket with unread data resets it, and the broker may then miss our last acknowledgements.
        with suppress(OSError), self._socket:
            self._client.loop_write()
            while self._client.socket() and self._ready(deadline, writing=True):  # paho closes it when done
                self._client.loop_write()
            self._socket.shutdown(socket.SHUT_WR)
            while self._ready(deadline, writing=False) and self._socket.recv(1 << 16):
                pass

    def _ready(self, deadline: float, *, writing: bool) -> bool:
        with selectors.DefaultSelector() as selector:  # `select` fails in a process with many open files
            selector.register(self._socket, selectors.EVENT_WRITE if writing else selectors.EVENT_READ)
            return (wait_s := deadline - time.monotonic()) > 0 and bool(selector.select(wait_s))

    def _cork(self, on: bool) -> None:
        """paho writes each acknowledgement by itself. Linux can gather them into few packets."""
        if hasattr(socket, "TCP_CORK"):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, on)

    def _patience_s(self) -> float:
        trying = not self.accepted and self.protocol != self._mqtt.protocols[-1]
        return _GREETING_S if trying else _ANSWER_S

    def _send(self) -> None:
        if self._client.want_write():
            self._client.loop_write()
        if self._loss:
            raise self._loss

    def _new_client(self, client_id: str, tls: ssl.SSLContext | None) -> Client:
        client = new_client(self._mqtt, client_id, tls, self.protocol, reconnect=False)
        client.manual_ack_set(True)
        client.on_socket_register_write = lambda *_: None  # so that packets wait for loop_write
        client.disable_logger()
        client.on_log = self._on_log
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = self._on_disconnect
        client.on_message = lambda _client, _data, message: self._inbox.append(message)
        return client

    def _session(self) -> dict[str, Any]:
        """MQTT 5's defaults would wipe the broker's queue for us at each start."""
        if self.protocol != "5":
            return {}
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.SessionExpiryInterval = _NEVER_EXPIRES
        properties.ReceiveMaximum = WINDOW
        return {"clean_start": False, "properties": properties}

    def _on_log(self, _client: Client, _: Any, level: int, text: str) -> None:
        """paho's log is the only place that has the cause of a failed read, such as a TLS alert."""
        if level == LogLevel.MQTT_LOG_ERR:
            self._socket_error = f" ({text.removeprefix('failed to receive on socket: ')})"

    def _on_connect(self, client: Client, _: Any, flags: ConnectFlags, reason: ReasonCode, __: Any) -> None:
        if reason.is_failure:
            kind = WrongProtocolError if reason == "Unsupported protocol version" else ConnectionLostError
            self._loss = kind(f"refused the connection: {reason}")
            return
        self.accepted, self.session_present = True, flags.session_present
        client.on_log = None  # it would word a line for each message
        self._subscribe(self._mqtt.filters)
        if self._mqtt.watch_drops:
            client.subscribe(DROPS_TOPIC)

    def _ask_for_uptime(self) -> None:
        """Only the retained one is wanted. A standing subscription would fill our queue while we are away."""
        if self.accepted and self._mqtt.watch_drops and time.monotonic() >= self._uptime_due:
            self._uptime_due = time.monotonic() + _UPTIME_EVERY_S
            self._client.subscribe(UPTIME_TOPIC)
            self._client.unsubscribe(UPTIME_TOPIC)

    def _subscribe(self, filters: list[str]) -> None:
        # At QoS 2, paho would hold a message in memory alone after the broker has let go of it.
        options: Any = 1
        if self.protocol == "5":
            options = SubscribeOptions(qos=1, retainHandling=SubscribeOptions.RETAIN_SEND_IF_NEW_SUB)
        if filters:
            _, mid = self._client.subscribe([(one, options) for one in filters])
            self._subscriptions[mid] = filters

    def _on_subscribe(self, _client: Client, _: Any, mid: int, reasons: list[ReasonCode], __: Any) -> None:
        if mid not in self._subscriptions:
            return
        for one, reason in zip(self._subscriptions.pop(mid), reasons, strict=True):
            if reason.is_failure:
                self.refused.append(f"{one} ({reason})")
            elif reason.value == 0:
                log.warning("The broker grants %s at QoS 0 only: it keeps nothing while Resurs is away", one)
        self.subscribed = not self.refused

    def _on_disconnect(
        self, _client: Client, _: Any, flags: DisconnectFlags, reason: ReasonCode, __: Any
    ) -> None:
        told = flags.is_disconnect_packet_from_server or reason == "Keep alive timeout"
        self._lose(f"closed the connection: {reason}" if told else "closed the connection")

    def _lose(self, cause: str) -> None:
        if self.accepted:
            self._loss = self._loss or ConnectionLostError(cause)
        else:  # brokers that lack MQTT 5 often just hang up
            needs = "a client certificate" if self._mqtt.url.tls else "mqtts://"
            hint = f"check the port, and whether it needs {needs}"
            self._loss = self._loss or WrongProtocolError(f"{cause}{self._socket_error}; {hint}")
