"""What `[retention]` prunes, and what it must not."""

import numpy as np
import pytest

from resurs.assess.assessor import assess_site
from resurs.clock import DAY_US, from_us, to_us
from resurs.daemon.service import Daemon
from resurs.records import Baseline, Event, EventType, Quantity, Selection, Series
from resurs.results.assessment import Alert
from resurs.settings.retention import RetentionSettings
from resurs.site import load_site
from resurs.store import Store
from resurs.store.compaction import Compacted, compact
from resurs.store.recent import recent_readings
from tests.store.test_day_blocks import REGISTER, columns, rows_of
from tests.store.test_results import result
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


def kept_of(values):
    """How many stay of a day: six ranks and those of the last three, each from below and from above."""
    last, order = len(values) - 1, np.argsort(values).tolist()
    ranks = {round(step * (last // 2) / 5) for step in range(6)} | {order.index(last - n) for n in range(3)}
    return len(ranks | {last - rank for rank in ranks})


def compacted(store, retention=MONTH, today=40):
    return list(compact(store, retention, day(today)))[-1]


def raw_counts(store, point="s0"):
    query = f"SELECT time_us FROM readings JOIN series ON id = series_id WHERE point = '{point}'"
    return np.bincount([(time_us - START_US) // DAY_US for (time_us,) in rows_of(store, query)]).tolist()


def test_by_default_everything_is_kept(store):
    fill(store)
    assert compacted(store, RetentionSettings(), today=9999) == Compacted()


@pytest.mark.parametrize("today", [40, 9999])
def test_old_days_keep_their_summary_and_a_few_readings_whatever_the_clock_says(store, today):
    time_us, [values] = fill(store)
    before = columns(store.history(["A"], day(40)))
    kept = [kept_of(values[(time_us - START_US) // DAY_US == number]) for number in range(9)]
    assert compacted(store, today=today).readings == 5 * 41 + 4 * 40 - sum(kept)
    assert raw_counts(store)[:11] == [*kept, 40, 41]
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
            wait_for(lambda: raw_counts(store)[0] <= 18, "the first day to be pruned")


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
    assert [count <= 18 for count in raw_counts(store)[:6]] == [False] * 3 + [True] + [False] * 2
    assert raw_counts(store, "PT") == raw_counts(store, "map") == [41, 40] * 20
    store.settle()
    compacted(store)
    assert raw_counts(store)[:3] == [41, 40, 42]
    assert max(raw_counts(store)[3:6]) <= 18


def test_the_command_says_what_it_did_and_refuses_a_slip_in_the_settings(tmp_path):
    config = write_site(tmp_path, '[retention]\nsensor_readings = "30 d"\n')
    with Store.open(load_site(config).settings) as store:
        fill(store)
        said = resurs("compact", "-c", config).out
        assert f" {20 * (41 + 40) - sum(raw_counts(store))} raw readings pruned" in said
        assert raw_counts(store)[0] <= 18
    config.write_text(config.read_text().replace("30 d", "30 s"))
    assert '"28 d" or more' in resurs("compact", "-c", config).err


def test_a_wall_that_failed_late_on_a_pruned_day_was_still_critical_that_night(tmp_path):
    site = load_site(write_site(tmp_path, REGISTER))
    with Store.open(site.settings) as store:
        fill(store)
        stream(store, SENSOR, START_US + 6 * DAY_US - np.array([3, 2, 1]) * 10**8, [7.4, 7.5, 7.6])
        store.settle()
        before = [assess_site(site, store, day(night - 1e-6)) for night in (5, 6)]
        assert compacted(store).readings
        assert [assess_site(site, store, day(night - 1e-6)) for night in (5, 6)] == before
    assert Alert.WALL_BELOW_MINIMUM in before[1][0].alerts


def test_the_day_of_a_replacement_stays_whole(store):
    fill(store)
    store.events.add([Event("A", EventType.REPLACED, day(2.3))])
    given = ["A"], day(40), [Baseline("A", to_us(day(2.3)))]
    before = columns(store.history(*given))
    assert compacted(store).readings
    assert columns(store.history(*given)) == before


def test_a_clock_that_leaps_and_dates_new_records_prunes_no_more(store):
    fill(store)
    for number in range(70):
        store.results.save([result(number, life=99 / 2 ** (number % 2))])
    stream(store, SENSOR, np.array([to_us(day(9999))]), [9.5])
    store.results.save([result(9999)])
    year = RetentionSettings.model_validate({"sensor_readings": "1 year", "assessments": "1 year"})
    done = compacted(store, year, today=9999)
    assert (done.readings, done.assessments) == (0, 0)
    for number in range(10_000, 10_028):  # four weeks on, the date is believed
        store.results.save([result(number, life=99 / 2 ** (number % 2))])
    assert compacted(store, year, today=11_000).assessments == 64
