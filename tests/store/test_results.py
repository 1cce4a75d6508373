"""Present results, and what the history remembers."""

from dataclasses import replace
from datetime import timedelta

from resurs.clock import to_us
from resurs.results.assessment import Alert, Assessment, Detail, Status
from resurs.results.findings import StandingAlert
from resurs.results.fleet import SurvivalCurve
from resurs.store import assessment_log
from tests.support.batches import at

START = at("2024-05-15")
LOW = {"alerts": [Alert.RESIDUAL_LIFE_LOW], "reasons": {Alert.RESIDUAL_LIFE_LOW: "0.9 years"}}


def result(days=0.0, life=10.0, asset="A", **more):
    as_of = START + timedelta(days=days)
    return Assessment(
        asset=asset, as_of=as_of, status=Status.OK, residual_life_years=life, gamma=0.95, version="1", **more
    )


def test_a_result_comes_back_as_it_was_saved(store):
    detail = Detail(survival=SurvivalCurve(age_years=[0.0], probability=[1.0], low=[1.0], high=[1.0]))
    saved = result(name='"Главный"\n', inputs={"wall_mm": 10.0, "material": "20"}, detail=detail, **LOW)
    store.results.save([saved])
    assert store.results.detailed("A") == saved
    assert store.results.current() == {"A": replace(saved, detail=Detail())}
    assert store.results.detailed("B\0") is None


def test_only_what_changed_is_read_again(store):
    store.results.save([result(), result(asset="B"), result(asset="C")])
    before = store.results.current()
    assert store.results.current() is before
    store.results.save([result(1, asset="B"), result(asset="D")])
    store.results.drop(["C"], START)
    after = store.results.current()
    assert (sorted(after), after["B"].as_of) == (["A", "B", "D"], START + timedelta(days=1))
    assert after["A"] is before["A"]


def test_time_passing_alone_adds_no_history(store):
    for days in range(0, 1000, 50):
        lives = {"running down": 2 - days / 365.25, "at the cap": 100.0, "unknown": None}
        store.results.save([result(days, life and max(life, 0), asset) for asset, life in lives.items()])
    assert [len(store.results.history(asset, 99)) for asset in lives] == [1, 1, 1]


def test_news_adds_history(store):
    news = [result(), result(1, 5.0), result(1.001, 5.0, **LOW), result(2, 5.0, last_reading=START, **LOW)]
    news.append(replace(news[-1], inputs={"pressure_mpa": 20.0}))
    for one in news:
        store.results.save([one])
    assert store.results.history("A", 99) == news[::-1]
    assert store.results.history("A", 1, before=news[1].as_of) == [news[0]]


def test_an_alert_is_one_row_from_raising_to_clearing(store):
    for days, alerts in enumerate([{}, LOW, LOW, {}, LOW]):
        store.results.save([result(days, **alerts)])
    spells = [(s.raised.day, s.cleared and s.cleared.day, s.reason) for s in store.results.alerts("A")]
    assert spells == [(19, None, "0.9 years"), (16, 18, "0.9 years")]
    assert len(store.results.alerts(active=True)) == 1
    store.results.drop(["A"], START)
    assert store.results.alerts(active=True) == []


def long_history(store, entries=150):
    """Of two assets in turn, so that it spans several runs. Each day's alert stands at another point."""
    saved = []
    for day in range(entries):
        standing = [StandingAlert(Alert.READING_SUSPECT, "wall", f"p{day}", "", 0)]
        saved.append(result(day, 10 - day / 77, name="Главный\0", standing=standing))
        store.results.save([saved[-1], replace(saved[-1], asset="B", standing=standing * 2)])
    return saved


def test_any_part_of_a_long_history_comes_back_whole(store):
    saved = long_history(store)
    assert store.results.history("A", 999) == saved[::-1]
    assert store.results.history("A", 3, before=saved[65].as_of) == saved[64:61:-1]
    [*_, (last_id, _)] = store.results.history_page("A", 20)
    assert [one for _, one in store.results.history_page("A", 5, before_id=last_id)] == saved[129:124:-1]
    for day in (0, 63, 64, 100):
        standing = store.results.standing(["A", "B", "C"], saved[day].as_of + timedelta(hours=1))
        assert standing == {"A": saved[day].standing, "B": saved[day].standing * 2}

    store.results.drop(["A"], saved[-1].as_of)
    saved.append(result(200))
    store.results.save(saved[-1:])
    assert store.results.history("A", 999) == saved[::-1]


def test_pruning_keeps_what_stood_at_its_time_and_all_since(store):
    saved = long_history(store)

    def prune(before_us):
        return sum(assessment_log.prune(store.database, before_us, keep_us=0, doubted=0))

    assert prune(to_us(saved[64].as_of) - 1) == 0
    assert prune(to_us(saved[70].as_of)) == 2 * 64
    assert store.results.history("A", 999) == saved[:63:-1]
    assert store.results.standing(["A"], saved[70].as_of) == {"A": saved[70].standing}
    prune(to_us(saved[-1].as_of + timedelta(days=999)))
    assert store.results.history("A", 1) == saved[-1:]


def test_a_late_result_does_not_overwrite_a_newer_one(store):
    store.results.save([result(), result(asset="B")])
    since = store.results.revision()
    store.results.save([result(2)])
    assert not store.results.save([result(1), result(1, asset="C")], since=since)
    assert store.results.save([result(1, asset="B")], since=since)
    assert store.results.assets() == {"A", "B"}
    assert store.results.current()["A"].as_of == START + timedelta(days=2)


def test_a_late_result_does_not_bring_back_an_asset_that_was_dropped(store):
    store.results.save([result(**LOW)])
    since = store.results.revision()
    store.results.drop(["A"], START)
    assert not store.results.save([result(1, **LOW)], since=since)
    assert store.results.alerts(active=True) == []
    assert store.results.save([result(2)], since=store.results.revision())


def test_results_that_nobody_asks_for_are_not_held(store):
    store.results.save([result()])
    before = store.results.current()
    store.results.mirror.release_if_idle(600)
    assert store.results.current() is before
    store.results.mirror.release_if_idle(0)
    assert store.results.current() == before
    assert store.results.current()["A"] is not before["A"]
