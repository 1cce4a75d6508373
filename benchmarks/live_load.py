"""Simulated sensors for the running service: a steady stream, and among it jumps and slow drifts."""

import json
import threading
import time
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from resurs.clock import DAY_US, now, to_us
from resurs.quantities import Quantity
from resurs.records import Series
from resurs.store import Store
from tests.support.sensors import stream

MINIMUM_MM, CRITICAL_MM = 7.0, 30.0
_NOISE_MM = 0.02
_STEPS, _STEP, _STEP_S = 4, 0.0045, 2.0  # a drift is 1.8% in all
_QUIET_DAYS = 60
# Where each kind of drift starts, and its direction. The last one ends in CrackNearCritical, by its forecast.
_DRIFTS = (
    (Quantity.THICKNESS, 1.005 * MINIMUM_MM, -1),
    (Quantity.CRACK_LENGTH, 0.995 * CRITICAL_MM, 1),
    (Quantity.CRACK_LENGTH, 0.79 * CRITICAL_MM, 1),
)


class Planned(NamedTuple):
    after_s: float  # from the start of the load
    series: Series
    value: float


def plan_jumps(assets: Sequence[str], seconds: float) -> list[Planned]:
    """A critical crack on each of these, where there was none."""
    return [
        Planned(after_s, Series(asset, Quantity.CRACK_LENGTH, "new"), CRITICAL_MM + 1)
        for asset, after_s in zip(assets, _spread(len(assets), seconds), strict=True)
    ]


def plan_drifts(store: Store, assets: Sequence[str], seconds: float) -> list[Planned]:
    """Gives each a sensor that has been steady just short of a threshold, and plans its steps over it."""
    planned, past_us = [], to_us(now()) - np.arange(_QUIET_DAYS, 0, -1) * DAY_US
    starts_s = _spread(len(assets), seconds - _STEPS * _STEP_S)
    for asset, start_s, (quantity, mm, sign) in zip(assets, starts_s, cycle(_DRIFTS)):
        series = Series(asset, quantity, "drifting")
        stream(store, [series], past_us, np.full(_QUIET_DAYS, mm))
        for step in range(1, _STEPS + 1):
            planned.append(Planned(start_s + step * _STEP_S, series, mm * (1 + sign * step * _STEP)))
    return planned


def _spread(count: int, seconds: float) -> list[float]:
    return np.random.default_rng(count).uniform(0, max(seconds, 0), count).tolist()


class Load(threading.Thread):
    """Sends the sensors' `levels` in turn with noise, `rate` a second, and what is planned in its time."""

    def __init__(
        self, port: int, levels: dict[Series, float], rate: float, seconds: float, planned: Sequence[Planned]
    ) -> None:
        super().__init__()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.max_inflight_messages = 1000
        self._client.connect("127.0.0.1", port)
        self._steady, self._rate, self._seconds = _noisy(levels), rate, seconds
        self._planned = sorted(planned, reverse=True)
        self.times_s: dict[str, list[float]] = {}  # by asset: when its planned readings were sent
        self.sent = 0

    def run(self) -> None:
        self._client.loop_start()
        started_s = time.monotonic()
        while (elapsed_s := time.monotonic() - started_s) < self._seconds or self._planned:
            while self._planned and self._planned[-1].after_s <= elapsed_s:
                _, series, value = self._planned.pop()
                self.times_s.setdefault(series.asset, []).append(self._send(series, value))
            while self.sent < elapsed_s * self._rate:
                self._send(*next(self._steady))
            time.sleep(0.02)
        self._last.wait_for_publish()
        self._client.disconnect()

    def _send(self, series: Series, value: float) -> float:
        time_s = time.time()
        payload = json.dumps({"time": time_s, "value": round(value, 3)})
        self._last = self._client.publish(f"resurs/{'/'.join(series)}", payload, qos=1)
        self.sent += 1
        return time_s


def _noisy(levels: dict[Series, float]) -> Iterator[tuple[Series, float]]:
    random = np.random.default_rng(4)
    while True:
        yield from zip(levels, random.normal(list(levels.values()), _NOISE_MM).tolist(), strict=True)
