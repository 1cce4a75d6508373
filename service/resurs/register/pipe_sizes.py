"""A pipe's outer diameter and wall from its nominal size (NPS) and schedule.

The tables are those of ASME B36.10 and B36.19, as the `fluids` library gives them. A size is found exactly or
refused: the nearest one would be another pipe.
"""

import re
import unicodedata
from fractions import Fraction
from functools import cache

_SCHEDULES = "5 10 20 30 40 60 80 100 120 140 160 STD XS XXS 5S 10S 40S 80S"
_SCHEDULE_WORDS = {"STANDARD": "STD", "STDWT": "STD", "XH": "XS", "XXH": "XXS"}
_SCHEDULE = re.compile(r"(?:SCHEDULE|SCHED|SCH|S(?=\d))?(.*)")
_NPS = re.compile(
    r"""(?:NPS)?\s*
    (?: (?P<decimal>\d{0,2}[.,]?\d{1,4}) | (?:(?P<whole>\d{1,2})[\s.-]+)? (?P<fraction>[1357]/[248]) )
    \s*(?:"|''|”|“|′′|IN\.?|INCH|INCHES)?""",
    re.VERBOSE,
)


def pipe_size(nps: str | float, schedule: str | int | None = None) -> tuple[float, float | None]:
    """The outer diameter and the nominal wall, in mm. Without a schedule the wall is None.

    ValueError, with the choices, for a size or a schedule that the tables lack.

    >>> pipe_size("1-1/2", "Sch 40S"), pipe_size(2, None)
    ((48.3, 3.68), (60.3, None))
    """
    size, tables = _inches(nps), _tables()
    made = {name: table[size] for name, table in tables.items() if size in table}
    if size is None or not made:
        raise ValueError(
            f"nps {nps!r} is not a nominal pipe size. Give it in inches, from 1/8 to 48, such as 3/4, 1-1/2 "
            "or 6. For a metric size, give outer_diameter and wall."
        )
    if schedule is None:
        outer_diameter_mm, _ = next(iter(made.values()))
        return outer_diameter_mm, None
    if (name := _schedule_name(schedule)) not in made:
        raise ValueError(
            f"NPS {size:g} has no schedule {schedule!r}. Choose from {', '.join(made)}, or give wall instead."
        )
    return made[name]


@cache
def _tables() -> dict[str, dict[float, tuple[float, float]]]:
    """By schedule and NPS, the outer diameter and the wall."""
    from fluids.piping import schedule_lookup  # it takes 0.1 s, which most commands need not spend

    tables = {}
    for name in _SCHEDULES.split():
        sizes, _, diameters, walls = schedule_lookup[name]
        rows = zip(sizes, diameters, walls, strict=True)
        tables[name] = {size: (float(diameter), float(wall)) for size, diameter, wall in rows}
    return tables


def _inches(nps: str | float) -> float | None:
    # The space keeps the 1 of "1½" apart from the fraction, which normalising spells as 1⁄2.
    spaced = re.sub("(?=[¼½¾⅛⅜])", " ", str(nps))
    text = unicodedata.normalize("NFKC", spaced).replace("⁄", "/").replace("–", "-")
    found = _NPS.fullmatch(text.strip().upper())
    if not found:
        return None
    if found["decimal"]:
        return float(found["decimal"].replace(",", "."))
    return int(found["whole"] or 0) + float(Fraction(found["fraction"]))


def _schedule_name(schedule: str | int) -> str:
    text = re.sub(r"[.,]0$", "", str(schedule).strip())  # a spreadsheet's 40.0
    text = re.sub(r"[\s.-]", "", text.upper())
    name = _SCHEDULE.sub(r"\1", text, count=1)
    return _SCHEDULE_WORDS.get(name, name)
