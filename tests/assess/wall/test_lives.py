import numpy as np
import pytest

from resurs.results.assessment import Alert, Status
from tests.support.batches import assess_one, at
from tests.support.nitrogen_main import MAIN, daily, has_note, surveys, thickness

LINE = {"id": "N2", "min_thickness": "8 mm"}
YEARLY = [reading for year in range(4) for reading in thickness(year, [10 - 0.05 * year] * 10)]


def test_the_rates_and_life_of_one_point():
    dated = {1998: 8.64, 2000: 8.43, 2002: 8.38, 2008: 7.62}
    readings = [r for year, mm in dated.items() for r in thickness(f"{year}-06-01", [mm])]
    result = assess_one({"id": "N2", "min_thickness": "5.08 mm"}, readings, "2008-06-01")
    rates = result.wall.long_term_rate_mm_per_year, result.wall.short_term_rate_mm_per_year
    assert rates == pytest.approx((0.102, 0.127), abs=5e-4)
    assert result.wall.life_years == pytest.approx(20.06, abs=0.005)
    assert 10 < result.residual_life_years == result.wall.forecast_years.low < 20.06
    assert (result.status, result.governed_by) == (Status.OK, "wall at point 1")


def test_the_minimum_is_where_the_wall_yields_and_the_soonest_point_governs():
    result = assess_one(MAIN, surveys(), 3)
    assert (result.wall.point, len(result.detail.points)) == ("6", 10)
    assert result.wall.min_thickness_mm == pytest.approx(2400 / 281.86)
    assert result.wall.life_years == pytest.approx((9 - 2400 / 281.86) / 0.6)


def test_a_negative_rate_is_shown_and_gives_no_credit():
    wall = assess_one(LINE, thickness(0, [10]) + thickness(1, [9]) + thickness(2, [9.2]), 2).wall
    assert (wall.short_term_rate_mm_per_year, wall.life_years) == pytest.approx((-0.2, 1.2 / 0.4))


def test_a_long_gap_brings_the_alert_by_projection():
    before, after = (assess_one(LINE, YEARLY, as_of) for as_of in (35, 60))
    assert Alert.WALL_BELOW_MINIMUM not in before.alerts
    assert "projected" in after.reasons[Alert.WALL_BELOW_MINIMUM]


@pytest.mark.parametrize("days_since", [1, 2, 3, 10])
def test_a_step_in_a_young_sensor_does_not_hide_behind_its_own_residual(days_since):
    result = assess_one(LINE, daily([10.0] * 40 + [8.8] * days_since), (40 + days_since) / 365.25)
    assert result.wall.thickness_mm == pytest.approx(8.8, abs=0.01)
    assert result.alerts == [Alert.RESIDUAL_LIFE_LOW, Alert.READING_SUSPECT]


def test_a_jump_does_not_wait_for_the_daily_median():
    hours = [10.0] * 12 + [7.5] * 2
    readings = [("N2", "thickness", "S", f"2020-01-01T{hour:02}:00", mm) for hour, mm in enumerate(hours)]
    assert assess_one(LINE, readings, "2020-01-01T12:30").alerts == []
    assert Alert.WALL_BELOW_MINIMUM in assess_one(LINE, readings, "2020-01-01T13:30").alerts


@pytest.mark.parametrize("mm_a_year", [0.2, 1])
def test_a_sensor_that_quickens_is_believed(mm_a_year):
    mm = np.r_[np.linspace(10, 9.9, 1000), 9.9 - mm_a_year * np.arange(1, 201) / 365.25]
    wall = assess_one(LINE, daily(mm), 1199 / 365.25).wall
    assert wall.short_term_rate_mm_per_year == pytest.approx(mm_a_year, rel=0.1)
    assert wall.thickness_mm == pytest.approx(mm[-1], abs=0.05)


def test_one_high_day_of_a_sensor_does_not_clear_its_alert():
    mm = [8.15] * 40 + [7.99] + [8.15] * 5 + [8.32, 8.15]
    before = []
    for days in range(41, len(mm) + 1):
        before = [assess_one(LINE, daily(mm[:days]), days / 365.25, after=before)]
        assert Alert.WALL_BELOW_MINIMUM in before[0].alerts


