import numpy as np
import pytest

from resurs.results.assessment import Alert, Status
from tests.support.batches import assess_one
from tests.support.nitrogen_main import MAIN, daily, has_note, surveys, thickness

LINE = {"id": "N2", "min_thickness": "8 mm"}
YEARLY = [reading for year in range(4) for reading in thickness(year, [10 - 0.05 * year] * 10)]


def test_the_rates_and_life_of_one_point():
    dated = {1998: 8.64, 2000: 8.43, 2002: 8.38, 2008: 7.62}
    readings = [r for year, mm in dated.items() for r in thickness(f"{year}-06-01", [mm])]
    result = assess_one({"id": "N2", "min_thickness": "5.08 mm"}, readings, "2008-06-01")
    rates = result.wall.long_term_rate_mm_per_year, result.wall.short_term_rate_mm_per_year
    assert rates == pytest.approx((0.102, 0.127), abs=5e-4)
    assert result.residual_life_years == pytest.approx(20.06, abs=0.005)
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
    before, after = (assess_one(LINE, YEARLY, as_of) for as_of in (39.9, 40.1))
    assert Alert.WALL_BELOW_MINIMUM not in before.alerts
    assert "projected" in after.reasons[Alert.WALL_BELOW_MINIMUM]


def test_a_sudden_drop_is_flagged_and_counts():
    result = assess_one(LINE, YEARLY + thickness(3.1, {4: 8.6}), 3.1)
    assert [point.point for point in result.detail.points if point.remeasure] == ["4"]
    assert result.residual_life_years == pytest.approx(0.6 / (1.3 / 1.1))
    assert has_note(result, "Sudden drop at point 4")


@pytest.mark.parametrize("days_since", [1, 2, 3, 10])
def test_a_step_in_a_young_sensor_does_not_hide_behind_its_own_residual(days_since):
    result = assess_one(LINE, daily([10.0] * 40 + [8.8] * days_since), (40 + days_since) / 365.25)
    assert result.wall.thickness_mm == pytest.approx(8.8)
    assert result.alerts == [Alert.RESIDUAL_LIFE_LOW]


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


@pytest.mark.parametrize(("last_mm", "shown_mm"), [(9.78, 10 - 0.22 / 28), (9.7, 9.7)])
def test_a_sensors_reading_counts_at_once_from_five_deviations(last_mm, shown_mm):
    wall = assess_one(LINE, daily([10.0] * 400 + [last_mm]), 400 / 365.25).wall
    assert wall.thickness_mm == pytest.approx(shown_mm, abs=0.001)


def test_one_high_day_of_a_sensor_does_not_clear_its_alert():
    mm = [8.15] * 40 + [7.99] + [8.15] * 5 + [8.32, 8.15]
    before = []
    for days in range(41, len(mm) + 1):
        before = [assess_one(LINE, daily(mm[:days]), days / 365.25, after=before)]
        assert Alert.WALL_BELOW_MINIMUM in before[0].alerts


@pytest.mark.parametrize(("repeats", "counted_mm"), [([7.9, 9.6], 7.9), ([9.6, 9.5, 9.4, 7.9, 7.8], 9.4)])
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


@pytest.mark.parametrize(("count", "cleared"), [(3, False), (10, True)])
def test_only_a_full_unnamed_survey_clears_a_thin_reading(count, cleared):
    readings = thickness(0, [10] * 9 + [7.9], named=False) + thickness(0.1, [10] * count, named=False)
    assert (Alert.WALL_BELOW_MINIMUM not in assess_one(LINE, readings, 0.1).alerts) == cleared


def test_smaller_unnamed_surveys_give_the_short_term_rate():
    readings = thickness(0, [10] * 10, named=False)
    for year, mm in enumerate([9.9, 9.8, 10, 9.0], 1):
        readings += thickness(year, [mm] * 3, named=False)
    wall = assess_one(LINE, readings, 4).wall
    assert (wall.long_term_rate_mm_per_year, wall.short_term_rate_mm_per_year) == pytest.approx((0.25, 0.4))


@pytest.mark.parametrize(("again_mm", "cleared"), [(8.1, False), (9.9, True)])
def test_only_a_reading_well_above_the_minimum_clears_the_alert(again_mm, cleared):
    before = assess_one(LINE, thickness(0, [7.98]), 0)
    result = assess_one(LINE, thickness(0, [7.98]) + thickness(0.01, [again_mm]), 0.01, after=[before])
    assert (Alert.WALL_BELOW_MINIMUM not in result.alerts) == cleared


def test_a_new_point_takes_the_fastest_rate_of_the_others():
    readings = thickness(0, [10, 10]) + thickness(2, [9.9, 9.4]) + thickness(2, {"pit": 8.3})
    result = assess_one(LINE, readings, 2)
    assert (result.wall.point, result.wall.long_term_rate_mm_per_year) == ("pit", None)
    assert result.wall.life_years == pytest.approx(0.3 / 0.3)
    assert has_note(result, "no rate yet at point pit")


def test_with_no_rate_the_thinnest_point_is_shown():
    wall = assess_one(LINE, thickness(0, [10, 9, 9.5]), 0).wall
    assert (wall.point, wall.life_years) == ("2", None)
