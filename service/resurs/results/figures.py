"""How the figures and steps of findings read, in the terminal and on the pages alike."""

import math

from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS, Assessment
from resurs.results.findings import Column, Figure, Step

_LEAST_CHANCE = 1e-4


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


def chance(probability: float | None) -> str:
    """Such as "3.2%". A forecast's far tail is a guess, so no more digits are claimed."""
    if probability is None:
        return "not known"
    if probability < _LEAST_CHANCE:
        return f"under {_LEAST_CHANCE:.2%}"
    return f"{100 * probability:.2g}%" if probability < 0.1 else f"{probability:.0%}"


def mostly_from(result: Assessment) -> str:
    """The mechanism behind most of an asset's chance of a limit, if that chance is worth a figure."""
    worth = (result.limit_probability or 0) >= _LEAST_CHANCE
    return (result.limit_mechanism or "").replace("_", " ") if worth else ""


def highest_pressure(pressure_mpa: float | None) -> str:
    """To three digits, and never rounded up."""
    if not pressure_mpa:
        return "not known" if pressure_mpa is None else "none"
    digits = max(2 - math.floor(math.log10(pressure_mpa)), 0)
    return f"{math.floor(round(pressure_mpa * 10**digits, 6)) / 10**digits:.{digits}f} MPa"
