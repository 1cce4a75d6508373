from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from resurs.methods.segments import Segments
from resurs.methods.ultrasonic import temperature_factor, velocity_factor
from resurs.methods.wall_errors import learn_errors
from resurs.methods.wall_filter import UNKNOWN_LEVEL, Lines
from resurs.methods.wall_forecast import Nominal, forecast_wall
from resurs.methods.wall_life import WallForecast
from resurs.methods.wall_readings import PointReadings
from tests.support.simulated_walls import read

DAYS = np.arange(1100) / 365.25


def alike(points, level, rate, rate_sd, correlation):
    """Points whose thickness is known exactly, and whose rates are equally correlated."""
    lines = Lines(*(np.full((1, points), x) for x in (1.0, level, rate, 1e-12, 0.0, rate_sd**2)))
    shared = Lines(*(field[0] * correlation for field in lines))
    return WallForecast(Segments.of_lengths([points]), np.zeros(points), lines, shared)


def test_one_line_of_the_filter_is_least_squares():
    years, wall_mm = np.array([0.0, 1, 3, 4.5]), np.array([10, 9.7, 9.5, 8.9])
    line = Lines(*np.array([1, 10, 0, UNKNOWN_LEVEL, 0, UNKNOWN_LEVEL])[:, None])
    for interval, value in zip(np.diff(years, prepend=0), wall_mm, strict=True):
        line = line.after(interval).given(value, 0.04)
    (slope, level), covariance = np.polyfit(years - 4.5, wall_mm, 1, cov="unscaled")
    expected = level, -slope, *(0.04 * covariance[[1, 0, 0], [1, 1, 0]] * [1, -1, 1])
    assert np.ravel(line[1:]) == pytest.approx(expected, rel=1e-4)


def test_the_life_of_one_point_is_its_allowance_over_the_quantiles_of_its_rate():
    forecast, rates = alike(1, 8.0, 0.2, 0.05, 0), norm.ppf([0.1, 0.5, 0.9], 0.2, 0.05)
    assert forecast.rate_mm_per_year()[:, 0] == pytest.approx(rates, rel=1e-3)
    assert forecast.point_ends(6.0)[:, 0] == pytest.approx(2 / rates[::-1], rel=2e-3)
    assert forecast.chance(6.0, by_years=8) == pytest.approx(norm.sf(0.25, 0.2, 0.05))


@pytest.mark.parametrize("points", [3, 10, 40])
@pytest.mark.parametrize("correlation", [0, 0.3, 0.6, 0.9])
def test_the_low_life_of_the_first_point_is_near_the_exact_one_and_errs_low(points, correlation):
    [low] = alike(points, 8.0, 0.2, 0.05, correlation).first_ends(6.0)[0]
    z = (2 / low - 0.2) / 0.05

    def none_fails(common):
        own = (z - np.sqrt(correlation) * common) / np.sqrt(1 - correlation)
        return norm.pdf(common) * norm.cdf(own) ** points

    assert 0.05 < 1 - quad(none_fails, -8, 8)[0] < 0.115


@pytest.mark.parametrize("error_mm", [0.05, 0.15, 0.4])
def test_the_error_is_learned_whatever_the_rates_and_offsets(error_mm):
    random, years = np.random.default_rng(1), np.array([0, 1, 3, 4, 7, 8.0])
    true_mm = 12 - np.outer(random.uniform(0, 0.5, 100), years)
    errors = learn_errors(PointReadings.of(years, read(random, years, true_mm, error_mm)))
    assert errors.sd[0] == pytest.approx(error_mm, rel=0.12)


def test_surveys_that_zigzag_together_have_large_offsets_and_no_large_error():
    wall_mm = 10 + np.random.default_rng(2).normal(0, 0.05, (20, 7)) + 0.3 * (-1) ** np.arange(7)
    errors = learn_errors(PointReadings.of(range(7), wall_mm))
    assert errors.sd[0] < 0.07 < 0.25 < errors.offset_sd[0]


def test_a_sensor_and_a_point_with_its_own_error_are_gauges_of_their_own():
    table = np.full((4, 40), np.nan)
    table[:3, ::13], table[3] = 9.0, 9.2
    readings = replace(PointReadings.of(DAYS[:40], table), prior_sd=np.array([0.15, 0.4, 0.15, 0.15]))
    assert readings.gauge[readings.points.first_row].tolist() == [0, 1, 0, 2]


