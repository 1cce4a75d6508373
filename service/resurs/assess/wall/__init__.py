"""The wall: each point's life until its minimum thickness."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import datetimes, flagged, known, lives
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.surveys.points import Points
from resurs.assess.surveys.record import SurveyRecord
from resurs.assess.surveys.state import WallState
from resurs.assess.wall.minimum import Minima
from resurs.assess.wall.point_rates import PointRates, point_rates
from resurs.clock import from_us
from resurs.methods.arrays import Floats, Ints
from resurs.methods.segments import Segments, pick
from resurs.methods.thinning import wall_life
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.findings import Column, Life, Step
from resurs.results.strength import WallPoint


def assess_wall(batch: Batch) -> Found:
    record = batch.once(SurveyRecord)
    points, rates = record.thickness, batch.once(point_rates)
    group = points.groups.owner
    yield_mpa = batch.once(WallState.of_groups).yield_mpa[group]
    wall = _Wall(points, rates, Minima(points.constants, rates.thickness_mm, yield_mpa, batch.settings))
    owner = record.groups.owner[group]
    assets = Segments.of_owners(owner, len(batch.assets))

    findings = wall.findings()
    _note_points(findings, assets, points, rates)
    # The soonest end, and among equal or unknown ends the thinnest point.
    retired = np.array([point.retired for point in points.constants], dtype=bool)
    order = np.lexsort((rates.thickness_mm, wall.years, retired & (wall.low_visit < 0), owner)).tolist()
    start = assets.start.tolist()
    for i in flagged(assets.lengths > 0):
        result, worst = batch.results[i], order[start[i]]
        result.detail.points = wall.records[start[i] : start[i + 1]]
        result.wall = wall.records[worst]
        findings[worst].steps = wall.steps(worst)
    return zip(owner.tolist(), map(findings.__getitem__, order), strict=True)


MECHANISM = Mechanism(
    assess=assess_wall,
    quantities=(Quantity.THICKNESS, Quantity.HARDNESS, Quantity.TEMPERATURE),
    title="Measuring points",
    columns=(
        Column("Wall", "mm"),
        Column("Minimum", "mm"),
        Column("Long-term rate", "mm/year", ".3f"),
        Column("Short-term rate", "mm/year", ".3f"),
    ),
)


@dataclass(frozen=True)
class _Wall:
    """By point."""

    points: Points
    rates: PointRates
    minima: Minima

    @cached_property
    def clear_mm(self) -> Floats:
        return self.minima.mm + Alert.WALL_BELOW_MINIMUM.margin * self.points.noise

    @cached_property
    def low_visit(self) -> Ints:
        """A visit that still stands and found the wall at its minimum, or −1."""
        points, visits = self.points, self.points.visits
        stands = np.arange(len(points.low)) >= points.last_full[visits.last_row][visits.owner]
        # A day's median outvotes a stray reading only at a named point: an unnamed one may be from elsewhere.
        outvoted = points.named & (self.rates.thickness_mm > self.clear_mm)
        return visits.last_where(
            stands & (points.low <= self.minima.mm[visits.owner]) & ~outvoted[visits.owner]
        )

    @cached_property
    def years(self) -> Floats:
        """From `as_of` until the minimum; NaN if that is not known."""
        rates = self.rates
        projected = rates.years + wall_life(rates.thickness_mm, self.minima.mm, rates.governing)
        return np.fmin(projected, pick(self.points.years, self.low_visit))

    @cached_property
    def records(self) -> list[WallPoint]:
        rates = self.rates
        return [
            WallPoint(
                point=name,
                thickness_mm=thickness,
                min_thickness_mm=minimum,
                long_term_rate_mm_per_year=long_term,
                short_term_rate_mm_per_year=short_term,
                life_years=life,
                measured_at=time,
                remeasure=dropped,
            )
            for name, thickness, minimum, long_term, short_term, life, time, dropped in zip(
                self.points.names,
                rates.thickness_mm.tolist(),
                known(self.minima.mm),
                known(rates.long_term),
                known(rates.short_term),
                lives(self.years),
                datetimes(rates.time_us),
                rates.dropped.tolist(),
                strict=True,
            )
        ]

    def findings(self) -> list[Finding]:
        findings = list(map(_finding, self.records, self.years.tolist()))
        self.minima.remark_on(findings)
        raised = self.years <= 0
        now_mm = self.rates.thickness_mm + np.fmax(self.rates.governing, 0) * self.rates.years
        for i in flagged(raised | (now_mm <= self.clear_mm)):
            reason = self._reason(i, now_mm[i])
            findings[i].conditions.append(Condition(Alert.WALL_BELOW_MINIMUM, reason, bool(raised[i])))
        return findings

    def steps(self, i: int) -> Iterator[Step]:
        record, rates = self.records[i], self.rates
        thickness, rate = record.thickness_mm, rates.governing[i]
        mean = " It is the mean of its last days." * bool(self.points.sensor[i])
        yield Step("Thickness", "h", thickness, "mm", remark=f"On {wording.day(record.measured_at)}.{mean}")
        yield from self.minima.steps(i)
        operands = rates.first_mm[i], thickness, rates.long_years[i]
        yield Step(
            "Long-term rate",
            "v_L = (h_first − h) / Δt",
            rates.long_term[i],
            "mm/year",
            "({} − {}) / {}",
            operands,
        )
        remark = "Over the last interval of at least six months."
        yield Step("Short-term rate", "v_S", rates.short_term[i], "mm/year", remark=remark)
        life = Step("Life", "T = (h − h_min) / v − Δt", record.life_years, "years")
        if self.low_visit[i] >= 0:
            life.remark = f"It {self._read(i)}, which is not above its minimum."
        elif 0 < self.years[i] < MAX_LIFE_YEARS:
            life.sum, life.operands = (
                "({} − {}) / {} − {}",
                (thickness, self.minima.mm[i], rate, -rates.years[i]),
            )
            source = "from the points like it" if rates.borrowed[i] else "the greater rate"
            life.remark = f"v is {source}, and Δt the time since the reading."
        elif record.life_years is not None:
            life.remark = f"Lives stop at 0 and at {MAX_LIFE_YEARS:g} years."
        yield life

    def _read(self, i: int) -> str:
        visit = self.low_visit[i] if self.low_visit[i] >= 0 else self.points.visits.last_row[i]
        return f"read {self.points.low[visit]:.2f} mm on {wording.day(from_us(self.points.time_us[visit]))}"

    def _reason(self, i: int, now_mm: float) -> str:
        record, found = self.records[i], self._read(i)
        if self.low_visit[i] < 0 and self.years[i] <= 0:
            found = (
                f"is projected to {max(now_mm, 0):.2f} mm by now, from {record.thickness_mm:.2f} mm on "
                f"{wording.day(record.measured_at)} at {np.fmax(self.rates.governing[i], 0):.3g} mm a year"
            )
        minimum = f"a minimum of {record.min_thickness_mm:.2f} mm"
        return f"The wall at {wording.point(record.point)} {found}, against {minimum}."


def _finding(record: WallPoint, years: float) -> Finding:
    unknown = math.isnan(years)
    rates = record.long_term_rate_mm_per_year, record.short_term_rate_mm_per_year
    return Finding(
        subject=f"wall at {wording.point(record.point)}",
        point=record.point,
        life=None if unknown else Life(years),
        unknown="the wall" * unknown,
        seen=record.measured_at,
        figures=(record.thickness_mm, record.min_thickness_mm, *rates),
        tag="re-measure" * record.remeasure,
    )


def _note_points(findings: list[Finding], assets: Segments, points: Points, rates: PointRates) -> None:
    notes = (
        (rates.dropped, "Sudden drop at {}: it counts, but re-measure it, and retract a wrong reading."),
        (
            rates.borrowed,
            "The readings give no rate yet at {}, so the fastest of the points like it stands in.",
        ),
    )
    for applies, text in notes:
        some, chosen = assets.where(applies), flagged(applies)
        for i in flagged(some.lengths > 0):
            own = chosen[some.start[i] : some.start[i + 1]]
            findings[own[0]].notes.append(text.format(wording.points([points.names[point] for point in own])))
