"""Named users: the command, signing in and out, and the limit on guesses."""

from datetime import timedelta
from io import StringIO
from unittest.mock import patch

import pytest
from argon2 import PasswordHasher
from starlette.testclient import TestClient

from resurs.errors import StoreUnavailableError
from resurs.publish.access import passwords
from resurs.publish.access.guesses import WINDOW_S, Guesses, TooManyGuessesError
from resurs.settings import Settings
from resurs.store import Store
from resurs.store.audit import Action
from resurs.store.copying import back_up, restore
from resurs.store.users import UserRole
from tests.support.sites import PIPES, resurs
from tests.support.web import PASSWORD, Page, Web

pytestmark = pytest.mark.usefixtures("cheap_hashes")

BROWSER = {"Accept": "text/html"}
SHARED = "resurs", "for prometheus"


@pytest.fixture
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "_HASHER", PasswordHasher(1, 8, 1))


@pytest.fixture
def locked(tmp_path):
    with Web(tmp_path, f'password = "{SHARED[1]}"\n{PIPES}') as web:
        yield web.add_user("Анна", "engineer").add_user("olga", "viewer")


def user(config, *arguments, typed=PASSWORD):
    with patch("sys.stdin", StringIO(f"{typed}\r\n")):
        return resurs("user", *arguments, "-c", config)


def test_users_are_added_changed_and_removed(web):
    assert user(web.config, "add", "anna", "--role", "engineer").code == 0
    assert user(web.config, "add", "olga").code == 0
    listed = user(web.config, "list", "--format", "json").json()
    assert [(one["name"], one["role"]) for one in listed] == [("anna", "engineer"), ("olga", "viewer")]
    assert web.store.users.find("anna").password_hash.startswith("$argon2id$")

    for change in ("set", "anna", "--role", "viewer"), ("set", "anna", "--password"), ("remove", "ANNA"):
        assert "Sign out" in web.sign_in("anna").page("/").text
        assert user(web.config, *change).code == 0
        assert "Sign out" not in web.page("/").text
    assert [one.name for one in web.store.users.all()] == ["olga"]


@pytest.mark.parametrize(
    ("arguments", "typed", "words"),
    [
        (("add", "boris"), "short", "12 to 1,000 characters"),
        (("add", "ANNA"), PASSWORD, "anna is a user already"),
        (("add", "a:b"), PASSWORD, "colon"),
        (("add", "Resurs"), PASSWORD, "the name of the shared password"),
        (("add", " "), PASSWORD, "empty"),
        (("remove", "ana"), "", "Did you mean 'anna'?"),
    ],
)
def test_the_command_says_what_is_wrong(config, arguments, typed, words):
    user(config, "add", "anna")
    done = user(config, *arguments, typed=typed)
    assert done.code == 1
    assert words in done.err


def test_a_session_ends_on_signing_out_and_after_twelve_hours(locked):
    assert locked.sign_in("анна ").get("/").status_code == 200
    stolen = dict(locked.cookies)
    locked.post("/sign-out")
    assert TestClient(locked.app, cookies=stolen).get("/").status_code == 401

    locked.sign_in("Анна").now += timedelta(hours=11.9)
    assert locked.get("/").status_code == 200
    locked.now += timedelta(hours=0.2)
    assert locked.get("/").status_code == 401


def test_the_store_holds_no_password_and_no_token(locked, tmp_path):
    answer = locked.post("/sign-in", data={"name": "olga", "password": PASSWORD}, follow_redirects=False)
    assert {"HttpOnly", "SameSite=lax"} <= set(answer.headers["set-cookie"].split("; "))
    stored = b"".join(path.read_bytes() for path in tmp_path.glob("resurs.db*"))
    assert b"olga" in stored
    assert PASSWORD.encode() not in stored
    assert locked.cookies["resurs_session"].encode() not in stored