def test_no_rate_is_fitted_from_a_manual_reading_to_a_sensor():
    years, wall_mm = np.r_[-6, -4, -2, DAYS[:20]], np.r_[9.2, 8.8, 8.4, np.full(20, 8.6)]
    forecast = forecast_wall(PointReadings.of(years, wall_mm))
    assert forecast.thickness_mm()[1] == pytest.approx(8.6, abs=0.02)
    assert forecast.rate_mm_per_year()[1] == pytest.approx(0.2, abs=0.05)


@pytest.mark.parametrize(
    ("loss_mm", "rate"),
    [
        (0.2 * DAYS, 0.2),
        (3 * np.maximum(DAYS - 2.9, 0), 3),
        (0.1 * DAYS + 5 * np.clip(DAYS - 1, 0, 0.1), 0.1),
        (5 * np.clip(DAYS - 1, 0, 0.1) + 2 * np.maximum(DAYS - 2.85, 0), 2),
        (0.2 * DAYS + 0.5 * (DAYS > 2.99), 0.2),
    ],
    ids=["steady", "upset", "old upset", "second upset", "step"],
)
def test_a_sensor_gives_its_present_thickness_and_rate(loss_mm, rate):
    wall_mm = 9 - loss_mm + np.random.default_rng(3).normal(0, 0.02, len(DAYS))
    forecast = forecast_wall(PointReadings.of(DAYS, wall_mm))
    assert forecast.thickness_mm()[1] == pytest.approx(9 - loss_mm[-1], abs=0.04)
    assert forecast.rate_mm_per_year()[1] == pytest.approx(rate, rel=0.25)


def test_summarised_days_give_the_forecast_of_the_days_themselves():
    wall_mm = 9 - 0.2 * DAYS + np.random.default_rng(4).normal(0, 0.03, len(DAYS))
    daily = PointReadings.of(DAYS, wall_mm)
    monthly = daily.summarised(Segments(np.r_[0:900:30, 900 : len(DAYS) + 1]))
    assert forecast_wall(monthly).first_ends(7.0) == pytest.approx(forecast_wall(daily).first_ends(7.0), 0.03)
    assert len(daily.bins(daily.confirmed)) < 45


def test_a_pit_keeps_its_own_rate_among_quiet_points():
    random, years = np.random.default_rng(5), np.arange(0, 10, 2.0)
    true_mm = 10 - np.outer([0.3] + [0.01] * 11, years)
    rates = forecast_wall(PointReadings.of(years, read(random, years, true_mm, 0.1))).rate_mm_per_year()[1]
    assert rates[0] == pytest.approx(0.3, abs=0.06)
    assert rates[1:].max() < 0.06


def test_reading_a_few_points_again_changes_no_other():
    random, years = np.random.default_rng(6), np.arange(5.0)
    wall_mm = read(random, years, 10 - np.outer(np.full(10, 0.2), years), 0.15)
    wall_mm[3:, -1] = np.nan
    before, after = PointReadings.of(years[:-1], wall_mm[:, :-1]), PointReadings.of(years, wall_mm)
    errors = learn_errors(after)
    was, now = forecast_wall(before, errors.at(after.years < 4)), forecast_wall(after, errors)
    assert now.point_ends(8.0)[:, 3:] == pytest.approx(was.point_ends(8.0)[:, 3:])


def test_the_nominal_wall_is_evidence_beside_two_flat_readings():
    readings = PointReadings.of([9.5, 10], [5.1, 5.1])
    forecast = forecast_wall(readings, nominal=Nominal(np.zeros(1), np.full(1, 7.1)))
    assert forecast.rate_mm_per_year()[1] == pytest.approx(0.2, abs=0.05)


def test_the_corrections_of_an_ultrasonic_reading():
    assert 10 * temperature_factor([130, -35, -60, np.nan]) == pytest.approx([9.8, 10.1, 10, 10])
    assert 10 * velocity_factor(5740, [5920, np.nan]) == pytest.approx([9.695946, 10])
