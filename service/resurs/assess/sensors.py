"""ReadingSuspect for a sensor that is offline, has a wrong clock, or sends messages that are refused."""

from resurs.assess.batch import Batch
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism, Request
from resurs.clock import SECOND_US, from_us, iso, now, to_us
from resurs.results.alerts import Alert
from resurs.store.sensor_faults import FaultKind, SensorFault, SensorFaults

_REASONS = {
    FaultKind.CLOCK: "The clock of {sensor} has been wrong since {since}, or else this host's has: {reason}. "
    "Set the clock. Then `resurs mqtt settle --date-by` stores what was left out.",
    FaultKind.REFUSED: "Messages of {sensor} have been refused since {since}: {reason}. "
    "Mend the cause, and then run `resurs rejects --retry`.",
    FaultKind.OFFLINE: "There has been no value from {sensor} since {since}: {reason}. "
    "If it is gone for good, run `resurs mqtt settle`.",
}


class _Faults(dict[str, list[SensorFault]]):
    """By asset id."""


def _load(request: Request) -> _Faults:
    """Only faults that stand are on record. One dated ahead began before the host's clock was set back."""
    standing = SensorFaults(request.store.database).standing([asset.id for asset in request.assets])
    as_of_us, now_us = to_us(request.as_of), to_us(now())
    return _Faults(
        (asset, [fault for fault in faults if not as_of_us < fault.since_us <= now_us])
        for asset, faults in standing.items()
    )


def assess_sensors(batch: Batch) -> Found:
    faults = batch.given(_Faults)
    for index, asset in enumerate(batch.assets if faults else ()):
        for fault in faults.get(asset.id, ()):
            condition = Condition(Alert.READING_SUSPECT, _reason(fault))
            yield index, Finding(fault.sensor, fault.point, conditions=[condition])


def _reason(fault: SensorFault) -> str:
    sensor = f"the sender on {fault.sensor}" if fault.point is None else f"the sensor of {fault.sensor}"
    since = iso(from_us(fault.since_us // SECOND_US * SECOND_US))
    return _REASONS[fault.kind].format(sensor=sensor, since=since, reason=fault.reason)


MECHANISM = Mechanism(assess=assess_sensors, load=_load)
