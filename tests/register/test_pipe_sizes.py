"""The sizes agree with a stockist's chart in inches."""

import pytest

from resurs.register.pipe_sizes import pipe_size


@pytest.mark.parametrize(
    ("sizes", "schedules", "expected"),
    [
        ([0.5, "1/2", "½", '1/2"', ".5", "0,5"], ["XXS", "xxs", "Sch XXS", "XXH"], (21.3, 7.47)),
        (["3/4", '3/4"', "¾″", "3/4 in"], [40, "Sch 40", "SCH.40", "S-40", "40.0", "STD"], (26.7, 2.87)),
        ([1, "1", "1.0", "NPS 1"], [160, "schedule 160"], (33.4, 6.35)),
        (["1-1/2", "1 1/2", "1½", "1 ½”", "1-½", "1.1/2", 1.5], ["40S", "Sch 40s", "40 S"], (48.3, 3.68)),
        ([2, "2 inch"], [80, "XS"], (60.3, 5.54)),
        ([14, "14''"], [None], (355.6, None)),
    ],
)
def test_a_size_is_found_as_people_type_it(sizes, schedules, expected):
    assert {pipe_size(nps, schedule) for nps in sizes for schedule in schedules} == {expected}


@pytest.mark.parametrize(
    "nps", [7, 1.4, 50, "DN50", "11/2", "1/0", "", "2 mm", -2, True, float("nan"), "9" * 5000]
)
def test_the_nearest_size_is_never_taken(nps):
    with pytest.raises(ValueError, match="not a nominal pipe size"):
        pipe_size(nps, 40)


@pytest.mark.parametrize("schedule", [20, 45, "4.0", "40D1785", ""])
def test_a_schedule_that_is_not_made_is_refused_with_the_choices(schedule):
    with pytest.raises(ValueError, match=r"NPS 2 has no schedule .* Choose from 5, 10, 30, 40, 80, 160, STD"):
        pipe_size(2, schedule)
