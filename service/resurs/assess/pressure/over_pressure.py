"""OverPressure: a reading over the working pressure of its day by more than a tenth."""

from collections.abc import Sequence

import numpy as np

from resurs.assess.pressure.cycles import Sensor
from resurs.clock import DAY_US, from_us, to_us
from resurs.methods.arrays import Floats, Ints
from resurs.records import Event, History
from resurs.register.assets import Asset
from resurs.results import wording

ALLOWED_RATIO = 1.1
_ROUNDING = 1e-9  # of a converted unit


def over_pressure(
    name: str, asset: Asset, sensor: Sensor, history: History, days: slice, events: Sequence[Event]
) -> str | None:
    """The alert's reason, if it stands. It names the worst reading that nobody has answered for.

    The harm of an excess stays, so time does not clear it. Confirming one answers for it, and for every
    earlier one that was no worse.
    """
    high_mpa, time_us = history.high[days], history.time_us[days]
    last_us = max(sensor.record.last_us[-1], time_us[-1])
    working_mpa = _working_pressures(asset, sensor.point.pressure_mpa or np.nan, time_us, last_us, events)
    ratio = high_mpa / working_mpa
    answered = np.zeros(len(ratio))
    for row, values in history.confirmed_values.items():
        if days.start <= row < days.stop:
            answered[row - days.start] = values.max() / working_mpa[row - days.start]
    answered = np.maximum.accumulate(answered[::-1])[::-1]
    open_days = np.flatnonzero(ratio > np.maximum(answered, ALLOWED_RATIO + _ROUNDING))
    if not len(open_days):
        return None
    worst = open_days[::-1][np.argmax(ratio[open_days[::-1]])]  # of equals, the last
    day, peak = wording.day(from_us(time_us[worst])), f"{high_mpa[worst]:.10g}"
    others = len(open_days) - 1
    also = (
        f" It was over by more than a tenth on {wording.counted(others, 'other day')} too." if others else ""
    )
    return (
        f"The {name} read {high_mpa[worst]:.4g} MPa on {day}, which is {ratio[worst] - 1:.0%} over the "
        f"working pressure of {working_mpa[worst]:.4g} MPa.{also} If that is true, have the line inspected "
        "and then confirm the reading; if not, retract it. "
        f"Choose it with --quantity pressure --value {peak}."
    )


def _working_pressures(
    asset: Asset, present_mpa: float, time_us: Ints, last_us: int, events: Sequence[Event]
) -> Floats:
    """A point's working pressure on the day of each time.

    A day's peak has no time of its own. So on the day of a change it is the greater pressure, unless the
    change came after the sensor's last reading.
    """
    changes = [event for event in events if event.previous_pressure_mpa]
    share = present_mpa / (asset.pressure_mpa or present_mpa)
    levels_mpa = np.array([*(share * (event.previous_pressure_mpa or 0) for event in changes), present_mpa])
    changed_us = np.array([to_us(event.time) for event in changes], dtype=np.int64)
    midnight_us = time_us // DAY_US * DAY_US
    at_dawn = levels_mpa[np.searchsorted(changed_us, midnight_us, "right")]
    dusk_us = np.minimum(midnight_us + DAY_US - 1, last_us)
    at_dusk = levels_mpa[np.searchsorted(changed_us, dusk_us, "right")]
    return np.maximum(at_dawn, at_dusk)
