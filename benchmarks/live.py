"""The running service under load: the time from a reading to its alert, and its memory.

    python -m benchmarks.live [old] [young]   # jumps and slow drift, on both fleets by default
    python -m benchmarks.live soak            # the young fleet for long, with its memory by the minute

BENCH_SECONDS sets the length of each load, and BENCH_MINUTES that of the soak. BENCH_SCALE shrinks both
fleets and their messages, for example to 0.1. The store is SQLite, unless BENCH_DATABASE=PostgreSQL.
"""

import math
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.ageing import run_sensors
from benchmarks.databases import Database, databases
from benchmarks.fleets import fill, name, register_text, surveyed
from benchmarks.harness import report
from benchmarks.live_load import MINIMUM_MM, Load, plan_drifts, plan_jumps
from resurs.assess.assessor import Assessor
from resurs.clock import now
from resurs.quantities import Quantity
from resurs.records import Series
from resurs.site import Site, load_site
from resurs.store import Store
from tests.support.servers import Mosquitto
from tests.support.sites import Served, samples
from tests.support.waiting import wait_for

SCALE = float(os.environ.get("BENCH_SCALE", "1"))
SECONDS = float(os.environ.get("BENCH_SECONDS", "40"))
SOAK_MINUTES = float(os.environ.get("BENCH_MINUTES", "30"))

_ALERTING = 40  # assets that jump, and as many that drift
_LATE_S = 10  # the scrapes go on for so long after the last reading is stored; a later alert counts as never
# Of the assets that drift, and of the whole old fleet, which has no hardness readings to give its strength.
_LIMITS = f'min_thickness = "{MINIMUM_MM} mm"\nyield_strength = "290 MPa"\n'
_ALERT = re.compile(r'^resurs_alert\{asset="([^"]+)",alert="([^"]+)"', re.MULTILINE)

Levels = dict[Series, float]  # the sensors that send, each with its present thickness


def fill_young(database: Database, site: Site, assets: int) -> Levels:
    fill(site, fleet := surveyed(assets))
    last_mm = fleet.thickness_mm[:, -1, 0].tolist()
    return {Series(name(number), Quantity.THICKNESS, "1"): mm for number, mm in enumerate(last_mm)}


def fill_old(database: Database, site: Site, assets: int) -> Levels:
    with Store.open(site.settings) as store:
        run_sensors(database, site, store, assets, 3650)
        history = store.history([name(number) for number in range(assets)], now(), thinned=True)
    last_week = [history.median[end - 7 : end].mean() for end in history.start[1:]]
    return dict(sorted(zip(history.series, last_week, strict=True), key=lambda pair: pair[0].point))


class Fleet(NamedTuple):
    title: str
    assets: int
    rate: float  # messages a second
    fill: Callable[[Database, Site, int], Levels]
    scrape_pause_s: float
    target: str


FLEETS = {
    "old": Fleet("ten years old", math.ceil(100 * SCALE), 17 * SCALE, fill_old, 0.05, "2 s, aim 0.5 s"),
    "young": Fleet("young", math.ceil(10_000 * SCALE), 1000 * SCALE, fill_young, 0.25, "5 s, aim 1 s"),
}


