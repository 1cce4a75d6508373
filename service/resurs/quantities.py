"""The quantities that can be read. Adding one is adding a row."""

from enum import StrEnum
from typing import Any, NamedTuple, Self

from resurs.units import COUNT, HARDNESS_HB, LENGTH_MM, STRESS_MPA, TEMPERATURE_C, Dimension


class _Row(NamedTuple):
    dimension: Dimension  # readings are stored and shown in its first unit
    credible: tuple[float, float]
    spellings: str = ""  # other names for it, separated by "|"
    of_crack: bool = False  # a crack's repair starts it anew, as a replacement does every quantity


class Quantity(StrEnum):
    dimension: Dimension
    unit: str
    credible: tuple[float, float]
    spellings: tuple[str, ...]
    of_crack: bool

    THICKNESS = "thickness", LENGTH_MM, (1e-6, 1000), "wall thickness|wall|thk|толщина|толщина стенки"
    HARDNESS = "hardness", HARDNESS_HB, (10, 1000), "твердость"
    CRACK_LENGTH = "crack_length", LENGTH_MM, (0, 100_000), "crack|длина трещины|трещина", True
    CRACK_DEPTH = "crack_depth", LENGTH_MM, (0, 1000), "crack height|глубина трещины", True
    CYCLES = "cycles", COUNT, (0, 1e15), "cycle count|pressure cycles|циклы|число циклов"
    PRESSURE = "pressure", STRESS_MPA, (-1, 2000), "давление"
    TEMPERATURE = "temperature", TEMPERATURE_C, (-273.15, 1500), "temp|температура"

    def __new__(cls, name: str, *row: Any) -> Self:
        quantity = str.__new__(cls, name)
        quantity._value_ = name
        quantity.dimension, quantity.credible, others, quantity.of_crack = _Row(*row)
        quantity.unit = next(iter(quantity.dimension.units)).split("|")[0]
        quantity.spellings = (name, *filter(None, others.split("|")))
        return quantity
