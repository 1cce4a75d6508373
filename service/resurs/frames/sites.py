"""A site's readings and results as DataFrames."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd

from resurs.assess.assessor import assess_site, watched
from resurs.clock import now
from resurs.errors import ResursError
from resurs.frames.conversion import When, import_frame, to_frame, to_time
from resurs.frames.results import alerts_frame, assets_frame, points_frame
from resurs.ingest.labels import find_quantity
from resurs.publish.reading_rows import reading_rows
from resurs.records import Quantity, Selection
from resurs.results.assessment import Assessment
from resurs.site import Site, load_site
from resurs.store import Store

Assets = str | Iterable[str]

_REJECTS_SHOWN = 5


class RejectedRowsWarning(UserWarning):
    """Some rows of a DataFrame were not stored."""


@dataclass(frozen=True)
class Added:
    """What became of a DataFrame."""

    import_id: int | None  # `resurs retract --import` undoes it
    stored: int
    repeated: int  # in the store already
    superseded: int
    rejected: int
    gaps: int  # cells without a value
    notes: list[str]
    rejects: pd.DataFrame = field(repr=False)  # the first thousand, with `place` and `reason`


class OpenSite:
    """Each call reads the settings and the store anew, so it never answers from an old register."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def __repr__(self) -> str:
        return f"resurs.open_site({str(self.path)!r})"

    def readings(
        self,
        assets: Assets = (),
        *,
        quantity: str | None = None,
        point: str | None = None,
        since: When | None = None,
        until: When | None = None,
        audit: bool = False,
    ) -> pd.DataFrame:
        """The readings that stand, as `resurs readings` lists them. `audit` adds the retracted ones."""
        if quantity and not find_quantity(quantity):
            raise ResursError(f"unknown quantity {quantity!r}. Choose from: {', '.join(Quantity)}.")
        with self._opened() as (site, store):
            selection = Selection(
                assets=_names(assets),
                quantity=find_quantity(quantity) if quantity else None,
                point=None if point is None else str(point),
                since=None if since is None else to_time(since, site),
                until=None if until is None else to_time(until, site, end_of_day=True),
                corrected=audit,
            )
            if selection.assets and not audit:
                watched(site.register, store, selection.assets)  # a mistyped name is an error
            return to_frame(*reading_rows(store, selection))

    def assess(self, assets: Assets = (), *, as_of: When | None = None) -> pd.DataFrame:
        """A row for each asset, worst first, as `resurs assess --format csv` gives it. Nothing is stored."""
        with self._opened() as (site, store):
            return assets_frame(assess(site, store, assets, as_of))

    def points(self, assets: Assets = (), *, as_of: When | None = None) -> pd.DataFrame:
        """A row for each point at which the wall is measured, with its minimum, its rates and its life."""
        with self._opened() as (site, store):
            return points_frame(assess(site, store, assets, as_of, detailed=True))

    def alerts(self, assets: Assets = ()) -> pd.DataFrame:
        """A row for each alert that stands now. It assesses afresh, so the service need not be running."""
        with self._opened() as (site, store):
            return alerts_frame(assess(site, store, assets, None), store)

    def add(self, frame: pd.DataFrame, *, replace: bool = False, **options: object) -> Added:
        """Store readings, as `resurs import` would store the same table, and with the same options.

        For example: `site.add(frame, asset="W-7", quantity="thickness", unit="mm")`. Good rows are stored.
        The others are kept as rejects, with a RejectedRowsWarning.
        """
        with self._opened() as (site, store):
            report = import_frame(frame, "DataFrame", site, store, options, supersede=replace)
        if report.rejected:
            lines = report.summary, *report.reject_lines(_REJECTS_SHOWN)
            warnings.warn("\n".join(lines), RejectedRowsWarning, stacklevel=2)
        return Added(
            import_id=report.source_id,
            stored=report.stored,
            repeated=report.repeated,
            superseded=report.superseded,
            rejected=report.rejected,
            gaps=report.gaps,
            notes=list(report.all_notes()),
            rejects=to_frame(("place", "reason"), ((one.place, one.reason) for one in report.rejects)),
        )

    @contextmanager
    def _opened(self) -> Iterator[tuple[Site, Store]]:
        site = load_site(self.path)
        with Store.open(site.settings) as store:
            yield site, store


def open_site(path: str | PathLike[str] = "resurs.toml") -> OpenSite:
    """The site of a settings file. ResursError if the settings or the register are invalid."""
    load_site(Path(path))
    return OpenSite(Path(path).absolute())


def assess(
    site: Site, store: Store, assets: Assets, as_of: When | None, *, detailed: bool = False
) -> list[Assessment]:
    time = now() if as_of is None else to_time(as_of, site, end_of_day=True)
    return assess_site(site, store, time, _names(assets), detailed=detailed)


def _names(assets: Assets) -> list[str]:
    return [assets] if isinstance(assets, str) else list(map(str, assets))
