import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resurs.clock import from_us
from resurs.tables.columns import Column, combinations
from resurs.tables.time_columns import TimeReader
from resurs.tables.times import AmbiguousError
from resurs.tables.values import NumberReader


def numbers(*cells, elsewhere=(), small=False, **options):
    column = Column.of(cells)
    return NumberReader(lambda: [column, Column.of(elsewhere)], **options).read(column, small)


def days(*cells):
    column = Column.of(cells)
    time_us, faults = TimeReader(lambda: [column]).read([column])
    return [type(faults[i]) if i in faults else f"{from_us(t):%d %b}" for i, t in enumerate(time_us)]


@pytest.mark.parametrize(
    "text",
    [
        "1234.5",
        " 1234,5 ",
        "+1.2345E3",
        "1,234.5",
        "1.234,5",
        "1 234,5",
        "1\u00a0234.500",
        "1'234.5",
        "'1234.5",
    ],
)
def test_spellings_of_a_number(text):
    assert numbers(text).values.tolist() == [1234.5]


@pytest.mark.parametrize(
    "text", ["NaN", "inf", "1e999", "1_0", "1.2.3", "12,34,5", "9 6", "<5", "9-10", "9\0"]
)
def test_what_is_no_number(text):
    read = numbers(text)
    assert list(read.faults) == [0]
    assert np.isnan(read.values[0])
    assert not read.gaps[0]


def test_gaps_are_not_faults():
    read = numbers("", " ", "-", "—", "--", "n/a", "N/A", "н/д", "5")
    assert read.gaps.tolist() == [True] * 8 + [False]
    assert not read.faults


def test_a_unit_in_the_cell():
    read = numbers("9,6 mm", '0.39"', "7")
    assert [(read.values[i], read.units[i]) for i in range(3)] == [(9.6, "mm"), (0.39, '"'), (7, "")]


@pytest.mark.parametrize(
    ("cell", "known", "value"),
    [
        ("1,234", {"elsewhere": ["9,6"]}, 1.234),
        ("1,234", {"elsewhere": ["0,125"]}, 1.234),
        ("1,234", {"elsewhere": ["1,234,567"]}, 1234),
        ("1,234", {"elsewhere": ["9.6"]}, 1234),
        ("1.234", {"elsewhere": ["9,6"]}, 1234),
        ("1.234", {"elsewhere": ["9.6"]}, 1.234),
        ("1.234", {"plain_points": True}, 1.234),
        ("1,234", {"decimal": "point"}, 1234),
        ("1.234", {"decimal": "comma", "plain_points": True}, 1234),
        ("9,650", {"elsewhere": ["9.6", "1,234,567"], "small": True}, 9.65),
    ],
)
def test_what_settles_a_lone_mark_before_three_digits(cell, known, value):
    assert numbers(cell, **known).values.tolist() == [value]


@pytest.mark.parametrize("elsewhere", [[], ["500", "2,500"], ["9,6", "1,234,567"]])
def test_a_lone_mark_that_nothing_settles(elsewhere):
    [fault] = numbers("1,234", elsewhere=elsewhere).faults.values()
    assert isinstance(fault, AmbiguousError)
    assert "1.234 or 1234" in str(fault)


def test_one_date_settles_the_order_of_all():
    assert days("01/02/2024", "13/02/2024 10:00") == ["01 Feb", "13 Feb"]
    assert days("01/02/2024", "02/13/2024") == ["02 Jan", "13 Feb"]
    assert days("01.02.2024", "02.13.2024") == ["02 Jan", "13 Feb"]
    assert days("01.02.2024") == ["01 Feb"]


def test_dates_in_both_orders_or_another_style_settle_nothing():
    assert days("01/02/2024", "13/02/2024", "02/13/2024") == [AmbiguousError, "13 Feb", "13 Feb"]
    assert days("01/02/2024", "13.02.2024", "03/03/2024") == [AmbiguousError, "13 Feb", "03 Mar"]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_every_float_is_read_back_exactly(values):
    assert numbers(*map(repr, values), plain_points=True).values.tolist() == values


@given(st.lists(st.text("0123456789.,-+e '−m", max_size=9), min_size=1))
def test_a_cell_is_a_number_a_gap_or_a_fault(cells):
    read = numbers(*cells)
    for row in range(len(cells)):
        assert int(np.isfinite(read.values[row])) + int(read.gaps[row]) + (row in read.faults) == 1


@given(st.lists(st.tuples(*[st.text("abcd", max_size=3)] * 3), min_size=1))
def test_combinations_give_the_rows_back(rows):
    distinct, index = combinations([Column.of(cells) for cells in zip(*rows, strict=True)])
    assert [distinct[i] for i in index] == rows
    assert len(distinct) == len(set(rows))
