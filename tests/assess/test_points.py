"""Points that differ from their asset: elbows, reducers and vents."""

import pytest

from resurs.assess.assessor import assess_site
from resurs.records import Event, EventType
from resurs.results.assessment import Alert, Status, worst_first
from resurs.site import load_site
from resurs.store import Store
from tests.support.batches import assess, assess_one, at, survey
from tests.support.sites import resurs, write_site

HEADER = {"id": "H", "yield_strength": "241 MPa", "pressure": "8 MPa"}
HEADER |= {"outer_diameter": "168.3 mm", "wall": "10 mm"}
VENT = {"id": "vent", "outer_diameter": "26.7 mm", "wall": "3.9 mm"}
RUN = {"a": 10.0, "b": 9.9, "c": 10.1}


def flat(walls, years=(0, 3, 6), asset="H"):
    return [reading for year in years for reading in survey(asset, "thickness", year, walls)]


def test_a_vent_leaves_the_strength_of_its_header_as_it_is():
    alone = assess_one(HEADER, flat(RUN), 6)
    with_vent = assess_one(HEADER | {"point": [VENT]}, flat(RUN | {"vent": 3.9}), 6)
    assert with_vent.status is Status.OK
    assert with_vent.strength.stress_mean_mpa == pytest.approx(alone.strength.stress_mean_mpa, rel=1e-3)
    assert len(next(table for table in with_vent.detail.tables if table.mechanism == "strength").rows) == 2


def test_the_big_end_of_a_reducer_is_judged_at_its_own_radius():
    big_end = {"id": "big", "outer_diameter": "660 mm"}
    result = assess_one(HEADER | {"point": [big_end]}, flat(RUN | {"big": 10}), 6)
    assert result.strength.stress_mean_mpa == pytest.approx(8 * 325 / 10, rel=1e-3)
    assert {Alert.RELIABILITY_BELOW_GAMMA, Alert.WALL_BELOW_MINIMUM} <= set(result.alerts)
    assert "points like big" in result.reasons[Alert.RELIABILITY_BELOW_GAMMA]
    assert result.detail.point_inputs == {"big": {"outer_diameter_mm": 660, "radius_mm": 325}}


def test_points_that_state_the_same_are_one_group():
    elbows = [{"id": name, "wall": "12 mm"} for name in ("e1", "e2")]
    result = assess_one(HEADER | {"point": elbows}, flat({"e1": 11.0, "e2": 12.0}), 6)
    radius_mm = (168.3 - 12) / 2
    assert result.strength.stress_mean_mpa == pytest.approx(8 * radius_mm * (1 / 11 + 1 / 12) / 2, rel=1e-2)


def test_hardness_serves_every_point_of_that_metal():
    entry = {key: value for key, value in HEADER.items() if key != "yield_strength"}
    entry |= {"material": "08Kh18N10T", "point": [VENT]}
    result = assess_one(entry, flat({"vent": 3.9}) + survey("H", "hardness", 6, {"a": 150}), 6)
    assert result.strength.yield_mean_mpa == pytest.approx(1.7 * 150)


@pytest.mark.parametrize(("point", "wall_mm"), [("Weld", 5.0), ("elsewhere", 8.75), ("vent", 3.9)])
def test_a_crack_takes_the_wall_of_its_own_point(point, wall_mm):
    entry = HEADER | {"toughness": "100 MPa*m^0.5", "point": [VENT]}
    readings = flat(RUN | {"weld": 5.0}) + survey("H", "crack_length", 6, {point: 2})
    assert assess_one(entry, readings, 6).cracks[0].wall_mm == pytest.approx(wall_mm, abs=0.02)


@pytest.mark.parametrize("retired", [False, True])
def test_a_retired_point_asks_for_no_inspection_and_limits_no_life(retired):
    entry = HEADER | {"min_thickness": "6 mm", "point": [{"id": "old", "retired": retired}]}
    readings = flat(RUN, (0, 3, 6, 9)) + flat({"old": 10}, [0]) + flat({"old": 8}, [2])
    result = assess_one(entry, readings, 9)
    assert (Alert.INSPECTION_OVERDUE not in result.alerts) == retired
    assert (result.status is Status.OK and result.wall.point != "old") == retired


def test_retiring_a_point_does_not_hide_that_it_was_read_under_its_minimum():
    entry = HEADER | {"min_thickness": "6 mm", "point": [{"id": "old", "retired": True}]}
    result = assess_one(entry, flat(RUN) + flat({"old": 5}, [0]), 6)
    assert Alert.WALL_BELOW_MINIMUM in result.alerts
    assert Alert.INSPECTION_OVERDUE not in result.alerts


def test_an_asset_whose_points_are_all_retired_is_not_known():
    assert assess_one(HEADER | {"retired": True}, flat(RUN), 6).status is Status.UNKNOWN


