"""With messages flowing through Mosquitto, each reading is stored exactly once, whatever goes wrong."""

import resource
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager

import psycopg
import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from resurs.records import SourceKind
from resurs.settings import Settings
from resurs.store import Store
from tests.support.daemons import JSON_ONLY
from tests.support.mqtt import TOPIC, left_at_broker, numbered, numbers_in, publish
from tests.support.sites import PIPES, QuicklyServed
from tests.support.waiting import PATIENCE_S, wait_for

DISK_FULL = """
CREATE FUNCTION disk_full() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN RAISE 'No space left on device' USING ERRCODE = 'disk_full'; END $$;
CREATE TRIGGER disk_full BEFORE INSERT ON readings EXECUTE FUNCTION disk_full()
"""


class Sensor(threading.Thread):
    """Publishes numbered readings without a break, and sends again what the broker has not confirmed."""

    def __init__(self, broker):
        super().__init__()
        self.sent = 0
        self._confirmed = []
        self._stopping = threading.Event()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_publish = lambda *_: self._confirmed.append(True)
        self._client.reconnect_delay_set(0.1, 0.1)
        self._client.connect("127.0.0.1", broker.port)

    def run(self):
        self._client.loop_start()
        while not self._stopping.wait(0.02):
            self._client.publish(*numbered(self.sent), qos=1)
            self.sent += 1

    def finish(self):
        self._stopping.set()
        self.join()
        wait_for(lambda: len(self._confirmed) == self.sent, "the broker to confirm every message")

    def close(self):
        self._stopping.set()
        self._client.disconnect()
        self._client.loop_stop()


class Plant(ExitStack):
    """A broker, the daemon and a sensor, with readings flowing."""

    def __init__(self, broker, folder, store_url, mqtt=""):
        super().__init__()
        self.broker, self.folder, self.store_url = broker, folder, store_url
        self.store = self.enter_context(Store.open(Settings.model_validate({"store": {"url": store_url}})))
        self.daemon = QuicklyServed(
            folder, f'[mqtt]\nurl = "{broker.url}"\n{mqtt}\n{JSON_ONLY}{PIPES}', store_url
        )

    def start(self):
        self.enter_context(self.daemon).wait_until_ready()
        self.sensor = Sensor(self.broker)
        self.callback(self.sensor.close)
        self.sensor.start()
        self.flows()
        return self

    def stored(self):
        return sum(source.stored for source in self.store.sources.recent() if source.kind is SourceKind.MQTT)

    def flows(self):
        """Waits until readings that are not yet sent have been stored."""
        beyond = self.sensor.sent + 10
        wait_for(lambda: self.stored() >= beyond, self.daemon.output)

    def shows(self, metric, condition, **labels):
        def holds():
            value = self.daemon.metric(f"resurs_{metric}", **labels)
            return value is not None and condition(value)

        wait_for(holds, lambda: f"{metric}\n{self.daemon.output()}")

    def shows_a_store_fault(self):
        self.shows("job_up", lambda up: up == 0, task="mqtt_commit")
        self.shows("store_up", lambda up: up == 0)
        self.shows("mqtt_buffer_messages", lambda waiting: waiting > 0)

    def store_recovers(self):
        self.flows()
        self.shows("store_up", lambda up: up == 1)

    def recovers_whole(self):
        self.store_recovers()
        self.daemon.wait_until_ready()
        self.sensor.finish()
        wait_for(lambda: self.stored() >= self.sensor.sent, self.daemon.output)
        self.disconnects = self.daemon.metric("resurs_mqtt_disconnects_total")
        assert self.daemon.stop() == 0
        assert numbers_in(self.store) == list(range(self.sensor.sent))
        assert left_at_broker(self.broker) == []


@pytest.fixture
def plant(mosquitto, tmp_path, store_url):
    with Plant(mosquitto, tmp_path, store_url) as plant:
        yield plant.start()


@contextmanager
def full(plant):
    """For SQLite the daemon may write to no file. For PostgreSQL a trigger raises a full disk's error."""
    if plant.store_url.startswith("sqlite"):
        if not hasattr(resource, "prlimit"):
            pytest.skip("only Linux can limit the files of a running process")
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.prlimit(plant.daemon.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        yield
        resource.prlimit(plant.daemon.process.pid, resource.RLIMIT_FSIZE, limits)
    else:
        with psycopg.connect(plant.store_url, autocommit=True) as connection:
            connection.execute(DISK_FULL)
            yield
            connection.execute("DROP TRIGGER disk_full ON readings")


def test_repeated_sigkill_and_then_sigterm(plant):
    for stop_signal, code in (
        (signal.SIGKILL, -signal.SIGKILL),
        (signal.SIGKILL, -signal.SIGKILL),
        (signal.SIGTERM, 0),
    ):
        plant.daemon.process.send_signal(stop_signal)
        assert plant.daemon.process.wait(PATIENCE_S) == code
        assert plant.daemon.get("/metrics")[0] is None  # which Prometheus records as up == 0
        plant.daemon.start()
        plant.flows()
    plant.recovers_whole()


def test_a_locked_store_a_full_one_and_then_a_broker_restart(plant):
    with plant.store.database.writing():
        plant.shows_a_store_fault()
    plant.store_recovers()
    with full(plant):
        plant.shows_a_store_fault()
    plant.store_recovers()
    assert plant.daemon.metric("resurs_mqtt_disconnects_total") == 0

    plant.broker.stop()
    plant.shows("mqtt_connected", lambda connected: connected == 0)
    plant.shows("mqtt_subscribed", lambda subscribed: subscribed == 0)
    assert plant.daemon.get("/readyz")[0] == 503
    plant.broker.start()
    plant.recovers_whole()
    assert plant.disconnects == 1


def test_a_run_of_bad_payloads_longer_than_the_window(mosquitto, tmp_path, store_url):
    with Plant(mosquitto, tmp_path, store_url, 'protocol = "3.1.1"') as plant:  # whose window is 20
        plant.start()
        publish(mosquitto, [(TOPIC, b"\0\xff{" * number) for number in range(200)])
        plant.shows("mqtt_messages_without_reading_total", lambda count: count == 200)
        plant.shows("readings_rejected_total", lambda count: count == 200, source="mqtt")
        plant.recovers_whole()
        assert plant.store.rejects.count() == 200


def test_a_large_import_alongside(plant):
    rows = [
        f"L-{n % 100},thickness,p{n // 100 % 10},{1_700_000_000 + n // 1000 * 3600},9.5\n"
        for n in range(300_000)
    ]
    table = plant.folder / "large.csv"
    table.write_text("asset,quantity,point,time,value\n" + "".join(rows))
    command = [sys.executable, "-m", "resurs", "import", "-c", plant.daemon.config, table]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as importing:
        output, _ = importing.communicate(timeout=PATIENCE_S)
    assert importing.returncode == 0, output
    plant.recovers_whole()
    assert plant.disconnects == 0
    assert sum(source.stored for source in plant.store.sources.recent()) == len(rows) + plant.sensor.sent


def test_a_postgresql_restart(mosquitto, tmp_path, postgres):
    with Plant(mosquitto, tmp_path, postgres.new_database()) as plant:
        plant.start()
        postgres.stop()
        try:
            plant.shows_a_store_fault()
        finally:
            postgres.start()
        plant.store.database.engine.dispose()
        plant.recovers_whole()
        assert plant.disconnects == 0
