import csv
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from resurs.errors import ResursError
from resurs.tables import delimited
from resurs.tables.headers import Vocabulary
from resurs.tables.reader import Sizes, read_table
from tests.support.tables import write_workbook

WORDS = Vocabulary({"name": "имя", "size": "размер", "note": ""}, is_unit={"mm", "in"}.__contains__)


@pytest.fixture
def table(tmp_path):
    def table(content, **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t.csv", WORDS, **options)

    return table


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 20)


def rows(table):
    return [(line, *cells) for chunk in table.chunks() for line, cells in chunk.rows()]


def broken(table):
    return {line: why for chunk in table.chunks() for line, why in chunk.broken.items()}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", [",", ";", "\t", "|", " ", "   ", ", "])
def test_separators_and_line_endings(table, mark, ending):
    text = ending.join(map(mark.join, [("name", "size"), ("a", "1.5"), ("b", "2")]))
    assert rows(table(text)) == [(2, "a", "1.5"), (3, "b", "2")]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("name;size, mm\na;1,5\n", ("a", "1,5")),
        ("size, mm\n1,5\n", ("1,5",)),
        ("name,note\na,x;y;z\n", ("a", "x;y;z")),
        ('name, size\n"a", "1,5"\n', ("a", "1,5")),
        ('name,size\n="007",1\n', ("007", "1")),
        ("name,size\n'=a,1\n", ("=a", "1")),
    ],
)
def test_marks_within_cells(table, text, cells):
    assert rows(table(text)) == [(2, *cells)]


def test_a_declared_separator(table):
    assert rows(table("sep=^\nname^size\na,b^1\n")) == [(3, "a,b", "1")]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"]
)
def test_encodings_of_russian(table, encoding):
    assert rows(table("Имя;Размер\nТруба 1;1,5\n".encode(encoding))) == [(2, "Труба 1", "1,5")]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Rückführung", "cp1252"), ("Т-101", "cp1251"), ("Отвод", "cp1251"), ("5 µm", "cp1252")],
)
def test_a_code_page_that_shows_only_late_in_a_big_file(table, name, encoding):
    text = "name,size\n" + f"{'a' * 100},1\n" * 12_000 + f"{name},2\n"
    assert rows(table(text.encode(encoding)))[-1] == (12_002, name, "2")


def test_a_code_page_in_doubt_is_asked_for(table):
    content = "name,size\na,1\nØ100,2\n".encode("cp1252")
    with pytest.raises(ResursError, match=r"line 3: .*'Ш100' \(cp1251\) or 'Ø100' \(cp1252\).*--encoding"):
        table(content)
    assert rows(table(content, encoding="cp1252"))[1] == (3, "Ø100", "2")


@pytest.mark.parametrize(
    ("name", "page"),
    [("弯头", "gbk"), ("彎頭", "cp950"), ("エルボ", "cp932"), ("溶接部", "euc_jp"), ("용접부", "cp949")],
)
def test_an_east_asian_code_page_is_asked_about(table, name, page):
    content = f"name,size\n{name},2\n".encode(page)
    with pytest.raises(ResursError, match=rf"line 2: .*'{name},2' \({page}\).*--encoding"):
        table(content)
    assert rows(table(content, encoding=page)) == [(2, name, "2")]


@pytest.mark.parametrize("tail", ["Отвод,2\n".encode("cp1251"), b"\xff,2\n"])
def test_mixed_encodings_are_refused_with_the_line(table, tail):
    with pytest.raises(ResursError, match="line 3: this is not UTF-8"):
        table("name,size\nТруба,1\n".encode() + tail)


@pytest.mark.usefixtures("small_blocks")
def test_lines_are_the_files_own(table):
    text = (
        'A title\n\nname,"size\n[mm]",note\n,,\na,1,"two\nlines"\n\nb,2\nName,Size [mm],Note\n'
        'c,3,,\n\0\0\0d,4,"""q"""\n\0\0\0'
    )
    read = table(text)
    assert read.headings[1].unit == "mm"
    assert rows(read) == [
        (6, "a", "1", "two lines"),
        (9, "b", "2", ""),
        (11, "c", "3", ""),
        (12, "d", "4", '"q"'),
    ]


