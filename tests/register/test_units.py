"""Units, against SciPy's constants."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from resurs.register.names import checked_name, fold
from resurs.units import DURATION_YEARS, LENGTH_MM, STRESS_MPA, TEMPERATURE_C, TOUGHNESS_MPA_SQRT_M


@pytest.mark.parametrize(
    ("dimension", "text", "expected"),
    [
        (LENGTH_MM, "0.06 m", 60),
        (LENGTH_MM, "9,6мм", 9.6),
        (LENGTH_MM, '0.5"', 500 * constants.inch),
        (LENGTH_MM, "378 mils", 378_000 * constants.mil),
        (LENGTH_MM, "1e-8 mm", 1e-8),
        (STRESS_MPA, "400 bar", 400 * constants.bar / 1e6),
        (STRESS_MPA, "5800 psi", 5800 * constants.psi / 1e6),
        (STRESS_MPA, "400 кгс/см²", 400 * constants.kgf * 1e4 / 1e6),
        (TOUGHNESS_MPA_SQRT_M, "27.9 MPa·√m", 27.9),
        (TOUGHNESS_MPA_SQRT_M, "1 ksi*in^0.5", constants.psi / 1e3 * math.sqrt(constants.inch)),
        (DURATION_YEARS, "90 d", 90 * constants.day / constants.Julian_year),
    ],
)
def test_values_are_converted(dimension, text, expected):
    assert dimension.parse(text) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [(40, "needs a number and a unit"), ("40", "40 MPa"), ("40 mm", "not a unit of pressure"),
     ("5,800 psi", "5800 or 5.800"), ("1e999 MPa", "too large"), ("nan MPa", "needs a number")],
)  # fmt: skip
def test_a_doubtful_value_names_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        STRESS_MPA.parse(text)


@given(st.text())
def test_a_name_folds_as_its_tidied_self_does(name):
    try:
        tidied = checked_name(name)
    except ValueError:
        return
    assert fold(tidied) == fold(name) == fold(f" {name}\u00a0")


@pytest.mark.parametrize(
    ("text", "celsius"), [("212 °F", 100), ("-40 degF", -40), ("273,15 K", 0), ("5 °С", 5)]
)
def test_a_unit_may_have_an_offset(text, celsius):
    assert TEMPERATURE_C.parse(text) == pytest.approx(celsius)
