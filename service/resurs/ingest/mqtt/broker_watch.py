"""Follows what the broker publishes about itself: its uptime, and its count of dropped messages.

One that was killed comes back with the session, but without what it had queued since it last saved.
Nothing that it sends tells that from a clean restart.
"""

import logging
import re
from typing import NamedTuple

from paho.mqtt.client import MQTTMessage

from resurs.clock import Stopwatch
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.connection import DROPS_TOPIC
from resurs.ingest.mqtt.metrics import Metrics

log = logging.getLogger(__name__)

_NUMBER = re.compile(rb"(\d{1,12})( seconds)?")
_SLACK_S = 70  # a broker's word on its uptime may be a minute old


class _Uptime(NamedTuple):
    seconds: int
    age: Stopwatch  # since the broker said so


class BrokerWatch:
    def __init__(self, session: str, intake: Intake, metrics: Metrics) -> None:
        self._start_key = f"mqtt_broker_start/{session}"
        self._drops_key = f"mqtt_broker_drops/{session}"
        self._state = intake.store.state
        self._clock = intake.clock
        self._metrics = metrics
        self._heard: _Uptime | None = None
        self._compared: _Uptime | None = None
        self._written_start_s = 0.0
        self._counts_drops = False
        self._drops: int | None = None
        self._written_drops: int | None = None

    def hear(self, message: MQTTMessage) -> None:
        """Needs no store, so that drops show while the store is away."""
        if not (match := _NUMBER.fullmatch(message.payload)):
            return
        if message.topic == DROPS_TOPIC:
            self._show_drops(int(match[1]))
        elif message.retain:  # any other may have waited in the session's queue
            self._heard = _Uptime(int(match[1]), Stopwatch(self._clock))
            self._counts_drops = bool(match[2])  # only Mosquitto names the unit

    def write(self) -> None:
        """Compare what was heard with what was known, and keep it for the next start of Resurs."""
        if self._heard and self._heard is not self._compared:
            self._compare(self._heard)
        if self._drops != self._written_drops:
            self._state.set(self._drops_key, self._drops)
            self._written_drops = self._drops

    def _compare(self, uptime: _Uptime) -> None:
        started_s, last = self._started_s(uptime), self._compared
        if last:
            before_s, last_uptime_s = self._started_s(last), last.seconds
        else:
            before_s, last_uptime_s = self._state.get(self._start_key, (started_s, uptime.seconds))
        restarted = uptime.seconds < last_uptime_s or started_s > before_s + max(_SLACK_S, last_uptime_s)
        if self._drops is None and self._counts_drops:
            # Mosquitto before 2.0.16 withholds a count that has not changed for a minute.
            self._show_drops(0 if restarted else self._state.get(self._drops_key, 0))
        # Written as the uptime doubles, since the store need not hear of it every few seconds.
        doubled = uptime.seconds.bit_length() != last_uptime_s.bit_length()
        if doubled or restarted or abs(started_s - self._written_start_s) > _SLACK_S:
            self._state.set(self._start_key, (started_s, uptime.seconds))
            self._written_start_s = started_s
        self._compared = uptime
        if restarted:
            self._metrics.broker_restarts.inc()
            log.warning("The broker has restarted. If it was killed, it has lost what it had not yet saved")

    def _started_s(self, uptime: _Uptime) -> float:
        """By the host's clock as it is now set, so that a step of that clock moves every start alike."""
        return self._clock().timestamp() - uptime.age.elapsed_s - uptime.seconds

    def _show_drops(self, count: int) -> None:
        self._drops = count
        self._metrics.broker_dropped(count)
