"""Commands that write documents: a snapshot of the fleet, and the report on one asset."""

import sys
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, AsOf, Config, opened, parse_as_of
from resurs.errors import ResursError

if TYPE_CHECKING:
    from resurs.publish.asset_view import AssetView
    from resurs.results.assessment import Assessment
    from resurs.site import Site
    from resurs.store import Store

app = typer.Typer()

_REPLAYED_DAYS = 12


class SnapshotFormat(StrEnum):
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"
    PARQUET = "parquet"


@app.command()
def export(
    as_of: AsOf = None,
    folder: Annotated[Path | None, typer.Option(help="Where to write. Default: export.folder.")] = None,
    format: Annotated[
        list[SnapshotFormat] | None, typer.Option("--format", help="Repeatable. Default: export.formats.")
    ] = None,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Write a snapshot of every asset's residual life, with what changed since the one before.

    It prints the files' paths. Snapshots in the folder beyond export.keep are deleted.
    """
    from resurs.assess.assessor import assess_site
    from resurs.publish.snapshots import write_snapshot

    with opened(config) as (site, store):
        time = parse_as_of(as_of, site, store)
        results = assess_site(site, store, time, detailed=False)
    if not results:
        typer.echo(f"The snapshot is empty: {site.files[-1]} lists no assets.", err=True)
    chosen = {"folder": folder, "formats": tuple(one.value for one in format or ())}
    settings = site.settings.export.model_copy(update={key: value for key, value in chosen.items() if value})
    for path in write_snapshot(settings, time, results):
        print(path)


@app.command()
def report(
    asset: Annotated[str, typer.Argument(metavar="ASSET", help="Its id.")],
    as_of: AsOf = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A file, a folder, or - for stdout. Default: report-ASSET-DATE.html."
        ),
    ] = None,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Write the conclusion on an asset's state and residual life, as one HTML file that prints on A4."""
    from dataclasses import replace

    from resurs.assess.assessor import assess_site
    from resurs.publish.asset_view import AssetView
    from resurs.publish.files import replacing
    from resurs.publish.pages.report import render_report, report_name

    with opened(config) as (site, store):
        [result] = assess_site(site, store, parse_as_of(as_of, site, store), [asset])
        asset_view = AssetView.gather(site, store, result)
        asset_view = replace(asset_view, past=_replay(site, store, asset_view), replayed=True)
    path = output or Path()
    if str(path) == "-":
        sys.stdout.buffer.write(render_report(asset_view).encode())
        return
    if path.is_dir():
        path /= report_name(result)
    elif path.suffix.lower() not in (".html", ".htm"):
        raise ResursError(
            f"{path} is neither a folder nor an .html file. For a PDF, print it from a browser."
        )
    with replacing(path) as file:
        file.write(render_report(asset_view).encode())
    print(path)


def _replay(site: "Site", store: "Store", asset_view: "AssetView") -> list["Assessment"]:
    """The asset as it stood at the end of some of its days with readings, spread over them all."""
    import numpy as np

    from resurs.assess.assessor import Assessor, watched
    from resurs.clock import DAY_US, from_us, to_us

    ends_us = (np.unique(asset_view.history.time_us // DAY_US) + 1) * DAY_US - 1
    ends_us = ends_us[ends_us < to_us(asset_view.result.as_of)]
    spread = np.linspace(0, len(ends_us) - 1, min(len(ends_us), _REPLAYED_DAYS)).round().astype(int)
    assets = watched(site.register, store, [asset_view.result.asset])

    def assess(then: datetime) -> "Assessment":
        [[result]] = Assessor(site, store, then, assets).assess(assets, lambda: then)
        return result

    return [assess(from_us(end_us)) for end_us in ends_us[spread]]
