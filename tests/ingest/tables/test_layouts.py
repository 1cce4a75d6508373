"""Layouts that inspectors use, in other words than those of the cases."""

import pytest

from resurs.errors import ResursError
from resurs.ingest.tables import opened
from resurs.tables import delimited
from tests.support.tables import read

DAY, EARLIER = "2025-05-15", "2021-05-15"
SURVEY = {"asset": "W-7", "time": DAY}
WALLS = SURVEY | {"quantity": "thickness"}

POINTS = {
    "a Russian protocol": (
        "Протокол толщинометрии трубопровода W-7 от «15» мая 2025 г.\n"
        "№ п/п;Элемент;№ сечения;Sном, мм;Результаты замеров, мм;\n;;;;12 ч;6 ч\n"
        "1;Отвод;1;10;9,8;6,1\n2;Труба;1;10;9,7;9,1\n",
        {},
        {"Отвод/1/12 ч": 9.8, "Отвод/1/6 ч": 6.1, "Труба/1/12 ч": 9.7, "Труба/1/6 ч": 9.1},
    ),
    "a title of labels": (
        f"Thickness report\nLine No:,W-7,,Date:,{DAY}\nNext inspection:,2028-05-15\n"
        "TML,0°,90°,Min\n1,9.8,8.1,8.1\n",
        {},
        {"1/0°": 9.8, "1/90°": 8.1},
    ),
    "a title of names over particulars": (
        f"Line No,Date,Inspector\nW-7,{DAY},AB\n\nPoint,Thickness\n1,9.6\n",
        {},
        {"1": 9.6},
    ),
    "a grid under a title": (
        "Thickness grid (in)\n,1,2\nA,0.375,0.25\n",
        SURVEY,
        {"A/1": 9.525, "A/2": 6.35},
    ),
    "a grid by distance": ("Axial (mm),12:00,3:00\n50,9.9,6.6\n", WALLS, {"50/12:00": 9.9, "50/3:00": 6.6}),
    "tables side by side": (
        "Elbow,,,Tee,\nPoint,Thickness,,Point,Thickness\n1,9.6,,1,6.1\n",
        SURVEY,
        {"Elbow/1": 9.6, "Tee/1": 6.1},
    ),
    "a header under each section": (
        "Elbow\nPoint,Thickness\n1,9.6\nTee 2\nPoint,Thickness\n1,6.1\n",
        SURVEY,
        {"Elbow/1": 9.6, "Tee 2/1": 6.1},
    ),
    "sections within sections": (
        "Point,Thickness\nElbow\nInlet\n1,9.6\nOutlet\n1,9.5\nTee\nInlet\n1,6.1\n",
        SURVEY,
        {"Elbow/Inlet/1": 9.6, "Elbow/Outlet/1": 9.5, "Tee/Inlet/1": 6.1},
    ),
    "sheets with the same points": (
        {
            name: [["Asset", "CML", "Thickness"], ["W-7", 1, wall]]
            for name, wall in (("Elbow", 9), ("Tee", 6))
        },
        {"time": DAY},
        {"Elbow/1": 9, "Tee/1": 6},
    ),
    "a component beside the line": (
        "Line No,Component,CML,Thickness\nW-7,Elbow,1,9.6\nW-7,,2,9.5\nW-7,Tee,1,6.1\n",
        {"time": DAY},
        {"Elbow/1": 9.6, "Elbow/2": 9.5, "Tee/1": 6.1},
    ),
    "a description that no point needs": (
        "CML,Description,Thickness\n1,2 m from pump,9.6\n2,4 in elbow,9.5\n",
        SURVEY,
        {"1": 9.6, "2": 9.5},
    ),
    "positions read minutes apart": (
        f"CML,Position,Time,Thickness\n1,top,{DAY} 10:00,9.6\n1,bottom,{DAY} 10:02,6.1\n",
        {"asset": "W-7"},
        {"1/top": 9.6, "1/bottom": 6.1},
    ),
    "a pit in a measured wall": (
        "CML,Thickness,Pit depth (mm)\n1,9.5,4\n2,9.4,\n",
        SURVEY,
        {"1": 9.5, "1/pit": 5.5, "2": 9.4},
    ),
    "thinning in per cent": ("Точка;Утонение, %\n1;35\n2;100\n", SURVEY, {"1": 6.5, "2": 0.001}),
    "only statistics": ("CML,Min,Max,Avg\n1,6.1,9.9,9\n2,9.1,9.9,9.5\n", WALLS, {"1": 6.1, "2": 9.1}),
    "figures that say what they are": (
        "CML,Thickness,NPS,Corrosion allowance (mm),Corrosion rate (mm/yr),Probe frequency,# last reading\n"
        "1,9.6,4,1.5,0.1,5,6.5\n",
        SURVEY,
        {"1": 9.6},
    ),
    "a point's other part, as answered": (
        "CML,Seite,Thickness\n1,oben,9.6\n1,unten,6.1\n",
        SURVEY | {"columns": {"+point": "Seite"}},
        {"1/oben": 9.6, "1/unten": 6.1},
    ),
    "some rows, renamed": (
        "Sensor,Field,Value\nut1,wall,9.6\nut1,battery,3.6\n",
        WALLS | {"only": {"Field": "wall"}, "rename": {"point": {"ut1": "elbow"}}},
        {"elbow": 9.6},
    ),
    "tags as headers": (
        f"Timestamp,UT1.PV,FT7.PV\n{DAY},9.6,3\n",
        {"tags": {"UT1.PV": {"asset": "W-7", "point": "a", "quantity": "thickness"}}, "ignore": "FT*"},
        {"a": 9.6},
    ),
}


