"""A text that a workbook stores once and shows in many cells counts once for each of them."""

import struct
import zipfile
from pathlib import Path

import pytest

from resurs.errors import ResursError
from resurs.tables.workbook_limits import check_size
from tests.support.tables import write_workbook
from tests.tables.test_workbook import row, text, write

ROWS, NOTE = 58, "y" * 20_000


def xlsx(folder):
    return write_workbook(folder / "t.xlsx", {"A": [["note"], *[[NOTE]] * ROWS]})


def ods(folder):
    write(folder / "t.ods", row(text(NOTE), times=ROWS))
    return folder / "t.ods"


def ods_of_spaces(folder):
    write(folder / "t.ods", row(text(f'<text:s text:c="{ROWS * len(NOTE)}"/>')))
    return folder / "t.ods"


def xls(folder):
    """Written by xlwt. Two other notes, of 5,000 and 9,000 characters, also run over several records."""
    return Path(__file__).with_name("repeated-note.xls")


def xlsb(folder):
    """Only the two kinds of record that matter. A character takes two bytes."""
    item = b"\0" + struct.pack("<I", len(NOTE) // 2) + NOTE[::2].encode("utf-16-le")
    size = bytes([len(item) & 0x7F | 0x80, len(item) >> 7 & 0x7F | 0x80, len(item) >> 14])
    with zipfile.ZipFile(folder / "t.xlsb", "w") as archive:
        archive.writestr("xl/sharedStrings.bin", b"\x13" + size + item)
        archive.writestr("xl/worksheets/sheet1.bin", (b"\x07\x0c" + bytes(12)) * ROWS)
    return folder / "t.xlsb"


@pytest.mark.parametrize("make", [xlsx, ods, ods_of_spaces, xls, xlsb])
def test_the_limit_falls_where_the_text_of_all_cells_ends(tmp_path, make):
    path, written_out = make(tmp_path), ROWS * len(NOTE)
    check_size(path, int(written_out * 1.02))
    with pytest.raises(ResursError, match=r"text of every cell written out.*limits\.workbook_size"):
        check_size(path, int(written_out * 0.98))
