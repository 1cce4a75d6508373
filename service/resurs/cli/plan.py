"""The inspection plan."""

from pathlib import Path
from typing import Annotated

import typer

from resurs.cli.options import (
    DEFAULT_CONFIG,
    AsOf,
    Config,
    Format,
    FormatOption,
    opened,
    parse_as_of,
    parse_time,
)
from resurs.cli.output import print_rows
from resurs.errors import ResursError

app = typer.Typer()


@app.command()
def plan(
    assets: Annotated[list[str] | None, typer.Argument(metavar="ASSET", help="Default: all.")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Only what is due by then.")] = None,
    sheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a survey sheet to fill in, as .xlsx or .csv.")
    ] = None,
    calendar: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each asset's next inspection, as .ics.")
    ] = None,
    as_of: AsOf = None,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """List which points are due for inspection, when and why.

    The sheet has each point's last reading and its limit. Fill in the date and the value, and import it.
    """
    from dataclasses import astuple, fields

    from resurs.assess.assessor import assess_site
    from resurs.publish.calendar_feed import calendar_feed
    from resurs.publish.files import replacing
    from resurs.publish.survey_sheet import sheet_csv, sheet_xlsx
    from resurs.results.plan import Due, plan_of

    write = sheet and {".csv": sheet_csv, ".xlsx": sheet_xlsx}.get(sheet.suffix.lower())
    if sheet and not write:
        raise ResursError(f"{sheet} should end in .xlsx or .csv")
    if sheet and sheet.exists():
        raise ResursError(f"{sheet} exists already, and may hold readings. Move it, or choose another name.")
    with opened(config) as (site, store):
        last_day = parse_time(until, site, "--until", end_of_day=True).date() if until else None
        results = assess_site(site, store, parse_as_of(as_of, site, store), assets or ())
    plans = sorted(
        filter(None, (plan_of(result, last_day) for result in results)), key=lambda own: own[0].due
    )
    dues = [due for own in plans for due in own]
    print_rows([field.name for field in fields(Due)], map(astuple, dues), format)
    if sheet and write:
        with replacing(sheet) as file:
            file.write(write(dues))
    if calendar:
        with replacing(calendar) as file:
            file.write(calendar_feed(results))
