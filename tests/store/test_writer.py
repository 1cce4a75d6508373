"""What is stored, what is a repetition and what is a conflict."""

import pytest

from resurs.errors import ResursError
from resurs.records import Reject, Selection, SourceKind
from resurs.settings import Settings
from resurs.store import Store
from tests.support.sites import put, take

DAY = "2024-05-15"


def wall(value, point="1", time=DAY, asset="A"):
    return asset, "thickness", point, time, value


def values(store, **selection):
    return [reading.value for reading in store.readings.each(Selection(**selection))]


def counts(outcome):
    return outcome.stored, outcome.repeated, outcome.superseded, len(outcome.rejects)


def limited(store_url, **limits):
    return Store.open(Settings.model_validate({"store": {"url": store_url}, "limits": limits}))


def test_repeats_in_one_file_are_kept_and_the_same_file_again_changes_nothing(store):
    survey = [wall(9.6, ""), wall(9.6, ""), wall(9.7, ""), wall(9.1), wall(9.2)]
    assert counts(put(store, survey)) == (5, 0, 0, 0)
    assert counts(put(store, survey)) == (0, 5, 0, 0)
    assert counts(put(store, survey, replace=True)) == (0, 5, 0, 0)
    assert values(store) == [9.6, 9.6, 9.7, 9.1, 9.2]


def test_another_value_for_a_named_point_is_a_conflict_until_it_replaces(store):
    put(store, [wall(9.6)])
    conflict = put(store, [wall(9.4), wall(9.0, "2")])
    assert counts(conflict) == (1, 0, 0, 1)
    [kept] = store.rejects.page(10)
    assert all(part in kept.reason for part in ("9.6", "9.4", "--replace"))
    assert values(store, point="1") == [9.6]

    assert counts(put(store, [wall(9.4)], "mended.csv", replace=True)) == (1, 0, 1, 0)
    assert counts(put(store, [wall(9.6)])) == (0, 1, 0, 0)
    both = store.readings.page(Selection(point="1", corrected=True), 10)
    assert [(r.value, r.correction) for r in both] == [(9.6, "superseded: by mended.csv"), (9.4, None)]


def test_unnamed_readings_from_a_later_file_are_further_samples(store):
    put(store, [wall(9.6, "")])
    assert counts(put(store, [wall(9.6, ""), wall(9.5, "")])) == (1, 1, 0, 0)


def test_messages_are_judged_alike_in_one_batch_and_in_several(store):
    broker = store.sources.begin(SourceKind.MQTT, "broker", "broker")
    messages = [9.6, 9.6, 9.5]
    together = take(store, broker, [wall(value) for value in messages], deliveries=[0, 1, 2])
    apart = [counts(take(store, broker, [wall(value, "2")])) for value in messages]
    assert counts(together) == tuple(map(sum, zip(*apart, strict=True))) == (1, 1, 0, 1)


def test_the_chunks_of_a_file_are_one_delivery_and_an_interrupted_import_resumes(store):
    source = store.sources.begin(SourceKind.IMPORT, "big.csv", "digest")
    take(store, source, [wall(9.6)], checkpoint=1)
    resumed = store.sources.begin(SourceKind.IMPORT, "big.csv", "digest")
    assert resumed.checkpoint == 1
    assert counts(take(store, resumed, [wall(9.6), wall(9.5)], checkpoint=3)) == (2, 0, 0, 0)
    with pytest.raises(ResursError, match="another process"):
        take(store, source, [wall(9.6), wall(9.5)], checkpoint=3)
    assert store.sources.finish(resumed).stored == 3
    assert store.sources.begin(SourceKind.IMPORT, "big.csv", "digest").checkpoint == 0


def test_every_spelling_of_a_name_is_one_series(store):
    put(store, [wall(9.6, "Weld-3", asset="HP-1")])
    assert counts(put(store, [wall(9.6, "weld-3", asset=" нр-1")])) == (0, 1, 0, 0)
    assert store.assets() == ["HP-1"]


def test_the_same_length_in_another_unit_is_a_repetition(store):
    put(store, [wall(9.6012)])
    assert counts(put(store, [(*wall(0.378), "in")])) == (0, 1, 0, 0)


def test_a_failed_write_leaves_nothing_behind(store):
    source = store.sources.begin(SourceKind.IMPORT, "a.csv", "a")
    source.checkpoint = 7
    with pytest.raises(ResursError):
        take(store, source, [wall(9.6, asset="lost"), wall(-1)], checkpoint=8)
    assert (values(store), store.rejects.count(), store.assessment_queue.changed_assets()) == ([], 0, {})
    put(store, [wall(9.5, asset="other")])
    put(store, [wall(9.6, asset="lost")])
    assert values(store, assets=["lost"]) == [9.6]


def test_series_beyond_the_limit_are_rejects_and_the_old_ones_go_on(store_url):
    with limited(store_url, series=2) as store:
        assert counts(put(store, [wall(9, "1"), wall(9, "2"), wall(9, "3")])) == (2, 0, 0, 1)
        outcome = put(store, [wall(8, "1", "2024-06-01"), wall(9, asset="B")])
        assert counts(outcome) == (1, 0, 0, 1)
        assert "limits.series" in outcome.rejects[0].reason


