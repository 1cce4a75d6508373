"""The chance of a limit, and what it would be in another scenario."""

import math

import numpy as np
import pytest
from scipy.stats import lognorm

from resurs.methods.life_quantiles import chance_within
from tests.support.batches import assess_one, survey
from tests.support.cracks import GANTRY, W7, crack, depths, paris_length
from tests.support.sites import resurs
from tests.support.web import Web

NOW = "2026-01-01"
REGISTER = """
[[asset]]
id = "W-7"
system = "water"
material = "St3"
pressure = "20 MPa"
radius = "60 mm"
wall = "10 mm"
paris_c = "1e-8 mm"
paris_n = 4
cycles_per_year = 2000

[[asset]]
id = "S"
system = "steam"
yield_strength = "400 MPa"
pressure = "4 MPa"
radius = "60 mm"
wall = "10 mm"
min_thickness = "5 mm"

[[asset]]
id = "G"
min_thickness = "5 mm"

[[asset]]
id = "clear"
material = "St3"
pressure = "20 MPa"
radius = "120 mm"
wall = "10 mm"

[[asset]]
id = "bare"
pressure = "20 MPa"
critical_length = "200 mm"
"""
HOSE = 'kind = "hose"\npressure = "20 MPa"\ncycles_per_year = 100\n'
REGISTER += "".join(f'[[asset]]\nid = "hose-{i}"\nin_service = {2020 - i}-01-01\n{HOSE}' for i in range(20))
SOUND = [r for name in "SG" for year in range(7) for r in survey(name, "thickness", year, [10] * 10)]
SOUND += depths("clear", [5], [0]) + crack("bare", range(7), [1] * 7)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """W-7 is the crack paper's example: its crack of 1 mm lasts 30,911 cycles."""
    with Web(tmp_path_factory.mktemp("site"), REGISTER, SOUND + crack("W-7", [NOW], [1.0])) as web:
        yield web.assess(NOW)


def suppose(site, asset, *options):
    answer = resurs("assess", asset, "--as-of", NOW, *options, "--format", "json", "-c", site.config)
    assert answer.code == 0, answer.err
    return answer.json()["assets"][0]


def test_the_chance_is_that_of_a_lognormal_life():
    law = lognorm(0.6, scale=4)
    for time in np.geomspace(0.2, 40, 9):
        assert chance_within(time, *law.ppf([0.1, 0.5, 0.9])) == pytest.approx(law.cdf(time))


def test_a_crack_that_is_critical_tomorrow_is_a_likely_limit_though_p_is_one():
    readings = crack("W-7", [0], [2.73]) + survey("W-7", "thickness", 0, [10] * 10)
    result = assess_one(W7 | {"cycles_per_year": 20_000}, readings, 0)
    assert result.strength.probability_now > 1 - 1e-9
    assert (result.limit_probability > 0.9, result.limit_mechanism) == (True, "cracks")


def test_the_chance_by_the_low_life_is_one_in_ten():
    years = np.arange(7.0)
    readings = crack("G", years, paris_length(years / 10))
    low = assess_one(GANTRY, readings, 6).cracks[0].life_years.low
    assert assess_one(GANTRY, readings, 6, horizon=f"{low} yr").limit_probability == pytest.approx(
        0.1, abs=0.01
    )


def test_an_unknown_life_leaves_the_chance_unknown():
    assert assess_one(GANTRY, crack("G", [0], [2]), 0).limit_probability is None


def test_more_cycles_than_the_crack_lasts_break_gamma(site):
    few, many = (suppose(site, "W-7", "--until", "2026-07-01", "--cycles", n) for n in (100, 60_000))
    assert few["limit_probability"] < 0.05 < 0.5 < many["limit_probability"]
    assert many["limit_mechanism"] == "cracks"


def test_a_stated_minimum_is_tightened_for_a_higher_pressure_and_not_eased_for_a_lower(site):
    higher, lower = (suppose(site, "S", "--pressure", p) for p in ("100 bar", "1 MPa"))
    assert (higher["wall"]["min_thickness_mm"], higher["limit_probability"]) == (12.5, 1)
    assert lower["wall"]["min_thickness_mm"] == 5
    assert 0.9 * 8 < lower["highest_pressure_mpa"] <= 8  # at 8 MPa the minimum is the whole wall


def test_gamma_is_kept_at_the_highest_pressure_and_broken_just_above(site):
    until = "--until", "2028-01-01"
    highest = suppose(site, "W-7", *until)["highest_pressure_mpa"]
    at, above = (suppose(site, "W-7", *until, "--pressure", f"{highest * f} MPa") for f in (1, 1.01))
    assert at["limit_probability"] <= 0.05 < above["limit_probability"]
    assert highest < 27.9 / math.sqrt(math.pi * 0.001) / 6  # where the crack of 1 mm would break at once


def test_an_asset_with_no_pressure_is_not_calm_at_one(site):
    result = suppose(site, "G", "--pressure", "50 MPa")
    assert (result["status"], result["limit_probability"], result["highest_pressure_mpa"]) == (
        "unknown",
        None,
        None,
    )


@pytest.mark.parametrize("asset", ["clear", "bare", "hose-0"])
def test_a_higher_pressure_is_not_vouched_for_where_no_stress_is_judged(site, asset):
    usual, higher = (suppose(site, asset, "--pressure", p) for p in ("20 MPa", "30 MPa"))
    assert usual["limit_probability"] <= 0.05
    assert (higher["limit_probability"], higher["highest_pressure_mpa"]) == (None, 20)


def test_a_kind_s_record_holds_only_for_the_usual_use(site):
    usual, more = (suppose(site, "hose-0", "--until", "2026-07-01", "--cycles", n) for n in (40, 4000))
    assert usual["limit_probability"] <= 0.05
    assert (more["status"], more["limit_probability"]) == ("unknown", None)


def test_the_terminal_names_each_subject_and_leaves_out_what_is_not_known(site):
    text = " ".join(resurs("assess", "S", "--as-of", NOW, "-c", site.config).out.split())
    assert "Wall at point 1: wall 10.00 mm" in text
    assert "life not known" not in text


def test_cycles_on_a_wall_with_no_known_crack_are_said_not_to_count(site):
    assert "no crack is known" in site.page("/what-if", asset="S", cycles=10**6).one(id="answer")
    assert "no crack is known" not in site.page("/what-if", asset="W-7", cycles=10).one(id="answer")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--until", "2025-01-01"], "until must be after"),
        (["--pressure", "45"], "needs a number and a unit"),
        (["--pressure", "0 MPa"], "from 0.001"),
        (["--pressure", "1e-300 MPa"], "from 0.001"),
        (["--cycles", "-1"], "from 0"),
    ],
)
def test_a_scenario_that_makes_no_sense_is_refused(site, options, cause):
    answer = resurs("assess", "--as-of", NOW, *options, "-c", site.config)
    assert answer.code
    assert cause in answer.err


def test_the_page_and_the_api_answer_for_a_system_and_store_nothing(site):
    before, asked = (
        dict(site.store.results.current()),
        {"until": "2026-07-01", "cycles": 60_000, "system": "Water"},
    )
    [result] = site.api("what-if", **asked)["assets"]
    answer = site.page("/what-if", pressure="", **asked).one(id="answer")
    assert (result["asset"], result["limit_mechanism"]) == ("W-7", "cracks")
    assert "0 of 1 would keep γ until 2026-07-01" in answer
    assert site.store.results.current() == before
    assert "needs a number and a unit" in site.get("/what-if", params={"pressure": "lots"}).text
    assert site.get("/api/v1/what-if", params={"system": "air"}).status_code == 404
