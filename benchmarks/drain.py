"""Drains a broker's queue of one-reading messages into each store, beside two paho scripts.

Each run starts Mosquitto from the same saved queue, and is timed from connecting to its last message.
The scripts use paho's default, MQTT 3.1.1. Resurs uses MQTT 5, for which paho takes longer over each message.
"""

import json
import os
import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from sqlalchemy import Column, Float, MetaData, String, Table, create_engine, insert

from benchmarks.databases import Database, databases
from benchmarks.harness import compare, interleave, report, timed
from resurs.clock import iso
from resurs.health import Health
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.subscriber import Subscriber
from resurs.register.assets import Register
from resurs.settings import Settings
from resurs.store import Store
from tests.support.mqtt import publish
from tests.support.servers import Mosquitto

MESSAGES = int(os.environ.get("BENCH_MESSAGES", "50000"))
COMMITTED_SINGLY = MESSAGES // 10  # the script's rate is level, so its time is scaled up from this many
ASSETS, POINTS = 100, 10

Contender = Callable[[Mosquitto, Path], float]


def messages() -> list[tuple[str, str]]:
    """A thousand sensors, each with a reading a minute."""
    made = []
    for number in range(MESSAGES):
        minute, sensor = divmod(number, ASSETS * POINTS)
        moment = datetime(2024, 5, 15, tzinfo=UTC) + timedelta(minutes=minute, milliseconds=sensor)
        payload = {"time": iso(moment), "value": round(9.6 - number % 97 / 1000, 3), "unit": "mm"}
        made.append((f"resurs/P-{sensor // POINTS}/thickness/p{sensor % POINTS}", json.dumps(payload)))
    return made


def paho_drain(broker: Mosquitto, count: int, handle: Callable[[MQTTMessage], None] | None = None) -> None:
    """paho with its defaults and a lasting session, until it has had `count` messages."""
    client = Client(CallbackAPIVersion.VERSION2, "resurs", clean_session=False)

    def on_message(_client: Client, _data: None, message: MQTTMessage) -> None:
        nonlocal count
        if handle:
            handle(message)
        if (count := count - 1) == 0:
            client.disconnect()

    client.on_message = on_message
    client.on_subscribe = lambda *_: count or client.disconnect()
    client.connect("127.0.0.1", broker.port)
    client.subscribe("resurs/#", 1)
    client.loop_forever()


def idle_subscriber(broker: Mosquitto, _folder: Path) -> float:
    return timed(lambda: paho_drain(broker, MESSAGES))


def committing_script(broker: Mosquitto, folder: Path) -> float:
    keys = (Column(name, String, primary_key=True) for name in ("asset", "quantity", "point", "time"))
    table = Table("readings", MetaData(), *keys, Column("value", Float))
    engine = create_engine(f"sqlite:///{folder}/script.db")
    with engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        connection.exec_driver_sql("PRAGMA synchronous = FULL")
        table.create(connection)

        def commit(message: MQTTMessage) -> None:
            row = dict(zip(("asset", "quantity", "point"), message.topic.split("/")[1:], strict=True))
            payload = json.loads(message.payload)
            connection.execute(insert(table), row | {"time": payload["time"], "value": payload["value"]})
            connection.commit()

        return timed(lambda: paho_drain(broker, COMMITTED_SINGLY, commit)) * MESSAGES / COMMITTED_SINGLY


def resurs(database: Database, broker: Mosquitto, folder: Path, **mqtt: str) -> float:
    sections = {"store": {"url": database.new_url(folder)}, "mqtt": {"url": broker.url} | mqtt}
    settings, health = Settings.model_validate(sections), Health()
    with Store.open(settings) as store:
        started = time.perf_counter()
        with Subscriber(settings, Intake(store, Register(), health=health), health):
            while health.registry.get_sample_value("resurs_mqtt_messages_total") != MESSAGES:
                time.sleep(0.02)
        seconds = time.perf_counter() - started  # leaving has committed and acknowledged the rest
        assert store.sources.recent()[0].stored == MESSAGES
    return seconds


def save_queue(folder: Path) -> Path:
    with Mosquitto(folder) as broker:
        paho_drain(broker, 0)
        publish(broker, messages())
    return folder / "mosquitto.db"


def run(contender: Contender, queue: Path) -> float:
    with TemporaryDirectory() as name:
        shutil.copy(queue, name)
        with Mosquitto(Path(name)) as broker:
            return contender(broker, Path(name))


def main() -> None:
    with TemporaryDirectory() as name, ExitStack() as stack:
        queue, chosen = save_queue(Path(name)), [stack.enter_context(database) for database in databases()]
        contenders = {"idle": idle_subscriber, "script": committing_script}
        contenders |= {database.name: partial(resurs, database) for database in chosen}
        contenders["3.1.1"] = partial(resurs, chosen[0], protocol="3.1.1")
        seconds = interleave({name: partial(run, contender, queue) for name, contender in contenders.items()})
    for database in chosen:
        work, ours = f"{database.name}: drain {MESSAGES:,} MQTT messages", seconds[database.name]
        compare(f"{work}, against paho doing nothing", seconds["idle"], ours, "0.52×, aim 0.9×")
        compare(f"{work}, against a commit for each into SQLite", seconds["script"], ours, "5×, aim 12×")
        report(work, f"{MESSAGES / median(ours):,.0f} a second", "none")
    work = f"{chosen[0].name}: the same by MQTT 3.1.1, as the peer does"
    compare(work, seconds["idle"], seconds["3.1.1"], "none")


if __name__ == "__main__":
    main()
