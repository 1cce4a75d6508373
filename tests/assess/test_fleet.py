import math
import pickle
from dataclasses import replace

import pytest

from resurs.assess.fleet.record import gather_fleets
from tests.support.batches import assess, at, make_batch, run
from tests.support.events import event


def valve(name, since, **more):
    return {"id": name, "kind": "valve", "in_service": at(since), **more}


def worn_valves():
    """Twenty valves that failed at the ages 1, 2... 20 years, and were removed."""
    assets = [valve(f"old-{age}", -30) for age in range(1, 21)]
    history = [event(f"old-{age}", type, age - 30) for age in range(1, 21) for type in ("failed", "removed")]
    return assets, history


def unfailed(units, age, shape):
    """Weibayes, at γ = 0.95 and 90% confidence, for a unit among others of its own age."""
    return age * ((1 + units * math.log(0.95) / math.log(0.1)) ** (1 / shape) - 1)


def test_the_supported_life_governs_an_asset_with_no_readings():
    assets, history = worn_valves()
    result = assess([*assets, valve("V", -10.5, gamma=0.8)], [], 0, events=history, low_life="2 yr")["V"]
    # Ten units outlived it, and two of them had failed by the age of 12.
    low = 1.5 / (1 + 1.2815516 * math.sqrt(0.2 / (0.8 * 10)) / math.log(1 / 0.8))
    assert (result.fleet.units, result.fleet.failures, result.fleet.units_observed) == (21, 20, 10)
    assert result.fleet.gamma_residual_life_years == pytest.approx(1.5)
    assert result.fleet.gamma_residual_life_low_years == pytest.approx(low)
    assert 1 < result.residual_life_years == result.fleet.supported_life_years < 1.5
    assert (result.governed_by, result.alerts) == ("fleet record", ["ResidualLifeLow", "FleetRiskHigh"])


@pytest.mark.parametrize(("units", "stated", "shape"), [(50, None, 4), (50, 2, 2), (12, None, 4)])
def test_units_of_one_age_with_no_failure_have_a_life(units, stated, shape):
    sisters = [valve(f"S{i}", -12) for i in range(units - 2)]
    result = assess([valve("V", -12), valve("W", -12, weibull_shape=stated), *sisters], [], 0)["V"]
    assert result.residual_life_years == pytest.approx(unfailed(units, 12, shape))
    assert result.alerts == ([] if units == 50 else ["ResidualLifeLow"])
    hazard = math.log(10) / units * ((1 + 90 / 365.25 / 12) ** shape - 1)
    assert result.limit_probability == pytest.approx(1 - math.exp(-hazard))
    assert "assumed" in " ".join(result.notes)


@pytest.mark.parametrize(("units", "age"), [(1, 40), (12, 1), (5, 0)])
def test_a_lone_unit_or_a_new_fleet_is_unknown(units, age):
    result = assess([valve(f"S{i}", -age) for i in range(units)], [], 0)["S0"]
    assert (result.status, result.residual_life_years) == ("unknown", None)
    assert "the record of its kind is too short" in result.reasons["NotAssessed"]


def test_an_asset_that_outlived_all_its_sisters_is_not_called_safe():
    assets, history = worn_valves()
    result = assess([*assets, valve("V", -25)], [], 0, events=history)["V"]
    assert result.residual_life_years < 0.25
    assert "FleetRiskHigh" in result.alerts


FLAT = [("V", "thickness", "a", time, 7.1) for time in (-5, 0)]
MEASURED = {"min_thickness": "5 mm"}


@pytest.mark.parametrize("failed", [1, 2, 5])
def test_flat_readings_do_not_hide_the_failures_of_sisters(failed):
    sisters = [valve(f"S{i}", -12) for i in range(5)]
    history = [event(f"S{i}", "failed", time) for i, time in enumerate([-4, -3, -2, -1.5, -1][:failed])]
    result = assess([*sisters, valve("V", -12, **MEASURED)], FLAT, 0, events=history)["V"]
    assert result.alerts == (["ResidualLifeLow", "FleetRiskHigh"] if failed > 1 else [])
    assert (result.residual_life_years < 1) == (result.governed_by == "fleet record") == (failed > 1)


def test_a_measured_asset_is_told_what_its_kind_supports():
    sisters = [valve(f"S{i}", -12) for i in range(99)]
    history = [event("S0", "failed", -8), event("S1", "failed", -3)]
    result = assess([*sisters, valve("V", -12, **MEASURED)], FLAT, 0, events=history)["V"]
    assert (result.status, result.governing_mechanism) == ("ok", "wall")
    assert any(note.startswith(result.fleet.basis) for note in result.notes)


