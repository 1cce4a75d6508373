"""Mappings for devices' own topics and payloads."""

import pytest

from tests.support.mqtt import read

TEN, ELEVEN = "2024-05-15T10:00:00Z", "2024-05-15T11:00:00Z"
TEN_S = 1_715_767_200


def mapped(payload, topic="plant/N2-101/ut", **keys):
    """The points, times and values that a mapping finds, or else the first reason."""
    mapping = {"topic": "plant/{asset}/ut", "quantity": "thickness"} | keys
    rows, reasons = read(payload, topic, mapping=[mapping])
    return reasons[0] if reasons else [row[2:] for row in rows]


@pytest.mark.parametrize(
    ("payload", "keys"),
    [
        ({"d": {"a": 9.6, "b": 9.5}}, {"value_field": "d.{point}"}),
        ({"d": {"a": 9.6, "b": 9.5}}, {"value_field": "$.d.{point}"}),
        ({"ut_a_mm": 9.6, "ut_b_mm": 9.5, "ut_c_db": 3}, {"value_field": "ut_{point}_mm"}),
        ({"x.y": {"a": {"v": 9.6}, "b": {"v": 9.5}}}, {"value_field": '["x.y"].{point}.v'}),
        (
            {"d": [{"id": "a", "v": 9.6}, {"id": "b", "v": 9.5}]},
            {"value_field": "d.v", "point_field": "d.id"},
        ),
        ([{"id": "a", "v": 9.6}, {"id": "b", "v": "9.5"}], {"value_field": "v", "point_field": "id"}),
        ([["a", 9.6], ["b", 9.5]], {"value_field": "[*][1]", "point_field": "[*][0]"}),
        ({"ids": ["a", "b"], "v": [9.6, 9.5]}, {"value_field": "v[{i}]", "point_field": "ids[{i}]"}),
        ([9.6, 9.5], {"value_field": "[{point}]", "rename": {"point": {"0": "a", "1": "b"}}}),
        ([{"v": 9.6}, {"id": "b", "v": 9.5}], {"value_field": "v", "point_field": "id", "point": "a"}),
        ({"a": 480, "b": 475}, {"value_field": "{point}", "scale": 0.02}),
        ({"a": 0.2, "b": 0.25}, {"value_field": "{point}", "scale": -2, "offset": 10}),
        ({"a": 9600, "b": 9500}, {"value_field": "{point}", "unit": "um"}),
        (
            [{"n": "a", "v": 9.6, "k": 1}, {"n": "t", "v": 21, "k": 2}, {"n": "b", "v": 9.5, "k": "1"}],
            {"value_field": "v", "point_field": "n", "only": {"k": 1}},
        ),
    ],
)
def test_several_probes_in_one_payload(payload, keys):
    assert mapped(payload, **keys) == [("a", None, 9.6), ("b", None, 9.5)]


def test_captures_fill_names():
    mapping = {"topic": "+/{line}/{quantity}/ut-{n}/#", "asset": "N2-{line}", "point": "probe {n}"}
    rows, _ = read("9.6", "pad/101/wall/ut-3/raw", mapping=[mapping])
    assert rows == [("N2-101", "thickness", "probe 3", None, 9.6)]


def test_a_field_is_taken_from_the_values_own_item_or_from_above_it():
    payload = {
        "u": "cm",
        "scans": [{"t": TEN, "p": [{"v": 0.96}, {"v": 0.95}]}, {"t": ELEVEN, "p": [{"v": 0.94}]}],
    }
    found = mapped(payload, value_field="scans.p.v", time_field="scans.t", unit_field="u")
    assert found == [("", TEN, 9.6), ("", TEN, 9.5), ("", ELEVEN, 9.4)]


@pytest.mark.parametrize(
    ("time", "keys"),
    [
        (TEN_S, {"time_unit": "s"}),
        (str(TEN_S * 10**3), {"time_unit": "ms"}),
        (TEN_S * 10**6, {"time_unit": "us"}),
        (TEN_S * 10**9 + 999, {"time_unit": "ns"}),
        ("2024-05-15 13:00", {"timezone": "Europe/Moscow"}),
        ("05/15/24 05:00", {"timezone": "-05:00", "date_format": "mdy"}),
        ("240515100000", {"timezone": "UTC", "date_format": "%y%m%d%H%M%S"}),
    ],
)
def test_the_times_unit_zone_and_format(time, keys):
    assert mapped({"v": 9.6, "t": time}, value_field="v", time_field="t", **keys) == [("", TEN, 9.6)]


