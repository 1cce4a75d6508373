from datetime import date

import pytest

from resurs.errors import ResursError
from resurs.site import load_site
from tests.support.tables import write_workbook

AS_TOML = """
[[asset]]
id = "N2-101"
material = "08Kh18N10T"
pressure = "40 MPa"
wall = "9.525 mm"
radius_tolerance = "0.5 mm"
gamma = 0.98
cycles_per_year = 12000
in_service = 2015-06-21

[[asset]]
id = "007"
in_service = 2019-03-04
"""


def assets(folder, content, toml='register = "assets"'):
    if isinstance(content, list):
        write_workbook(folder / "assets", {"Pipes": content})
    else:
        (folder / "assets").write_bytes(content.encode() if isinstance(content, str) else content)
    (folder / "resurs.toml").write_text(toml)
    return [asset.model_dump() for asset in load_site(folder / "resurs.toml").register]


@pytest.mark.parametrize(
    "content",
    [
        "id,material,pressure [MPa],wall [mm],radius_tolerance,gamma,cycles_per_year,in_service\n"
        "N2-101,08Kh18N10T,40,9.525,0.5 mm,0.98,12000,2015-06-21\n007,,,,,,,2019-03-04\n",
        "Register\nID,Material,Pressure,Wall,Radius tolerance,Gamma,Cycles per year,In service,"
        "Notes,# owner\n"
        ',,bar,mm,mm,%\nN2-101,08Kh18N10T,400.0,9.525,±0.5,98,"12,000",6/21/15,new,AB\n'
        "007,n/a,-,,,,,3/4/19\nTotal,,400\n\nPrepared by: A. N. Other\n",
        (
            "№;Объект;Марка стали;Давление, МПа;Толщина стенки, мм;radius_tolerance, мм;gamma;"
            "Циклов в год;Дата ввода\n"
            "1;N2-101;08Х18Н10Т;40;9,525;0,5;0,98;12 000;21.06.2015\n2;007;;;;;;;04.03.2019\n"
        ).encode("cp1251"),
        [
            [
                "id",
                "material",
                "pressure (MPa)",
                "wall_mm",
                "radius_tolerance",
                "gamma",
                "cycles_per_year",
                "in_service",
            ],
            ["N2-101", "08Kh18N10T", 40, 9.525, "0.5 mm", 0.98, 12000, date(2015, 6, 21)],
            ["007", *[None] * 6, date(2019, 3, 4)],
        ],
    ],
    ids=["clean", "as typed", "Russian", "workbook"],
)
def test_a_sheet_gives_the_same_assets_as_the_settings(tmp_path, content):
    assert assets(tmp_path, content) == assets(tmp_path, "", AS_TOML)


def test_a_header_may_give_the_order_of_a_date_and_a_rate_its_own_unit(tmp_path):
    [asset] = assets(tmp_path, "id,in_service (MM.DD.YYYY),cycles_per_year\nA,01.02.2015,5 per year\n")
    assert (asset["in_service"].date(), asset["cycles_per_year"]) == (date(2015, 1, 2), 5)


def test_a_header_alone_is_an_empty_register(tmp_path):
    assert assets(tmp_path, "id,pressure [MPa]\n") == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,presure [MPa]\nA,40\n", "line 1: unknown column .* Did you mean 'pressure'"),
        ("id,wall [mm],wall [in]\nA,10,\n", "line 1: two columns give wall"),
        ("name,wall [mm]\nA,10\n", "needs a column headed id"),
        ("id,wall\nA,10\n", "line 2: wall: .* needs a number and a unit"),
        ("id,wall [MPa]\n\nA,10\n", "line 3: wall: 'MPa' is not a unit of length"),
        ("id,wall [mm]\n,10\n", "line 2: id: is required"),
        ("id,wall [mm]\nA,9,5\n", "line 2: the row has 3 cells"),
        ("id,wall [mm],\nA,9,5\n", "line 1: column 3 has values but no header"),
        ("id;pressure [psi]\nA;5,800\n", "line 2: pressure: '5,800' could be 5.8 or 5800"),
        ("id,cycles_per_year\nA,5 per day\n", "line 2: cycles_per_year: should be a valid number"),
        ("id,in_service\nA,01/02/2015\n", "line 2: in_service: .* could be"),
    ],
)
def test_a_fault_names_its_line_and_cause(tmp_path, text, cause):
    with pytest.raises(ResursError, match=cause):
        assets(tmp_path, text)


def test_a_line_list_with_t_min_and_a_bare_year(tmp_path):
    [asset] = assets(tmp_path, "Line No,Nominal (mm),t-min (mm),In service\nW-7,10,7,2015\n")
    found = asset["id"], asset["wall_mm"], asset["min_thickness_mm"], asset["in_service"].date()
    assert found == ("W-7", 10, 7, date(2015, 1, 1))
