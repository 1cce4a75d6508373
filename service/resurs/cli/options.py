"""The options that commands share, and what they stand for."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from resurs.clock import now
from resurs.tables.times import parse_zone

if TYPE_CHECKING:
    from resurs.site import Site
    from resurs.store import Store


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


DEFAULT_CONFIG = Path("resurs.toml")

Config = Annotated[Path, typer.Option("--config", "-c", envvar="RESURS_CONFIG", help="The settings file.")]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]
AsOf = Annotated[
    str | None,
    typer.Option(
        metavar="TIME", help="Use only what was known then. A bare date means its end. Default: now."
    ),
]


@contextmanager
def opened(config: Path) -> Iterator[tuple["Site", "Store"]]:
    """The site and its store, which is created and migrated on first use."""
    from resurs.site import load_site
    from resurs.store import Store

    site = load_site(config)
    with Store.open(site.settings) as store:
        yield site, store


def parse_time(text: str, site: "Site", option: str, *, end_of_day: bool = False) -> datetime:
    """An ISO date or time from the command line. Without an offset it is in the site's time zone."""
    try:
        try:
            moment = datetime.combine(date.fromisoformat(text), time.max if end_of_day else time.min)
        except ValueError:
            moment = datetime.fromisoformat(text)
        if not 1900 <= moment.year <= 2200:
            raise ValueError(text)
    except ValueError:
        message = f"{text!r} is not a time such as 2024-05-15 or 2024-05-15T10:00:00Z, from 1900 to 2200"
        raise typer.BadParameter(message, param_hint=option) from None
    return moment.replace(tzinfo=moment.tzinfo or parse_zone(site.settings.csv.timezone)).astimezone(UTC)


def parse_as_of(text: str | None, site: "Site", store: "Store") -> datetime:
    return now() if text is None else parse_time(text, site, "--as-of", end_of_day=True)


def login() -> str:
    """The author of a record that names none."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""
