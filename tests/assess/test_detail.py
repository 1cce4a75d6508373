"""Leaving out the tables, charts and workings changes no verdict."""

from dataclasses import replace

from resurs.assess.assessor import assess_site
from resurs.demo.site import create_site
from resurs.results.assessment import Detail
from resurs.store import Store
from tests.support.daemons import TODAY


def test_the_demo_has_the_same_verdicts_without_its_detail(tmp_path, monkeypatch):
    monkeypatch.setattr("resurs.demo.site._ASSESSED_YEARS", 0.5)  # one past result, whose alerts stand
    site = create_site(tmp_path, TODAY)
    with Store.open(site.settings) as store:
        whole, brief = (assess_site(site, store, TODAY, detailed=detailed) for detailed in (True, False))
    assert [replace(one, detail=Detail()) for one in brief] == [
        replace(one, detail=Detail()) for one in whole
    ]
    for part in "points", "tables", "workings", "bands":
        assert any(getattr(one.detail, part) for one in whole)
        assert not any(getattr(one.detail, part) for one in brief)
