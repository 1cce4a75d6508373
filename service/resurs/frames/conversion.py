"""DataFrames from rows, and to the tables that the one reader of users' tables takes."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from resurs.errors import ResursError
from resurs.ingest.intake import Intake
from resurs.ingest.tables.file import TableFile
from resurs.ingest.tables.report import Report
from resurs.publish.columnar import Row, arrow_table
from resurs.register.fields import explain
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.store import Store
from resurs.tables.times import parse_zone

When = str | date | datetime


def to_frame(columns: Sequence[str], rows: Iterable[Row]) -> pd.DataFrame:
    return arrow_table(columns, rows).to_pandas(date_as_object=False, coerce_temporal_nanoseconds=True)


def to_time(when: When, site: Site, *, end_of_day: bool = False) -> datetime:
    """As on the command line: a bare date is its start or its end, and the zone is the site's by default."""
    try:
        moment = _parsed(when) if isinstance(when, str) else when
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment, time.max if end_of_day else time.min)
        if not 1900 <= moment.year <= 2200:
            raise ValueError(when)
    except (ValueError, TypeError):
        raise ResursError(f"{when!r} is not a time such as 2024-05-15 or 2024-05-15T10:00:00Z") from None
    plain = datetime.combine(moment.date(), moment.timetz())  # not a pandas Timestamp
    return plain.replace(tzinfo=plain.tzinfo or parse_zone(site.settings.csv.timezone)).astimezone(UTC)


def _parsed(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return datetime.fromisoformat(text)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Errors name the tables in it without its path, which would mean nothing to the caller."""
    with tempfile.TemporaryDirectory(prefix="resurs-frame-") as name:
        try:
            yield Path(name)
        except ResursError as error:
            error.args = (str(error).replace(name + os.sep, ""),)
            raise


def write_table(frame: pd.DataFrame, path: Path) -> Path:
    """As CSV. An index is kept if it says something: it has a name, or holds times."""
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"{path.stem} should be a pandas DataFrame, not {type(frame).__name__}")
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    # A column of whole numbers with a gap is one of floats, which would rename the point 3 to 3.0.
    frame.convert_dtypes().to_csv(path, index=False, encoding="utf-8", errors="replace")
    return path


def import_frame(
    frame: pd.DataFrame,
    name: str,
    site: Site,
    store: Store,
    options: dict[str, object],
    *,
    supersede: bool = False,
) -> Report:
    """By the code of `resurs import`. The mappings of the settings are for files, so none applies."""
    try:
        given = TableOptions.model_validate({"decimal": "point", "encoding": "utf-8"} | options)
    except ValidationError as error:
        raise ResursError("; ".join(explain(error, TableOptions))) from None
    csv = site.settings.csv.model_copy(update={"mapping": ()})
    site = replace(site, settings=site.settings.model_copy(update={"csv": csv}))
    with scratch_folder() as folder:
        file = TableFile(write_table(frame, folder / name), site, given)
        return file.store(Intake(store, site.register), replace=supersede)
