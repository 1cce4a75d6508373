"""The wall: each point's life until its minimum thickness, and that of the first to reach it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import flagged, known
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.wall.lives import WallLives
from resurs.assess.wall.records import corrected_series, point_records, shown_lives
from resurs.assess.wall.steps import wall_steps
from resurs.assess.wall.suspects import find_suspects
from resurs.clock import from_us
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.findings import Column, Life
from resurs.results.strength import WallPoint


def assess_wall(batch: Batch) -> Found:
    lives = batch.once(WallLives)
    visits, records = lives.screened.visits, point_records(lives)
    findings = list(map(_finding, records, _lives(lives.of_points.governing), lives.has_rate.tolist()))
    lives.minima.remark_on(findings)
    for i, condition in _conditions(lives, records):
        findings[i].conditions.append(condition)
    _note(lives, records, findings)
    for asset, series in corrected_series(lives.screened):
        batch.results[asset].detail.corrected.append(series)

    # The soonest end, and among equal or unknown ends the thinnest point.
    set_aside = lives.retired & (lives.low_visit < 0)
    order = np.lexsort((lives.screened.level, lives.of_points.governing[0], set_aside, visits.owner)).tolist()
    firsts, forecasts = _lives(lives.of_assets.governing), shown_lives(lives.of_assets.forecast)
    start, chances = visits.assets.start.tolist(), known(lives.chance)
    for asset in flagged(visits.assets.lengths > 0):
        own, result = order[start[asset] : start[asset + 1]], batch.results[asset]
        worst, is_several = own[0], len(own) > 1 and firsts[asset] is not None
        result.detail.points = records[start[asset] : start[asset + 1]]
        result.wall = replace(records[worst], forecast_years=forecasts[asset])
        governing = findings[worst]
        if is_several and not lives.retired[worst]:
            governing = Finding(governing.subject, life=firsts[asset], unknown=governing.unknown)
            yield asset, governing
        governing.chance = chances[asset]
        governing.steps = wall_steps(lives, worst, records[worst], forecasts[asset] if is_several else None)
        yield from ((asset, findings[i]) for i in own)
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


def _finding(record: WallPoint, life: Life | None, has_rate: bool) -> Finding:
    rates = record.long_term_rate_mm_per_year, record.short_term_rate_mm_per_year
    fitted = record.fit.rate_mm_per_year[1] if record.fit else None
    return Finding(
        subject=f"wall at {wording.point(record.point)}",
        point=record.point,
        life=life,
        unknown="" if life and (has_rate or life.low <= 0) else "the wall",
        chance=0.0 if life else None,  # the finding that governs has the chance of them all
        seen=record.measured_at,
        figures=(record.thickness_mm, record.min_thickness_mm, fitted, *rates, record.life_years),
        tag="re-measure" * record.remeasure,
    )


def _conditions(lives: WallLives, records: list[WallPoint]) -> Iterator[tuple[int, Condition]]:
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
        reason = f"The wall at {wording.point(records[i].point)} {found}"
        reason += f", against a minimum of {lives.minima.mm[i]:.2f} mm."
        yield i, Condition(Alert.WALL_BELOW_MINIMUM, reason, bool(is_read[i] or is_projected[i]))


def _note(lives: WallLives, records: list[WallPoint], findings: list[Finding]) -> None:
    visits = lives.screened.visits
    for i, note in visits.corrections.notes(lives.minima.temperature_c):
        findings[i].notes.append(note)
    corrected = np.array([record.correction is not None for record in records], dtype=bool)
    notes = (
        (
            ~lives.has_rate & (lives.of_points.governing[0] > 0),
            "There is no rate yet at {}: the other points' gives an upper bound.",
        ),
        (corrected, "The thickness at {} is corrected. For example, {}"),
    )
    for applies, text in notes:
        some, chosen = visits.assets.where(applies), flagged(applies)
        for asset in flagged(some.lengths > 0):
            own = chosen[some.start[asset] : some.start[asset + 1]]
            names = wording.points([records[i].point for i in own])
            findings[own[0]].notes.append(text.format(names, records[own[0]].correction))
