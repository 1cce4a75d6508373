from dataclasses import replace

import numpy as np
import pytest

from resurs.assess.pressure.cycles import equivalent_cycles
from resurs.clock import YEAR_DAYS
from resurs.records import Event, EventType
from tests.support.batches import at, make_batch, run
from tests.support.pressure import telemetry, with_pressure

LINE = {"id": "L", "pressure": "40 MPa"}
FILLING = [0, 10, 20, 30, 40, 40, 30, 20, 10, 0]  # one full cycle
START = "2024-01-01"


def batch_of(readings, asset=LINE, as_of=None, events=()):
    as_of = as_of or max(reading[3] for reading in readings)
    return with_pressure(make_batch([asset], readings, as_of, events=events), readings)


def assessed(*arguments, **options):
    return run(batch_of(*arguments, **options))[0]


def notes(result):
    return " ".join(note for note in result.notes if "pressure sensor" in note)


@pytest.mark.parametrize(
    ("keys", "cycles"),
    [
        ({}, 0.2**3 + 0.25**3 + 2),
        ({"paris_n": 4}, 0.2**4 + 0.25**4 + 2),
        ({"min_pressure": "20 MPa"}, 0.4**3 + 0.5**3 + 2 * 2**3),
        ({"pressure_noise": "9 MPa"}, 0.25**3 + 2),
        ({"point": [{"id": "pt-1", "pressure": "80 MPa"}]}, 0.1**3 + 0.125**3 + 2 * 0.5**3),
    ],
)
def test_the_equivalent_cycles_follow_the_register(keys, cycles):
    readings = telemetry("L", [0, 40, 39.9, 40, 30, 38, 0, 0.2, 0, 20, 10, 40, 0], START, minutes=400)
    assert assessed(readings, LINE | keys).equivalent_cycles == pytest.approx(cycles, rel=1e-12)


def test_a_clean_record_draws_no_remark():
    result = assessed(telemetry("L", FILLING * 200, START))
    assert (result.equivalent_cycles, notes(result), "OverPressure" in result.alerts) == (200, "", False)


def test_without_a_working_pressure_it_asks_for_one():
    result = assessed(telemetry("L", FILLING, START), {"id": "L"})
    assert (result.equivalent_cycles, "give the asset a pressure" in notes(result)) == (None, True)


@pytest.mark.parametrize(("peak", "raised"), [(44.0, False), (44.01, True)])
def test_one_reading_over_a_tenth_raises_the_alert_and_time_does_not_clear_it(peak, raised):
    result = assessed(telemetry("L", [40, peak, 40, 40], START), as_of="2025-01-01")
    assert ("OverPressure" in result.alerts) is raised


@pytest.mark.parametrize(
    ("confirmed", "named"), [({}, 60), ({1: 60}, 50), ({2: 50}, 60), ({1: 60, 2: 50}, None), ({1: 45}, 60)]
)
def test_a_confirmation_answers_for_earlier_excesses_that_were_no_worse(confirmed, named):
    batch = batch_of(telemetry("L", [55, 40, 45, 60, 50, 40], START, minutes=720))
    values = {day: np.array([value], dtype=float) for day, value in confirmed.items()}
    [result] = run(replace(batch, history=replace(batch.history, confirmed_values=values)))
    reason = result.reasons.get("OverPressure")
    assert reason.endswith(f"--value {named}.") if named else reason is None


@pytest.mark.parametrize(
    ("previous", "values", "raised"),
    [
        (60, [60, 60, 40], False),
        (60, [60, 40, 60], True),
        (20, [20, 40, 40], False),
        (20, [40, 20, 20], True),
    ],
)
def test_a_reading_is_judged_by_the_working_pressure_of_its_day(previous, values, raised):
    change = Event("L", EventType.PRESSURE_CHANGED, at("2024-01-02T12:00"), previous_pressure_mpa=previous)
    result = assessed(telemetry("L", values, START, minutes=1440), events=[change])
    assert ("OverPressure" in result.alerts) is raised


@pytest.mark.parametrize(("previous", "raised"), [(20, True), (60, False)])
def test_a_change_after_the_last_reading_has_no_say_on_that_day(previous, raised):
    change = Event("L", EventType.PRESSURE_CHANGED, at("2024-01-01T12:00"), previous_pressure_mpa=previous)
    result = assessed(telemetry("L", [30, 40], START), as_of=change.time, events=[change])
    assert ("OverPressure" in result.alerts) is raised


@pytest.mark.parametrize("false", [0, 99])
def test_a_spike_is_counted_and_named(false):
    result = assessed(telemetry("L", [40] * 30 + [false] + [40] * 30, START))
    assert result.equivalent_cycles == pytest.approx((abs(false - 40) / 40) ** 3)
    assert f"a lone reading of {false} MPa at 2024-01-01T00:30:00Z" in notes(result)


def test_gaps_are_named_and_handed_to_the_cracks():
    readings = telemetry("L", FILLING * 6, START) + telemetry("L", FILLING * 6, "2024-01-04T00:59")
    batch = batch_of(readings, as_of="2024-01-10")
    said = notes(run(batch)[0])
    assert "a gap of 3 days from 2024-01-01 00:59 UTC to 2024-01-04 00:59 UTC" in said
    assert "no reading for the 5 days since 2024-01-04 01:58 UTC" in said
    counter = equivalent_cycles(batch, np.array([0, 0]), np.array([np.nan, 40]), np.array([3.0, 3.0]))
    assert (counter.rows.lengths.tolist(), counter.cycles.tolist()) == ([0, 3], [0, 6, 12])
    assert counter.gap_years * YEAR_DAYS == pytest.approx([0, 0, 3])


def test_a_sensor_that_reports_by_exception_has_no_gaps_between_its_heartbeats():
    burst = telemetry("L", FILLING * 100, "2024-01-01T12:00:01", minutes=1 / 60)
    assert "gap" not in notes(assessed(telemetry("L", [0] * 24, START, minutes=60) + burst))


def test_noise_that_adds_up_is_named_until_it_is_stated():
    readings = telemetry("L", [39, 40.9] * 10_000, START, minutes=0.1)
    assert "state that as pressure_noise" in notes(assessed(readings))
    quiet = assessed(readings, LINE | {"pressure_noise": "2 MPa"})
    assert (quiet.equivalent_cycles, notes(quiet)) == (0, "")


def test_a_crack_takes_the_busiest_sensor_of_its_own_pressure():
    asset = LINE | {"point": [{"id": "outlet", "pressure": "4 MPa"}]}
    readings = telemetry("L", FILLING, START) + telemetry("L", FILLING * 2, START, point="PT-2")
    readings += telemetry("L", [value / 10 for value in FILLING * 5], START, point="outlet")
    ranges = np.array([40.0, 4.0, 20.0])
    counter = equivalent_cycles(batch_of(readings, asset), np.zeros(3, int), ranges, np.full(3, 3.0))
    assert counter.cycles[counter.rows.last_row].tolist() == [2, 5, 5]
