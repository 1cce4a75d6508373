"""Decides which columns make up the name of a point."""

from collections.abc import Callable, Collection

import numpy as np

from resurs.ingest.tables.draft import Draft
from resurs.ingest.tables.layout import LABEL_ROLES, TIME_ROLES, Layout
from resurs.ingest.tables.sample import Sample, days, filled_down
from resurs.methods.arrays import Ints
from resurs.register.names import fold
from resurs.tables.columns import combinations

KnownPoints = Callable[[str], Collection[str]]  # an asset, to its points' folded names

_PLACES = ("place", "part", "distance")
_MOST_PLACES = 50


def name_grid_rows(draft: Draft) -> None:
    """Under headers that are points or dates, the places on the left name the rows, or else the corner."""
    spread = [i for i in draft.having("value") if draft.meanings[i].point or draft.meanings[i].time]
    if len(spread) < 2 or draft.having("point") or draft.layout.time_columns or draft.options.point:
        return
    dated = all(draft.meanings[i].time for i in spread)  # so a column with no date holds no readings
    if draft.told and not dated:
        return
    left = [i for i in draft.guessed("", "value", "number", *_PLACES) if i < spread[0]]
    left = [i for i in left if draft.sample.filled(i).any()]
    for column in [i for i in left if draft.meanings[i].role in _PLACES] or left[:1]:
        role = draft.meanings[column].role or "place" * dated
        if draft.told or _holds_names(draft, column, role, up_to=0):
            draft.pass_on(column, "point", "it names the rows of a grid")


def join_places(draft: Draft, known_points: KnownPoints) -> None:
    """A column that names a place becomes part of the point's name, if the name needs it."""
    places = [
        column
        for column in draft.guessed(*_PLACES)
        if _holds_names(draft, column, draft.meanings[column].role)
    ]
    # The least change first: a description must not enter the name where a position is enough.
    for column in sorted(places, key=lambda i: (draft.meanings[i].rank < 0, len(draft.sample.texts(i)))):
        told_apart = rows_told_apart(draft.layout, draft.sample, column)
        if len(told_apart) or _is_known_with(draft, column, known_points):
            draft.change(column, role="point", why="it tells apart rows that would share a point")


def _holds_names(draft: Draft, column: int, role: str, up_to: int = 2) -> bool:
    return role == "distance" or not len(draft.evidence.doubtful(column, role, up_to))


def rows_told_apart(layout: Layout, sample: Sample, column: int) -> Ints:
    """Two rows that would be readings of one point and time, though this column differs in them."""
    cells, values = sample.chunk.columns, [value.column for value in layout.readings]
    role, texts = layout.meanings[column].role, np.count_nonzero(cells[column].used)
    if texts < 2 or not values:
        return np.zeros(0, dtype=np.int64)
    # A day's readings of a point are assessed as one, so a few places that were read minutes apart count.
    worded = layout.points and role != "remark" and not len(sample.present(column))
    by_day = (role in ("place", "part") or worded) and texts <= _MOST_PLACES
    keys = [cells[i] for i in layout.having(*LABEL_ROLES)]
    keys += [days(cells[i]) if by_day else cells[i] for i in layout.having(*TIME_ROLES)]
    keys += [filled_down(cells[i], sample.filled(i)) for i in layout.points]
    rows, other = sample.valued(values), cells[column]
    if role in _PLACES:
        other = filled_down(other, sample.filled(column))
    elif not layout.points:
        rows &= sample.filled(column)
    return sample.told_apart(keys, other, rows, values)


def _is_known_with(draft: Draft, column: int, known_points: KnownPoints) -> bool:
    """Whether earlier surveys named their points with this column, though this one would not need it."""
    layout, cells = draft.layout, draft.sample.chunk.columns
    joined = sorted([*layout.points, column], key=layout.depth)
    assets = draft.having("asset")
    rows = combinations([cells[i] for i in (*assets, *joined)])[0]
    named = ((row[0] if assets else draft.options.asset, row[len(assets) :]) for row in rows)
    own = joined.index(column)
    return any(
        parts[own] and fold("/".join(filter(None, parts))) in known_points(asset) for asset, parts in named
    )
