"""Assesses DataFrames that belong to no site."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from resurs.clock import now
from resurs.errors import ResursError
from resurs.frames.conversion import When, import_frame, scratch_folder, write_table
from resurs.frames.results import assets_frame
from resurs.frames.sites import assess
from resurs.ingest.event_table import import_events
from resurs.settings.csv import TableOptions
from resurs.site import Site, load_site
from resurs.store import Store
from resurs.store.memory import empty_store

Entries: TypeAlias = pd.DataFrame | Mapping[str, object] | Iterable[Mapping[str, object]]

_FAULTS_SHOWN = 20


def assess_frame(
    readings: pd.DataFrame,
    assets: Entries,
    *,
    points: Entries | None = None,
    events: Entries | None = None,
    as_of: When | None = None,
    **options: object,
) -> pd.DataFrame:
    """A row for each asset, worst first. It needs no settings and no store, and leaves nothing behind.

    `readings` is any table that `resurs import` reads, and `options` are that command's. `assets`, `points`
    and `events` are DataFrames or lists of dicts, with the keys of the register and of a table of events.
    A row that cannot be used raises ResursError, since a verdict without it could be falsely calm.
    """
    with scratch_folder() as folder:
        site = _site(folder, _frame(assets), None if points is None else _frame(points))
        with empty_store(site.settings.limits) as store:
            if len(readings):
                report = import_frame(readings, "readings", site, store, options)
                if report.rejected:
                    raise ResursError("\n".join(report.reject_lines(_FAULTS_SHOWN)))
            if events is not None and len(table := _frame(events)):
                _record(write_table(table, folder / "events"), site, store)
            return assets_frame(assess(site, store, (), as_of))


def _frame(entries: Entries) -> pd.DataFrame:
    if isinstance(entries, pd.DataFrame):
        return entries
    return pd.DataFrame([entries] if isinstance(entries, Mapping) else list(entries))


def _site(folder: Path, assets: pd.DataFrame, points: pd.DataFrame | None) -> Site:
    if "point" in assets.columns:
        raise ResursError("give the points as points=…, each with its asset in the column `asset`")
    write_table(assets, folder / "assets")
    text = 'register = "assets"\n'
    if points is not None and len(points):
        write_table(points, folder / "points")
        text += 'points = "points"\n'
    settings = folder / "settings"
    settings.write_text(text + '[csv]\ndecimal = "point"\nencoding = "utf-8"\n', encoding="utf-8")
    return load_site(settings)


def _record(path: Path, site: Site, store: Store) -> None:
    if faults := import_events(path, site, store, now(), TableOptions()).faults:
        raise ResursError("\n".join(faults[:_FAULTS_SHOWN]))
