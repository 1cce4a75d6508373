"""OpenDocument workbooks, laid out as LibreOffice does."""

import zipfile

import pytest
import xlsxwriter

from resurs.errors import ResursError
from tests.support.tables import read

EMPTY = '<table:table-cell table:number-columns-repeated="16000"/>'
DAY = '<table:table-cell office:value-type="date" office:date-value="2021-05-03"/>'
NUMBER = '<table:table-cell office:value-type="float" office:value="9.5"/>'


def text(words):
    return f'<table:table-cell office:value-type="string"><text:p>{words}</text:p></table:table-cell>'


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def write(path, *rows):
    sheet = row(*map(text, ("asset", "date", "thickness"))) + "".join(rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{sheet}</table:table>')


def test_repeated_rows_are_read_and_empty_ones_take_no_room(tmp_path):
    write(tmp_path / "t.ods", row(text("W-7"), DAY, NUMBER, EMPTY, times=2), row(EMPTY, times=1_048_000))
    assert read(tmp_path, None, "t.ods").readings == [("W-7", "thickness", "", "2021-05-03", 9.5)] * 2


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out(tmp_path):
    write(tmp_path / "t.ods", row(EMPTY, times=1298), row(EMPTY, NUMBER))
    with pytest.raises(ResursError, match="1,300 rows and 16,001 columns"):
        read(tmp_path, None, "t.ods")


def test_a_cell_shows_its_unit_in_its_format(tmp_path):
    shown = '<table:table-cell office:value-type="float" office:value="0.375"><text:p>0.38 in</text:p>'
    write(tmp_path / "t.ods", row(text("W-7"), DAY, shown + "</table:table-cell>"))
    assert read(tmp_path, None, "t.ods").readings[0][-1] == 9.525


def test_a_loss_that_is_shown_in_per_cent_is_stored_as_a_fraction(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet("Cover")
        sheet = book.add_worksheet("Survey")
        sheet.write_row("B1", ["Point", "Metal loss"])
        sheet.write("B2", "a")
        sheet.write("C2", 0.35, book.add_format({"num_format": "0%"}))
    assert read(tmp_path, None, "t.xlsx", asset="W-7", time="2021-05-15").readings[0][-1] == 6.5
