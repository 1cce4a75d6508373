"""Tables whose unread parts change what their readings mean."""

import pytest

from resurs.errors import ResursError
from tests.support.tables import CANONICAL, read

DAY = "2021-05-15"
SURVEY = {"asset": "N2-101", "quantity": "thickness", "time": DAY}
CRACK = f"asset,date,crack length\nW-7,{DAY},0.5\n"
NOMINAL = "Point,Wall thickness (mm),{}\n1,10,8.5\n"
ELBOW = f"Date,P1,P2,Elbow\n{DAY},9.1,9.2,7.1\n"
UNIT_BESIDE = f"asset,date,crack length,crack unit\nW-7,{DAY},0.5,in\n"
SPLIT = f"asset,date,crack length,note\nW-7,{DAY},9,6\nW-7,{DAY},1.5,ok\n"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Point,Wall thickness,Reading\n1,12,8.5\n", SURVEY, "--column 'nominal=Wall thickness'"),
        ("Point,Thickness\n1,10\n2,10\n", SURVEY, "equals the nominal wall in every row"),
        ("Point,Thickness,Min thickness\n1,9.6,6.1\n", SURVEY, "--column 'min_thickness=Min thickness'"),
        ("Point,P1,P2,Average\n1,9.6,9.5,6.1\n", SURVEY, "'Average' looks like readings"),
        ("Point,Seite,Thickness\n1,oben,9.6\n,unten,6.1\n", SURVEY, "tells apart lines 2 and 3"),
        (
            "Point,Thickness,Status\n1,9.6,OK\n2,6.1,Fail\n",
            SURVEY,
            "'Fail', which is not known as good or bad",
        ),
        ("Point,Metal loss\n1,3\n", SURVEY, "--unit mm or --unit %"),
        ("Point,Metal loss (%)\n1,0.79\n", SURVEY, "fractions of one"),
        ("Point,Thickness,Loss (mm)\n1,9.6,4\n", SURVEY, "more loss than the readings"),
        (ELBOW.replace("Elbow", "Weld").replace("7.1", "7"), SURVEY, "'Weld' looks like readings"),
        ("Point,t-min,Thickness (in)\n1,7,0.25\n", SURVEY, "may lack its unit"),
        ("Point,Weld,Thickness\n1,9,9.6\n2,6,9.5\n", SURVEY, "'Weld' looks like readings, such as 6"),
        ("Weld,Thickness\n9.4,9.6\n6.1,9.5\n", SURVEY, r"'Weld' looks like readings.*\+point=Weld"),
        ("Point,Thickness,Riss (mm)\n1,9.6,45\n", SURVEY, "such as 45"),
        ("Point,Thickness,Previous hardness\n1,9.6,150\n", SURVEY, r"\+hardness@2021-05-15=Previous"),
        ("Point,Thickness,Min thickness\n1,9.6,6.1\n2,9.5,6.1\n", SURVEY, "'min_thickness=Min thickness'"),
        ("Point,Thickness,T min\n1,9.6,9.1\n2,9.5,6.1\n", SURVEY, "'min_thickness=T min'"),
        ("Point,Thickness,Deviation from nominal\n1,9.6,-0.4\n2,,-3.9\n", SURVEY, "such as -3.9"),
        ("Point,Thickness,Recheck\n1,9.6,0\n", SURVEY, "such as 0"),
        ("Point,Thickness,Recheck\n1,9.6,240\n", SURVEY, "such as 240"),
        (f"N,Date,P1,P2\n7,{DAY},9.6,9.5\n", SURVEY, "'N' looks like readings"),
        ("Item,Thickness\n1,9.6\n2,6.1\n", SURVEY, "'Item' tells apart"),
        ({"A": [["CML", "Thickness"], [1, 9.6]], "B": [[12, 6.1]]}, SURVEY, "'B' has no header.* 6.1"),
        (ELBOW, SURVEY, "'Elbow' looks like readings"),
        ("CML,15.05.2021,31.06.2023\n1,9.9,7\n", SURVEY, "'31.06.2023' looks like readings"),
        ("CML,2020,2021\n1,9.9,7\n", SURVEY, "'2020' is a year"),
        (UNIT_BESIDE, {}, "--column 'unit=crack unit'"),
        (f"asset,date,hardness,scale\nW-7,{DAY},200,HV\n", {}, "'scale' says 'HV'"),
        (CRACK + "\nAll lengths in inches\n", {}, "says 'inches'"),
        ("Pad 2, cm\n" + CRACK, {}, "says 'cm'"),
        ("Asset: W-7\nPoint,Thickness\n1,9.9\n", SURVEY, "the file names W-7"),
        ("Point,Thickness\nN2-101,\n1,9.9\nW-7,\n1,7\n", SURVEY, "'W-7', .* seems to head"),
        ({"W-7": [["point", "thickness"], [1, 9]]}, SURVEY, "the file names W-7"),
        ({name: [["date", "thickness"], [DAY, 9]] for name in ("W-7", "N2-110")}, {}, "sheet N2-110"),
        ("Anlage,Point,Thickness\nN2-101,A,9.9\nW-7,A,7.8\n", SURVEY, "--column asset=Anlage"),
        ("Point,Datum,Thickness\nA,15.05.2021,9.9\nA,15.05.2022,9.8\n", SURVEY, "--column time=Datum"),
        ("Type,Point,Value\nthickness,A,9.9\ncrack length,A,7.8\n", SURVEY, "--column quantity=Type"),
        (UNIT_BESIDE, {"unit": "mm"}, "--column 'unit=crack unit'"),
        ("Point,Thickness\nA,9.9\n\nHardness\nA,45\n", SURVEY, "'Hardness' seems to head"),
        (
            "Point,Thickness\n15.05.2021,\n1,9.9\n15.05.2022,\n1,9.8\n",
            SURVEY,
            "'15.05.2022', .* seems to head",
        ),
        (SPLIT, {}, "'9,6', which may be one number"),
        (f"asset\tdate\tcycles\nW-7\t{DAY}\t12.000\n", {}, "could be 12 or 12000"),
        (f'"asset,date,thickness"\n"W-7,{DAY},9.5"\n', {}, "each row in one cell"),
        (
            f"{CANONICAL.strip()},correction\nW-7,thickness,1,{DAY},9.9,mm,retracted: no couplant\n",
            {},
            "audit",
        ),
    ],
)
def test_the_file_is_refused_with_what_settles_it(tmp_path, content, options, cause):
    with pytest.raises(ResursError, match=cause):
        read(tmp_path, content, **options)


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        *(
            (NOMINAL.format(name), SURVEY, [8.5])
            for name in ("Measured (mm)", "Min measured", "Факт", "Reading")
        ),
        ("Размеры в сантиметрах\n" + CRACK, {}, [5]),
        (f"Hardness HV10\n\nasset,date,hardness\nW-7,{DAY},208\n", {}, [197]),
        (NOMINAL.format("Measured"), SURVEY | {"columns": {"thickness": "Measured"}}, [8.5]),
        ("Wall thickness,Reading\n12,9\n", {"asset": "W-7", "time": DAY, "columns": {"nominal": "#1"}}, [9]),
        (ELBOW, SURVEY | {"columns": {"value": ["P1", "P2", "Elbow"]}}, [7.1, 9.1, 9.2]),
        ("Weld,Thickness\n12,9.6\n13,6.1\n", SURVEY, [9.6, 6.1]),
        ("Point,Pipe wall thickness\n1,9.6\n", SURVEY, [9.6]),
        ("Point,Thickness,Foo\n1,9.6,4500123\n", SURVEY, [9.6]),
        ("Point,Nominal,t-min,Thickness\n1,10,7,9.6\n2,8,5,7.5\n", SURVEY, [9.6, 7.5]),
        (ELBOW, SURVEY | {"columns": {"ignore": "#4"}}, [9.1, 9.2]),
        ("Thk,Thk,Thk\n9.6,9.5,6.1\n", SURVEY | {"columns": {"+thickness": ["#1", "#2"]}}, [6.1, 9.6, 9.5]),
        (UNIT_BESIDE, {"columns": {"unit": "#4"}}, [12.7]),
        (SPLIT, {"columns": {"ignore": "note"}}, [1.5, 9]),
        ("Unit,Point,Thickness\nPlant 3,1,9.6\n", SURVEY | {"columns": {"ignore": "Unit"}}, [9.6]),
        (f"Date,P1,P2,Min,Nominal,Temperature\n{DAY},9.1,9.2,9.1,10,21\n", SURVEY, [21, 9.1, 9.2]),
        ("thickness,temperature\n9,5\n8,-3\n7,NAN\n", SURVEY, [-3, 5, 7, 8, 9]),
        ("CML,2021-05-15,2022-05-15,Remaining life\n1,9.9,9.8,12\n", SURVEY, [9.9, 9.8]),
        ("From N2-101:,N2-101,W-7\nPoint,Thickness\n1,9.9\n", SURVEY, [9.9]),
        ("Точка;Толщина, мм;\n;номинальная;фактическая\n1;10;8,5\n", SURVEY, [8.5]),
        ("Point,Thickness\n# 2,7.1\nСреднее значение,9\nStd. dev.,4\nTotal points,5\n", SURVEY, [7.1]),
    ],
)
def test_once_settled_it_gives_the_right_values(tmp_path, content, options, values):
    found = read(tmp_path, content, **options)
    assert ([reading[-1] for reading in found.readings], found.rejects) == (values, [])


