import lifelines
import numpy as np
import pytest
from scipy import optimize, stats

from resurs.methods.life_sample import life_sample
from resurs.methods.survival import survival_curve
from resurs.methods.weibull import Weibull, assumed_shape_bound, fit_weibull, fits_badly, likelihood_drop
from tests.support.samples import turbine_wheels


def mixed_rows(seed, shape, units=40):
    """Failures that were seen and that were found, survivors, counts and late entry."""
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 40, units) * (rng.random(units) < 0.4)
    life = 100 * ((entry / 100) ** shape + rng.exponential(size=units)) ** (1 / shape)
    stop = entry + rng.uniform(5, 150, units)
    failed, time = life <= stop, np.minimum(life, stop)
    found = failed & (rng.random(units) < 0.5)
    last_sound = np.where(found, np.maximum(time // 30 * 30, entry), np.nan)
    return np.where(found, time // 30 * 30 + 30, time), failed, rng.integers(1, 4, units), entry, last_sound


def log_likelihood(rows, shape, scale):
    """Written out with SciPy's distribution."""
    time, failed, count, entry, last_sound = rows
    law = stats.weibull_min
    survival = {"c": shape, "scale": scale}
    with np.errstate(divide="ignore"):
        found = np.log(law.sf(last_sound, **survival) - law.sf(time, **survival))
    seen = np.where(failed, law.logpdf(time, **survival), law.logsf(time, **survival))
    return count @ (np.where(np.isnan(last_sound), seen, found) - law.logsf(entry, **survival))


def test_the_turbine_wheels_give_the_published_fit():
    law = fit_weibull(life_sample(*turbine_wheels())).likeliest
    assert (law.scale, law.shape, law.gamma_life(0.9)) == pytest.approx((46.78, 2.176, 16.63), rel=3e-4)


@pytest.mark.parametrize("shape", [0.7, 3])
def test_the_fit_agrees_with_scipy_on_every_censoring(shape):
    time, failed, count, _, last_sound = mixed_rows(1, shape)
    lower, upper = np.fmin(last_sound, time), np.where(failed, time, np.inf)
    data = stats.CensoredData(interval=np.repeat(np.column_stack([lower, upper]), count, axis=0))
    their_shape, _, their_scale = stats.weibull_min.fit(data, 1, floc=0, scale=100)
    ours = fit_weibull(life_sample(time, failed, count, 0, last_sound)).likeliest
    assert tuple(ours) == pytest.approx((their_shape, their_scale), rel=1e-4)


def test_the_fit_agrees_with_lifelines_on_late_entry_and_weights():
    time, failed, count, entry, _ = mixed_rows(2, 2)
    theirs = lifelines.WeibullFitter().fit(time, failed, entry=entry, weights=count)
    ours = fit_weibull(life_sample(time, failed, count, entry)).likeliest
    assert tuple(ours) == pytest.approx((theirs.rho_, theirs.lambda_), rel=1e-3)


@pytest.mark.parametrize(("shape", "units", "age"), [(0.8, 40, 0), (3, 12, 0), (2, 40, 150)])
def test_at_each_bound_the_profile_likelihood_has_fallen_by_half_of_chi_squared(shape, units, age):
    rows = mixed_rows(3, shape, units)
    fit = fit_weibull(life_sample(*rows))
    peak = log_likelihood(rows, *fit.likeliest)
    drop = likelihood_drop(0.95)
    low = fit.admitted(drop, -1).gamma_life(0.9, age).min()
    high = fit.admitted(drop, +1).gamma_life(0.9, age).max()
    for life in low, high:

        def fall(trial, life=life):
            scale = (((age + life) ** trial - age**trial) / -np.log(0.9)) ** (1 / trial)
            return peak - log_likelihood(rows, trial, scale)

        least = optimize.minimize_scalar(fall, bounds=(0.3, 3 * shape)).fun
        assert 2 * least == pytest.approx(stats.chi2.ppf(0.9, 1), rel=0.005)


@pytest.mark.parametrize("failures", [0, 1, 7])
def test_with_a_known_shape_the_bound_is_nelsons(failures):
    time, entry = np.arange(3.0, 15), np.arange(12) % 3
    sample = life_sample(time, np.arange(12) < failures, entry=entry)
    expected = (2 * np.sum(time**2.5 - entry**2.5) / stats.chi2.ppf(0.9, 2 * failures + 2)) ** (1 / 2.5)
    assert assumed_shape_bound(sample, 2.5).scale == pytest.approx([expected])


@pytest.mark.parametrize("factor", [1e-6, 1e12])
def test_the_unit_of_time_changes_only_the_scale(factor):
    time, failed, count, entry, last_sound = mixed_rows(4, 2)
    plain = fit_weibull(life_sample(time, failed, count, entry, last_sound)).likeliest
    scaled = fit_weibull(life_sample(time * factor, failed, count, entry * factor, last_sound * factor))
    assert tuple(scaled.likeliest) == pytest.approx((plain.shape, plain.scale * factor), rel=1e-5)


def test_one_inspection_of_units_of_one_age_determines_no_shape():
    assert not fit_weibull(life_sample(10, [1, 0], [4, 8], last_sound=0)).is_determined


def test_a_bad_fit_is_told_from_chance():
    def is_bad(sample):
        return fits_badly(fit_weibull(sample).likeliest, sample)

    rng = np.random.default_rng(5)
    assert sum(is_bad(life_sample(rng.weibull(2, 60), True)) for _ in range(100)) <= 4
    assert is_bad(life_sample(np.append(rng.weibull(0.7, 20), 10 * rng.weibull(8, 40)), True))
    assert not is_bad(life_sample(*turbine_wheels()))


def test_the_residual_life_is_where_the_survivors_fall_to_gamma():
    law, ages = Weibull(2.5, 40.0), np.array([0, 10, 90])
    survival = stats.weibull_min(2.5, scale=40).sf
    assert survival(ages + law.gamma_life(0.9, ages)) / survival(ages) == pytest.approx(0.9)


def test_turnbulls_curve_of_single_inspections_is_the_isotonic_regression():
    time, failed, count, *_ = turbine_wheels()
    inspected = count[failed == 1] + count[failed == 0]
    cracked = optimize.isotonic_regression(count[failed == 1] / inspected, weights=inspected).x
    curve = survival_curve(life_sample(*turbine_wheels()).likeliest)
    steps = np.searchsorted(curve.time, time[:11], side="right") - 1
    assert 1 - curve.probability[steps] == pytest.approx(cracked, abs=0.005)


def test_turnbulls_curve_of_narrow_intervals_is_kaplan_meiers():
    time, failed, count, entry, _ = mixed_rows(6, 2)
    theirs = lifelines.KaplanMeierFitter().fit(time, failed, entry=entry, weights=count)
    curve = survival_curve(life_sample(time, failed, count, entry, time - 1e-6).likeliest)
    assert curve.probability == pytest.approx(theirs.predict(curve.time).to_numpy(), abs=1e-4)
