"""The role that a header gives its column.

A header is known by its whole spelling, or else by the concepts of its words and the kind of its unit. An
entry must account for every one of them. So "Coating thickness" is known, while "Wall at insulation" fits
no entry, has no role, and is asked about if its numbers could be readings.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from resurs.ingest.tables.lexicon import CONCEPTS, UNKNOWN
from resurs.quantities import Quantity

LABEL_SPELLINGS = {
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
VALUE_SPELLINGS = {
    "value": "reading|measurement|measured value|значение|показание"
    "|measured|actual|result|результат|замер|факт|фактическая|измеренная",
    "thickness": "measured thickness|actual thickness|current thickness|remaining thickness|remaining wall"
    "|ut thickness|wt|фактическая толщина|фактическая толщина стенки|измеренная толщина|остаточная толщина",
    "hardness": "brinell hardness|твердость по бринеллю",
    "crack_length": "crack size|размер трещины",
    "cycles": "total cycles|количество циклов",
}
BY_WORDS = 3  # the rank of a header that is known only by its words, below every spelling above

# Roles of columns that are not read, by what makes them harmless.
SELF_EXPLAINED = ("device", "other", "distance", "length", "unheeded")  # the header says what the numbers are
NUMBERING = ("place", "number")  # whole numbers under these are names
FIGURES = (
    "statistic",
    "least",
    "earlier",
    "loss",
)  # of the wall: they must tell of none thinner than was read


@dataclass(frozen=True)
class Entry:
    role: str
    needs: str  # "a b|c" needs a, and b or c
    allows: str = ""  # the other concepts that the header may have
    quantity: str = ""

    @cached_property
    def _needed(self) -> list[set[str]]:
        return [set(choice.split("|")) for choice in self.needs.split()]

    @cached_property
    def _allowed(self) -> set[str]:
        return set(self.allows.split()).union(*self._needed)

    def fits(self, concepts: frozenset[str]) -> bool:
        return concepts <= self._allowed and all(concepts & choice for choice in self._needed)


def _all_but(concepts: str) -> str:
    return " ".join({*CONCEPTS, *_UNIT.split(), "qualified", "quantity", UNKNOWN} - set(concepts.split()))


# Beside the lexicon's concepts, a header has the kind of its unit: "mm" stands for any length, "scale" for
# hardness, "gauge" for the other units of readings, and "foreign" for those of no reading. It is "qualified"
# if it names a point or a time, and has a "quantity" if it spells out one other than thickness.
_UNIT = "mm percent scale gauge foreign"
_SURVEY = "initial previous last current inspection"
_READING = f"measured qualified at {_SURVEY}"
_FIGURE = f"{_READING} least statistic"
_WALL = "thickness wall"
_DAMAGE = "flaw loss corrosion pit"
_NAME = "number asset point position place part measured inspection"
_OF_A_WALL = f"{_WALL} {_DAMAGE} measured depth part at"

_ENTRIES = (  # the first that fits
    Entry("device", "device", _all_but(f"{_OF_A_WALL} mm")),
    Entry("status", "status", _all_but("mm")),
    Entry("remark", "remark", _all_but("")),
    # When and where
    Entry("date", "date", f"time number asset foreign {_WALL} {_READING}"),
    Entry("time", "time", f"number asset foreign {_WALL} {_READING}"),
    # A place is named by whole numbers too, but a part has a wall, so a number under it may be a reading.
    Entry("point", "point", f"crack {_NAME}"),
    Entry("point", "number crack|flaw|pit"),
    Entry("asset", "asset", "number inspection"),
    Entry("place", "position|place", "number asset point part inspection"),
    Entry("place", "number point|position|place|part|asset", f"{_NAME} {UNKNOWN}"),
    Entry("place", "point"),
    Entry("part", "point|position|place|part|asset", _NAME),
    Entry("number", "number", f"measured inspection {UNKNOWN}"),
    Entry("distance", "distance", "position place point asset part at mm foreign"),
    Entry("distance", "position mm", "point"),
    # Flaws
    Entry("value", "crack depth", f"{_FIGURE} {_UNIT}", Quantity.CRACK_DEPTH),
    Entry("value", "crack", f"length extent {_FIGURE} {_UNIT}", Quantity.CRACK_LENGTH),
    Entry("flaw_length", "length flaw|loss|corrosion|pit", f"{_DAMAGE} {_FIGURE} mm"),
    Entry(
        "metal_loss",
        "depth loss|corrosion|pit|percent",
        f"{_DAMAGE} {_WALL} {_FIGURE} mm",
        Quantity.THICKNESS,
    ),
    Entry("metal_loss", "pit", f"{_DAMAGE} statistic qualified {_SURVEY} mm percent", Quantity.THICKNESS),
    Entry("loss", "loss", f"corrosion {_WALL} {_FIGURE} mm percent", Quantity.THICKNESS),
    Entry("loss", "corrosion", f"statistic qualified {_SURVEY} mm percent", Quantity.THICKNESS),
    Entry("depth", "depth", f"flaw {_FIGURE} mm"),
    Entry("length", "length", f"asset {_FIGURE} mm"),
    # The wall and its figures
    Entry("min_thickness", "limit|t-min", f"asset {_WALL} {_READING} least design nominal mm"),
    Entry("min_thickness", "design least", f"{_WALL} mm"),
    Entry("nominal", "nominal", f"asset {_WALL} design initial qualified mm"),
    Entry("statistic", "statistic", f"asset {_WALL} {_READING} mm scale"),
    Entry("least", "least", f"asset {_WALL} {_READING} mm scale"),
    Entry("value", "thickness", f"asset point wall {_READING} mm scale gauge foreign", Quantity.THICKNESS),
    # Other readings
    Entry("value", "hardness", f"asset point {_FIGURE} {_UNIT}", Quantity.HARDNESS),
    Entry("value", "temperature", f"asset {_WALL} {_FIGURE} {_UNIT}", Quantity.TEMPERATURE),
    Entry(
        "value", "pressure", f"asset measured qualified current least statistic {_UNIT}", Quantity.PRESSURE
    ),
    Entry("value", "quantity", f"{_FIGURE} {_UNIT}"),
    Entry("value", "measured|qualified|initial|previous|last|current", f"{_READING} mm scale gauge"),
    # What is no reading
    Entry(
        "other", "temperature|pressure|hardness|quantity", f"design air nominal limit asset {_FIGURE} {_UNIT}"
    ),
    Entry("other", "limit statistic|crack|depth|loss", f"length {_DAMAGE} {_WALL} {_UNIT}"),
    Entry("other", "rate", f"{_DAMAGE} {_WALL} {_FIGURE} design limit other {_UNIT}"),
    Entry("other", "size", f"extent asset part nominal crack {_DAMAGE} {_FIGURE} {_UNIT}"),
    Entry("other", "extent", "asset part nominal mm"),
    Entry(
        "other", "tolerance", f"change corrosion thickness design date time number least statistic {_UNIT}"
    ),
    Entry("other", "tolerance measured", "corrosion mm"),
    Entry("other", "layer", "thickness nominal mm"),
    Entry("other", "count", "measured point crack pit flaw"),
    Entry("other", "design", f"{_WALL} mm"),
    Entry("other", "other|air", _all_but(f"{_OF_A_WALL} position qualified least statistic mm {UNKNOWN}")),
    Entry("other", "gauge|foreign", _all_but(f"{_WALL} measured")),
    Entry("damage", "flaw|loss|corrosion|pit|depth|percent", _all_but("")),
)


def entry_for(concepts: frozenset[str], barring: Collection[str] = ()) -> Entry:
    """One with no role, if none fits.

    >>> [entry_for(frozenset(words.split())).role for words in ("layer thickness", "layer thickness at")]
    ['other', '']
    """
    fitting = (entry for entry in _ENTRIES if entry.role not in barring and entry.fits(concepts))
    return next(fitting, Entry("", ""))
