"""Commits messages. One that cannot be stored costs neither its neighbours nor the messages after it."""

import logging
import time
from collections.abc import Iterator, Sequence

from resurs.errors import StoreUnavailableError
from resurs.health import Health
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.messages import Message
from resurs.ingest.mqtt.metrics import Metrics
from resurs.ingest.mqtt.taking import LiveIntake
from resurs.records import Reject, Source, SourceKind
from resurs.settings import Settings

log = logging.getLogger(__name__)

JOB = "mqtt_commit"

_QUIET_S = 60.0  # between two refusals in the log


class Committer:
    def __init__(
        self, broker: str, settings: Settings, intake: Intake, health: Health, metrics: Metrics
    ) -> None:
        self._broker = broker
        self._live = LiveIntake(settings, intake)
        self._intake = intake
        self._health = health
        self._metrics = metrics
        self._source: Source | None = None
        self._quiet_until = 0.0
        self._missed: set[str] = set()  # the mappings whose finding nothing is in the log
        metrics.show_mappings(self._live.reader.mapping_names)

    def adopt(self, settings: Settings) -> None:
        """Read the next messages by these settings."""
        self._live.adopt(settings)
        self._missed.clear()
        self._metrics.show_mappings(self._live.reader.mapping_names)

    def wanted_births(self) -> set[str]:
        """The Sparkplug nodes of which something was missed since the last call."""
        nodes = self._live.nodes
        self._metrics.sparkplug_gaps.inc(nodes.gaps)
        wanted, nodes.wanted_births, nodes.gaps = nodes.wanted_births, set(), 0
        return wanted

    def commit(self, messages: Sequence[Message]) -> Iterator[int]:
        """Gives the number of messages in each commit, in order. An error leaves the rest unstored."""
        try:
            self._take(messages)
        except StoreUnavailableError:
            raise
        except Exception as error:
            if len(messages) > 1:
                yield from self.commit(messages[: len(messages) // 2])
                yield from self.commit(messages[len(messages) // 2 :])
                return
            self._take_alone(messages[0], error)
        yield len(messages)

    def note_filters(self, client_id: str, filters: Sequence[str]) -> list[str]:
        """Note what the client subscribes to, and give what it has subscribed to in earlier runs."""
        with self._health.job(JOB):
            return self._intake.store.sources.note_filters(f"{self._broker} {client_id}", filters)

    def _take_alone(self, message: Message, error: Exception) -> None:
        """The first try may have failed for a stale source. After a second, it is kept as a reject."""
        try:
            self._take([message])
        except StoreUnavailableError:
            raise
        except Exception:
            self._take([], [message.rejected(f"Resurs failed to store this message: {error!r:.200}")])

    def _take(self, messages: Sequence[Message], failed: Sequence[Reject] = ()) -> None:
        with self._health.job(JOB):
            # It is looked up again after an error: the store may have been restored meanwhile.
            source, self._source = self._source, None
            source = source or self._intake.store.sources.begin(SourceKind.MQTT, self._broker, self._broker)
            batch, outcome = self._live.take(source, messages, failed)
            if failed and outcome.unkept:  # it may be a good message, so the broker must keep it
                raise StoreUnavailableError(
                    "a message cannot be stored, and the rejects have no room for it; "
                    "discard some, or raise limits.rejects_size"
                )
            self._source = source
        self._metrics.without_reading.inc(batch.without_reading() + len(failed))
        for (mapping, found), count in batch.mappings.items():
            (self._metrics.mapping_hits if found else self._metrics.mapping_misses).labels(mapping).inc(count)
            if not found and mapping not in self._missed:
                self._missed.add(mapping)
                log.warning("The mapping %r found nothing in a message. `resurs mqtt try` shows why", mapping)
        if outcome.rejects and time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _QUIET_S
            first = outcome.rejects[0]
            log.warning("Refused on %.200r: %r. `resurs rejects` lists all", first.place, first.reason)
