from dataclasses import replace

import numpy as np
import pytest

from resurs.clock import to_us
from resurs.results.assessment import Alert, Status
from tests.support.batches import assess, assess_one, at, make_batch, run, survey
from tests.support.nitrogen_main import (
    HARDNESS_HB,
    PIPE,
    THICKNESS_MM,
    daily,
    hardness,
    thickness,
)

LINE = {"id": "N2", "min_thickness": "8 mm"}
YEARLY = [reading for year in range(4) for reading in thickness(year, [10 - 0.3 * year] * 10)]
RANK = {status: rank for rank, status in enumerate(Status)}


def confirmed(entry, readings, as_of, time):
    batch = make_batch([entry], readings, as_of)
    history = batch.history
    values = {row: history.low[[row]] for row in np.flatnonzero(history.time_us == to_us(at(time))).tolist()}
    return run(replace(batch, history=replace(history, confirmed_values=values)))[0]


def test_a_gain_is_left_out_and_named_with_the_ways_to_settle_it():
    result = assess_one(LINE, YEARLY + thickness("2024-01-01", {"4": 11.2}), 4)
    [suspect] = result.detail.suspects
    assert (suspect.point, suspect.time, suspect.value) == ("4", at("2024-01-01"), 11.2)
    assert result.residual_life_years == assess_one(LINE, YEARLY, 4).residual_life_years
    reason = result.reasons[Alert.READING_SUSPECT]
    assert "11.2 mm on 2024-01-01, after 9.1 mm" in reason
    assert "resurs confirm N2 --quantity thickness --point 4 --time 2024-01-01" in reason


def test_after_a_confirmed_gain_the_point_takes_the_new_level_and_keeps_its_rate():
    readings = [r for year, mm in enumerate([10, 9.7, 9.4, 9.1, 11.0]) for r in thickness(year, [mm])]
    result = confirmed(
        LINE | {"pressure": "9 MPa", "radius": "60 mm", "material": "St3"}, readings, 4, time=4
    )
    assert (result.alerts, result.wall.thickness_mm) == ([], 11)
    assert result.wall.forecast_years.median == pytest.approx(3 / 0.3, rel=0.2)
    assert result.strength.thinning_mm_per_year == pytest.approx(0.3)


@pytest.mark.parametrize("again", [[8.3], [9.1, 8.3, 9.05]], ids=["drop", "repeats"])
def test_a_drop_and_the_worst_of_repeats_count_and_are_in_doubt_until_confirmed(again):
    readings = YEARLY + [reading for mm in again for reading in thickness(3.1, {4: mm})]
    before, after = assess_one(LINE, readings, 3.1), confirmed(LINE, readings, 3.1, time=3.1)
    assert [point.point for point in before.detail.points if point.remeasure] == ["4"]
    assert set(before.alerts) - set(after.alerts) == {Alert.READING_SUSPECT}
    for result in before, after:
        assert (result.alerts[0], result.wall.thickness_mm) == (Alert.RESIDUAL_LIFE_LOW, 8.3)


def test_a_frozen_sensor_is_forecast_from_before_it_froze():
    moving = (9.5 - np.arange(200) / 365.25 + np.random.default_rng(1).normal(0, 0.02, 200)).round(3)
    result = assess_one(LINE, daily([*moving, *[moving[-1]] * 100]), 300 / 365.25)
    assert "frozen" in result.reasons[Alert.READING_SUSPECT]
    assert result.wall.forecast_years.median == pytest.approx(1.5 - 300 / 365.25, abs=0.1)


def random_history(random, asset):
    """Surveys of both quantities by name or not, or a sensor; and the time of the next reading."""
    kind, rate = random.choice(["named", "unnamed", "sensor"]), random.uniform(0, 0.3)
    times = np.arange(60) / 365.25 if kind == "sensor" else np.arange(random.integers(2, 6))
    points, error = (1, 0.02) if kind == "sensor" else (random.integers(1, 11), random.uniform(0.03, 0.2))
    readings = [
        reading
        for time in times
        for quantity, values in (
            ("thickness", random.normal(10 - rate * time, error, points)),
            ("hardness", random.normal(175 - 8 * rate * time, 20 * error, points)),
        )
        for reading in survey(asset, quantity, time - times[-1], values, named=kind != "unnamed")
    ]
    return readings, points, kind != "unnamed"