@pytest.mark.parametrize("undated", ["S", "V", "SV"])
@pytest.mark.parametrize(("failed", "status"), [(1, "ok"), (5, "unknown")])
def test_missing_dates_do_not_hide_the_failures_of_sisters(undated, failed, status):
    assets = [*(valve(f"S{i}", -12) for i in range(5)), valve("V", -12, **MEASURED)]
    assets = [asset | {"in_service": None} if asset["id"][0] in undated else asset for asset in assets]
    history = [event(f"S{i}", "failed", -1 - i) for i in range(failed)]
    result = assess(assets, FLAT, 0, events=history)["V"]
    assert result.status == status
    assert status == "ok" or "in_service" in result.reasons["NotAssessed"]


def test_a_record_that_leaves_out_its_failures_supports_no_long_life():
    """The register has the dates of the units that are in place now, and not of those that failed."""
    assets = [valve(f"S{i}", -12) for i in range(50)]
    history = [event(f"S{i}", type, -12) for i in range(1, 20) for type in ("failed", "replaced")]
    result = assess(assets, [], 0, events=history)["S0"]
    assert result.status == "unknown"
    assert "19 failures" in result.reasons["NotAssessed"]


def test_the_alert_clears_only_with_a_margin():
    def among(units, after=()):
        fleet = [valve(f"S{i}", -12) for i in range(units)]
        history = [event("S1", "failed", -0.1), event("S2", "failed", -3)]
        return assess(fleet, [], 0, events=history, after=after)["S0"]

    # With these two failures, it takes 40 units to support a year, and 52 for 1.25.
    raised = among(30)
    results = raised, among(45), among(45, [raised]), among(60, [raised])
    assert ["FleetRiskHigh" in result.alerts for result in results] == [True, False, True, False]


def test_a_failure_that_was_found_lies_since_the_unit_was_last_sound():
    found = replace(event("V", "failed", 6), last_sound=at(4))
    since_new = replace(event("W", "failed", 6), last_sound=at(-9))
    rows = sample([valve("V", 1), valve("W", 2)], [found, since_new], 8).sample
    assert (rows.last_sound.tolist(), rows.time.tolist()) == ([3, 0], [5, 4])


def test_failures_found_late_give_a_new_unit_a_shorter_life():
    assets, history = worn_valves()
    found = [replace(one, last_sound=at(-30)) if one.type == "failed" else one for one in history[:10]]
    fleet = [*assets, valve("V", 0)]
    seen, late = (assess(fleet, [], 0, events=events)["V"] for events in (history, found + history[10:]))
    assert late.residual_life_years < 0.7 * seen.residual_life_years


def test_a_count_of_cycles_is_no_measurement():
    assets, history = worn_valves()
    result = assess([*assets, valve("V", -5)], [("V", "cycles", "", 0, 900)], 0, events=history)["V"]
    assert result.governed_by == "fleet record"


def sample(assets, history, as_of):
    batch = make_batch([], [], as_of, events=history)
    register = make_batch(assets, [], as_of).assets
    return gather_fleets(register, batch.events, batch.settings, batch.as_of).by_kind["valve"]


def test_each_replacement_starts_a_unit_and_only_failures_count_as_such():
    history = [event("V", *pair) for pair in [("failed", 2), ("replaced", 3), ("replaced", 7)]]
    lives = sample([valve("V", 0)], history, 8).sample.latest
    assert lives.time.tolist() == [0, 1, 2, 4]
    assert lives.failures.tolist() == [0, 0, 1, 0]


def test_a_unit_that_was_put_back_is_not_at_risk_while_it_is_out():
    history = [event("V", *pair) for pair in [("failed", 2), ("in-service", 5), ("failed", 6)]]
    fleet = sample([valve("V", 0)], history, 8)
    assert fleet.sample.latest.time.tolist() == [0, 2, 5, 6]
    assert fleet.sample.latest.at_risk.tolist() == [1, 1, 0, 1]
    assert (fleet.units, fleet.failures) == (1, 2)


def test_units_of_unknown_age_are_left_out_and_counted():
    assets, history = worn_valves()
    assets += [valve("V", -5), {"id": "X", "kind": "valve"}, {"id": "Y", "kind": "valve"}]
    results = assess(assets, [], 0, events=[*history, event("X", "failed", -1)])
    assert any("leaves out 2 units with 1 failure" in note for note in results["V"].notes)
    assert "Give in_service" in results["Y"].reasons["NotAssessed"]


def test_a_result_does_not_depend_on_its_batch_and_the_fleets_pickle():
    assets, history = worn_valves()
    young = [valve(f"V{i}", -i / 11, gamma=0.9 if i % 2 else 0.95) for i in range(200)]
    batch = make_batch(assets + young, [], 0, events=history)
    fleets = gather_fleets(batch.assets, batch.events, batch.settings, batch.as_of)
    together = {result.asset: result for result in run(batch, fleets=fleets)}
    for asset in young[::37]:
        [alone] = run(make_batch([asset], [], 0), fleets=pickle.loads(pickle.dumps(fleets)))
        assert alone == together[asset["id"]]
        assert len(alone.detail.survival.age_years) <= 100
