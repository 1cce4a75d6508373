"""The parts of the growth forecast. tests/assess tries them together."""

import numpy as np
import pytest

from resurs.methods.curves import interpolate
from resurs.methods.cycle_counts import running_cycles
from resurs.methods.fracture import paris_cycles, stress_intensity
from resurs.methods.growth import Geometry, fit_growth, paris_exposure, with_sizing_error
from resurs.methods.growth_geometry import TabulatedGeometry
from resurs.methods.segments import Segments
from resurs.methods.slow_growth import bound_rate
from resurs.methods.tracks import make_tracks
from tests.support.cracks import rough_path


def kept(tracks):
    return tracks.length_mm[tracks.used].tolist()


def test_interpolation_agrees_with_numpy():
    rng = np.random.default_rng(1)
    xp, fp, x = rng.random((20, 11)).cumsum(axis=1), rng.random((20, 11)), rng.uniform(-1, 8, (20, 30))
    assert interpolate(x, xp, fp) == pytest.approx(np.array(list(map(np.interp, x, xp, fp))))


@pytest.mark.parametrize(
    ("counts", "total"),
    [
        ([500, 600, 700], 200),
        ([500, 600, 30, 80], 180),  # reset
        ([500, 600, 0], 100),
        ([500, 600, 0, 610], 110),  # a dropout
        ([500, 600, 6100, 620], 120),  # a slip of the pen
        ([500, 600, 600, 590], 100),
    ],
)
def test_running_cycles(counts, total):
    assert running_cycles([9000, 9999, *counts], Segments.of_lengths([2, len(counts)]))[-1] == total


def test_a_long_history_is_condensed_without_bending_its_line():
    years = np.arange(3653) / 365.25
    tracks = make_tracks(years, 5 + 0.3 * years, 0.1)
    assert tracks.rate.slope == pytest.approx([0.3])
    assert tracks.length_mm[0, -1] == pytest.approx(5 + 0.3 * years[-1])


@pytest.mark.parametrize(
    ("read", "sound"),
    [
        ([5, 5.1, 4.9, 5], [5, 5.1, 4.9, 5]),
        ([5, 5, 15, 5], [5, 5, 5]),
        ([50, 5, 5], [5, 5]),
        ([5, 3], [5, 5]),
        ([10, 12, 14, 16, 9], [10, 12, 14, 16, 16]),
        ([10, 12, 1.4, 16, 18], [10, 12, 16, 18]),
        ([5, 5, 5, 15], [5, 5, 5, 15]),
    ],
)
def test_screening(read, sound):
    assert kept(make_tracks(range(len(read)), read, 0.1).screened()) == sound


def test_growth_by_the_paris_law_is_not_speeding_up():
    tracks = make_tracks(range(10), 1 / (0.2 - 0.018 * np.arange(10)), 0.1)
    assert kept(tracks.since_speeding_up()) == kept(tracks)


@pytest.mark.parametrize("n", [2.0, 3.0, 4.5])
def test_the_tabulated_law_is_the_paris_integral(n):
    pipe = Geometry(np.array([40.0]), np.array([100.0]), np.array([8.0]))
    lengths = pipe.lengths_from(np.array([2.0]))
    mm_a_cycle = 1e-8 * stress_intensity(2, 150, 100, 8) ** n
    expected = paris_cycles(2, lengths, 150, 1e-8, n, 100, 8)
    assert paris_exposure(lengths, pipe, np.array([n])) / mm_a_cycle == pytest.approx(expected, rel=1e-3)


def test_bulging_is_allowed_for():
    mm = np.linspace(10, 25, 8)
    cycles = paris_cycles(10, [*mm, 60], 100, 1e-8, 3.5, 50, 4)
    track, limit = make_tracks(cycles[:-1], mm, 0.1), np.array([60.0])
    pipe = fit_growth(track, Geometry(limit, np.array([50.0]), np.array([4.0])), paris_n=3.5)
    assert pipe.exposure[0, -1] == pytest.approx(cycles[-1] - cycles[-2], rel=0.1)
    assert fit_growth(track, Geometry.flat(limit), paris_n=3.5).exposure[0, -1] > 1.3 * pipe.exposure[0, -1]


def test_the_units_of_length_and_exposure_do_not_matter():
    mm = np.array([5, 5.4, 6.1, 6.6, 7.7, 8.9])
    small = fit_growth(make_tracks(np.arange(6), mm, 0.1), Geometry.flat([20]))
    large = fit_growth(make_tracks(np.arange(6) * 1e6, mm * 50, 5), Geometry.flat([1000]))
    assert large.quantiles() == pytest.approx(small.quantiles() * 1e6)


@pytest.mark.parametrize(("n", "stated_n"), [(2, np.nan), (3, np.nan), (4, np.nan), (6, 6), (0, np.nan)])
def test_the_low_bound_holds_on_simulated_cracks(n, stated_n):
    rng, at = np.random.default_rng(3), np.linspace(0, 0.7, 12)
    paths = [rough_path(rng, 5, 25, n) for _ in range(200)]
    read = np.array([np.interp(at * time[-1], time, mm) for time, mm in paths]) + rng.normal(
        0, 0.1, (200, 12)
    )
    tracks = make_tracks(np.tile(at, 200), read.ravel(), 0.1, Segments.of_lengths([12] * 200))
    low, median, _ = fit_growth(tracks, Geometry.flat([25] * 200), stated_n).quantiles()[:, :, -1].T / 0.3
    assert np.mean(low <= 1) >= 0.9
    assert 0.6 < np.median(median) < 1.15