def test_no_suspect_reading_improves_a_verdict():
    random, assets, sound, wrong = np.random.default_rng(2), [], [], []
    for number in range(150):
        assets.append(PIPE | {"id": (name := f"{number:03}"), "min_thickness": "7 mm"})
        readings, points, named = random_history(random, name)
        quantity, usual = [("thickness", 10), ("hardness", 175)][random.integers(2)]
        values = [usual * random.choice([0.6, 0.8, 1.2, 1.5, 10 if usual == 10 else 2.5])] * random.choice(
            [1, points]
        )
        sound += readings
        wrong += survey(name, quantity, 0.05, values, named=named)
    before, after = assess(assets, sound, 0.05), assess(assets, sound + wrong, 0.05)
    doubted = [name for name, result in after.items() if Alert.READING_SUSPECT in result.alerts]
    assert len(doubted) > 110
    for was, now in ((before[name], after[name]) for name in doubted):
        assert RANK[now.status] <= RANK[was.status]
        assert set(was.alerts) <= set(now.alerts)
        assert was.residual_life_years is None or now.residual_life_years <= was.residual_life_years + 1e-6
        assert (
            now.strength.reliability_index <= was.strength.reliability_index + 1e-6
            or now.strength.probability < 0.5
        )


@pytest.mark.parametrize("named", [True, False])
def test_no_far_thicker_or_harder_reading_lowers_p(named):
    random, assets, plain, raised = np.random.default_rng(3), [], [], []
    for number in range(150):
        assets.append(PIPE | {"id": (name := f"{number:03}")})
        count, quantity = random.integers(4, 21), random.choice(["thickness", "hardness"])
        values = {"thickness": random.normal(9.4, 0.15, count), "hardness": random.normal(170, 6, count)}
        more = values[quantity] * np.where(
            np.arange(count) <= random.integers(count // 4), random.uniform(1.4, 3), 1
        )
        plain += [r for kind, some in values.items() for r in survey(name, kind, 0, some, named=named)]
        raised += [
            r
            for kind, some in (values | {quantity: more}).items()
            for r in survey(name, kind, 0, some, named=named)
        ]
    for was, now in zip(assess(assets, plain, 0).values(), assess(assets, raised, 0).values(), strict=True):
        assert now.strength.reliability_index >= was.strength.reliability_index - 0.01


def test_a_thick_fitting_earns_the_papers_survey_next_to_nothing():
    def index(first_mm):
        readings = thickness(0, [first_mm, *THICKNESS_MM[3][1:]]) + hardness(0, HARDNESS_HB[3])
        return assess_one(PIPE, readings, 0).strength.reliability_index

    best = max(map(index, np.arange(9.2, 9.9, 0.05)))
    assert best - 1e-3 < index(14) < best + 0.01


def test_a_sensor_that_has_stepped_up_still_shows_the_loss_that_follows():
    years = np.arange(400) / 365.25
    true_mm = 10 - 1.5 * np.maximum(years - 0.5, 0)
    read_mm = true_mm + 3 * (years > 0.3) + np.random.default_rng(1).normal(0, 0.02, 400)
    result = assess_one(LINE, daily(read_mm), years[-1])
    assert result.residual_life_years == pytest.approx((true_mm[-1] - 8) / 1.5, rel=0.25)
    assert Alert.RESIDUAL_LIFE_LOW in result.alerts


def test_an_unrecorded_spool_that_thins_fast_does_not_inherit_the_old_pipes_rate():
    readings = [r for n, mm in enumerate([9.5, 9.5, 9.5, 14, 12, 10]) for r in thickness(2 * n, [mm])]
    assert assess_one(LINE, readings, 10).residual_life_years == pytest.approx((10 - 8) / 1, rel=0.01)
