import pytest

from resurs.results.figures import step_sum
from tests.publish.test_workings import calculate
from tests.support.batches import assess_one

PIPE = {"id": "L", "material": "A106 B", "nps": 4, "schedule": 80, "min_thickness": "5 mm"}
PIT = {"point": [{"id": "Pit", "flaw_length": "50 mm"}]}
SAFE_MPA = 0.72 * 39.89148  # at a depth of 3 mm


def read(pressure, left=5.56, *, more=(), as_of=0, entry=PIPE | PIT, **options):
    readings = [("L", "thickness", "pit", 0, left), *(("L", "thickness", *reading) for reading in more)]
    return assess_one(entry | {"pressure": f"{pressure} MPa"}, readings, as_of, **options)


def test_a_thinned_area_has_its_pressures_and_steps_that_add_up():
    result = read(10)
    [flaw] = result.metal_loss
    pressures = flaw.b31g_mpa, flaw.dnv_mpa, flaw.failure_pressure_mpa, flaw.safe_pressure_mpa
    assert pressures == pytest.approx((39.89148, 59.12052, 39.89148, SAFE_MPA), rel=1e-5)
    assert "MetalLossCritical" not in result.alerts
    [working] = [working for working in result.detail.workings if working.title.startswith("Thinned")]
    sums = [step for step in working.steps if step.sum]
    assert len(sums) >= 8
    assert [calculate(step_sum(step)) for step in sums] == pytest.approx(
        [step.value for step in sums], rel=1e-4
    )


def test_the_alert_says_how_far_to_derate():
    result = read(32)
    assert "Derate it by 11%, to 28.72 MPa or less" in result.reasons["MetalLossCritical"]
    assert (result.status, result.residual_life_years) == ("critical", 0)
    assert "MetalLossCritical" not in read(28.72, after=[result]).alerts


def test_a_safe_pressure_never_clears_a_wall_under_its_minimum():
    result = read(5, 4.5)
    assert result.metal_loss[0].safe_pressure_mpa > 20
    assert "WallBelowMinimum" in result.alerts


def test_a_flaw_over_four_fifths_of_the_wall_is_rejected_at_any_pressure():
    result = read(0.1, 1.6, entry=PIPE | PIT | {"min_thickness": "1 mm"})
    assert "no pressure is safe" in result.reasons["MetalLossCritical"]


@pytest.mark.parametrize(("beside", "wall"), [(7.5, 7.5), (9.2, 8.56)])
def test_the_wall_beside_it_is_the_nominal_one_unless_the_pipe_has_thinned(beside, wall):
    [flaw] = read(10, more=[(name, 0, beside) for name in "abc"]).metal_loss
    assert (flaw.wall_mm, flaw.depth_mm) == pytest.approx((wall, wall - 5.56), abs=0.01)


def test_a_flaw_that_deepens_becomes_critical_between_inspections():
    history = [("pit", -year, 6.06 + 0.25 * year) for year in range(1, 9)]
    fresh, later = (read(SAFE_MPA, 6.06, more=history, as_of=years) for years in (0, 2.5))
    [life] = [finding.life_years for finding in fresh.findings if finding.mechanism == "metal_loss"]
    assert life.median == pytest.approx(2, rel=0.1)
    assert 1 < fresh.metal_loss[0].life_years == life.low < 2 < life.high
    assert ["MetalLossCritical" in result.alerts for result in (fresh, later)] == [False, True]
    assert later.metal_loss[0].safe_pressure_now_mpa < SAFE_MPA < later.metal_loss[0].safe_pressure_mpa


@pytest.mark.parametrize(("pressure", "critical"), [(10, False), (32, True)])
def test_a_missing_strength_is_asked_for_and_hides_no_sure_danger(pressure, critical):
    entry = {key: value for key, value in PIPE.items() if key != "material"} | {"yield_strength": "240 MPa"}
    result = read(pressure, entry=entry | PIT)
    assert "supply tensile_strength" in result.reasons["NotAssessed"]
    assert result.metal_loss[0].safe_pressure_mpa is None
    assert ("MetalLossCritical" in result.alerts) == critical


def test_a_flaw_that_was_never_read_is_not_passed_over():
    entry = PIPE | {"point": [{"id": "other", "flaw_length": "50 mm"}]}
    assert "point other has no depth" in read(10, entry=entry).reasons["NotAssessed"]


def test_a_flaw_with_no_pipe_is_not_assessed():
    result = read(10, entry={"id": "L", "min_thickness": "2 mm", "flaw_length": "50 mm"})
    assert "supply outer_diameter and wall, yield_strength" in result.reasons["NotAssessed"]


@pytest.mark.parametrize(
    ("celsius", "stated", "asked"),
    [(100, {}, False), (300, {}, True), (300, {"yield_strength": "190 MPa"}, False)],
)
def test_a_hot_flaw_is_not_passed_on_its_grades_cold_strength(celsius, stated, asked):
    readings = [("L", "thickness", "pit", 0, 6), ("L", "temperature", "pit", 0, celsius)]
    result = assess_one(PIPE | PIT | {"pressure": "10 MPa"} | stated, readings, 0)
    assert ("for 300 °C" in result.reasons.get("NotAssessed", "")) == asked


def test_a_reading_over_the_nominal_wall_earns_no_more_than_new_pipe():
    [flaw] = read(10, 12).metal_loss
    assert (flaw.wall_mm, flaw.depth_mm) == (8.56, 0)
    assert flaw.failure_pressure_mpa == pytest.approx(2 * 8.56 * 309 / 114.3)
