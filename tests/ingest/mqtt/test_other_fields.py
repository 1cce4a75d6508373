"""Every field of a message has a role, is harmless, or has the message refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.mqtt import Feed, faults_in, read

TEN = "2024-05-15T10:00:00Z"
TEN_S = 1_715_767_200
WALL = {"topic": "plant/{asset}", "quantity": "thickness", "point": "p1", "value_field": "value"}


def standard(payload, **mqtt):
    rows, reasons = read(payload, **mqtt)
    return [row[2:] for row in rows], reasons


def mapped(payload, **keys):
    rows, reasons = read(payload, "plant/N2-101", mapping=[WALL | keys])
    return [row[2:] for row in rows], reasons


either = pytest.mark.parametrize("route", [standard, mapped])


@either
@pytest.mark.parametrize(
    "fields",
    [
        {"measuredAt": TEN},
        {"Timestamp": TEN_S * 1000},
        {"SourceTimestamp": TEN, "ServerTimestamp": "2024-05-15T10:00:07Z"},
        {"meta": {"ts": TEN_S}},
        {"время": TEN},
        {"gateway_time": TEN},
        {"received_at": TEN, "calibrated_at": "2020-01-01T00:00:00Z", "serial": 1_600_000_000},
    ],
)
def test_a_time_under_another_name_is_the_readings(route, fields):
    assert route({"value": 9.9} | fields) == ([("p1", TEN, 9.9)], [])


@either
@pytest.mark.parametrize(
    "fields",
    [
        {"when": TEN},
        {"clock": TEN},
        {"created_at": TEN},
        {"last_sent": TEN},
        {"x": TEN_S},
        {"alarm_time": TEN},
        {"zeit": "15.05.2024 10:00"},
        {"scan": {"begun": TEN}, "sent_at": TEN},
        {"ts": TEN, "date": "2024-05-14T00:00:00Z"},
        {"times": [TEN, TEN]},
    ],
)
def test_a_field_that_may_be_the_time_stops_the_stamp(route, fields):
    rows, [reason] = route({"value": 9.9} | fields)
    assert not rows
    assert "may be the reading's time" in reason


@either
@pytest.mark.parametrize("key", ["unit_of_measurement", "Units", "uom", "engUnit", "thickness_unit", "u"])
def test_a_unit_under_another_name_is_the_readings(route, key):
    assert route({"time": TEN_S, "value": 0.25, key: "in"}) == ([("p1", TEN, 6.35)], [])


@either
@pytest.mark.parametrize(
    "fields", [{"dim": "in"}, {"config": {"unit": "in"}}, {"x": {"y": "mil"}}, {"units": "in", "uom": "cm"}]
)
def test_a_field_that_may_be_the_unit_stops_the_default(route, fields):
    rows, [reason] = route({"time": TEN, "value": 0.25} | fields)
    assert not rows
    assert "may be the reading's unit" in reason


def test_a_mapping_is_obeyed_where_it_speaks():
    payload = {"value": 9600, "unit": "um", "ts": TEN, "sampled": "2020-01-01T00:00:00Z", "other": 6.1}
    assert mapped(payload, scale=0.001, time_field="ts") == ([("p1", TEN, 9.6)], [])
    assert mapped(payload, unit="um", time_field="ts") == ([("p1", TEN, 9.6)], [])
    assert "the mapping's scale" in mapped({"value": 25, "unit": "in"}, scale=0.01)[1][0]


def test_fields_go_with_the_value_that_they_name():
    payload = {
        "wall": 9.6,
        "crack": 0.1,
        "crack_unit": "in",
        "crack_status": "bad",
        "temp_unit": "F",
        "t": 21,
    }
    assert mapped(payload, value_field="wall") == ([("p1", None, 9.6)], [])
    payload = {"mm": {"a": 9.6, "b": 9.5}, "status": {"a": 0, "b": -7}}
    rows, [reason] = mapped(payload, value_field="mm.{point}", point="{point}")
    assert (rows, "'status.b' = -7" in reason) == ([("a", None, 9.6)], True)


@either
@pytest.mark.parametrize(
    "fields",
    [
        {"status": "BAD"},
        {"quality": 0},
        {"success": False},
        {"valid": False},
        {"errorCode": 17},
        {"diag": {"state": "no echo"}},
        {"couplant_ok": 0},
        {"wall_status": "fault"},
        {"calibration_valid": False},
    ],
)
def test_a_status_that_is_not_good_is_a_reject(route, fields):
    rows, [reason] = route({"time": TEN, "value": 9.6} | fields)
    assert not rows
    assert "status" in reason


@either
def test_a_bad_word_under_another_name_is_asked_about_and_costs_no_reading(route):
    rows, [reason] = route({"time": TEN, "value": 9.6, "result": "Invalid reading"})
    assert rows == [("p1", TEN, 9.6)]
    assert "looks like a bad status" in reason
    assert not route({"time": TEN, "value": 9.6, "result": "Invalid reading", "valid": False})[0]


def test_opc_ua_gives_no_status_where_it_is_good():
    payload = {"p1": {"Value": 9.6}, "p2": {"Value": 1.1, "StatusCode": {"Code": 2156658688}}}
    rows, [reason] = mapped(payload, value_field="{point}.Value", point="{point}")
    assert rows == [("p1", None, 9.6)]
    assert "'StatusCode.Code' = 2156658688" in reason
    assert mapped(payload, value_field="p1.Value") == ([("p1", None, 9.6)], [])


def test_the_user_says_which_statuses_are_good():
    assert standard({"value": 9.6, "status": 1}, good_status=[1]) == ([("p1", None, 9.6)], [])
    assert not standard({"value": 9.6, "status": 2}, good_status=[1])[0]
    payload = {"v": [9.6, 1.1], "s": ["A", "F"]}
    rows, [reason] = mapped(payload, value_field="v[{i}]", status_field="s[{i}]", good_status="A")
    assert (rows, "'F'" in reason) == ([("p1", None, 9.6)], True)


@either
@pytest.mark.parametrize(
    ("key", "marks", "later_s"), [("channel", (1, 2), 0), ("Probe ID", "ab", 1), ("messstelle", "ab", 0)]
)
def test_readings_that_a_field_tells_apart_are_not_merged(route, key, marks, later_s):
    first, second = {"time": TEN_S, "value": 9.8}, {"time": TEN_S + later_s, "value": 6.1}
    rows, [reason] = route([first | {key: marks[0]}, second | {key: marks[1]}])
    assert not rows
    assert f"{key!r} = {marks[0]!r} or {marks[1]!r} tells apart" in reason


@either
def test_a_log_of_one_point_may_number_its_records(route):
    log = [{"time": TEN_S + 60 * n, "value": 9.6, "id": n, "seq": n, "channel": 1} for n in range(3)]
    rows, reasons = route(log)
    assert (len(rows), reasons) == (3, [])


@either
def test_what_devices_usually_add_is_harmless(route):
    extras = {
        **{"battery": 3.6, "batteryStatus": "low", "rssi": -70, "snr": 7.5, "seq": 4, "fw": "1.2.10"},
        **{"temperature": 8.5, "nominal_thickness": 10, "device_id": 7, "channel": 2, "status": "ok"},
        **{"quality": 192, "error": 0.05, "gps": {"lat": 5.2, "lon": 3.1}, "note": "in", "thickness": 9.6},
    }
    assert route({"time": TEN, "value": 9.6} | extras) == ([("p1", TEN, 9.6)], [])


@either
@pytest.mark.parametrize(
    "fields",
    [
        {"status": 1, "state": "sleep", "quality": 87, "flags": 4, "health": 98, "ntp_status": "synced"},
        {"status": "no alarm", "last_error": "timeout", "error_pct": 1, "heater_status": False},
        {"extra": 0, "vbus": 5.0, "sats": 7, "hum": 12.0, "accel": {"x": 0.01, "z": 9.81}, "position": 2.5},
        {"min": 9.5, "max": 12, "thickness_in": 0.378, "wall_loss": 0.4, "reading_id": 3},
        {"run_time": 1500, "time_zone": "UTC", "time_synced": False, "app": "1.2.10", "lot": 20230115},
        {"inlet_bar": 6, "aux": {"value": 3.6, "unit": "V"}, "cell": "3.6 V", "valve": 1, "gap_cm": 2},
        {"process_unit": "CDU-1", "compensation": "temperature"},
    ],
)
def test_fields_that_say_nothing_against_the_value_cost_no_reading_and_no_alert(route, fields):
    assert route({"value": 9.6} | fields) == ([("p1", None, 9.6)], [])


@pytest.mark.parametrize(
    "fields",
    [
        *(
            {name: 6.1}
            for name in ("min_reading", "value2", "ch2", "remaining", "wall_tee", "Мин", "Restwand")
        ),
        *(
            {"min": "6.1"},
            {"min_mils": 240},
            {"min": 1},
            {"readings": [9.7, 6.1]},
            {"wall": {"a": 6.1}},
            {"crack": 12},
            {"t": 6},
            {"wall_at_valve": 6},
            {"device_reading": 6},
            {"elbow_c": 6},
            {"aux": 240, "aux_unit": "mil"},
        ),
    ],
)
def test_a_worse_reading_beside_the_value_is_not_passed_over(fields):
    rows, [reason] = standard({"time": TEN, "value": 9.6} | fields)
    assert rows == [("p1", TEN, 9.6)]
    assert "could be a reading too" in reason


NAMES = st.sampled_from(
    ["extra", "n", "sample", "x", "Restwand", "épaisseur", "aux.b", "north", "r2", "замер"]
)
NAMES |= st.text("jqxz", min_size=3, max_size=8)
FORMS = st.sampled_from(
    [
        lambda mm: mm,
        str,
        lambda mm: f"{mm} mm".replace(".", ","),
        lambda mm: f"{mm / 25.4:.5f} in",
        lambda mm: [mm],
        lambda mm: {"inner": mm},
    ]
)
THIN = st.integers(1, 9) | st.integers(1, 900).map(lambda hundredths: hundredths / 100)


@settings(max_examples=40)
@given(NAMES, FORMS, THIN, st.booleans())
def test_no_worse_number_under_an_unknown_name_passes_and_the_value_is_never_lost(name, form, mm, in_array):
    def sent(quantity, value, other):
        item = {"time": TEN, "value": value, name: form(other)}
        rows, reasons = read([item] if in_array else item, f"resurs/N2-101/{quantity}")
        assert [row[-1] for row in rows] == [value]
        return len(reasons)

    assert (sent("thickness", 9.6, mm), sent("thickness", mm, 9.6)) == (1, 0)
    assert (sent("crack_length", mm, 9.6), sent("crack_length", 9.6, mm)) == (1, 0)
    assert mapped({"time": TEN, "value": 9.6, name: form(mm)}) == ([("p1", TEN, 9.6)], [])


@either
@settings(max_examples=20)
@given(
    NAMES | st.just("id"), st.sampled_from([(1, 2, 3), (0, 1, 2), (1, 2, 1), "abc", (10.5, 11.5, 12.5)]), THIN
)
def test_numbered_shots_are_one_point_unless_their_median_would_hide_one(route, name, marks, thin):
    def shots(*values):
        pairs = zip(marks, values, strict=True)
        return route([{"time": TEN, "value": value, name: mark} for mark, value in pairs])

    assert shots(9.6, 9.7, 9.5) == ([("p1", TEN, value) for value in (9.6, 9.7, 9.5)], [])
    rows, [reason] = shots(9.6, thin, 9.5)
    assert not rows
    assert "tells apart" in reason


@pytest.mark.parametrize("mapping", [[], [WALL | {"topic": "resurs/{asset}/#"}]])
def test_channels_that_take_turns_at_one_point_alert_while_they_disagree(sqlite_store, mapping):
    feed = Feed(sqlite_store, mapping=mapping)

    def alerts(*readings):
        standing = []
        for channel, value in readings:
            assert feed.send({"channel": channel, "value": value})[0] == 1
            standing.append(bool(faults_in(feed.store)))
            feed.wait(hours=6)
        return standing

    assert not any(alerts((1, 9.8), (2, 9.7), (3, 9.8), (1, 9.8), (2, 9.7)))
    assert all(alerts((3, 6.1), (1, 9.8), (2, 9.7), (3, 6.1), (1, 9.8)))
    assert alerts((1, 9.8)) == [False]


def test_a_field_that_names_another_quantity_is_a_reject():
    assert standard({"value": 9.6, "type": "wall"}) == ([("p1", None, 9.6)], [])
    assert "names another quantity" in standard({"value": 21.5, "type": "Temperature"})[1][0]


def test_ignore_settles_a_question():
    payload = {"value": 9.6, "wall_2": 6.1, "when": TEN, "diag": {"state": "bad"}}
    assert standard(payload, ignore=["wall_*", "when", "diag"]) == ([("p1", None, 9.6)], [])


@pytest.mark.parametrize("fields", [{"side": "in"}, {"direction": "in"}, {"frame": 7}, {"month": 5}])
def test_a_field_whose_name_says_what_it_is_leaves_the_reading_alone(fields):
    assert standard({"time": TEN, "value": 9.6} | fields) == ([("p1", TEN, 9.6)], [])


@pytest.mark.parametrize("key", ["temp_corrected", "temperature_compensated_thickness", "wall_at_node"])
def test_a_wall_beside_a_harmless_word_is_asked_about(key):
    assert key in standard({"time": TEN, "value": 9.6, key: 6.1})[1][0]
    assert standard({"time": TEN, "value": 9.6, key: 9.5})[1] == []


@pytest.mark.parametrize(("wall", "stored"), [(9.5, 2), (6.1, 0)])
def test_a_measured_angle_tells_apart_only_readings_that_disagree(wall, stored):
    items = [{"time": TEN_S, "value": 9.6, "angle": 1.2}, {"time": TEN_S + 1, "value": wall, "angle": 1.3}]
    assert len(standard(items)[0]) == stored
