"""Seeded simulations. benchmarks/false_alerts.py and benchmarks/coverage.py run larger ones."""

import numpy as np
import pytest

from resurs.results.assessment import Alert
from tests.support.batches import run
from tests.support.simulated_pipes import (
    MONTH_APART,
    YEARLY,
    clearings,
    dormant_cracks,
    pipes,
    resurveyed_in_part,
    true_gamma_life,
)


@pytest.mark.parametrize("simulate", [pipes, dormant_cracks])
@pytest.mark.parametrize(
    ("days", "assessed"),
    [(YEARLY, YEARLY[1:4]), (MONTH_APART, [30, 60]), (np.arange(200), [1, 2, 5, 15, 199])],
    ids=["yearly", "a month apart", "daily"],
)
def test_noise_seldom_raises_an_alert(simulate, days, assessed):
    site = simulate(1, 200, days)
    alerted = {result.asset for day in assessed for result in site.assess(day) if result.alerts}
    assert len(alerted) <= 4


def test_alerts_stay_on_as_a_sensor_crosses_its_limit():
    site = pipes(
        2, 10, np.arange(800), points=1, wall_mm=12, thinning=0.4, min_thickness="11.4 mm", pressure="20 MPa"
    )
    stood = site.alerts(range(200, 800, 25))
    assert stood[Alert.WALL_BELOW_MINIMUM][:, -1].all()
    assert not any(clearings(days).any() for days in stood.values())


def test_a_survey_of_the_best_points_clears_no_alert():
    site = pipes(3, 200, YEARLY, wall_mm=8.9, thinning=0.2)
    after = run(resurveyed_in_part(site, 3, later_days=30))
    for was, now in zip(site.assess(YEARLY[-1] + 30), after, strict=True):
        assert Alert.RELIABILITY_BELOW_GAMMA in was.alerts
        assert set(was.alerts) <= set(now.alerts)


@pytest.mark.parametrize("same_spots", [True, False])
def test_the_low_life_holds_nine_times_in_ten_and_is_not_idle(same_spots):
    ageing, days = {"thinning": 0.1, "softening": 1.0}, YEARLY[:4]
    results = pipes(4, 200, days, same_spots=same_spots, **ageing).assess(days[-1])
    low = np.array([result.strength.projected_gamma_life_low_years for result in results])
    true = true_gamma_life(days[-1] / 365.25, **ageing)
    assert np.mean(low <= true) >= 0.89
    assert np.median(low) > 0.45 * true
