"""Points in the register, and what they take from their asset."""

import pytest

from resurs.errors import ResursError
from resurs.register.assets import Asset, Register
from resurs.site import load_site

HEADER = """[[asset]]
id = "H-1"
material = "St3"
yield_strength = "310 MPa"
pressure = "8 MPa"
outer_diameter = "323.9 mm"
wall = "17.48 mm"
"""
BY_SCHEDULE = '[[asset]]\nid = "H-1"\nnps = 12\nschedule = "80"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, point=None, sheet=None):
        if sheet is not None:
            (tmp_path / "points.csv").write_text(sheet, encoding="utf-8")
            text = f'points = "points.csv"\n{text}'
        entry = "" if point is None else f'[[asset.point]]\nid = "vent"\n{point}'
        (tmp_path / "resurs.toml").write_text(text + entry, encoding="utf-8")
        return load_site(tmp_path / "resurs.toml").register.find("H-1")

    return load


def test_a_point_has_its_own_size_and_its_asset_s_load(load):
    asset = load(HEADER, 'outer_diameter = "26.7 mm"\nwall = "3.91 mm"')
    vent = asset.at("VENT ")
    assert (vent.radius_mm, vent.pressure_mpa, vent.yield_mpa) == (pytest.approx(11.395), 8, 310)
    assert asset.at("run") is asset
    assert asset.radius_mm == pytest.approx(153.21)


def test_another_material_takes_none_of_the_asset_s_certificate(load):
    vent = load(HEADER, 'material = "U8"').at("vent")
    assert (vent.yield_mpa, vent.toughness_mpa_sqrt_m) == (900, 18)


def test_another_spelling_of_the_same_material_keeps_the_certificate(load):
    assert load(HEADER, 'material = "Ст3"').at("vent").yield_mpa == 310


@pytest.mark.parametrize(
    ("asset", "point", "sizes"),
    [  # ASME B36.10
        (BY_SCHEDULE, 'nps = "3/4"', (26.7, 3.91)),
        (BY_SCHEDULE, "schedule = 160", (323.8, 33.32)),
        (BY_SCHEDULE, 'wall = "20 mm"', (323.8, 20)),
        (BY_SCHEDULE, 'outer_diameter = "400 mm"', (400, 17.48)),
        (HEADER, 'nps = 2\nschedule = "40"', (60.3, 3.91)),
    ],
)
def test_sizes_by_schedule_and_by_number_mix(load, asset, point, sizes):
    vent = load(asset, point).at("vent")
    assert (vent.outer_diameter_mm, vent.wall_mm) == pytest.approx(sizes, abs=0.11)


@pytest.mark.parametrize(
    ("asset", "point", "cause"),
    [
        (HEADER, 'wal = "3 mm"', "point vent: wal: unknown key. Did you mean 'wall'"),
        (HEADER, 'outer_diameter = "26.7 mm"', "point vent: a wall of 17.48 mm leaves no bore"),
        (HEADER + 'min_thickness = "9 mm"\n', 'wall = "3.91 mm"', "point vent: min_thickness is greater"),
        (HEADER + 'allowable_stress = "200 MPa"\n', 'material = "U8"', "its own allowable_stress"),
        (HEADER, '[[asset.point]]\nid = "Vent"', "'Vent' is listed twice"),
        (HEADER + '[asset.point]\nid = "a"', None, "double brackets"),
        (BY_SCHEDULE + 'wall = "5 mm"', None, "wall is 5 mm, but that pipe size has 17.48 mm"),
    ],
)
def test_a_fault_names_its_point_and_cause(load, asset, point, cause):
    with pytest.raises(ResursError, match=cause):
        load(asset, point)


def test_a_sheet_gives_what_tables_give(load):
    in_tables = load(HEADER, 'outer_diameter = "26.7 mm"\nwall = "3.91 mm"\nretired = true')
    sheet = "asset;id;outer_diameter [mm];wall [mm];retired\nh-1;vent;26,7;3,91;да\n"
    assert load(HEADER, sheet=sheet).at("vent") == in_tables.at("vent")


@pytest.mark.parametrize(
    ("row", "cause"),
    [("H-11,a,3", "line 2: unknown asset 'H-11'. Did you mean 'H-1'"), (",a,3", "needs its asset")],
)
def test_no_row_of_the_sheet_is_passed_over(load, row, cause):
    with pytest.raises(ResursError, match=cause):
        load(HEADER, sheet=f"asset,id,wall [mm]\n{row}\n")


def test_a_kind_is_one_however_its_words_are_joined():
    kinds = ["ball valve", "Ball-valve", "ball_valve", "DN 1-10", "DN 11-0"]
    register = Register(Asset.model_validate({"id": i, "kind": kind}) for i, kind in enumerate(kinds))
    assert [asset.kind for asset in register] == ["ball valve"] * 3 + kinds[3:]


@pytest.mark.parametrize(
    ("row", "told"),
    [("H-1,,9", "line 3: the point needs its name"), ("H-1,b,-9", "points.csv: point b: wall")],
)
def test_a_fault_in_the_sheet_is_not_laid_on_another_line(load, row, told):
    with pytest.raises(ResursError, match=told):
        load(HEADER, sheet=f"asset,point,wall [mm]\nH-1,a,9\n{row}\n")


@pytest.mark.parametrize(
    "asset",
    [
        '[[asset]]\nid = "H-1"\nparis_c = "1e-8 mm"\nparis_n = 4\n',
        '[[material]]\nname = "M"\nparis_c = "1e-8 mm"\nparis_n = 4\n[[asset]]\nid = "H-1"\nmaterial = "M"\n',
    ],
)
def test_an_exponent_of_its_own_keeps_the_rate_of_the_inherited_constant(load, asset):
    vent = load(asset, "paris_n = 3").at("vent")
    assert vent.paris_c_mm * 20**3 == pytest.approx(1e-8 * 20**4)
