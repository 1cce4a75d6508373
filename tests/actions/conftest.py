import pytest

from tests.support.web import Web

CRACK = [
    ("W-7", "crack_length", "weld-3", "2024-03-15", 1.0),
    ("W-7", "crack_length", "weld-3", "2024-05-15", 30.0),
]
WALL = [("W-7", "thickness", point, "2024-05-15", 9.8) for point in ("top", "side")]


@pytest.fixture
def web(tmp_path):
    """The water line with a critical crack. The engineer anna is signed in, and olga is a viewer."""
    with Web(tmp_path, readings=CRACK + WALL) as web:
        yield web.assess().add_user("anna", "engineer").add_user("olga", "viewer").sign_in("anna")