def test_a_result_does_not_depend_on_the_points_of_other_assets():
    entries = [HEADER | {"id": "A", "point": [VENT]}, HEADER, HEADER | {"id": "Z", "point": [VENT]}]
    readings = {entry["id"]: flat(RUN | {"vent": 3.8}, asset=entry["id"]) for entry in entries}
    together = assess(entries, [reading for own in readings.values() for reading in own], 6)
    assert list(together.values()) == [assess_one(entry, readings[entry["id"]], 6) for entry in entries]


def test_a_life_that_has_run_out_ranks_above_what_is_unknown():
    unknown, spent, critical = (assess_one(HEADER | {"id": name}, [], 0) for name in "ABC")
    spent.status, spent.residual_life_years = Status.WARNING, 0
    critical.status, critical.residual_life_years = Status.CRITICAL, 3
    assert sorted([unknown, spent, critical], key=worst_first) == [critical, spent, unknown]


def test_a_sheet_s_wall_holds_where_the_register_is_silent_and_the_greater_minimum_holds(tmp_path):
    register = '[[asset]]\nid = "H"\nwall = "10 mm"\nmin_thickness = "3 mm"\n'
    config = write_site(tmp_path, register + '[[asset.point]]\nid = "b"\nwall = "9 mm"\n')
    rows = "H,a,2026-01-01,7,8,7.5\nH,b,2026-01-01,7,8,2\n"
    (tmp_path / "s.csv").write_text(f"asset,point,date,thickness [mm],nominal [mm],t-min [mm]\n{rows}")
    assert resurs("import", tmp_path / "s.csv", "-c", config).code == 0
    site = load_site(config)
    with Store.open(site.settings) as store:
        [result] = assess_site(site, store, at("2026-01-02"))
    assert result.detail.point_inputs == {"a": {"wall_mm": 8, "min_thickness_mm": 7.5}, "b": {"wall_mm": 9}}
    assert "point a" in result.reasons[Alert.WALL_BELOW_MINIMUM]


@pytest.mark.parametrize(
    "own", [{"pressure": "60 MPa"}, {"min_thickness": "9 mm"}, {"radius": "300 mm"}, {"material": "St3"}]
)
def test_a_point_with_limits_of_its_own_that_is_never_read_is_not_known(own):
    result = assess_one(HEADER | {"point": [{"id": "tee"} | own]}, flat(RUN), 6)
    assert (result.status, result.limit_probability) == (Status.UNKNOWN, None)
    assert "point tee" in result.reasons[Alert.NOT_ASSESSED]


def test_a_point_spelt_two_ways_is_not_passed_under_its_asset_s_minimum():
    entry = HEADER | {"point": [{"id": "elbow-1", "min_thickness": "9.5 mm"}]}
    result = assess_one(entry, flat(RUN | {"elbow 1": 9.4}), 6)
    assert "'elbow 1'" in result.reasons[Alert.NOT_ASSESSED]


def test_an_unread_point_like_its_fellows_or_just_repaired_is_due_but_leaves_the_verdict():
    points = [{"id": "d", "pressure": "80 bar"}, {"id": "weld", "critical_length": "9 mm"}]
    repair = Event("H", EventType.CRACK_REPAIRED, at(5), point="Weld")
    result = assess_one(HEADER | {"point": points}, flat(RUN), 6, events=[repair])
    assert (result.status, result.detail.unread_points) == (Status.OK, ["d", "weld"])


def test_a_thinned_area_with_no_depth_is_due():
    entry = HEADER | {"point": [{"id": "pit", "flaw_length": "50 mm"}]}
    assert assess_one(entry, flat(RUN), 6).detail.unread_points == ["pit"]


@pytest.mark.parametrize(("own", "told"), [({"pressure": "12 MPa"}, True), (VENT, False)])
def test_a_minimum_that_was_stated_for_a_lighter_load_is_questioned(own, told):
    entry = HEADER | {"min_thickness": "3 mm", "point": [own | {"id": "a"}]}
    notes = assess_one(entry, flat(RUN), 6).notes
    assert any("asset's min_thickness" in note for note in notes) == told


def test_a_retired_point_that_would_be_near_its_limit_is_named():
    entry = HEADER | {"min_thickness": "6 mm", "point": [{"id": "old", "retired": True}]}
    readings = flat(RUN) + [r for year in (0, 3, 6) for r in flat({"old": 10 - 0.64 * year}, [year])]
    result = assess_one(entry, readings, 6)
    assert any("point old is retired, but its life would be low" in note for note in result.notes)


def test_retiring_a_point_does_not_hide_a_thinned_area_that_was_unsafe_when_read():
    pit = {"id": "pit", "flaw_length": "400 mm", "tensile_strength": "260 MPa", "pressure": "12 MPa"}
    readings = flat(RUN | {"pit": 4.3}, [0])
    for retired in (False, True):
        result = assess_one(HEADER | {"point": [pit | {"retired": retired}]}, readings, 1)
        assert Alert.METAL_LOSS_CRITICAL in result.alerts
