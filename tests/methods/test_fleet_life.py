import numpy as np
import pytest
from scipy import stats

from benchmarks.fleet_coverage import FLEETS, trial
from resurs.methods.fleet_life import fleet_bound
from resurs.methods.gamma_life import gamma_life
from resurs.methods.life_sample import life_sample
from resurs.methods.survival import survival_curve, survival_probability
from resurs.methods.weibull import fit_weibull, fits_badly


def life(sample, age, shape=None):
    return fleet_bound(sample, 0.9, shape).at(age, 0.95).life


@pytest.mark.parametrize(("stated", "age", "shape"), [(2, 12, 2), (None, 12, 4), (None, 0, 0.8)])
def test_with_no_failure_the_stated_or_the_least_favourable_shape_holds(stated, age, shape):
    allowed = 12 * 12**shape * np.log(0.95) / np.log(0.1)
    expected = (age**shape + allowed) ** (1 / shape) - age
    assert life(life_sample(12, 0, 12), age, stated) == pytest.approx(expected)


def test_a_life_is_not_carried_far_past_the_oldest_unit():
    assert life(life_sample(12, 0, 100_000), [2, 12, 30]).tolist() == [16, 6, 0]


def test_the_life_does_not_dip_at_each_sisters_failure():
    lives = life(life_sample(np.arange(1, 21), True), np.arange(0, 22, 0.01))
    assert np.all(np.diff(lives) < 0)
    assert lives.min() > 0.1


def test_the_life_runs_down_to_a_cluster_that_the_law_misses():
    sample = life_sample([1, 3, 6, 9, 12, 20, 30], [1] * 6 + [0], [1] * 5 + [6, 150])
    cluster = life_sample([1, 3, 6, 9, 12, 20, 30], [1] * 6 + [0], [1] * 5 + [40, 150])
    ages = np.arange(15, 25, 0.01)
    lives = life(cluster, ages)
    assert life(sample, 19.9) > 1  # six of 156 are under 5%
    assert np.all(lives <= np.abs(20 - ages) + 1e-9)
    assert np.abs(np.diff(lives)).max() < 0.0101
    assert lives[-1] > 0.5


def test_a_cluster_need_not_be_of_one_day():
    time = [1, 3, 6, 9, 12, *np.linspace(19, 21, 12), 40]
    sample = life_sample(time, [1] * 17 + [0], [1] * 17 + [18])
    assert life(sample, [18.5, 18.9]).tolist() == pytest.approx([0.5, 0.1])
    assert life(sample, np.arange(19, 20.2, 0.01)).max() < 0.2
    assert life(sample, np.arange(0, 17, 0.01)).min() > 1
    assert fleet_bound(sample).at(18.5, 0.95).by_law > 1.3
    assert fleet_bound(sample).chance(18.5, 3, 0.95) == pytest.approx(12 / 30, abs=0.02)


@pytest.mark.parametrize(
    ("units", "failures", "oldest"),
    [(12, [10, 10.4, 10.8], 20), (12, [10, 11, 12, 13], 40), (50, [10, 10.2, 10.4, 10.6, 10.8], 20)],
)
def test_a_life_does_not_cross_a_small_cluster(units, failures, oldest):
    sample = life_sample(failures + [oldest] * (units - len(failures)), np.arange(units) < len(failures))
    assert life(sample, 9.9) < 0.5


@pytest.mark.parametrize("stated", [None, 1])
def test_two_failures_count_as_wear_out_if_no_other_unit_has_come_as_far(stated):
    sample = life_sample([20, 20.1, 19.5], [1, 1, 0], [1, 1, 200])
    ages = np.array([0, 10, 19.5])
    assert np.all(ages + life(sample, ages, stated) < 20.1)


@pytest.mark.parametrize(("units", "found"), [(50, 10), (12, 3), (6, 3)])
def test_failures_found_at_a_first_inspection_need_not_have_come_at_once(units, found):
    sample = life_sample([10, 40], [1, 0], [found, units - found], last_sound=[0, 40])
    # Had they come evenly over those ten years, 5% would fail in this time.
    evenly = 0.05 * 10 * units / found
    assert life(sample, [2, 4, 6]).max() < 1.5 * evenly


def test_chance_seldom_makes_a_cluster():
    rng = np.random.default_rng(3)
    bounds = [fleet_bound(life_sample(rng.weibull(2, 50), True)) for _ in range(100)]
    assert sum(np.isfinite(bound.at(0, 0.95).by_cluster) for bound in bounds) <= 10


def test_failures_that_one_inspection_found_are_no_cluster():
    yearly = np.arange(1, 16)
    counts = np.round(60 * -np.diff(np.exp(-((np.arange(16) / 10) ** 2))))
    lives = life(life_sample(yearly, True, counts, last_sound=yearly - 1), np.arange(0, 14, 0.05))
    assert np.all(np.diff(lives) < 0)


def test_a_failure_never_lengthens_the_life_of_the_oldest_unit():
    early = [0.1, 0.2, 0.5, 0.7, 1.1]
    lives = [life(life_sample(early[:n] + [20] * (30 - n), np.arange(30) < n), 20) for n in range(6)]
    assert np.all(np.diff(lives) <= 0)


def test_a_stated_shape_gives_way_once_the_failures_rule_it_out():
    worn = life_sample([8, 9, 10, 10.5, 11, 12], [1] * 5 + [0])
    assert [fleet_bound(worn, shape=shape).basis for shape in (1, 6)] == ["fitted", "stated"]


def test_the_bound_holds_on_simulated_fleets():
    rng = np.random.default_rng(7)
    kinds = [(shape, units, *fleet) for shape in (0.8, 4) for units in (6, 50) for fleet in FLEETS.values()]
    ratios = np.array([trial(rng, *kind) for kind in kinds * 12])
    assert stats.binomtest(int(np.sum(ratios > 1)), len(ratios), 0.1, alternative="less").pvalue < 0.1
    assert np.median(ratios) > 0.2


def test_any_sample_gives_a_finite_life_and_a_proper_curve():
    rng = np.random.default_rng(8)
    for _ in range(120):
        size = rng.integers(1, 6)
        time = rng.choice([0, 1e-9, 1, 2, 2.0001, 50, 1e9], size)
        entry = time * rng.choice([0, 0, 0.5, 0.999], size)
        last_sound = time * rng.choice([np.nan, 0, 0.9, 1], size)
        sample = life_sample(time, rng.random(size) < 0.7, rng.choice([1, 3, 1e9], size), entry, last_sound)
        curve = survival_curve(sample.likeliest)
        assert np.all((curve.probability >= 0) & (curve.probability <= 1))
        assert curve.sample.failed == pytest.approx(sample.failures, rel=1e-3)
        if bound := fleet_bound(sample):
            lives = bound.at(np.append(time, 0), 0.95).life
            assert np.all(np.isfinite(lives) & (lives >= 0))
        if fit := fit_weibull(sample):
            assert fits_badly(fit.likeliest, sample) in (True, False)


def test_no_upper_bound_is_under_what_the_units_were_seen_to_reach():
    curve = survival_curve(life_sample([20, 20.1], [1, 0], 10).latest)
    assert gamma_life(curve).high == 20
    assert survival_probability(curve, [10, 19.9]).high.tolist() == [1, 1]
