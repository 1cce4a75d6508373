import json
from datetime import date

import numpy as np
import pytest

from resurs.records import Event, EventType
from resurs.results.assessment import Alert, Status
from resurs.results.json import assessment_json
from tests.support.batches import assess, assess_one, at, survey
from tests.support.nitrogen_main import MAIN, PIPE, daily, hardness, has_note, sound, surveys, thickness

LINE = {"id": "N2", "min_thickness": "8 mm"}
WATCHED = LINE | {"max_silence": "2 d"}
DAY = 1 / 365.25


def thinning(mm_a_year, points=10):
    return thickness("2020-01-01", [10] * points) + thickness("2024-01-01", [10 - 4 * mm_a_year] * points)


@pytest.mark.parametrize(
    ("readings", "entry", "due"),
    [
        (thinning(0.01), {}, date(2028, 12, 31)),
        (thinning(0.01), {"max_interval": "730 d"}, date(2025, 12, 31)),
        (thickness("2024-01-01", [10] * 10), {}, date(2024, 12, 31)),
    ],
)
def test_the_next_inspection_is_fixed_at_the_last_one(readings, entry, due):
    results = [assess_one(LINE | entry, readings, as_of) for as_of in ("2024-01-01", f"{due}T23:59")]
    assert [(result.next_inspection, result.alerts) for result in results] == [(due, [])] * 2
    assert assess_one(LINE | entry, readings, f"{due.year + 1}-01-01").alerts == [Alert.INSPECTION_OVERDUE]


def test_the_next_inspection_comes_after_half_of_a_short_life():
    result = assess_one(LINE, thinning(0.25), "2024-01-01")
    days = (result.next_inspection - date(2024, 1, 1)).days
    assert days == pytest.approx(result.residual_life_years * 365.25 / 2, abs=1)


def test_a_partial_survey_leaves_an_inspection_overdue():
    readings = thinning(0.01) + thickness("2029-06-01", {1: 9.9, 10: 9.9})
    assert (
        "point 2 was last read on 2024-01-01"
        in (assess_one(LINE, readings, "2029-06-01").reasons[Alert.INSPECTION_OVERDUE])
    )


def test_a_sensor_at_its_limit_is_not_overdue_between_its_readings():
    assert Alert.INSPECTION_OVERDUE not in assess_one(LINE, daily([7.5] * 20), 20.5 * DAY).alerts


def test_alerts_come_most_pressing_first_each_with_its_reason():
    result = assess_one(MAIN | {"max_silence": "30 d"}, surveys(), 8)
    assert result.alerts == list(result.reasons)
    assert result.alerts == [
        Alert.RELIABILITY_BELOW_GAMMA,
        Alert.WALL_BELOW_MINIMUM,
        Alert.RESIDUAL_LIFE_LOW,
        Alert.NO_DESIGN_MARGIN,
        Alert.INSPECTION_OVERDUE,
        Alert.READINGS_STALE,
    ]
    assert result.last_reading == at(3)


@pytest.mark.parametrize(
    ("entry", "readings", "supply"),
    [
        (PIPE, [], "thickness or crack_length"),
        (PIPE, hardness(0, [170] * 10), "thickness or crack_length"),
        (PIPE, thickness(0, [13] * 10), "hardness readings or yield_strength"),
        ({"id": "N2"}, sound(0, 1), "pressure, radius and material"),
        ({"id": "N2", "material": "St3", "radius": "60 mm"}, sound(0), "supply pressure,"),
    ],
)
def test_what_cannot_be_assessed_is_unknown_and_says_what_to_supply(entry, readings, supply):
    result = assess_one(entry, readings, 1)
    assert (result.status, result.residual_life_years, result.strength) == (Status.UNKNOWN, None, None)
    assert supply in result.reasons[Alert.NOT_ASSESSED]


