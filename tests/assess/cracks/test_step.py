from datetime import timedelta

import numpy as np
import pytest

from resurs.results.assessment import Alert, Status
from tests.support.batches import assess, assess_one, at
from tests.support.cracks import GANTRY, SCHEDULES, W7, alert_history, crack, paris_length, sisters_of

YEARS = np.arange(8.0)


def one(asset, years, lengths, as_of=None, **options):
    as_of = years[-1] if as_of is None else as_of
    result = assess_one(asset, crack(asset["id"], years, lengths), as_of, **options)
    return result, result.cracks[0]


def without(asset, *keys):
    return {key: value for key, value in asset.items() if key not in keys}


def test_the_papers_water_line():
    result, found = one(W7, [0], [1])
    lengths = found.critical_length_mm, found.fracture_length_mm, found.yield_length_mm
    assert lengths == pytest.approx((2.739274, 2.739274, 88.46517))
    assert (found.paris_cycles, found.stress_intensity_mpa_sqrt_m) == pytest.approx((30911.12, 6.728245))
    assert found.life_years.median == pytest.approx(30911.12 / 2000, rel=1e-4)
    assert (
        result.residual_life_years == found.life_years.low < found.life_years.median < found.life_years.high
    )
    assert (result.status, result.governed_by, found.brown) == (Status.OK, "crack weld", None)
    assert any("thin walls" in note for note in result.notes)


def test_a_crack_in_a_yielding_wall_is_spent_by_the_day_of_its_reading():
    result, found = one(W7 | {"pressure": "60 MPa"}, [0], [1], as_of=2)  # 360 MPa against a yield of 300
    assert (found.critical_length_mm, result.status, result.limit_date) == (0, Status.CRITICAL, at(0).date())


def test_the_stress_range_sets_the_cycles():
    assert one(W7 | {"min_pressure": "10 MPa"}, [0], [1])[1].paris_cycles == pytest.approx(30911.12 * 2**4)


def test_default_paris_constants_are_called_indicative():
    result, found = one(without(W7, "paris_c", "paris_n"), [0], [1])
    assert found.paris_cycles == pytest.approx(30911.12)
    assert any("indicative" in note for note in result.notes)


def test_the_forecast_is_the_greater_of_browns_and_the_growth_laws():
    days = np.array([0, 30, 61, 91, 150, 181, 212, 240])
    _, found = one(W7 | {"brown_beta": 0.6}, days / 365.25, [1.0, 1.04, 1.11, 1.15, 1.3, 1.37, 1.48, 1.56])
    assert (found.brown.level_mm, found.brown.rate_mm_per_year) == pytest.approx((1.551944, 0.9646221))
    assert found.brown.life_years == pytest.approx((2.739274 - 1.551944) / 0.9646221, rel=1e-5)
    # Brown's line gives 1.79 mm. With n = 4, 1/l goes on falling as it did from 1 to 1/1.56.
    assert found.forecast_length_mm == pytest.approx(1 / (1 - (1 - 1 / 1.56) * 330 / 240), rel=0.05)
    assert one(GANTRY, [0, 1, 2], [19, 19.4, 19.8], 3)[1].forecast_length_mm > 20.25


@pytest.mark.parametrize(("n", "error"), [(0, 0.2), (3, 0.25), (4, 0.1)])
def test_life_from_own_readings_at_uneven_dates(n, error):
    years = np.array([0, 0.3, 1.9, 2, 3.7, 5, 6.8, 7])
    _, found = one(GANTRY, years, paris_length(years / 10, n=n))
    assert found.life_years.median == pytest.approx(3, rel=error)
    assert 1.5 < found.life_years.low < 3 < found.life_years.high


def test_life_runs_down_until_the_projection_is_critical():
    lengths = paris_length(YEARS / 10)
    fresh, later, gap = (one(GANTRY, YEARS, lengths, as_of) for as_of in (7, 8, 12))
    assert later[1].life_years.median == pytest.approx(fresh[1].life_years.median - 1)
    assert later[0].limit_date == fresh[0].limit_date == gap[0].limit_date
    assert gap[1].life_years.high == 0
    assert "projected" in gap[0].reasons[Alert.CRACK_CRITICAL]


def test_the_band_meets_the_critical_length_at_the_lives():
    result, found = one(GANTRY, YEARS, paris_length(YEARS / 10))
    [band] = result.detail.bands
    years = np.array([(time - result.as_of) / timedelta(days=365.25) for time in band.time])
    assert (np.diff([band.low_mm, band.median_mm, band.high_mm], axis=0) >= 0).all()
    assert np.interp(1.5, years, band.median_mm) == pytest.approx(paris_length(0.85), rel=0.03)
    for edge, life in (band.high_mm, found.life_years.low), (band.median_mm, found.life_years.median):
        assert np.isclose(edge, 20).tolist() == (years >= life).tolist()


