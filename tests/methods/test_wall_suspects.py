from dataclasses import replace

import numpy as np
import pytest

from resurs.methods.wall_readings import PointReadings
from resurs.methods.wall_suspects import screen
from tests.support.simulated_walls import read

YEARS, DAYS = np.arange(5.0), np.arange(600) / 365.25


def surveys(seed=1):
    return read(np.random.default_rng(seed), YEARS, 8 - np.outer(np.full(10, 0.1), YEARS), 0.1)


def sensor(rate=0.3):
    return 8 - rate * DAYS + np.random.default_rng(2).normal(0, 0.02, len(DAYS))


def doubts(years, values, confirmed=()):
    readings = PointReadings.of(years, values)
    found = screen(replace(readings, confirmed=np.isin(np.arange(len(readings.years)), confirmed)))
    flags = {kind: getattr(found, kind) for kind in ("gain", "drop", "dip", "frozen", "new_level")}
    return {kind: np.flatnonzero(rows).tolist() for kind, rows in flags.items() if rows.any()}


@pytest.mark.parametrize(
    ("survey", "typo_mm", "expected"),
    [
        (4, 0, {}),
        (4, 1.2, {"gain": [4]}),
        (2, 1.2, {"gain": [2]}),
        (4, -1.5, {"drop": [4]}),
        (4, 70, {"gain": [4]}),
    ],
)
def test_a_wrong_reading_does_not_hide_behind_the_error_that_it_swells(survey, typo_mm, expected):
    wall_mm = surveys()
    wall_mm[0, survey] += typo_mm
    assert doubts(YEARS, wall_mm) == expected


def test_a_whole_survey_that_reads_thick_is_in_doubt_though_no_one_reading_is():
    wall_mm = surveys()
    wall_mm[:, 4] += 0.55
    assert doubts(YEARS, wall_mm) == {"gain": list(range(4, 50, 5))}


def test_a_loss_that_stops_is_no_gain():
    assert doubts(range(7), [9, 8.4, 7.8, 7.2, 6.6, 6.62, 6.6]) == {}


def test_a_step_up_stays_in_doubt_as_the_wall_thins_on_and_until_it_is_confirmed():
    wall_mm = sensor() + 0.3 * (np.arange(600) >= 100)
    assert doubts(DAYS, wall_mm) == {"gain": list(range(100, 600))}
    assert doubts(DAYS, wall_mm, confirmed=[100]) == {"new_level": [100]}


def test_a_step_down_is_named_by_its_day_until_it_is_confirmed():
    wall_mm = sensor() - 0.4 * (np.arange(600) >= 100)
    assert (doubts(DAYS, wall_mm), doubts(DAYS, wall_mm, confirmed=[100])) == ({"drop": [100]}, {})


def test_single_wild_days_of_a_sensor_leave_the_rest_standing():
    wall_mm = sensor()
    wall_mm[[200, 400]] += -1, 1
    assert doubts(DAYS, wall_mm) == {"dip": [200], "gain": [400]}


@pytest.mark.parametrize("wall_mm", [sensor(rate=0).round(3), (8 - DAYS).round(3)], ids=["noise", "loss"])
def test_a_sensor_is_frozen_where_it_should_have_moved(wall_mm):
    stuck = np.where(np.arange(600) > 500, wall_mm[500], wall_mm)
    assert doubts(DAYS, stuck) == {"frozen": list(range(501, 600))}


@pytest.mark.parametrize("rate", [0, 0.05, 0.3])
def test_a_sensor_that_rests_on_its_last_digit_is_not_frozen(rate):
    assert doubts(DAYS, sensor(rate).round(1)) == {}


def test_the_seasons_are_no_gain():
    assert doubts(DAYS, sensor(rate=0) + 0.03 * np.sin(2 * np.pi * DAYS)) == {}


@pytest.mark.parametrize("days", [2, 3, 40])
def test_a_dip_of_several_days_leaves_the_later_readings_standing(days):
    wall_mm = sensor()
    wall_mm[200 : 200 + days] -= 1
    assert doubts(DAYS, wall_mm) == {"dip": list(range(200, 200 + days))}


def test_a_dip_counts_until_more_readings_are_back_than_were_down():
    wall_mm = sensor()
    wall_mm[500:590] -= 1
    assert doubts(DAYS, wall_mm) == {"drop": [500], "gain": list(range(590, 600))}


@pytest.mark.parametrize("flickers", [[-2], slice(301, None, 3)], ids=["once", "often"])
def test_a_flicker_of_the_last_digit_does_not_hide_a_frozen_sensor(flickers):
    wall_mm = sensor().round(2)
    wall_mm[300:] = wall_mm[300]
    wall_mm[flickers] += 0.01
    assert doubts(DAYS, wall_mm)["frozen"][0] == pytest.approx(300, abs=5)


def test_a_sensor_whose_noise_spans_a_few_digits_is_not_frozen():
    noise = np.random.default_rng(3).normal(0, 1, (400, 100)) * np.linspace(0.002, 0.04, 400)[:, None]
    assert "frozen" not in doubts(DAYS[:100], (8 + noise).round(2))


@pytest.mark.parametrize(
    ("offset_mm", "confirmed", "expected"),
    [
        (0.3, [], {}),
        (-0.3, [], {}),
        (2, [], {"gain": list(range(3, 63))}),
        (2, [3], {"new_level": [3]}),
        (-2, [], {"drop": [3]}),
    ],
)
def test_a_new_sensor_is_set_against_what_was_read_by_hand(offset_mm, confirmed, expected):
    years, wall_mm = [-3, -2, -1, *DAYS[:60]], [8.9, 8.6, 8.3, *sensor()[:60] + offset_mm]
    assert doubts(years, wall_mm, confirmed) == expected
