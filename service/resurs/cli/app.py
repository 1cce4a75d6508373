"""The `resurs` command."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

from resurs import __version__
from resurs.cli import (
    assessing,
    backtest,
    corrections,
    design,
    importing,
    life,
    maintenance,
    mqtt,
    plan,
    publishing,
    readings,
    record,
    serving,
    setup,
    users,
)
from resurs.errors import ResursError

_GC_THRESHOLD = 200_000  # at Python's 700, a tenth of a large assessment goes on looking for cycles

app = typer.Typer(
    help="Residual-life monitoring for pressure piping. Start with `resurs demo`, or `resurs init`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, passwords among them
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (
    *(setup, serving, importing, readings, assessing, plan, publishing, backtest),
    *(life, design, record, corrections, mqtt, users, maintenance),
):
    app.add_typer(commands.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"resurs {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)


def tune_process() -> None:
    gc.set_threshold(_GC_THRESHOLD)
    # Else Python ends by taking apart all that was imported, which is a fifth of a short command's time.
    atexit.register(gc.freeze)
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own pool keeps 60 MB more


def main() -> None:
    tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Files and pipes get UTF-8 whatever the locale. A terminal that lacks γ shows "?".
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    try:
        app(prog_name="resurs")
    except ResursError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}")
