"""The wall: each point's life until its minimum thickness, and that of the first to reach it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import flagged, known
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.wall.lives import WallLives
from resurs.assess.wall.records import PointColumns, corrected_series, shown_lives
from resurs.assess.wall.steps import wall_steps
from resurs.assess.wall.suspects import find_suspects
from resurs.clock import from_us
from resurs.methods.arrays import Bools, Floats
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.findings import Column, Life


def assess_wall(batch: Batch) -> Found:
    lives = batch.once(WallLives)
    assets, columns = lives.screened.visits.assets, PointColumns(lives)
    findings = _findings(lives, columns)
    lives.minima.remark_on(findings)
    for i, condition in _conditions(lives, columns.names):
        findings[i].conditions.append(condition)
    _note(lives, columns.names, findings)
    if batch.detailed:
        _add_detail(lives, columns)

    # The soonest end, and among equal or unknown ends the thinnest point.
    set_aside = lives.retired & (lives.low_visit < 0)
    order = np.lexsort((lives.screened.level, lives.of_points.governing[0], set_aside, assets.owner))
    read = np.flatnonzero(assets.lengths)
    firsts, forecasts = _lives(lives.of_assets.governing), shown_lives(lives.of_assets.forecast)
    start, chances = assets.start.tolist(), known(lives.chance)
    for asset, record in zip(read.tolist(), columns.records(order[assets.first_row[read]]), strict=True):
        own = order[start[asset] : start[asset + 1]].tolist()
        worst, is_several = own[0], len(own) > 1 and firsts[asset] is not None
        batch.results[asset].wall = replace(record, forecast_years=forecasts[asset])
        governing = findings[worst]
        if is_several and not lives.retired[worst]:
            governing = Finding(governing.subject, life=firsts[asset], unknown=governing.unknown)
            yield asset, governing
        governing.chance = chances[asset]
        governing.steps = wall_steps(lives, worst, record, forecasts[asset] if is_several else None)
        for i in own:
            yield asset, findings[i]
    yield from find_suspects(batch)


MECHANISM = Mechanism(
    assess=assess_wall,
    quantities=(Quantity.THICKNESS, Quantity.HARDNESS, Quantity.TEMPERATURE),
    title="Measuring points",
    columns=(
        Column("Wall", "mm", reading_of=Quantity.THICKNESS),
        Column("Minimum", "mm", limit_of=Quantity.THICKNESS),
        Column("Fitted rate", "mm/year", ".3f"),
        Column("Long-term rate", "mm/year", ".3f"),
        Column("Short-term rate", "mm/year", ".3f"),
        Column("Customary life", format="years"),
    ),
    assumptions="The wall is known only at its measuring points. "
    "Its loss is taken to go on much as it has of late.",
)


def _lives(ends: Floats) -> list[Life | None]:
    """A customary life may stand where there is no forecast."""
    return [
        None if low != low else Life(low) if median != median else Life(low, median, high)
        for low, median, high in ends.T.tolist()
    ]


def _findings(lives: WallLives, columns: PointColumns) -> list[Finding]:
    ends = lives.of_points.governing
    is_known = ~np.isnan(ends[0]) & (lives.has_rate | (ends[0] <= 0))
    by_point = columns.names, _lives(ends), is_known.tolist(), columns.measured_at, columns.figures
    findings = [
        Finding(
            subject=f"wall at {wording.point(name)}",
            point=name,
            life=life,
            unknown="" if has_life else "the wall",
            chance=0.0 if life else None,  # the finding that governs has the chance of them all
            seen=seen,
            figures=figures,
        )
        for name, life, has_life, seen, figures in zip(*by_point, strict=True)
    ]
    for finding in compress(findings, columns.remeasure):
        finding.tag = "re-measure"
    return findings


def _add_detail(lives: WallLives, columns: PointColumns) -> None:
    results, start = lives.batch.results, lives.screened.visits.assets.start.tolist()
    records = columns.records(np.arange(len(columns.names)))
    for result, (first, last) in zip(results, pairwise(start), strict=True):
        result.detail.points = records[first:last]
    for asset, series in corrected_series(lives.screened):
        results[asset].detail.corrected.append(series)


def _conditions(lives: WallLives, names: list[str]) -> Iterator[tuple[int, Condition]]:
    """WallBelowMinimum is raised by a reading at the minimum, or once the median forecast has come to it."""
    visits, level = lives.screened.visits, lives.screened.level
    rate = lives.rate_quantiles[1]
    now_mm = lives.screened.forecast.thickness_mm()[1] + rate * lives.fitted_years
    is_read, is_projected = lives.low_visit >= 0, lives.of_points.forecast[1] <= 0
    for i in flagged(is_read | is_projected | (np.fmin(now_mm, level) <= lives.clear_mm)):
        visit = lives.last_visit[i]
        found = f"read {visits.low[visit]:.2f} mm on {wording.day(from_us(visits.time_us[visit]))}"
        if is_projected[i] and not is_read[i]:
            found += f", and at {rate[i]:.3g} mm a year is projected to {max(now_mm[i], 0):.2f} mm by now"
        reason = f"The wall at {wording.point(names[i])} {found}"
        reason += f", against a minimum of {lives.minima.mm[i]:.2f} mm."
        yield i, Condition(Alert.WALL_BELOW_MINIMUM, reason, bool(is_read[i] or is_projected[i]))


def _note(lives: WallLives, names: list[str], findings: list[Finding]) -> None:
    visits, corrections = lives.screened.visits, lives.screened.visits.corrections
    for i, note in corrections.notes(lives.minima.temperature_c):
        findings[i].notes.append(note)

    def of_each_asset(applies: Bools) -> Iterator[tuple[int, str]]:
        """The first of its points to which it applies, and the names of them all."""
        some, chosen = visits.assets.where(applies), flagged(applies)
        for asset in flagged(some.lengths > 0):
            own = chosen[some.start[asset] : some.start[asset + 1]]
            yield own[0], wording.points([names[i] for i in own])

    for i, points in of_each_asset(~lives.has_rate & (lives.of_points.governing[0] > 0)):
        findings[i].notes.append(f"There is no rate yet at {points}: the other points' gives an upper bound.")
    for i, points in of_each_asset(corrections.applied):
        findings[i].notes.append(
            f"The thickness at {points} is corrected. For example, {corrections.words(i)}"
        )
