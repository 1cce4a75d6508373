import numpy as np
import pytest

from tests.support.batches import assess_one, survey
from tests.support.nitrogen_main import daily, has_note, thickness

LINE = {"id": "N2", "min_thickness": "8 mm"}


def heat(time, by_point):
    return survey("N2", "temperature", time, by_point)


@pytest.mark.parametrize(
    ("entry", "temperatures", "expected_mm"),
    [
        ({}, heat(1, {"1": 130}), [9.8, 10]),
        ({}, heat(1, {"": 130}), [9.8, 9.8]),
        ({}, heat(1, {"probe": 130}), [9.8, 9.8]),
        ({}, heat(1, {"": 130, "2": -35}), [9.8, 10.1]),
        ({}, heat(1, {"inlet": 130, "outlet": 75}), [9.8, 9.8]),
        ({}, heat(1, {"inlet": 240, "": 130, "2": 75}), [9.8, 9.9]),
        ({}, heat(0.99, {"": 130}), [10, 10]),
        ({}, heat(1, {"": -160}), [10, 10]),
        ({"temperature_compensated": True}, heat(1, {"": 130}), [10, 10]),
        ({"material": "TP316L", "gauge_velocity": "5920 m/s"}, [], [9.695946] * 2),
        ({"material": "TP316L", "gauge_velocity": "5920 m/s"}, heat(1, {"1": 130}), [9.502027, 9.695946]),
    ],
)
def test_a_reading_is_corrected_by_its_points_temperature_or_else_its_assets(
    entry, temperatures, expected_mm
):
    points = assess_one(LINE | entry, thickness(1, [10, 10]) + temperatures, 1).detail.points
    assert [point.thickness_mm for point in points] == pytest.approx(expected_mm)
    assert [point.correction is None for point in points] == [mm == 10 for mm in expected_mm]


@pytest.mark.parametrize(
    ("entry", "celsius", "words"),
    [
        ({}, 130, "10.00 mm, read on 2020-01-01, counts as 9.80 mm, corrected for a temperature of 130 °C"),
        ({}, -160, "not corrected for temperature"),
        ({"gauge_velocity": "5920 m/s"}, 20, "gauge_velocity is not used"),
    ],
)
def test_the_result_names_a_correction_and_one_that_could_not_be_made(entry, celsius, words):
    assert has_note(assess_one(LINE | entry, thickness(0, [10]) + heat(0, {"": celsius}), 0), words)


def test_a_sensor_on_a_line_that_cools_shows_no_loss_though_some_days_lack_a_temperature():
    celsius = np.linspace(300, 20, 200)
    logged = [r for day in range(0, 200, 3) for r in heat(day / 365.25, {"": celsius[day]})]
    result = assess_one(LINE, daily(10 / (1 - (celsius - 20) / 5500)) + logged, 200 / 365.25)
    assert (result.alerts, result.wall.fit.rate_mm_per_year[1]) == ([], pytest.approx(0, abs=0.02))


@pytest.mark.parametrize(
    ("temperatures", "noted"),
    [
        (heat(1, {"1": 300}), True),
        (heat(0.5, {"": 300}), True),
        (heat(1, {"": 300}), False),
        (heat(0.5, {"": 40}), False),
    ],
    ids=["at another point", "on another day", "corrected", "never hot"],
)
def test_a_reading_of_a_hot_line_that_could_not_be_corrected_is_noted(temperatures, noted):
    assert has_note(assess_one(LINE, thickness(1, [10, 10]) + temperatures, 1), "has run hot") == noted


def test_a_correction_does_not_hide_a_frozen_sensor():
    random = np.random.default_rng(1)
    moving = (9.9 - np.arange(100) / 365.25 + random.normal(0, 0.02, 100)).round(3)
    logged = [r for day in range(200) for r in heat(day / 365.25, {"": random.normal(200, 10)})]
    result = assess_one(LINE, daily([*moving, *[moving[-1]] * 100]) + logged, 200 / 365.25)
    assert ["frozen" in suspect.reason for suspect in result.detail.suspects] == [True]
