import numpy as np
import pytest

from resurs.methods.required_wall import DesignCode, allowable_stress, required_wall, wall_floor


@pytest.mark.parametrize(
    ("code", "pressure", "diameter", "stress", "wall"),
    [
        ("B31.3", 10, 114.3, 138, 4.024648),
        ("B31.3", 40, 60.3, 138, 7.831169),
        ("B31.3", 40, 33.4, 92, 6.218313),  # the root of the code's formula with Y = d / (D + d)
        ("B31.3-IX", 40, 60.3, 160, 6.669156),
        ("EN 13480", 40, 60.3, 160, 6.7),  # these two return p through a tube maker's formula
        ("EN 13480", 80, 25, 140, 5.972088),
        ("GOST 32388", 40, 130, 140, 16.25),
        ("GOST 32388", 68.6, 8, 147, 1.513514),  # an inspection report prints 1.51
    ],
)
def test_worked_walls(code, pressure, diameter, stress, wall):
    assert required_wall(code, pressure, diameter, stress) == pytest.approx(wall)
    assert required_wall(code, pressure, diameter, stress / 0.8, seam_factor=0.8) == pytest.approx(wall)


def test_chapter_nine_raises_the_pressure_for_a_high_allowable_stress():
    assert required_wall("B31.3-IX", 40, 60.3, 160, above_two_thirds=True) == pytest.approx(7.561636)


@pytest.mark.parametrize("code", DesignCode)
def test_more_pressure_never_asks_for_less_wall(code):
    walls = required_wall(code, np.linspace(1, 300, 3000), 60, 140)
    assert np.all(walls[1:] >= walls[:-1])
    assert np.isinf(walls[-1]) == (code != "B31.3-IX")


@pytest.mark.parametrize(
    ("code", "strengths", "published"),
    [
        ("B31.3", (240, 415), 138),
        ("B31.3", (205, 515), 137),
        ("B31.3-IX", (240, np.nan), 160),
        ("EN 13480", (360, 460), 192),
        ("GOST 32388", (220, 410), 147),
        ("GOST 32388", (280, 440), 183),
    ],
)
def test_allowable_stresses(code, strengths, published):
    assert allowable_stress(code, *strengths) == pytest.approx(published, abs=0.5)


def test_floors_by_size():
    gost = {25: 1, 32: 1.5, 57: 1.5, 108: 2, 114.3: 2, 219.1: 2.5, 273: 3, 377: 3.5, 426: 4}
    api = {21.3: 1.8, 60.3: 1.8, 88.9: 2, 114.3: 2.3, 168.3: 2.8, 457.2: 2.8, 610: 3.1, 914: 3.1}
    assert wall_floor("GOST 32388", list(gost)).tolist() == list(gost.values())
    assert wall_floor("B31.3", list(api)).tolist() == list(api.values())


@pytest.mark.parametrize("code", DesignCode)
def test_what_is_not_known_gives_no_wall(code):
    assert np.isnan([required_wall(code, 10, 60, np.nan), wall_floor(code, np.nan)]).all()