def test_a_stand_in_gives_way_as_the_readings_rule_it_out():
    errors = np.array([np.nan, 100, 1, 0.5, 0.3, 0.01])
    bounds = bound_rate(np.zeros(6), errors, np.ones(6))
    assert bounds.quantiles[0, 1] == pytest.approx(1)
    assert (np.diff(bounds.quantiles[:, 1]) < 0).all()
    assert bounds.ruled_out.tolist() == [False] * 4 + [True] * 2


def test_a_slope_that_does_not_count_cannot_raise_the_rate():
    counted, ignored, alone = bound_rate(
        [29, 29, 0], [10, 10, np.nan], [1] * 3, [True, False, True]
    ).quantiles
    assert ignored[0] <= alone[0] < counted[0] / 5


def forecast_shares(n, first_mm, last_mm, noise_mm, seen=0.6, count=10):
    """By quantile and crack: the forecast over the true life. Neither n nor the gauge's error is stated."""
    rng, at = np.random.default_rng(5), np.linspace(0, seen, count)
    paths = [rough_path(rng, first_mm, last_mm, n) for _ in range(200)]
    read = rng.normal([np.interp(at * time[-1], time, mm) for time, mm in paths], noise_mm)
    tracks = make_tracks(np.tile(at, 200), read.ravel(), np.nan, Segments.of_lengths([count] * 200))
    assert tracks.grew.all()
    found = fit_growth(tracks, Geometry.flat([last_mm] * 200)).quantiles()[:, :, -1].T
    straight = [(last_mm - mm[-1]) / np.polyfit(at, mm, 1)[0] for mm in read]
    assert (found[0] <= straight).all()
    return found / (1 - seen)


@pytest.mark.parametrize(
    ("crack", "error"),
    [
        ((0, 5, 12, 0.1), 0.2),
        ((0, 0.1, 0.4, 0.004), 0.2),
        ((2, 0.1, 0.4, 0.004), 0.5),
        ((6, 5, 25, 0.1), 0.7),
    ],
    ids=["one speed", "small, at one speed", "small", "steep"],
)
def test_cracks_unlike_the_usual(crack, error):
    low, median, high = forecast_shares(*crack)
    assert np.median(np.abs(median - 1)) < error
    assert np.mean(low <= 1) >= 0.9
    assert np.mean((low <= 1) & (high >= 1)) >= 0.5


@pytest.mark.parametrize("true_sd", [0.02, 0.1, 0.5])
def test_the_gauges_error_is_learned_but_a_stated_one_is_its_floor(true_sd):
    years = np.tile(np.arange(20.0), 100)
    read = np.random.default_rng(6).normal(8 * np.exp(0.05 * years), true_sd)
    cracks = Segments.of_lengths([20] * 100)
    assert (
        0.8 < np.median(make_tracks(years, read, np.nan, cracks).sd_mm) / true_sd < 1.7
    )  # it is slow to trust a fine gauge
    assert make_tracks(years, read, 0.1, cracks).sd_mm.min() >= 0.1


def test_equal_readings_do_not_show_a_fine_gauge():
    tracks = make_tracks(range(20), [10] * 19 + [10.1], np.nan)
    assert tracks.sd_mm == pytest.approx([0.1])
    assert not tracks.since_speeding_up().grew


def test_a_zero_is_no_length():
    tracks = make_tracks([0, 1, 3, 4, 5, 6], [0, 0, 8, 0, 9, 0], 0.1)
    assert kept(tracks.detected()) == [8, 9]
    assert tracks.first_found() == ([8], [2])
    for read in [0, 0], [8, 0], [8]:
        assert np.isnan(make_tracks(range(len(read)), read, 0.1).first_found()).all()


def test_a_sensors_dropouts_do_not_shorten_its_crack():
    read = np.where(np.arange(1000) % 3, 5.0, 0)
    assert set(kept(make_tracks(np.arange(1000), read, 0.1).detected())) == {5}


def test_a_tabulated_driving_force_forecasts_as_its_formula_does():
    pipe = Geometry(np.array([60.0]), np.array([50.0]), np.array([4.0]))
    table_mm = np.geomspace(5, 60, 60)[None]
    table = TabulatedGeometry(pipe.critical_mm, table_mm, pipe.intensity(table_mm) / np.sqrt(table_mm))
    track = make_tracks(range(6), [10, 11, 12.3, 14, 16.4, 20], 0.1)
    assert fit_growth(track, table).quantiles() == pytest.approx(
        fit_growth(track, pipe).quantiles(), rel=0.01
    )


def test_a_sizing_error_widens_the_band_and_keeps_the_median():
    lengths = np.linspace(2, 8, 25)[None]
    steady = np.repeat(lengths[:, None] - 2, 3, axis=1)  # 1 mm a year: 0.3 mm is 0.3 years
    low, median, high = with_sizing_error(steady, lengths, np.array([0.3]))[0, :, -1]
    assert (low, median, high) == pytest.approx((6 - 1.28 * 0.3, 6, 6 + 1.28 * 0.3), rel=0.01)
