import numpy as np
import pytest

from resurs.results.figures import step_sum
from tests.publish.test_workings import calculate
from tests.support.batches import assess_one

HEADER = {
    "id": "L",
    "yield_strength": "241 MPa",
    "pressure": "10 MPa",
    "outer_diameter": "323.9 mm",
    "wall": "12.7 mm",
}
SIX_INCH = {"id": "L", "material": "A106 B", "nps": "6", "schedule": "40"}
MAIN = {
    "id": "L",
    "pressure": "40 MPa",
    "outer_diameter": "130 mm",
    "wall": "20 mm",
    "design_code": "GOST 32388",
}
B31_3 = {"design_code": "B31.3"}
HOT = {"allowable_stress": "125 MPa"}


def read(entry, *thicknesses, **options):
    readings = [("L", "thickness", "a", time, mm) for time, mm in zip((-5, 0), thicknesses, strict=True)]
    return assess_one(entry, readings, 0, **options)


@pytest.mark.parametrize(
    ("entry", "basis", "minimum"),
    [
        (HEADER, "yield", 10 * 155.6 / 241),
        (HEADER | {"min_thickness": "2.8 mm"}, "yield", 10 * 155.6 / 241),
        (HEADER | {"min_thickness": "8 mm"}, "stated", 8),
        (HEADER | B31_3 | {"allowable_stress": "138 MPa", "min_thickness": "8 mm"}, "code", 3239 / 284),
        (HEADER | B31_3 | {"allowable_stress": "138 MPa", "seam_factor": 0.85}, "code", 3239 / 242.6),
        (SIX_INCH | {"pressure": "0.3 MPa"}, "nominal_floor", 7.11 / 5),
        (SIX_INCH | {"pressure": "0.3 MPa", "min_thickness": "1 mm"}, "stated", 1),
        (SIX_INCH | B31_3 | {"pressure": "0.3 MPa", "min_thickness": "1 mm"}, "code_floor", 2.8),
        (SIX_INCH | B31_3 | {"pressure": "0.3 MPa", "material": "316L"}, "nominal_floor", 7.11 / 5),
        (MAIN | {"material": "08Х18Н10Т"}, "code", 16.25),
        (MAIN | {"material": "Сталь 20"}, "code", 5200 / (2 * 147 + 40)),
        (MAIN | {"material": "Сталь 20", "design_code": "EN 13480"}, "code", 5200 / (2 * 245 / 1.5 + 40)),
        (MAIN | B31_3 | {"allowable_stress": "92 MPa"}, "code", 65 * (1 - (52 / 132) ** 0.5)),
        (MAIN | B31_3 | {"allowable_stress": "40 MPa"}, "code", 65),
        (MAIN | {"material": "A106 B", "design_code": "B31.3-IX"}, "code", 65 * (1 - np.exp(-40 / 160))),
        (
            MAIN | {"material": "316", "design_code": "B31.3-IX", "allowable_stress": "160 MPa"},
            "code",
            65 * (1 - np.exp(-1.155 * 40 / 160)),
        ),
    ],
)
def test_the_greatest_limit_governs_and_its_steps_add_up(entry, basis, minimum):
    result = read(entry, 9, 9)
    assert (result.wall.min_thickness_basis, result.wall.min_thickness_mm) == (basis, pytest.approx(minimum))
    [working] = [working for working in result.detail.workings if working.title.startswith("Wall")]
    assert "Minimum" in [step.name for step in working.steps]
    for step in working.steps:
        assert not step.sum or calculate(step_sum(step)) == pytest.approx(step.value, rel=2e-3)


def test_a_wall_under_its_codes_is_critical_whether_the_asset_or_the_site_names_it():
    entry = HEADER | {"allowable_stress": "138 MPa"}
    for result in read(entry | B31_3, 9.2, 9), read(entry, 9.2, 9, design_code="B31.3"):
        assert "WallBelowMinimum" in result.alerts
        assert "NoDesignMargin" not in result.alerts


def test_the_sites_code_leaves_alone_what_has_no_pressure():
    result = read({"id": "L", "min_thickness": "1 mm", "wall": "9 mm"}, 9, 9, design_code="B31.3")
    assert (result.status, result.wall.min_thickness_mm) == ("ok", 1)


