"""A crack whose growth is hidden in the gauge's error still quickens by its law."""

import numpy as np
import pytest

from tests.support.batches import assess, assess_one
from tests.support.cracks import GANTRY, W7, crack, paris_length


def test_rough_readings_of_a_crack_that_keeps_to_its_constants_give_its_true_life():
    """In a nearly flat wall with n = 4, 1/l falls by c·Δσ⁴·(π/1000)² in each cycle."""
    fall_per_year = 1e-8 * 120**4 * (np.pi / 1000) ** 2 * 2000
    years = np.arange(11.0)
    lengths = 1 / (1 - fall_per_year * years)
    found = assess_one(W7 | {"crack_sd": "0.5 mm"}, crack("W-7", years, lengths), 10).cracks[0]
    assert not found.growth_resolved
    true_years = (1 / lengths[-1] - 1 / found.critical_length_mm) / fall_per_year
    assert found.life_years.median == pytest.approx(true_years, rel=0.1)


def test_the_low_life_holds_nine_times_in_ten_when_growth_is_near_the_noise():
    """The cracks grow from 1 to 3 mm in ten years, and are read for the first six."""
    years, names = np.arange(0, 7, 2.0), [str(i) for i in range(200)]
    lengths = np.random.default_rng(0).normal(paris_length(years / 10, 1, 3, n=3), 0.15, (200, 4))
    readings = [row for name, own in zip(names, lengths, strict=True) for row in crack(name, years, own)]
    results = assess([{"id": name, "critical_length": "3 mm"} for name in names], readings, 6)
    cracks = [result.cracks[0] for result in results.values()]
    assert 0.1 < np.mean([one.growth_resolved for one in cracks]) < 0.9
    assert np.mean([one.life_years.low <= 4 for one in cracks]) >= 0.9


def test_a_blunder_does_not_pass_for_a_rough_gauge():
    years, lengths = [0, 1, 2, 3], [5, 5.05, 4.95, 5]
    sound = assess_one(GANTRY, crack("G", years, lengths), 3).cracks[0]
    blundered = assess_one(GANTRY, crack("G", [0, 1, 2, 2.9, 3], [5, 5.05, 4.95, 50, 5]), 3).cracks[0]
    assert blundered.gauge_sd_mm == pytest.approx(sound.gauge_sd_mm)
    assert blundered.life_years.low == pytest.approx(sound.life_years.low)


def test_a_crack_that_has_probably_grown_by_half_has_a_life_before_six_months():
    lengths = [0.5, 0.62, 0.58, 0.78, 0.76]
    readings = crack("G", np.arange(5) / 20, lengths)
    found = assess_one(GANTRY | {"critical_length": "2 mm", "crack_sd": "0.1 mm"}, readings, 0.2).cracks[0]
    assert found.life_years.low < (2 - 0.8) / np.polyfit(np.arange(5) / 20, lengths, 1)[0]


@pytest.mark.parametrize(("critical", "warned"), [("0.4 mm", True), ("2 mm", False)])
def test_a_crack_with_no_life_says_so_if_hidden_growth_could_soon_make_it_critical(critical, warned):
    first_mm = 0.12 if warned else 1.0
    lengths = first_mm + np.array([-0.01, -0.02, 0.01, -0.005, 0.025, 0.02])
    asset = GANTRY | {"critical_length": critical, "crack_sd": "0.02 mm"}
    result = assess_one(asset, crack("G", np.arange(6) * 0.03, lengths), 0.15)
    assert result.cracks[0].life_years is None
    assert any("Read it sooner" in note for note in result.notes) == warned
