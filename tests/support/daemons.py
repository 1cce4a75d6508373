"""The daemon in this process, on a clock that the test moves."""

import threading
from contextlib import closing, contextmanager

from resurs.assess.runners import run_here
from resurs.daemon.leader_jobs import LeaderJobs
from resurs.daemon.runtime import Runtime
from resurs.health import Health
from resurs.site import load_site
from resurs.store import Store
from tests.support.batches import at
from tests.support.sites import PIPES, get, samples
from tests.support.waiting import wait_for

TODAY = at("2024-05-15")
JSON_ONLY = '[export]\nformats = ["json"]\n'
# With a stated minimum, a new N2-101 raises no alert.
SOUND_PIPES = PIPES.replace("gamma = 0.98", 'gamma = 0.98\nmin_thickness = "8.2 mm"')


class Clock:
    time = TODAY

    def __call__(self):
        return self.time


def metric(daemon, name, **labels):
    return [sample.value for sample in samples(get(f"http://{daemon.address}/metrics")[1], name, **labels)]


def alerts(daemon, asset):
    result = daemon.store.results.current().get(asset)
    return result and set(result.alerts)


def wait_for_alerts(daemon, asset, expected):
    wait_for(lambda: alerts(daemon, asset) == expected, lambda: f"{expected}, not {alerts(daemon, asset)}")


class Scheduler:
    """A scheduler's jobs with no threads: the test says when each runs."""

    def __init__(self, site, store, clock, runner):
        self.store, self.clock, self.health = store, clock, Health()
        self.jobs = LeaderJobs(Runtime(lambda: site, store, self.health, clock, threading.Event()), runner)

    def assess(self):
        """The results after one turn."""
        self.jobs.assess()
        return self.store.results.current()

    def metric(self, name, **labels):
        return self.health.registry.get_sample_value(f"resurs_{name}", labels)


@contextmanager
def scheduler(config, runner=run_here):
    site, clock = load_site(config), Clock()
    with Store.open(site.settings, clock) as store:
        made = Scheduler(site, store, clock, runner)
        with closing(made.jobs):
            yield made
