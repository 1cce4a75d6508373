"""Points that form a grid, laid out as a map of the wall.

A grid's points are named by row and column, as "2/B" or "Elbow 1/2/B", or as a spreadsheet's cells, "B2".
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resurs.results.strength import WallPoint

_MOST_MAPS = 12
_MOST_CELLS = 5_000
_LEAST_FILLED = 0.5
_ROUND_THE_PIPE = (
    "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw north east south west top right side bottom left"
)
_POSITIONS = {name: number for number, name in enumerate(_ROUND_THE_PIPE.split())}

# From the minimum to the thickest reading. It darkens steadily, so it reads in grey and to the colour-blind.
_SHADES = np.array([(0xE0, 0x6C, 0x2B), (0xF6, 0xB9, 0x5B), (0xFB, 0xEC, 0xC2), (0xEC, 0xF3, 0xF8)])
_AT_THE_MINIMUM = "#a31d16"

_Grid = Mapping[tuple[str, str], WallPoint]


class Cell(NamedTuple):
    row: int
    column: int
    point: WallPoint
    colour: str
    spent: bool  # at or under its minimum


@dataclass(frozen=True)
class WallMap:
    name: str
    rows: list[str]
    columns: list[str]
    cells: list[Cell]

    @property
    def thinnest(self) -> Cell:
        return min(self.cells, key=lambda cell: cell.point.thickness_mm)


def wall_maps(points: Sequence[WallPoint]) -> list[WallMap]:
    """A map of each grid, the one with the thinnest point first."""
    grids: defaultdict[str, dict[tuple[str, str], WallPoint]] = defaultdict(dict)
    lettered = any(re.fullmatch(r"A-?\d+", point.point) for point in points)
    for point in points:
        if "/" in point.point:
            *grid, row, column = point.point.rsplit("/", 2)
            grids["".join(grid)][row, column] = point
        elif lettered and (cell := re.fullmatch(r"([A-Z])-?(\d+)", point.point)):
            grids[" "][cell[2], cell[1]] = point
    maps = filter(None, (_map(name.strip(), grid) for name, grid in grids.items()))
    return sorted(maps, key=lambda one: one.thinnest.point.thickness_mm)[:_MOST_MAPS]


def _map(name: str, grid: _Grid) -> WallMap | None:
    rows, columns = (_in_order(names) for names in zip(*grid, strict=True))
    size = len(rows) * len(columns)
    if min(len(rows), len(columns)) < 2 or len(grid) < _LEAST_FILLED * size or size > _MOST_CELLS:
        return None
    walls_mm = [point.thickness_mm for point in grid.values()]
    cells = [
        Cell(rows[row], columns[column], point, *_shade(point, min(walls_mm), max(walls_mm)))
        for (row, column), point in grid.items()
    ]
    return WallMap(name, list(rows), list(columns), cells)


def _in_order(names: Iterable[str]) -> dict[str, int]:
    """Each name's place: numbers by value, Z before AA, and positions as one goes round the pipe."""
    distinct = set(names)
    if all(name.lower() in _POSITIONS for name in distinct):
        ordered = sorted(distinct, key=lambda name: _POSITIONS[name.lower()])
    else:
        ordered = sorted(distinct, key=_natural)
    return {name: number for number, name in enumerate(ordered)}


def _natural(name: str) -> list[tuple[float, str]]:
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", name)
    return [(float(part) if odd % 2 else len(part), part) for odd, part in enumerate(parts)]


def _shade(point: WallPoint, thinnest_mm: float, thickest_mm: float) -> tuple[str, bool]:
    """The colour, and whether the wall is spent. With no minimum, the scale ends at the thinnest reading."""
    least_mm = point.min_thickness_mm
    if least_mm is not None and point.thickness_mm <= least_mm:
        return _AT_THE_MINIMUM, True
    stops = np.linspace(thinnest_mm if least_mm is None else least_mm, thickest_mm, len(_SHADES))
    red, green, blue = (round(np.interp(point.thickness_mm, stops, channel)) for channel in _SHADES.T)
    return f"#{red:02x}{green:02x}{blue:02x}", False
