"""Surface cracks, against the values of separate implementations. The JSON file gives their origins."""

import json
from pathlib import Path

import numpy as np
import pytest

from resurs.methods.failure_assessment import (
    Steel,
    critical_through_length,
    fad_curve,
    fad_point,
    failure_pressure,
    plasticity_correction,
)
from resurs.methods.surface_cracks import CrackedPipe, plate_factors, reference_stress, surface_intensity
from resurs.methods.surface_growth import grow_surface_crack, leak_before_break, surface_life

REFERENCE = json.loads(Path(__file__).with_name("surface_cracks.json").read_text())


def cases(name, **more):
    return [case | more for case in REFERENCE[name]["cases"]]


def close(expected, rel=1e-4):
    return pytest.approx(expected, rel=rel)


def size(case):
    return case["a"], 2 * case["c"]


def pipe(case):
    lie = case.get("side") == "outside", case.get("way") == "girth"
    return CrackedPipe(case["D"], case["t"], *lie, case.get("extra", 0))


def steel(case):
    return Steel(case["sy"], case["su"], case["Kmat"], case.get("residual", 0))


@pytest.mark.parametrize("case", cases("plate"))
def test_the_plate(case):
    y, h = plate_factors(*size(case), case["t"])
    assert [*y, *h] == close(case["expect"]["Y"] + case["expect"]["H"])


@pytest.mark.parametrize("case", cases("axial_surface") + cases("girth_surface", way="girth"))
def test_stress_intensity_and_reference_stress(case):
    crack = *size(case), case["p"], pipe(case)
    intensity = surface_intensity(*crack)
    assert list(intensity) == close(case["expect"]["K"])
    assert 0.96 < intensity.deepest / case["compare"]["K"][0] < 1.11
    assert reference_stress(*crack) == close(case["expect"]["ref_stress"])


def test_the_curve_and_the_plasticity_correction():
    for case in cases("fad"):
        assert fad_curve(case["Lr"]) == close(case["expect"])
    for case in cases("rho"):
        assert plasticity_correction(case["Kp"], case["Ks"], case["Lr"]) == close(case["expect"])


@pytest.mark.parametrize("case", cases("failure_pressure"))
def test_usage_and_failure_pressure(case):
    assert fad_point(*size(case), 20, pipe(case), steel(case)).usage == close(
        case["expect"]["usage_at_20_mpa"]
    )
    assert failure_pressure(*size(case), pipe(case), steel(case)) == close(case["expect"]["pressure"])


@pytest.mark.parametrize("case", cases("growth"))
def test_life_and_leak_before_break(case):
    expected, metal = case["expect"], (pipe(case), steel(case))
    life = surface_life(*size(case), case["p"], case["dp"], *metal, case["C"] * 1000, case["m"])
    end = life.path.depth_mm[-1], life.path.length_mm[-1]
    assert life.path.cycles[-1] == close(expected["cycles"], 1e-3)
    assert end == close((expected["depth"], expected["length"]))
    assert life.breaks_through == (expected["end"] == "depth")
    leak = leak_before_break(*end, case["p"], *metal)
    lengths = [expected.get(name, np.nan) for name in ("leak_length", "critical_length")]
    assert [leak.length_mm, leak.critical_mm] == pytest.approx(lengths, rel=1e-4, nan_ok=True)
    assert leak.before_break == expected.get("leak_before_break", False)


def test_many_cracks_grow_in_one_call():
    found = {
        key: np.array([case[key] for case in cases("growth_to_0.8t")]) for key in cases("growth_to_0.8t")[0]
    }
    pipes = CrackedPipe(found["D"], found["t"], outside=found["side"] == "outside")
    path = grow_surface_crack(*size(found), 8, found["dp"], pipes)
    assert path.cycles[-1] == close(found["cycles"], 1e-3)
    assert path.length_mm[-1] == close(found["length"], 1e-3)
    assert path.cycles[-1] == close(found["api579_cycles"], 0.12)


def test_a_path_traced_back_returns_to_its_start():
    ahead = grow_surface_crack(2, 12, 6, 20, CrackedPipe(130, 10))
    back = grow_surface_crack(6, ahead.length_mm[-1], 2, 20, CrackedPipe(130, 10))
    assert (back.length_mm[-1], back.cycles[-1]) == close((12, -ahead.cycles[-1]))


def test_the_failure_pressure_is_the_lowest_that_fails_any_crack():
    rng = np.random.default_rng(0)
    flags = rng.random((3, 500)) < 0.5
    pipes = CrackedPipe(rng.uniform(40, 600, 500), 10, flags[0], flags[1], rng.uniform(0, 150, 500))
    steels = Steel(245, rng.uniform(245, 600, 500), rng.uniform(20, 150, 500), 245 * flags[2])
    depth = rng.uniform(0.1, 8, 500)
    crack = depth, np.minimum(depth * rng.uniform(1, 20, 500), 30)
    found = failure_pressure(*crack, pipes, steels)
    usage = fad_point(*crack, np.linspace(0.001, 1, 200)[:, None] * found, pipes, steels).usage
    holds_at_all = found > 0.01
    assert holds_at_all.mean() > 0.8
    assert usage[-1, holds_at_all] == close(1)
    assert (usage[:-1, holds_at_all] < 1).all()


def test_what_is_not_known_earns_no_credit_for_hardening():
    # With no tensile strength or toughness, a crack fails when its reference stress reaches yield.
    found = failure_pressure(2, 8, CrackedPipe(120, 10), Steel(245))
    assert found == close(20 * 245 / 110.3168)
    assert np.isnan(failure_pressure(2, 8, CrackedPipe(120, 10), Steel(np.nan)))


def test_a_wall_that_collapses_uncracked_has_no_critical_length():
    assert critical_through_length(60, CrackedPipe(130, 10), Steel(245, 412, 100)) == 0
