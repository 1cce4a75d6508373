"""Daily summaries, against pandas on the raw readings."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from resurs.clock import DAY_US, to_us
from resurs.records import Baseline, Quantity, Selection, Series
from tests.support.batches import at
from tests.support.sensors import stream
from tests.support.sites import put

START = at("2024-01-01")
END = at("2025-01-01")


def hours(count):
    return START + timedelta(hours=count)


def table(history):
    series = np.repeat(np.arange(len(history.series)), np.diff(history.start))
    columns = history.time_us // DAY_US, history.median, history.low, history.high, history.count
    return [(*history.series[i], *rest) for i, *rest in zip(series, *columns, strict=True)]


def by_pandas(readings, since, until):
    frame = pd.DataFrame([r for r in readings if since <= r[3] <= until], columns=list("aqptv"))
    frame["day"] = [to_us(time) // DAY_US for time in frame.t]
    days = frame.groupby(["a", "q", "p", "day"]).v.agg(["median", "min", "max", "count"])
    return list(days.reset_index().itertuples(index=False, name=None))


@pytest.mark.parametrize("seed", range(2))
def test_summaries_hold_whatever_the_order_of_arrival_and_the_cut(store, seed):
    random = np.random.default_rng(seed)
    readings = [
        (
            str(random.choice(["A", "B"])),
            "thickness",
            str(random.choice(["", "1"])),
            hours(int(hour) / 4),
            value,
        )
        for hour, value in zip(random.permutation(600), random.integers(1, 80, 600) / 8, strict=True)
    ]
    for start in range(0, 600, 150):
        put(store, readings[start : start + 150])
    since, until = hours(30.1), hours(110.1)
    baselines = [Baseline(asset, to_us(since)) for asset in "AB"]
    assert table(store.history("AB", END)) == by_pandas(readings, START, END)
    assert table(store.history("AB", until, baselines)) == by_pandas(readings, since, until)

    store.settle()
    store.corrections.retract(Selection(since=hours(20), until=hours(50)), "a loose probe")
    left = [reading for reading in readings if not hours(20) <= reading[3] <= hours(50)]
    history = store.history("AB", END, exact=False)
    assert table(history) == by_pandas(left, START, END)
    assert history.samples
    for row, samples in history.samples.items():
        assert (len(samples), np.median(samples)) == (history.count[row], history.median[row])


def test_the_last_reading_is_raw_but_for_a_frequent_sensor(store):
    yearly = [("A", "crack_length", "yearly", year, length) for year, length in enumerate([1, 1, 5])]
    twice = [("A", "crack_length", "twice", hours(hour), length) for hour, length in [(1, 1), (2, 5)]]
    steps = [(20, 1), (21, 1), (22, 1), (23, 5), (24, 90)]
    sensor = [("A", "crack_length", "sensor", hours(hour), length) for hour, length in steps]
    for reading in yearly + twice + sensor:
        put(store, [reading])
    history = store.history(["A"], END, exact=False)
    assert dict(zip((s.point for s in history.series), history.latest, strict=True)) == {
        "sensor": 5,
        "twice": 5,
        "yearly": 5,
    }
    assert history.latest_time_us[:2].tolist() == [to_us(hours(24)), to_us(hours(2))]
    assert store.history(["A"], hours(23.5)).latest[0] == 1


def test_a_repair_cuts_only_its_crack(store):
    put(
        store,
        [
            ("A", *series, START, 5)
            for series in [("crack_length", "W1"), ("crack_length", "W2"), ("thickness", "W1")]
        ],
    )
    history = store.history(
        ["a", "unheard of"], END, [Baseline("a", to_us(hours(1)), cracks_only=True, point="w1")]
    )
    assert history.series == [("a", "crack_length", "W2"), ("a", "thickness", "W1")]
    assert len(store.history(["A"], END, quantities=[Quantity.THICKNESS]).series) == 1
    assert store.history_sizes(["A", "unheard of"]).tolist() == [3, 0]
    assert table(store.history(["A"], hours(-1))) == []


def test_a_budget_settles_first_the_day_that_is_furthest_behind(store):
    put(
        store,
        [("A", "thickness", "long", hours(n / 10), 9) for n in range(3)]
        + [("A", "thickness", "short", START, 9)],
    )
    put(store, [("A", "thickness", point, hours(5 + n), 7) for point in ("long", "short") for n in range(3)])
    store.settle(most_readings=1)
    lagging = store.history(["A"], END, exact=False)
    assert (lagging.median.tolist(), lagging.low.tolist(), lagging.latest.tolist()) == (
        [9, 7],
        [7, 7],
        [7, 7],
    )
    store.settle()
    assert store.history(["A"], END, exact=False).median.tolist() == [8, 7]


def test_an_unnamed_sensor_keeps_few_samples_with_its_extremes(store):
    put(store, [("A", "thickness", "", hours(n / 100), 5 + n / 1000) for n in range(1000)])
    [samples] = store.history(["A"], END).samples.values()
    assert (len(samples), samples[0], samples[-1]) == (64, 5, 5.999)


def test_a_lone_reading_comes_back_to_the_last_bit_whatever_its_size(store):
    random = np.random.default_rng(0)
    edges = [-40.1, 0.0, np.nextafter(1, 0), 1.0, np.nextafter(1, 2), np.nextafter(2048, 0), 2048.0, 1e12 / 3]
    values = random.permutation([*edges, *np.exp(random.uniform(-3, 10, 100))])
    time_us = to_us(START) + DAY_US * np.arange(len(values))
    stream(store, [Series("A", Quantity.TEMPERATURE, "1")], time_us, values)
    history = store.history("A", END)
    assert history.time_us.tolist() == time_us.tolist()
    assert history.median.tolist() == history.low.tolist() == history.high.tolist() == values.tolist()
