"""Which alerts stand, given those that stood."""

from zlib import crc32

from resurs.assess.batch import Batch
from resurs.assess.finding import Finding
from resurs.assess.inputs import inputs_of
from resurs.assess.mechanisms import MECHANISMS
from resurs.records import Event, EventType
from resurs.register.names import fold
from resurs.results.alerts import Alert
from resurs.results.findings import StandingAlert

_NEW_STARTS = EventType.REPLACED, EventType.PRESSURE_CHANGED
# These keys of the register and the settings limit only the alerts that are named. Any other limits them all.
_LIMITS_ONLY = {
    "every_s": (),
    "max_silence_s": (),
    "assigned_life_years": (),
    "max_interval_years": (Alert.INSPECTION_OVERDUE,),
    "in_service": (Alert.RESIDUAL_LIFE_LOW, Alert.FLEET_RISK_HIGH),
    "low_life_years": (Alert.RESIDUAL_LIFE_LOW, Alert.FLEET_RISK_HIGH),
    "horizon_years": (Alert.CRACK_NEAR_CRITICAL,),
    "near_critical": (Alert.CRACK_NEAR_CRITICAL,),
}


class Memory:
    """One asset's alerts. A place forgets its own when its limits change, or it is repaired or corrected."""

    def __init__(self, batch: Batch, index: int) -> None:
        self._batch = batch
        self._asset = batch.assets[index]
        self.before = batch.standing.get(self._asset.id, ())
        self.after: dict[StandingAlert, None] = {}  # in order
        self._stood = {(one.alert, one.mechanism, one.point, one.group): one.basis for one in self.before}
        self._limits_by_alert: dict[Alert, int] = {}

    def stands(self, alert: Alert, mechanism: str, finding: Finding, raise_if: bool, clear_if: bool) -> bool:
        """Move one alert at one place, and note it if it stands."""
        place = alert, mechanism, finding.point, finding.group
        if not raise_if and (clear_if or place not in self._stood):
            return False
        basis = self._basis(alert, mechanism, finding.point)
        if not raise_if and basis != self._stood[place]:
            return False
        self.after[StandingAlert(*place, basis)] = None
        return True

    def _basis(self, alert: Alert, mechanism: str, point: str | None) -> int:
        asset, quantities = self._asset, MECHANISMS[mechanism].quantities
        listed = asset.points.values() if point is None else filter(None, [asset.points.get(fold(point))])
        of_cracks = any(quantity.of_crack for quantity in quantities)
        events = [
            (event.type.value, event.time.timestamp())
            for event in self._batch.events.get(asset.id, ())
            if _renews(event, of_cracks) and _meet(event.point, point)
        ]
        corrections = sorted(
            (series.quantity.value, series.point, str(mark))
            for series, mark in self._batch.corrections.get(asset.id, {}).items()
            if series.quantity in quantities and _meet(series.point, point)
        )
        own = [inputs_of(one) for one in listed]
        return crc32(ascii((own, events, corrections)).encode(), self._limits(alert))

    def _limits(self, alert: Alert) -> int:
        if alert not in self._limits_by_alert:
            stated = *inputs_of(self._asset).items(), *self._batch.settings
            limits = [(key, value) for key, value in stated if alert in _LIMITS_ONLY.get(key, (alert,))]
            self._limits_by_alert[alert] = crc32(ascii(limits).encode())
        return self._limits_by_alert[alert]


def _renews(event: Event, of_cracks: bool) -> bool:
    return of_cracks if event.type is EventType.CRACK_REPAIRED else event.type in _NEW_STARTS


def _meet(point: str | None, other: str | None) -> bool:
    """None stands for every point."""
    return point is None or other is None or fold(point) == fold(other)