@pytest.mark.parametrize(("mm_a_year", "stands"), [(0.01, False), (0.25, True)])
def test_a_life_beside_an_unknown_one_stands_only_if_it_is_short(mm_a_year, stands):
    crack = survey("N2", "crack_length", "2024-01-01", {"weld": 2})
    result = assess_one(LINE | {"critical_length": "30 mm"}, thinning(mm_a_year) + crack, "2024-01-01")
    assert result.residual_life_years == (result.wall.forecast_years.low if stands else None)
    assert result.next_inspection == date(2024, 12, 31)
    assert has_note(result, "none yet for crack weld")


def test_a_removed_asset_has_no_life_and_no_alert():
    result = assess_one(MAIN, surveys(), 6, events=[Event("N2", EventType.REMOVED, at(5))])
    assert (result.status, result.alerts, result.reasons) == (Status.UNKNOWN, [], {})
    assert (result.residual_life_years, result.next_inspection) == (None, None)


@pytest.mark.parametrize(
    ("readings", "reason"),
    [
        ([], "No reading has come;"),
        (daily([10] * 20), "No reading has come for 11 days"),
        (daily([10] * 30) + daily([10] * 20, "T"), "sensor at point T has been silent for 11 days"),
        (daily([10] * 30) + daily([10], "T"), "sensor at point T has been silent for 30 days"),
        (daily([10] * 30), None),
        (daily([10] * 30) + sound(0), None),
        (daily([10] * 30) + sound(-1, 0), None),
    ],
)
def test_each_sensor_is_watched_for_silence(readings, reason):
    found = assess_one(WATCHED, readings, 30.1 * DAY).reasons.get(Alert.READINGS_STALE)
    assert reason in found if reason else found is None


def test_an_assessment_names_its_inputs():
    entry = {
        "id": "N2",
        "material": "Ст3",
        "pressure": "400 bar",
        "outer_diameter": "0.13 m",
        "wall": "10 mm",
    }
    entry |= {"paris_n": 4, "cycles_per_year": 2000, "in_service": "2001-01-01"}
    inputs = assess_one(entry, [], 6, events=[Event("N2", EventType.REPLACED, at("2022-03-01"))]).inputs
    stated = {"material": "St3", "pressure_mpa": 40, "paris_n": 4, "cycles_per_year": 2000}
    derived = {"radius_mm": 60, "yield_mpa": 300, "in_service": "2022-03-01T00:00:00Z"}
    assert {name: inputs[name] for name in stated | derived} == pytest.approx(stated | derived)
    assert "min_thickness_mm" not in inputs
    assert assess_one(PIPE, [], 6).inputs["yield_per_hb_mpa"] == 1.7


def odd_asset(random, name):
    keys = PIPE | {
        "yield_strength": "350 MPa",
        "min_thickness": "8 mm",
        "in_service": at(random.uniform(-9, 4)),
    }
    keys |= {"max_silence": "3 d", "pressure_cov": 0.03}
    entry = {key: value for key, value in keys.items() if random.random() < 0.8} | {"id": name}
    readings = []
    for quantity, mean, sd in ("thickness", 10, random.choice([0, 0.1, 4])), ("hardness", 170, 5):
        for point in random.choice(["", "a", "b", "c"], random.integers(5), replace=False):
            times = random.uniform(0, 3) + random.choice([0, DAY, 0.1]) * np.arange(
                random.choice([1, 2, 5, 40])
            )
            readings += [
                (name, quantity, point, time, abs(random.normal(mean, sd)) + 0.001) for time in times
            ]
    return entry, readings


def test_any_asset_gets_the_same_sound_answer_alone_and_in_a_batch():
    random = np.random.default_rng(7)
    cases = [odd_asset(random, f"{i:03}") for i in range(80)]
    together = assess([entry for entry, _ in cases], [r for _, readings in cases for r in readings], 4)
    for entry, readings in cases:
        result = together[entry["id"]]
        assert result == assess_one(entry, readings, 4)
        assert "failed" not in result.reasons.get(Alert.NOT_ASSESSED, "")
        assert "nan" not in repr(result)
        assert json.loads(assessment_json(result, detail=True))["status"] == result.status
        if result.residual_life_years is None:
            assert has_note(result, "residual life is not known")
        if result.status is Status.CRITICAL:
            assert result.residual_life_years == 0
