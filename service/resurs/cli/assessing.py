"""Assesses assets from the command line."""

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

app = typer.Typer()


@app.command()
def assess(
    assets: Annotated[
        list[str] | None,
        typer.Argument(metavar="ASSET", help="Default: all. Named ones are shown in full."),
    ] = None,
    as_of: AsOf = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="What if: will they last until then? Default: the horizon."),
    ] = None,
    pressure: Annotated[
        str | None, typer.Option(metavar="P", help='What if: at this pressure, such as "45 MPa".')
    ] = None,
    cycles: Annotated[
        int | None, typer.Option(metavar="N", help="What if: with so many full cycles from now until then.")
    ] = None,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Assess assets, worst first. Nothing is stored.

    With --until, --pressure or --cycles, it gives each asset's chance of reaching any limit in that scenario,
    and the highest pressure at which it would keep γ. γ is the setting gamma, 0.95 by default. An asset
    keeps γ if that chance is at most 1 − γ.
    """
    from resurs.assess.assessor import assess_site
    from resurs.assess.what_if import Scenario, what_if
    from resurs.cli.verdicts import SMALL_SITE, print_verdicts
    from resurs.results.flat import COLUMNS, row
    from resurs.results.json import fleet_json

    with opened(config) as (site, store):
        time = parse_as_of(as_of, site, store)
        end = None if until is None else parse_time(until, site, "--until", end_of_day=True)
        scenario = Scenario(end, _pressure_mpa(pressure), cycles)
        if supposed := scenario != Scenario():
            results = what_if(site, store, time, scenario, assets or ())
        else:
            detailed = format is Format.TABLE and (bool(assets) or len(site.register) <= SMALL_SITE)
            results = assess_site(site, store, time, assets or (), detailed=detailed)
    if format is Format.JSON:
        print(fleet_json(time, results))
    elif format is Format.CSV:
        print_rows(COLUMNS, map(row, results), format)
    else:
        from resurs.results import wording

        period = f"by {until}" if until else f"in {wording.years(site.settings.assess.horizon_years)}"
        print_verdicts(results, period, in_full=bool(assets), what_if=supposed)
    if not results:
        typer.echo(f"There are no assets yet. Describe one in {config}, and import its readings.", err=True)


def _pressure_mpa(text: str | None) -> float | None:
    from resurs.units import STRESS_MPA

    try:
        return None if text is None else STRESS_MPA.parse(text)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--pressure") from None
