"""Worse news that is told in words is asked about, and other figures in words are not."""

import pytest

from resurs.errors import ResursError
from tests.support.tables import read

SURVEY = {"asset": "W-7", "time": "2025-05-15"}
NOTED = "CML;Thickness;Notes\n1;9.6;\n2;9.4;{}\n"
TABLE = "CML;Thickness\n1;9.6\n2;9.4\n"


@pytest.mark.parametrize(
    ("content", "ignored"),
    [
        (NOTED.format("local thin spot 6.1 mm at 6 o'clock"), "Notes"),
        (NOTED.format("язва, остаточная толщина 5,8"), "Notes"),
        *(
            (NOTED.format(note), "Notes")
            for note in ("pit 3 mm deep", "under insulation 6.1 mm", "t=6.1", "40% wall loss", "crack 25 mm")
        ),
        (NOTED.format("gauge showed 6.1 mm"), "Notes"),
        ("CML;Crack length;Notes\n1;1.5;second crack 45 mm\n", "Notes"),
        (TABLE + "Note: 6.1 mm at the support\n", "other rows"),
        (TABLE + "Minimum allowable thickness: 9.5 mm\n", "other rows"),
        (TABLE + "t-min;10\n", "other rows"),
        (TABLE + "Min;6\n", "other rows"),
        (TABLE + "W-7 was 6.1 mm at the support\n3;9.5\n", "other rows"),
        (NOTED.format("9.9 9.5 6.1").replace("Notes", "Repeats"), "Repeats"),
        ("CML;Thickness (in);Notes\n1;0.378;min 0.240\n", "Notes"),
        (TABLE + "Minimum found 6.1 mm near the support\n", "other rows"),
        (TABLE + "Min;6.1\n", "other rows"),
        ("Сечение;Толщина\nВходное;9,6\nСреднее;6,1\nВыходное;9,4\n", "other rows"),
        ("Minimum measured thickness:;6.1 mm\n" + TABLE, "other rows"),
        ("Stelle;Dicke\n3;6.1\n\n" + TABLE, "other rows"),
    ],
)
def test_worse_news_is_asked_about_and_the_answer_settles_it(tmp_path, content, ignored):
    with pytest.raises(ResursError, match=f"worse than what was read.*ignore={ignored}"):
        read(tmp_path, content, **SURVEY)
    assert read(tmp_path, content, **SURVEY, columns={"ignore": [ignored]}).readings


@pytest.mark.parametrize(
    "content",
    [
        *map(NOTED.format, ["see photo 3", "2.5 m from pump P-1.2", "5 mm from the weld", "was 9.8 mm"]),
        *map(NOTED.format, ["coating 0.3 mm", "по п. 5.3, 15.05.2025", "rate 0.1 mm/yr", "loss 4.5%"]),
        "Procedure UT-1 rev 2.1\nProbe: 5 MHz, 6.35 mm\nCalibration block: 5.0 mm\nt-min: 7 mm\n" + TABLE,
        "Прибор: А1207, погрешность ±0,1 мм\nОтбраковочная толщина 7,0 мм\n" + TABLE,
        TABLE + "1.2;\nMin;9.4\nAverage;9.5\nSD;0.1\nTotal;2\nCount;2\nt-min;7\n",
        TABLE + "Probe: 5 MHz, 6.35 mm\n",
        "t-min: 9.5 mm\n" + TABLE,
    ],
)
def test_other_figures_are_passed_over(tmp_path, content):
    assert [reading[-1] for reading in read(tmp_path, content, **SURVEY).readings] == [9.6, 9.4]


def test_a_cell_that_cannot_be_read_is_a_reject_and_no_question(tmp_path):
    assert len(read(tmp_path, TABLE + "3;9.5 (6.1)\n", **SURVEY).rejects) == 1
