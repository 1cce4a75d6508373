"""Assessment from the store, against statsmodels and polyfit in memory; and the scrape that follows."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.metrics_core import Metric
from prometheus_client.parser import text_string_to_metric_families
from scipy.special import ndtr
from statsmodels.tsa.holtwinters import Holt

from benchmarks.databases import OnSQLite, databases
from benchmarks.fleets import SURVEYS, Surveyed, empty_site, fill, surveyed, write_hourly_csv
from benchmarks.harness import compare, interleave, run_python, timed
from resurs.assess.assessor import assess_site
from resurs.cli.app import tune_process
from resurs.clock import now
from resurs.daemon.service import Daemon
from resurs.site import Site
from resurs.store import Store
from tests.support.sites import get
from tests.support.waiting import wait_for

ASSETS = 10_000
PEER_ASSETS = 250  # the loop's time is in proportion, so it runs on a part and is scaled up


def ours(site: Site, *, detailed: bool = True) -> float:
    with Store.open(site.settings) as store:
        return timed(lambda: assess_site(site, store, now(), detailed=detailed))


def loop(fleet: Surveyed) -> None:
    years = np.arange(SURVEYS)
    for asset in range(PEER_ASSETS):
        stress, strength = 32 * 60 / fleet.thickness_mm[asset], 1.7 * fleet.hardness_hb[asset]
        spread = np.hypot(stress.std(axis=1, ddof=1), strength.std(axis=1, ddof=1))
        np.polyfit(years, stress.mean(axis=1), 1)
        np.polyfit(years, strength.mean(axis=1), 1)
        np.polyfit(years, ndtr((strength.mean(axis=1) - stress.mean(axis=1)) / spread), 2)
        with warnings.catch_warnings(action="ignore"):
            Holt(fleet.crack_mm[asset], initialization_method="estimated").fit().forecast(2)


class Parsed:
    """A collector of the same series, built beforehand."""

    def __init__(self, text: str) -> None:
        self._families = list(text_string_to_metric_families(text))

    def collect(self) -> Iterator[Metric]:
        return iter(self._families)


def scrape(site: Site) -> None:
    with Daemon(site) as daemon:
        url = f"http://{daemon.address}/metrics"
        wait_for(lambda: daemon.store.assessment_queue.last_done("export"), "the first assessment", 600)
        registry = CollectorRegistry()
        registry.register(Parsed(text := get(url)[1]))
        some = list(daemon.store.results.current().values())[:100]

        def after_changes() -> float:
            daemon.store.results.save(some)
            return timed(lambda: get(url))

        peer, unchanged = (
            (lambda: timed(lambda: generate_latest(registry))),
            (lambda: timed(lambda: get(url))),
        )
        times = interleave({"peer": peer, "changed": after_changes, "unchanged": unchanged}, 9)
    series = sum(not line.startswith("#") for line in text.splitlines())
    compare(f"Scrape of {series:,} series over HTTP", times["peer"], times["unchanged"], "10×, aim 30×")
    compare("The same after 100 assets changed", times["peer"], times["changed"], "none")


def growth(folder: Path) -> None:
    sites = {}
    for per_hour in (1, 10):
        sites[per_hour] = site = empty_site(folder / str(per_hour), 50)
        write_hourly_csv(folder / "readings.csv", 50, 24 * 30, per_hour)
        run_python("-m", "resurs", "import", folder / "readings.csv", "-c", site.files[0])
    times = interleave({"once": lambda: ours(sites[1]), "tenfold": lambda: ours(sites[10])}, 15)
    compare("Assessment with ten times the raw readings", times["tenfold"], times["once"], "at most 1.5×")


def fleet_against_loop(site: Site, database: str) -> None:
    fleet = surveyed(ASSETS)
    fill(site, fleet)
    contenders = {
        "verdicts": lambda: ours(site, detailed=False),
        "loop": lambda: timed(lambda: loop(fleet)) * ASSETS / PEER_ASSETS,
        "detailed": lambda: ours(site),
    }
    times, target = interleave(contenders), "8×, aim 20×"
    compare(
        f"{database}: assess {ASSETS:,} assets, against the loop", times["loop"], times["verdicts"], target
    )
    compare(f"{database}: the same with tables and workings", times["loop"], times["detailed"], target)


def main() -> None:
    tune_process()  # as the command does
    for database in databases():
        with database, tempfile.TemporaryDirectory() as name:
            site = empty_site(Path(name), ASSETS, database.new_url(Path(name)))
            fleet_against_loop(site, database.name)
            if database.name == OnSQLite.name:
                scrape(site)
                growth(Path(name))


if __name__ == "__main__":
    main()
