"""Passwords and TLS, against a real Mosquitto."""

import getpass
import logging
import os
import re
import subprocess
from pathlib import Path

import pytest

from resurs.errors import ResursError
from resurs.ingest.mqtt.clients import publisher, tls_context
from resurs.settings.mqtt import MqttSettings
from tests.support.mqtt import Ingester, numbered, publish
from tests.support.servers import Mosquitto, Server, free_port, program
from tests.support.waiting import wait_for

PASSWORD = "s3cr@t/word"


def send(ingester):
    client = publisher(ingester.settings.mqtt, "sensor")
    wait_for(client.is_connected)
    client.publish(*numbered(0), qos=1).wait_for_publish(60)
    client.disconnect()
    client.loop_stop()


@pytest.fixture
def guarded(tmp_path):
    """The user `ingest` may use the standard topics, and the user `blind` none."""
    passwords, acl = tmp_path / "passwords", tmp_path / "acl"
    passwords.write_text(f"ingest:{PASSWORD}\nblind:{PASSWORD}\n")
    subprocess.run([program("mosquitto_passwd", "mosquitto"), "-U", passwords], check=True)
    acl.write_text("user ingest\ntopic resurs/#\n")
    with Mosquitto(tmp_path, f"password_file {passwords}\nacl_file {acl}") as broker:
        yield broker


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """Self-signed ones: broker.pem for 127.0.0.1, client.pem, and their keys."""
    folder = tmp_path_factory.mktemp("certificates")
    for name in ("broker", "client"):
        request = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name}"
        files = f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        command = [program("openssl", "openssl"), *request.split(), *files.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def encrypted(tmp_path, certificates):
    files = f"certfile {certificates}/broker.pem\nkeyfile {certificates}/broker.key"
    clients = f"allow_anonymous true\nrequire_certificate true\ncafile {certificates}/client.pem"
    with Mosquitto(tmp_path, f"{files}\n{clients}") as broker:
        broker.url = f"mqtts://127.0.0.1:{broker.port}"
        yield broker


@pytest.mark.parametrize("way", ["url", "password", "password_env", "password_file"])
def test_a_password_is_used_and_never_shown(guarded, tmp_path, monkeypatch, caplog, way):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("BROKER_PASSWORD", PASSWORD)
    (tmp_path / "secret").write_text(PASSWORD + "\n")
    given = {"password": PASSWORD, "password_env": "BROKER_PASSWORD", "password_file": tmp_path / "secret"}
    in_url = {"url": f"mqtt://ingest:s3cr%40t%2Fword@127.0.0.1:{guarded.port}"}
    with Ingester(
        guarded, tmp_path, **in_url if way == "url" else {"username": "ingest", way: given[way]}
    ) as ingester:
        send(ingester.subscribed())
        ingester.readings(1)
        [source] = ingester.store.sources.recent()
        assert source.name == guarded.url
    assert "Subscribed" in caplog.text
    assert "s3cr" not in caplog.text + repr(ingester.settings)


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_wrong_password_is_named_as_the_cause(guarded, tmp_path, protocol):
    with Ingester(
        guarded, tmp_path, url=f"mqtt://ingest:wr0ng@127.0.0.1:{guarded.port}", protocol=protocol
    ) as ingester:
        assert (
            ingester.problem("refused") == f"the broker {guarded.url} refused the connection: Not authorized"
        )
        assert ingester.metric("mqtt_connected") == 0


def test_a_filter_that_the_acl_forbids_shows_as_no_message_ever(guarded, tmp_path):
    with (
        Ingester(guarded, tmp_path / "a", username="blind", password=PASSWORD, client_id="a") as blind,
        Ingester(guarded, tmp_path / "b", username="ingest", password=PASSWORD, client_id="b") as allowed,
    ):
        blind.subscribed()
        allowed.subscribed()
        publish(guarded, [numbered(0)], prepare=lambda client: client.username_pw_set("ingest", PASSWORD))
        allowed.readings(1)
    assert blind.metric("mqtt_last_message_timestamp_seconds") == 0
    assert allowed.metric("mqtt_last_message_timestamp_seconds") > 0


def test_the_shipped_broker_logs_a_publish_that_its_acl_denies(tmp_path):
    port = free_port()
    moved = {
        "/mosquitto/config": tmp_path,
        "/mosquitto/data": tmp_path / "data",
        "/run/secrets/mqtt": tmp_path / "users",
    }
    for path in (Path(__file__).parents[3] / "deploy/mosquitto").iterdir():
        text = path.read_text().replace(
            "listener 1883 0.0.0.0", f"user {getpass.getuser()}\nlistener {port} 127.0.0.1"
        )
        (tmp_path / path.name).write_text(re.sub("|".join(moved), lambda old: str(moved[old[0]]), text))
    for folder in ("data", "users"):
        (tmp_path / folder).mkdir()
    (tmp_path / "users/W-7").write_text(PASSWORD)
    search = {"PATH": f"{Path(program('mosquitto', 'mosquitto')).parent}:{os.environ['PATH']}"}
    with Server(["sh", tmp_path / "start.sh"], port, tmp_path / "log", env=search) as broker:
        messages = [("resurs/W-7/crack", "4.1"), ("resurs/N2-101/wall", "9.6")]
        publish(broker, messages, prepare=lambda client: client.username_pw_set("W-7", PASSWORD))
        wait_for(lambda: re.search("Denied PUBLISH.*resurs/N2-101/wall", broker.output()), broker.output)
        assert "resurs/W-7/crack" not in broker.output()


def test_tls_with_a_client_certificate(encrypted, certificates, tmp_path):
    files = {"ca_file": "broker.pem", "cert_file": "client.pem", "key_file": "client.key"}
    with Ingester(
        encrypted, tmp_path, url=encrypted.url, **{k: certificates / v for k, v in files.items()}
    ) as ingester:
        tls = tls_context(ingester.subscribed().settings.mqtt)
        publish(encrypted, map(numbered, range(300)), prepare=lambda client: client.tls_set_context(tls))
        ingester.readings(300)


@pytest.mark.parametrize(
    ("address", "authority", "cause"),
    [
        ("mqtts://127.0.0.1", "client.pem", "certificate verify failed"),
        ("mqtts://localhost", "broker.pem", "Hostname mismatch"),
        ("mqtts://127.0.0.1", "broker.pem", "whether it needs a client certificate"),
        ("mqtt://127.0.0.1", None, "whether it needs mqtts://"),
    ],
)
def test_a_tls_fault_names_its_cause(encrypted, certificates, tmp_path, address, authority, cause):
    trusted = {"ca_file": certificates / authority} if authority else {}
    with Ingester(encrypted, tmp_path, url=f"{address}:{encrypted.port}", **trusted) as ingester:
        ingester.problem(cause)
        assert ingester.metric("mqtt_connected") == 0


@pytest.mark.parametrize("key", ["ca_file", "cert_file"])
def test_a_file_that_is_no_certificate_is_named(certificates, key):
    mqtt = MqttSettings.model_validate({"url": "mqtts://127.0.0.1", key: certificates / "client.key"})
    with pytest.raises(ResursError, match=f"mqtt.{key}"):
        tls_context(mqtt)
