from datetime import timedelta

import numpy as np
import pytest

from resurs.clock import to_us
from resurs.records import Baseline, Quantity, Selection, Series
from resurs.settings import Settings
from resurs.store import Store
from tests.support.batches import at
from tests.support.sites import put, resurs

READINGS = [
    ("W-7", "thickness", "1", "2021-05-15", 9.0),
    ("W-7", "thickness", "1", "2022-05-15T10:00", 9.9),
    ("W-7", "thickness", "1", "2022-05-15T11:00", 8.9),
    ("W-7", "thickness", "2", "2022-05-15", 9.5),
    ("A", "thickness", "1", "2022-05-15", 9.9),
]
GAIN = Selection(assets=["w-7"], value=9.9)


def test_a_confirmation_is_listed_beside_the_untouched_reading(config, tmp_path):
    rows = "".join(",".join(map(str, reading)) + "\n" for reading in READINGS)
    (tmp_path / "t.csv").write_text(f"asset,quantity,point,time,value\n{rows}")
    resurs("import", tmp_path / "t.csv", "-c", config)
    before = resurs("readings", "--format", "csv", "-c", config).out
    command = "confirm", "w-7", "--point", "1", "--reason", "A new spool", "--author", "Ann", "-c", config

    refused = resurs(*command, "--time", "2022-05-15")
    assert (refused.code, "none was confirmed" in refused.err) == (1, True)
    assert [resurs(*command, "--value", 9.9).out for _ in range(2)] == ["1 confirmed\n", "0 confirmed\n"]
    listed = resurs("readings", "W-7", "--format", "json", "-c", config).json()
    assert [reading["confirmed"] for reading in listed] == [None, "A new spool (Ann)", None, None]
    assert resurs("readings", "--format", "csv", "-c", config).out == before


@pytest.mark.parametrize(
    ("as_of", "since", "flags"),
    [
        ("2023-01-01", "2020-01-01", [False, False, True, False]),
        ("2022-05-15T10:00", "2020-01-01", [False, False, True, False]),
        ("2022-05-15T09:00", "2020-01-01", [False, False, False]),
        ("2023-01-01", "2022-05-15T10:30", [False, False]),
    ],
)
def test_the_history_flags_the_day_whenever_it_holds_the_reading(store, as_of, since, flags):
    put(store, READINGS)
    store.corrections.confirm(GAIN, "A new spool")
    history = store.history(["A", "W-7"], at(as_of), [Baseline("W-7", to_us(at(since)))])
    assert history.confirmed.tolist() == flags
    own = history.select(np.arange(1, len(history.series)))
    assert [values.tolist() for values in own.confirmed_values.values()] == [[9.9]] * sum(flags)
    assert own.confirmed.tolist() == flags[1:]


def test_each_correction_is_dated_by_series_and_calls_for_an_assessment(store_url):
    times = [at("2024-01-01")]
    with Store.open(Settings.model_validate({"store": {"url": store_url}}), lambda: times[-1]) as store:
        put(store, READINGS)
        assert store.corrections.latest(["W-7", "A", "none"]) == {}
        first, second = (Series("w-7", Quantity.THICKNESS, point) for point in "12")
        for series, correct in [
            (first, lambda: store.corrections.confirm(GAIN, "A new spool")),
            (second, lambda: put(store, [(*READINGS[3][:4], 9.4)], "mended.csv", replace=True)),
            (second, lambda: store.corrections.retract_import(2, "Not mended")),
            (first, lambda: store.corrections.retract(GAIN, "No spool")),
        ]:
            store.assessment_queue.assessed(store.assessment_queue.changed_assets())
            times.append(times[-1] + timedelta(days=1))
            correct()
            assert store.corrections.latest(["w-7"])[series] == times[-1]
            assert list(store.assessment_queue.changed_assets()) == ["W-7"]
        assert store.corrections.latest(["A"]) == {}
        assert not store.history(["W-7"], times[-1]).confirmed.any()
