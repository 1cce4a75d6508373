"""The CPU time to assess one asset of a kind with 300 old cracks, against a like asset with no kind.

Run `python -m benchmarks.sisters`. Every asset has ten surveys and a crack of 30 readings. The old cracks
have grown further than those of the two assets that are timed, so each of them could serve as a sister.
All have a date of entry into service, so the record of the kind's failures is worked out too.
"""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.fleets import fill, name, register_text, surveyed
from benchmarks.harness import ROUNDS, compare, interleave
from resurs.assess.assessor import Assessor, assess_site
from resurs.assess.live import LiveAssessor
from resurs.cli.app import tune_process
from resurs.clock import now
from resurs.site import Site, load_site
from resurs.store import Store
from tests.support.sites import write_site

OLD_CRACKS = int(os.environ.get("BENCH_SISTERS", "300"))
WITH_KIND, ALONE = name(OLD_CRACKS), name(OLD_CRACKS + 1)
TARGET = "at most 1.3×"


def make_site(folder: Path) -> Site:
    register = register_text(OLD_CRACKS + 2).replace("material", "in_service = 2005-01-01\nmaterial")
    of_kind, entry, alone = register.rpartition("[[asset]]\n")
    site = load_site(write_site(folder, of_kind.replace(entry, f'{entry}kind = "line"\n') + entry + alone))
    fleet = surveyed(OLD_CRACKS + 2)
    share = np.linspace(0, 1, fleet.crack_mm.shape[1])
    last_mm = np.random.default_rng(3).uniform(10, 25, (OLD_CRACKS, 1))
    fleet.crack_mm[:OLD_CRACKS] += 1 / ((1 - share) / 3 + share / last_mm) - fleet.crack_mm.mean(axis=0)
    fleet.crack_mm[-1] = fleet.crack_mm[-2]
    fill(site, fleet)
    return site


def cpu_ms(work: Callable[[str], object], asset: str) -> float:
    started = time.process_time()
    work(asset)
    return 1000 * (time.process_time() - started)


def against_no_kind(title: str, work: Callable[[str], object]) -> None:
    times = interleave({asset: partial(cpu_ms, work, asset) for asset in (WITH_KIND, ALONE)}, 6 * ROUNDS)
    compare(f"{title}, {OLD_CRACKS} old cracks against no kind", *times.values(), TARGET, "ms")


def main() -> None:
    tune_process()  # as the command does
    with tempfile.TemporaryDirectory() as folder:
        site = make_site(Path(folder))
        with Store.open(site.settings) as store:
            [result] = assess_site(site, store, now(), [WITH_KIND])
            assert result.cracks[0].sisters, "the old cracks must inform the forecast"
            service = LiveAssessor(partial(Assessor, site, store, assets=list(site.register)), store, now)

            def reassess(asset: str) -> None:
                for results in service.assess([site.register.find(asset)], exact=False):
                    store.results.save(results)

            def anew(asset: str) -> None:
                assess_site(site, store, now(), [asset])

            def first_time(asset: str) -> None:
                with Store.open(site.settings) as opened:
                    assess_site(site, opened, now(), [asset])

            against_no_kind("Reassess one asset in the service", reassess)
            against_no_kind("Assess one asset anew", anew)
            against_no_kind("The same in a store that was just opened", first_time)


if __name__ == "__main__":
    main()
