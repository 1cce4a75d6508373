"""What a header says of the column under it."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from resurs.ingest.hardness import is_scale
from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.lexicon import NO_READING, UNKNOWN, concepts_of
from resurs.ingest.tables.vocabulary import BY_WORDS, LABEL_SPELLINGS, VALUE_SPELLINGS, entry_for
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.tables.headers import Heading, Row, Vocabulary, key, row_key
from resurs.tables.times import is_time
from resurs.units import LENGTH_MM, STRESS_MPA, TEMPERATURE_C

ACCOMPANYING = (Quantity.TEMPERATURE, Quantity.PRESSURE)  # they tell under what conditions a wall was read
FACTS = ("nominal", "min_thickness", "flaw_length")
SURVEYS = ("initial", "previous", "last", "current")

_NO_POINT = {*NO_READING, "extent", "date", "time", "status", "nominal", "limit", "temperature"}
_NAMES_A_GROUP = {
    UNKNOWN,
    "point",
    "place",
    "part",
    "position",
    "other",
}  # so it says nothing of the columns under it
_POSITION = (
    r"[^\W\d_]|[NS][EW]|[СЮ][ВЗ]|top|bottom|btm|bot|side|left|right|north|south|east|west|intrados|extrados"
    r"|верх|низ|бок|слева|справа|сверху|снизу|сбоку|лево|право|север|юг|восток|запад"
)
_POINT = re.compile(
    r"(?:[^\W\d_]{1,8}[ .№#_-]{0,3})?\d{1,6}(?:[-./:]\d{1,3})?[^\W\d_]?"
    rf"(?: ?(?:o['’ ]?clock|°|deg|h|ч\.?|час\w*|град\.?))?|{_POSITION}",
    re.I,
)
_CLOCK_CELL = re.compile(r"0?(\d\d?:\d\d):00")  # what a spreadsheet makes of a typed 3:00
_YEAR = re.compile(r"(?:19[5-9]|20[0-4])[0-9](?: ?г\.?)?")
_ZONE_LAST = re.compile(r"(.+?)[ _]((?:UTC|GMT|MSK|МСК)(?:[-+][0-9:]{1,5})?)", re.I)
_POINT_WORD = re.compile(r"^(?:point|точка)[ _№#]+(?=\S)", re.I)
_LEFT_ALONE = re.compile(r"# +[^\W\d_]{3}")  # "#3" is a point, and a bare "#" numbers the rows
_CUTS = re.compile(r"(?<=[\s_,:])\w|(?<=[^\W\d_]{4})\d")
_OTHER_UNIT = re.compile(
    r"m?V|volts?|mA|dBm?|[kM]?Hz|[mµu]?s|sec|h|hrs?|days?|y|yrs?|years?|mpy|km|kg|deg|°|RN"
    r"|(?:\w{2,}|[mglм]) ?/ ?(?:[mµu]?s|sec|min|h|hr|d|day|y|yr|year|a|[cm]?m[23²³]?"
    r"|[сгч]|мкс|сут|год|с?м[23²³]?)\.?"
    r"|м?В|дБ|[кМ]?Гц|мкс|сут|лет|год|км|кг|град",
    re.I,
)


class HeaderMeaning(NamedTuple):
    """A column's role, and what else is said of its cells. "" where nothing is said."""

    role: str = ""
    quantity: str = ""
    point: str = ""
    time: str = ""
    unit: str = ""
    survey: str = ""  # such as "previous" or "2021", which pairs readings with their column of dates
    asset: str = ""
    rank: int = 0  # of two columns for one role the lower wins, and above 0 the header is vague
    measured: bool = False  # the header says so, as "Actual thickness" does and "Wall thickness" does not
    named: bool = False  # the user gave the role
    why: str = ""

    @property
    def is_bare(self) -> bool:
        """Whether the header names a point and nothing else."""
        return bool(self.point) and not (self.quantity or self.measured or self.time or self.survey)


