from contextlib import contextmanager

import pytest

from tests.support.web import Web

CRACK = [
    ("W-7", "crack_length", "weld-3", "2024-03-15", 1.0),
    ("W-7", "crack_length", "weld-3", "2024-05-15", 30.0),
]
WALL = [("W-7", "thickness", point, "2024-05-15", 9.8) for point in ("top", "side")]


@contextmanager
def cracked_line(folder):
    """The water line with a critical crack. The engineer anna is signed in, and olga is a viewer."""
    with Web(folder, readings=CRACK + WALL) as web:
        yield web.assess().add_user("anna", "engineer").add_user("olga", "viewer").sign_in("anna")


@pytest.fixture
def web(tmp_path):
    with cracked_line(tmp_path) as web:
        yield web


@pytest.fixture(scope="session")
def _unchanged(tmp_path_factory):
    with cracked_line(tmp_path_factory.mktemp("unchanged")) as web:
        yield web


@pytest.fixture
def unchanged(_unchanged):
    """The same, shared by the tests that must change nothing."""
    yield _unchanged.sign_in("anna")
    assert _unchanged.store.audit.page(1) == []
    assert len(_unchanged.api("readings")["readings"]) == len(CRACK + WALL)


@pytest.fixture(autouse=True)
def _no_charts(monkeypatch):
    """They are most of what an asset's page costs."""
    monkeypatch.setattr("resurs.publish.charts.draw_charts", lambda *_: [])
