from datetime import date

import numpy as np
import pytest

from tests.support.batches import assess, assess_one, at, survey
from tests.support.events import event

PIPE = {
    "id": "P",
    "material": "St3",
    "pressure": "20 MPa",
    "radius": "60 mm",
    "wall": "10 mm",
    "in_service": at(0),
    "assigned_life": "10 yr",
}


def thinning(rate, years=(2, 4, 6, 8)):
    spread = [-0.1, 0, 0.1] * 4
    return [r for t in years for r in survey("P", "thickness", t, [10 - rate * t + d for d in spread])]


def extended(time, years):
    return event("P", "life-extended", time, years=years)


@pytest.mark.parametrize(("as_of", "words"), [(8.9, None), (9.1, "ends on"), (15, "ended on")])
def test_the_alert_stands_from_a_year_before_the_end(as_of, words):
    result = assess_one(PIPE, thinning(0.1), as_of)
    assert result.extension.assigned_end == date(2029, 12, 31)
    assert words in result.reasons["AssignedLifeEnding"] if words else not result.alerts


def test_extensions_add_up_and_a_replacement_starts_the_assigned_life_anew():
    history = [extended(7, 2), extended(9, 2), event("P", "replaced", 12)]
    before, after = (assess_one(PIPE, [], as_of, events=history) for as_of in (11, 13))
    assert (before.extension.extended_by_years, before.extension.assigned_end.year) == (4, 2034)
    assert "AssignedLifeEnding" not in before.alerts
    assert (after.extension.extended_by_years, after.extension.assigned_end) == (0, date(2041, 12, 31))


def test_the_full_life_is_the_age_plus_the_mean_life_between_its_bounds():
    result = assess_one(PIPE, thinning(0.2), 8.5)
    life = result.extension
    assert life.full_life_years == pytest.approx(8.5 + result.strength.mean_life_years)
    assert 8.5 < life.full_life_early_years < life.full_life_years < life.full_life_late_years


def test_a_coarser_gauge_widens_the_bounds():
    fine, coarse = (assess_one(PIPE | {"thickness_sd": sd}, thinning(0.2), 8) for sd in ("0.05 mm", "0.2 mm"))
    assert coarse.extension.full_life_early_years < fine.extension.full_life_early_years


@pytest.mark.parametrize("as_of", [8, 9.5, 12])
@pytest.mark.parametrize("rate", [0.0, 0.05, 0.2, 0.4])
def test_an_extension_ends_with_the_residual_life_or_the_early_bound(rate, as_of):
    result = assess_one(PIPE, thinning(rate), as_of)
    life = result.extension
    supported = min(result.residual_life_years, life.full_life_early_years - as_of)
    if life.full_life_early_years < 100:
        assert life.proposed_extension_years == pytest.approx(max(supported - max(10 - as_of, 0), 0))
    assert life.proposed_extension_years <= result.residual_life_years


def test_a_short_level_history_is_limited_by_the_early_bound():
    result = assess_one(PIPE, thinning(0, years=(9, 9.6)), 9.6)
    assert result.extension.proposed_extension_years < 25 < result.residual_life_years
    assert "early bound" in result.extension.basis


def test_surveys_that_differ_only_by_noise_support_an_extension():
    readings = [
        r for t in (2, 4, 6, 8) for r in survey("P", "thickness", t, [10 + 0.02 * (t in (4, 6))] * 10)
    ]
    result = assess_one(PIPE | {"pressure": "40 MPa"}, readings, 8)
    assert (result.strength.mean_life_years, result.extension.full_life_years) == (None, None)
    # A margin of 60.2 MPa, errors of 3 and 1.2 MPa, and four surveys about the age of 5, with Σ Δt² = 20.
    early = 5 + (20 * ((60.24 / 1.2816) ** 2 / (3**2 + 1.2**2) - 1 / 4)) ** 0.5
    assert result.extension.full_life_early_years == pytest.approx(early, abs=0.1)
    assert result.extension.proposed_extension_years == pytest.approx(early - 10, abs=0.1)


@pytest.mark.parametrize(
    ("readings", "history", "cause"),
    [
        ([], [], "not known"),
        (thinning(0.1, years=[8]), [], "no accepted trend"),
        (thinning(0.75), [], "ReliabilityBelowGamma stands"),
        (thinning(0.1), [event("P", "failed", 8)], "out of service"),
        ([*thinning(0.1), ("P", "crack_length", "W", 8, 1.0)], [], "not known"),
    ],
)
def test_no_extension_without_evidence_or_against_it(readings, history, cause):
    extension = assess_one(PIPE, readings, 8, events=history).extension
    assert extension.proposed_extension_years is None
    assert cause in extension.basis


def test_the_fleets_record_supports_an_extension_of_a_valve():
    sisters = [{"id": f"S{i}", "kind": "valve", "in_service": at(-5)} for i in range(45)]
    valve = {"id": "V", "kind": "valve", "in_service": at(0), "assigned_life": "10 yr"}
    weibayes = (8**4 + (45 * 13**4 + 8**4) * np.log(0.95) / np.log(0.1)) ** 0.25  # with the shape 4
    extension = assess([valve, *sisters], [], 8)["V"].extension
    assert extension.proposed_extension_years == pytest.approx(weibayes - 10)


def test_what_the_register_lacks_is_asked_for():
    undated = assess_one({"id": "P", "assigned_life": "10 yr"}, [], 8)
    assert undated.extension.assigned_end is None
    assert any("give in_service" in note for note in undated.notes)
    unassigned = assess_one({"id": "P"}, [], 8, events=[extended(7, 2)])
    assert unassigned.extension is None
    assert any("no assigned_life" in note for note in unassigned.notes)


def test_no_extension_is_proposed_while_a_reading_is_in_doubt():
    sound = assess_one(PIPE, thinning(0.1), 9)
    doubted = assess_one(PIPE, thinning(0.1) + survey("P", "thickness", 9, [19.1]), 9)
    assert sound.extension.proposed_extension_years > 0
    assert doubted.extension.proposed_extension_years is None
    assert "in doubt" in doubted.extension.basis
