"""A register kept as a spreadsheet: a row for each asset, under headers such as `pressure [MPa]`."""

import logging
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import get_args

from resurs import units
from resurs.clock import from_us
from resurs.errors import ResursError, suggestion
from resurs.register.assets import Asset
from resurs.register.fields import Model
from resurs.tables.cells import is_gap, is_summary
from resurs.tables.columns import Chunk
from resurs.tables.headers import Vocabulary
from resurs.tables.reader import Table, read_table
from resurs.tables.time_columns import TimeReader
from resurs.tables.times import AmbiguousError
from resurs.tables.values import NumberReader, is_number

log = logging.getLogger(__name__)

_ASSET = "asset|asset id|tag|line|line no|line number|line id|объект|линия|№ линии|обозначение|идентификатор"
_POINT = "point|point id|point no|cml|cml id|cml no|tml|tml id|tml no|точка|№ точки|номер точки"
_SPELLINGS = {
    "name": "asset name|наименование|название||description",
    "system": "система",
    "kind": "тип|вид||type",
    "material": "grade|материал|марка|марка стали",
    "pressure": "operating pressure|давление|рабочее давление",
    "min_pressure": "minimum pressure|минимальное давление",
    "radius": "mean radius|радиус|средний радиус",
    "outer_diameter": "outside diameter|od|наружный диаметр",
    "wall": "wall thickness|nominal|t-nom|nominal wall|nominal thickness"
    "|стенка|толщина стенки|номинальная толщина",
    "min_thickness": "minimum thickness|t-min|required thickness|минимальная толщина|отбраковочная толщина",
    "yield_strength": "предел текучести",
    "toughness": "fracture toughness|вязкость разрушения|трещиностойкость",
    "cycles_per_year": "циклов в год",
    "critical_length": "критическая длина",
    "in_service": "in service date|in service since|дата ввода|ввод в эксплуатацию|дата ввода в эксплуатацию",
    "assigned_life": "назначенный срок|назначенный срок службы",
}
_REMARKS = "note|notes|comment|comments|remark|remarks|no|№|№ п/п|примечание|примечания|комментарий"
_TEXTS = ("id", "asset", "name", "system", "kind", "material")
_AS_TYPED = ("nps", "schedule", "design_code", "crack_side", "crack_orientation", "paris_k_unit")
_DATES = ("in_service",)
_YES_OR_NO = {"да": "yes", "нет": "no", "истина": "yes", "ложь": "no"}
_BELOW_A_THOUSAND = (
    "wall",
    "min_thickness",
    "radius_tolerance",
    "thickness_sd",
    "crack_sd",
    "crack_depth_sd",
)
_RATIOS = ("pressure_cov", "paris_n", "brown_beta", "gamma", "seam_factor", "weibull_shape")
_A_YEAR = re.compile(r"(?:cycles|циклов|шт\.?|1)?(?: ?(?:/|per |a |в )(?:year|yr|y|a|год))?", re.I)
_BARE_YEAR = re.compile(r"((?:19|20)[0-9]{2})(?: ?г\.?| ?год)?")  # read as its first day
_DIMENSIONS = (units.LENGTH_MM, units.STRESS_MPA, units.TOUGHNESS_MPA_SQRT_M, units.DURATION_S)


@cache
def _vocabulary(keys: tuple[str, ...]) -> Vocabulary:
    """Where rows name their asset in a column of its own, their `id` is a point's."""
    names = {"asset": _ASSET, "id": _POINT} if "asset" in keys else {"id": _ASSET}
    return Vocabulary(
        {key: (_SPELLINGS | names).get(key, "") for key in keys} | {"remark": _REMARKS},
        is_unit=lambda text: text == "%" or any(dimension.knows(text) for dimension in _DIMENSIONS),
    )


