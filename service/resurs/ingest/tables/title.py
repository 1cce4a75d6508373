"""What the rows above a header say of all the readings under it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from resurs.ingest.hardness import is_scale
from resurs.ingest.tables.lexicon import NO_READING, concepts_of
from resurs.ingest.tables.words import FACTS, ReadingWords
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.tables.headers import Row
from resurs.tables.times import is_time
from resurs.units import LENGTH_MM

_LONGEST = 300  # characters of a cell that are looked at
_DATE = re.compile(
    r"(?<![\w./-])(?:\d{1,4}[-./]\d\d?[-./]\d{2,4}|\d\d?(?:st|nd|rd|th)?[ .-]+[^\W\d_]{3,9}[ .,-]+\d{2,4}"
    r"|[^\W\d_]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})"
    r"(?:[T ]\d\d?:\d\d(?::\d\d)?(?:Z|[-+]\d\d:\d\d)?)?(?![\d/-])"
)
_UNIT = re.compile(  # "Units: in", "(in)", "in inches", and "Thickness, in"
    r"\b(?:units?|scale|шкала|ед\w*\.? ?(?:изм\w*\.?)?)\W+(\w+)|[(\[](\w+)[)\]]"
    r"|\b(?:in|в) (\w{2,})|, (\w+)\s*$|\b(HV|HR[BC]|HL[A-G]?)\d*\b"
    r"|\b(inches|mils|vickers|rockwell(?: [BC]\b)?|leeb|виккерс|роквелл|либ(?=у))",
    re.I,
)
_SPELT_OUT = {
    **{"дюймах": "in", "миллиметрах": "mm", "сантиметрах": "cm", "метрах": "m", "микронах": "um"},
    **{
        "микрометрах": "um",
        "виккерс": "HV",
        "rockwell": "Rockwell",
        "роквелл": "Rockwell",
        "leeb": "HL",
        "либ": "HL",
    },
}
_OF_READINGS = re.compile(r"\b(?:units?|scale|all|dimensions|шкала|ед|единиц\w*|размеры|все)\b", re.I)
_QUANTITIES = {"thickness": Quantity.THICKNESS, "hardness": Quantity.HARDNESS}
_NOT_OF_THIS_SURVEY = {*NO_READING - {"device"}, "previous", "initial", "last"}
_FIGURE = re.compile(r"(.*?)[\s:=]*(?<![\w.,])(\d+(?:[.,]\d+)?(?: ?[^\W\d_]{1,6}|\")?)")


@dataclass
class Title:
    assets: list[str] = field(default_factory=list)  # those that stand alone or after a label
    mentioned: list[str] = field(default_factory=list)  # also those within a sentence
    dates: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)  # those that are said to be the readings'
    other_units: list[str] = field(default_factory=list)
    quantities: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)  # such as "t-min" to "7 mm"
    caption: str = ""  # its last line

    def within(self, outer: "Title") -> "Title":
        """A further table on a sheet has the asset and the date of the first, unless it names its own."""
        named = self if self.mentioned else outer
        dates, units = self.dates or outer.dates, self.units or outer.units
        return replace(self, assets=named.assets, mentioned=named.mentioned, dates=dates, units=units)


def read_title(rows: Sequence[Row], words: ReadingWords, register: Register) -> Title:
    title, of_survey = Title(), []
    for label, cell in _labelled(rows):
        text = f"{label}, {cell}" if label else cell
        concepts = concepts_of(text)
        title.assets += filter(None, [asset_named(cell, register)])
        title.mentioned += assets_in(cell, register)
        title.dates += dates_in(text)
        of_survey += dates_in(text) if concepts & {"inspection", "measured"} else []
        of_readings = _OF_READINGS.search(text) or concepts & {"thickness", "hardness", "crack", "measured"}
        (title.units if of_readings and not _FIGURE.fullmatch(cell) else title.other_units).extend(
            units_in(text)
        )
        title.quantities += (str(quantity) for word, quantity in _QUANTITIES.items() if word in concepts)
        if figure := _FIGURE.fullmatch(f"{label} {cell}".strip()):
            name = figure[1].strip(" :=")
            if words.meaning(words.heading(name)).role in FACTS:
                title.facts[name] = figure[2]
    title.other_units += (unit for row in rows for unit in units_in(", ".join(filter(None, row))))
    title.dates = of_survey or title.dates
    title.caption = next((" ".join(filter(None, row)) for row in reversed(rows) if any(row)), "")[:60]
    for found in (title.assets, title.mentioned, title.dates, title.units, title.quantities):
        found[:] = dict.fromkeys(found)
    return title


def _labelled(rows: Sequence[Row]) -> Iterator[tuple[str, str]]:
    """Each cell, with the one that names it: that on its left, or that above it in a row of names."""
    above: Row = []
    for row in rows:
        cells = [cell[:_LONGEST] for cell in row[:50]]
        names_above = sum(map(bool, above)) > 1 and not any(re.search(r"\d|:$", cell) for cell in above)
        left = ""
        for column, cell in enumerate(cells):
            if cell:
                label = above[column] if names_above and column < len(above) else left
                yield ("" if re.search(r"\d", label) else label), cell
                left = cell
        above = cells


def asset_named(cell: str, register: Register) -> str:
    """The asset of a cell such as "W-7" or "Asset: W-7". A bare number may as well be a point's."""
    asset = register.find(cell.rpartition(":")[2])
    return asset.id if asset and not asset.id.isdecimal() else ""


def assets_in(text: str, register: Register) -> list[str]:
    """A name within a sentence must have a digit and something else, so that no plain word passes for one."""
    words = [word.strip(".") for word in re.split(r"[\s,;:()«»\"]+", text[:_LONGEST])]
    names = (name for name in words if re.search(r"\d", name) and not name.isdecimal())
    found = [asset.id for name in names if (asset := register.find(name))]
    return [named] if (named := asset_named(text, register)) else found


def dates_in(text: str) -> list[str]:
    """Without those that the words before them give to something else, as "Next inspection" does."""
    text, dates, start = re.sub('[«»"]', "", text[:_LONGEST]), [], 0
    for match in _DATE.finditer(text):
        before = text[start : match.start()].split()[-4:]
        if is_time(match[0]) and not concepts_of(" ".join(before)) & _NOT_OF_THIS_SURVEY:
            dates.append(match[0])
        start = match.end()
    return dates


def units_in(text: str) -> list[str]:
    words = map("".join, _UNIT.findall(text[:1000]))
    units = (_SPELT_OUT.get(word.lower(), word) for word in words)
    return [unit for unit in units if LENGTH_MM.knows(unit) or is_scale(unit)]
