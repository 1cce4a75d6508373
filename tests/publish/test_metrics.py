"""The exporter's text, read back by prometheus-client's parser."""

import pytest
from prometheus_client.parser import text_string_to_metric_families

from resurs.errors import StoreUnavailableError
from resurs.health import Health
from resurs.publish.metrics import Exporter
from resurs.records import Event, EventType
from resurs.settings import Settings
from resurs.store import Store
from tests.support.batches import assess, at
from tests.support.sites import samples

ODD = 'a "b" \\n {c},d="е"'
GANTRY = {"id": ODD, "name": "two\nlines", "critical_length": "40 mm"}
CRACKS = [(ODD, "crack_length", point, "2024-05-15", length) for point, length in [(ODD, 35), ("", 2)]]


@pytest.fixture
def store(tmp_path):
    with Store.open(Settings.model_validate({"store": {"url": f"sqlite:///{tmp_path}/resurs.db"}})) as store:
        store.results.save(list(assess([GANTRY, {"id": "bare"}], CRACKS, "2024-05-15").values()))
        yield store


def test_figures_are_in_base_units_and_names_stay_text(store):
    text = Exporter(Health(), store).render().decode()
    lengths = samples(text, "resurs_crack_length_meters", asset=ODD)
    assert {sample.labels["point"]: sample.value for sample in lengths} == {ODD: 0.035, "": 0.002}
    assert samples(text, "resurs_asset_info", asset=ODD, name="two\nlines")
    assert samples(text, "resurs_alert", asset=ODD, alert="CrackNearCritical", severity="warning")
    assert [sample.value for sample in samples(text, "resurs_last_reading_timestamp_seconds")] == [
        1_715_731_200
    ]


def test_what_is_unknown_is_omitted_and_no_series_is_there_twice(store):
    text = Exporter(Health(), store).render().decode()
    series = [
        (s.name, str(s.labels)) for family in text_string_to_metric_families(text) for s in family.samples
    ]
    assert len(series) == len(set(series))
    of_bare = {name.removeprefix("resurs_") for name, labels in series if "bare" in labels}
    assert of_bare == {"asset_info", "asset_status", "alert", "gamma_ratio"}


def test_a_scrape_follows_the_results(store):
    exporter = Exporter(Health(), store)
    exporter.render()
    removal = Event(ODD, EventType.REMOVED, at("2024-05-16"))
    store.results.save(list(assess([GANTRY], CRACKS, "2024-05-17", events=[removal]).values()))
    text = exporter.render().decode()
    assert [sample.labels["asset"] for sample in samples(text, "resurs_alert")] == ["bare"]
    assert samples(text, "resurs_crack_length_meters") == []
    assert samples(text, "resurs_assets", status="removed")[0].value == 1


def test_alerts_stand_while_the_store_is_away(store, monkeypatch):
    def away():
        raise StoreUnavailableError("gone")

    exporter = Exporter(Health(), store)
    before = samples(exporter.render().decode(), "resurs_alert")
    monkeypatch.setattr(store.database, "reading", away)
    text = exporter.render().decode()
    assert samples(text, "resurs_alert") == before != []
    assert samples(text, "resurs_store_up")[0].value == 0
