"""Surface cracks as read: their usage, their limits, and what the formulas do not cover."""

import numpy as np
import pytest

from resurs.results.assessment import Alert, Status
from tests.support.batches import assess, assess_one, survey
from tests.support.cracks import GANTRY, PIPE, crack, depths


def one(depth_mm, length_mm=None, asset=PIPE, more=(), **keys):
    """A key of None is taken out."""
    asset = {key: value for key, value in (asset | keys).items() if value is not None}
    lengths = [] if length_mm is None else crack(asset["id"], [0], [length_mm])
    result = assess_one(asset, [*depths(asset["id"], [0], [depth_mm]), *lengths, *more], 0)
    [found] = result.cracks
    return result, found


def noted(result, text):
    return any(text in note for note in result.notes)


@pytest.mark.parametrize(
    ("keys", "cycles", "critical_mm", "leaks"),
    [
        ({}, 156337.3, 8, True),
        ({"crack_side": "outside"}, 327605.9, 8, True),
        ({"toughness": "28 MPa*m^0.5"}, 156337.3, 8, False),
        ({"outer_diameter": "80 mm", "pressure": "40 MPa"}, 76625.76, 8, True),
        ({"crack_orientation": "girth", "axial_stress": "60 MPa"}, 1130004, 8, None),
        ({"point": [{"id": "Weld", "weld": True, "toughness": "80 MPa*m^0.5"}]}, 155085.1, 7.866131, False),
        ({"min_pressure": "10 MPa"}, 8 * 156337.3, 8, True),
    ],
)
def test_the_reference_cracks(keys, cycles, critical_mm, leaks):
    result, found = one(2, 8, **keys | {"cycles_per_year": cycles / 10})
    surface = found.surface
    assert (surface.paris_cycles, surface.critical_depth_mm) == pytest.approx((cycles, critical_mm), rel=1e-3)
    assert surface.leak_before_break is leaks
    assert found.life_years.median == pytest.approx(10, rel=0.01)
    assert (result.residual_life_years, result.governed_by) == (found.life_years.low, "crack weld")
    assert noted(result, "may break without leaking") == (leaks is False)


def test_usage_failure_pressure_and_path():
    _, found = one(2, 8)
    surface, path = found.surface, found.surface.path
    assert (surface.usage, surface.failure_pressure_mpa) == pytest.approx((0.3663447, 52.13992), rel=1e-4)
    assert (path.depth_mm[0], path.depth_mm[-1]) == pytest.approx((2, 8))
    assert (np.diff([path.load_ratio, path.toughness_ratio]) > 0).all()


@pytest.mark.parametrize(
    ("depth_mm", "length_mm", "keys"),
    [
        (8, 20, {}),
        (12, 20, {}),
        (6, 40, {"pressure": "32 MPa"}),  # it fails at 31.77 MPa
        (4, 24, {"pressure": "23 MPa", "toughness": "60 MPa*m^0.5", "weld": True}),  # at 22.14 MPa
        (2, 30, {"critical_length": "30 mm"}),
        (9, 20, {"pressure": None}),
    ],
)
def test_a_first_depth_may_be_critical(depth_mm, length_mm, keys):
    result, found = one(depth_mm, length_mm, **keys)
    assert f"read {depth_mm} mm deep" in result.reasons[Alert.CRACK_CRITICAL]
    assert result.residual_life_years == found.life_years.high == 0


def test_a_deep_crack_is_near_critical():
    assert one(6.5, 20, cycles_per_year=10)[0].alerts == [Alert.CRACK_NEAR_CRITICAL]
    assert one(6.3, 20, cycles_per_year=10)[0].alerts == []


@pytest.mark.parametrize(("pressure", "near"), [("42 MPa", True), ("41 MPa", False)])
def test_a_shallow_crack_is_near_critical_at_four_fifths_of_its_failure_pressure(pressure, near):
    result, _ = one(2, 8, pressure=pressure, cycles_per_year=10)
    assert ("would fail at 52.1 MPa" in result.reasons.get(Alert.CRACK_NEAR_CRITICAL, "")) is near


@pytest.mark.parametrize(
    ("length_mm", "keys", "alert", "reason"),
    [
        (25, {}, Alert.CRACK_NEAR_CRITICAL, "critical length of 30 mm is 24 mm"),
        (35, {}, Alert.CRACK_CRITICAL, "length of 35 mm has reached its limit of 30 mm"),
        (30, {"yield_strength": None}, Alert.CRACK_CRITICAL, "has reached its limit of 30 mm"),
        (None, {}, Alert.NOT_ASSESSED, "supply its crack_length"),
    ],
)
def test_a_stated_critical_length_judges_the_length(length_mm, keys, alert, reason):
    line = PIPE | {"critical_length": "30 mm", "cycles_per_year": 10}
    assert reason in one(2, length_mm, line, **keys)[0].reasons[alert]
    assert not one(2, 23, line)[0].alerts


def test_the_wall_at_the_crack_counts():
    result, _ = one(5, 20, more=survey("P", "thickness", 0, {"weld": 6, "other": 10}), pressure="5 MPa")
    assert "break-through depth of 4.8 mm" in result.reasons[Alert.CRACK_CRITICAL]


