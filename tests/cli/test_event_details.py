"""A change of pressure, and a failure that was found later."""

import pytest

from tests.support.sites import resurs

CHANGE = "W-7", "pressure-changed", "--date", "2024-03-01"


@pytest.fixture
def record(config):
    return lambda *arguments: resurs("record", *arguments, "-c", config)


@pytest.fixture
def table(record, tmp_path):
    def load(text):
        (tmp_path / "events.csv").write_text(text, encoding="utf-8")
        return record("--file", tmp_path / "events.csv", "--format", "json")

    return load


def listed(record, field):
    return [row[field] for row in record("--format", "json").json()]


def test_a_change_of_pressure_is_recorded_once_and_its_listing_imports_again(record, table):
    assert record(*CHANGE, "--previous", "100 bar").code == 0
    assert "recorded before" in record(*CHANGE, "--previous", "10 MPa").err
    assert "changed from 10 MPa at that time already" in record(*CHANGE, "--previous", "12 MPa").err
    assert listed(record, "previous") == ["10 MPa"]
    assert table(record("--format", "csv").out).json()[0]["repeated"] == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (CHANGE, "needs the previous pressure"),
        ((*CHANGE, "--previous", "4"), "needs a number and a unit"),
        ((*CHANGE, "--previous", "-4 MPa"), "above 0"),
        (("W-7", "replaced", "--previous", "4 MPa"), "belongs to pressure-changed"),
        (("W-7", "replaced", "--last-sound", "2020-01-01"), "belongs to failed"),
        (("W-7", "failed", "--date", "2020-01-01", "--last-sound", "2021-01-01"), "after it failed"),
        (("W-7", "failed", "--last-sound", "new"), "not known when W-7 was new"),
    ],
)
def test_a_detail_that_does_not_fit_is_refused(record, arguments, cause):
    answer = record(*arguments)
    assert (answer.code > 0, cause in answer.err, listed(record, "id")) == (True, True, [])


def test_a_register_that_still_has_the_old_pressure_is_pointed_out(record):
    assert "the register still says 20 MPa" in record(*CHANGE, "--previous", "200 bar").err


def test_a_change_of_pressure_does_not_come_between_a_new_unit_and_its_entry_into_service(record):
    record("W-7", "replaced", "--date", "2024-02-01")
    record(*CHANGE, "--previous", "10 MPa")
    assert "age counts from 2024-04-01" in record("W-7", "in-service", "--date", "2024-04-01").err


@pytest.mark.parametrize(
    ("header", "cell", "stored"),
    [
        ("previous", "40 bar", ["4 MPa"]),
        ('"Прежнее давление, МПа"', '"4,5"', ["4.5 MPa"]),
        ("Previous pressure [ksi]", "1", ["6.894757293 MPa"]),
        ("previous", "4", []),
        ("previous [psi]", '"1,500"', []),
    ],
)
def test_a_table_s_pressure_needs_a_unit_and_one_meaning(record, table, header, cell, stored):
    answer = table(f"asset,event,date,{header}\nW-7,изменение давления,2024-03-01,{cell}\n")
    assert (listed(record, "previous"), answer.code) == (stored, 0 if stored else 1)


def test_last_sound_is_a_date_or_the_failed_unit_s_entry_into_service(record, table):
    text = """asset,event,date,last seen sound
W-7,in-service,15.01.2010,
W-7,failed,01.03.2015,01.02.2014
W-7,replaced,01.03.2015,
W-7,failed,01.03.2020,new
W-7,replaced,01.03.2020,
"""
    assert table(text).code == 0
    assert list(filter(None, listed(record, "last_sound"))) == [
        "2014-02-01T00:00:00Z",
        "2015-03-01T00:00:00Z",
    ]
    assert (
        table(text).json()[0]["repeated"] == table(record("--format", "csv").out).json()[0]["repeated"] == 5
    )


def test_an_earlier_date_is_assessed_at_the_pressure_of_its_time(record, config):
    record("W-7", "pressure-changed", "--date", "2023-03-01", "--previous", "5 MPa")
    record(*CHANGE, "--previous", "10 MPa")
    answers = [
        resurs("assess", "W-7", "--as-of", date, "--format", "json", "-c", config).json()
        for date in ("2023-02-28", "2024-02-29", "2024-03-01")
    ]
    assert [answer["assets"][0]["inputs"]["pressure_mpa"] for answer in answers] == [5, 10, 20]
