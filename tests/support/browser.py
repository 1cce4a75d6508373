"""Headless Chromium, and the demo for it to look at.

`python -m tests.support.browser` takes the screenshots in docs/images.
"""

import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from resurs.clock import now
from resurs.daemon.service import Daemon
from resurs.demo.site import create_site
from resurs.site import load_site
from tests.support.servers import program
from tests.support.sites import get
from tests.support.waiting import PATIENCE_S, wait_for

expect.set_options(timeout=PATIENCE_S * 1000)

# Elements that reach past the window, or that hide part of their width behind a scroll bar.
OVERFLOWING = """[...document.querySelectorAll("html, .scroll")]
    .filter((element) => element.scrollWidth > element.clientWidth + 1)
    .map((element) => element.innerText.slice(0, 60))"""
_QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
)


@contextmanager
def chromium():
    # The shell is the same engine without the browser's windows and services, and takes less CPU time.
    path = shutil.which("chromium-headless-shell") or program("chromium", "chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_QUIET) as browser,
    ):
        yield browser


@contextmanager
def visiting(browser, origin, width=1280):
    """A page that may log nothing, and ask nothing of another host."""
    with browser.new_context(viewport={"width": width, "height": 900}) as context:
        page, faults, asked = context.new_page(), [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda request: asked.append(request.url))
        yield page
        assert faults == []
        assert asked
        assert [url for url in asked if not url.startswith((f"{origin}/", "data:"))] == []


@contextmanager
def served(config):
    """The address of a daemon in this process, once its results are current."""
    with Daemon(load_site(config)) as daemon:
        url = f"http://{daemon.address}"
        wait_for(lambda: '"warnings":[]' in get(f"{url}/api/v1/assets?limit=1")[1], "the first assessment")
        yield url


def served_demo(folder):
    return served(create_site(folder, now()).files[0])


def take_screenshots(folder):
    from PIL import Image

    with tempfile.TemporaryDirectory() as site, served_demo(Path(site)) as url, chromium() as browser:
        for name, path, height in ("fleet", "/", 866), ("asset", "/asset?id=W-402", 770):
            page = browser.new_page(viewport={"width": 1280, "height": height})
            page.goto(url + path)
            page.screenshot(path=folder / f"{name}.png")
            picture = Image.open(folder / f"{name}.png").convert("RGB")
            picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(folder / f"{name}.png", optimize=True)


if __name__ == "__main__":
    take_screenshots(Path(__file__).parents[2] / "docs" / "images")
