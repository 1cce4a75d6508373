"""Scores the site's past forecasts from the command line."""

from dataclasses import asdict, fields
from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption, opened
from resurs.cli.output import console, print_json, print_rows, print_table
from resurs.results import wording
from resurs.results.backtest import AlertScore, Backtest, MethodScore

app = typer.Typer()

_HEADINGS = {
    "limit": "Time until the limit: the critical length, the minimum thickness, or P at γ.",
    "last reading": "Not yet at the limit: time until the last length, thickness or safety factor.",
}
_METHOD_HEADERS = (
    "Subject",
    "Method",
    "Items",
    "Forecasts",
    "No answer",
    "Error",
    "Forecast / true",
    "Low held",
)
_ALERT_HEADERS = "Subject", "Alert", "Limits reached", "Warned", "Median lead", "Least lead"


@app.command()
def backtest(
    assets: Annotated[list[str] | None, typer.Argument(metavar="ASSET", help="Default: all.")] = None,
    dates: Annotated[int, typer.Option(min=2, help="Replay at most this many days with readings.")] = 100,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Replay history and score the forecasts.

    Each past date is assessed from the readings and events up to it. The forecasts are then set
    beside what was read later. Nothing is stored.
    """
    from resurs.assess.backtest.scores import backtest as run

    with opened(config) as (site, store):
        result = run(site, store, assets or (), dates)
    if format is Format.JSON:
        print_json(asdict(result))
    elif format is Format.CSV:
        columns = list(dict.fromkeys(field.name for field in (*fields(MethodScore), *fields(AlertScore))))
        rows = [*map(asdict, result.methods), *map(asdict, result.alerts)]
        print_rows(columns, ([row.get(column) for column in columns] for row in rows), format)
    elif result.methods or result.alerts:
        _print_tables(result)
    if not result.methods:
        typer.echo(
            "Nothing to score yet: no crack or wall has worsened by more than its gauge's error.",
            err=True,
        )


def _print_tables(result: Backtest) -> None:
    say = console().print
    span = " to ".join(wording.day(time) for time in (result.first, result.last) if time)
    assets, dates = wording.counted(result.assets, "asset"), wording.counted(result.dates, "date")
    say(f"Replayed {assets} at {dates}, {span}.")
    for scored_on, heading in _HEADINGS.items():
        if scores := [score for score in result.methods if score.scored_on == scored_on]:
            say(f"\n{heading}\n")
            print_table(_METHOD_HEADERS, map(_method_row, scores))
    say("\nError is the median of |forecast / true − 1|. A forecast / true above 1 is the unsafe side.")
    if result.alerts:
        say("\nAlerts that stood, unbroken, before a limit was reached.\n")
        print_table(_ALERT_HEADERS, map(_alert_row, result.alerts))
    else:
        say("Nothing was seen to reach its limit, so alerts have no lead time yet.")


def _method_row(score: MethodScore) -> tuple[object, ...]:
    counts = score.items, score.forecasts, score.unanswered
    error, held = _shown(score.median_error, "{:.0%}"), _shown(score.low_bound_held, "{:.0%}")
    return score.subject, score.method, *counts, error, _shown(score.median_ratio, "{:.2f}"), held


def _alert_row(score: AlertScore) -> tuple[object, ...]:
    leads = (_shown(days, "{:.0f} d") for days in (score.median_lead_days, score.least_lead_days))
    return score.subject, score.alert, score.limits_reached, score.warned, *leads


def _shown(number: float | None, form: str) -> str | None:
    return None if number is None else form.format(number)
