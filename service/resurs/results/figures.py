"""How the figures and steps of findings read, in the terminal and on the pages alike."""

from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Column, Figure, Step


def cell(column: Column, figure: Figure) -> str:
    """A figure without its unit, as under the column's heading."""
    if figure is None or isinstance(figure, str):
        return figure or "–"
    if column.format == "years":
        return wording.years(figure)
    if column.format == "probability":
        return wording.probability(figure)
    return f"{figure:z,{column.format}}".replace("-", "−")


def with_unit(column: Column, figure: Figure) -> str:
    return "not known" if figure is None else f"{cell(column, figure)} {column.unit}".strip()


def named(column: Column, figure: Figure) -> str:
    """Such as "minimum 7.00 mm". A name that starts with a symbol keeps its case."""
    name = column.name[0].lower() + column.name[1:] if column.name[1:2].islower() else column.name
    return f"{name} {with_unit(column, figure)}"


def number(value: float, digits: int = 6) -> str:
    """Such as 281.86, 30911 or 3.3e-28, with a true minus sign."""
    text = f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e9 else f"{value + 0.0:.{digits}g}"
    return text.replace("e-0", "e-").replace("-", "−", text.startswith("-"))


def step_sum(step: Step) -> str:
    """The formula with the numbers that were used. A negative one stands in brackets."""
    return step.sum.format(*(f"({number(x)})" if x < 0 else number(x) for x in step.operands))


def step_result(step: Step) -> str:
    if step.value is None:
        return "not known"
    capped = step.unit == "years" and step.value == MAX_LIFE_YEARS
    return f"{'≥' * capped} {number(step.value, 4)} {step.unit}".strip()