@pytest.mark.parametrize(
    ("length_mm", "keys", "reason"),
    [
        (8, {"outer_diameter": "38 mm"}, "0.9 of the wall"),
        (180, {"crack_orientation": "girth"}, "half of the circumference (173 mm)"),
        (None, {"crack_orientation": "girth", "outer_diameter": "40 mm"}, "supply its crack_length"),
        (8, {"pressure": None}, "supply pressure"),
        (8, {"yield_strength": None}, "supply yield_strength"),
        (8, {"outer_diameter": None, "wall": None}, "supply outer_diameter and wall"),
    ],
)
def test_what_the_formulas_do_not_cover_is_not_assessed(length_mm, keys, reason):
    result, found = one(2, length_mm, **keys)
    assert reason in result.reasons[Alert.NOT_ASSESSED]
    assert (result.status, found.life_years, found.surface.usage) == (Status.UNKNOWN, None, None)


@pytest.mark.parametrize(
    ("length_mm", "keys", "note"),
    [
        (None, {}, "16 times its depth"),
        (0, {}, "16 times its depth"),
        (1, {}, "less than its depth"),
        (8, {"toughness": None}, "collapse alone"),
        (8, {"tensile_strength": None}, "collapse at the yield strength"),
        (8, {"crack_orientation": "girth"}, "No axial_stress"),
        (8, {"outer_diameter": "60 mm"}, "a quarter too low"),
        (8, {"pressure": "45 MPa"}, "yield plateau"),
    ],
)
def test_assumptions_are_noted(length_mm, keys, note):
    assert noted(one(2, length_mm, **keys)[0], note)
    assert not noted(one(2, 8)[0], note)


def test_a_length_that_was_not_read_is_taken_as_long():
    _, found = one(2)
    assert (found.length_mm, found.surface.length_assumed) == (32, True)
    assert found.surface.paris_cycles == pytest.approx(53196.6, rel=1e-3)


def test_without_a_toughness_no_leak_is_promised():
    _, found = one(2, 8, toughness=None)
    assert (found.surface.leak_before_break, found.surface.path.toughness_ratio) == (None, None)


def test_a_length_alone_is_through_the_wall_and_several_cracks_are_far_apart():
    alone = assess_one(PIPE, crack("P", [0], [8]), 0)
    assert alone.cracks[0].surface is None
    assert noted(alone, "through the wall")
    assert not noted(alone, "far apart")
    assert not noted(one(2, 8)[0], "taken as axial and through the wall")
    assert noted(assess_one(PIPE, crack("P", [0], [8]) + depths("P", [0], [2], "other"), 0), "far apart")


def test_a_depth_does_not_silence_the_limit_on_a_length():
    result, found = one(2, 21, GANTRY)
    assert found.surface is None
    assert {Alert.CRACK_CRITICAL, Alert.NOT_ASSESSED} <= set(result.alerts)


def test_a_depth_of_zero_is_no_crack():
    result = assess_one(PIPE, depths("P", [0, 1], [0, 0]), 1)
    assert (result.status, result.cracks) == (Status.OK, [])
    assert [row.point for table in result.detail.tables for row in table.rows] == ["weld"]
    assert one(0, 8)[1].surface is None


def test_any_readings_give_an_ordered_answer_whatever_the_batch():
    rng = np.random.default_rng(1)
    choices = {
        **{"pressure": ("2 MPa", "20 MPa", "70 MPa"), "outer_diameter": ("35 mm", "130 mm", "900 mm")},
        **{
            "toughness": ("20 MPa*m^0.5", "100 MPa*m^0.5"),
            "cycles_per_year": (0, 10, 1e6),
            "paris_n": (1, 10),
        },
        **{"crack_side": ("outside",), "crack_orientation": ("girth",), "axial_stress": ("0 MPa", "400 MPa")},
        **{"weld": (True,), "critical_length": ("15 mm",), "yield_strength": ("245 MPa", "900 MPa")},
    }
    assets, readings = [], []
    for name in map(str, range(300)):
        keys = {key: some[rng.integers(len(some))] for key, some in choices.items() if rng.random() < 0.75}
        assets.append({"id": name, "wall": "10 mm"} | keys)
        years = np.sort(rng.uniform(0, 10 ** rng.uniform(-2, 1), rng.integers(1, 12)))
        sizes = np.maximum(rng.normal(0.5, 1, (2, len(years))).cumsum(axis=1), 0) * 10 ** rng.uniform(
            -1.5, 0.5
        )
        own = depths(name, years, sizes[0].round(2)) + crack(name, years, 5 * sizes[1])[: rng.integers(12)]
        for year in range(rng.choice([0, 4])):
            own += survey(name, "thickness", year, {"weld": 10 - year * (int(name) % 4) / 3})
        readings.append(own)
    results = assess(assets, [row for own in readings for row in own], 10)
    for result in results.values():
        assert "failed" not in result.reasons.get(Alert.NOT_ASSESSED, "")
        assert "nan" not in " ".join([*result.reasons.values(), *result.notes]).split()
        for found in (found for found in result.cracks if found.surface):
            life = found.life_years
            assert not life or 0 <= life.low <= life.median <= life.high <= 100
            assert (found.surface.usage or 0) < 1 or Alert.CRACK_CRITICAL in result.alerts
    for asset, own in list(zip(assets, readings, strict=True))[:8]:
        assert assess_one(asset, own, 10).cracks == results[asset["id"]].cracks
