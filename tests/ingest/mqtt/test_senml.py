"""SenML, by the rules of RFC 8428."""

from datetime import datetime, timedelta

import pytest

from resurs.clock import now
from tests.support.mqtt import read

TEN, MINUTE_LATER = "2026-05-15T10:00:00Z", "2026-05-15T10:01:00Z"
PACK = [{"bt": 1778839200, "bu": "m", "n": "p1", "v": 0.0096}, {"n": "p2", "t": 60, "v": 0.0094}]
TOPIC = "resurs/L/thickness"
WALL = {"topic": TOPIC, "asset": "L", "quantity": "thickness"}


@pytest.mark.parametrize(
    "mapping",
    [
        [],
        [WALL | {"format": "senml", "tag": "{point}"}],
        [WALL | {"value_field": "v", "point_field": "n", "time_field": "bt", "unit_field": "bu"}],
        [WALL | {"value_field": "v", "point_field": "n"}],
    ],
)
def test_base_fields_hold_for_later_records(mapping):
    rows = [("L", "thickness", "p1", TEN, 9.6), ("L", "thickness", "p2", MINUTE_LATER, 9.4)]
    assert read(PACK, TOPIC, mapping=mapping) == (rows, [])


def test_names_values_and_units_are_resolved():
    pack = [
        {"bn": "a:", "bt": 1778839200, "bu": "mm", "bv": 9, "bver": 26},
        {"n": "1", "v": 0.6},
        {"n": "battery", "u": "V", "v": 3.6},
        {"bn": "b:", "bv": 0, "n": "1", "u": "m", "v": 0.0061, "ut": 5},
        {"n": "temperature", "u": "Cel", "v": 21.5},
    ]
    rows, reasons = read(pack, TOPIC)
    assert [(row[1], row[2], row[4]) for row in rows] == [
        *(("thickness", "a:1", 9.6), ("thickness", "b:1", 6.1), ("temperature", "b", 21.5))
    ]
    assert not reasons


@pytest.mark.parametrize("name", ["valve-inlet", "pump", "low point of supply", "alarm bend"])
@pytest.mark.parametrize("unit", [{}, {"u": "mm"}])
def test_a_point_may_be_named_after_equipment(name, unit):
    pack = [{"n": name, "v": 4.0} | unit, {"n": "battery_level", "v": 8}, {"n": "pump", "u": "Hz", "v": 5}]
    assert read(pack, TOPIC) == ([("L", "thickness", name, None, 4.0)], [])


def test_a_pack_of_the_devices_own_records_is_not_refused():
    assert read([{"n": "battery", "v": 3.6}, {"n": "label", "vs": "x"}], ignore="label") == ([], [])


def test_a_lone_record_may_have_its_whole_name_in_the_base():
    pack = [{"bn": "ut7/battery", "v": 3.6}, {"bn": "ut7/temperature", "v": 21.5}, {"bn": "ut7/a", "v": 9.6}]
    assert [row[1:3] for row in read(pack, TOPIC)[0]] == [("temperature", "ut7"), ("thickness", "ut7/a")]


@pytest.mark.parametrize(
    ("status", "stored"),
    [({"n": "status", "vs": "bad"}, 0), ({"n": "valid", "vb": False}, 0), ({"n": "quality", "v": 192}, 1)],
)
def test_a_status_record_speaks_for_the_readings_of_its_time(status, stored):
    rows, reasons = read([{"bt": 1778839200, "n": "p1", "v": 9.6}, status, {"n": "p2", "t": 60, "v": 9.5}])
    assert ([row[2] for row in rows], len(reasons)) == (["p1"] * stored + ["p2"], 1 - stored)


def test_what_only_resembles_senml_is_not_read_as_it():
    mapping = [WALL | {"value_field": "v", "time_field": "t"}]
    battery = [{"v": 9.6, "t": 1778839200, "bv": 3.6, "bt": 21}]
    assert read(battery, TOPIC, mapping=mapping) == ([("L", "thickness", "", TEN, 9.6)], [])
    assert "no 'value'" in read([{"v": 0.25, "unit": "in", "time": TEN}])[1][0]


def test_a_small_time_counts_from_the_arrival():
    (_, _, _, past, _), (_, _, _, present, _) = read([{"n": "a", "t": -600, "v": 9.6}, {"n": "b", "v": 9.5}])[
        0
    ]
    assert now() - datetime.fromisoformat(past) == pytest.approx(
        timedelta(minutes=10), abs=timedelta(minutes=1)
    )
    assert present is None
    assert "retained" in read([{"n": "a", "t": -600, "v": 9.6}], retained=True)[1][0]


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ({"v": 9.6, "gain_": 2}, "must be understood"),
        ({"v": 9.6, "bver": 11}, "version 11"),
        ({"vs": "9.6"}, "not a number"),
        ({"v": 9.6, "u": "kg"}, "'kg'"),
        ({"v": 9.6, "t": 3600}, "in the future"),
        ({"v": 9.6, "t": float("nan")}, "time"),
    ],
)
def test_what_cannot_be_read_is_refused(record, cause):
    rows, [reason] = read([{"n": "p1"} | record])
    assert (rows, cause in reason) == ([], True)
