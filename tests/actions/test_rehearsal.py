"""The copy of the store in which an import is tried out."""

import numpy as np

from resurs.records import Selection
from resurs.settings import Limits
from resurs.store.rehearsal import rehearsal_store
from tests.support.batches import at
from tests.support.sites import put

NOW = at("2024-06-01")


def sensor(day, value):
    return [
        ("A", "thickness", "s", f"2024-05-{day:02}T{n // 60:02}:{n % 60:02}", value + n / 1e4)
        for n in range(120)
    ]


def test_an_import_fares_in_the_copy_as_in_the_store_and_a_sensor_s_other_days_stay_behind(store):
    put(store, [reading for day in range(1, 13) for reading in sensor(day, 9)], "sensor")
    put(
        store,
        [(asset, "thickness", "", "2023-01-01", value) for asset in "AB" for value in (8, 7, 6)],
        "survey",
    )
    store.corrections.retract(Selection(value=7), "a slip")
    store.corrections.confirm(Selection(since=at("2024-05-02"), until=at("2024-05-02")), "seen")
    store.settle()
    again = [*sensor(6, 9)[:50], *sensor(6, 5)[50:], ("A", "thickness", "new", "2024-05-06", 4)]

    with rehearsal_store(store, ["A"], (at("2024-05-06"), at("2024-05-06T02:00")), Limits()) as copy:
        days = {reading.time.day for reading in copy.readings.each(Selection(point="s"))}
        assert days == {2, 5, 6, 7, 10, 11, 12}
        assert copy.assets() == ["A"]
        for replace, expected in (False, (1, 50, 0, 70)), (True, (70, 51, 70, 0)):
            for one in copy, store:
                outcome = put(one, again, f"again {replace}", replace=replace)
                assert (
                    outcome.stored,
                    outcome.repeated,
                    outcome.superseded,
                    len(outcome.rejects),
                ) == expected
            np.testing.assert_equal(vars(copy.history(["A"], NOW)), vars(store.history(["A"], NOW)))
