"""Reads a site's settings file, and the register that it holds or names."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import Field, ValidationError

from resurs.errors import ResursError, suggestion
from resurs.register.assets import Asset, Register
from resurs.register.fields import Model, Name, explain
from resurs.register.materials import Material, Materials
from resurs.register.names import fold
from resurs.register.points import Point
from resurs.settings import Settings
from resurs.settings.csv import Conventions
from resurs.settings.fields import LocalPath

MAX_SETTINGS_BYTES = 50_000_000
_FAULTS_SHOWN = 20
_SLIPS = {
    "[“”«»\xa0]": "Retype its quotes and spaces in a plain editor.",
    r"\\": "Write a path with / or in 'single quotes'.",
    r"= *\d+,\d+\s*(#|$)": "A number takes a decimal point.",
    r"= *\w": 'A text, or a value with a unit, takes quotes: "40 MPa".',
}

M = TypeVar("M", bound=Model)
Table = tuple[str, dict[str, Any]]  # a place, and the keys and values found there


@dataclass(frozen=True)
class Site:
    settings: Settings
    register: Register
    files: tuple[Path, ...] = ()  # what it was read from


class _PointRow(Point):
    asset: Name


class _File(Settings):
    sheet: LocalPath | None = Field(None, alias="register")
    points_sheet: LocalPath | None = Field(None, alias="points")
    material: tuple[Material, ...] = ()
    asset: tuple[dict[str, Any], ...] = ()


def load_site(path: Path) -> Site:
    """The site that a settings file describes. A ResursError lists the faults, each with its place."""
    [file] = _validate(_File, [(str(path), _read_toml(path))], {"folder": path.absolute().parent})
    tables = _with_points(file, _asset_tables(file, path))
    assets = _validate(Asset, tables, {"materials": Materials(file.material)})
    settings = Settings.model_construct(**{name: getattr(file, name) for name in Settings.model_fields})
    files = tuple(filter(None, (path, file.sheet, file.points_sheet)))
    try:
        _check_inbox(settings, files)
        return Site(settings, Register(assets), files)
    except ResursError as error:
        raise ResursError(f"{path}: {error}") from None


def _check_inbox(settings: Settings, files: Iterable[Path]) -> None:
    """Every file in the inbox is taken for a table, and moved."""
    if inbox := settings.csv.inbox:
        sections = [section for _, section in settings if isinstance(section, Model)]
        paths = [value for section in sections for _, value in section if isinstance(value, Path)]
        own = [
            *files,
            *paths,
            settings.export.folder / "snapshot",
            Path(settings.store.url.removeprefix("sqlite:///")),
        ]
        if clash := next((path for path in own if path.absolute().parent.resolve() == inbox.resolve()), None):
            raise ResursError(f"csv.inbox needs a folder of its own, or {clash.name} would be moved away")


def _asset_tables(file: _File, path: Path) -> Iterator[Table]:
    for number, table in enumerate(file.asset, 1):
        yield f"{path}, asset {table.get('id', f'number {number}')}", table
    if file.sheet:
        yield from _rows(file, file.sheet, Asset)


def _with_points(file: _File, assets: Iterable[Table]) -> Iterator[Table]:
    """The assets' tables, each with its rows of the sheet of points."""
    rows: dict[str, list[Table]] = {}
    for place, row in _rows(file, file.points_sheet, _PointRow) if file.points_sheet else ():
        if "asset" not in row:
            raise ResursError(f"{place}: the point needs its asset, in a column headed asset")
        if "id" not in row:
            raise ResursError(f"{place}: the point needs its name")
        rows.setdefault(fold(str(row["asset"])), []).append((place, row))
    known = []
    for place, table in assets:
        known.append(name := str(table.get("id", "")))
        if (own := rows.pop(fold(name), None)) and isinstance(listed := table.get("point", []), list):
            points = [{key: value for key, value in row.items() if key != "asset"} for _, row in own]
            place = f"{place}, with its points from {file.points_sheet}"
            table = table | {"point": listed + points}
        yield place, table
    for (place, row), *_ in rows.values():
        raise ResursError(f"{place}: unknown asset {row['asset']!r}. {suggestion(str(row['asset']), known)}")


def _rows(file: _File, sheet: Path, model: type[Model]) -> Iterator[Table]:
    from resurs.register.sheet import read_register_rows

    return read_register_rows(sheet, model, **file.csv.model_dump(include=set(Conventions.model_fields)))


def _validate(model: type[M], tables: Iterable[Table], context: dict[str, object]) -> list[M]:
    valid: list[M] = []
    faults: list[str] = []
    for place, table in tables:
        try:
            valid.append(model.model_validate(table, context=context))
        except ValidationError as error:
            faults += (f"{place}: {line}" for line in explain(error, model))
        if len(faults) > _FAULTS_SHOWN:
            faults[_FAULTS_SHOWN:] = ["and more faults after these"]
            break
    if faults:
        raise ResursError("\n".join(faults))
    return valid


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_SETTINGS_BYTES:
            raise ResursError(
                f"{path} is over {MAX_SETTINGS_BYTES // 10**6} MB, the limit for a settings file"
            )
        raw = path.read_bytes()
        utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(text := raw.decode("utf-16" if utf16 else "utf-8-sig"))
    except FileNotFoundError:
        raise ResursError(f"no settings at {path}. Run `resurs init`, or name them with --config.") from None
    except OSError as error:
        raise ResursError(f"{path} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise ResursError(f"{path}, line {line}: this is not UTF-8. Save the file as UTF-8.") from None
    except RecursionError:
        raise ResursError(f"{path} is nested too deeply to be settings") from None
    except ValueError as error:
        raise ResursError(f"{path} is not valid TOML: {error}. {_hint(text, error)}".strip()) from None


def _hint(text: str, error: ValueError) -> str:
    """The usual slip on the line that the error names. The line is not shown: it may hold a password."""
    number = re.search(r"at line (\d+)", str(error))
    line = text.rstrip().split("\n")[int(number[1]) - 1 if number else -1 :][:1]
    return next((hint for slip, hint in _SLIPS.items() if re.search(slip, "".join(line))), "")
