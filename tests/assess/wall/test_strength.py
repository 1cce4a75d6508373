import numpy as np
import pytest
from scipy.stats import norm

from resurs.results.assessment import Alert, Status
from tests.support import nitrogen_main
from tests.support.batches import assess_one, at
from tests.support.nitrogen_main import (
    HARDNESS_HB,
    THICKNESS_MM,
    daily,
    hardness,
    has_note,
    sound,
    surveys,
    thickness,
)

# A stated minimum keeps NoDesignMargin away. The yield limit is greater, so it changes no life.
PIPE = nitrogen_main.PIPE | {"min_thickness": "1 mm"}
MAIN = PIPE | nitrogen_main.MAIN


def lives(strength):
    return strength.mean_life_years, strength.regression_gamma_life_years, strength.projected_gamma_life_years


@pytest.mark.parametrize("named", [True, False])
def test_the_papers_example(named):
    result = assess_one(MAIN, surveys(named=named), 3)
    strength, table = result.strength, result.detail.surveys
    assert lives(strength) == pytest.approx((2.243864, 1.077693, 0.3214558), abs=1e-5)
    assert (strength.probability, strength.generalised_factor) == pytest.approx((0.9910522, 0.9243926))
    assert table.safety_factor == pytest.approx([1.242529, 1.155616, 1.121598, 1.10427])
    assert table.failure_probability == pytest.approx([3.3389e-28, 2.2592e-7, 1.4548e-3, 8.9478e-3], 1e-4, 0)
    assert strength.stress_trend.coefficients == pytest.approx([4.741205, 242.412])
    assert strength.yield_trend.coefficients == pytest.approx([-5.576, 296.514])
    assert strength.probability_trend.coefficients == pytest.approx([-0.001873191, 0.002789773, 0.9997708])
    assert strength.probability_trend.r_squared == pytest.approx(0.9809402)
    assert (result.governed_by, result.alerts) == ("projected γ-life", [Alert.RESIDUAL_LIFE_LOW])


def test_the_example_on_real_dates():
    readings = surveys([f"{year}-05-15" for year in range(2021, 2025)])
    strength = assess_one(MAIN, readings, "2024-05-15T23:59:59").strength
    assert [round(life, 2) for life in lives(strength)] == [2.24, 1.08, 0.32]


def test_the_parabola_outlasts_the_mean_life_at_a_lower_gamma():
    assert lives(assess_one(PIPE, surveys(), 3).strength) == pytest.approx((2.2439, 2.9528, 0.7422), abs=1e-4)


def test_time_alone_brings_the_alert():
    before, after = (assess_one(MAIN, surveys(), as_of) for as_of in (3.31, 3.33))
    assert before.strength.probability_now > 0.98 > after.strength.probability_now
    assert after.strength.probability == before.strength.probability
    assert (before.status, after.status) == (Status.WARNING, Status.CRITICAL)
    assert (after.residual_life_years, after.limit_date) == (0, at(3.3214558).date())


def test_a_wall_projected_through_zero_has_no_chance():
    result = assess_one(MAIN, surveys(), 80)
    assert (result.strength.probability_now, result.status) == (0, Status.CRITICAL)


def test_a_point_carried_through_zero_is_not_lost_in_the_statistics():
    readings = thickness(0, {"pit": 1.0}) + thickness(0, [30] * 10) + thickness(5, [28] * 10)
    result = assess_one(PIPE | {"yield_strength": "300 MPa"}, readings, 5)
    assert result.strength.probability == 0
    assert has_note(result, "worn through")


def test_one_survey_below_gamma_has_no_life_left():
    result = assess_one(PIPE, thickness(0, [8.2] * 10) + hardness(0, HARDNESS_HB[0]), 0.1)
    assert Alert.RELIABILITY_BELOW_GAMMA in result.alerts
    assert (result.strength.projected_gamma_life_years, result.residual_life_years) == (0, 0)


@pytest.mark.parametrize("times", [(0,), (0, 0.08)])
def test_without_a_rate_the_life_is_unknown(times):
    result = assess_one(PIPE, sound(*times), 0.1)
    assert (result.status, result.residual_life_years) == (Status.OK, None)
    assert lives(result.strength) == (None, None, None)
    assert result.strength.projected_gamma_life_low_years is None
    assert has_note(result, "thinning rate is not known")