def read_register_rows(
    path: Path,
    model: type[Model] = Asset,
    *,
    date_format: str = "",
    decimal: str | None = None,
    encoding: str = "",
) -> Iterator[tuple[str, dict[str, object]]]:
    """Each row's place, and its keys and values as a TOML table of `model` would give them."""
    words = _vocabulary(tuple(model.keys()))
    table = read_table(path, words, encoding=encoding)
    columns = _columns(table, words, model)
    flags = {field.alias or name for name, field in model.model_fields.items() if _is_flag(field.annotation)}
    texts_only = {*_TEXTS, *_AS_TYPED, *_DATES, *flags}
    numbers = table.numbers([i for key, i in columns.items() if key not in texts_only], decimal)
    times = table.times([i for key, i in columns.items() if key in _DATES], date_format=date_format)
    for chunk in table.chunks():
        cells = {
            key: list(_flags(chunk, i) if key in flags else _cells(table, chunk, key, i, numbers, times))
            for key, i in columns.items()
        }
        for row, (line, texts) in enumerate(chunk.rows()):
            if _is_remark(texts):
                log.info("%s is taken for a note: %r", table.place(line), texts[0][:60])
                continue
            if line in chunk.broken:
                raise ResursError(f"{table.place(line)}: {chunk.broken[line]}")
            values = {key: column[row] for key, column in cells.items() if column[row] is not None}
            for key, value in values.items():
                if isinstance(value, ValueError):
                    raise ResursError(f"{table.place(line)}: {key}: {value}")
            if values:
                yield table.place(line), values


def _is_flag(annotation: object) -> bool:
    return annotation is bool or bool in get_args(annotation)


def _flags(chunk: Chunk, at: int) -> Iterator[object]:
    column = chunk.columns[at]
    for code in column.codes.tolist():
        text = column.texts[code]
        yield _YES_OR_NO.get(text.casefold(), text) if text.strip("-—– ") else None


def _columns(table: Table, words: Vocabulary, model: type[Model]) -> dict[str, int]:
    """A mistyped header is an error, as a mistyped key is: its values would otherwise go unused."""
    place, columns = table.place(table.header.line), {}
    for column, heading in enumerate(table.headings):
        key = words.role(heading)
        if not heading.text and any(is_number(row[column]) for row in table.sample) and column:
            raise ResursError(f"{place}: column {column + 1} has values but no header")
        if key == "remark" or heading.text.startswith("#") or not heading.text:
            continue
        if key is None:
            raise ResursError(
                f"{place}: unknown column {heading.text!r}. {suggestion(heading.name, model.keys())} "
                "A column whose header begins with # is left alone."
            )
        if key in columns:
            raise ResursError(f"{place}: two columns give {key}; keep one")
        columns[key] = column
    if "id" not in columns:
        raise ResursError(f"{place}: the register needs a column headed id")
    return columns


def _cells(
    table: Table, chunk: Chunk, key: str, at: int, numbers: NumberReader, times: TimeReader
) -> Iterator[object]:
    """None for a gap, and a ValueError for a cell that cannot be read."""
    column, unit = chunk.columns[at], table.headings[at].unit
    texts = [column.texts[code] for code in column.codes.tolist()]
    if key in _TEXTS or key in _AS_TYPED:
        is_name = key in ("id", "asset")
        yield from (None if is_gap(text) and not (is_name and text.isalpha()) else text for text in texts)
    elif key in _DATES:
        time_us, faults = times.read([column])
        for row, text in enumerate(texts):
            if year := _BARE_YEAR.fullmatch(text):
                yield datetime(int(year[1]), 1, 1, tzinfo=UTC)
            else:
                yield None if is_gap(text) else faults.get(row) or from_us(time_us[row])
    else:
        coarse = not units.LENGTH_MM.knows(unit) or units.LENGTH_MM.size(unit) >= 1
        read = numbers.read(column, small=key in _RATIOS or (key in _BELOW_A_THOUSAND and coarse))
        for row, text in enumerate(texts):
            if read.gaps[row]:
                yield None
            elif fault := read.faults.get(row):
                yield fault if isinstance(fault, AmbiguousError) else _as_typed(text, unit)
            else:
                yield _with_unit(key, float(read.values[row]), read.units[row] or unit)


def _as_typed(text: str, unit: str) -> str:
    """What is no plain number, such as "±0.5", is for the asset's own validation to read or refuse."""
    return f"{text} {unit}".strip() if text[-1].isdigit() else text


def _with_unit(key: str, value: float, unit: str) -> object:
    """A unit that does not belong, as in "5 per day" for cycles_per_year, stays for validation to refuse."""
    if key in _RATIOS and unit in ("", "-", "%"):
        return value / 100 if unit == "%" else value
    if key == "cycles_per_year" and _A_YEAR.fullmatch(unit):
        return value
    return f"{value!r} {unit}".strip()


def _is_remark(texts: list[str]) -> bool:
    first, alone = texts[0], len(texts) > 2 and not any(texts[1:])
    no_id = ": " in first or first.count(" ") > 2 or not any(map(str.isalnum, first))
    return first.startswith("# ") or (is_summary(first) and len(first) > 3) or (alone and no_id)