def test_near_critical_comes_from_the_forecast():
    years = np.linspace(0, 0.8, 9)
    result, found = one(GANTRY, years, paris_length(years))
    assert found.length_mm < 16 <= found.forecast_length_mm
    assert result.alerts == [Alert.CRACK_NEAR_CRITICAL, Alert.RESIDUAL_LIFE_LOW]


@pytest.mark.parametrize(
    ("asset", "mm"),
    [
        (W7, 2.74),
        (GANTRY, 20),
        (W7 | {"pressure": "60 MPa"}, 0.5),  # 360 MPa in a wall that yields at 300
        (without(W7, "material") | {"pressure": "60 MPa", "yield_strength": "300 MPa"}, 0.5),
        (
            without(W7, "material") | {"yield_strength": "300 MPa"},
            89,
        ),  # no toughness, but past the yield length
    ],
)
def test_a_first_reading_may_be_critical(asset, mm):
    result, found = one(asset, [0], [mm])
    assert Alert.CRACK_CRITICAL in result.alerts
    assert result.residual_life_years == found.life_years.high == 0


@pytest.mark.parametrize(
    ("asset", "wanted"),
    [
        (without(W7, "material") | {"yield_strength": "300 MPa"}, "toughness"),
        (without(W7, "radius"), "radius"),
        (without(W7, "pressure"), "pressure"),
        ({"id": "X"}, "critical_length"),
    ],
)
def test_a_crack_with_no_critical_length_is_not_assessed(asset, wanted):
    result, found = one(asset, YEARS, paris_length(YEARS / 10))
    assert (result.status, found.critical_length_mm, found.life_years) == (Status.UNKNOWN, None, None)
    assert wanted in result.reasons[Alert.NOT_ASSESSED]


def test_a_stated_critical_length_that_is_too_long_is_pointed_out():
    result, found = one(W7 | {"critical_length": "10 mm"}, [0], [1])
    assert found.critical_length_mm == 10
    assert any("only 2.74 mm" in note for note in result.notes)


def test_a_jump_does_not_wait_for_the_days_median():
    minutes = 3 + np.arange(100) / 525_960
    result, found = one(GANTRY, [0, 1, 2, *minutes], [5] * 101 + [17, 17])
    assert found.length_mm == 17
    assert result.alerts == [Alert.CRACK_NEAR_CRITICAL, Alert.RESIDUAL_LIFE_LOW]


def test_of_a_days_unnamed_readings_the_longest_counts():
    result = assess_one(GANTRY, crack("G", [0] * 4, [3, 21, 4, 5], point=""), 0)
    assert (result.cracks[0].length_mm, result.status) == (21, Status.CRITICAL)


@pytest.mark.parametrize(
    ("lengths", "linear_life"),
    [([10] * 8 + [11], 9), ([10] * 8 + [12, 14], 3), ([0, 0, 0, 4], 4), ([1, 2, 8], 2), ([1, 1.9, 19], 0.06)],
)
def test_sudden_growth_is_not_averaged_with_the_quiet_years(lengths, linear_life):
    _, found = one(GANTRY, np.arange(len(lengths)), lengths)
    assert 0 < found.life_years.low < found.life_years.median < linear_life


def test_a_step_of_five_gauge_errors_ends_dormancy():
    assert one(W7, YEARS[:5], [1, 1, 1, 1, 1.5])[1].life_years.median < (2.74 - 1.5) / 0.5


def test_a_crack_that_was_not_found_raises_no_alert():
    assert one(GANTRY, [0, 1], [0, 0])[1].life_years.low > 10


def test_a_sensor_shows_the_end_of_dormancy_within_weeks():
    years = np.arange(1130) / 365.25
    lengths = np.random.default_rng(1).normal(10 + 10 * np.maximum(years - 3, 0), 0.1)
    result, found = one(GANTRY, years, lengths)
    assert "sped up" in found.basis
    assert Alert.RESIDUAL_LIFE_LOW in result.alerts


def test_a_shrinking_reading_buys_no_life():
    lengths = paris_length(YEARS / 10)
    before, (result, after) = one(GANTRY, YEARS, lengths)[1], one(GANTRY, [*YEARS, 8], [*lengths, 1.2])
    assert after.length_mm == lengths[-1]
    assert after.life_years.median == pytest.approx(before.life_years.median - 1)
    assert any("does not heal" in note for note in result.notes)


def test_a_blunder_is_cleared_by_measuring_again():
    result, found = one(GANTRY, [0, 1, 2, 3, 3.01], [5, 5, 5, 50, 5])
    assert Alert.CRACK_CRITICAL not in result.alerts
    assert found.life_years.low > 20


