"""What one cell says."""

import re

from resurs.tables.csv_escape import as_typed

_SUMMARY = re.compile(
    r"(totals?|sum|count|average|avg|mean|median|(t[ _-]?)?min|minimum|max|maximum|nominal|"
    r"sd|st(d|andard)?\.? ?dev(iation)?|"
    r"итого?|всего|средн(ее|яя|ий)?|ср|мин|минимум|макс|максимум|(мини|макси|номи)[мн]альн(ое|ая)|номинал|ско)"
    r"(\.? ?(values?|readings?|thickness|wall|hardness|points|required|allowed|of .*|"
    r"знач(ение)?|толщина|твердость|точек|по .*))?"
    r"\.?(, ?\w+)?:?",
    re.I,
)
_WRAPPED = re.compile(r'(?:\s+|=)"([^"]*)"\s*')
_GAPS = frozenset(
    "n/a|na|n.a.|#n/a|n/d|null|none|no data|not measured|н/д|н.д.|#н/д|нет|нет данных".split("|")  # noqa: SIM905
)


def clean(cell: str) -> str:
    """What a cell says, without the padding, quotes and apostrophe that spreadsheets put around it."""
    if '"' in cell and (wrapped := _WRAPPED.fullmatch(cell)):
        cell = wrapped[1]
    cell = cell.strip().strip("\ufeff\u200b\x1a")
    return as_typed(cell) if cell.startswith("'") else cell


def is_summary(text: str) -> bool:
    """Whether a cell heads a row of totals or averages."""
    return bool(_SUMMARY.fullmatch(text))


def is_gap(text: str) -> bool:
    """Whether a cell says that there is no value: it is empty, a dash, or "n/a" and the like."""
    return not text.strip("-‐‑‒–—−") or text.lower() in _GAPS
