"""Notices probes that take turns, each in a message of its own, and so are stored as one point."""

from resurs.ingest.labels import Label
from resurs.ingest.mqtt import contents
from resurs.ingest.mqtt.findings import Fault, Mark
from resurs.ingest.mqtt.other_fields import SETTLE
from resurs.ingest.mqtt.payloads import shown

_MOST_POINTS = 200_000
_MOST_CHANNELS = 64  # of one point


class Channels:
    """A channel may be a radio's, and a sensor may be replaced. So it asks only where readings disagree."""

    def __init__(self) -> None:
        self._latest: dict[
            tuple[Label, str], dict[str, float]
        ] = {}  # by channel, the last to send at the end

    def question(self, mark: Mark) -> Fault | None:
        """About a reading that differs from one of the channels that have sent since its own last did."""
        if len(self._latest) >= _MOST_POINTS:
            self._latest.clear()
        latest, channel = self._latest.setdefault((mark.label, mark.key), {}), shown(mark.channel)
        rival = None
        for other, value in reversed(latest.items()):
            if other == channel:
                break
            if contents.differ(value, mark.value):
                rival = other
        latest.pop(channel, None)
        latest[channel] = mark.value
        if len(latest) > _MOST_CHANNELS:
            del latest[next(iter(latest))]
        if rival is None:
            return None
        return Fault(
            f"the value was read, but the field {shown(mark.key)} = {rival} or {channel} tells apart "
            "readings that share one point. If it names the point, name it 'point', "
            f"or give point_field in a mapping. {SETTLE}",
            mark.label,
        )
