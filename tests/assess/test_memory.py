"""Alerts that remember: what holds them, and what clears them at once."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from resurs.assess.finding import Finding
from resurs.assess.memory import Memory
from resurs.records import Event, EventType, Selection
from resurs.results.assessment import Alert, Status
from resurs.site import load_site
from tests.support.batches import at, make_batch
from tests.support.sites import put, resurs
from tests.support.web import Web

NEAR = Alert.CRACK_NEAR_CRITICAL
GANTRY = '[[asset]]\nid = "G"\nkind = "gantry"\ncritical_length = "20 mm"\n'  # near at 16 mm


def read(web, day, mm, point="a"):
    put(web.store, [("G", "crack_length", point, f"2024-01-{day:02}", mm)], f"{point}{day}")
    return alerts(web, day)


def alerts(web, day):
    return web.assess(f"2024-01-{day:02}T12:00").store.results.current()["G"].alerts


@pytest.fixture
def held(tmp_path, store_url):
    """A crack that was read just over the threshold on the 2nd, and just under it on the 3rd."""
    with Web(tmp_path, GANTRY, store_url=store_url) as web:
        assert NEAR not in read(web, 1, 15.9)
        assert NEAR in read(web, 2, 16.05)
        assert NEAR in read(web, 3, 15.8)
        yield web


def test_it_is_raised_once_and_says_why_it_stands(held):
    assert NEAR in alerts(held, 4)
    assert [episode.alert for episode in held.store.results.alerts()].count(NEAR) == 1
    assert "raised earlier" in held.store.results.current()["G"].reasons[NEAR]


def test_the_command_takes_it_from_the_store_and_a_past_date_from_the_history(held):
    def as_of(day):
        answer = resurs("assess", "--as-of", f"2024-01-{day:02}", "--format", "json", "-c", held.config)
        return NEAR in answer.json()["assets"][0]["alerts"]

    held.store.events.add([Event("G", EventType.CRACK_REPAIRED, at("2024-01-06"), point="a")])
    assert NEAR not in read(held, 7, 1)
    assert [as_of(day) for day in (1, 2, 3, 5, 7)] == [False, True, True, True, False]


def test_a_retraction_at_its_point_clears_it_at_once(held):
    held.store.corrections.retract(Selection(assets=["G"], value=16.05), "misread")
    assert NEAR not in alerts(held, 4)


def test_readings_and_retractions_elsewhere_leave_it(held):
    assert NEAR in read(held, 4, 1, point="b")
    held.store.corrections.retract(Selection(assets=["G"], point="b"), "misread")
    assert NEAR in alerts(held, 5)


@pytest.mark.parametrize(
    ("old", "new", "cleared"),
    [
        ('"20 mm"', '"20.2 mm"', True),
        ('id = "G"', 'id = "G"\nname = "Gantry"', False),
        ('id = "G"', 'id = "G"\nmax_silence = "9 d"\nmax_interval = "2 yr"\nin_service = 2001-01-01', False),
        ("[[asset]]", '[assess]\nlow_life = "2 yr"\n[[asset]]', False),
    ],
)
def test_a_changed_limit_clears_it_at_once_and_a_changed_name_does_not(held, old, new, cleared):
    held.config.write_text(held.config.read_text().replace(old, new))
    held.site = load_site(held.config)
    assert (NEAR not in alerts(held, 4)) == cleared


@pytest.mark.parametrize(("states", "stands"), [("RC", False), ("RH", True), ("H", False), ("RCH", False)])
def test_it_stands_from_when_it_is_raised_until_it_is_cleared(states, stands):
    """R raises, C clears, and H is the margin between them."""
    batch, standing = make_batch([{"id": "G"}], [], 0), []
    for state in states:
        memory = Memory(replace(batch, standing={"G": standing}), 0)
        memory.stands(NEAR, "cracks", Finding("crack a", "a"), raise_if=state == "R", clear_if=state == "C")
        standing = memory.standing()
    assert bool(standing) == stands


@pytest.mark.parametrize("broken", ["resurs.assess.cracks.wall_at", "resurs.assess.cracks.Sisters.of"])
def test_a_fault_clears_nothing_and_is_not_calm(held, broken):
    with patch(broken, side_effect=RuntimeError):
        assert {NEAR, Alert.NOT_ASSESSED} <= set(alerts(held, 4))
        assert held.store.results.current()["G"].status is Status.UNKNOWN
    assert NEAR in alerts(held, 5)
