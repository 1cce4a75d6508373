"""Lists stored readings."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, opened, parse_time
from resurs.cli.output import print_rows

app = typer.Typer()

_TABLE_ROWS = 1000


class ReadingsFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    PARQUET = "parquet"


@app.command()
def readings(
    assets: Annotated[list[str] | None, typer.Argument(metavar="ASSET", help="Default: all.")] = None,
    quantity: Annotated[str | None, typer.Option(help="Only this quantity.")] = None,
    point: Annotated[str | None, typer.Option(help="Only this point.")] = None,
    since: Annotated[str | None, typer.Option(metavar="TIME", help="Only from this time.")] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Only up to this time.")] = None,
    audit: Annotated[
        bool,
        typer.Option("--audit", help="Add each one's source, and those that were retracted or superseded."),
    ] = False,
    format: Annotated[
        ReadingsFormat, typer.Option("--format", help="How to print the result.")
    ] = ReadingsFormat.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """List stored readings, each in its quantity's unit. As CSV they import again unchanged.

    They can also be Parquet: resurs readings --format parquet > readings.parquet
    """
    from itertools import islice

    from resurs.assess.assessor import watched
    from resurs.ingest.labels import find_quantity
    from resurs.publish.columnar import write_parquet
    from resurs.publish.reading_rows import reading_rows
    from resurs.records import Quantity, Selection

    if format is ReadingsFormat.PARQUET and sys.stdout.isatty():
        raise typer.BadParameter(
            "Parquet is not for a terminal. Add: > readings.parquet", param_hint="--format"
        )
    if quantity and not find_quantity(quantity):
        raise typer.BadParameter(f"choose from {', '.join(Quantity)}", param_hint="--quantity")
    with opened(config) as (site, store):
        selection = Selection(
            assets=assets or (),
            quantity=find_quantity(quantity) if quantity else None,
            point=point,
            since=parse_time(since, site, "--since") if since else None,
            until=parse_time(until, site, "--until", end_of_day=True) if until else None,
            corrected=audit,
        )
        if assets and not audit:
            watched(site.register, store, assets)  # a mistyped name is an error, not an empty list
        columns, rows = reading_rows(store, selection, confirmed=format.value in ("table", "json"))
        if format is ReadingsFormat.PARQUET:
            write_parquet(sys.stdout.buffer, columns, rows)
            return
        shown = islice(rows, _TABLE_ROWS) if format is ReadingsFormat.TABLE else rows
        print_rows(columns, shown, Format(format.value))
        if next(rows, None):
            typer.echo(f"These are the first {_TABLE_ROWS:,}. --format csv gives all.", err=True)
