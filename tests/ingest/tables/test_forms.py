"""One small survey in the forms that people give it. Each must give the same readings."""

from datetime import date, datetime, time

import pytest

from resurs.errors import ResursError
from tests.support.tables import CANONICAL, read, write_workbook

FIRST, SECOND = "2021-05-15", "2022-06-01"
SURVEY = [
    ("N2-101", "thickness", "1", FIRST, 10.16),
    ("N2-101", "thickness", "1", SECOND, 9.525),
    ("N2-101", "thickness", "2", FIRST, 9.906),
]
HARDNESS = [("N2-101", "hardness", "1", FIRST, 174.0)]
NAMED = {"asset": "N2-101", "quantity": "thickness"}

FORMS = {
    "canonical": (
        f"{CANONICAL}N2-101,thickness,1,{FIRST},10.16,mm\nn2-101 ,Thickness,1,{SECOND},0.375,in\n"
        f"N2‑101,толщина,2,{FIRST},390,mils\n",
        {},
    ),
    "title, units and notes": (
        "Survey;;;\nAsset:;see below;Date:;15.05.2021\n\nOBJECT;CML;Inspection date;Wall thickness\n;;;in\n"
        "N2-101;1;15.05.21;0,4\nN2-101;1;01.06.22;0,375\nN2-101;2;15.05.21;0,39\nN2-101;2;01.06.22;n/a\n"
        "Average;;;0,388\n\nSigned: A. N. Other;;;\n",
        {},
    ),
    "the report's date above the header": (
        f",,2023-01-01\nPoint,Date,Thickness\n1,{FIRST},10.16\n1,{SECOND},9.525\n2,{FIRST},9.906\n",
        {"asset": "N2-101"},
    ),
    "numbered columns": (
        "№;Объект;Точка;Дата;Толщина стенки, мм\n1;2;3;4;5\n1;N2-101;1;15 мая 2021;10,16\n"
        "2;N2-101;1;1 июня 2022;9,525\n3;N2-101;2;15 мая 2021;9,906\n",
        {},
    ),
    "units in cells": (
        f'point,date,reading\n1,{FIRST},0.4"\n1,{SECOND},9.525 mm\n2,{FIRST},0.9906cm\n',
        NAMED,
    ),
    "a column per date": (
        "CML,Nominal thickness,15-May-2021,1-Jun-2022\n1,0.5,0.4,0.375\n2,0.5,0.39,-\nMin,,0.39,0.375\n",
        {**NAMED, "unit": "in"},
    ),
    "a column per slashed date": ("Point,5/15/2021,6/1/2022\n1,10.16,9.525\n2,9.906,\n", NAMED),
    "dates under no known header": (f",{FIRST},{SECOND}\n1,10.16,9.525\n2,9.906,\n", NAMED),
    "a column per serial date": ("Point,44331,44713\n1,10.16,9.525\n2,9.906,\n", NAMED),
    "quantity and date in a header": (
        f"Asset,Point,Thickness {FIRST} (mm),Thickness {SECOND} (mil)\nN2-101,1,10.16,375\nN2-101,2,9.906,\n",
        {},
    ),
    "a column per point": (
        f"N,Date,1,Point 2,Inspector\n1,{FIRST},10.16,9.906,AB\n2,{SECOND},9.525,,AB\n",
        NAMED,
    ),
    "quantity and point in a header": (
        f"asset,date,thickness_1_mm,Thickness 2 [in],Min required thickness\nN2-101,{FIRST},10.16,0.39,7\n"
        f"N2-101,{SECOND},9.525,,7\n",
        {},
    ),
    "points under a spanning header": (
        f'Asset,Date,"Thickness, in",\n,,1,2\nN2-101,{FIRST},0.4,0.39\nN2-101,{SECOND},0.375,\n',
        {},
    ),
    "a spanning header above the names": (
        f",,Thickness (in),\nAsset,Point,{FIRST},{SECOND}\nN2-101,1,0.4,0.375\nN2-101,2,0.39,\n",
        {},
    ),
    "date, time and zone apart": (
        "Point;Date;Time;Time zone;Thickness\n1;15.05.2021;03:00;+03:00;10.16\n"
        "1;31.05.2022;8:00 PM;-04:00;9.525\n2;15.05.2021;;;9.906\n",
        {"asset": "N2-101"},
    ),
    "a mapping": (
        f"When,Gauge A,Gauge B,Thickness\n{FIRST},10.16,9.906,1\n{SECOND},9.525,,1\n",
        {"asset": "N2-101", "columns": {"time": "when", "thickness/1": "gauge a", "thickness/2": "#3"}},
    ),
    "a workbook": (
        {
            "Cover": [["Report on thickness"], ["Date", date(2022, 7, 1)]],
            "2021": [
                ["Asset", "Point", "Date", "Time", "Thickness"],
                ["N2-101", 1, date(2021, 5, 15), time(0), 10.16],
                ["N2-101", 2, 44331, None, "9,906"],
            ],
            "N2-101": [["Point", "Thickness", "Time"], [1, 9.525, datetime.fromisoformat(SECOND)]],
        },
        {},
    ),
}


