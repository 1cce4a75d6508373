"""`resurs report`."""

from pathlib import Path

import pytest

from resurs.publish.pages.report import report_name
from tests.support.events import event
from tests.support.sites import PIPES, put, resurs
from tests.support.web import AWKWARD_NAMES, CRACK, SURVEYED, SURVEYS, Page, Web


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report(web, asset, *options):
    done = resurs("report", asset, "-c", web.config, *options)
    assert done.code == 0, done.err
    return Path(done.out.strip()).read_text(encoding="utf-8")


def test_a_report_needs_no_daemon_and_no_other_file(tmp_path):
    register = PIPES.replace("gamma", 'in_service = "2004-06-01"\nassigned_life = "20 yr"\ngamma')
    with Web(tmp_path, register, SURVEYS) as web:
        page = Page(report(web, "n2-101", "--as-of", SURVEYED))
    assert (tmp_path / "report-N2-101-2024-05-15.html").exists()
    assert "0.32 years, until 2024-09-09" in page.one(id="verdict")
    # The life ends on the 101st day after the assigned one.
    assert "ends on 2024-06-01. The evidence supports an extension of up to 0.28" in page.one(id="extension")
    assert "2022" in page.charts()["How the estimate has moved"]
    addresses = [element[key] for element in page.elements for key in ("src", "href") if key in element]
    assert len(addresses) == 6
    assert all(address.startswith("data:") for address in addresses)
    assert not page.all(tag="script")


def test_a_report_knows_nothing_later_than_its_time(web):
    before = report(web, "W-7", "--as-of", SURVEYED)
    put(
        web.store, [("W-7", "crack_length", point, "2024-06-01", 3.0) for point in ("weld-3", "new")], "later"
    )
    web.store.events.add([event("W-7", "crack-repaired", "2024-07-01", point="weld-3")])
    web.assess("2024-06-02").assess("2024-07-02")
    assert report(web, "W-7", "--as-of", SURVEYED) == before


def test_an_alert_that_cleared_later_still_stands_in_an_earlier_report(web):
    web.store.events.add([event("N2-101", "removed", "2024-08-01")])
    web.assess("2024-08-02")
    history = Page(report(web, "N2-101", "--as-of", "2024-06-01")).one(id="alerts")
    assert "ResidualLifeLow2024-05-15 00:00 not yet" in history


def test_before_the_first_reading_the_state_is_not_known(web):
    page = Page(report(web, "W-7", "--as-of", "2023-01-01", "-o", "early.html"))
    assert page.one(id="verdict") == "W-7 cannot be fully assessed, so its state is not known."
    assert CRACK[0][2] not in page.text


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["W-8"], 1, "Did you mean 'W-7'?"),
        (["W-7", "--as-of", "soon"], 2, "is not a time"),
        (["W-7", "-o", "report.pdf"], 1, "print it from a browser"),
        (["W-7", "-o", "nowhere/report.html"], 1, "nowhere/report.html cannot be written"),
    ],
)
def test_what_cannot_be_done_is_said_plainly(web, arguments, code, words):
    done = resurs("report", *arguments, "-c", web.config)
    assert done.code == code
    assert words in done.err


def test_any_name_gives_a_file_of_its_own_in_the_folder(awkward, tmp_path):
    names = {report_name(result) for result in awkward.store.results.current().values()}
    for name in names:
        (tmp_path / name).touch()
    assert len(list(tmp_path.iterdir())) == len(AWKWARD_NAMES)
    assert not set("".join(names)) & set('/\\<>:"|?*%$ ')
    assert Page(report(awkward, "../../up", "--as-of", SURVEYED)).one(tag="h1") == "../../up ../../up"
    header = awkward.get("/report", params={"id": "管道", "download": 1}).headers["content-disposition"]
    assert header == "attachment; filename*=UTF-8''report-%E7%AE%A1%E9%81%93-2024-05-15.html"
