"""The simulated live sensors: a wall probe, a gauge on a crack that starts to run, and a pressure sensor."""

import json
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

import numpy as np

from resurs.clock import iso, now
from resurs.demo.assets import ASSETS, CRACK_GAUGE, WALL_SENSOR
from resurs.demo.fuelling import fills
from resurs.demo.history import wall_mm
from resurs.demo.readings import SimulatedReading
from resurs.ingest.mqtt.clients import publisher
from resurs.records import Quantity
from resurs.settings.mqtt import MqttSettings

RUNS_AFTER_S = 10
CAMPAIGN_FILLS = 480

_PERIOD_S = 2.0
_RUN_MM_PER_S = 0.08
_ARRESTED_MM = 2.4
_FILLS_A_PERIOD = 4


def message(reading: SimulatedReading) -> tuple[str, str]:
    """The topic and payload that carry a reading."""
    payload = {"time": iso(reading.time), "value": reading.value, "unit": reading.quantity.unit}
    return f"resurs/{reading.asset}/{reading.quantity}/{reading.point}", json.dumps(payload)


def sense(send: Callable[[Sequence[SimulatedReading]], None], stop: threading.Event) -> None:
    """Sends readings until stopped."""
    by_id = {asset.id: asset for asset in ASSETS}
    wall, crack = wall_mm(by_id[WALL_SENSOR[0]]), by_id[CRACK_GAUGE[0]].cracks[CRACK_GAUGE[1]][1]
    random, started = np.random.default_rng(), time.monotonic()
    for period in count():
        run = _RUN_MM_PER_S * max(time.monotonic() - started - RUNS_AFTER_S, 0)
        values = {
            (*WALL_SENSOR, Quantity.THICKNESS): wall + random.normal(0, 0.02),
            (*CRACK_GAUGE, Quantity.CRACK_LENGTH): min(crack + run, _ARRESTED_MM) + random.normal(0, 0.01),
        }
        send(
            [
                SimulatedReading(asset, q, point, now(), round(value, 3))
                for (asset, point, q), value in values.items()
            ]
        )
        fuelling = period * _FILLS_A_PERIOD < CAMPAIGN_FILLS
        send(fills(_FILLS_A_PERIOD * fuelling, now(), _PERIOD_S, random))
        if stop.wait(_PERIOD_S):
            return


@contextmanager
def sending_to(settings: MqttSettings) -> Iterator[Callable[[Sequence[SimulatedReading]], None]]:
    client = publisher(settings, "resurs-demo-sensors")

    def publish(readings: Sequence[SimulatedReading]) -> None:
        for reading in readings:
            client.publish(*message(reading), qos=1)

    try:
        yield publish
    finally:
        client.disconnect()
        client.loop_stop()
