"""The stored rainflow count is that of the readings that stand, however they came."""

from datetime import timedelta

import numpy as np
import pytest
import rainflow as peer

from resurs.assess.pressure.cycles import Sensor
from resurs.clock import to_us
from resurs.records import Baseline, Selection, SourceKind
from resurs.register.assets import Asset
from resurs.store import pressure_days
from resurs.store.pressure_summary import PressureDay
from tests.support.batches import at
from tests.support.sites import put, take

START, END = at("2024-01-01"), at("2025-01-01")
LINE = Asset.model_validate({"id": "L", "pressure": "40 MPa"})


def readings(values, point="p", hours=1.0):
    return [("L", "pressure", point, START + timedelta(hours=n * hours), v) for n, v in enumerate(values)]


def records(store, as_of=END, baselines=(), **options):
    history = store.history(["L"], as_of, baselines, **options)
    return {series.point: record for series, record in history.pressure.items()}


def plain(record):
    parts = [(part.days.start.tolist(), part.items.tobytes()) for part in record[2:]]
    return record.first_us, record.last_us.tolist(), parts


def expected_cycles(values, paris_n=3):
    return sum(count * (size / 40) ** paris_n for size, count in peer.count_cycles(values) if size > 0.4)


def cycles(record, paris_n=3):
    return Sensor(None, LINE, record).cycles(paris_n, 40)


@pytest.mark.parametrize("seed", range(3))
def test_any_split_delay_and_retraction_gives_the_count_of_one_import(store, seed):
    random = np.random.default_rng(seed)
    values = random.uniform(0, 40, 150).round(1).tolist()
    put(store, readings(values, "whole"))
    pieces = np.split(np.arange(150), np.sort(random.choice(np.arange(1, 150), 9, replace=False)))
    stream = readings(values, "split")
    false = [(*stream[0][:3], START + timedelta(hours=hour + 0.5), 99) for hour in (-60, -30, 40, 200)]
    deliveries = [[stream[n] for n in piece] for piece in pieces] + [[reading] for reading in false]
    order = np.argsort(np.arange(len(deliveries)) % 10 + random.normal(0, 1.5, len(deliveries)))
    for number in order:
        put(store, deliveries[number], f"piece {number}")
        store.settle(int(random.choice([0, 1, 500, 10_000])))
    store.corrections.retract(Selection(value=99), "false")

    found = records(store)
    assert plain(found["split"]) == plain(found["whole"])
    for _ in range(30):
        store.settle(1)
    with store.database.reading() as connection:
        rows = connection.exec_driver_sql("SELECT count(*), max(due) FROM pressure_days").one()
    assert tuple(rows) == (2 * 7, 0)
    assert plain(records(store)["split"]) == plain(found["whole"])


@pytest.mark.parametrize("paris_n", [3, 4, 6])
def test_each_day_and_any_moment_has_the_independent_count(store, paris_n):
    values = (20 + 20 * np.sin(np.random.default_rng(1).normal(0, 0.7, 2000).cumsum())).tolist()
    put(store, readings(values, hours=1 / 20))
    store.settle()
    binning = paris_n * (paris_n - 1) / 2 * (1 / 16) ** 2 / 12  # from the variance within the widest bin
    by_day = [expected_cycles(values[:end], paris_n) for end in (480, 960, 1440, 1920, 2000)]
    assert cycles(records(store)["p"], paris_n) == pytest.approx(by_day, rel=binning)
    cut = records(store, START + timedelta(hours=30), exact=False)["p"]
    assert cycles(cut, paris_n)[-1] == pytest.approx(expected_cycles(values[:601], paris_n), rel=binning)


def test_a_replacement_starts_the_count_anew(store):
    put(store, readings([0, 40] * 48))
    replaced = Baseline("L", to_us(START + timedelta(days=2)))
    assert cycles(records(store, baselines=[replaced])["p"]).tolist() == [12, 24]


def test_a_new_reading_is_counted_alone_and_a_late_one_with_its_day(store, monkeypatch):
    stream = readings([0, 40] * 120)
    put(store, stream[:-1])
    store.settle()
    counted, extended = [], PressureDay.extended
    monkeypatch.setattr(PressureDay, "extended", lambda *it: counted.append(len(it[1])) or extended(*it))
    put(store, stream[-1:], "new")
    store.settle()
    put(store, [("L", "pressure", "p", START + timedelta(hours=30.5), 10)], "late")
    store.settle()
    assert cycles(records(store)["p"])[-1] == 119.5
    assert counted == [1, 25]


def test_a_swing_of_pressure_does_not_pass_a_jump_of_the_wall_in_the_queue(store):
    broker = store.sources.begin(SourceKind.MQTT, "broker", "broker")
    take(store, broker, readings([0, 40]))
    take(store, broker, [("M", "thickness", "1", START, 9)])
    assert list(store.assessment_queue.changed_assets()) == ["M", "L"]


def test_a_busy_day_s_median_is_not_recomputed_for_each_reading(store):
    stream = readings([1] * 6000 + [2] * 400, hours=0.001)
    pending = []
    for name, piece in enumerate((stream[:6000], stream[6000:6010], stream[6010:])):
        put(store, piece, str(name))
        store.settle(100_000)
        with store.database.reading() as connection:
            pending.append(connection.exec_driver_sql("SELECT pending FROM days").scalar_one())
    assert pending == [0, 10, 0]


def test_a_hurried_read_leaves_a_long_backlog_to_the_scheduler(store, monkeypatch):
    monkeypatch.setattr(pressure_days, "_READINGS_PER_STEP", 300)
    put(store, readings([0, 40] * 60))
    assert [len(records(store, exact=exact)["p"].last_us) for exact in (False, True)] == [2, 5]
    store.assessment_queue.assessed(store.assessment_queue.changed_assets())
    store.settle()
    assert (len(records(store, exact=False)["p"].last_us), list(store.assessment_queue.changed_assets())) == (
        5,
        ["L"],
    )