def test_a_retracted_import_frees_its_series(store_url):
    with limited(store_url, series=3) as store, limited(store_url, series=3) as other:
        put(store, [wall(9, "1")])
        wrong = put(store, [wall(8, "1", "2024-06-01"), wall(9, "a"), wall(9, "b")], "wrong.csv").source
        other.corrections.retract_import(wrong.id, "the wrong column")
        assert counts(put(store, [wall(9, point, asset="B") for point in "234"])) == (2, 0, 0, 1)


def test_rejects_take_bounded_space_and_discarding_frees_it(store_url):
    with limited(store_url, rejects_size="5000 B") as store:
        rejects = [Reject("topic", "broken", bytes([number]) * 1000) for number in range(4)]
        assert put(store, [], unread=rejects).unkept == 2
        assert put(store, [], unread=rejects[:2]).unkept == 0
        assert store.rejects.discard([store.rejects.page(1)[0].id, 10**30]) == 1
        assert put(store, [], unread=rejects[2:]).unkept == 1
        broker = store.sources.begin(SourceKind.MQTT, "broker", "broker")
        assert take(store, broker, [], unread=rejects).unkept == 0  # half the space is for messages alone
        assert (store.rejects.discard(), store.rejects.used_bytes()) == (4, 0)


def test_any_text_can_be_kept_as_a_reject(store):
    put(store, [], "a\0\udcff.csv", unread=[Reject("to\0pic", "why \ud800", b"\0\xff")])
    [kept] = store.rejects.page(10)
    assert (kept.place, kept.reason, kept.raw) == (r"to\x00pic", r"why \ud800", b"\0\xff")


def test_a_retry_drops_the_rejects_that_pass_and_keeps_the_ids_of_the_rest(store):
    source = put(store, [wall(-1), wall(-2)]).source
    first, second = store.rejects.page(10)
    take(store, source, [wall(-1), wall(2)], retried=[first.id, second.id])
    assert (store.rejects.page(10), values(store)) == ([first], [2])


@pytest.mark.parametrize("number", [0, -(10**30), 10**30])
def test_a_number_that_no_id_can_be_finds_nothing(store, number):
    put(store, [wall(9.6), wall(-1)])
    assert values(store, source_id=number) == store.rejects.page(10, source_id=number) == []
    assert store.rejects.discard([number]) == 0
    with pytest.raises(ResursError, match="no import number"):
        store.sources.get(number)
    with pytest.raises(ResursError, match="no event number"):
        store.events.withdraw(number, "a slip")


def test_a_change_during_an_assessment_stays_due(store):
    put(store, [wall(9.6), wall(9.6, asset="B")])
    marks = store.assessment_queue.changed_assets()
    put(store, [wall(9.5, time="2024-06-01")])
    store.assessment_queue.assessed(marks)
    assert list(store.assessment_queue.changed_assets()) == ["A"]


def test_a_jump_goes_before_routine_readings(store):
    broker = store.sources.begin(SourceKind.MQTT, "broker", "broker")
    take(store, broker, [wall(9.6, asset=asset) for asset in "ABC"])
    store.assessment_queue.assessed(store.assessment_queue.changed_assets())
    for hour in (1, 2):  # the second reading of the jump is the one that moves a median of three
        time = f"2024-05-16T0{hour}:00"
        take(store, broker, [wall(9.59, time=time, asset="A"), wall(9.61, time=time, asset="B")])
        take(store, broker, [wall(9.2, time=time, asset="C")])
        store.settle()
        assert list(store.assessment_queue.changed_assets()) == ["C", "A", "B"]
        store.assessment_queue.assessed(store.assessment_queue.changed_assets(1))


def test_pages_of_readings_join_up(store):
    put(store, [wall(n + 1, point) for point in ("", "1") for n in range(3)])
    pages = [store.readings.page(Selection(), 4)]
    pages.append(store.readings.page(Selection(), 4, pages[0][-1].key))
    assert [[reading.value for reading in page] for page in pages] == [[1, 2, 3, 1], [2, 3]]


def test_a_retracted_reading_does_not_come_back_with_its_file(store):
    put(store, [wall(9.6), wall(0.96, "2")])
    assert store.corrections.retract(Selection(assets=["a"], value=0.96), "a slip") == 1
    assert counts(put(store, [wall(9.6), wall(0.96, "2")])) == (0, 2, 0, 0)
    assert counts(put(store, [wall(9.6, "2")])) == (1, 0, 0, 0)
    assert values(store) == [9.6, 9.6]


def test_retracting_imports_restores_what_they_superseded(store):
    first, second, third = (put(store, [wall(v), wall(-v)], replace=True).source for v in (9.1, 9.2, 9.3))
    assert store.corrections.retract_import(second.id, "wrong gauge") == 0
    assert values(store) == [9.3]
    assert store.corrections.retract_import(third.id, "wrong line") == 1
    assert values(store) == [9.1]
    assert [reject.source_id for reject in store.rejects.page(10)] == [first.id]
    store.corrections.retract_import(first.id, "wrong day")
    assert (values(store), store.assets()) == ([], [])
    assert counts(put(store, [wall(9.2)])) == (1, 0, 0, 0)
    with pytest.raises(ResursError, match="already: wrong day"):
        store.corrections.retract_import(first.id, "again")
