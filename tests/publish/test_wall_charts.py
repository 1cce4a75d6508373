import pytest

from resurs.publish.asset_view import AssetView
from resurs.publish.charts.wall import wall_charts
from resurs.settings import AssessSettings
from tests.support.batches import make_batch, run, survey
from tests.support.nitrogen_main import thickness


def test_every_point_is_drawn_with_a_mark_on_each_reading_and_the_worst_in_full():
    readings = [
        r for year, mm in enumerate([10, 9.5, 9, 12]) for r in thickness(year, {"a": mm, "b": 10, "c": 9.9})
    ]
    readings += survey("N2", "temperature", 1, {"a": 75})
    batch = make_batch([{"id": "N2", "min_thickness": "8 mm"}], readings, 3)
    full, others = wall_charts(AssetView(run(batch)[0], AssessSettings(), batch.history, [], [], []))

    assert full.title == "Thickness at point a"
    assert all(
        word.encode() in full.svg for word in ("As read", "Corrected", "In doubt", "10–90%", "Minimum")
    )
    assert [mark.value for mark in full.marks] == [10, 9.5, 9, 12]
    first, second, third, last = (mark.y for mark in full.marks)
    assert 0 < last < first < third < 1
    assert second == pytest.approx((first + third) / 2)
    assert sorted(mark.point for mark in others.marks) == ["b"] * 4 + ["c"] * 4
