"""Cracks that were missed, small cracks, and Paris constants that are partly stated or in doubt."""

import numpy as np
import pytest

from resurs.results.assessment import Alert, Status
from tests.support.batches import assess, assess_one
from tests.support.cracks import GANTRY, W7, crack

NO_CONSTANTS = {key: value for key, value in W7.items() if not key.startswith("paris")}


def one(asset, lengths, years=None):
    years = np.arange(len(lengths)) if years is None else years
    result = assess_one(asset, crack(asset["id"], years, lengths), years[-1])
    return result, result.cracks[0]


def test_earlier_zeros_are_no_part_of_the_law():
    _, with_zeros = one(GANTRY, [0, 0, 0, 8, 8.5, 9.1, 9.8])
    _, alone = one(GANTRY, [8, 8.5, 9.1, 9.8])
    assert with_zeros.life_years.median == pytest.approx(alone.life_years.median)
    assert with_zeros.brown.rate_mm_per_year == pytest.approx(alone.brown.rate_mm_per_year)


def test_a_new_crack_grew_at_least_as_fast_as_it_appeared():
    # 7.8 mm in five years is 1.56 mm a year. With n = 4 that leaves 8·(1 − 8/20)/1.56 years.
    _, found = one(GANTRY, [0, 8], [0, 5])
    assert found.life_years.median == pytest.approx(4.8 / 1.56, rel=0.01)
    assert one(GANTRY, [0, 8, 8, 8], [0, 5, 6, 7])[1].life_years.low > 10
    assert one(GANTRY, [0, 8], [0, 0.01])[1].life_years.median > 0.25


def test_a_miss_does_not_heal_a_crack():
    result, found = one(GANTRY, [0, 21, 0])
    assert (result.status, found.length_mm) == (Status.CRITICAL, 21)
    assert any("was not detected" in note for note in result.notes)


@pytest.mark.parametrize("stated", [{}, {"crack_sd": "0.1 mm"}])
def test_the_low_life_never_passes_the_straight_lines(stated):
    rng, years = np.random.default_rng(1), np.arange(5.0)
    paths = rng.uniform(0.05, 3, (150, 1)) + rng.uniform(0, 0.15, (150, 5)).cumsum(axis=1)
    assets = [{"id": str(i), "critical_length": "4 mm"} | stated for i in range(len(paths))]
    results = assess(assets, [row for i, mm in enumerate(paths) for row in crack(str(i), years, mm)], 4)
    for i, mm in enumerate(paths):
        slope, level = np.polyfit(years - 4, mm, 1)
        assert results[str(i)].cracks[0].life_years.low <= 1.001 * (4 - min(level, mm[-1])) / slope


def test_an_exponent_alone_keeps_the_default_rate_at_the_present_length():
    # From 1 mm at the default's 2.049e-5 mm a cycle, nearly flat: ∫ dl / l⁴ = (1 − 2.739⁻³)/3.
    _, found = one(NO_CONSTANTS | {"paris_n": 8}, [1])
    assert found.paris_cycles == pytest.approx((1 - 2.739**-3) / 3 / (1e-8 * 6.728245**4), rel=0.005)


def test_a_constant_that_is_too_slow_is_not_believed():
    doubted = W7 | {"paris_c": "5.21e-13 mm", "paris_n": 3}
    result, found = one(doubted, [1])
    assert "paris_k_unit" in result.reasons[Alert.NOT_ASSESSED]
    assert found.life_years.median < 30
    assert Alert.NOT_ASSESSED not in one(doubted, [1, 1.3, 1.7])[0].alerts
    _, meant = one(doubted | {"paris_k_unit": "N/mm^1.5"}, [1])
    assert meant.paris_cycles == pytest.approx(
        one(doubted | {"paris_c": "1.6475e-8 mm"}, [1])[1].paris_cycles, rel=1e-3
    )


def test_a_girth_crack_under_more_than_the_hoop_stress_needs_a_depth():
    girth = W7 | {"crack_orientation": "girth"}
    assert Alert.NOT_ASSESSED not in one(girth | {"axial_stress": "50 MPa"}, [1])[0].alerts
    assert "crack_depth" in one(girth | {"axial_stress": "70 MPa"}, [1])[0].reasons[Alert.NOT_ASSESSED]