@pytest.mark.parametrize(
    ("repeats", "counted_mm"), [([7.9, 9.6], 7.9), ([9.6, 9.5, 9.4], 9.5), ([9.6, 9.5, 7.8], 7.8)]
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_repeats_at_one_time_does_not_matter(repeats, counted_mm, order):
    readings = [reading for mm in repeats[::order] for reading in thickness(0, [mm])]
    assert assess_one(LINE, readings, 0).wall.thickness_mm == counted_mm


def test_no_loss_is_a_plain_zero():
    wall = assess_one(LINE | {"wall": "10 mm", "in_service": "2010-01-01"}, thickness(0, [10]), 0).wall
    assert str(wall.long_term_rate_mm_per_year) == "0.0"


@pytest.mark.parametrize("beside", [[], YEARLY, daily([10.0] * 40, "", first_day=1056)])
def test_one_thin_unnamed_reading_is_critical(beside):
    result = assess_one(LINE, beside + thickness(1095 / 365.25, [10, 10, 7.9, 10], named=False), 3)
    assert (result.status, result.wall.point, result.residual_life_years) == (Status.CRITICAL, "", 0)


def test_smaller_unnamed_surveys_give_the_short_term_rate():
    readings = thickness(0, [10] * 10, named=False)
    for year, mm in enumerate([9.9, 9.8, 10, 9.0], 1):
        readings += thickness(year, [mm] * 3, named=False)
    wall = assess_one(LINE, readings, 4).wall
    assert (wall.long_term_rate_mm_per_year, wall.short_term_rate_mm_per_year) == pytest.approx((0.25, 0.4))


def test_with_no_rate_the_thinnest_point_is_shown():
    wall = assess_one(LINE, thickness(0, [10, 9, 9.5]), 0).wall
    assert (wall.point, wall.life_years) == ("2", None)


def test_the_first_of_many_points_comes_sooner_than_any_one():
    result = assess_one(LINE, YEARLY, 3)
    own, first = result.detail.points[0].forecast_years, result.wall.forecast_years
    assert result.residual_life_years == first.low < own.low < 1.85 / 0.05 < own.high


def test_a_customary_life_governs_only_if_its_loss_is_beyond_the_gauges_error():
    def lives(error):
        readings = thickness(0, [10]) + thickness(8, [10]) + thickness(8.6, [9.5])
        result = assess_one(LINE | {"thickness_sd": error}, readings, 8.6)
        return result.wall.life_years, result.residual_life_years

    (customary, coarse), (_, fine) = lives("0.3 mm"), lives("0.05 mm")
    assert customary == pytest.approx(1.5 / (0.5 / 0.6))
    assert fine <= customary < coarse


def test_only_a_full_unnamed_survey_takes_the_place_of_a_thin_reading():
    def stands(count):
        readings = thickness(0, [8.4] * 9 + [7.95], named=False) + thickness(0.1, [8.4] * count, named=False)
        return Alert.WALL_BELOW_MINIMUM in assess_one(LINE, readings, 0.1).alerts

    assert (stands(3), stands(10)) == (True, False)


@pytest.mark.parametrize("readings", [thickness(0, [8.1]), thickness(0, [7.98]) + thickness(0.01, [8.1])])
def test_a_wall_within_the_gauges_error_of_its_minimum_needs_no_rate_to_alert(readings):
    assert Alert.RESIDUAL_LIFE_LOW in assess_one(LINE, readings, 0.01).alerts


@pytest.mark.parametrize("others_mm", [9.5, 10])
def test_a_new_point_has_no_life_of_its_own_but_may_bound_the_assets(others_mm):
    readings = thickness(0, [10] * 5) + thickness(2, [others_mm] * 5) + thickness(2, {"pit": 8.4})
    result = assess_one(LINE, readings, 2)
    assert (result.wall.point, result.wall.life_years) == ("pit", None)
    assert (result.residual_life_years or np.inf) < 0.4 / 0.25 or others_mm == 10
    assert result.next_inspection <= at(3).date()
    assert has_note(result, "no rate yet at point pit")


def test_a_new_point_is_judged_by_its_loss_since_the_nominal_wall():
    readings = thickness(0, [10] * 5) + thickness(2, [10] * 5) + thickness(2, {"pit": 8.6})
    result = assess_one(LINE | {"wall": "10 mm", "in_service": at(-5)}, readings, 2)
    assert result.wall.life_years == pytest.approx(0.6 / 0.2)
    assert 1 < result.residual_life_years < 3


def test_a_sensor_beside_manual_points_has_an_error_of_its_own():
    random, days = np.random.default_rng(1), np.arange(1096)
    by_hand = [r for year in range(4) for r in thickness(year, random.normal(10, 0.3, 10))]
    result = assess_one(LINE, by_hand + daily(random.normal(9.6 - 0.3 * days / 365.25, 0.02)), 3)
    errors = {point.point: point.gauge_sd_mm for point in result.detail.points}
    assert (errors["1"], errors["S"]) == pytest.approx((0.3, 0.02), rel=0.25)
    assert result.wall.point == "S"
    assert result.wall.forecast_years.median == pytest.approx(0.7 / 0.3, rel=0.1)


def test_the_chance_of_the_minimum_is_a_tenth_at_the_low_life_and_a_half_at_the_median():
    life = assess_one(LINE, YEARLY, 3).wall.forecast_years
    results = [assess_one(LINE, YEARLY, 3, horizon=f"{years} yr") for years in (life.low, life.median)]
    assert [result.limit_probability for result in results] == pytest.approx([0.1, 0.5], abs=0.005)


def test_a_life_that_ran_out_is_not_dated_at_a_sound_reading():
    result = assess_one(LINE, YEARLY + thickness(3.2, {4: 7.0}), 3.25)
    assert result.limit_date == at(3.2).date()


@pytest.mark.parametrize(
    ("read_mm", "status"),
    [({0: 8.25}, Status.WARNING), ({-0.1: 8.9, 0: 8.4}, Status.WARNING), ({0: 9}, Status.OK)],
)
def test_a_wall_with_no_rate_is_not_ok_for_a_year_close_to_its_minimum(read_mm, status):
    result = assess_one(LINE, [r for time, mm in read_mm.items() for r in thickness(time, [mm])], 0)
    assert (result.status, result.residual_life_years is None) == (status, status is Status.OK)


@pytest.mark.parametrize(("entry", "sd_mm"), [({}, 0.15), ({"thickness_sd": "0.05 mm"}, 0.05)])
def test_the_inputs_show_the_error_that_the_forecast_starts_from(entry, sd_mm):
    result = assess_one(LINE | entry, thickness(0, [10]), 0)
    assert result.inputs["thickness_sd_mm"] == sd_mm == pytest.approx(result.wall.gauge_sd_mm)


def test_the_note_on_few_points_names_its_group():
    entry = MAIN | {"material": "St3", "point": [{"id": "1", "radius": "30 mm"}]}
    assert has_note(assess_one(entry, thickness(0, [10] * 5), 0), "known at 1 point like 1")
