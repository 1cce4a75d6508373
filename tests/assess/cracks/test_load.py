"""The load as it really was: earlier pressures, a pressure sensor's cycles, and planned cycles."""

from dataclasses import replace

import numpy as np
import pytest

from resurs.records import Event, EventType
from resurs.results.assessment import Alert
from tests.support.batches import assess_one, at, make_batch, run
from tests.support.cracks import GANTRY, PIPE, W7, counter, crack, depths, paris_length
from tests.support.pressure import telemetry, with_pressure

# A flat enough wall, with a stated limit: the crack has 3 of its 10 years left.
LINE = GANTRY | {"pressure": "8 MPa", "radius": "6000 mm", "wall": "1000 mm", "paris_n": 4}
YEARS = np.arange(8.0)
GROWN = crack("G", YEARS, paris_length(YEARS / 10))
SURFACE = depths("P", [0], [2]) + crack("P", [0], [8])


def changed(year, previous_mpa):
    return Event("G", EventType.PRESSURE_CHANGED, at(year), previous_pressure_mpa=previous_mpa)


def median(asset, readings, as_of, *events):
    return assess_one(asset, readings, as_of, events=events).cracks[0].life_years.median


@pytest.mark.parametrize("counted", [[], counter("G", YEARS, 100 * YEARS)], ids=["in time", "in cycles"])
@pytest.mark.parametrize(
    ("keys", "previous_mpa", "faster"),
    [({}, 4, 16), ({}, 16, 1 / 16), ({"min_pressure": "2 MPa"}, 5, 16), ({"paris_n": None}, 16, 1 / 4)],
)
def test_a_changed_pressure_rescales_what_was_learned(counted, keys, previous_mpa, faster):
    before = median(LINE | keys, GROWN + counted, 7)
    assert median(LINE | keys, GROWN + counted, 7, changed(7, previous_mpa)) == pytest.approx(before / faster)


def test_growth_under_several_pressures_is_one_curve():
    # Two years at 4 MPa are worth an eighth of a year at 8, and half a year at 16 is worth eight.
    years = np.array([0, 1, 2, 2.1, 2.25, 2.5, 3, 4])
    worth = np.interp(years, [0, 2, 2.5, 4], [0, 0.125, 8.125, 9.625])
    lengths = paris_length(worth / 14)
    found = median(LINE, crack("G", years, lengths), 4, changed(2, 4), changed(2.5, 16))
    assert found == pytest.approx(median(LINE, crack("G", worth, lengths), 9.625), rel=1e-3)


def test_the_time_since_the_last_reading_counts_by_its_pressure():
    spent = median(LINE, GROWN, 7) / 16 - median(LINE, GROWN, 8, changed(8, 4))
    assert spent == pytest.approx(1 / 16)


def test_a_pressure_that_was_lowered_again_has_done_its_harm():
    # A year at twice the pressure is worth 2³ years by the default constants.
    lowered = replace(changed(1, 40), asset="P")
    assert median(PIPE, SURFACE, 1, lowered) == pytest.approx(15.6337 - 8, rel=0.01)
    # A measured rate earns less credit for a fall, but a rise since it was measured counts in full.
    line, excursion = LINE | {"paris_n": None}, (changed(7, 8), changed(7.1, 16))
    assert median(line, GROWN, 7) - median(line, GROWN, 7.1, *excursion) == pytest.approx(0.1 * 2**4)


def test_a_counter_that_stops_is_taken_to_have_gone_on():
    busy = SURFACE + counter("P", [0, 1], [0, 40_000])
    assert median(PIPE, busy, 3) == pytest.approx((156_337 - 3 * 40_000) / 10_000, rel=0.02)


def test_a_dormant_crack_has_proved_less_at_a_higher_pressure():
    dormant = crack("G", YEARS, [19] * 8)
    assert median(LINE, dormant, 7, changed(7, 4)) < median(LINE, dormant, 7) / 3


def sensed(asset, readings, as_of, events=()):
    [result] = run(with_pressure(make_batch([asset], readings, as_of, events=events), readings))
    return result.cracks[0]


@pytest.mark.parametrize(("peak_mpa", "cycles"), [(20, 500), (10, 500 / 8)])
def test_a_campaign_takes_its_equivalent_cycles_off_the_life(peak_mpa, cycles):
    line, campaign = PIPE | {"cycles_per_year": 2000}, telemetry("P", [0, *[peak_mpa, 0] * 500], 0)
    found = sensed(line, SURFACE + campaign, campaign[-1][3])
    assert median(line, SURFACE, 0) - found.life_years.median == pytest.approx(cycles / 2000, rel=0.01)


def test_a_sensors_gap_is_not_taken_for_idleness():
    idle = telemetry("P", [0] * 50, 0) + telemetry("P", [0] * 50, 2)
    assert sensed(PIPE, SURFACE + idle, 2.001).life_years.median == pytest.approx(15.6337 - 2, rel=0.01)


def test_a_new_sensor_on_a_quiet_day_says_little_of_the_past():
    line, quiet = LINE | {"cycles_per_year": 1000}, telemetry("G", [0, 1, 0] + [0] * 1000, 6.999)
    assert sensed(line, GROWN + quiet, 7.001).life_years.median == pytest.approx(
        median(line, GROWN, 7), rel=0.02
    )


def test_a_counter_that_saw_more_than_the_sensor_is_believed():
    seldom = telemetry("P", [0] * 53, 0, minutes=7 * 24 * 60)
    found = sensed(PIPE, SURFACE + seldom + counter("P", [0, 1], [0, 50_000]), 1)
    assert found.life_years.median == pytest.approx(15.6337 - 5, rel=0.01)


def test_a_sensors_cycles_at_the_old_pressure_are_not_rescaled_twice():
    line = {key: value for key, value in PIPE.items() if key != "cycles_per_year"}
    past = telemetry("P", [0, *[10, 0] * 1000], 0, minutes=365.25 * 24 * 60 / 2000)
    raised = [replace(changed(1, 10), asset="P")]
    found = sensed(line, SURFACE + past, 1, raised)
    assert found.cycles_per_year == pytest.approx(1000, rel=0.01)
    assert found.life_years.median == 100
    fast = sensed(line | {"paris_c": "1.65e-6 mm", "paris_n": 3}, SURFACE + past, 1, raised)
    assert fast.life_years.median == pytest.approx((1563.37 - 1000 / 8) / 1000, rel=0.01)


def planned(asset, readings, as_of, cycles_per_year):
    [result] = run(replace(make_batch([asset], readings, as_of), planned_cycles_per_year=cycles_per_year))
    return result


def test_planned_cycles_take_the_place_of_the_usual_from_now_on():
    found = planned(PIPE, SURFACE, 1, 50_000).cracks[0]
    assert found.life_years.median == pytest.approx((156_337 - 10_000) / 50_000, rel=0.01)
    used = LINE | {"cycles_per_year": 100}
    busier, idle = (planned(used, GROWN, 7, rate).cracks[0].life_years.median for rate in (300, 0))
    assert (3 * busier, idle) == pytest.approx([median(used, GROWN, 7)] * 2)


def test_planned_cycles_on_a_line_of_unknown_use():
    unknown = {key: value for key, value in W7.items() if key != "cycles_per_year"}
    slow = crack("W-7", YEARS, 0.3 + 0.1 * YEARS)
    assert planned(unknown, slow, 7, 30_911).cracks[0].life_years.median == pytest.approx(1, rel=0.05)
    assert "cycles_per_year" in planned(GANTRY, GROWN, 7, 100).reasons[Alert.NOT_ASSESSED]
