"""How early CrackNearCritical comes for Virkler's measured cracks, published through Mosquitto to the daemon.

Usage: python -m benchmarks.lead_time FOLDER, where the folder holds virkler.csv (specimen, cycles,
crack_length_mm). The daemon runs on a clock that this script moves a day at a time, at 1,000 cycles a day.
"""

import json
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd

from benchmarks.harness import report
from resurs.clock import iso
from resurs.daemon.service import Daemon
from resurs.results.assessment import Alert
from resurs.site import load_site
from tests.support.mqtt import publish
from tests.support.servers import Mosquitto
from tests.support.sites import write_site
from tests.support.waiting import wait_for

START = datetime(2024, 1, 1, tzinfo=UTC)


class Replay:
    def __init__(self, cracks: pd.DataFrame) -> None:
        self.cracks = cracks.assign(day=cracks.cycles / 1000)
        self.now = START

    def run(self, daemon: Daemon, broker: Mosquitto) -> None:
        wait_for(lambda: not daemon.problems())
        for day in range(int(self.cracks.day.max()) + 2):
            self.now = START + timedelta(days=day)
            if messages := list(map(message, self.cracks.query(f"{day - 1} < day <= {day}").itertuples())):
                publish(broker, messages)
            self._wait(daemon, (self.cracks.day <= day).sum())

    def _wait(self, daemon: Daemon, readings: int) -> None:
        store = daemon.store
        wait_for(lambda: sum(source.stored for source in store.sources.recent()) == readings)
        wait_for(lambda: not store.assessment_queue.changed_assets())
        wait_for(lambda: {result.as_of for result in store.results.current().values()} == {self.now})


def message(row) -> tuple[str, str]:
    payload = {"time": iso(START + timedelta(days=row.day)), "value": row.crack_length_mm}
    return f"resurs/{row.specimen}/crack_length", json.dumps(payload)


def main(data: Path) -> None:
    replay = Replay(pd.read_csv(data / "virkler.csv"))
    life_days = replay.cracks.groupby("specimen").day.max()
    register = "".join(
        f'[[asset]]\nid = "{number}"\ncritical_length = "49.8 mm"\n' for number in life_days.index
    )
    with tempfile.TemporaryDirectory() as folder, Mosquitto(Path(folder)) as broker:
        text = (
            f'[mqtt]\nurl = "{broker.url}"\n[assess]\nevery = "0.1 s"\n[export]\nevery = "10 yr"\n{register}'
        )
        with Daemon(load_site(write_site(Path(folder), text)), clock=lambda: replay.now) as daemon:
            replay.run(daemon, broker)
            spells = [
                spell for spell in daemon.store.results.alerts() if spell.alert is Alert.CRACK_NEAR_CRITICAL
            ]
    raised = pd.Series([(s.raised - START).days for s in spells], [int(s.asset) for s in spells]).groupby(
        level=0
    )
    for which, day in (("first", raised.min()), ("for good", raised.max())):
        lead = (life_days - day).loc[lambda days: days > 0]
        early = f"{lead.median():.0f} days early ({lead.min():.0f} to {lead.max():.0f})"
        report(
            f"CrackNearCritical, raised {which}", f"{len(lead)} of {len(life_days)} in time, {early}", "all"
        )
    report("Cracks whose alert cleared and came again", f"{(raised.count() > 1).sum()}", "0")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
