import csv

import numpy as np
import pytest

from resurs.cli.options import opened
from resurs.records import Event, EventType
from tests.support.batches import at, survey
from tests.support.cracks import crack, paris_length
from tests.support.sites import put, resurs, write_site

ASSETS = """
[[asset]]
id = "A"
kind = "strut"
critical_length = "20 mm"

[[asset]]
id = "B"
kind = "strut"
critical_length = "20 mm"

[[asset]]
id = "P"
pressure = "40 MPa"
radius = "60 mm"
wall = "10 mm"
yield_strength = "400 MPa"
min_thickness = "8.5 mm"
"""


def site(folder, readings, events=()):
    config = write_site(folder, ASSETS)
    with opened(config) as (_, store):
        put(store, readings)
        store.events.add(events)
    return config


def scores(config, *arguments):
    found = resurs("backtest", *arguments, "-c", config, "--format", "json").json()
    methods = {(one["subject"], one["method"], one["scored_on"]): one for one in found["methods"]}
    return methods, {(one["subject"], one["alert"]): one for one in found["alerts"]}


def grown(asset, first_year, share=1.0):
    """A crack with a life of five years, read every half year."""
    years = np.arange(0, 5 * share + 0.1, 0.5)
    return crack(asset, first_year + years, paris_length(years / 5).round(2))


def thinned(years):
    spots = np.linspace(0, 0.09, 10)
    return [
        row
        for year in range(years + 1)
        for row in survey("P", "thickness", year - 10, 10 - 0.4 * year + spots)
    ]


def test_a_crack_that_reached_its_limit(tmp_path):
    methods, alerts = scores(site(tmp_path, grown("A", -10)))
    law, brown = methods["crack", "growth law", "limit"], methods["crack", "Brown's line", "limit"]
    assert (law["median_error"] < 0.15, law["low_bound_held"]) == (True, 1)
    assert brown["median_ratio"] > 2
    assert (brown["forecasts"], brown["unanswered"]) == (9, 1)
    # With a year left the low life is under a year; with a year and a half it is not.
    assert alerts["crack", "ResidualLifeLow"]["median_lead_days"] == pytest.approx(365, abs=1.5)


def test_sisters_are_known_only_from_their_own_dates(tmp_path):
    config = site(tmp_path, grown("A", -20) + grown("B", -10))
    sharpened = "crack", "growth law, with sisters", "limit"
    assert sharpened not in scores(config, "A")[0]
    assert scores(config, "b")[0][sharpened]["median_error"] < 0.05


def test_a_repair_ends_what_is_scored(tmp_path):
    repair = Event("A", EventType.CRACK_REPAIRED, at(-16), author="Inspector", reason="Ground out")
    methods, alerts = scores(site(tmp_path, grown("A", -20, 0.7) + grown("A", -10), [repair]))
    assert methods["crack", "Brown's line", "last reading"]["items"] == 1
    assert methods["crack", "Brown's line", "limit"]["forecasts"] == 9
    assert alerts["crack", "ResidualLifeLow"]["limits_reached"] == 1


def test_a_site_where_nothing_has_reached_its_limit(tmp_path):
    config = site(tmp_path, grown("A", -10, 0.8) + thinned(3))
    methods, alerts = scores(config)
    assert ({key[2] for key in methods}, alerts) == ({"last reading"}, {})
    assert methods["crack", "growth law", "last reading"]["median_error"] < 0.1
    assert methods["wall", "thinning rate", "last reading"]["median_error"] < 0.01
    assert methods["wall", "wall forecast", "last reading"]["low_bound_held"] == 1
    assert methods["strength", "projection", "last reading"]["median_error"] < 0.01
    assert "no lead time" in resurs("backtest", "-c", config).out


def test_a_wall_that_thinned_steadily_is_forecast_exactly(tmp_path):
    methods, alerts = scores(site(tmp_path, thinned(9)))
    assert methods["wall", "thinning rate", "limit"]["median_error"] < 0.01
    forecast = methods["wall", "wall forecast", "limit"]
    assert (forecast["median_ratio"], forecast["low_bound_held"]) == (pytest.approx(1, abs=0.15), 1)
    assert methods["strength", "projection", "limit"]["median_error"] < 0.02
    # The first point reaches 8.5 mm three quarters of a year after the survey that first shows under a year.
    assert alerts["wall", "ResidualLifeLow"]["least_lead_days"] == pytest.approx(0.75 * 365.25, abs=1.5)


def test_formats_and_the_cap_on_dates(tmp_path):
    config = site(tmp_path, grown("A", -10))
    assert "at 4 dates" in resurs("backtest", "-c", config, "--dates", 4).out
    rows = list(csv.DictReader(resurs("backtest", "-c", config, "--format", "csv").out.splitlines()))
    assert {"Brown's line", "CrackNearCritical"} <= {row["method"] or row["alert"] for row in rows}


def test_an_empty_site_and_an_unknown_asset(config):
    empty, unknown = resurs("backtest", "-c", config), resurs("backtest", "W-8", "-c", config)
    assert (empty.code, empty.out, "Nothing to score" in empty.err) == (0, "", True)
    assert (unknown.code, "W-7" in unknown.err) == (1, True)
