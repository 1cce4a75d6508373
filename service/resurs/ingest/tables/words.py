"""What a header says of the column under it."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from resurs.ingest.hardness import is_scale
from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.lexicon import UNKNOWN, concepts_of
from resurs.quantities import Quantity
from resurs.register.assets import Register
from resurs.tables.headers import Heading, Row, Vocabulary, key, row_key
from resurs.tables.times import is_time
from resurs.units import LENGTH_MM, STRESS_MPA, TEMPERATURE_C

ACCOMPANYING = (Quantity.TEMPERATURE, Quantity.PRESSURE)  # they tell under what conditions a wall was read
FACTS = ("nominal", "min_thickness", "flaw_length")
SURVEYS = ("initial", "previous", "last", "current")

_LABELS = {
    "asset": "asset id|asset tag|asset no|equipment id|equipment tag|объект|объект контроля|трубопровод"
    "||equipment|tag|tag no|pipeline|pipe|pipe id|line no|line number|line id|circuit|component|specimen"
    "|asset name|оборудование|линия|магистраль|актив|элемент"
    "||line|object|id|name|наименование|обозначение",
    "quantity": "parameter|measurand|величина|параметр|показатель"
    "||measurement type|variable|metric|тип измерения",
    "point": "point id|point no|point number|point name|measuring point|measurement point|cml|cml id"
    "|cml no|tml|tml id|точка|№ точки|номер точки|точка контроля|точка замера|точка измерения|№ изм"
    "|№ измерения|№ замера|номер измерения|номер замера|crack id|crack no|№ трещины"
    "||location|spot|position|weld|probe|sensor|channel|место|сечение|шов|датчик|канал",
    "time": "timestamp|datetime|date and time|время|дата и время|дата время|метка времени"
    "||measured at|ts|epoch",
    "unit": "units|uom|unit of measure|unit of measurement|размерность"
    "|ед|ед изм|единица|единицы|единица измерения|единицы измерения",
    "date": "inspection date|survey date|measurement date|reading date|date measured|date of inspection|дата"
    "|дата контроля|дата замера|дата измерения|дата обследования||day|inspected|день",
    "zone": "time zone|tz|utc offset|часовой пояс",
}
_VALUES = {
    "value": "reading|measurement|measured value|значение|показание"
    "|measured|actual|result|результат|замер|факт|фактическая|измеренная",
    "thickness": "measured thickness|actual thickness|current thickness|remaining thickness|remaining wall"
    "|ut thickness|wt|фактическая толщина|фактическая толщина стенки|измеренная толщина|остаточная толщина",
    "hardness": "brinell hardness|твердость по бринеллю",
    "crack_length": "crack size|размер трещины",
    "cycles": "total cycles|количество циклов",
}
BY_WORDS = 3  # the rank of a header that is known only by its words, below every spelling above

_FLAWS = ("flaw", "loss", "corrosion", "pit")
# The first row whose concepts a header has gives its role. "a b" needs both.
_READINGS = (
    *((f"{flaw} extent", "", "") for flaw in _FLAWS),
    ("crack depth", "value", Quantity.CRACK_DEPTH),
    ("crack", "value", Quantity.CRACK_LENGTH),
    *((f"{flaw} length", "flaw_length", "") for flaw in _FLAWS),
    ("extent", "other", ""),
    *((needs, "metal_loss", "") for needs in ("loss", "pit depth", "corrosion depth")),
    # "Thickness at pit" is what is left, and "Corroded thickness" may be that or what is gone.
    *((f"{flaw} {left}", "", "") for flaw in ("pit", "corrosion") for left in ("thickness", "measured")),
    *((flaw, "metal_loss", "") for flaw in ("pit", "corrosion")),
    ("depth", "depth", ""),
    ("length", "length", ""),
    ("hardness", "value", Quantity.HARDNESS),
    ("thickness", "value", Quantity.THICKNESS),
    ("temperature", "value", Quantity.TEMPERATURE),
    ("pressure", "value", Quantity.PRESSURE),
    *((figure, "value", "") for figure in ("measured", "nominal", "limit", "least", "statistic", *SURVEYS)),
)
_NO_READING = {"device", "other", "size", "beside"}
_NO_POINT = {*_NO_READING, "extent", "date", "time", "status", "nominal", "limit", "temperature"}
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
        super().__init__(_LABELS | _VALUES, is_unit)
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
        return meaning.role in (*_LABELS, "metal_loss")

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

    def _meaning(self, heading: Heading) -> HeaderMeaning:
        if (role := self.role(heading)) in _LABELS and not _LEFT_ALONE.match(heading.text):
            above, group = self._parts(self.heading(heading.group))
            survey = _survey(above) or group.survey or group.point if role in ("date", "time") else ""
            return HeaderMeaning(str(role), unit=heading.unit, survey=survey, rank=self.rank(heading))
        if _LEFT_ALONE.match(heading.text):
            return HeaderMeaning("ignore", why="its header begins with #")
        concepts, said = self._parts(heading)
        if heading.group:
            if is_unit(heading.text) and not said.quantity:
                concepts, said = frozenset(), HeaderMeaning(unit=heading.text)
            above, group = self._parts(self.heading(heading.group))
            if (
                (concepts or any(said))
                and UNKNOWN not in above
                and not above & {"point", "place", "position", "other"}
            ):
                concepts |= above
                said = HeaderMeaning._make(mine or its for mine, its in zip(said, group, strict=True))
        said = said._replace(survey=_survey(concepts) or said.survey, measured="measured" in concepts)
        return _by_concepts(concepts, said)

    def _parts(self, heading: Heading) -> tuple[frozenset[str], HeaderMeaning]:
        """The concepts of a header's words, apart from the point, the time and the unit that it names."""
        name, unit = heading.name, heading.unit
        if is_scale(name):
            return frozenset(), HeaderMeaning(quantity=Quantity.HARDNESS, unit=name)
        if unit and not _is_any_unit(unit) and (UNKNOWN not in concepts_of(unit) or any(_qualifier(unit))):
            name, unit = f"{name} {unit}", ""  # a remark in a unit's place, as in "Thickness (nominal)"
        parts = [(body, qualifier._replace(unit=unit)) for body, qualifier in _cuts(name)]
        for body, said in parts:
            if quantity := self._quantity(body):
                figures = concepts_of(body) & {"measured", *SURVEYS}
                return figures, said._replace(quantity="" if quantity == "value" else quantity)
        if any(said := _qualifier(name)) and (said.time or not concepts_of(name) & _NO_POINT):
            return frozenset(), said._replace(unit=unit)
        for body, said in parts:
            if (concepts := concepts_of(body)) and UNKNOWN not in concepts:
                return concepts, said._replace(rank=BY_WORDS)
        return concepts_of(name), HeaderMeaning(unit=unit)

    def _quantity(self, text: str) -> str:
        role = self.role(Heading(text, text))
        return str(find_quantity(text.strip(" ,:.")) or (role if role in _VALUES else ""))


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