@pytest.mark.parametrize(("content", "options"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_readings(tmp_path, content, options):
    found = read(tmp_path, content, **options)
    assert (found.readings, found.rejects) == (SURVEY, [])


def test_a_russian_protocol_with_a_column_per_quantity(tmp_path):
    text = (
        "Протокол контроля;;;;\r\n;;;;\r\nОбъект;Дата;№ изм.;Толщина, м;Твёрдость, НВ\r\n"
        "N2-101;15.05.2021;1;0,01016;174\r\nN2-101;15.05.2021;2;0,009906;–\r\nN2-101;01.06.2022;1;0,009525;\r\n"
    )
    found = read(tmp_path, text.encode("cp1251"))
    assert (found.readings, found.report.gaps) == (HARDNESS + SURVEY, 2)


def test_the_unit_option_leaves_hardness_alone(tmp_path):
    found = read(tmp_path, "point,thickness,HB\n1,0.4,174\n", asset="N2-101", unit="in", time=FIRST)
    assert found.readings == HARDNESS + SURVEY[:1]


def test_merged_cells_of_a_workbook(tmp_path):
    cells = [
        ["Asset", "Point", "Thickness, mm", None],
        [None, None, date(2021, 5, 15), date(2022, 6, 1)],
        ["N2-101", 1, 10.16, 9.525],
        [None, 2, 9.906],
    ]
    write_workbook(tmp_path / "t.xlsx", {"A": cells}, merges=["A1:A2", "B1:B2", "C1:D1", "A3:A4"])
    assert read(tmp_path, None, "t.xlsx").readings == SURVEY


def test_sheets_that_are_left_out_are_named(tmp_path):
    rows = [["Asset", "Point", "Date", "Thickness"], ["N2-101", 1, FIRST, 10.16]]
    write_workbook(tmp_path / "t.xlsx", {"A": rows, "Old": rows, "Sums": [[1200, 2400]]}, hidden=["Old"])
    found = read(tmp_path, None, "t.xlsx")
    assert found.readings == SURVEY[:1]
    assert [note.split()[4] for note in found.report.notes] == ["Old", "Sums"]
    assert read(tmp_path, None, "t.xlsx", sheet="old").readings == SURVEY[:1]


def test_a_campbell_logger(tmp_path):
    text = (
        '"TOA5","Pad","CR1000"\n"TIMESTAMP","RECORD","Gauge_Avg"\n"TS","RN","mils"\n"","","Avg"\n'
        '"2021-05-15 03:00:00",0,100\n"2021-05-16 03:00:00",1,"NAN"\n'
    )
    mapping = """
        [[csv.mapping]]
        files = "PAD-*.dat"
        asset = "W-7"
        timezone = "+03:00"
        columns = { "crack_length/weld-3" = "Gauge_Avg" }
    """
    found = read(tmp_path, text, "pad-1.dat", settings=mapping)
    assert found.readings == [("W-7", "crack_length", "weld-3", FIRST, 2.54)]
    assert found.rejects == ["pad-1.dat, line 6: 'NAN' is not a number"]


def test_a_hobo_logger_names_its_own_zone(tmp_path):
    text = (
        '\ufeff"Plot Title: Pad"\n"#","Date Time, GMT-04:00","Volt, V (LGR S/N: 1, SEN S/N: 2)","Stopped"\n'
        "1,05/12/21 08:00:00 PM,1.5,\n2,05/14/21 08:00:00 PM,,Logged\n"
    )
    options = {"asset": "W-7", "quantity": "crack", "unit": "mm", "timezone": "Europe/Moscow"}
    found = read(tmp_path, text, columns={"value": "Volt"}, **options)
    assert (found.readings, found.rejects) == ([("W-7", "crack_length", "", "2021-05-13", 1.5)], [])


def test_columns_that_are_not_read_are_named(tmp_path):
    text = (
        f"asset,point,date,Thickness (mm),Thickness (nominal),Thickness loss\nN2-101,1,{FIRST},10.16,11,1\n"
    )
    found = read(tmp_path, text)
    assert found.readings == SURVEY[:1]
    assert found.report.notes == ["Not read: column 'Thickness loss'"]


TWO_SHEETS = {title: [["Point", "Date", "Thickness"], [1, FIRST, 9], [2, FIRST, 9]] for title in "AB"}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("point,value\n1,9\n", {}, "(?s)--asset.*--quantity.*--time.*header  point  value"),
        ("date,thickness (mm),thickness (in)\n", NAMED, "both .* --column thickness=HEADER"),
        ("date,Дата,value\n", NAMED, "both 'date' and 'Дата'"),
        ("date,thickness (mm)\n", {**NAMED, "unit": "in"}, "is in mm, but --unit says in"),
        ("date,hardness\n", NAMED, "holds hardness, but --quantity says thickness"),
        ("date,gauge\n", {**NAMED, "columns": {"value": "guage"}}, "no column .* Did you mean 'gauge'"),
        ("point,1/2/2021,3/4/2021\n1,9,9\n", NAMED, "line 1: '1/2/2021' could be .*--date-format"),
        ("date,value\n1/2/2021,9\n3/4/2021,9\n", NAMED, "(?s)line 2: .*--date-format.*Nothing was stored"),
        (f"date;cycles\n{FIRST};12.000\n", {"asset": "W-7"}, "line 2: .*12 or 12000.*--decimal"),
        ("Distances in inches\ndate,crack\n", {"asset": "W-7"}, "a note says 'inches'; give --unit"),
        (CANONICAL, {}, "no values in column 'value'"),
        (TWO_SHEETS, NAMED, "Say with --sheet which is of N2-101"),
        (TWO_SHEETS, {"sheet": "C"}, "no sheet 'C'"),
    ],
)
def test_a_table_that_leaves_a_doubt_is_refused_with_the_option(tmp_path, content, options, cause):
    with pytest.raises(ResursError, match=cause):
        read(tmp_path, content, **options)
