"""Rainflow counting: against the `rainflow` library, through the store, and as the record grows."""

import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from statistics import median

import numpy as np
import rainflow as peer

from benchmarks.fleets import empty_site, name
from benchmarks.harness import compare, interleave, report
from resurs.assess.assessor import assess_site
from resurs.clock import DAY_US, SECOND_US, from_us, to_us
from resurs.methods.rainflow import rainflow
from resurs.quantities import Quantity
from resurs.records import Readings, Series, SourceKind
from resurs.store import Store, pressure_days
from resurs.store.writer import Part

READINGS = 1_000_000
START_US = to_us(datetime(2020, 1, 1, tzinfo=UTC))


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def pressures(count: int) -> np.ndarray:
    """Fillings to 32 MPa under a noise of 0.05 MPa, so that two readings in three are turning points."""
    fillings = np.clip(16 + 40 * np.sin(np.arange(count) / 500), 0, 32)
    return (fillings + np.random.default_rng(1).normal(0, 0.05, count)).round(3)


def put(store: Store, time_us: np.ndarray, values: np.ndarray) -> None:
    zeros = np.zeros(len(values), dtype=np.int64)
    sensor = [Series(name(0), Quantity.PRESSURE, "PT-1")]
    readings = Readings(sensor, zeros, time_us, values, zeros, zeros.astype(bool))
    store.writer.add(store.sources.begin(SourceKind.MQTT, "broker", "broker"), [Part(readings, None, ())])


def through_the_store(count: int, step_s: int) -> tuple[float, float, float]:
    """CPU seconds: to count the stored readings, then to count one more, and to assess the asset."""
    with tempfile.TemporaryDirectory() as folder:
        site = empty_site(Path(folder), 1)
        time_us, values = START_US + np.arange(count + 20) * step_s * SECOND_US, pressures(count + 20)
        with Store.open(site.settings) as store:
            put(store, time_us[:count], values[:count])
            whole = cpu_seconds(lambda: pressure_days.settle(store.database))
            single = []
            for n in range(count, count + 20):
                put(store, time_us[n : n + 1], values[n : n + 1])
                single.append(cpu_seconds(lambda: pressure_days.settle(store.database)))
            store.settle()
            as_of = from_us(time_us[-1] + DAY_US)
            assessing = min(cpu_seconds(lambda: assess_site(site, store, as_of)) for _ in range(3))
    return whole, median(single), assessing


def main() -> None:
    values = pressures(READINGS)
    listed = values.tolist()
    times = interleave(
        {
            "ours": lambda: cpu_seconds(lambda: rainflow(values)),
            "peer": lambda: cpu_seconds(lambda: peer.count_cycles(listed)),
        }
    )
    compare("Rainflow of a million readings, rate against the library", times["peer"], times["ours"], "1×")
    _, short, _ = through_the_store(READINGS // 100, 1)
    for step_s, pace in ((1, "second"), (60, "minute")):
        whole, single, assessing = through_the_store(READINGS, step_s)
        report(f"Count a million stored readings, one a {pace}", f"{whole:.2f} s", "1 s")
        compare("One more reading, after a hundred times as many", [single], [short], "at most 1.5×")
        report("Assess that asset", f"{assessing * 1000:.0f} ms", "none")


if __name__ == "__main__":
    main()
