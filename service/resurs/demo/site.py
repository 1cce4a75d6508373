"""Puts the simulated complex into a site's register and store."""

import csv
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from resurs.assess.assessor import assess_site
from resurs.clock import to_us
from resurs.demo import history
from resurs.demo.assets import ASSETS
from resurs.demo.readings import SimulatedReading, ago
from resurs.errors import ResursError
from resurs.ingest.intake import Intake
from resurs.ingest.labels import Label
from resurs.ingest.validation import Candidates
from resurs.records import Reject, Source, SourceKind
from resurs.site import Site, load_site
from resurs.store import Store

_ASSESSED_YEARS = 4  # as if the service had been running so long
_HISTORY = "simulated history"
_SETTINGS = """\
register = "assets.csv"

[http]
listen = "127.0.0.1:{port}"

[csv]
inbox = "inbox"

[assess]
every = "1 min"
"""


def create_site(folder: Path, now: datetime, port: int = 0, broker_url: str | None = None) -> Site:
    """The demo's own site, with its history in the store."""
    config = folder / "resurs.toml"
    mqtt = f'\n[mqtt]\nurl = "{broker_url}"\nprotocol = "3.1.1"\n' if broker_url else ""
    config.write_text(_SETTINGS.format(port=port) + mqtt, encoding="utf-8")
    _write_register(folder / "assets.csv", now)
    site = fill_site(config, now)
    # Only here, where no daemon runs yet: a running one would export each past result as the present one.
    with Store.open(site.settings) as store:
        for years in np.arange(_ASSESSED_YEARS, 0, -0.5):
            store.results.save(assess_site(site, store, ago(now, years)))
    return site


def fill_site(config: Path, now: datetime) -> Site:
    """Fill a site whose register is an empty CSV file. One that has real assets or readings is refused."""
    site = load_site(config)
    with Store.open(site.settings) as store:
        fed = any(source.name == _HISTORY and source.finished for source in store.sources.recent())
        ours = {(asset.id, asset.name) for asset in ASSETS}
        if (store.assets() and not fed) or {(asset.id, asset.name) for asset in site.register} - ours:
            raise ResursError(f"{config} has assets or readings of its own. Feed the demo to an empty site.")
        if not len(site.register):
            if site.files[-1].suffix.lower() != ".csv":
                raise ResursError(
                    f'{config} needs register = "assets.csv", for the demo to write its assets there'
                )
            _write_register(site.files[-1], now)
            site = load_site(config)
        if not fed:
            source = store.sources.begin(SourceKind.IMPORT, _HISTORY, _HISTORY)
            take(Intake(store, site.register), source, list(history.readings(now)))
            store.events.add(list(history.events(now)))
            store.sources.finish(source)
    return site


def take(intake: Intake, source: Source, readings: Sequence[SimulatedReading]) -> None:
    rows = np.arange(len(readings))
    candidates = Candidates(
        labels=[Label(r.asset, r.quantity, r.point, r.quantity.unit) for r in readings],
        index=rows,
        time_us=np.array([to_us(reading.time) for reading in readings]),
        value=np.array([reading.value for reading in readings]),
        delivery=np.zeros_like(rows),
        stamped=np.zeros(len(rows), dtype=bool),
    )
    intake.take(
        source, candidates, lambda row, reason: Reject(source.name, reason, repr(readings[row]).encode())
    )


def _write_register(path: Path, now: datetime) -> None:
    rows = [
        {
            "id": a.id,
            "name": a.name,
            "system": a.system,
            "in_service": f"{ago(now, a.age_years):%Y-%m-%d}",
        }
        | a.entry
        for a in ASSETS
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)