@pytest.mark.parametrize(("content", "options", "walls"), POINTS.values(), ids=POINTS)
def test_each_reading_has_a_point_of_its_own(tmp_path, content, options, walls):
    found = read(tmp_path, content, **options)
    assert found.rejects == []
    assert [(point, value) for _, _, point, _, value in found.readings] == sorted(walls.items())
    assert {(asset, quantity, time[:10]) for asset, quantity, _, time, _ in found.readings} == {
        ("W-7", "thickness", DAY)
    }


@pytest.mark.parametrize(
    "header",
    [
        "Точка,Дата пред.,Толщина пред.,Дата,Толщина",
        "CML,Previous,,Current,\n,Date,Thk,Date,Thk",
        "CML,Date 1,Thickness 1,Date 2,Thickness 2",
        "CML,Date,Thickness,Date,Thickness",
        "CML,Last Inspection Date,Last Thk,Inspection Date,Actual Thk",
    ],
)
def test_two_surveys_in_a_row_have_their_own_dates(tmp_path, header):
    found = read(tmp_path, f"{header}\n1,{EARLIER},9.6,{DAY},8.1\n", asset="W-7")
    assert [reading[2:] for reading in found.readings] == [("1", EARLIER, 9.6), ("1", DAY, 8.1)]


def test_the_conditions_and_a_cracks_depth_are_readings(tmp_path):
    text = (
        "Crack No,Length (mm),Depth (mm),Temp (°F),Pressure (bar),Design pressure (bar)\nc,12,2,68,200,250\n"
    )
    found = {reading[1]: reading[4] for reading in read(tmp_path, text, **SURVEY).readings}
    assert found == {"crack_length": 12, "crack_depth": 2, "temperature": 20, "pressure": 20}


def test_a_rows_temperature_is_that_of_each_of_its_points(tmp_path):
    found = read(tmp_path, "CML,Top,Bottom,Temperature\n1,9.6,9.5,80\n2,9.6,9.5,-9999\n", **WALLS)
    heat = [(point, value) for _, quantity, point, _, value in found.readings if quantity == "temperature"]
    assert (heat, found.rejects) == ([("1/Bottom", 80), ("1/Top", 80)], [])


def test_the_figures_of_a_point_take_the_unit_of_its_readings(tmp_path):
    text = "t-min: 7.5 mm\nCML,Nominal,Pit depth (in),Pit length\n1,0.375,0.125,2\n"
    found = read(tmp_path, text, **SURVEY)
    assert found.readings[0][-1] == 6.35
    assert {fact.fact: fact.value_mm for fact in found.facts} == {
        "wall": 9.525,
        "flaw_length": 50.8,
        "min_thickness": 7.5,
    }


def test_a_historians_bad_statuses_and_unlisted_tags_are_rejects(tmp_path):
    text = f"Tag,Timestamp,Value,Quality\nA.PV,{DAY},9.6,192\nA.PV,{EARLIER},1.1,0\nB.PV,{DAY},9.1,192\n"
    found = read(tmp_path, text, tags={"A.PV": {"asset": "W-7", "point": "a", "quantity": "thickness"}})
    assert found.readings == [("W-7", "thickness", "a", DAY, 9.6)]
    assert [reject.split(": ")[1][:20] for reject in found.rejects] == [
        "its status is '0'; i",
        "the tag 'B.PV' has n",
    ]


def test_a_status_between_two_readings_is_that_of_the_first(tmp_path):
    found = read(tmp_path, "P1,P1 status,P2,P2 status,Date\n1.1,Bad,9.5,Good,2025-05-15\n", **WALLS)
    assert ([reading[2] for reading in found.readings], len(found.rejects)) == (["P2"], 1)


def test_named_values_are_read_whatever_stands_beside_them(tmp_path):
    text = "CML,Position,UT,Foo,Status,Temperature\n1,top,9.6,3.1,Good,20\n1,bottom,6.1,2,Bad,20\n"
    found = read(tmp_path, text, columns={"thickness": "UT"}, **SURVEY)
    assert ([reading[2:] for reading in found.readings], found.rejects) == (
        [("1", DAY, 6.1), ("1", DAY, 9.6)],
        [],
    )
    notes = " ".join(found.report.notes)
    assert "--column +point=Position" in notes
    assert "--column status=Status" in notes


def test_a_thin_number_far_down_stops_the_import(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 2000)
    monkeypatch.setattr(opened, "_SAMPLE_ROWS", 100)
    rows = "".join(f"{point},9.6,{'3.1' * (point == 399)}\n" for point in range(400))
    with pytest.raises(ResursError, match=r"'Foo' looks like readings, such as 3\.1"):
        read(tmp_path, f"Point,Thickness,Foo\n{rows}", **SURVEY)