def test_a_stray_quote_swallows_no_rows(table):
    found = rows(table('name,size,note\na,1,"6 pipe\nb,2,x\nc,3,8"\nd,4,"open\ne,5,\n'))
    assert [row[:3] for row in found] == [
        (2, "a", "1"),
        (3, "b", "2"),
        (4, "c", "3"),
        (5, "d", "4"),
        (6, "e", "5"),
    ]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("name,size\na,1\nb,9,6\nc,2\n", [3]),
        ("name,size\na,9,5\nb,9,6\n", [2, 3]),
        ("name,size,note\na,1,\nb,9,6,\nc,2,\n", [3]),
        ("name,size\na,1,\nb,2,\n", []),
        ("name,note,size,more\na,x,10.2,y\nb,x,1", [3]),
    ],
)
def test_rows_whose_cells_are_out_of_place(table, text, lines):
    assert list(broken(table(text))) == lines


@pytest.mark.parametrize("units", [",mm", "-,[mm]", "text,mm", "\n,(mm)"])
def test_a_row_of_units(table, units):
    read = table(f"name,size\n{units}\na,1\n")
    assert read.headings[1].unit == "mm"
    assert [row[1:] for row in rows(read)] == [("a", "1")]


def test_a_bad_first_row_is_not_taken_for_units(table):
    assert rows(table("name,size\na,thick\nb,1\n"))[0] == (2, "a", "thick")


def test_a_header_and_its_units_may_come_again(table):
    assert rows(table("name,size\n,mm\na,1\nname,size\n,mm\nb,2\n")) == [(3, "a", "1"), (6, "b", "2")]


@pytest.mark.parametrize("second", ["size,name\n2,b", "name,size (in)\nb,2", "name,size\n,in\nb,2"])
def test_a_second_table_is_not_read_under_the_first_header(table, second):
    with pytest.raises(ResursError, match="line 4: another header"):
        rows(table(f"name,size\n,mm\na,1\n{second}\n"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\n\n", "is empty"),
        (bytes(range(256)) * 9, "not a table"),
        (b"%PDF-1.7\n", "not a table"),
        (b"<html><table>", "HTML, XML or JSON"),
        (b"a,1\nb,2\n", "no header .* it begins 'a,1'"),
        (b"PK\x03\x04cut short", "cannot be read as a workbook"),
        (b"name," + b"x," * 6000, "more than 5,000 columns"),
        (b"name,size\na,1\n" + b"x" * 1_100_000, "line 3 is longer than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table(table, content, cause):
    with pytest.raises(ResursError, match=cause):
        rows(table(content))


def test_a_folder_and_a_missing_file(tmp_path):
    with pytest.raises(ResursError, match="is a folder"):
        read_table(tmp_path, WORDS)
    with pytest.raises(ResursError, match="cannot be read: No such file"):
        read_table(tmp_path / "none.csv", WORDS)


def test_limits_on_size(table, tmp_path):
    with pytest.raises(ResursError, match=r"limits\.file_size"):
        table("name,size\na,1\n", sizes=Sizes(file_bytes=10))
    path = write_workbook(tmp_path / "t.xlsx", {"A": [["name"], ["a"]]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", " " * 2_000_000)
    with pytest.raises(ResursError, match=r"unpacked.*limits\.workbook_size"):
        read_table(path, WORDS, sizes=Sizes(workbook_bytes=1_000_000))


def test_a_stray_cell_far_from_the_table_is_refused_before_it_takes_memory(tmp_path):
    path = write_workbook(tmp_path / "t.xlsx", {"A": [["name"], *[[]] * 99_998, [None] * 16_383 + [1]]})
    with pytest.raises(ResursError, match="100,000 rows and 16,384 columns"):
        read_table(path, WORDS)


def test_a_sheet_that_starts_away_from_the_corner_and_merges_cells(tmp_path):
    cells = [[], [], [None, "name", "size"], [None, "a", 1], [None, None, 0.1 + 0.2], [None, None, 3]]
    path = write_workbook(tmp_path / "t.xlsx", {"A": cells}, merges=["B4:B5"])
    assert rows(read_table(path, WORDS)) == [(4, "a", "1"), (5, "a", "0.3"), (6, "", "3")]


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.text('ab,;"\n ', max_size=6), max_size=2), max_size=12), st.sampled_from([7, 1000])
)
def test_what_the_csv_module_writes_is_read_back_with_its_lines(tmp_path_factory, records, block):
    text, expected = io.StringIO(), []
    csv.writer(text).writerow(["name", "size", "note"])
    for record in records:
        cells = ["x", *(f"<{cell}>" for cell in record)]
        line = text.getvalue().count("\n") + 1
        expected.append((line, *(cell.replace("\n", " ") for cell in cells), *[""] * (3 - len(cells))))
        csv.writer(text).writerow(cells)
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK_CHARACTERS", block)
        assert rows(read_table(path, WORDS)) == expected
