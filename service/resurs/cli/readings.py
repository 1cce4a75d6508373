"""Lists stored readings."""

from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption, opened, parse_time
from resurs.cli.output import print_rows

app = typer.Typer()

_CANONICAL = ("asset", "quantity", "point", "time", "value", "unit")
_TABLE_ROWS = 1000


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
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """List stored readings, each in its quantity's unit. As CSV they import again unchanged."""
    from itertools import islice

    from resurs.assess.assessor import watched
    from resurs.ingest.labels import find_quantity
    from resurs.records import Quantity, Selection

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
        sources = (
            {source.id: f"{source.id}: {source.name}" for source in store.sources.recent()} if audit else {}
        )
        with_confirmation = audit or format is not Format.CSV  # the plain CSV is the canonical table
        rows = (
            (r.asset, r.quantity.value, r.point, r.time, r.value, r.quantity.unit)
            + ((sources.get(r.source_id), r.stamped, r.correction) if audit else ())
            + (r.confirmation,) * with_confirmation
            for r in store.readings.each(selection)
        )
        columns = _CANONICAL + (("source", "stamped", "correction") if audit else ())
        columns += ("confirmed",) * with_confirmation
        print_rows(columns, islice(rows, _TABLE_ROWS) if format is Format.TABLE else rows, format)
        if next(rows, None):
            typer.echo(f"These are the first {_TABLE_ROWS:,}. --format csv gives all.", err=True)
