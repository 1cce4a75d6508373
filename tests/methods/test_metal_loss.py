import numpy as np
import pytest

from resurs.methods.metal_loss import Flaw, allowable_depth, b31g_pressure, flaw_pressures


@pytest.mark.parametrize(
    ("flaw", "strengths", "dnv", "b31g_at_1_1_yield", "failure"),
    [
        (Flaw(13.4, 203.2, 19.1, 812.8), (360, 530.9), 15.86626, 11.86215, 12.85066),
        (Flaw(9, 200, 14.5, 219), (290, 455.1), 34.01183, 24.40689, 27.46732),
        (Flaw(2.54, 900, 6.35, 508), (360, 460), 7.316962, 6.736048, 7.297385),
        (Flaw(3, 50, 8.56, 114.3), (240, 415), 59.12052, 34.08204, 39.89148),
    ],
)
def test_both_formulas_agree_with_pipenostics(flaw, strengths, dnv, b31g_at_1_1_yield, failure):
    found = flaw_pressures(flaw, *strengths)
    assert b31g_pressure(flaw, 1.1 * strengths[0]) == pytest.approx(b31g_at_1_1_yield)
    assert (found.dnv_mpa, found.failure_mpa, found.safe_mpa) == pytest.approx((dnv, failure, 0.72 * failure))


def test_b31g_in_inches_and_psi_agrees_with_digitalmodel():
    assert b31g_pressure(Flaw(0.15, 8, 0.375, 30), 62000) == pytest.approx(1219, abs=0.5)


def test_a_flaw_over_four_fifths_of_the_wall_is_safe_at_no_pressure():
    safe = flaw_pressures(Flaw([7.11 - 1.422, 5.7], 5, 7.11, 168.3), 240, 415).safe_mpa
    assert safe[0] > safe[1] == 0


def test_a_deeper_or_longer_flaw_never_holds_more():
    depth, length = np.meshgrid(np.linspace(0, 9.9, 60), np.geomspace(1, 5000, 60))
    failure = flaw_pressures(Flaw(depth, length, 10, 300), 360, 460).failure_mpa
    assert np.all(np.diff(failure, axis=0) <= 1e-12)
    assert np.all(np.diff(failure, axis=1) < 0)


def test_at_the_allowable_depth_the_safe_pressure_is_the_working_one():
    flaw = Flaw(0, np.geomspace(100, 5000, 20), 10, 300)
    depth = allowable_depth(flaw, 15, 360, 460)
    assert flaw_pressures(flaw._replace(depth_mm=depth), 360, 460).safe_mpa == pytest.approx(15)
    assert allowable_depth(Flaw(0, 100, 10, 300), [0.1, 50], 360, 460).tolist() == [8, 0]
