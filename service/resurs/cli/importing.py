"""`resurs import`."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption
from resurs.cli.output import print_json, print_rows, printable
from resurs.clock import now
from resurs.errors import ResursError, StoreUnavailableError

if TYPE_CHECKING:
    from resurs.ingest.tables.report import Report
    from resurs.settings.csv import TableOptions
    from resurs.site import Site
    from resurs.store import Store

app = typer.Typer()

_COUNTS = ("stored", "repeated", "superseded", "rejected", "gaps")
_REJECTS_SHOWN = 20
_PROGRESS_EVERY_S = 2.0
_SAVED = "Saved the layout for tables with these headers, without the asset, the point and the time"
_GO_ON = "Run the same command again: it goes on where it stopped."
_ANSWER_ONCE = "Add --save-layout to your answer, and it holds for every table with these headers."


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


@app.command("import")
def import_files(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="CSV, TSV or Excel tables.")],
    asset: Annotated[
        str | None, typer.Option("--asset", help="The asset, where the file names none.")
    ] = None,
    quantity: Annotated[
        str | None,
        _option("NAME", "Such as thickness, hardness or crack_length, where the file does not say."),
    ] = None,
    point: Annotated[str | None, _option("NAME", "The point, where the file names none.")] = None,
    unit: Annotated[
        str | None, _option("NAME", "The unit, where the file names none. Default: mm and HB.")
    ] = None,
    time: Annotated[
        str | None, _option("DATE", "When the readings were taken, where the file does not say.")
    ] = None,
    column: Annotated[
        list[str] | None,
        _option(
            "ROLE=HEADER",
            "What a column holds: asset, quantity, point, time, date, zone, unit, status, nominal, "
            "min_thickness, flaw_length, ignore, value, metal_loss, or a quantity such as thickness or "
            "crack_length/POINT. Once values are named, no other column is read as values or asked about; "
            "+thickness adds one to those that are recognised. #3 is the third column. May be repeated.",
        ),
    ] = None,
    only: Annotated[
        list[str] | None, _option("HEADER=CELL", "Read only the rows that have this cell. May be repeated.")
    ] = None,
    good_status: Annotated[
        list[str] | None, _option("CELL", "A status that is good; any other is a reject. May be repeated.")
    ] = None,
    timezone: Annotated[
        str | None, _option("ZONE", "For times that name none: Europe/Moscow, +03:00. Default: csv.timezone.")
    ] = None,
    date_format: Annotated[
        str | None, _option("FORMAT", "dmy, mdy, ymd, or one like '%d/%m/%Y %H.%M'.")
    ] = None,
    decimal: Annotated[
        str | None, _option("comma|point", "The decimal mark, where 1,234 is in doubt.")
    ] = None,
    encoding: Annotated[
        str | None, _option("NAME", "Such as cp1251, where the file leaves it in doubt.")
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet to read. Default: all that are visible.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how each file is understood, and store nothing.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Supersede stored readings of the same point and time.")
    ] = False,
    save_layout: Annotated[
        bool,
        typer.Option(
            "--save-layout",
            help="Keep these options for every later table with the same headers, in the inbox too. "
            "The asset, the point and the time are not kept.",
        ),
    ] = False,
    config: Config = DEFAULT_CONFIG,
    format: FormatOption = Format.TABLE,
) -> None:
    """Store the readings of tables.

    Good rows are stored and the others kept as rejects, with exit code 1. Importing a file again changes
    nothing, and finishes an import that was interrupted.
    """
    given = _given(
        {
            "columns": _pairs(column, "--column", "ROLE=HEADER, such as value=Gauge1"),
            "only": _pairs(only, "--only", "HEADER=CELL, such as Field=thickness"),
            "good_status": good_status,
        },
        **{"asset": asset, "quantity": quantity, "point": point, "unit": unit, "time": time, "sheet": sheet},
        **{"timezone": timezone, "date_format": date_format, "decimal": decimal, "encoding": encoding},
    )
    reports = []
    for report in _import_each(files, config, given, dry_run, replace, save_layout):
        reports.append(report)
        _print_words(report, format)
    if format is Format.JSON:
        print_json([_document(report) for report in reports])
    elif format is Format.CSV:
        rows = ([r.file, r.source_id, *(getattr(r, count) for count in _COUNTS), r.error] for r in reports)
        print_rows(("file", "import", *_COUNTS, "error"), rows, format)
    raise typer.Exit(any(report.failed for report in reports))


def _pairs(pairs: Sequence[str] | None, option: str, form: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        if not equals:
            raise typer.BadParameter(f"{pair!r} should be {form}", param_hint=option)
        found.setdefault(name.strip(), []).append(text)
    return found


def _given(lists: dict[str, object], **options: str | None) -> "TableOptions":
    from pydantic import ValidationError

    from resurs.ingest.labels import find_quantity
    from resurs.records import Quantity
    from resurs.register.fields import explain
    from resurs.settings.csv import TableOptions

    if options["quantity"] and not find_quantity(options["quantity"]):
        raise typer.BadParameter(f"choose from {', '.join(Quantity)}", param_hint="--quantity")
    try:
        return TableOptions.model_validate({k: v for k, v in (options | lists).items() if v})
    except ValidationError as error:
        key, _, cause = next(explain(error, TableOptions)).partition(": ")
        raise typer.BadParameter(cause, param_hint="--" + key.replace("_", "-").removesuffix("s")) from None


def _import_each(
    files: Sequence[Path], config: Path, given: "TableOptions", dry_run: bool, replace: bool, save: bool
) -> Iterator["Report"]:
    """One bad file does not stop the others."""
    from resurs.ingest.intake import Intake
    from resurs.ingest.tables.file import TableFile
    from resurs.ingest.tables.questions import QuestionError
    from resurs.ingest.tables.report import Report
    from resurs.site import load_site

    site = load_site(config)
    with _ended_like_ctrl_c(), _opened(site, needed=save or not dry_run) as store:
        intake = Intake(store, site.register) if store and not dry_run else None
        for path in files:
            file = None
            try:
                with _progress(path.name) as progress:
                    file = TableFile(path, site, given, store)
                    report = (
                        file.store(intake, replace=replace, progress=progress)
                        if intake
                        else file.preview(now(), progress)
                    )
                if save and store:
                    file.save_layouts(store)
                    report.notes.append(_SAVED)
            except KeyboardInterrupt:
                so_far = file.stored_so_far() if file else "Nothing was stored."
                print(f"{printable(path.name)}: stopped. {so_far} {_GO_ON}", file=sys.stderr)
                raise
            except StoreUnavailableError as error:
                raise ResursError(f"{error}\n{_GO_ON}") from None
            except QuestionError as error:
                report = Report(path.name, dry_run, error=f"{error}\n{_ANSWER_ONCE}", views=error.views)
            except ResursError as error:
                report = Report(path.name, dry_run, error=str(error))
            yield report


@contextmanager
def _opened(site: "Site", *, needed: bool) -> Iterator["Store | None"]:
    """A dry run looks for saved layouts if there is a store, but makes none."""
    from resurs.store import Store

    url, store = site.settings.store.url, None
    if needed or not url.startswith("sqlite:///") or Path(url.removeprefix("sqlite:///")).exists():
        try:
            store = Store.open(site.settings)
        except ResursError as error:
            if needed:
                raise
            print(f"No saved layout is used: {printable(str(error))}", file=sys.stderr)
    with store or nullcontext():
        yield store


@contextmanager
def _ended_like_ctrl_c() -> Iterator[None]:
    """SIGTERM would end the import without a word. The exit code still tells which signal it was."""
    terminated = False

    def interrupt(*_: object) -> None:
        nonlocal terminated
        terminated = True
        raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        if terminated:
            raise typer.Exit(128 + signal.SIGTERM) from None
        raise
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _progress(name: str) -> Iterator[Callable[[float], None]]:
    """Silent for a short import. On a terminal it keeps to one line."""
    due, shown = monotonic() + _PROGRESS_EVERY_S, False
    terminal = sys.stderr.isatty()

    def show(share: float) -> None:
        nonlocal due, shown
        if share < 1 and monotonic() >= due:
            print(
                f"{printable(name)}: {share:.0%}", end="\r" if terminal else "\n", file=sys.stderr, flush=True
            )
            due, shown = monotonic() + (0 if terminal else _PROGRESS_EVERY_S), True

    try:
        yield show
    finally:
        if shown and terminal:
            print("\x1b[K", end="", file=sys.stderr, flush=True)


def _print_words(report: "Report", format: Format) -> None:
    from resurs.ingest.tables.report import SAMPLE_COLUMNS

    if report.error:
        print("Error:", "\n".join(map(printable, report.error.split("\n"))), file=sys.stderr)
        return
    if format is Format.TABLE:
        if report.dry_run:
            print(*map(printable, report.understood), "", sep="\n")
        if report.sample:
            print_rows(SAMPLE_COLUMNS, report.sample, format)
            print()
        print(
            printable(report.summary),
            *(f"  {printable(note)}" for note in report.all_notes()),
            sep="\n",
            flush=True,
        )
    for line in report.reject_lines(_REJECTS_SHOWN):
        print(printable(line), file=sys.stderr)


def _document(report: "Report") -> dict[str, object]:
    from resurs.ingest.tables.report import SAMPLE_COLUMNS

    document = {
        "file": report.file,
        "import": report.source_id,
        **{count: getattr(report, count) for count in _COUNTS},
        "error": report.error,
        "notes": list(report.all_notes()),
        "rejects": [{"place": reject.place, "reason": reject.reason} for reject in report.rejects],
    }
    if report.views:
        document["tables"] = [asdict(view) for view in report.views]
    if report.dry_run:
        sample = [dict(zip(SAMPLE_COLUMNS, row, strict=True)) for row in report.sample]
        document |= {"understood": report.understood, "sample": sample}
    return document
