"""Asks for what a table needs to give whole readings, and about what its title and notes contradict."""

import re
from collections.abc import Iterator, Sequence

from resurs.errors import suggestion
from resurs.ingest.hardness import is_brinell
from resurs.ingest.labels import find_quantity
from resurs.ingest.tables.layout import Layout, option_name, same_unit, suits
from resurs.ingest.tables.questions import Question, column_option
from resurs.ingest.tables.sample import Sample
from resurs.ingest.tables.title import Title, units_in
from resurs.ingest.tables.words import is_unit
from resurs.quantities import Quantity
from resurs.register.names import fold

_SHORT_YEAR = re.compile(r"(\d\d)([/.])(0\d|1[0-2])\2([0-2]\d|3[01])(\D.*)?")


def missing_parts(layout: Layout) -> Iterator[Question]:
    options, values = layout.options, layout.readings
    tagged = "tag" in layout.roles
    if not values:
        headers = ", ".join(repr(heading.text[:40]) for heading in layout.headings[:30] if heading.text)
        hint = f"Give --column value=HEADER; the headers are {headers}"
        yield Question("nothing gives the values", option="columns", hint=hint)
    if not ("asset" in layout.roles or tagged or options.asset or (values and all(v.asset for v in values))):
        yield Question(
            "nothing gives the asset", option="asset", hint="Give --asset NAME, or --column asset=HEADER"
        )
    unnamed = [value for value in values if not value.quantity]
    if unnamed and not ("quantity" in layout.roles or tagged or options.quantity):
        text = f"nothing gives the quantity in {layout.name(unnamed[0].column)}"
        yield Question(text, option="quantity", hint=f"Give --quantity {'|'.join(Quantity)}")
    if not options.time and not all([value.time or value.dates for value in values] or [layout.time_columns]):
        hint = "Give --time DATE or --column time=HEADER, or write a whole date above each column"
        yield Question("nothing gives the time", option="time", hint=hint)


def contradictions(layout: Layout) -> Iterator[Question]:
    """Between the options and the headers, or between two headers."""
    options, values = layout.options, layout.readings
    if options.quantity and not (quantity := find_quantity(options.quantity)):
        hint = suggestion(options.quantity, map(str, Quantity))
        yield Question(f"unknown quantity {options.quantity!r}. {hint}", option="quantity")
    elif options.quantity and values and all(value.quantity not in ("", quantity) for value in values):
        text = f"{layout.name(values[0].column)} holds {values[0].quantity}, but --quantity says {quantity}"
        yield Question(text, option="quantity")
    alone = len({value.quantity for value in values}) == 1
    for value in values if options.unit else ():
        concerned = alone or suits(options.unit, layout.quantity_of(value))
        if concerned and is_unit(value.unit) and not same_unit(value.unit, options.unit):
            yield Question(
                f"{layout.name(value.column)} is in {value.unit}, but --unit says {options.unit}",
                option="unit",
            )
            break
    yield from _twins(layout)


def _twins(layout: Layout) -> Iterator[Question]:
    """Beside "Wall thickness", a column "Reading" may be the thickness, and the other the nominal one."""
    named = next((value.quantity for value in layout.readings if value.quantity), "")
    first: dict[object, int] = {}
    for value in (value for value in layout.readings if not value.time):
        quantity = layout.quantity_of(value) or ("" if "quantity" in layout.roles else named)
        twin = first.setdefault((value.asset, quantity, value.point, value.dates), value.column)
        if twin != value.column:
            role = "nominal" if quantity == Quantity.THICKNESS else "ignore"
            odd = (
                value.column
                if layout.meanings[twin].measured and not layout.meanings[value.column].measured
                else twin
            )
            name, kind = option_name(layout.headings, odd), quantity or "value"
            both = f"{layout.name(twin)} and {layout.name(value.column)}"
            hint = (
                f"If {layout.name(odd)} holds no readings, give {column_option(role, name)}; if both do, "
                f"give {column_option(kind, name)}; or choose with --column {kind}=HEADER"
            )
            roles = tuple(dict.fromkeys((role, kind, "ignore")))
            yield Question(f"both {both} could give the {quantity or 'values'}", odd, roles, hint=hint)


def surroundings(layout: Layout, title: Title, notes: Sequence[str]) -> Iterator[Question]:
    """`notes` are the rows under the header that have one cell."""
    options = layout.options
    named = title.assets if options.asset and "asset" not in layout.roles else []
    if named and fold(options.asset) not in map(fold, named):
        text = f"the readings would go to {options.asset}, but the file names {named[0]}"
        yield Question(text, option="asset", hint="Correct --asset, or give the table a column of assets")
    unitless = {layout.quantity_of(value) for value in layout.readings if not value.unit}
    said = [*title.units, *title.other_units, *(unit for note in notes for unit in units_in(note))]
    for unit in said if not (options.unit or "unit" in layout.roles) else ():
        if not (same_unit(unit, "mm") or is_brinell(unit)) and any(suits(unit, q) for q in unitless):
            yield Question(
                f"the header names no unit, but the title or a note says {unit!r}; give --unit", option="unit"
            )
            break
    quantities = set(map(layout.quantity_of, layout.values))
    for note in notes if "quantity" not in layout.roles else ():
        if (quantity := find_quantity(note.rstrip(":"))) and quantity not in quantities:
            yield Question(
                f"the row {note[:40]!r} seems to head the rows below it. Give them a header of their own"
            )


def year_first(layout: Layout, sample: Sample) -> Iterator[Question]:
    """26/05/14, 26/05/15 and 26/05/16 are three days of 2026, or one day in each of three years."""
    for column in layout.time_columns[:1] if not layout.date_format else ():
        dates = [_SHORT_YEAR.fullmatch(text) for text in sample.texts(column)]
        firsts, lasts = ({date[part] for date in dates if date} for part in (1, 4))
        if not (dates and all(dates) and len(firsts) == 1 and len(lasts) > 1 and (date := dates[0])):
            continue
        if date[5] or len(layout.time_columns) > 1 or min(firsts) > max(lasts):
            text = f"the dates such as {date[0]!r} differ only at their end, the day or the year"
            yield Question(text, option="date_format", hint="Say which with --date-format ymd, dmy or mdy")
