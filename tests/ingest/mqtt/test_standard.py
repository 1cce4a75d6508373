"""The standard topics and payloads."""

import json

import pytest

from tests.support.mqtt import TOPIC, read

TEN = "2024-05-15T10:00:00Z"
CLEAN = json.dumps({"time": TEN, "value": 9.6, "unit": "mm"})
SERIES = ("N2-101", "thickness", "p1")


@pytest.mark.parametrize(
    "payload",
    [
        CLEAN,
        f"[{CLEAN}]",
        f"\ufeff {CLEAN}\r\n",
        CLEAN + "\0",
        CLEAN.encode("utf-16"),
        {"time": TEN, "value": "9.6"},
        {"time": TEN, "value": 0.0096, "unit": "m"},
        {"time": TEN, "value": 9.6, "unit": None, "point": None},
        {"time": TEN, "value": 9.6, "battery": 3.6, "t": 21.5, "asset": "n2-101", "quantity": "Wall"},
        {"time": "2024-05-15T13:00:00+03:00", "value": 9.6},
        {"time": "2024-05-15T10:00:00.000000123Z", "value": 9.6},
        *({"time": 1715767200 * per_second, "value": 9.6} for per_second in (1, 1.0, 10**3, 10**6, 10**9)),
        {"time": "1715767200", "value": 9.6},
    ],
)
def test_forms_of_one_reading(payload):
    assert read(payload) == ([(*SERIES, TEN, 9.6)], [])


@pytest.mark.parametrize("payload", ["9.6", " +09.60\n", '"9.6"', "96e-1", "[9.6]", '{"value": 9.6}'])
def test_a_reading_with_no_time_is_stamped(payload):
    assert read(payload) == ([(*SERIES, None, 9.6)], [])


def test_items_may_name_their_points_and_repeats_are_all_kept():
    items = [{"value": 9.6, "point": "elbow"}, {"value": 9.5, "point": 2}, {"value": 9.4}, {"value": 9.4}]
    rows, _ = read(items, "resurs/N2-101/thickness")
    assert [(point, value) for _, _, point, _, value in rows] == [
        ("elbow", 9.6),
        ("2", 9.5),
        ("", 9.4),
        ("", 9.4),
    ]


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        ("", "empty"),
        ("{", "neither JSON nor a number"),
        (CLEAN + CLEAN, "Extra data"),
        (b"\x01\x9f\xfe", "not UTF-8"),
        ("NaN", "not a finite number"),
        ('{"value": 1e999}', "not a finite number"),
        ("1" + "0" * 400, "not a finite number"),
        ("1_0", "neither JSON nor a number"),
        ('"1_0"', "not a number"),
        ('"infinity"', "not a number"),
        ("9,6", "write a decimal point"),
        ('{"value": "9,6"}', "write a decimal point"),
        ("true", "true is not a number"),
        ('{"value": null}', "null is not a number"),
        ('{"value": 9.6, "value": 3.1}', "'value' stands twice"),
        ('{"wall": 9.6}', "no 'value' among 'wall'"),
        ({"value": 0}, "above zero"),
        ({"value": 9.6, "unit": "kg"}, "'kg'"),
        ({"value": 9.6, "unit": 0}, "'0'"),
        ({"value": 9.6, "point": ["a"]}, "is not a name"),
        ({"value": 9.6, "asset": "W-7"}, "the payload's asset is 'W-7'"),
        ({"value": 9.6, "quantity": "crack"}, "the payload's quantity is 'crack'"),
        ({"value": 9.6, "time": "2024-05-15T10:00:00"}, "2024-05-15 10:00:00 names no zone"),
        ({"value": 9.6, "time": "2024-05-15"}, "names no zone"),
        ({"value": 9.6, "time": "2124-05-15T10:00:00Z"}, "in the future"),
        ({"value": 9.6, "time": "1970-01-01T00:02:00Z"}, "set the device's clock"),
        ({"value": 9.6, "time": 0}, "set the device's clock"),
        ({"value": 9.6, "time": ""}, "time is missing"),
        ({"value": 9.6, "time": True}, "not a time"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(payload, cause):
    rows, [reason] = read(payload)
    assert not rows
    assert cause in reason


@pytest.mark.parametrize(
    ("topic", "cause"),
    [
        ("resurs/N2-101", "<asset>/<quantity>"),
        (TOPIC + "/more", "<asset>/<quantity>"),
        ("plant/N2-101/thickness", "no [[mqtt.mapping]] fits"),
        ("resurs//thickness", "asset: the name is empty"),
        ("resurs/N2-101/thikness", "Did you mean 'thickness'?"),
        ("resurs/N2-101/thickness/" + "p" * 1000, "longer than the limit"),
    ],
)
def test_a_wrong_topic_is_explained(topic, cause):
    assert cause in read("9.6", topic)[1][0]


def test_good_items_are_read_beside_bad_ones():
    rows, reasons = read('[9.6, {"valu": 1}, NaN, 9.5]')
    assert [row[-1] for row in rows] == [9.6, 9.5]
    assert reasons[0].startswith("item 2: there is no 'value'")
    assert len(reasons) == 2


def test_a_stated_zone_holds_for_times_that_name_none():
    def time_of(time):
        rows, reasons = read({"time": time, "value": 9.6}, timezone="Europe/Berlin")
        return rows[0][3] if rows else reasons[0]

    assert time_of("2024-05-15 12:00:00") == time_of("15.05.2024 12:00") == time_of(TEN) == TEN
    assert "came twice" in time_of("2024-10-27T02:30:00")
    assert "not a time since 1970" in time_of(45_000)
    assert "not a time since 1970" in time_of(45_000.25)


@pytest.mark.parametrize(("depth", "refused"), [(32, False), (33, True), (400_000, True)])
def test_the_limit_on_nesting(depth, refused):
    _, reasons = read(
        '{"value": 9.6, "note": "[[[[", "extra": ' + "[" * (depth - 1) + "]" * (depth - 1) + "}"
    )
    assert ["limits.nesting" in reason for reason in reasons] == [True] * refused


def test_a_retained_message_gives_only_its_timed_readings():
    rows, [reason] = read(f"[{CLEAN}, 9.5]", retained=True)
    assert rows == [(*SERIES, TEN, 9.6)]
    assert "retained" in reason


@pytest.mark.parametrize(
    ("quantity", "value", "unit", "stored"),
    [
        ("crack_depth", 0.1, "in", 2.54),
        ("pressure", 400, "bar", 40),
        ("pressure", 1000, "psi", 6.894757293),
        ("temperature", 212, "°F", 100),
        ("temperature", -40, None, -40),
    ],
)
def test_depth_pressure_and_temperature_come_with_their_units(quantity, value, unit, stored):
    for key in ("unit", "uom"):
        rows, _ = read({"time": TEN, "value": value, key: unit}, f"resurs/N2-101/{quantity}")
        assert rows == [("N2-101", quantity, "", TEN, pytest.approx(stored))]


def test_an_unset_clock_is_refused_in_any_zone():
    rows, [reason] = read({"time": "1970-01-01T00:00:12", "value": 9.6}, timezone="+03:00")
    assert (rows, "before it is set" in reason) == ([], True)
