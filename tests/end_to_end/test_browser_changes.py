"""An engineer's work in headless Chromium, and everybody else's attempts at it."""

import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from resurs.clock import now
from resurs.site import load_site
from resurs.store import Store
from tests.support.browser import OVERFLOWING, chromium, served, visiting
from tests.support.sites import get, put, write_site
from tests.support.web import PASSWORD, add_user

TODAY = now().date()
PIPE = """
[[asset]]
id = "W-7"
material = "St3"
pressure = "10 MPa"
outer_diameter = "130 mm"
wall = "10 mm"
min_thickness = "7 mm"
"""
# At the bottom, 9.6 was typed as 6.9. Nothing says which line this is, or what the last column holds.
SHEET = """Point,Date,Wall (mm),Gauge B
top,{date},9.7,9.1
side,{date},9.6,9.3
bottom,{date},6.9,9.2
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    config = write_site(tmp_path_factory.mktemp("site"), PIPE)
    with Store.open(load_site(config).settings) as store:
        surveys = [(f"{TODAY.year - age}-01-15", 9.65 + age / 20) for age in (6, 4, 2)]
        put(store, [("W-7", "thickness", p, *one) for one in surveys for p in ("top", "side", "bottom")])
        add_user(store, "anna", "engineer")
        add_user(store, "olga", "viewer")
    with served(config) as url:
        yield url


def tab_to(page, target):
    """As someone without a mouse gets there."""
    target.wait_for()
    element = target.element_handle()  # a locator would search the page again at each key
    for _ in range(40):
        if element.evaluate("element => element === document.activeElement"):
            return page.keyboard
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {target}")


def enter(page, target):
    """Presses it by keyboard, and checks that the page which follows fits the screen."""
    keyboard = tab_to(page, target)
    with page.expect_navigation():
        keyboard.press("Enter")
    assert page.evaluate(OVERFLOWING) == []


def sign_in(page, url, name, then="import"):
    page.goto(f"{url}/{then}")
    enter(page, page.locator("#visitor").get_by_role("link", name="Sign in"))
    tab_to(page, page.get_by_label("Name")).type(name)
    tab_to(page, page.get_by_label("Password")).type(PASSWORD)
    enter(page, page.get_by_role("button", name="Sign in"))


def drop(page, name, text):
    files = page.evaluate_handle(
        """([name, text]) => {
            const files = new DataTransfer();
            files.items.add(new File([text], name));
            return files;
        }""",
        [name, text],
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": files})


def test_by_keyboard_on_a_phone_from_sign_in_through_an_import_and_a_retraction_to_the_verdict(browser, url):
    with visiting(browser, url, 390) as page:
        sign_in(page, url, "anna")
        drop(page, "survey.csv", SHEET.format(date=TODAY))
        expect(page.locator(".question").first).to_be_visible()
        expect(page.get_by_role("button", name=re.compile("^Import"))).to_have_count(0)
        tab_to(page, page.get_by_label("Asset", exact=True)).type("W-7")
        enter(page, page.get_by_role("button", name="Check again"))

        expect(page.locator(".question")).to_contain_text("Gauge B")
        tab_to(page, page.get_by_label("Gauge B")).type("Leave")
        enter(page, page.get_by_role("button", name="Check again"))
        expect(page.locator("#would-doubt")).to_contain_text(re.compile(r"bottom.*6\.9 mm", re.DOTALL))
        expect(page.locator("#would-change")).to_contain_text(re.compile("OK.*Critical", re.DOTALL))
        tab_to(page, page.get_by_label("Reason")).type("Yearly survey")
        enter(page, page.get_by_role("button", name="Import 3 readings"))

        enter(page, page.get_by_role("link", name="W-7"))
        expect(page.locator("#verdict")).to_contain_text("W-7 is in a critical state")
        expect(page.locator("body")).to_have_attribute("data-refresh", "30")
        suspects = page.locator("#suspects")
        tab_to(page, suspects.get_by_label("6.9 mm at bottom")).press("Space")
        tab_to(page, suspects.get_by_label("Reason")).type("Digits swapped")
        enter(page, suspects.get_by_role("button", name="Retract"))
        expect(page.locator("#verdict")).to_contain_text("W-7 raises no alert")
        expect(page.locator("#reading-rows")).to_contain_text("retracted Digits swapped (anna)")

        page.locator(".linked a").first.click()
        expect(page.locator("#reading-rows :checked")).to_have_count(1)


@contextmanager
def another_site(html):
    """On another port of the same host, to which SameSite lets the cookie through."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(html.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_viewer_a_stranger_and_another_origin_change_nothing(browser, url):
    fields = {"asset": "W-7", "event": "life-extended", "years": "1", "reason": "unasked"}
    inputs = "".join(f'<input name="{name}" value="{value}">' for name, value in fields.items())
    form = f'<form method="post" action="{url}/record-event">{inputs}<button>Go</button></form>'
    post = """([url, fields]) => fetch(`${url}/record-event`,
        {method: "POST", body: new URLSearchParams(fields), credentials: "include", mode: "no-cors"})"""

    def status_of(act):
        with page.expect_response(f"{url}/record-event") as answer:
            act()
        return answer.value.status

    def events():
        return json.loads(get(f"{url}/api/v1/events?asset=W-7")[1])["events"]

    with browser.new_context() as context, another_site(form) as other:
        page = context.new_page()
        for visitor in None, "olga":
            sign_in(page, url, visitor) if visitor else page.goto(f"{url}/import")
            expect(page.locator("main form")).to_have_count(0)
            assert status_of(lambda: page.evaluate(post, [url, fields])) == 403

        enter(page, page.get_by_role("button", name="Sign out"))
        sign_in(page, url, "anna")
        page.goto(other)
        assert status_of(lambda: page.evaluate(post, [url, fields])) == 403
        assert status_of(page.get_by_role("button").click) == 403
        expect(page.locator("body")).to_contain_text("another site's page")
        assert events() == []

        page.goto(f"{url}/import")
        page.evaluate(post, [url, fields])  # the same request, from our own page
        assert [event["author"] for event in events()] == ["anna"]
