"""Seeded simulations under real gauges. benchmarks/walls.py runs larger ones."""

import numpy as np

from resurs.results.json import assessment_json
from tests.support import simulated_walls as walls
from tests.support.batches import run


def lives(trials):
    return np.array([result.residual_life_years for result in walls.assess_trials(trials)], dtype=float)


def test_healthy_walls_seldom_alert_and_keep_a_long_life():
    random = np.random.default_rng(1)
    sound = [trial for _ in range(75) for trial in walls.healthy(random).values()]
    assert np.mean([bool(result.alerts) for result in walls.assess_trials(sound)]) <= 0.03
    assert np.median(lives([walls.healthy_line(random) for _ in range(100)])) >= 12


def test_the_life_of_a_thinning_circuit_holds_and_is_not_idle():
    random = np.random.default_rng(2)
    trials = [walls.circuit(random, loss) for loss in walls.LOSSES * 100]
    ratio = lives(trials) / [trial.life for trial in trials]
    assert np.mean(ratio <= 1) >= 0.88
    assert np.median(ratio) >= 0.55


def test_a_sparsely_read_point_is_inspected_before_its_minimum():
    random = np.random.default_rng(3)
    assert np.mean(lives([walls.sparse(random) for _ in range(300)]) / 2 > 3) <= 0.08


def test_an_assessment_is_the_same_to_the_last_bit_in_any_batch():
    random, days = np.random.default_rng(4), np.arange(-400, 1) / 365.25
    trials = [walls.in_part(random, walls.circuit(random, loss)) for loss in walls.LOSSES]
    trials += [walls.sparse(random), walls.circuit(random, "even", points=2, years=days)]
    trials[0].wall_mm[1, 0] += 3
    trials[1].wall_mm[:, -1] += 1
    entry = {
        "wall": "9 mm",
        "in_service": "1995-01-01",
        "pressure": "9 MPa",
        "radius": "60 mm",
        "material": "St3",
    }
    together = run(walls.batch_of(trials, **entry))
    for trial, result in zip(trials, together, strict=True):
        [alone] = run(walls.batch_of([trial], **entry))
        alone.asset = result.asset
        assert assessment_json(alone, detail=True).replace("00000 ", f"{result.asset} ") == assessment_json(
            result, detail=True
        )


def test_two_surveys_do_not_take_the_loss_of_some_points_for_the_gauges_error():
    random, years = np.random.default_rng(5), np.array([-2.0, 0])
    trials = [walls.circuit(random, "late on a third", 0.05, years=years) for _ in range(60)]
    assert np.mean(lives(trials) <= [trial.life for trial in trials]) >= 0.8


def test_the_life_of_unnamed_readings_mostly_holds():
    random = np.random.default_rng(6)
    trials = [walls.circuit(random, loss) for loss in walls.LOSSES * 50]
    found = [result.residual_life_years for result in walls.assess_unnamed(trials)]
    assert np.mean(np.less_equal(found, [trial.life for trial in trials])) >= 0.8
