"""`resurs mqtt try`, and the examples in config/ and the manual."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.support.sites import resurs, write_site

ROOT = Path(__file__).parents[3]
TEN = "2024-05-15T10:00:00Z"


def tried(config, topic, payload):
    result = resurs("mqtt", "try", "-c", config, "--format", "json", topic, payload)
    assert result.code == 0, result.err
    return [
        tuple(row[key] for key in ("asset", "quantity", "point", "time", "value")) for row in result.json()
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "thingsboard",
            [("N2-101", "thickness", "elbow", TEN, 9.62), ("N2-101", "thickness", "tee", TEN, 9.48)],
        ),
        ("things-stack", [("N2-101", "thickness", "elbow", TEN, 9.62)]),
        ("chirpstack", [("W-7", "crack_length", "weld-3", TEN, 4.2), ("W-7", "cycles", "", TEN, 1800)]),
    ],
)
def test_each_example_reads_the_message_in_its_heading(name, expected):
    config = ROOT / "config" / f"mqtt-{name}.toml"
    command = re.search(r"resurs mqtt try (.*)\\\n#(.*)", config.read_text(encoding="utf-8"))
    assert tried(config, *shlex.split(command[1] + command[2])[-2:]) == expected


@pytest.mark.parametrize("form", ["{}", "[{}]"])
def test_a_thingsboard_devices_own_message(form):
    payload = form.format(json.dumps({"ts": 1715767200000, "values": {"crack": 4.2}}))
    found = tried(ROOT / "config/mqtt-thingsboard.toml", "v1/devices/me/telemetry", payload)
    assert found == [("W-7", "crack_length", "weld-3", TEN, 4.2)]


def test_thingsboards_plainest_form_is_stamped_on_arrival():
    config = ROOT / "config/mqtt-thingsboard.toml"
    result = resurs(
        "mqtt", "try", "-c", config, "--format", "json", "v1/devices/me/telemetry", '{"crack": 4.1}'
    )
    assert [(row["value"], row["stamped"]) for row in result.json()] == [(4.1, True)]


def test_an_unset_clock_is_refused_in_a_table_as_in_a_message(config, tmp_path):
    (tmp_path / "log.csv").write_text("asset,time,thickness\nN2-101,1970-01-01T00:00:12,9.6\n")
    result = resurs("import", "-c", config, "--timezone", "+03:00", tmp_path / "log.csv")
    assert (result.code, "before it is set" in result.out + result.err) == (1, True)


def test_a_mapping_that_finds_nothing_is_shown():
    payload = {"time": TEN, "deviceInfo": {"tags": {"asset": "W-7"}}, "fPort": 2, "object": {"cycles": 1800}}
    topic, config = "application/7/device/1/event/up", ROOT / "config/mqtt-chirpstack.toml"
    assert (
        "object.gauges.mm' finds nothing"
        in resurs("mqtt", "try", "-c", config, topic, json.dumps(payload)).err
    )
    assert (
        "finds nothing"
        not in resurs("mqtt", "try", "-c", config, topic, json.dumps(payload | {"fPort": 3})).err
    )


def test_the_manuals_mapping_reads_the_manuals_message(tmp_path):
    manual = (ROOT / "docs/mqtt.md").read_text(encoding="utf-8")
    mapping = re.search(r"```toml\n(\[\[mqtt.mapping.*?)```", manual, re.S)[1]
    config = write_site(tmp_path, f'[mqtt]\nurl = "mqtt://127.0.0.1"\n{mapping}')
    message = shlex.split(re.search(r"resurs mqtt try (plant.*)", manual)[1])
    assert tried(config, *message) == [
        ("N2-101", "thickness", "elbow", TEN, 9.62),
        ("N2-101", "thickness", "tee", TEN, 9.48),
    ]


def test_a_payload_from_a_file_is_shown_and_not_stored(config, tmp_path):
    (tmp_path / "message.json").write_text(json.dumps({"time": TEN, "value": 0.25, "unit": "in"}))
    assert tried(config, "resurs/n2-101/wall", f"@{tmp_path}/message.json") == [
        ("N2-101", "thickness", "", TEN, 6.35)
    ]
    assert not (tmp_path / "resurs.db").exists()


@pytest.mark.parametrize(
    ("payload", "cause"), [("-1", "above zero"), ("0.38", "only as inches"), ("{", "neither JSON")]
)
def test_a_refusal_is_explained_and_fails(config, payload, cause):
    result = resurs("mqtt", "try", "-c", config, "resurs/N2-101/thickness", payload)
    assert (result.code, result.out) == (1, "")
    assert cause in result.err


def test_an_asset_that_is_not_in_the_register_is_noted(config):
    result = resurs("mqtt", "try", "-c", config, "resurs/N2-999/thickness", "9.6")
    assert result.code == 0
    assert "N2-999 is not in the register" in result.err
