"""What `[retention]` prunes, and what it must not."""

import numpy as np
import pytest

from resurs.clock import DAY_US, from_us, to_us
from resurs.daemon.service import Daemon
from resurs.records import Quantity, Selection, Series
from resurs.settings.retention import RetentionSettings
from resurs.site import load_site
from resurs.store import Store
from resurs.store.compaction import Compacted, compact
from resurs.store.recent import recent_readings
from tests.store.test_day_blocks import columns, rows_of
from tests.support.batches import at
from tests.support.sensors import stream, wall_sensors
from tests.support.sites import put, resurs, write_site
from tests.support.waiting import wait_for

START_US = to_us(at("2024-01-01"))
MONTH = RetentionSettings.model_validate({"sensor_readings": "30 d", "assessments": "30 d"})
SENSOR = wall_sensors("A", 1)


def day(number):
    return from_us(START_US + round(number * DAY_US))


def fill(store, series=SENSOR, days=40):
    """Days of 41 and of 40 readings in turn."""
    time_us = np.concatenate([START_US + d * DAY_US + np.arange(41 - d % 2) * 10**9 for d in range(days)])
    values = np.random.default_rng(1).normal(9.5, 0.02, (len(series), len(time_us)))
    stream(store, series, time_us, values)
    return time_us, values


def compacted(store, retention=MONTH, today=40):
    return list(compact(store, retention, day(today)))[-1]


def raw_counts(store, point="s0"):
    query = f"SELECT time_us FROM readings JOIN series ON id = series_id WHERE point = '{point}'"
    return np.bincount([(time_us - START_US) // DAY_US for (time_us,) in rows_of(store, query)]).tolist()


def test_by_default_everything_is_kept(store):
    fill(store)
    assert compacted(store, RetentionSettings(), today=9999) == Compacted()


@pytest.mark.parametrize("today", [40, 9999])
def test_old_days_keep_their_summary_and_a_dozen_readings_whatever_the_clock_says(store, today):
    fill(store)
    before = columns(store.history(["A"], day(40)))
    assert compacted(store, today=today).readings == 5 * (41 - 11) + 4 * (40 - 12)
    assert raw_counts(store)[:11] == [11, 12] * 4 + [11, 40, 41]
    assert columns(store.history(["A"], day(40))) == before
    assert compacted(store, today=today) == Compacted()


def test_a_pruned_day_can_still_be_corrected_and_sent_again(store):
    time_us, values = fill(store)
    before = store.history(["A"], day(40))
    compacted(store)
    stream(store, SENSOR, START_US + np.array([5, DAY_US + 5]), [7.0, 7.0])
    assert store.history(["A"], day(40)).low[:2].tolist() == [7.0, 7.0]
    assert store.corrections.retract(Selection(assets=["A"], value=7.0), "stray") == 2
    assert columns(store.history(["A"], day(40)))[1][4:7] == columns(before)[1][4:7]
    stream(store, SENSOR, time_us, values)
    assert columns(store.history(["A"], day(40))) == columns(before)


def test_a_page_of_readings_is_full_where_days_are_pruned(store):
    fill(store)
    compacted(store)
    assert len(recent_readings(store.database, Selection(assets=["A"], until=day(8)), 60)) == 60


def test_the_service_compacts_by_itself(tmp_path):
    site = load_site(write_site(tmp_path, '[retention]\nsensor_readings = "30 d"\n'))
    with Store.open(site.settings) as store:
        fill(store)
        with Daemon(site):
            wait_for(lambda: raw_counts(store)[0] == 11, "the first day to be pruned")


def test_what_a_person_touched_or_is_not_yet_summarised_stays_whole(store):
    pressure = Series("A", Quantity.PRESSURE, "PT")
    time_us, _ = fill(store, [*SENSOR, pressure])

    def first_of(number):
        return Selection(assets=["A"], point="s0", since=day(number), until=day(number + 0.001))

    assert store.corrections.confirm(first_of(0), "seen") == store.corrections.retract(first_of(1), "no") == 1
    put(store, [("A", "thickness", "s0", day(2.9), 9.5)])
    put(store, [("A", "thickness", "map", from_us(t), 9.5) for t in time_us[::-1]], "logger.csv")
    store.settle()
    stream(store, SENSOR, np.array([START_US + 4 * DAY_US + 5]), [9.4])
    compacted(store)
    assert raw_counts(store)[:6] == [41, 40, 42, 12, 42, 40]
    assert raw_counts(store, "PT") == raw_counts(store, "map") == [41, 40] * 20
    store.settle()
    compacted(store)
    assert raw_counts(store)[:6] == [41, 40, 42, 12, 12, 12]


def test_the_command_says_what_it_did_and_refuses_a_slip_in_the_settings(tmp_path):
    config = write_site(tmp_path, '[retention]\nsensor_readings = "30 d"\n')
    with Store.open(load_site(config).settings) as store:
        fill(store)
    assert "262 raw readings pruned" in resurs("compact", "-c", config).out
    config.write_text(config.read_text().replace("30 d", "30 s"))
    assert '"28 d" or more' in resurs("compact", "-c", config).err
