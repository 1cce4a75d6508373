"""`resurs imports`, `retract`, `confirm` and `rejects`: what came in, and how to put it right."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption, opened
from resurs.cli.output import print_json, print_rows, printable
from resurs.cli.selectors import (
    Author,
    Choice,
    Every,
    Import,
    OfAsset,
    OfPoint,
    OfQuantity,
    OfTime,
    OfValue,
    Reason,
    Since,
    Until,
    check_matches,
    signed,
)
from resurs.errors import ResursError

if TYPE_CHECKING:
    from resurs.records import KeptReject, Source
    from resurs.site import Site
    from resurs.store import Store

app = typer.Typer()

_TABLE_ROWS = 200
_RAW_SHOWN = 100
_PAGE = 20_000


@app.command()
def imports(format: FormatOption = Format.TABLE, config: Config = DEFAULT_CONFIG) -> None:
    """List the imports and brokers that readings came from, the latest first."""
    with opened(config) as (_, store):
        sources = store.sources.recent(_TABLE_ROWS + 1 if format is Format.TABLE else None)
    columns = ("import", "time", "by", "name", "stored", "repeated", "superseded", "rejected", "state")
    rows = (
        (s.id, s.started, s.kind.value, s.name, s.stored, s.repeated, s.superseded, s.rejected, _state(s))
        for s in sources
    )
    _print_some(columns, rows, format, "Nothing has been imported yet.")


def _state(source: "Source") -> str:
    if source.retracted is not None:
        return f"retracted: {source.retracted}"
    return "finished" if source.finished else "open" if source.kind == "mqtt" else "unfinished"


@app.command()
def retract(
    reason: Reason,
    asset: OfAsset = None,
    quantity: OfQuantity = None,
    point: OfPoint = None,
    time: OfTime = None,
    since: Since = None,
    until: Until = None,
    value: OfValue = None,
    source: Import = None,
    every: Every = False,
    author: Author = None,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Take back a reading, or with --import alone a whole import.

    Assessments follow. The readings stay in the store with the reason: `resurs readings --audit` shows them.
    """
    from resurs.ingest.undoing import later_repeats
    from resurs.records import Selection

    signature = signed(reason, author)
    choice = Choice(asset, quantity, point, time, since, until, value, source)
    with opened(config) as (site, store):
        selection = choice.selection(site)
        if source is not None and selection == Selection(source_id=source):
            count = store.corrections.retract_import(source, *signature)
            if count and (warning := later_repeats(store, source)):
                typer.echo(printable(f"{warning}."), err=True)
        else:
            check_matches(store, selection, every, "retracted")
            count = store.corrections.retract(selection, *signature)
    _print_counts({"retracted": count}, format)


