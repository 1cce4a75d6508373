"""The one validation."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resurs.ingest.validation import Validator
from resurs.register.assets import Asset, Register
from tests.support.batches import at
from tests.support.sites import candidates

NOW = at("2026-05-15T10:00")
REGISTER = Register([Asset.model_validate({"id": "HP-1", "wall": "10 mm", "material": "St3"})])


def check(asset="HP-1", quantity="thickness", point="1", time=NOW, value=9.6, unit=""):
    return Validator(REGISTER).check(candidates([(asset, quantity, point, time, value, unit)]), NOW)


@pytest.mark.parametrize(
    ("reading", "stored"),
    [
        ({"value": 0.0096, "unit": "m"}, 9.6),
        ({"value": 0.378, "unit": "in"}, 9.6012),
        ({"value": 0.378, "unit": "mm"}, 0.378),
        ({"value": 0.05}, 0.05),  # a wall all but gone fits no other unit, and must not be hidden
        ({"value": 0.8}, 0.8),
        ({"value": 0.378, "asset": "not in the register"}, 0.378),
        ({"quantity": "Длина трещины", "value": 0}, 0),
        ({"quantity": "hardness", "value": 174, "unit": "HBW"}, 174),
        ({"quantity": "cycles", "value": 0}, 0),
        ({"time": NOW + timedelta(minutes=4)}, 9.6),
        ({"time": "1965-03-01"}, 9.6),
    ],
    ids=str,
)
def test_good_readings_pass_in_mm_and_hb(reading, stored):
    checked = check(**reading)
    assert (checked.readings.value.tolist(), checked.faults) == ([stored], [])


@pytest.mark.parametrize(
    ("reading", "cause"),
    [
        ({"quantity": "thicknes"}, "unknown quantity 'thicknes'. Did you mean 'thickness'?"),
        ({"quantity": ""}, "the quantity is missing"),
        ({"unit": "kg"}, "'kg' is not a unit of length"),
        ({"quantity": "hardness", "value": 170, "unit": "mm"}, "not a hardness scale"),
        ({"quantity": "cycles", "unit": "mm"}, "not a unit of cycles"),
        ({"value": math.nan}, "not a finite number"),
        ({"value": math.inf}, "not a finite number"),
        ({"value": 0}, "must be above zero"),
        ({"value": -9.6}, "must be above zero"),
        ({"quantity": "crack_length", "value": -1}, "must be zero or more"),
        ({"value": 0.0096}, "only as metres"),
        ({"value": 0.378}, "only as inches"),
        ({"value": 378}, "only as mils"),
        ({"value": 96, "unit": "mm"}, "outside the credible"),
        ({"quantity": "hardness", "value": 1740}, "outside the credible"),
        ({"time": NOW + timedelta(minutes=6)}, "in the future"),
        ({"time": "1926-05-15"}, "before 1950"),
        ({"time": "1970-01-21T00:02"}, "before it is set"),
        ({"time": "1969-12-31T10:00:12"}, "before it is set"),  # 00:00:12 at +14:00
        ({"asset": " "}, "asset: the name is empty"),
        ({"point": "a\0b"}, "point: the name"),
        ({"asset": "x" * 201}, "longer than 200"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_readings_name_their_cause(reading, cause):
    checked = check(**reading)
    [(_, reason)] = checked.faults
    assert cause in reason
    assert len(checked.readings) == 0


def test_a_dash_names_no_point_wherever_it_comes_from():
    assert (
        check(point="-").readings.series == check(point="n/a").readings.series == [("HP-1", "thickness", "")]
    )


def test_an_asset_takes_the_spelling_of_the_register():
    assert check(asset=" нр-1", point=" weld  3 ").readings.series == [("HP-1", "thickness", "weld 3")]


_TEXT = st.text(max_size=8)
_ROW = st.tuples(
    st.just("HP-1") | _TEXT,
    st.sampled_from(["thickness", "hardness", "crack_length", "cycles"]) | _TEXT,
    st.just("") | _TEXT,
    st.integers(-(2**63), 2**63 - 1) | st.just(1_700_000_000_000_000),
    st.floats() | st.just(9.6),
    st.sampled_from(["", "m", "HV", "HRC"]) | _TEXT,
)


@given(st.lists(_ROW, max_size=6))
def test_every_row_is_a_reading_or_a_fault(rows):
    given_rows = candidates([(*row[:3], NOW, *row[4:]) for row in rows])
    given_rows = replace(given_rows, time_us=np.array([row[3] for row in rows], dtype=np.int64))
    checked = Validator(REGISTER).check(given_rows, NOW)
    assert sorted([*checked.rows, *(row for row, reason in checked.faults if reason)]) == list(
        range(len(rows))
    )
    assert np.isfinite(checked.readings.value).all()
