"""The formulas on an asset's page, repeated as a reviewer would: from their text alone."""

import json
import math
import re
from statistics import NormalDist

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from resurs.assess.assessor import assess_site
from resurs.demo.site import create_site
from resurs.results.figures import step_result, step_sum
from resurs.store import Store
from tests.support.batches import at, survey
from tests.support.sites import put
from tests.support.web import SURVEYED, Web

_AS_PYTHON = {"−": "-", "·": "*", "²": "**2", "^": "**", "√": "sqrt", "π": "pi", "Φ": "cdf", "ln": "log"}
_AGEING = (("thickness", 10, (0, -0.1, -1.9)), ("hardness", 170, (0, -3)), ("crack_length", 0.5, (0, 0.2, 9)))


def calculate(text, **variables):
    if integral := re.fullmatch(r"∫ dl (.*) from (.*) to (.*)", text):
        return quad(lambda mm: calculate(f"1 {integral[1]}", l=mm), float(integral[2]), float(integral[3]))[0]
    for sign, python in _AS_PYTHON.items():
        text = text.replace(sign, python)
    return eval(text, vars(math) | {"cdf": norm.cdf} | variables)


def steps(site, store, as_of, names=()):
    """Each step that has numbers, once it is seen to give the result that stands beside it."""
    worked = []
    for result in assess_site(site, store, as_of, names):
        for working in result.detail.workings:
            for step in (step for step in working.steps if step.sum):
                shown = calculate(step_result(step).removeprefix("≥").split()[0])
                assert calculate(step_sum(step)) == pytest.approx(shown, rel=2e-3, abs=0), (
                    result.asset,
                    step,
                )
                worked.append(step)
    return worked


def by_name(web, asset):
    return {step.name: calculate(step_sum(step)) for step in steps(web.site, web.store, web.now, [asset])}


def test_the_sums_give_the_figures_of_the_paper(web):
    got = by_name(web, "N2-101")
    assert got["Safety factor"] == pytest.approx(1.10, abs=0.005)
    assert got["Mean yield stress"] == pytest.approx(281.86)
    assert 1 - got["Failure probability"] == pytest.approx(0.9911, abs=5e-5)
    assert got["Trend of the stress"] == pytest.approx(got["Trend of the yield"], rel=1e-5)
    assert got["Trend of P"] == pytest.approx(0.98, abs=1e-5)
    assert got["Check of that life"] == pytest.approx(NormalDist().inv_cdf(0.98), rel=1e-4)


def test_the_sums_give_the_critical_length_and_the_cycles(web):
    got = by_name(web, "W-7")
    assert got["Hoop stress"] == 120
    assert got["Check of that length"] == pytest.approx(27.9, rel=1e-5)
    assert got["Critical length"] == pytest.approx(2.74, abs=0.005)
    assert got["Paris cycles"] == pytest.approx(30911, rel=1e-4)


def test_unnamed_readings_are_summed_too(web):
    put(web.store, survey("W-7", "thickness", SURVEYED, [8, 10, 12], named=False), "unnamed")
    assert by_name(web, "W-7")["Mean hoop stress"] == pytest.approx((150 + 120 + 100) / 3)


def test_the_page_prints_the_sum_that_was_made_after_a_partial_survey(web):
    put(web.store, survey("N2-101", "thickness", "2025-05-15", [9.5]), "one point")
    web.assess("2025-05-15")
    [step] = [s for s in steps(web.site, web.store, web.now, ["N2-101"]) if s.name == "Mean hoop stress"]
    assert step.operands[2] == 9.5
    assert step_sum(step) in web.page("/asset", id="N2-101").one(id="workings")


def test_every_sum_of_the_demo_gives_its_result(tmp_path):
    site = create_site(tmp_path, at(SURVEYED))
    with Store.open(site.settings) as store:
        worked = steps(site, store, at(SURVEYED))
    wanted = {
        "Customary life",
        "Check with a ruler",
        "Long-term rate",
        "Minimum",
        "Brown's line",
        "Proposed extension",
    }
    assert wanted <= {step.name for step in worked}


def test_odd_assets_still_get_a_page_and_true_sums(tmp_path):
    register, readings = odd_site(np.random.default_rng(1), assets=16)
    with Web(tmp_path, register, readings) as web:
        web.assess(6)
        steps(web.site, web.store, web.now)
        for asset in web.site.register:
            assert not re.search(r"\b(nan|inf|None)\b", web.page("/asset", id=asset.id).text)


def odd_site(rng, assets):
    """Entries with keys missing, and walls and cracks from untouched to far gone, read at any spacing."""
    keys = {
        **{"material": ("St3", "08Kh18N10T", "U8"), "pressure": ("1 MPa", "30 MPa", "90 MPa")},
        **{"radius": ("60 mm",), "wall": ("10 mm",), "in_service": ("2019-01-01",), "kind": ("pipe",)},
        **{"assigned_life": ("5 yr", "40 yr"), "cycles_per_year": (0, 500), "pressure_cov": (0, 0.05)},
    }
    seldom = {"critical_length": "8 mm", "min_thickness": "7 mm", "radius_tolerance": "1 mm"}
    register, readings = "", []
    for asset in map(str, range(assets)):
        entry = {key: some[rng.integers(len(some))] for key, some in keys.items() if rng.random() < 0.88}
        entry |= {key: value for key, value in seldom.items() if rng.random() < 0.2} | {"id": asset}
        register += "[[asset]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in entry.items())
        times = 5 - np.arange(rng.integers(1, 6)) * rng.choice([0.001, 0.1, 1])
        for quantity, first, rates in _AGEING:
            rate, noise = rng.choice(rates), rng.choice([0, 0.01]) * first
            for point in ["", "1", "2", "3"][rng.integers(2) : rng.integers(5)]:
                values = first + rate * times + rng.normal(0, noise, len(times))
                readings += [(asset, quantity, point, *one) for one in zip(times, values, strict=True)]
    return register, readings