def _is_any_unit(text: str) -> bool:
    return is_unit(text) or text == "%" or TEMPERATURE_C.knows(text) or bool(_OTHER_UNIT.fullmatch(text))


def _by_concepts(concepts: frozenset[str], said: HeaderMeaning) -> HeaderMeaning:
    length = LENGTH_MM.knows(said.unit)
    foreign_unit = _is_any_unit(said.unit) and not (length or is_scale(said.unit) or said.unit == "%")
    plain = UNKNOWN not in concepts  # "Under insulation" says nothing of what its numbers are
    if "device" in concepts and not (length or "thickness" in concepts):
        return said._replace(role="device")
    if (plain or foreign_unit) and (concepts & {"size", "beside"} or ("other" in concepts and not length)):
        of_wall = "thickness" in concepts and "beside" not in concepts and not foreign_unit
        return said._replace(role="statistic" if of_wall else "other")
    if "status" in concepts:
        return said._replace(role="" if length else "status")
    if "remark" in concepts:
        return HeaderMeaning("remark")
    if plain and not concepts & {"device", "other"}:
        if label := _label(concepts, said):
            return label
        if reading := _reading(concepts, said):
            return reading
    if plain and "distance" in concepts and not (said.measured or "thickness" in concepts):
        return said._replace(role="distance")
    if "number" in concepts and not said.unit:
        return said._replace(role="place")
    return HeaderMeaning("other" if foreign_unit else "", unit=said.unit)


def _label(concepts: frozenset[str], said: HeaderMeaning) -> HeaderMeaning | None:
    if role := next((role for role in ("date", "time") if role in concepts), None):
        return HeaderMeaning(role, unit=said.unit, survey=said.survey or said.point, rank=BY_WORDS)
    if said.unit or said.point or said.time or said.quantity or concepts & {"thickness", "hardness", "least"}:
        return None
    if "point" in concepts or ("number" in concepts and concepts & {"crack", "flaw", "pit"}):
        return HeaderMeaning("point", rank=BY_WORDS)
    if concepts & {"place", "position"}:
        return HeaderMeaning("place")
    if concepts - {"number", "inspection"} == {"asset"}:
        return HeaderMeaning("asset", rank=BY_WORDS)
    return HeaderMeaning("number") if "number" in concepts else None


def _reading(concepts: frozenset[str], said: HeaderMeaning) -> HeaderMeaning | None:
    """A column of readings, or of figures that belong with readings."""
    kinds = ((role, quantity) for needs, role, quantity in _READINGS if concepts.issuperset(needs.split()))
    role, quantity = next(
        kinds, ("value", "") if said.quantity or said.point or said.time or said.survey else ("", "")
    )
    if not role:
        return None
    said = said._replace(role=role, quantity=said.quantity or str(quantity))
    if said.quantity == Quantity.TEMPERATURE and TEMPERATURE_C.knows(said.point):
        said = said._replace(point="", unit=said.point)
    if not said.quantity and role == "value" and _is_any_unit(said.unit) and not is_unit(said.unit):
        return HeaderMeaning("" if said.unit == "%" or said.measured else "device", unit=said.unit)
    of_wall = role == "value" and said.quantity in ("", Quantity.THICKNESS)
    if "limit" in concepts or {"design", "least"} <= concepts:
        return said._replace(role="min_thickness" if of_wall and "statistic" not in concepts else "other")
    if "nominal" in concepts:
        return said._replace(role="nominal" if of_wall else "other")
    if (
        concepts & {"design", "air"}
        and said.quantity not in ACCOMPANYING
        and (said.point or "air" in concepts)
    ):
        return None
    if concepts & {"design", "air"} or (said.quantity == Quantity.PRESSURE and "inspection" in concepts):
        return said._replace(role="other")
    if of_wall and "statistic" in concepts:
        return said._replace(role="statistic")
    if of_wall and "least" in concepts:
        return said._replace(role="least")
    return said._replace(role="") if of_wall and said.unit == "%" else said