@pytest.mark.parametrize("entry", [SIX_INCH | {"pressure": "0.3 MPa"}, {"id": "L", "wall": "7.11 mm"}])
def test_a_paper_thin_wall_is_critical_whatever_its_load(entry):
    assert "WallBelowMinimum" in read(entry, 0.7, 0.5).alerts


def test_a_floor_alone_judges_no_wall():
    result = read({"id": "L", "wall": "7.11 mm"}, 7, 7)
    assert (result.status, result.wall.min_thickness_mm) == ("unknown", None)


@pytest.mark.parametrize(("thickness", "status"), [(12.7, "unknown"), (9, "critical")])
def test_a_code_asks_for_what_it_lacks_and_still_condemns_what_it_can(thickness, status):
    result = read(HEADER | B31_3, thickness, thickness)
    assert result.status == status
    assert "supply tensile_strength, or else allowable_stress" in result.reasons["NotAssessed"]


def test_no_design_margin_stands_over_two_thirds_of_yield_and_clears_with_room():
    # The stress is 1556 / thickness, and two thirds of yield are reached at 9.68 mm.
    raised = read(HEADER, 9.2, 9)
    assert "173 MPa, against 161 MPa" in raised.reasons["NoDesignMargin"]
    assert "no design margin" in " ".join(raised.notes)
    results = (
        read(HEADER, 9.9, 9.9),
        read(HEADER, 9.9, 9.9, after=[raised]),
        read(HEADER, 11, 11, after=[raised]),
    )
    assert ["NoDesignMargin" in result.alerts for result in results] == [False, True, False]
    assert "NoDesignMargin" not in read(HEADER | {"min_thickness": "7 mm"}, 9.2, 9).alerts


@pytest.mark.parametrize(
    ("celsius", "stated", "asked"), [(35, {}, False), (300, {}, True), (300, HOT, False)]
)
def test_a_hot_line_is_asked_for_its_allowable_stress(celsius, stated, asked):
    readings = [("L", "thickness", "a", 0, 7.1), ("L", "temperature", "a", 0, celsius)]
    result = assess_one(SIX_INCH | B31_3 | {"pressure": "2 MPa"} | stated, readings, 0)
    assert ("supply the allowable_stress" in result.reasons.get("NotAssessed", "")) == asked


def test_a_line_that_is_hot_for_part_of_the_day_is_hot():
    day = [("L", "temperature", "t", -0.001 + hour / 8766, c) for hour, c in enumerate([20, 300, 20])]
    result = assess_one(SIX_INCH | B31_3 | {"pressure": "2 MPa"}, [("L", "thickness", "a", 0, 7.1), *day], 0)
    assert "It has been at 300 °C" in result.reasons["NotAssessed"]


def test_a_hot_line_with_no_code_is_told_that_its_yield_limit_is_a_cold_one():
    readings = [("L", "thickness", "a", 0, 7.1), ("L", "temperature", "a", 0, 300)]
    result = assess_one(SIX_INCH | {"pressure": "5 MPa"}, readings, 0)
    assert "It has been at 300 °C" in " ".join(result.notes)


@pytest.mark.parametrize(("stress", "status"), [(138, "critical"), (240, "unknown"), (1380, "unknown")])
def test_an_allowable_stress_at_or_over_yield_is_questioned(stress, status):
    entry = SIX_INCH | B31_3 | {"pressure": "10 MPa", "allowable_stress": f"{stress} MPa"}
    result = read(entry, 5.5, 5.5)
    assert result.status == status
    assert status == "critical" or "under the yield strength of 240 MPa" in result.reasons["NotAssessed"]


@pytest.mark.parametrize("key", [{"allowable_stress": "50 MPa"}, {"seam_factor": 0.6}])
def test_a_codes_constant_with_no_code_is_not_passed_over(key):
    notes = " ".join(read(HEADER | key, 12, 12).notes)
    assert f"{next(iter(key))} has no effect without a design_code" in notes


@pytest.mark.parametrize("stated", [{"min_thickness": "1 mm"}, {}])
def test_a_grade_that_awaits_its_hardness_still_yields(stated):
    entry = SIX_INCH | {"material": "08Х18Н10Т", "pressure": "10 MPa"}
    result = read(entry | stated, 3.5, 3.5)
    assert (result.status, result.wall.min_thickness_mm) == ("critical", pytest.approx(10 * 80.595 / 210))
