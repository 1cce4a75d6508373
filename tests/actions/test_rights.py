"""Only an engineer changes anything, and only from our own pages or from a program."""

import re

import pytest

from resurs.actions.app import ROUTERS
from tests.support.sites import PIPES
from tests.support.web import PASSWORD, Web

WRITING = [
    re.sub("{id}", "1", route.path)
    for router in ROUTERS
    for route in router.routes
    if route.methods != {"GET"}
]
RETRACT = {"asset": "W-7", "all": True, "reason": "none"}


def statuses(web, **options):
    assert len(WRITING) >= 11
    return {web.post(path, json=RETRACT, **options).status_code for path in WRITING}


def test_a_viewer_and_a_stranger_are_refused_at_every_route(unchanged):
    assert statuses(unchanged.sign_in("olga")) == {403}
    unchanged.cookies.clear()
    assert statuses(unchanged, auth=("olga", PASSWORD)) == {403}
    assert statuses(unchanged) == statuses(unchanged, auth=("anna", "a wrong password")) == {401, 403}
    assert not unchanged.page("/asset", id="W-7").all(name="reason")


def test_only_an_engineer_sees_an_upload_also_where_all_may_read(unchanged):
    unchanged.cookies.clear()
    anna = "anna", PASSWORD
    upload = unchanged.post("/api/v1/uploads", files={"file": ("a.csv", "")}, auth=anna).json()
    for path in f"/api/v1/uploads/{upload['id']}", "/api/v1/inbox":
        seen = [unchanged.get(path, auth=auth).status_code for auth in (anna, ("olga", PASSWORD), None)]
        assert seen == [200, 403, 401]


@pytest.mark.parametrize("engineer", [False, True])
def test_the_shared_password_only_reads(tmp_path, engineer):
    with Web(tmp_path, f'password = "shared"\n{PIPES}') as web:
        web.add_user("anna", "engineer" if engineer else "viewer")
        assert statuses(web, auth=("resurs", "shared")) == {403}
        words = web.post(WRITING[0], auth=("resurs", "shared")).json()["detail"]
        assert ("may only read" if engineer else "has no engineer") in words


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://testserver"},
        {"Origin": "http://testserver:81"},
        {"Origin": "http://testserver.test"},
        {"Origin": "null"},
    ],
)
def test_another_site_s_page_is_refused_despite_an_engineer_s_cookie(unchanged, headers):
    assert statuses(unchanged, headers=headers) == {403}
    assert {unchanged.post(path, headers=headers).status_code for path in ("/sign-in", "/sign-out")} == {403}


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "same-origin", "Origin": "https://proxy.test"},
        {"Origin": "http://testserver"},
        {"Origin": "http://proxy.test", "X-Forwarded-Host": "proxy.test"},
    ],
)
def test_our_own_page_is_heard_also_through_a_proxy(web, headers):
    assert web.post("/api/v1/readings/retract", json=RETRACT, headers=headers).status_code == 200


def test_a_large_body_is_refused_whether_or_not_it_states_its_length(unchanged):
    body = b"name=" + b"a" * 1_000_000
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for path in "/sign-in", "/record-event", "/api/v1/events":
        for content in body, iter([body]):
            answer = unchanged.post(path, content=content, headers=form)
            assert (answer.status_code, "1 MB at most" in answer.text) == (413, True)