def test_the_nominal_wall_stands_in_for_a_first_survey():
    readings = thickness(0, [9.5] * 10) + hardness(0, HARDNESS_HB[0])
    result = assess_one(PIPE | {"in_service": at(-5)}, readings, 0)
    assert result.strength.thinning_mm_per_year == pytest.approx(0.1)
    assert result.wall.long_term_rate_mm_per_year == pytest.approx(0.1)
    assert has_note(result, "nominal wall")


def test_a_wall_thicker_than_nominal_has_no_baseline():
    entry = PIPE | {"in_service": at(-20)}
    result = assess_one(entry, thickness(0, [10.4] * 10) + hardness(0, HARDNESS_HB[0]), 0)
    assert (result.residual_life_years, result.wall.life_years) == (None, None)
    assert (result.status, result.next_inspection) == (Status.OK, at(365 / 365.25).date())
    assert has_note(result, "thicker than nominal")


def test_a_pit_in_a_wall_thicker_than_nominal_still_counts_from_the_nominal():
    entry = {"id": "N2", "wall": "10 mm", "min_thickness": "8 mm", "in_service": at(-3)}
    result = assess_one(entry, thickness(0, [10.6] * 9 + [8.2]), 0)
    assert result.residual_life_years <= result.wall.life_years == pytest.approx(0.2 / 0.6)


@pytest.mark.parametrize("named", [True, False])
def test_a_partial_survey_does_not_slow_the_rate_from_the_nominal_wall(named):
    first = thickness(0, [8.6] * 10, named=named) + hardness(0, HARDNESS_HB[0])
    result = assess_one(PIPE | {"in_service": at(-4)}, first + thickness(0.6, [8.6] * 3, named=named), 0.6)
    assert result.strength.thinning_mm_per_year == pytest.approx(1.4 / 4.18, abs=0.004)
    assert Alert.RESIDUAL_LIFE_LOW in result.alerts


def test_smaller_unnamed_surveys_show_the_thinning_that_follows_a_large_one():
    counts = 12, 5, 5, 5, 5
    readings = [
        r for year, n in enumerate(counts) for r in thickness(year, [10 - 0.4 * year] * n, named=False)
    ]
    result = assess_one(PIPE | {"yield_strength": "300 MPa"}, readings, 4)
    assert result.strength.thinning_mm_per_year == pytest.approx(0.4)
    assert result.strength.stress_mean_mpa == pytest.approx(2400 / 8.4)
    assert Alert.RELIABILITY_BELOW_GAMMA in result.alerts


@pytest.mark.parametrize("order", [1, -1])
def test_repeats_at_a_point_count_by_their_median_in_any_order(order):
    readings = [r for mm in [9.6, 9.5][::order] for r in thickness(0, [mm] * 10)]
    readings += [r for hb in [180, 178, 175, 165, 160][::order] for r in hardness(0, [hb] * 10)]
    assert assess_one(PIPE, readings, 0).strength.safety_factor == pytest.approx(1.7 * 175 / (2400 / 9.55))


def test_a_new_wall_a_little_under_nominal_is_not_thinning():
    readings = thickness(0, [9.7] * 10) + hardness(0, HARDNESS_HB[0])
    result = assess_one(PIPE | {"in_service": at(-0.05)}, readings, 0)
    assert (result.strength.thinning_mm_per_year, result.alerts) == (None, [])


def test_unchanging_surveys_reach_the_cap():
    result = assess_one(PIPE, sound(0, 1, 2, 3), 3)
    assert (result.strength.projected_gamma_life_years, result.strength.mean_life_years) == (100, 100)


def test_constant_hardness_is_a_level():
    readings = [
        r for year in range(4) for r in thickness(year, THICKNESS_MM[year]) + hardness(year, [170] * 10)
    ]
    strength = assess_one(PIPE, readings, 3).strength
    assert (strength.yield_trend.form, strength.yield_trend.accepted) == ("level", True)
    assert strength.mean_life_years == pytest.approx((289 - 242.412) / 4.741205 - 3, abs=1e-3)


def test_a_trend_through_noise_is_shown_but_does_not_govern():
    spread = np.linspace(-0.02, 0.02, 10)
    readings = [
        r for year, mean in enumerate([9.35, 9.38, 9.38, 9.35]) for r in thickness(year, mean + spread)
    ]
    result = assess_one(PIPE | {"yield_strength": "300 MPa"}, readings, 3)
    assert result.strength.regression_gamma_life_years < 20 < result.residual_life_years


def test_thickness_alone_forgets_no_ageing_of_the_hardness():
    strength = assess_one(MAIN, surveys() + thickness(4, THICKNESS_MM[3]), 4).strength
    assert strength.yield_mean_mpa == pytest.approx(281.86 - 5.576)