@pytest.mark.parametrize(
    ("payload", "keys", "cause"),
    [
        ({"v": 9.6, "t": TEN_S}, {"time_field": "t", "time_unit": "ms"}, "check time_unit"),
        ({"v": 9.6, "t": TEN_S * 1000}, {"time_field": "t", "time_unit": "s"}, "check time_unit"),
        ({"v": 9.6, "t": "1e999"}, {"time_field": "t", "time_unit": "s"}, "check time_unit"),
        ({"v": 9.6, "ts": TEN}, {"time_field": "t"}, "nothing at time_field 't'"),
        ({"v": 9.6}, {"unit_field": "u"}, "nothing at unit_field 'u'"),
        ({"v": None}, {}, "null is not a number"),
        ({"v": {"mm": 9.6}}, {}, "{…} is not a number"),
        ({"w": 9.6, "rssi": -70}, {}, "nothing at value_field 'v': where it leads there is only 'w', 'rssi'"),
        ({"v": 9.6, "k": 2}, {"only": {"k": 1}}, "no value has k = 1"),
    ],
)
def test_a_message_that_does_not_fit_its_mapping_is_explained(payload, keys, cause):
    assert cause in mapped(payload, value_field="v", **keys)


def test_an_optional_time_is_stamped_where_it_is_missing():
    found = mapped([{"v": 9.6, "t": TEN}, {"v": 9.5}], value_field="v", time_field="t", time_optional=True)
    assert found == [("", TEN, 9.6), ("", None, 9.5)]


def test_each_mapping_that_fits_the_topic_reads_the_message():
    mappings = [
        {"topic": "plant/{asset}", "quantity": key, "value_field": key} for key in ("wall", "crack", "cycles")
    ]
    rows, reasons = read({"wall": 9.6, "cycles": 12}, "plant/W-7", mapping=mappings)
    assert [(row[1], row[4]) for row in rows] == [("thickness", 9.6), ("cycles", 12)]
    assert not reasons


HISTORIAN = {
    "topic": "historian",
    "value_field": "v",
    "tag_field": "tag",
    "tags": {
        "UT101.PV": {"asset": "N2-101", "quantity": "thickness", "point": "elbow", "unit": "in"},
        "PT101.PV": {"asset": "N2-101", "quantity": "pressure", "unit": "bar"},
    },
}


def test_a_historians_tags_are_renamed():
    payload = [{"tag": "UT101.PV", "v": 0.25}, {"tag": "PT101.PV", "v": 400}, {"tag": "FT7.PV", "v": 3}]
    rows = [("N2-101", "thickness", "elbow", None, 6.35), ("N2-101", "pressure", "", None, 40)]
    assert read(payload, "historian", mapping=[HISTORIAN]) == (rows, [])


def test_a_message_of_unknown_tags_is_refused_unless_they_are_ignored():
    payload = {"tag": "FT7.PV", "v": 3}
    assert "the tag 'FT7.PV'" in read(payload, "historian", mapping=[HISTORIAN])[1][0]
    assert read(payload, "historian", mapping=[HISTORIAN | {"ignore": ["FT*"]}]) == ([], [])


def test_a_pattern_takes_a_tag_apart():
    mapping = {"topic": "h", "value_field": "v", "tag_field": "tag", "tag": "{asset}.{quantity}.{point}.PV"}
    rows, _ = read({"tag": "W-7.crack.weld.3.PV", "v": 4.1}, "h", mapping=[mapping])
    assert rows == [("W-7", "crack_length", "weld.3", None, 4.1)]


def test_a_filter_may_admit_several_values():
    payload = [{"v": 9.6, "k": "a"}, {"v": 21, "k": "t"}, {"v": 9.5, "k": "b"}]
    assert [row[-1] for row in mapped(payload, value_field="v", only={"k": ["a", "b"]})] == [9.6, 9.5]
