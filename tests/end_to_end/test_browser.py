"""The demo's pages in headless Chromium."""

import json
import re
from contextlib import ExitStack
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.support.browser import OVERFLOWING, chromium, served, served_demo, visiting
from tests.support.sites import get, resurs, write_site
from tests.support.waiting import wait_for
from tests.support.web import AWKWARD_NAMES, Web, awkward_site

BROKEN_IMAGES = "[...document.images].filter((image) => !image.naturalWidth).length"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with served_demo(tmp_path_factory.mktemp("demo")) as url:
        yield url


def test_from_the_fleet_to_an_asset_and_its_report(browser, demo, tmp_path):
    with visiting(browser, demo) as page:
        page.goto(demo)
        rows = page.locator("#assets tbody tr")
        expect(rows.first).to_contain_text(re.compile(r"Critical\s+F-203"))
        page.get_by_label("System").select_option("nitrogen")
        expect(rows).to_have_count(5)
        page.get_by_label("Search").fill("main")
        expect(rows).to_have_count(1)
        assert page.url == f"{demo}/?q=main&system=nitrogen"

        rows.get_by_role("link").click()
        expect(page.locator("#verdict")).to_contain_text("N2-101 needs attention")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").click()
        download.value.save_as(tmp_path / "saved.html")
        page.get_by_role("link", name="Report").click()
        expect(page.locator(".kicker")).to_have_css("text-transform", "uppercase")
        expect(page.get_by_role("img")).to_have_count(5)

    with visiting(browser, tmp_path.as_uri()) as page:
        page.goto((tmp_path / "saved.html").as_uri())
        expect(page.locator(".kicker")).to_have_css("text-transform", "uppercase")
        assert page.evaluate(BROKEN_IMAGES) == 0
        sizes = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
        assert 2 <= len(sizes) <= 6
        assert [float(points) * 25.4 / 72 for points in sizes[0]] == pytest.approx([210, 297], abs=0.5)


def test_every_kind_of_page_fits_from_desktop_to_phone(browser, demo):
    assets = [f"/asset?id={asset}" for asset in ("F-203", "W-402", "N2-105", "T-304", "F-216")]
    with visiting(browser, demo) as page:
        for path in (
            "/",
            "/ingestion",
            "/api",
            "/plan",
            "/what-if",
            "/changes",
            "/sign-in",
            "/report?id=F-204",
            *assets,
        ):
            assert page.goto(demo + path).ok
            assert page.evaluate(BROKEN_IMAGES) == 0
            for width in 1280, 1120, 820, 390:
                page.set_viewport_size({"width": width, "height": 900})
                assert page.evaluate(OVERFLOWING) == [], (path, width)


def test_a_click_or_a_path_reaches_an_asset_of_any_name(browser, tmp_path):
    with (
        Web(tmp_path, *awkward_site()) as web,
        served(web.config) as url,
        visiting(browser, url, 390) as page,
    ):
        for name in AWKWARD_NAMES:
            assert json.loads(get(f"{url}/api/v1/assets/{quote(name, safe='')}")[1])["asset"]["asset"] == name
        for name in AWKWARD_NAMES[0], "..", "50%2F?a=1#b+c", AWKWARD_NAMES[-1]:
            page.goto(url)
            assert page.evaluate(OVERFLOWING) == []
            page.locator("#assets").get_by_role("link", name=name, exact=True).click()
            expect(page.locator("h1")).to_have_text(f"{name} {name}")
            page.wait_for_load_state()
            assert page.evaluate(OVERFLOWING) == []


def test_the_page_follows_new_readings_and_says_when_it_cannot(browser, tmp_path):
    config, table = write_site(tmp_path), tmp_path / "crack.csv"
    table.write_text("asset,quantity,time,value\nW-7,crack_length,2024-05-15,3\n")
    with ExitStack() as service, browser.new_page() as page:
        url = service.enter_context(served(config))
        page.clock.install()
        page.goto(url)
        assert resurs("import", table, "-c", config).code == 0
        wait_for(lambda: "CrackCritical" in get(f"{url}/api/v1/alerts")[1])
        page.clock.fast_forward(10_000)
        expect(page.locator("#assets tbody tr").first).to_contain_text("CrackCritical")
        expect(page).to_have_title("1 critical · Fleet · Resurs")
        expect(page.locator("#offline")).to_be_hidden()

        service.close()
        page.clock.fast_forward(10_000)
        expect(page.get_by_role("alert")).to_contain_text(re.compile("Out of date.*does not answer"))
