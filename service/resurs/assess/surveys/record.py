"""The load and the capacity of each group at each of its surveys, and the rates at which they change."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.surveys.groups import Groups
from resurs.assess.surveys.points import Points
from resurs.assess.surveys.screened import Screened
from resurs.clock import YEAR_S, YEAR_US, to_us
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.rates import Rate
from resurs.methods.segments import Segments
from resurs.methods.strength import Margin, Pipes, Stress
from resurs.methods.wall_outliers import as_usual, most_credit_mpa, outlying
from resurs.methods.wall_readings import survey_ends
from resurs.register.points import Point
from resurs.results import wording

FEW_POINTS = 3  # under this, the scatter is assumed
ASSUMED_THICKNESS_COV = 0.03
ASSUMED_YIELD_COV = 0.07
MOST_SURVEYS = 120  # of one group; a longer history is thinned out evenly


class Dates(NamedTuple):
    groups: Segments  # the surveys of each group, oldest first
    time_us: Ints  # of each survey's newest reading
    years: Floats


@dataclass(frozen=True)
class Survey:
    """The state of the wall and the metal at each of some dates."""

    pipes: Pipes
    capacity: Stress
    samples: Segments  # the thicknesses of each
    hardness_hb: Floats  # the mean
    thickness_points: Ints
    hardness_points: Ints  # none if the material cannot turn them into a yield stress


@dataclass(frozen=True)
class SurveyRecord:
    """By group of like points."""

    batch: Batch

    @cached_property
    def groups(self) -> Groups:
        return Groups.of(self.batch)

    @cached_property
    def last(self) -> Survey:
        return self.at(np.arange(len(self.groups)), self.last_time_us)

    @cached_property
    def thickness(self) -> Points:
        return Points.of(self.groups, self.batch.once(Screened.thickness))

    @cached_property
    def hardness(self) -> Points:
        return Points.of(self.groups, self.batch.once(Screened.hardness))

    @cached_property
    def dates(self) -> Dates:
        both = self.thickness, self.hardness
        owner = np.concatenate([points.groups.owner[points.visits.owner] for points in both])
        time_us = np.concatenate([points.time_us for points in both])
        rows = np.lexsort((time_us, owner))
        groups = Segments.of_owners(owner[rows], len(self.groups))
        ends = survey_ends(time_us[rows], groups, round(self.batch.settings.survey_window_years * YEAR_US))
        groups, time_us = groups.where(ends), time_us[rows[ends]]
        later = groups.last_row[groups.owner] - np.arange(len(time_us))
        kept = later % -(-groups.lengths // MOST_SURVEYS)[groups.owner] == 0
        return Dates(groups.where(kept), time_us[kept], self.batch.years(time_us[kept]))

    @cached_property
    def last_time_us(self) -> Ints:
        """Of each group's last survey; `as_of` if it has had none."""
        groups, time_us, _ = self.dates
        return np.append(time_us, to_us(self.batch.as_of))[np.where(groups.lengths, groups.last_row, -1)]

    @cached_property
    def wall_rate(self) -> Rate:
        """The rate of the mean thickness."""
        return self._nominal_rate.where(self.rests_on_nominal, self.thickness.mean_rate)

    @cached_property
    def rests_on_nominal(self) -> Bools:
        """Whether the nominal wall is the baseline: the readings give no rate, or a few give a slower one."""
        points = self.thickness
        return (
            ~self.made_thicker & ~points.majority_rate.counts & self._nominal_rate.outruns(points.mean_rate)
        )

    @cached_property
    def made_thicker(self) -> Bools:
        """Whether the wall is above nominal by more than the gauge's error, and so did not start there."""
        rate = self._nominal_rate
        return rate.slope * rate.span_years > self.thickness.least_sd

    @cached_property
    def thinning_mm_per_year(self) -> Floats:
        """NaN where no rate counts, here and in `softening_mpa_per_year`."""
        return _loss(self.wall_rate)

    @cached_property
    def softening_mpa_per_year(self) -> Floats:
        return _loss(self.hardness.mean_rate) * self.yield_per_hb_mpa

    @cached_property
    def decline_resolved(self) -> Bools:
        wall, metal = self.thickness.mean_rate, self.hardness.mean_rate
        return (wall.resolved & (wall.slope < 0)) | (metal.resolved & (self.softening_mpa_per_year > 0))

    @cached_property
    def yield_per_hb_mpa(self) -> Floats:
        return self._of_material("yield_per_hb_mpa")

    @cached_property
    def radius_cov(self) -> Floats:
        return self.groups.column("radius_tolerance_mm") / np.sqrt(3) / self.groups.column("radius_mm")

    def rate_from_nominal(self, group: Ints, years: Floats, thickness_mm: Floats) -> Rate:
        """The rate since the nominal wall at `in_service`. Even a new wall is off nominal, by about 3%."""
        nominal_mm = self.groups.column("wall_mm")[group]
        span = years - self._in_service_years[group]
        span = np.where((span > 0) & np.isfinite(nominal_mm), span, np.nan)
        scatter = ASSUMED_THICKNESS_COV * nominal_mm
        return Rate((thickness_mm - nominal_mm) / span, scatter / span, span, scatter)

    def at(self, group: Ints, time_us: Ints) -> Survey:
        """The state of each of these groups at its time. An outlier counts only as far as it helps."""
        years = self.batch.years(time_us)
        points, wall_mm = self.thickness.at(group, time_us, years, np.nan_to_num(self.thinning_mm_per_year))
        softening = np.nan_to_num(_loss(self.hardness.mean_rate))
        spots, hardness = self.hardness.at(group, time_us, years, softening)
        few_sd = ASSUMED_THICKNESS_COV * points.min(wall_mm) * (points.lengths < FEW_POINTS)
        thick = outlying(wall_mm, points, np.maximum(self.thickness.least_sd[group], few_sd))
        few_sd = ASSUMED_YIELD_COV * spots.min(hardness) * (spots.lengths < FEW_POINTS)
        hard = outlying(hardness, spots, np.maximum(self.hardness.least_sd[group], few_sd))
        if thick.any() or hard.any():
            usual_mm, usual_hb = as_usual(wall_mm, points, thick), as_usual(hardness, spots, hard)
            usual = self._survey(group, points, usual_mm, spots, usual_hb)
            load, capacity = margin = Margin(usual.pipes.hoop_stress(), usual.capacity)
            credit = most_credit_mpa(np.subtract(capacity.mean_mpa, load.mean_mpa), margin.sd_mpa)
            most_mm = usual.pipes.mean_mm() * (1 + np.nan_to_num(credit / load.mean_mpa))
            most_hb = usual.hardness_hb + np.nan_to_num(credit / self.yield_per_hb_mpa[group])
            wall_mm = np.where(thick, np.minimum(wall_mm, most_mm[points.owner]), wall_mm)
            hardness = np.where(hard, np.minimum(hardness, most_hb[spots.owner]), hardness)
        return self._survey(group, points, wall_mm, spots, hardness)

    def _survey(
        self, group: Ints, points: Segments, wall_mm: Floats, spots: Segments, hardness: Floats
    ) -> Survey:
        column = self.groups.column
        pipes = Pipes(
            wall_mm,
            column("pressure_mpa")[group],
            column("radius_mm")[group],
            points,
            gauge_sd_mm=np.nan_to_num(self.thickness.least_sd)[group],
            least_cov=np.where(points.lengths < FEW_POINTS, ASSUMED_THICKNESS_COV, 0.0),
            service_cov=np.hypot(column("pressure_cov"), self.radius_cov)[group],
        )
        per_hb = self.yield_per_hb_mpa[group]
        measured = per_hb * spots.mean(hardness) + self._of_material("yield_offset_mpa")[group]
        count = np.where(np.isnan(measured), 0, spots.lengths)
        mean = np.where(count, np.maximum(measured, 1), column("yield_mpa")[group])
        sd = per_hb * np.fmax(spots.sd(hardness), self.hardness.least_sd[group])
        sd = np.fmax(sd, ASSUMED_YIELD_COV * mean * (count < FEW_POINTS))
        return Survey(pipes, Stress(mean, sd), points, spots.mean(hardness), points.lengths, count)

    @cached_property
    def _nominal_rate(self) -> Rate:
        points, last = self.thickness, self.thickness.visits.last_row
        latest, sample = points.samples.take(points.last_full[last], last)
        groups = latest.within(points.groups)
        years = groups.mean(points.years[points.samples.owner[sample]])
        return self.rate_from_nominal(np.arange(len(groups)), years, groups.mean(points.read[sample]))

    @cached_property
    def _in_service_years(self) -> Floats:
        as_of = self.batch.as_of
        seconds = [
            (asset.in_service - as_of).total_seconds() if asset.in_service else None
            for asset in self.batch.assets
        ]
        return np.array(seconds, dtype=np.float64)[self.groups.owner] / YEAR_S

    def _of_material(self, constant: str) -> Floats:
        return np.array(
            [getattr(point.material, constant, None) for point in self.groups.points], dtype=np.float64
        )


def _loss(rate: Rate) -> Floats:
    """A favourable rate counts as zero."""
    return np.where(rate.counts, np.maximum(-rate.slope, 0), np.nan)


def wanting(point: Point, *, has_yield: bool) -> str:
    """What the register must still give before a thickness can be set against the yield stress."""
    if point.material is None:
        metal = "material or yield_strength"
    elif point.material.yield_per_hb_mpa:
        metal = "hardness readings or yield_strength"
    else:
        metal = "yield_strength"
    needs = {"pressure": point.pressure_mpa, "radius": point.radius_mm, metal: has_yield}
    return wording.listed([name for name, given in needs.items() if not given])
