"""Grids of points, as maps of the wall."""

from types import SimpleNamespace

import pytest

from resurs.publish.wall_map import wall_maps
from tests.support.sites import PIPES
from tests.support.web import SURVEYED, Web


def maps(walls_mm, least_mm=7):
    return wall_maps(
        [SimpleNamespace(point=p, thickness_mm=h, min_thickness_mm=least_mm) for p, h in walls_mm]
    )


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [
        ("{}/{}", ["2", "10"], ["Z", "AA"]),
        ("Elbow 1/{}/{}", ["1.25", "1.5"], ["3:00", "12:00"]),
        ("{}/{}", ["CML 9", "CML 10"], ["N", "E", "S", "W"]),
        ("{1}{0}", ["9", "10"], ["A", "B"]),
    ],
)
def test_rows_and_columns_come_in_their_natural_order(name, rows, columns):
    [one] = maps((name.format(row, column), 9) for row in reversed(rows) for column in sorted(columns))
    assert (one.rows, one.columns) == (rows, columns)


@pytest.mark.parametrize("names", ["top side", "1/A 1/B", "1/A 2/B 3/C", "P1 P2 T1 T2", "/ // a/"])
def test_other_points_make_no_map(names):
    assert maps((name, 9) for name in names.split()) == []


def test_the_thinner_the_darker():
    walls_mm = [("1/A", 10), ("1/B", 9), ("2/A", 7.1), ("2/B", 7)]
    for least_mm in 7, None:
        [one] = maps(walls_mm, least_mm)
        lightness = [sum(bytes.fromhex(cell.colour[1:])) for cell in one.cells]
        assert lightness == sorted(set(lightness), reverse=True)
        assert [cell.spent for cell in one.cells] == [False, False, False, least_mm is not None]


def test_the_page_draws_a_grid_and_each_cell_leads_to_its_readings(tmp_path):
    grid = [("W-7", "thickness", f"<b>/{r}/{c}", SURVEYED, 9.9 - r / 10) for r in (1, 2) for c in "AB"]
    with Web(tmp_path, PIPES, grid) as web:
        page = web.assess().page("/asset", id="W-7")
        assert "Map of the wall: <b>, mm" in page.one(id="maps")
        [cell] = [
            link
            for link in page.all(tag="a")
            if link["text"].startswith("<b>/2/B: 9.70 mm on") and "minimum" in link["text"]
        ]
        assert "<b>/2/B9.7 mm" in web.page(cell["href"]).one(id="reading-rows").replace("B ", "B")
