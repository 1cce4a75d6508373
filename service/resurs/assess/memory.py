"""Which alerts stand, given those that stood."""

from collections import defaultdict
from functools import cached_property
from zlib import crc32

from resurs.assess.batch import Batch
from resurs.assess.finding import Finding
from resurs.assess.inputs import inputs_of
from resurs.assess.mechanisms import MECHANISMS
from resurs.records import Event, EventType, Series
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
_ORDINARY = " "  # the key of every point with no entry, event or correction of its own; no name folds to it

_Place = tuple[Alert, str, str | None, str]  # the alert, with its mechanism, point and group


class Memory:
    """One asset's alerts. A place forgets its own when its limits change, or it is repaired or corrected."""

    def __init__(self, batch: Batch, index: int) -> None:
        self._batch = batch
        self._asset = batch.assets[index]
        self._inputs = batch.results[index].inputs
        self._events = batch.events.get(self._asset.id, ())
        before = batch.standing.get(self._asset.id, ())
        self._stood = {(one.alert, one.mechanism, one.point, one.group): one.basis for one in before}
        self._stands: dict[_Place, int] = {}
        self._bases: dict[tuple[Alert, str, str | None], int] = {}
        self._limits_by_alert: dict[Alert, int] = {}

    @property
    def stood(self) -> list[Alert]:
        """The alerts that stood at any place."""
        return list(dict.fromkeys(place[0] for place in self._stood))

    def stands(self, alert: Alert, mechanism: str, finding: Finding, raise_if: bool, clear_if: bool) -> bool:
        """Move one alert at one place, and note it if it stands."""
        place = alert, mechanism, finding.point, finding.group
        if not raise_if and (clear_if or place not in self._stood):
            return False
        case = alert, mechanism, self._key(finding.point)
        if (basis := self._bases.get(case)) is None:
            basis = self._bases[case] = self._basis(*case)
        if not raise_if and basis != self._stood[place]:
            return False
        self._stands[place] = basis
        return True

    def keep_all(self) -> None:
        """Let every alert that stood go on standing."""
        for place, basis in self._stood.items():
            self._stands.setdefault(place, basis)

    def standing(self) -> list[StandingAlert]:
        return [StandingAlert(*place, basis) for place, basis in self._stands.items()]

    def _key(self, point: str | None) -> str | None:
        """None stands for every point."""
        if point is None:
            return None
        return key if self._particular and (key := fold(point)) in self._particular else _ORDINARY

    @cached_property
    def _particular(self) -> set[str]:
        with_events = (fold(event.point) for event in self._events if event.point is not None)
        return {*self._asset.points, *with_events, *self._corrections}

    @cached_property
    def _corrections(self) -> dict[str, list[tuple[Series, object]]]:
        """By the key of their point."""
        by_key = defaultdict(list)
        for series, mark in self._batch.corrections.get(self._asset.id, {}).items():
            by_key[fold(series.point)].append((series, mark))
        return by_key

    def _basis(self, alert: Alert, mechanism: str, key: str | None) -> int:
        points, quantities = self._asset.points, MECHANISMS[mechanism].quantities
        of_cracks = any(quantity.of_crack for quantity in quantities)
        own = [inputs_of(points[one]) for one in (points if key is None else [key]) if one in points]
        events = [
            (event.type.value, event.time.timestamp())
            for event in self._events
            if _renews(event, of_cracks) and (key is None or event.point is None or fold(event.point) == key)
        ]
        corrections = sorted(
            (series.quantity.value, series.point, str(mark))
            for one in (self._corrections if key is None else [key])
            for series, mark in self._corrections.get(one, ())
            if series.quantity in quantities
        )
        return crc32(ascii((own, events, corrections)).encode(), self._limits(alert))

    def _limits(self, alert: Alert) -> int:
        if alert not in self._limits_by_alert:
            stated = *self._inputs.items(), *vars(self._batch.settings).items()
            limits = [(key, value) for key, value in stated if alert in _LIMITS_ONLY.get(key, (alert,))]
            self._limits_by_alert[alert] = crc32(ascii(limits).encode())
        return self._limits_by_alert[alert]


def _renews(event: Event, of_cracks: bool) -> bool:
    return of_cracks if event.type is EventType.CRACK_REPAIRED else event.type in _NEW_STARTS
