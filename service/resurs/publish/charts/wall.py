"""Each point's thickness against time: its readings, its fitted line and band, and its minimum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from resurs.clock import DAY_US, YEAR_DAYS
from resurs.methods.arrays import Floats
from resurs.publish.asset_view import AssetView, DailySummaries
from resurs.publish.charts import canvas
from resurs.publish.charts.canvas import BLUE, INK, MUTED, ORANGE, RED, RULE, Chart, ReadingMark, days
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS
from resurs.results.strength import WallPoint

_GRID = 3  # small panels to a side
_MOST_GRIDS = 3
_MOST_MARKS = 60  # of a point, the newest
_AHEAD = 3.0  # times the years of readings: a chart that ran further would squeeze them out of sight


def wall_charts(asset_view: AssetView) -> list[Chart]:
    """The point that governs in full, and the next worst in small panels."""
    drawn = _worst_first(asset_view)[: 1 + _MOST_GRIDS * _GRID**2]
    found = ((point, asset_view.days(Quantity.THICKNESS, point.point)) for point in drawn)
    courses = [_Course(asset_view, point, read) for point, read in found if read]
    if not courses:
        return []
    grids = [_grid(asset_view, courses[i : i + _GRID**2], i) for i in range(1, len(courses), _GRID**2)]
    return [_full_chart(asset_view, courses[0]), *grids]


def _worst_first(asset_view: AssetView) -> list[WallPoint]:
    rows = (
        row for table in asset_view.result.detail.tables if table.mechanism == "wall" for row in table.rows
    )
    rank = {row.point: i for i, row in enumerate(rows)}
    return sorted(asset_view.result.detail.points, key=lambda point: rank.get(point.point, len(rank)))


@dataclass(frozen=True)
class _Course:
    """Times are in days since 1970."""

    asset_view: AssetView
    point: WallPoint
    read: DailySummaries

    @cached_property
    def raw(self) -> tuple[Floats, Floats]:
        return self.read.time_us / DAY_US, self.read.median if self.point.point else self.read.low

    @cached_property
    def corrected(self) -> tuple[Floats, Floats] | None:
        found = (one for one in self.asset_view.result.detail.corrected if one.point == self.point.point)
        return next(((days(one.time), np.array(one.thickness_mm)) for one in found), None)

    @cached_property
    def suspects(self) -> tuple[Floats, Floats]:
        place = Quantity.THICKNESS, self.point.point
        found = [one for one in self.asset_view.result.detail.suspects if (one.quantity, one.point) == place]
        return days([one.time for one in found]), np.array([one.value for one in found])

    @cached_property
    def now(self) -> float:
        return float(days([self.asset_view.result.as_of])[0])

    @cached_property
    def end(self) -> float:
        watched, life = max(self.now - self.raw[0][0], 90), self.point.forecast_years
        wanted = 1.15 * (life.median or 0) * YEAR_DAYS if life else 0
        return self.now + float(np.clip(wanted, watched / 4, _AHEAD * watched))

    def band(self, end: float) -> tuple[Floats, Floats] | None:
        """Two times, and the low, median and high thickness at each. Each meets the minimum at its life."""
        fit, life, minimum = self.point.fit, self.point.forecast_years, self.point.min_thickness_mm
        if fit is None:
            return None
        x, start, rate = (
            np.array([days([fit.time])[0], end]),
            np.array(fit.thickness_mm),
            fit.rate_mm_per_year[::-1],
        )
        for edge, years in enumerate((life.low, life.median, life.high) if life and minimum else ()):
            if years and years < MAX_LIFE_YEARS and start[edge] > minimum:
                rate[edge] = (start[edge] - minimum) / (years + (self.now - x[0]) / YEAR_DAYS)
        return x, start[:, None] - np.outer(rate, x - x[0]) / YEAR_DAYS

    @cached_property
    def limits(self) -> tuple[float, float]:
        minimum = np.array([self.point.min_thickness_mm or self.point.thickness_mm])
        shown = [self.raw[1], self.suspects[1], minimum]
        shown += [self.corrected[1]] if self.corrected else []
        shown += [np.array(self.point.fit.thickness_mm)] if self.point.fit else []
        low, high = (float(extreme(np.concatenate(shown))) for extreme in (np.min, np.max))
        margin = max(0.12 * (high - low), 0.05)
        return low - margin, high + margin

    def marks(self, x: Floats, y: Floats) -> Iterator[ReadingMark]:
        """`x` and `y` are where the raw readings were drawn."""
        for row in range(max(len(x) - _MOST_MARKS, 0), len(x)):
            time_us, value = int(self.read.time_us[row]), float(self.raw[1][row])
            yield ReadingMark(x[row], y[row], Quantity.THICKNESS, self.point.point, time_us, value)


def _full_chart(asset_view: AssetView, course: _Course) -> Chart:
    point = course.point

    def draw(axes: Axes) -> Iterator[ReadingMark]:
        canvas.readings(axes, *course.raw, *(("As read", "#aab3bf") if course.corrected else ("Readings",)))
        if course.corrected:
            canvas.readings(axes, *course.corrected, "Corrected")
        if len(course.suspects[0]):
            axes.plot(*course.suspects, "o", color=ORANGE, mfc="none", ms=10, mew=1.6, label="In doubt")
        if (band := course.band(course.end)) and point.fit:
            x, (low, median, high) = band
            axes.plot(x, median, color=BLUE, label="Fitted")
            axes.fill_between(x, low, high, color=BLUE, alpha=0.16, linewidth=0, label="10–90%")
            back = np.array([course.raw[0][0], x[0]])
            earlier = median[0] + point.fit.rate_mm_per_year[1] * (x[0] - back) / YEAR_DAYS
            axes.plot(back, earlier, color=BLUE, linewidth=1, linestyle=(0, (2, 2)))
        if point.min_thickness_mm is not None:
            canvas.limit_line(axes, point.min_thickness_mm, "Minimum")
        axes.set_ylim(*course.limits)
        axes.set_ylabel("Thickness, mm")
        canvas.time_axis(axes, asset_view.result.as_of)
        return course.marks(*course.raw)

    return canvas.render(f"Thickness at {wording.point(point.point)}", _caption(point), draw)


def _caption(point: WallPoint) -> str:
    minimum = "not known" if point.min_thickness_mm is None else f"{point.min_thickness_mm:.2f} mm"
    caption = f"The wall is {point.thickness_mm:.2f} mm, and its minimum is {minimum}."
    if point.fit and point.gauge_sd_mm:
        caption += f" The fitted line falls by {point.fit.rate_mm_per_year[1]:.3f} mm a year"
        caption += f", and the gauge errs by {point.gauge_sd_mm:.2g} mm."
    if life := point.forecast_years:
        caption += f" The low life is {wording.years(life.low)}, and the median {wording.years(life.median)}."
    return f"{caption} The customary life is {wording.years(point.life_years)}."


def _grid(asset_view: AssetView, courses: Sequence[_Course], first: int) -> Chart:
    """All the panels share one pair of axes, in which each is a unit square: that is far quicker to draw."""
    since, until = min(one.raw[0][0] for one in courses), min(one.end for one in courses)

    def draw(axes: Axes) -> Iterator[ReadingMark]:
        axes.set_position((0.01, 0.01, 0.98, 0.98))
        axes.set(xlim=(0, _GRID), ylim=(0, _GRID))
        axes.set_axis_off()
        panels = [_panel(axes, one, *divmod(i, _GRID), since, until) for i, one in enumerate(courses)]
        return (mark for marks in panels for mark in marks)

    ranks = f"{first + 1} to {first + len(courses)}" if len(courses) > 1 else f"{first + 1}"
    years = [np.datetime64(int(day), "D").astype("datetime64[Y]") for day in (since, until)]
    count = len(asset_view.result.detail.points)
    caption = f"Number {ranks} of {count}, worst first, each with its last thickness. "
    caption += f"Each panel runs from {years[0]} to {years[1]}, and has its own scale of thickness."
    return canvas.render("Thickness at the other points", caption, draw)


def _panel(
    axes: Axes, course: _Course, row: int, column: int, since: float, until: float
) -> Iterator[ReadingMark]:
    left, bottom, (low_mm, high_mm) = column + 0.03, _GRID - row - 0.97, course.limits
    frame = Rectangle((left, bottom), 0.94, 0.74, fill=False, edgecolor=RULE)
    axes.add_patch(frame)

    def at(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return left + 0.04 + 0.9 * (x - since) / (until - since), bottom + 0.74 * (y - low_mm) / (
            high_mm - low_mm
        )

    x, y = at(*(course.corrected or course.raw))
    drawn = axes.plot(x, y, "o" if len(x) <= _MOST_MARKS else "-", color=INK, ms=2.5, lw=0.7, zorder=3)
    drawn += axes.plot(*at(*course.suspects), "o", color=ORANGE, mfc="none", ms=7)
    drawn += axes.plot(*at(np.full(2, course.now), np.array(course.limits)), ":", color=MUTED, lw=0.8)
    if (minimum := course.point.min_thickness_mm) is not None:
        drawn += axes.plot(*at(np.array([since, until]), np.full(2, minimum)), "--", color=RED, lw=1)
    if band := course.band(until):
        x, (low, median, high) = at(*band)
        drawn += axes.plot(x, median, color=BLUE, lw=1.1)
        axes.fill_between(x, low, high, color=BLUE, alpha=0.16, linewidth=0).set_clip_path(frame)
    for line in drawn:
        line.set_clip_path(frame)
    axes.text(left, bottom + 0.79, canvas.shortened(course.point.point or "unnamed", 12), size=10)
    axes.text(
        left + 0.94, bottom + 0.79, f"{course.point.thickness_mm:.2f} mm", size=10, ha="right", color=MUTED
    )
    return course.marks(*at(*course.raw))
