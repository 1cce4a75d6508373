"""`resurs record`: record, import, withdraw and list life events."""

import sys
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from resurs import clock
from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption, login, opened
from resurs.cli.output import print_rows, printable
from resurs.cli.table_options import Encoding, Sheet
from resurs.errors import ResursError
from resurs.tables.times import parse_zone

if TYPE_CHECKING:
    from resurs.records import Event
    from resurs.site import Site
    from resurs.store import Store

app = typer.Typer()

_COLUMNS = ("id", "asset", "event", "date", "point", "years", "author", "reason", "withdrawn")
_COLUMNS_OF_DETAILS = ("previous", "last_sound")
_EVENTS = (
    "in-service, failed, removed, replaced, crack-repaired, life-extended or pressure-changed, "
    "or the same in Russian."
)


class Order(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


@app.command()
def record(
    asset: Annotated[str | None, typer.Argument(help="Alone, it lists that asset's events.")] = None,
    event: Annotated[list[str] | None, typer.Argument(metavar="EVENT", help=_EVENTS)] = None,
    date: Annotated[
        str | None, typer.Option(metavar="TIME", help="When it happened, such as 2025-03-01. Default: now.")
    ] = None,
    author: Annotated[str | None, typer.Option(help="Who answers for it. Default: your login name.")] = None,
    reason: Annotated[str, typer.Option(help="Why, or by which document.", show_default=False)] = "",
    point: Annotated[
        str | None, typer.Option(help="The crack that was repaired, if there are several.")
    ] = None,
    years: Annotated[
        str | None, typer.Option(metavar="N", help='The length of an extension: 5, or "18 months".')
    ] = None,
    previous: Annotated[
        str | None,
        typer.Option(
            metavar="PRESSURE",
            help='The pressure before a change, such as "4 MPa". The register holds the present one.',
        ),
    ] = None,
    last_sound: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="For a failure found at an inspection: when the unit was last seen sound, or `new`.",
        ),
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option(help="Import a table: asset, event, date, and columns named like these options."),
    ] = None,
    sheet: Sheet = "",
    encoding: Encoding = "",
    date_format: Annotated[
        Order | None, typer.Option(help="The order of day and month, where 01/02/2024 is in doubt.")
    ] = None,
    withdraw: Annotated[
        int | None, typer.Option(metavar="ID", help="Withdraw a mistaken event, with a --reason.")
    ] = None,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Record what befell an asset, or list its life events.

    For example: resurs record N2-101 replaced --date 2025-03-01 --reason "Thin elbow". With no arguments,
    every event is listed.
    """
    from resurs.ingest.typed_events import typed_event

    details: dict[str, object] = {
        "--date": date,
        "--point": point,
        "--years": years,
        "--previous": previous,
        "--last-sound": last_sound,
    }
    signed: dict[str, object] = {"--author": author, "--reason": reason}
    if file:
        _refuse("--file", {"ASSET": asset, "--withdraw": withdraw, **details, **signed})
    elif withdraw is not None:
        _refuse("--withdraw", {"ASSET": asset, **details})
    elif not event:
        _refuse("a listing; to record, give an ASSET and an EVENT", details | signed)
    order = date_format.value if date_format else ""
    with opened(config) as (site, store):
        if file:
            given = {"sheet": sheet, "encoding": encoding, "date_format": order}
            _import(site, store, file, {name: text for name, text in given.items() if text}, format)
        elif withdraw is not None:
            _withdraw(site, store, withdraw, reason, author or login(), format)
        elif asset and event:
            texts = {"date": date, "years": years, "previous": previous, "last_sound": last_sound}
            try:
                typed = typed_event(
                    site, store, asset, " ".join(event), clock.now(), date_format=order, **texts
                )
            except ValueError as error:
                raise typer.BadParameter(str(error)) from None
            _record(site, store, replace(typed, author=author or login(), reason=reason, point=point), format)
        else:
            _list(site, store, asset, format)


def _refuse(mode: str, given: dict[str, object]) -> None:
    if name := next((name for name, value in given.items() if value not in (None, "")), None):
        raise typer.BadParameter(f"{name} does not go with {mode}")


def _record(site: "Site", store: "Store", event: "Event", format: Format) -> None:
    from resurs.ingest.events import record_events

    outcome = record_events(store, site.register, {1: event}, clock.now(), renew=True)
    if outcome.refused:
        raise ResursError(printable(outcome.refused[1]))
    _conclude(site, store, event.asset, "Recorded" if outcome.stored else "It was recorded before", format)


def _withdraw(site: "Site", store: "Store", number: int, reason: str, author: str, format: Format) -> None:
    from resurs.ingest.typed_events import withdraw_event

    try:
        event = withdraw_event(store, number, reason, author, clock.now())
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--reason") from None
    done = "Withdrawn" if event.withdrawn is None else "It was withdrawn before"
    _conclude(site, store, event.asset, done, format)


def _conclude(site: "Site", store: "Store", name: str, done: str, format: Format) -> None:
    """Show the asset's events, and the state that they leave it in."""
    from resurs.register.service_record import service_record, unchanged_pressure

    events = store.events.of(name)
    _print(site, events, format)
    asset = site.register.find(name)
    record = service_record(asset.in_service if asset else None, (e for e in events if e.withdrawn is None))
    unit = record.units[-1]
    age = f"; its age counts from {unit.in_service:%Y-%m-%d}" if unit.in_service and not unit.stopped else ""
    print(f"{done}. {asset.id if asset else name} now stands as {unit.state}{age}.", file=sys.stderr)
    for event, fault in [*record.faults, *(unchanged_pressure(asset, events) if asset else ())]:
        print(f"Check event {event.id} ({event.type}): {fault}.", file=sys.stderr)