def is_unit(text: str) -> bool:
    """Whether a text can only be the unit of a reading. A lone letter, as in "Wall C", may be a point."""
    conditions = len(text) > 1 and (TEMPERATURE_C.knows(text) or STRESS_MPA.knows(text))
    return (
        LENGTH_MM.knows(text)
        or is_scale(text)
        or conditions
        or text.lower() in ("cycles", "count", "шт", "шт.")
    )


def point_named(header: str) -> str:
    clock = _CLOCK_CELL.fullmatch(header)
    return clock[1] if clock else _POINT_WORD.sub("", header)


class ReadingWords(Vocabulary):
    """The usual headers, those that the user has named, and the header rows of saved layouts."""

    wordy = ("quantity", "unit")
    takes_any_header = True

    def __init__(
        self, named: Iterable[str] = (), register: Register | None = None, saved: Collection[str] = ()
    ) -> None:
        super().__init__(LABEL_SPELLINGS | VALUE_SPELLINGS, is_unit)
        self.hint = "A header names columns such as asset, point, time and thickness."
        self.hint += " Name other headers with --column ROLE=HEADER."
        self._named = {key(header) for header in named} - {""}
        self._register, self._saved = register or Register(), saved
        self._meanings: dict[Heading, HeaderMeaning] = {}

    def heading(self, text: str) -> Heading:
        heading = super().heading(text)
        if "%" in heading.name:
            return heading._replace(name=heading.name.replace("%", "").strip(" _,"), unit="%")
        zoned = _ZONE_LAST.fullmatch(heading.name)  # such as "timestamp_utc"
        return heading._replace(name=zoned[1], unit=zoned[2]) if zoned else heading

    def knows(self, text: str) -> bool:
        heading = self.heading(text)
        if not self._named.isdisjoint((key(heading.text), key(heading.name))):
            return True
        meaning = self.meaning(heading)
        if meaning.rank >= BY_WORDS and re.search(r"[,;|]", heading.name):
            return False  # a whole row in one cell
        if meaning.role == "value":
            return bool(meaning.quantity or meaning.measured)
        return meaning.role in (*LABEL_SPELLINGS, "metal_loss", "loss")

    def is_label(self, cell: str, following: str) -> bool:
        name, _, particular = cell.partition(": ")
        if particular and self.is_label(name, particular):
            return True
        role = self.meaning(self.heading(cell)).role
        dated = role == "date" and is_time(following)
        return (
            super().is_label(cell, following)
            or dated
            or (role == "asset" and bool(self._register.find(following)))
        )

    def is_header(self, row: Row) -> bool:
        return bool(self._saved) and row_key(row) in self._saved

    def meaning(self, heading: Heading) -> HeaderMeaning:
        if heading not in self._meanings:
            if len(self._meanings) > 20_000:
                self._meanings.clear()
            self._meanings[heading] = self._meaning(heading)
        return self._meanings[heading]

    def lesser_role(self, heading: Heading) -> str:
        """That of a column which was not taken for the label that its header may name."""
        concepts = concepts_of(heading.name) | _unit_kind(heading.unit)
        return entry_for(concepts, barring=(*LABEL_SPELLINGS, "value")).role

    def _meaning(self, heading: Heading) -> HeaderMeaning:
        if _LEFT_ALONE.match(heading.text):
            return HeaderMeaning("ignore", why="its header begins with #")
        above, group = self._parts(self.heading(heading.group))
        if (role := self.role(heading)) in LABEL_SPELLINGS:
            survey = _survey(above) or group.survey or group.point if role in ("date", "time") else ""
            return HeaderMeaning(str(role), unit=heading.unit, survey=survey, rank=self.rank(heading))
        concepts, said = self._parts(heading)
        if heading.group and is_unit(heading.text) and not said.quantity:
            concepts, said = frozenset(), HeaderMeaning(unit=heading.text)
        if (concepts or any(said)) and above.isdisjoint(_NAMES_A_GROUP):
            concepts |= above
            said = HeaderMeaning._make(mine or its for mine, its in zip(said, group, strict=True))
        return _by_concepts(concepts, said)

    def _parts(self, heading: Heading) -> tuple[frozenset[str], HeaderMeaning]:
        """The concepts of a header's words, apart from the point, the time and the unit that it names."""
        name, unit = heading.name, heading.unit
        if is_scale(name):
            return frozenset(), HeaderMeaning(quantity=Quantity.HARDNESS, unit=name)
        if unit and not _unit_kind(unit) and (UNKNOWN not in concepts_of(unit) or any(_qualifier(unit))):
            name, unit = f"{name} {unit}", ""  # a remark in a unit's place, as in "Thickness (nominal)"
        parts = [(body, qualifier._replace(unit=unit)) for body, qualifier in _cuts(name)]
        for body, said in parts:
            if quantity := self._quantity(body):
                figures = concepts_of(body) & {"measured", *SURVEYS}
                figures |= {"measured"} if quantity == "value" else set()
                return figures, said._replace(quantity="" if quantity == "value" else quantity)
        if any(said := _qualifier(name)) and (said.time or not concepts_of(name) & _NO_POINT):
            return frozenset(), said._replace(unit=unit)
        for body, said in parts:
            if (concepts := concepts_of(body)) and UNKNOWN not in concepts:
                return concepts, said._replace(rank=BY_WORDS)
        return concepts_of(name), HeaderMeaning(unit=unit)

    def _quantity(self, text: str) -> str:
        role = self.role(Heading(text, text))
        return str(find_quantity(text.strip(" ,:.")) or (role if role in VALUE_SPELLINGS else ""))


