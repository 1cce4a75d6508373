"""When sensors outrun the assessments, a reading that raises an alert goes first, and nothing starves."""

from datetime import timedelta
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from resurs.assess.runners import run_here
from resurs.clock import DAY_US, to_us
from resurs.daemon import turns
from resurs.errors import StoreUnavailableError
from resurs.records import Quantity, Series
from resurs.store import assessment_queue
from tests.support.daemons import TODAY, scheduler
from tests.support.sensors import stream
from tests.support.sites import write_site

PIPE = """material = "08Kh18N10T"
radius = "60 mm"
wall = "10 mm"
min_thickness = "7 mm"
critical_length = "30 mm"
"""
SOUND = [f"sound {number}" for number in range(8)]
_moments = count(1)


def site(folder, pressures_mpa):
    entries = (
        f'[[asset]]\nid = "{name}"\npressure = "{mpa} MPa"\n{PIPE}' for name, mpa in pressures_mpa.items()
    )
    return write_site(folder, "".join(entries))


def wall(asset):
    return Series(asset, Quantity.THICKNESS, "1")


def steady_for_a_year(one, levels):
    past_us = to_us(TODAY) - np.arange(365, 0, -7) * DAY_US
    stream(one.store, list(levels), past_us, np.repeat(list(levels.values()), len(past_us)))
    return one.assess()


def send(one, values):
    """In this order, each in a message of its own."""
    time_us = np.array([to_us(one.clock.time) - 10**6 + next(_moments)])
    for series, value in values.items():
        stream(one.store, [series], time_us, [value])


def begin_the_day(one, values):
    """A day's first reading is never routine, so it is got out of the way."""
    stream(one.store, list(values), np.array([to_us(one.clock.time) - 10**7]), list(values.values()))
    one.store.settle()
    one.store.assessment_queue.assessed(one.store.assessment_queue.changed_assets())


def queue(one):
    return list(one.store.assessment_queue.changed_assets())


@pytest.fixture
def sound(tmp_path, monkeypatch):
    """Sound assets, which are assessed two at a turn. `turns` lists the assets of each turn."""

    def noting(batches, evidence):
        for results in run_here(batches, evidence):
            one.turns.append([result.asset for result in results])
            one.meanwhile()
            yield results

    with scheduler(site(tmp_path, dict.fromkeys(SOUND, 4)), noting) as one:
        one.turns, one.meanwhile = [], lambda: None
        steady_for_a_year(one, dict.fromkeys(map(wall, SOUND), 10.0))
        begin_the_day(one, dict.fromkeys(map(wall, SOUND), 10.0))
        monkeypatch.setattr(turns.Turns, "size", 2)
        one.turns.clear()
        yield one


def test_slow_drift_that_raises_an_alert_goes_before_all_routine_readings(tmp_path):
    """No series moves by 2% in all. Each raises its alert by a limit, a forecast, its life or P."""
    drifts = {  # where it starts, and its step
        wall("WallBelowMinimum"): (7.06, -0.003),
        wall("ResidualLifeLow"): (7.3, -0.003),
        Series("CrackCritical", Quantity.CRACK_LENGTH, "1"): (29.7, 0.003),
        Series("CrackNearCritical", Quantity.CRACK_LENGTH, "1"): (23.6, 0.003),
        Series("ReliabilityBelowGamma", Quantity.HARDNESS, "1"): (175, -0.003),
    }
    pressures_mpa = dict.fromkeys([*SOUND, *(series.asset for series in drifts)], 4)
    with scheduler(site(tmp_path, pressures_mpa | {"ReliabilityBelowGamma": 43.3})) as one:
        levels = {series: start for series, (start, _) in drifts.items()}
        results = steady_for_a_year(one, dict.fromkeys(map(wall, pressures_mpa), 10.0) | levels)
        raised = set()
        for step in range(1, 7):
            one.clock.time += timedelta(days=7)
            values = dict.fromkeys(map(wall, SOUND), 10 + 0.02 * (-1) ** step)
            values |= {series: start * (1 + step * share) for series, (start, share) in drifts.items()}
            begin_the_day(one, values)
            send(one, values)
            order, before, results = queue(one), results, one.assess()
            new = {asset: set(results[asset].alerts) - set(before[asset].alerts) for asset in order}
            assert not any(new[asset] for asset in order[order.index(SOUND[0]) :])
            raised |= {asset for asset in order if asset in new[asset]}
        assert raised == {series.asset for series in drifts}


def test_the_further_past_its_margin_the_sooner(sound):
    send(sound, {wall(SOUND[0]): 10.01, wall(SOUND[1]): 9.85, wall(SOUND[2]): 9.5, wall(SOUND[3]): 6.0})
    assert queue(sound) == SOUND[3::-1]


def test_a_days_first_reading_goes_before_routine_ones(sound):
    send(sound, {wall(SOUND[0]): 10.0})
    assert not sound.store.assessment_queue.is_pressing()
    sound.clock.time += timedelta(days=1)
    send(sound, {wall(SOUND[1]): 10.0})
    assert queue(sound) == [SOUND[1], SOUND[0]]


def test_a_routine_change_is_overtaken_for_ten_minutes_at_most(sound, monkeypatch):
    for minutes, asset, mm in (0, SOUND[0], 10.0), (9, SOUND[1], 6.0), (10.1, SOUND[2], 6.0):
        set_clock(monkeypatch, minutes=minutes)
        send(sound, {wall(asset): mm})
    assert queue(sound) == [SOUND[1], SOUND[0], SOUND[2]]