class Trial:
    """A fleet, its service and its load."""

    def __init__(
        self, folder: Path, database: Database, broker: Mosquitto, fleet: Fleet, seconds: float, every_s: int
    ) -> None:
        count = min(_ALERTING, fleet.assets * 2 // 5)
        chosen = [name(number) for number in np.random.default_rng(3).permutation(fleet.assets)[: 2 * count]]
        self.jumping, self.drifting = chosen[:count], chosen[count:]
        register = register_text(fleet.assets)
        for asset in map(name, range(fleet.assets)) if fleet.fill is fill_old else self.drifting:
            register = register.replace(f'"{asset}"\n', f'"{asset}"\n{_LIMITS}')
        settings = f'[mqtt]\nurl = "{broker.url}"\n[assess]\nevery = "{every_s} s"\n'
        self.daemon = Served(folder, settings + register, database.new_url(folder))
        self.site = load_site(self.daemon.config)
        levels = fleet.fill(database, self.site, fleet.assets)
        with Store.open(self.site.settings) as store:
            planned = plan_jumps(self.jumping, seconds) + plan_drifts(store, self.drifting, seconds)
        self.make_load = lambda: Load(broker.port, levels, fleet.rate, seconds, planned)
        self._pause_s = fleet.scrape_pause_s
        self.seen_s: dict[tuple[str, str], float] = {}  # when each alert of each asset was first scraped

    def scrapes(self) -> Iterator[str]:
        """Runs the load, and gives the service's own metrics at each scrape."""
        with self.daemon:
            snapshots = self.daemon.config.parent / "snapshots"
            wait_for(lambda: list(snapshots.glob("*.xlsx")), self.daemon.output, 1200)
            self.load = self.make_load()
            self._scrape()
            self.load.start()
            while self.load.is_alive():
                yield self._scrape()
            wait_for(lambda: value(self._scrape(), "resurs_readings_stored_total") == self.load.sent)
            end_s = time.monotonic() + _LATE_S
            while time.monotonic() < end_s:
                health = self._scrape()
        disconnects = value(health, "resurs_mqtt_disconnects_total")
        report(f"Broker disconnects over {self.load.sent:,} messages, all stored", f"{disconnects:.0f}", "0")

    def delays_s(self, store: Store, assets: list[str]) -> Iterator[float]:
        """From the reading with which an exact assessment first raises an alert, until it was scraped."""
        assessor = Assessor(self.site, store, now(), [], standing={})

        def alerts_at(asset: str, time_s: float) -> set[str]:
            as_of = datetime.fromtimestamp(time_s, UTC)
            [[result]] = assessor.assess([self.site.register.find(asset)], lambda: as_of)
            return set(result.alerts)

        for asset in assets:
            times_s = self.load.times_s[asset]
            before = alerts_at(asset, times_s[0] - 0.001)
            after = [alerts_at(asset, time_s + 0.001) for time_s in times_s]
            for alert in after[-1] - before:
                raised_s = next(t for t, alerts in zip(times_s, after, strict=True) if alert in alerts)
                if (seen_s := self.seen_s.get((asset, alert), math.inf)) > raised_s:
                    yield seen_s - raised_s

    def _scrape(self) -> str:
        time.sleep(self._pause_s)
        text, seen_s = self.daemon.get("/metrics")[1], time.time()
        start = text.find("# TYPE resurs_alert ")
        for alert in _ALERT.findall(text, start, text.find("# HELP", start)):
            self.seen_s.setdefault(alert, seen_s)
        return text[: text.find("# HELP resurs_assets ")]


def value(metrics: str, metric: str) -> float:
    return sum(sample.value for sample in samples(metrics, metric))


@contextmanager
def trial_of(fleet: Fleet, seconds: float, every_s: int) -> Iterator[Trial]:
    """Reports the times to alert when it ends."""
    with (
        tempfile.TemporaryDirectory() as folder,
        databases()[0] as database,
        Mosquitto(Path(folder)) as broker,
    ):
        yield (trial := Trial(Path(folder), database, broker, fleet, seconds, every_s))
        with Store.open(trial.site.settings) as store:
            for kind, assets in ("a jump", trial.jumping), ("slow drift", trial.drifting):
                delays_s = list(trial.delays_s(store, assets))
                median, high, worst = np.percentile(delays_s, [50, 95, 100], method="inverted_cdf")
                rest = f"median {median:.2f} s, worst {worst:.2f} s, of {len(delays_s)} alerts"
                work = f"Reading to alert by {kind}, {fleet.assets:,} assets, {fleet.title}"
                report(work, f"{high:.2f} s at the 95th percentile ({rest})", fleet.target)


def time_alerts(fleet: Fleet) -> None:
    """A full run falls within the load, or near it."""
    with trial_of(fleet, SECONDS, every_s=30 + fleet.assets // 250) as trial:
        started_s, cpu_s = [], []
        for health in trial.scrapes():
            started_s.append(time.monotonic())
            cpu_s.append(value(health, "process_cpu_seconds_total"))
        share = (cpu_s[-1] - cpu_s[0]) / (started_s[-1] - started_s[0])
        memory_mb = value(health, "process_resident_memory_bytes") / 1e6
        print(f"The service used {share:.0%} of a core, and held {memory_mb:.0f} MB at the end.", flush=True)


def soak() -> None:
    """All are assessed every three minutes, and someone opens the fleet's page once a minute."""
    by_minute: list[float] = []
    with trial_of(FLEETS["young"], 60 * SOAK_MINUTES + 1, every_s=180) as trial:
        memory_mb, end_s = [], None
        for health in trial.scrapes():
            memory_mb.append(value(health, "process_resident_memory_bytes") / 1e6)
            end_s = end_s or time.monotonic() + 59
            if time.monotonic() >= end_s:
                by_minute.append(np.median(memory_mb))
                print(
                    f"Minute {len(by_minute)}: {by_minute[-1]:.0f} MB, at most {max(memory_mb):.0f}",
                    flush=True,
                )
                memory_mb, end_s = [], end_s + 60
                trial.daemon.get("/")
        if len(half := by_minute[len(by_minute) // 2 :]) > 1:
            slope = np.polyfit(range(len(half)), half, 1)[0]
            level = f"{np.median(half):.0f} MB, changing by {slope:+.2f} MB a minute"
            report(f"Memory in the last {len(half)} of {len(by_minute)} minutes", level, "level")


def main(chosen: tuple[str, ...] = ()) -> None:
    for one in chosen or FLEETS:
        soak() if one == "soak" else time_alerts(FLEETS[one])


if __name__ == "__main__":
    main(tuple(sys.argv[1:]))
