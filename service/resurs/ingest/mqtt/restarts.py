"""Notices that the broker has restarted, from the uptime that it publishes.

One that was killed comes back with the session, but without what it had queued since it last saved.
Nothing that it sends tells that from a clean restart.
"""

import logging
import re

from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.metrics import Metrics

log = logging.getLogger(__name__)

_UPTIME = re.compile(rb"(\d{1,12})(?: seconds)?")
_SLACK_S = 70  # a broker's word on its uptime may be a minute old


class RestartWatch:
    def __init__(self, session: str, intake: Intake, metrics: Metrics) -> None:
        self._key = f"mqtt_broker_start/{session}"
        self._intake = intake
        self._metrics = metrics
        self._last: tuple[float, int] | None = (
            None  # when the broker started by this host's clock; its uptime
        )

    def note(self, payload: bytes) -> None:
        if not (match := _UPTIME.fullmatch(payload)):
            return
        uptime_s, state = int(match[1]), self._intake.store.state
        started_s = self._intake.clock().timestamp() - uptime_s
        before_s, last_uptime_s = self._last or state.get(self._key, (started_s, uptime_s))
        restarted = uptime_s < last_uptime_s or started_s > before_s + max(_SLACK_S, last_uptime_s)
        # Written as the uptime doubles, since the store need not hear of it every few seconds.
        doubled = uptime_s.bit_length() != last_uptime_s.bit_length()
        if not self._last or doubled or abs(started_s - before_s) > _SLACK_S:
            state.set(self._key, (started_s, uptime_s))
        self._last = started_s, uptime_s
        if restarted:
            self._metrics.broker_restarts.inc()
            log.warning("The broker has restarted. If it was killed, it has lost what it had not yet saved")