def _by_concepts(concepts: frozenset[str], said: HeaderMeaning) -> HeaderMeaning:
    """`said` has what the header names beside its concepts: a quantity, a point, a time and a unit."""
    if said.quantity:
        concepts |= {"thickness" if said.quantity == Quantity.THICKNESS else "quantity"}
    if said.point or said.time or said.survey:
        concepts |= {"qualified"}
    entry = entry_for(concepts | _unit_kind(said.unit))
    survey = _survey(concepts) or said.survey
    if entry.role in LABEL_SPELLINGS:
        return HeaderMeaning(entry.role, unit=said.unit, survey=survey or said.point, rank=BY_WORDS)
    quantity = said.quantity or str(entry.quantity or Quantity.THICKNESS * ("thickness" in concepts))
    if quantity == Quantity.TEMPERATURE and TEMPERATURE_C.knows(said.point):  # the C of "Temp C"
        said = said._replace(point="", unit=said.point)
    return said._replace(role=entry.role, quantity=quantity, survey=survey, measured="measured" in concepts)


def _survey(concepts: frozenset[str]) -> str:
    return next((survey for survey in SURVEYS if survey in concepts), "")


def _cuts(name: str) -> Iterator[tuple[str, HeaderMeaning]]:
    """The name as it is, and without a point or a time at either end."""
    yield name, HeaderMeaning()
    for cut in reversed([match.start() for match in _CUTS.finditer(name)][:8]):
        for body, rest in ((name[:cut], name[cut:]), (name[cut:], name[:cut])):
            if any(qualifier := _qualifier(rest.strip(" _,:-"))):
                yield body, qualifier


def _qualifier(text: str) -> HeaderMeaning:
    if _YEAR.fullmatch(text):
        return HeaderMeaning(survey=text[:4])
    if is_time(text):
        return HeaderMeaning(time=text)
    point = point_named(text)
    return (
        HeaderMeaning(point=point)
        if _POINT.fullmatch(text) or _CLOCK_CELL.fullmatch(text)
        else HeaderMeaning()
    )


def _unit_kind(unit: str) -> set[str]:
    """The vocabulary's concept for a unit; none for a text that is no unit."""
    kinds = {
        "mm": LENGTH_MM.knows(unit),
        "percent": unit == "%",
        "scale": is_scale(unit),
        "gauge": is_unit(unit),
        "foreign": bool(_OTHER_UNIT.fullmatch(unit)),
    }
    return set([kind for kind, fits in kinds.items() if fits][:1])
