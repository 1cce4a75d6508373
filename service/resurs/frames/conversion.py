"""DataFrames from rows, and to the tables that the one reader of users' tables takes."""

import os
import tempfile
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path

import pandas as pd
from pandas.api.types import is_float_dtype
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

_TIMES = ("datetime64", "datetime", "date", "period")  # as pandas infers the type of an index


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
    """As CSV, with its index before its columns."""
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"{path.stem} should be a pandas DataFrame, not {type(frame).__name__}")
    names = [_level_name(frame, level) for level in range(frame.index.nlevels)]
    if kept := [level for level, name in enumerate(names) if name is not None]:
        frame = frame.rename_axis(names).reset_index(kept, allow_duplicates=True)
    frame.reset_index(drop=True).apply(_whole).to_csv(path, index=False, encoding="utf-8", errors="replace")
    return path


def _level_name(frame: pd.DataFrame, level: int) -> Hashable:
    """The header for a level of the index. None if the level only numbers the rows, or repeats a column."""
    values = frame.index.get_level_values(level)
    name = values.name
    if name is None and values.inferred_type not in ("integer", "empty"):
        name = "time" if values.inferred_type in _TIMES else ""
    is_repeated = any(label == name and values.equals(pd.Index(column)) for label, column in frame.items())
    return None if is_repeated else name


def _whole(column: pd.Series) -> pd.Series:
    """A column of whole numbers with a gap is one of floats, which would rename the point 3 to 3.0."""
    if is_float_dtype(column) and all(float(value).is_integer() for value in column.dropna()):
        return column.map("{:.0f}".format, na_action="ignore")
    return column


def import_frame(
    frame: pd.DataFrame,
    name: str,
    site: Site,
    store: Store,
    options: dict[str, object],
    *,
    supersede: bool = False,
) -> Report:
    """By the code of `resurs import`. A mapping of the settings goes by a file's name, so none applies."""
    try:
        given = TableOptions.model_validate({"decimal": "point", "encoding": "utf-8"} | options)
    except ValidationError as error:
        raise ResursError("; ".join(explain(error, TableOptions))) from None
    csv = site.settings.csv.model_copy(update={"mapping": ()})
    site = replace(site, settings=site.settings.model_copy(update={"csv": csv}))
    with scratch_folder() as folder:
        file = TableFile(write_table(frame, folder / name), site, given, store)
        return file.store(Intake(store, site.register), replace=supersede)
