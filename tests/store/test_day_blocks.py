"""Sealing changes no answer, and thinning leaves out only the days that say nothing new."""

from contextlib import closing

import numpy as np
import pytest

from resurs.assess.assessor import assess_site
from resurs.clock import DAY_US, from_us, to_us
from resurs.records import Baseline, Quantity, Selection, Series
from resurs.settings import Limits
from resurs.site import load_site
from resurs.store import day_blocks
from resurs.store.memory import empty_store
from tests.support.batches import at
from tests.support.sensors import stream, wall_sensors
from tests.support.sites import put, write_site

START_US = to_us(at("2019-03-05T06:00"))
REGISTER = '[[asset]]\nid = "A"\nmin_thickness = "8 mm"\n'


def day(number):
    return from_us(START_US + round(number * DAY_US))


def daily(days):
    return START_US + np.arange(days) * DAY_US


def seal(store):
    return sum(day_blocks.seal(store.database))


def columns(history):
    arrays = ["start", "latest", "latest_time_us", "time_us", "median", "low", "high", "count"]
    by_row = [
        {row: list(x) for row, x in rows.items()} for rows in (history.samples, history.confirmed_values)
    ]
    return history.series, [getattr(history, name).tolist() for name in arrays], by_row


def rows_of(store, sql):
    with store.database.reading() as connection:
        return sorted(map(tuple, connection.exec_driver_sql(sql)))


def test_a_sealed_store_answers_as_one_that_was_never_sealed(store):
    random = np.random.default_rng(1)
    ragged = daily(900)[random.random(900) < 0.55]
    ragged = np.concatenate((ragged, ragged[::17] + 5_000_000))
    busy = (daily(700)[:, None] + np.arange(5) * 10**9).ravel()
    other = [Series("A", Quantity.THICKNESS, point) for point in ("ragged", "busy", "")]
    inputs = [(wall_sensors("A", 2), daily(900)), ([other[0]], ragged), ([other[1]], busy)]
    inputs.append(([other[2]], busy[:400]))
    inputs = [(s, t, random.normal(9.5, 0.02, (len(s), len(t))).round(3)) for s, t in inputs]
    inputs[0][2][0, 200] = 8.5

    def during(first, last):
        return Selection(assets=["A"], point="s0", since=day(first), until=day(last))

    changes = [
        lambda s: [stream(s, *one) for one in inputs],
        lambda s: stream(s, [*wall_sensors("A", 1), other[1]], daily(150)[-1:] + 7, [[9.0], [9.1]]),
        lambda s: s.corrections.confirm(during(199.5, 200.5), "seen"),
        lambda s: put(s, [("A", "thickness", "s1", day(300), 9.2)], replace=True),
        lambda s: s.corrections.retract_import(2, "wrong file"),
        lambda s: s.corrections.retract(during(650, 999), "loose"),
    ]
    with closing(empty_store(Limits())) as plain:
        for change in changes:
            for one in (store, plain):
                change(one)
                one.settle()
            seal(store)
            for as_of, since in ((2000, -1), (random.uniform(600, 900), random.uniform(0, 150))):
                for thinned in (False, True):
                    given = ["A"], day(as_of), [Baseline("A", to_us(day(since)))]
                    ours, theirs = (columns(one.history(*given, thinned=thinned)) for one in (store, plain))
                    assert ours == theirs
        summaries = "SELECT point, count, low, median, high FROM days JOIN series ON id = series_id"
        assert rows_of(store, "SELECT point, readings, low, median, high FROM v_days") == rows_of(
            plain, summaries
        )
        assert len(rows_of(store, "SELECT day FROM days")) < len(rows_of(plain, "SELECT day FROM days")) * 0.6
    assert seal(store) == 0


def test_the_last_year_and_each_old_day_that_stands_out_are_kept(store):
    values = np.random.default_rng(2).normal(9.5, 0.02, 1500).round(3)
    values[301], values[523:] = 8.9, values[523:] - 0.3
    values[701] = values[523:].min() - 0.001  # within the noise, but the last that is so low
    stream(store, wall_sensors("A", 1), daily(1500), values)
    seal(store)
    history = store.history(["A"], day(1500), thinned=True)
    kept = (history.time_us - START_US) // DAY_US
    assert {0, 300, 301, 302, 522, 523, 701, *range(1500 - 366, 1500)} <= set(kept.tolist())
    assert history.median.tolist() == values[kept].tolist()
    assert len(kept) < 750
    assert store.history_sizes(["A"]) == pytest.approx([len(kept)], rel=0.2)
    for limit in np.unique(values):
        assert kept[history.low <= limit].max() >= np.flatnonzero(values <= limit).max() - 63


@pytest.mark.parametrize(
    ("noise_mm", "season_mm", "loss"),
    [
        (0.02, 0, lambda years: 0.1 * years),
        (0.003, 0.03, lambda years: 0.1 * years),
        (0.05, 0, lambda years: 0.02 * years + 0.3 * np.maximum(years - 4, 0)),
    ],
    ids=["steady", "precise and seasonal", "quickening"],
)
def test_thinning_hardly_moves_an_assessment(tmp_path, monkeypatch, noise_mm, season_mm, loss):
    site, years = load_site(write_site(tmp_path, REGISTER)), np.arange(2200) / 365.25
    wall_mm = 10 - loss(years) + season_mm * np.sin(2 * np.pi * years)
    with closing(empty_store(Limits())) as store:
        values = np.random.default_rng(3).normal(wall_mm, noise_mm, (3, 2200)).round(3)
        stream(store, wall_sensors("A", 3), daily(2200), values)
        [thinned] = assess_site(site, store, day(2200))
        monkeypatch.setattr("resurs.store.history.THINNED", ())
        [whole] = assess_site(site, store, day(2200))
    assert thinned.alerts == whole.alerts
    assert thinned.residual_life_years == pytest.approx(whole.residual_life_years, rel=0.03)
