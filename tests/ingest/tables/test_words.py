"""Headers that seem to explain their column and do not, and plain ones that need no question."""

import pytest

from resurs.errors import ResursError
from tests.support.tables import read

SURVEY = {"asset": "W-7", "time": "2025-05-15"}


@pytest.mark.parametrize(
    "header",
    [
        *("Weld", "Шов", "Joint", "Outer radius", "Operating side", "Downstream (D/S)", "Elbow (A)"),
        *("Material thickness", "Thickness range", "Толщина по наружному радиусу, мм", "State of wall (mm)"),
        *("Thickness at pit", "Corroded thickness (mm)", "Доп. замер", "Previous thickness"),
        *(
            "Wall at insulation",
            "Insulation wall",
            "Axial",
            "Section reading",
            "Spot",
            "Reading at high gain",
            "Elbow (C)",
        ),
    ],
)
def test_a_header_that_may_be_the_walls_is_asked_about(tmp_path, header):
    with pytest.raises(ResursError, match=r"looks like readings|earlier readings"):
        read(tmp_path, f"CML;Thickness;{header}\n1;9.6;9\n2;9.5;2\n", **SURVEY)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Weld No", 4), ("Clock position", 6), ("Coating thickness", 0.3), ("Height (m)", 2.5)),
        *(("Photo", 12), ("Probe", "5 MHz"), ("Foo (mm/yr)", 0.2), ("Previous thickness", 9.4)),
        ("Толщина по паспорту, мм", 10),
    ],
)
def test_a_header_that_says_what_it_is_needs_no_answer(tmp_path, header, cell):
    found = read(tmp_path, f"CML;Thickness;{header}\n1;9.6;{cell}\n2;9.5;{cell}\n", **SURVEY)
    assert [reading[-1] for reading in found.readings] == [9.6, 9.5]


def test_a_position_in_degrees_tells_rows_apart(tmp_path):
    with pytest.raises(ResursError, match="tells apart"):
        read(tmp_path, "Точка;Толщина;Положение, град\n1;9,6;0\n1;6,1;180\n", **SURVEY)


def test_a_tmin_that_is_each_rows_least_reading_is_no_limit(tmp_path):
    text = "CML,R1,R2,Tmin\n1,9.6,9.1,9.1\n2,8.1,9.4,8.1\n"
    assert read(tmp_path, text, **SURVEY, quantity="thickness").facts == []


def test_labels_with_their_particulars_in_one_cell_are_a_title(tmp_path):
    found = read(tmp_path, "UT thickness\nLine: W-7,Date: 15 May 2025\nCML No.,Top,Bottom\n1,9.6,6.1\n")
    assert ("W-7", "thickness", "1/Bottom", "2025-05-15", 6.1) in found.readings


def test_under_named_dates_the_first_column_names_the_points(tmp_path):
    text, dates = "Stelle,2021-05-15,2025-05-15\na,9.9,9.6\nb,9,8\n", ["2021-05-15", "2025-05-15"]
    found = read(tmp_path, text, asset="W-7", columns={"thickness": dates})
    assert [reading[2] for reading in found.readings] == ["a", "a", "b", "b"]
