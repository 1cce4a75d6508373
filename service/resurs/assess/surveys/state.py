"""The wall as the surveys found it, for the mechanisms that take it as given."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.surveys.record import SurveyRecord
from resurs.methods.arrays import Floats, Ints


@dataclass(frozen=True)
class WallState:
    """NaN where it is not known."""

    wall_mm: Floats  # as last read, else the nominal
    yield_mpa: Floats  # likewise
    surveyed_years: Floats  # when, in years since `as_of`; zero for a nominal wall
    thinning_mm_per_year: Floats  # zero where no loss counts
    softening_mpa_per_year: Floats  # likewise

    @classmethod
    def of_groups(cls, batch: Batch) -> Self:
        """By group of like points: the mean of its last survey."""
        record = batch.once(SurveyRecord)
        last = record.last
        return cls(
            wall_mm=np.where(last.thickness_points, last.pipes.mean_mm(), record.groups.column("wall_mm")),
            yield_mpa=np.asarray(last.capacity.mean_mpa),
            surveyed_years=batch.years(record.last_time_us),
            thinning_mm_per_year=np.nan_to_num(record.thinning_mm_per_year),
            softening_mpa_per_year=np.nan_to_num(record.softening_mpa_per_year),
        )

    def select(self, chosen: Ints) -> Self:
        return type(self)(**{name: column[chosen] for name, column in vars(self).items()})