def test_a_person_is_led_to_the_sign_in_and_back_while_a_program_is_challenged(locked):
    form = locked.get("/asset?id=W-7", headers=BROWSER)
    [onward] = Page(form.text).all(name="next")
    back = locked.post("/sign-in", data={"name": "olga", "password": PASSWORD, "next": onward["value"]})
    assert (back.status_code, back.url.raw_path) == (200, b"/asset?id=W-7")

    locked.cookies.clear()
    for path in "/api/v1/assets", "/metrics", "/shared-password":
        assert locked.get(path, headers=BROWSER).headers["www-authenticate"].startswith("Basic")
        for auth in SHARED, ("olga", PASSWORD), ("Анна", PASSWORD):
            assert locked.get(path, auth=auth).status_code == 200


def test_the_sign_in_leads_only_to_our_own_pages(locked):
    for onward in "//127.0.0.1:1/", "http://127.0.0.1:1/", "\\\\host", "../x", "?a\r\nB: c":
        fields = {"name": "olga", "password": PASSWORD, "next": onward}
        assert locked.post("/sign-in", data=fields, follow_redirects=False).headers["location"] == "./"


def test_without_a_shared_password_reading_stays_open(web):
    web.add_user("anna", "engineer")
    for path in "/", "/metrics", "/api/v1/assets":
        assert web.get(path).status_code == web.get(path, auth=("proxy", "its own")).status_code == 200


@pytest.mark.parametrize("name", ["olga", "nobody"])
def test_five_wrong_passwords_stop_that_name_at_that_address(locked, name):
    tries = [locked.post("/sign-in", data={"name": name, "password": f"guess {n}"}) for n in range(3)]
    assert [answer.status_code for answer in tries] == [403] * 3
    assert [locked.get("/", auth=(name.upper(), f"try {n}")).status_code for n in range(3)] == [401, 401, 429]

    refused = locked.post("/sign-in", data={"name": name, "password": PASSWORD})
    assert (refused.status_code, int(refused.headers["retry-after"]) > 800) == (429, True)
    assert locked.get("/", auth=("Анна", PASSWORD)).status_code == 200
    assert (
        TestClient(locked.app, client=("127.0.0.2", 1)).get("/", auth=("olga", PASSWORD)).status_code == 200
    )


def test_guesses_at_the_shared_password_are_limited_but_never_stop_the_scrape(locked):
    prometheus = TestClient(locked.app, client=("127.0.0.2", 1))
    assert prometheus.get("/metrics", auth=SHARED).status_code == 200
    for client in locked, prometheus:
        assert [client.get("/", auth=("resurs", str(n))).status_code for n in range(6)] == [401] * 5 + [429]
    assert locked.get("/metrics", auth=SHARED).status_code == 429
    assert prometheus.get("/metrics", auth=SHARED).status_code == 200


def test_a_repeated_guess_counts_once_and_guesses_lapse():
    time_s = 0.0
    guesses = Guesses(lambda: time_s)
    for guess in b"a", b"a", b"a", b"b", b"a":
        guesses.begin(guess, {"anna": 2})
    time_s = WINDOW_S - 1
    with pytest.raises(TooManyGuessesError, match=r"in 1 minute\."):
        guesses.begin(b"c", {"anna": 2})
    time_s = WINDOW_S
    guesses.begin(b"c", {"anna": 2})


def test_the_scrape_needs_no_store(locked, monkeypatch):
    def refuse():
        raise StoreUnavailableError("the disk is gone")

    monkeypatch.setattr(locked.store.database, "reading", refuse)
    assert locked.get("/metrics", auth=SHARED).status_code == 200
    assert locked.get("/metrics", auth=("olga", PASSWORD)).status_code == 503
    assert locked.get("/", headers=BROWSER).status_code == 401


def test_users_and_the_audit_log_survive_a_backup(store, tmp_path):
    store.users.put("anna", UserRole.ENGINEER, "a hash")
    change = store.audit.add(
        "anna", Action.ACKNOWLEDGE, "CrackCritical", "on it\0", asset="W-7", subject_id=3
    )
    back_up(store.database, tmp_path / "backup.db")
    with Store.open(Settings.model_validate({"store": {"url": f"sqlite:///{tmp_path}/new.db"}})) as new:
        restore(new.database, tmp_path / "backup.db", None)
        assert new.users.all() == store.users.all()
        assert new.audit.latest(Action.ACKNOWLEDGE, [3, 4]) == {3: change}
    assert store.users.find("\0") is None