def _import(site: "Site", store: "Store", path: Path, given: dict[str, str], format: Format) -> None:
    from resurs.ingest.event_table import import_events
    from resurs.settings.csv import TableOptions

    outcome, faults = import_events(path, site, store, clock.now(), TableOptions.model_validate(given))
    for fault in faults:
        print(printable(fault), file=sys.stderr)
    if faults:
        print(
            "These rows are kept: `resurs rejects` lists them, and its --retry tries them again.",
            file=sys.stderr,
        )
    counts = len(outcome.stored), outcome.repeated, outcome.withdrawn, len(faults)
    print_rows(["file", "recorded", "repeated", "withdrawn", "rejected"], [[path.name, *counts]], format)
    if faults:
        raise typer.Exit(1)


def _list(site: "Site", store: "Store", name: str | None, format: Format) -> None:
    from resurs.ingest.events import find_asset

    events = store.events.of(name)
    if name is not None and not events:
        try:
            find_asset(site.register, name)
        except ValueError as error:
            raise ResursError(str(error)) from None
    _print(site, events, format)


def _print(site: "Site", events: list["Event"], format: Format) -> None:
    """In a table, a midnight of the site is shown as the bare date that was typed."""
    zone = parse_zone(site.settings.csv.timezone)

    def when(time: datetime) -> object:
        local = time.astimezone(zone)
        return local.date() if format is Format.TABLE and local.time() == datetime.min.time() else time

    def details(event: "Event") -> tuple[object, object]:
        """The pressure carries its unit, so that the listing imports again."""
        previous = event.previous_pressure_mpa
        return previous and f"{previous:.10g} MPa", event.last_sound and when(event.last_sound)

    rows = (
        (
            e.id,
            e.asset,
            e.type.value,
            when(e.time),
            e.point,
            e.years,
            e.author,
            e.reason,
            e.withdrawn,
            *details(e),
        )
        for e in events
    )
    print_rows(_COLUMNS + _COLUMNS_OF_DETAILS, rows, format)
