"""The wall at the place of a flaw."""

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.surveys.record import SurveyRecord
from resurs.assess.surveys.state import WallState
from resurs.assess.wall.lives import WallLives
from resurs.methods.arrays import Ints
from resurs.records import History
from resurs.register.names import fold


def wall_at(batch: Batch, flaws: History, owner: Ints) -> WallState:
    """By series: the wall of its own point where that has been read, else that of the points like it."""
    wall = batch.once(WallState.of_groups).select(batch.once(SurveyRecord).groups.containing(flaws, owner))

    lives, wanted = batch.once(WallLives), set(owner.tolist())
    read = lives.screened.visits
    places = enumerate(zip(read.owner.tolist(), read.raw.series, strict=True))
    number = {(asset, fold(one.point)): i for i, (asset, one) in places if one.point and asset in wanted}
    sought = zip(owner.tolist(), flaws.series, strict=True)
    point = np.array([number.get((asset, fold(one.point)), -1) for asset, one in sought], dtype=np.int64)

    flaw = np.flatnonzero(point >= 0)
    own_rate = np.fmax(lives.rate_quantiles[1], lives.rates.resolved_rate)[point[flaw]]
    wall.wall_mm[flaw] = lives.screened.level[point[flaw]]
    wall.surveyed_years[flaw] = lives.read_years[point[flaw]]
    wall.thinning_mm_per_year[flaw] = np.where(
        lives.has_rate[point[flaw]], own_rate, wall.thinning_mm_per_year[flaw]
    )
    return wall
