"""The forecast of a surface crack's depth."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from resurs.assess.surface_cracks.sisters import find_surface_sisters
from resurs.methods.failure_assessment import Steel, fad_point
from resurs.methods.surface_cracks import CrackedPipe, surface_intensity
from resurs.results.assessment import Alert
from tests.support.batches import assess_one, make_batch, survey
from tests.support.cracks import PIPE, crack, depths, sisters_of


def grown(n=3.0, c_mm=1.65e-8, thinning=0.0):
    """Depth and length by year, by a general solver, from 2 by 8 mm; and the year in which its life ends."""

    def pipe(year):
        return CrackedPipe(130, 10 - thinning * year)

    def rate(year, size):
        deepest, surface = surface_intensity(*size, 20, pipe(year))
        return 10_000 * c_mm * deepest**n, 20_000 * c_mm * surface**n

    def margin(year, size):
        usage = fad_point(*size, 20, pipe(year), Steel(245, 412, 100)).usage
        return min(0.8 * pipe(year).wall_mm - size[0], 1 - usage)

    margin.terminal = True
    path = solve_ivp(rate, (0, 100), [2, 8], events=margin, dense_output=True, rtol=1e-5, max_step=1)
    return path.sol, path.t_events[0][0]


def inspected(path, years, asset="P"):
    depth_mm, length_mm = path(years)
    return depths(asset, years, depth_mm) + crack(asset, years, length_mm)


def test_its_own_depths_outweigh_the_constants():
    (path, end), years = grown(c_mm=5e-8), np.linspace(0, 3, 10)
    [found] = assess_one(PIPE, inspected(path, years), 3).cracks
    assert found.growth_resolved
    assert found.life_years.median == pytest.approx(end - 3, rel=0.3)
    assert found.life_years.low < end - 3 < found.life_years.high


def test_sisters_are_other_depths():
    path, end = grown(n=5, c_mm=1.3e-10)
    kin = [PIPE | {"id": name, "kind": "line"} for name in "PQRST"]
    theirs = [row for name in "QRST" for row in inspected(path, np.linspace(0, end, 24), name)]
    own = inspected(path, np.linspace(0, 0.7 * end, 12))
    sisters = find_surface_sisters(make_batch(kin, own + theirs, end))
    [alone], [found] = (assess_one(kin[0], own, 0.7 * end, sisters=some).cracks for some in (None, sisters))
    assert found.sisters == list("QRST")
    assert abs(found.life_years.median - 0.3 * end) < abs(alone.life_years.median - 0.3 * end) / 2
    assert not sisters_of(kin, theirs, end).assets


def test_the_sizing_error_is_learned_and_widens_the_band():
    (path, _), years = grown(), np.linspace(0, 10, 21)
    found = {}
    for sd_mm in 0.05, 1.0:
        read = np.random.default_rng(1).normal(path(years)[0], sd_mm).clip(0.1)
        [found[sd_mm]] = assess_one(PIPE, depths("P", years, read) + crack("P", [10], [11]), 10).cracks
        assert found[sd_mm].gauge_sd_mm == pytest.approx(sd_mm, rel=0.5)
    assert found[1.0].life_years.low < found[0.05].life_years.low

    first = depths("P", [0], [2]) + crack("P", [0], [8])
    fine, coarse = (
        assess_one(PIPE | {"crack_depth_sd": sd}, first, 0).cracks[0] for sd in ("0.1 mm", "2 mm")
    )
    assert coarse.life_years.low < 0.8 * fine.life_years.low


def test_a_thinning_wall_shortens_the_life():
    thinning = [
        row for year in range(-3, 1) for row in survey("P", "thickness", year, {"weld": 10 - 0.2 * year})
    ]
    [found] = assess_one(PIPE, thinning + depths("P", [0], [2]) + crack("P", [0], [8]), 0).cracks
    assert found.life_years.median == pytest.approx(grown(thinning=0.2)[1], rel=0.1)


def test_an_old_length_grows_with_the_depth():
    (path, _), years = grown(), np.arange(13.0)
    [found] = assess_one(PIPE, depths("P", years, path(years)[0]) + crack("P", [0], [8]), 12).cracks
    assert found.length_mm == pytest.approx(path(12)[1], rel=0.01)


def test_a_growing_length_speaks_for_a_depth_that_was_read_once():
    (path, end), years = grown(c_mm=1e-7), np.linspace(1, 1.5, 7)
    readings = crack("P", years, path(years)[1]) + depths("P", [1.5], [path(1.5)[0]])
    [found] = assess_one(PIPE, readings, 1.5).cracks
    assert found.basis == "the growth of its length"
    assert found.life_years.low < end - 1.5
    assert found.life_years.median == pytest.approx(end - 1.5, rel=0.35)


def test_a_crack_that_only_lengthens_still_has_an_end():
    # At this depth it collapses once it is 40 mm long.
    years, line = np.arange(6.0), PIPE | {"pressure": "31.7739 MPa", "cycles_per_year": 1}
    result = assess_one(line, depths("P", years, [6] * 6) + crack("P", years, 18 + 4 * years), 5)
    assert result.cracks[0].life_years.high <= 0.501
    assert Alert.RESIDUAL_LIFE_LOW in result.alerts


@pytest.mark.parametrize(
    ("years", "read_mm"),
    [
        ([0, 1], [5, 0.5]),
        ([0, 1, 2], [8.4, 8.5, 5.8]),
        ([0, 1, 2, 3], [1, 1.8, 2.9, 0.39]),
        ([0, 1, 2, 3], [4, 5, 0.5, 0.6]),
        ([0, 1, 1.0001], [5, 5, 0.5]),
    ],
    ids=["a slipped point", "through the wall", "shallow", "twice", "within a day"],
)
def test_a_depth_that_falls_leaves_the_crack_as_it_was(years, read_mm):
    sound = np.argmax(read_mm) + 1
    [before], [after] = (
        assess_one(PIPE, depths("P", years[:count], read_mm[:count]), years[-1]).cracks
        for count in (sound, None)
    )
    assert (after.surface.depth_mm, after.length_mm) == (max(read_mm), 16 * max(read_mm))
    assert after.surface.failure_pressure_mpa == before.surface.failure_pressure_mpa


def test_a_depth_that_leaps_is_cleared_by_measuring_again():
    for wrong_mm in 4.5, 21:
        [found] = assess_one(PIPE, depths("P", [0, 1, 2, 2.01], [2, 2, wrong_mm, 2]), 2.01).cracks
        assert found.surface.depth_mm == 2


def test_lengths_in_doubt_are_noted():
    fallen = assess_one(PIPE, depths("P", [1], [5]) + crack("P", [0, 1], [40, 4]), 1)
    assert any("its length of 40 mm stands" in note for note in fallen.notes)
    assert any("before any depth" in note for note in fallen.notes)


def test_a_depth_that_doubles_in_a_quarter_has_no_more_than_the_lines_life():
    result = assess_one(PIPE | {"cycles_per_year": 100}, depths("P", [0, 0.25], [2, 4]), 0.25)
    assert not result.cracks[0].growth_resolved
    assert result.residual_life_years <= (8 - 4) / 8


@pytest.mark.parametrize(("sd", "spent"), [("3 mm", True), ("1 mm", False)])
def test_a_crack_that_may_be_through_already_has_no_low_life(sd, spent):
    # 8 mm lies 0.67 or 2 errors ahead, and the 10% quantile lies 1.28 ahead.
    line = PIPE | {"crack_depth_sd": sd, "cycles_per_year": 100}
    result = assess_one(line, depths("P", [0], [6]) + crack("P", [0], [20]), 0)
    assert (result.residual_life_years == 0) is spent
    assert Alert.CRACK_CRITICAL not in result.alerts
