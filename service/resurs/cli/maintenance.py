"""Commands that copy and compact the store."""

import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, opened
from resurs.clock import now

app = typer.Typer()

_PROGRESS_S = 3


@app.command()
def backup(
    file: Annotated[
        Path, typer.Argument(help="A new file, or a folder for one that is named after the time.")
    ] = Path(),
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Copy the store into one file, also while the service runs.

    The settings and the register are not in it: copy them beside it.
    """
    from resurs.store.copying import back_up

    path = file / _stamped("backup") if file.is_dir() else file
    with opened(config) as (_, store):
        print(f"Wrote {path}, with {back_up(store.database, path):,} readings.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="Written by `resurs backup`, from either database.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace a store that holds data, after backing it up.")
    ] = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Put a backup in the store's place. Stop the service first."""
    from resurs.store import copying

    old = config.parent / _stamped("before-restore")
    with opened(config) as (_, store):
        readings = copying.restore(store.database, file, old if replace else None, [config.parent])
    print(f"Restored {readings:,} readings." + (f" What the store held is in {old}." if old.exists() else ""))


@app.command()
def move(
    url: Annotated[
        str,
        typer.Argument(help='An empty store, such as "postgresql://resurs@host/resurs". PGPASSWORD is read.'),
    ],
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Copy the whole store to another database. Stop the service first."""
    from resurs.settings import StoreSettings
    from resurs.store import connect, copying

    try:
        settings = StoreSettings.model_validate({"url": url})
    except ValueError:
        raise typer.BadParameter(
            'it should look like "postgresql://user@host/database"', param_hint="URL"
        ) from None
    with opened(config) as (_, store), closing(connect(settings)) as target:
        readings = copying.move(store.database, target)
    print(
        f"Copied {readings:,} readings and all else to {target.name}. Now put that in store.url of {config}."
    )


@app.command()
def compact(config: Config = DEFAULT_CONFIG) -> None:
    """Pack the sensors' past days, and prune what the retention settings let go.

    The service does this once a day. It may run beside the service, and may be interrupted.
    """
    from resurs.store import compaction

    with opened(config) as (site, store):
        told_s = time.monotonic()
        for done in compaction.compact(store, site.settings.retention, now()):
            if time.monotonic() - told_s >= _PROGRESS_S:
                told_s = time.monotonic()
                print(f"So far: {done}.", file=sys.stderr)
    print(f"The store is compacted: {done}.")


def _stamped(name: str) -> str:
    return f"resurs-{name}-{now():%Y%m%dT%H%M%S.%f}Z.db"
