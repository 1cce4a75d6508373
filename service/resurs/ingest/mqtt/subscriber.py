"""Receives messages, commits them, and only then acknowledges them, in their order of arrival.

One thread does all three in turn. What comes during a commit waits in the socket and makes the next batch,
so batches grow with the load and none is waited for.
"""

import logging
import os
import socket
import threading
import time
from contextlib import nullcontext, suppress
from queue import SimpleQueue
from typing import Self

from resurs.clock import to_us
from resurs.errors import ResursError
from resurs.health import Health
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.broker_watch import BrokerWatch
from resurs.ingest.mqtt.buffer import Buffer
from resurs.ingest.mqtt.committer import Committer
from resurs.ingest.mqtt.link import Link
from resurs.ingest.mqtt.metrics import Metrics
from resurs.ingest.mqtt.sparkplug.payload import rebirth_request
from resurs.ingest.mqtt.sparkplug.route import command_topic
from resurs.interpreter import undisturbed
from resurs.settings import Settings
from resurs.settings.mqtt import LIVE_KEYS, MqttSettings

log = logging.getLogger(__name__)

CLIENT_ID_VARIABLE = "RESURS_MQTT_CLIENT_ID"

_IDLE_S = 0.05
_RETRY_S = 0.25
_TURN_WAIT_S = 1.0  # for an assessment to end
_REBIRTH_S = 30.0  # between two requests to one Sparkplug node
_TRICKLE = 20  # a batch of this size may be a whole window, with more waiting behind it


def client_id(mqtt: MqttSettings, http_port: int) -> str:
    """The broker keeps a queue under this name, so it must be the same at each start, and no one else's."""
    default = f"resurs-{socket.gethostname()}-{http_port}" if mqtt.share_group else "resurs"
    return os.environ.get(CLIENT_ID_VARIABLE) or mqtt.client_id or default


class Subscriber:
    """Runs from entering to leaving, whether or not the broker and the store are there."""

    def __init__(self, settings: Settings, intake: Intake, health: Health) -> None:
        if not (mqtt := settings.mqtt):
            raise ResursError("the settings have no [mqtt] section")
        self._client_id = client_id(mqtt, settings.http.listen.port)
        self._mqtt = mqtt
        self._clock = intake.clock
        self._new_settings: SimpleQueue[Settings] = SimpleQueue()
        self._metrics = Metrics(health, settings.limits.mqtt_buffer_bytes)
        self._buffer = Buffer(settings.limits, intake.clock)
        self._watch = BrokerWatch(f"{mqtt.url} {self._client_id}", intake, self._metrics)
        self._link = Link(mqtt, self._client_id, self._buffer, self._metrics, self._watch)
        self._committer = Committer(str(mqtt.url), settings, intake, health, self._metrics)
        self._recalled = False
        self._asked_at: dict[str, float] = {}  # when each Sparkplug node was last asked for its births
        self._retry_at = 0.0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="mqtt", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()

    def problem(self) -> str | None:
        """Why messages cannot come, if they cannot."""
        return self._link.problem if self._thread.is_alive() else "the MQTT subscriber has stopped"

    def reload(self, settings: Settings) -> None:
        """Take up the LIVE_KEYS of these settings, between two batches. Any thread may call it."""
        self._new_settings.put(settings)

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                self._adopt_new_settings()
                self._receive(0 if self._buffer and time.monotonic() >= self._retry_at else _IDLE_S)
                if time.monotonic() >= self._retry_at:
                    self._write_and_rest()
            if self._link.connected:
                self._receive(0)  # what waits in the socket at QoS 0 will not come again
            while self._buffer and self._write():
                pass
        finally:
            self._link.close()

    def _adopt_new_settings(self) -> None:
        while not self._new_settings.empty():
            settings = self._new_settings.get()
            if settings.mqtt:
                self._mqtt = self._mqtt.model_copy(
                    update={key: getattr(settings.mqtt, key) for key in LIVE_KEYS}
                )
                self._committer.adopt(settings)
                self._link.adopt(self._mqtt)
                self._recalled = False
                log.info("The MQTT mappings were read again: %d", len(self._mqtt.mapping))

    def _receive(self, wait_s: float) -> None:
        before = len(self._buffer)
        self._link.turn(wait_s)
        if len(self._buffer) > before:
            self._metrics.received.inc(len(self._buffer) - before)
            self._metrics.last_message.set_to_current_time()
            self._show_buffer()

    def _write_and_rest(self) -> None:
        """A steady trickle would keep the store busy with tiny commits, so a pause follows each."""
        # Through a narrow window the broker sends no more until these are stored, so they cannot wait.
        with undisturbed(_TURN_WAIT_S) if self._buffer and self._link.wide_window else nullcontext():
            self._receive(0)  # what came meanwhile
            count, written = len(self._buffer), self._write()
        if not written:
            self._retry_at = time.monotonic() + _RETRY_S
        elif 0 < count < _TRICKLE and self._link.wide_window:
            self._stop.wait(_IDLE_S)

    def _write(self) -> bool:
        """Says whether the store took it. If not, Health.job has said why, and nothing is acknowledged."""
        with suppress(Exception):
            if self._link.connected and not self._recalled:
                self._link.recall(self._committer.note_filters(self._client_id, self._mqtt.filters))
                self._recalled = True
            if self._buffer:
                for count in self._committer.commit(self._buffer.batch()):
                    self._link.acknowledge(self._buffer.remove(count))
                    self._show_buffer()
                self._ask_for_births()
            self._watch.write()
            return True
        return False

    def _ask_for_births(self) -> None:
        now = time.monotonic()
        wanted = self._committer.wanted_births()
        if wanted and self._mqtt.request_rebirth:
            self._asked_at = {node: at for node, at in self._asked_at.items() if now - at < _REBIRTH_S}
            for node in wanted - self._asked_at.keys():
                self._asked_at[node] = now
                self._link.publish(command_topic(node), rebirth_request(to_us(self._clock()) // 1000))
                log.info("Asked the Sparkplug node %r for its births, as a message was missed", node)

    def _show_buffer(self) -> None:
        self._metrics.buffer_messages.set(len(self._buffer))
        self._metrics.buffer_bytes.set(self._buffer.bytes)