@pytest.mark.parametrize(
    ("header", "cells", "time"),
    [
        ("Date (MM.DD.YYYY)", "01.02.2021 03:00", "2021-01-02"),
        ("Дата (ДД/ММ/ГГГГ)", "01/02/2021 03:00", "2021-02-01"),
        ("timestamp_utc", "2021-05-15 10:00", "2021-05-15T10:00:00Z"),
        ("date", "5/15/2021\xa01:30\u202fPM", "2021-05-15T10:30:00Z"),
        ("date", "15. Mrz 21 10:30 Uhr", "2021-03-15T07:30:00Z"),
        ("date;time", "15.05.2021;0,4375", "2021-05-15T07:30:00Z"),
        ("date;time", "15.05.2021;30.12.1899 10:30:00", "2021-05-15T07:30:00Z"),
    ],
)
def test_times_as_spreadsheets_leave_them(tmp_path, header, cells, time):
    found = read(tmp_path, f"asset;{header};thickness\nW-7;{cells};9\n", timezone="+03:00")
    assert found.readings == [("W-7", "thickness", "", time, 9)]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("15.05.2021;;09.июн", "is a date, not a number"),
        ("1,62104E+12;;9", "lost its last digits"),
        ("15.05.2021;43000;9", "not a date or time"),
    ],
)
def test_cells_that_a_spreadsheet_has_spoilt_are_rejected(tmp_path, cells, cause):
    [reject] = read(tmp_path, f"asset;date;time;thickness\nW-7;{cells}\n").rejects
    assert cause in reject


def test_what_lies_above_the_header_or_begins_far_down_is_named(tmp_path):
    rows = f"W-7,{DAY},9,\n" * 300 + f"W-7,{DAY},9,1000\n"
    found = read(tmp_path, f"W-7,{DAY},7\nasset,date,thickness,later\n{rows}")
    assert list(found.report.all_notes()) == [
        "Not read: column 'later'",
        f"Taken for notes or totals: t.csv, line 1 ('W-7 {DAY} 7')",
    ]