def test_noise_about_a_threshold_does_not_clear_its_alert():
    stood = alert_history(GANTRY, [0, 1, 2], np.array([[15.9, 16.05, 15.85]]), [1, 2])
    assert stood[Alert.CRACK_NEAR_CRITICAL].all()


def test_a_dormant_crack_gains_life_as_it_is_watched():
    assert one(GANTRY, [0, 1 / 12], [10, 10.3])[1].life_years is None
    lives = [one(GANTRY, YEARS[:count], [10] * count)[1].life_years.low for count in (2, 3, 4)]
    assert 5 < lives[0] < lives[1] < lives[2]


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("asset", [W7, {"critical_length": "2.74 mm"}], ids=["constants", "none"])
def test_dormant_cracks_seldom_alert(asset, schedule):
    years, looks = SCHEDULES[schedule]
    looks = [*looks[:12], *looks[20::85]]
    lengths = np.random.default_rng(2).normal(1, 0.1, (200, len(years)))
    assert np.any(list(alert_history(asset, years, lengths, looks).values()), axis=(0, 1)).mean() <= 0.02


@pytest.mark.parametrize(
    ("alert", "step_days", "looks"),
    [(Alert.RESIDUAL_LIFE_LOW, 30, range(16, 26)), (Alert.CRACK_NEAR_CRITICAL, 1, range(914, 930, 2))],
)
def test_a_growing_cracks_alert_comes_once(alert, step_days, looks):
    years = np.arange(0, 1096, step_days) / 365.25
    lengths = np.random.default_rng(5).normal(paris_length(years / 3), 0.1, (10, len(years)))
    stood = alert_history(GANTRY, years, lengths, looks)[alert]
    assert stood[-1].mean() > 0.5
    assert not (stood[:-1] & ~stood[1:]).any()


def test_a_result_does_not_depend_on_its_batch():
    rng = np.random.default_rng(3)
    assets, readings = [], []
    for i, count in enumerate([1, 2, 5, 12, 24, 30, 400, 9, 15, 20]):
        asset = (W7 | {"critical_length": "20 mm"} if i % 2 else GANTRY) | {"id": f"A{i}", "kind": "k"}
        shares = np.linspace(0, rng.uniform(0.4, 1) * (i % 4 > 0), count)
        assets.append(asset)
        readings.append(crack(asset["id"], np.linspace(0, 5, count), rng.normal(paris_length(shares), 0.1)))
    everything = [row for rows in readings for row in rows]
    sisters = sisters_of(assets, everything, 5)
    together = assess(assets, everything, 5, sisters=sisters)
    assert any(result.cracks[0].sisters for result in together.values())
    for asset, own in zip(assets, readings, strict=True):
        assert assess_one(asset, own, at(5), sisters=sisters) == together[asset["id"]]


def test_any_readings_give_an_ordered_answer():
    rng = np.random.default_rng(4)
    assets, readings = [], []
    for i in range(400):
        name, count = f"A{i}", rng.integers(1, 40)
        use = {"cycles_per_year": rng.choice([0, 1, 1e7])} if i % 3 else {}
        assets.append(
            [W7, GANTRY, W7 | {"critical_length": "500 mm"}][rng.integers(3)]
            | use
            | {"id": name, "kind": "k"}
        )
        years = np.sort(rng.uniform(0, 10 ** rng.uniform(-2, 1.3), count))
        lengths = np.abs(rng.normal(rng.uniform(-0.2, 1), 1, count).cumsum()) * 10 ** rng.uniform(-2, 2)
        readings += crack(name, years, lengths.round(1))
        if i % 2:
            counts = np.abs(rng.choice([0, 0, 1, 5000, -9000], count).cumsum())
            readings += [
                (name, "cycles", "", *row) for row in zip(years + rng.choice([0, 0.5]), counts, strict=True)
            ]
    for result in assess(assets, readings, 21, sisters=sisters_of(assets, readings, 21)).values():
        assert Alert.NOT_ASSESSED not in result.alerts
        [found] = result.cracks
        assert found.forecast_length_mm >= found.length_mm
        if life := found.life_years:
            assert 0 <= life.low <= life.median <= life.high <= 100


@pytest.mark.parametrize(("repeats", "counted_mm"), [([31, 12], 31), ([31, 32, 33, 12, 13], 31)])
@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_repeats_at_one_time_does_not_matter(repeats, counted_mm, order):
    readings = [("C", "crack_length", "weld", 0, mm) for mm in repeats[::order]]
    result = assess_one({"id": "C", "critical_length": "30 mm"}, readings, 0)
    assert (result.cracks[0].length_mm, result.status) == (counted_mm, "critical")