def test_a_pressure_is_routine_unless_it_is_the_highest_of_the_week(sound):
    sensors = [Series(asset, Quantity.PRESSURE, "") for asset in SOUND[:2]]
    begin_the_day(sound, dict.fromkeys(sensors, 4.0))
    send(sound, {sensors[0]: 0.5, Series(SOUND[0], Quantity.TEMPERATURE, ""): 30.0})
    send(sound, {sensors[0]: 4.0})
    assert not sound.store.assessment_queue.is_pressing()
    send(sound, {sensors[1]: 4.5, wall(SOUND[2]): 9.8})
    assert queue(sound) == SOUND[2::-1]
    assert "OverPressure" in sound.assess()[SOUND[1]].alerts


def set_clock(monkeypatch, **ahead):
    monkeypatch.setattr(assessment_queue, "now", lambda: TODAY + timedelta(**ahead))


def test_an_ingesters_fast_clock_puts_no_routine_reading_first(sound, monkeypatch):
    set_clock(monkeypatch, minutes=2)
    send(sound, {wall(SOUND[0]): 10.0, wall(SOUND[1]): 6.0})
    set_clock(monkeypatch, minutes=0)
    assert queue(sound) == [SOUND[1], SOUND[0]]


def test_a_critical_reading_stays_pressing_when_the_clock_is_set_back(sound, monkeypatch):
    set_clock(monkeypatch, hours=1)
    send(sound, {wall(SOUND[0]): 6.0})
    set_clock(monkeypatch, hours=0)
    assert list(sound.store.assessment_queue.changed_assets(resting=SOUND)) == SOUND[:1]


def test_the_metrics_say_how_far_the_queue_is_behind(sound, monkeypatch):
    set_clock(monkeypatch, minutes=0)
    send(sound, {wall(SOUND[0]): 10.0})
    for minutes, behind_s in (9, 0), (17, 420):
        set_clock(monkeypatch, minutes=minutes)
        sound.jobs.watch_queue()
        assert sound.metric("queue_overdue_seconds") == behind_s
    sound.assess()
    sound.jobs.watch_queue()
    assert sound.metric("queue_overdue_seconds") == 0


def test_a_reading_during_its_assets_turn_gets_its_own_place(sound):
    send(sound, dict.fromkeys(map(wall, SOUND[:3]), 10.0))
    later = [{wall(SOUND[0]): 10.0, wall(SOUND[1]): 9.85}]
    sound.meanwhile = lambda: later and send(sound, later.pop())
    sound.assess()
    assert sound.turns == [SOUND[:2], [SOUND[1], SOUND[2]]]
    assert queue(sound) == [SOUND[0]]


def test_a_full_run_lets_a_pressing_change_into_its_next_turn(sound):
    sound.clock.time += timedelta(hours=1)  # the clock was set, so all are due
    later = [{wall(SOUND[-1]): 6.0}]
    sound.meanwhile = lambda: later and send(sound, later.pop())
    assert sound.assess()[SOUND[-1]].status == "critical"
    assert SOUND[-1] in sound.turns[1]
    assert sorted(np.concatenate(sound.turns)) == SOUND


def test_a_turn_that_failed_is_the_next_to_be_tried(sound):
    def fail():
        raise StoreUnavailableError("locked")

    send(sound, dict.fromkeys(map(wall, SOUND), 10.0) | {wall(SOUND[-1]): 6.0})
    send(sound, {wall(SOUND[-1]): 6.0})
    sound.meanwhile = fail
    with pytest.raises(StoreUnavailableError):
        sound.assess()
    sound.meanwhile = lambda: None
    assert sound.assess()[SOUND[-1]].status == "critical"


def test_only_a_pressing_change_ends_the_schedulers_rest(sound, monkeypatch):
    monkeypatch.setattr("resurs.daemon.leader_jobs.monotonic", lambda: 0.0)
    sound.jobs.assess_unless_resting()
    for mm, expected in (10.0, []), (9.85, [SOUND[:1]]):
        send(sound, {wall(SOUND[0]): mm})
        sound.jobs.assess_unless_resting()
        assert sound.turns == expected


def test_routine_readings_of_a_costly_asset_wait_thirty_times_its_cost(sound, monkeypatch):
    times_s = [0.0]
    monkeypatch.setattr(turns, "monotonic", lambda: times_s[-1])
    monkeypatch.setattr(turns, "_COSTLY_DAYS", 50)
    sound.meanwhile = lambda: times_s.append(times_s[-1] + 2)
    for after_s, mm, assessments in (0, 10.0, 1), (59, 10.0, 1), (2, 10.0, 2), (1, 9.85, 3):
        times_s.append(times_s[-1] + after_s)
        send(sound, {wall(SOUND[0]): mm})
        sound.assess()
        assert len(sound.turns) == assessments


@pytest.mark.parametrize(("asset_s", "assets"), [(0.002, 175), (0.01, 35), (1.0, 20), (0.0, 500)])
def test_a_turn_comes_to_take_four_tenths_of_a_second_of_cpu_however_busy_the_machine(
    monkeypatch, asset_s, assets
):
    """With a fixed cost of 0.05 s, and between 20 and 500 assets."""
    sizer, times_s = (
        turns.Turns(SimpleNamespace(history_sizes=lambda names: np.ones(len(names))), run_here),
        [0.0],
    )
    monkeypatch.setattr(turns, "monotonic", lambda: 5 * times_s[0])
    monkeypatch.setattr(turns, "thread_time", lambda: times_s[0])
    for _ in range(10):
        with sizer.timing(["A"] * sizer.size):
            times_s[0] += 0.05 + asset_s * sizer.size
    assert sizer.size == pytest.approx(assets, abs=1)