@pytest.mark.parametrize("named", [True, False])
def test_three_good_readings_clear_no_alert(named):
    good = thickness(3.6, {1: 9.8, 2: 9.6, 9: 9.8}, named=named)
    result = assess_one(MAIN, surveys(named=named) + good, 3.6)
    assert Alert.RELIABILITY_BELOW_GAMMA in result.alerts


def test_a_full_unnamed_survey_replaces_the_one_before_and_named_points_stay():
    older = thickness(0, [9.0] * 10, named=False) + thickness(0, {"A": 9.2})
    newer = thickness(0.1, [9.5] * 6, named=False) + thickness(0.11, [9.6] * 4, named=False)
    strength = assess_one(PIPE | {"yield_strength": "400 MPa"}, older + newer, 0.2).strength
    assert strength.stress_mean_mpa == pytest.approx(np.mean(2400 / np.array([9.2] + [9.5] * 6 + [9.6] * 4)))


def test_a_thick_point_added_later_does_not_bend_the_rate():
    strength = assess_one(MAIN, surveys() + thickness(3, {"new": 9.6}), 3).strength
    assert strength.thinning_mm_per_year == pytest.approx(
        -np.polyfit(range(4), np.mean(THICKNESS_MM, 1), 1)[0]
    )
    assert strength.stress_trend.coefficients[0] == pytest.approx(4.74, abs=0.1)


def test_a_sensor_is_one_point_however_often_it_reports():
    chatter = [("N2", "thickness", "1", 3 + minute / 525_960, 9.8) for minute in range(100)]
    assert assess_one(MAIN, surveys() + chatter, 3.001).strength.probability == pytest.approx(
        0.99105, abs=1e-4
    )


@pytest.mark.parametrize("point", ["S", ""])
def test_one_sensor_and_no_hardness_rest_on_named_assumptions(point):
    result = assess_one(PIPE | {"yield_strength": "300 MPa"}, daily([10.0] * 40, point), 0.11)
    assert result.strength.probability == pytest.approx(norm.cdf(60 / np.hypot(0.07 * 300, 0.03 * 240)), 1e-4)
    assert all(has_note(result, words) for words in ("3%", "7%", "1 point;"))


def test_scatter_is_never_below_the_gauges_error():
    strength = assess_one(PIPE, thickness(0, [10] * 10) + hardness(0, [170] * 10), 0).strength
    assert (strength.stress_sd_mpa, strength.yield_sd_mpa) == pytest.approx((240 * 0.005, 2.89))


def test_pressure_and_radius_add_their_shares_of_the_variance():
    strength = assess_one(MAIN | {"pressure_cov": 0.02, "radius_tolerance": "0.6 mm"}, surveys(), 3).strength
    parts = np.array([8.397381, 7.471869, 255.2455 * 0.02, 255.2455 * 0.01 / np.sqrt(3)]) ** 2
    expected = dict(zip(("yield", "thickness", "pressure", "radius"), parts / parts.sum(), strict=True))
    assert strength.variance_shares == pytest.approx(expected, rel=1e-5)
    assert strength.reliability_index == pytest.approx((281.86 - 255.2455) / np.sqrt(parts.sum()))


def test_fast_softening_governs_though_the_wall_has_no_rate():
    readings = hardness(0, [190] * 10) + hardness(1, [165] * 10) + thickness(1, THICKNESS_MM[0])
    result = assess_one(PIPE, readings, 1)
    assert (result.strength.projected_gamma_life_years, result.alerts) == (None, [Alert.RESIDUAL_LIFE_LOW])


def test_ten_years_of_a_sensor_give_a_bounded_table():
    result = assess_one(PIPE | {"yield_strength": "400 MPa"}, daily(np.linspace(10, 9, 3653)), 10)
    assert 20 <= len(result.detail.surveys.time) <= 40
    assert result.detail.surveys.time[-1] == result.strength.surveyed_at
    assert result.strength.thinning_mm_per_year == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize(("again_mm", "quickens"), [(10.0, False), (8.8, True)])
def test_a_few_points_can_quicken_the_rate_but_not_slow_it(again_mm, quickens):
    before = assess_one(MAIN, surveys(), 4).strength.thinning_mm_per_year
    after = assess_one(MAIN, surveys() + thickness(4, [again_mm] * 3), 4).strength.thinning_mm_per_year
    assert after > before if quickens else after == before