@app.command()
def confirm(
    reason: Reason,
    asset: OfAsset = None,
    quantity: OfQuantity = None,
    point: OfPoint = None,
    time: OfTime = None,
    since: Since = None,
    until: Until = None,
    value: OfValue = None,
    source: Import = None,
    every: Every = False,
    author: Author = None,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Accept a suspect reading as true.

    Assessments follow. The reading is not changed, and `resurs readings` shows who confirmed it and why.
    """
    signature = signed(reason, author)
    choice = Choice(asset, quantity, point, time, since, until, value, source)
    with opened(config) as (site, store):
        selection = choice.selection(site)
        check_matches(store, selection, every, "confirmed")
        count = store.corrections.confirm(selection, *signature)
    _print_counts({"confirmed": count}, format)
    if not count:
        typer.echo("What matches was confirmed before.", err=True)


@app.command()
def rejects(
    numbers: Annotated[list[int] | None, typer.Argument(metavar="N", help="Default: all.")] = None,
    source: Import = None,
    retry: Annotated[bool, typer.Option("--retry", help="Read them again, under today's settings.")] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="With --retry: supersede the readings that they conflict with.")
    ] = False,
    discard: Annotated[bool, typer.Option("--discard", help="Delete them for good.")] = False,
    format: FormatOption = Format.TABLE,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """List the rows and messages that were refused, the latest first; or retry or discard them."""
    if retry and discard:
        raise typer.BadParameter("choose one of --retry and --discard")
    if replace and not retry:
        raise typer.BadParameter("it goes with --retry", param_hint="--replace")
    with opened(config) as (site, store):
        if source is not None:
            store.sources.get(source)  # a mistyped number is an error, not an empty list
        chosen = (
            _each(store, source, newest_first=not retry) if not numbers else _numbered(store, numbers, source)
        )
        if retry:
            _retry(site, store, chosen, replace, format)
        elif discard:
            ids = [reject.id for reject in chosen] if numbers else None
            _print_counts({"discarded": store.rejects.discard(ids, source_id=source)}, format)
        else:
            rows = ((r.id, r.time, r.source_id, r.place, r.reason, _raw(r, format)) for r in chosen)
            _print_some(
                ("reject", "time", "import", "place", "reason", "input"),
                rows,
                format,
                "There are no rejects.",
            )


def _each(store: "Store", source: int | None, *, newest_first: bool) -> Iterator["KeptReject"]:
    """Those that there are now, and not those that a retry adds meanwhile."""
    newest = store.rejects.page(1, newest_first=True)
    after = None
    while newest and (
        page := store.rejects.page(_PAGE, after=after, newest_first=newest_first, source_id=source)
    ):
        yield from (reject for reject in page if reject.id <= newest[0].id)
        if (after := page[-1].id) >= newest[0].id and not newest_first:
            return


def _numbered(store: "Store", numbers: Sequence[int], source: int | None) -> Iterator["KeptReject"]:
    for number in dict.fromkeys(numbers):
        page = store.rejects.page(1, after=number - 1, source_id=source) if 0 < number < 2**63 else []
        if not page or page[0].id != number:
            raise ResursError(f"there is no reject number {number}")
        yield page[0]


def _retry(
    site: "Site", store: "Store", chosen: Iterator["KeptReject"], replace: bool, format: Format
) -> None:
    from resurs.ingest.intake import Intake
    from resurs.ingest.retry import retry

    intake = Intake(store, site.register)
    counts = dict.fromkeys(("stored", "repeated", "superseded", "rejected"), 0)
    while page := list(islice(chosen, _PAGE)):
        outcome = retry(intake, site, page, replace=replace)
        for reject in outcome.rejects[: max(20 - counts["rejected"], 0)]:
            typer.echo(printable(f"{reject.place}: {reject.reason}"), err=True)
        found = outcome.stored, outcome.repeated, outcome.superseded, len(outcome.rejects)
        counts = {name: count + more for (name, count), more in zip(counts.items(), found, strict=True)}
    _print_counts(counts, format)
    raise typer.Exit(counts["rejected"] > 0)


def _raw(reject: "KeptReject", format: Format) -> str:
    text = reject.raw.decode(errors="backslashreplace")
    return text[:_RAW_SHOWN] + "…" if format is Format.TABLE and len(text) > _RAW_SHOWN else text


def _print_counts(counts: dict[str, int], format: Format) -> None:
    if format is Format.TABLE:
        print(", ".join(f"{count:,} {name}" for name, count in counts.items()))
    elif format is Format.JSON:
        print_json(counts)
    else:
        print_rows(list(counts), [list(counts.values())], format)


def _print_some(
    columns: Sequence[str], rows: Iterator[Sequence[object]], format: Format, if_none: str
) -> None:
    if format is not Format.TABLE:
        print_rows(columns, rows, format)
    elif first := list(islice(rows, _TABLE_ROWS)):
        print_rows(columns, first, format)
        if next(rows, None):
            typer.echo(f"These are the latest {_TABLE_ROWS}. --format csv gives all.", err=True)
    else:
        print(if_none)
