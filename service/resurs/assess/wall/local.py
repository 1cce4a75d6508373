"""The wall at the place of a flaw."""

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.surveys.record import SurveyRecord
from resurs.assess.surveys.state import WallState
from resurs.assess.wall.point_rates import point_rates
from resurs.methods.arrays import Ints
from resurs.records import History
from resurs.register.names import fold


def wall_at(batch: Batch, flaws: History, owner: Ints) -> WallState:
    """By series: the wall of its own point where that has been read, else that of the points like it."""
    record = batch.once(SurveyRecord)
    groups = record.groups.containing(flaws, owner)
    wall = batch.once(WallState.of_groups).select(groups)

    read, wanted = record.thickness, set(groups.tolist())
    places = zip(read.groups.owner.tolist(), read.names, strict=True)
    number = {(group, fold(name)): i for i, (group, name) in enumerate(places) if name and group in wanted}
    places = zip(groups.tolist(), (series.point for series in flaws.series), strict=True)
    point = np.array([number.get((group, fold(name)), -1) for group, name in places], dtype=np.int64)

    rates, flaw = batch.once(point_rates), np.flatnonzero(point >= 0)
    own_rate = np.maximum(rates.governing[point[flaw]], 0)
    wall.wall_mm[flaw] = rates.thickness_mm[point[flaw]]
    wall.surveyed_years[flaw] = rates.years[point[flaw]]
    wall.thinning_mm_per_year[flaw] = np.where(np.isnan(own_rate), wall.thinning_mm_per_year[flaw], own_rate)
    return wall
