from concurrent.futures import ThreadPoolExecutor

from resurs.ingest.events import record_events
from resurs.register.assets import Asset, Register
from tests.support.batches import at
from tests.support.events import event

REGISTER = Register([Asset(id="V-1", in_service=at(0))])


def record(store, *events):
    return record_events(store, REGISTER, dict(enumerate(events)), at(10))


def test_an_extension_that_arrives_twice_at_once_counts_once(store):
    extension = event("v-1", "life-extended", 3, years=5.0, reason="Nul \0 and «quotes»")
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(lambda _: record(store, extension), range(4)))
    assert sorted(len(outcome.stored) for outcome in outcomes) == [0, 0, 0, 1]
    assert [(stored.asset, stored.years) for stored in store.events.of()] == [("V-1", 5.0)]
    assert "V-1" in store.assessment_queue.changed_assets()


def test_older_history_fits_in_before_what_is_stored(store):
    record(store, event("V-1", "failed", 8))
    outcome = record(store, event("V-1", "failed", 2), event("V-1", "replaced", 3))
    assert (len(outcome.stored), outcome.refused) == (2, {})


def test_the_registers_date_may_be_that_of_the_latest_unit(store):
    assert "only entered service on 2020-01-01" in record(store, event("V-1", "failed", -1)).refused[0]
    assert not record(store, event("V-1", "failed", -1), event("V-1", "replaced", 0)).refused
