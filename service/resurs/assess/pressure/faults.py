"""Names what makes a sensor's count doubtful: gaps, spikes, noise, and too few cycles."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from resurs.assess.pressure.cycles import STILL_CYCLES, STILL_YEARS, Sensor
from resurs.clock import DAY_US, SECOND_US, YEAR_US, from_us, iso, to_us
from resurs.records import History
from resurs.results import wording

_SPIKE_SHARE = 0.25  # of the working pressure
_SMALL_SHARE = 0.05  # likewise: swings under it may be noise
_NOISE_TOLD = 0.1  # the share of the count that small swings must make, to be worth a note
_SHORTFALL = 0.1  # a count under this share of the stated use is worth a note
_UNSEEN = "Cycles in that time were not seen."


def gap_notes(name: str, sensor: Sensor, as_of: datetime) -> Iterator[str]:
    if len(gaps := sensor.record.pauses.items[sensor.gaps()]):
        end_us, length_us = gaps[np.argmax(gaps["length_us"])].tolist()
        longest = f"{_duration(length_us)} from {_moment(end_us - length_us)} to {_moment(end_us)}"
        if len(gaps) > 1:
            total = _duration(gaps["length_us"].sum())
            yield f"The {name} has {len(gaps)} gaps of {total} in all. The longest is {longest}. {_UNSEEN}"
        else:
            yield f"The {name} has a gap of {longest}. {_UNSEEN}"
    last_us = int(sensor.record.last_us[-1])
    if (silent_us := to_us(as_of) - last_us) > sensor.longest_pause_us():
        yield f"The {name} has no reading for the {_duration(silent_us)} since {_moment(last_us)}. {_UNSEEN}"


def spike_notes(name: str, sensor: Sensor, history: History, days: slice) -> Iterator[str]:
    spikes = sensor.record.spikes.items
    tall = spikes["height_mpa"] > _SPIKE_SHARE * (sensor.point.pressure_mpa or np.inf)
    spikes = spikes[tall & (spikes["time_us"] >= sensor.record.first_us)]
    for row, values in history.confirmed_values.items():
        if days.start <= row < days.stop:
            that_day = spikes["time_us"] // DAY_US == history.time_us[row] // DAY_US
            spikes = spikes[~(that_day & np.isin(spikes["value_mpa"], values))]
    if not len(spikes):
        return
    time_us, value_mpa, _ = spikes[np.argmax(spikes["height_mpa"])].tolist()
    others = f", and at least {len(spikes) - 1} more" if len(spikes) > 1 else ""
    yield (
        f"The {name} has a spike, a lone reading of {value_mpa:.4g} MPa at {iso(from_us(time_us))}{others}. "
        "A spike counts as a cycle, so retract a false one. If it is true, the sensor reads too seldom to "
        "catch every peak."
    )


def noise_notes(name: str, sensor: Sensor, cycles: float) -> Iterator[str]:
    if sensor.point.pressure_noise_mpa or cycles < 1:
        return
    small = 1 - sensor.cycles(sensor.paris_n, sensor.range_mpa, _SMALL_SHARE)[-1] / cycles
    if small > _NOISE_TOLD:
        yield (
            f"Swings under {_SMALL_SHARE:.0%} of the working pressure make {small:.0%} of the cycles of the "
            f"{name}. If they are its noise, state that as pressure_noise."
        )


def stillness(name: str, sensor: Sensor) -> str | None:
    if (since_us := sensor.still_since_us()) is None:
        return None
    return (
        f"The {name} has counted no cycle since {wording.day(from_us(since_us))}, though cycles_per_year is "
        f"{sensor.point.cycles_per_year:g}, so that time counts as a gap. Check the sensor and its unit. "
        "If the line is idle, correct cycles_per_year."
    )


def shortfall_notes(name: str, sensor: Sensor, cycles: float) -> Iterator[str]:
    record = sensor.record
    gaps_us = record.pauses.items["length_us"][sensor.gaps()].sum()
    years = (record.last_us[-1] - record.first_us - gaps_us) / YEAR_US
    expected = years * (sensor.point.cycles_per_year or 0)
    if years >= STILL_YEARS and expected >= STILL_CYCLES and cycles < _SHORTFALL * expected:
        yield (
            f"The {name} has counted {cycles:,.0f} full cycles, where cycles_per_year gives {expected:,.0f}. "
            "Check that it reads often enough to catch each peak."
        )


def _duration(length_us: int) -> str:
    return wording.duration(length_us / SECOND_US)


def _moment(time_us: int) -> str:
    return f"{from_us(time_us):%Y-%m-%d %H:%M} UTC"
