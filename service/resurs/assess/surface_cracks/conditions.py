"""The alerts of a surface crack that its depth does not show: by its failure pressure, and by its length."""

from collections.abc import Iterator

from resurs.assess.columns import flagged
from resurs.assess.cracks.conditions import reading_text
from resurs.assess.cracks.forecast import Forecast
from resurs.assess.finding import Condition
from resurs.assess.surface_cracks.diagram import Diagram
from resurs.assess.surface_cracks.table import SurfaceCracks
from resurs.results import wording
from resurs.results.alerts import Alert

_NEAR = Alert.CRACK_NEAR_CRITICAL


def surface_conditions(
    table: SurfaceCracks, diagram: Diagram, forecast: Forecast
) -> Iterator[tuple[int, Condition]]:
    """Each with its crack's index. Those that would clear are left out."""
    yield from _of_pressure(table, diagram)
    yield from _of_length(table, forecast)


def _of_pressure(table: SurfaceCracks, diagram: Diagram) -> Iterator[tuple[int, Condition]]:
    """A shallow crack in a hard-worked wall may be far from its critical depth, and yet about to fail."""
    share, pressure_mpa = table.batch.settings.near_critical, table.pressure_mpa
    near_mpa = share * diagram.failure_pressure_mpa
    for i in flagged(pressure_mpa >= (1 - _NEAR.margin) * near_mpa):
        fails = f"would fail at {diagram.failure_pressure_mpa[i]:.3g} MPa"
        near = f"{share:.0%} of that is {near_mpa[i]:.3g} MPa, and the pressure is {pressure_mpa[i]:.3g} MPa"
        reason = f"{reading_text(table, i)}, and {fails}; {near}."
        yield i, Condition(_NEAR, reason, raise_if=bool(pressure_mpa[i] >= near_mpa[i]))


def _of_length(table: SurfaceCracks, forecast: Forecast) -> Iterator[tuple[int, Condition]]:
    settings, stated_mm = table.batch.settings, table.column("critical_length_mm")
    length_mm, near_mm = table.forecast_length_mm(forecast.forecast_mm), settings.near_critical * stated_mm
    near = length_mm >= near_mm
    for i in flagged(near & table.lengths.assumed):
        may = f"it may be near its critical length of {stated_mm[i]:.3g} mm: supply its crack_length"
        yield i, Condition(Alert.NOT_ASSESSED, f"{reading_text(table, i)}, so {may}.")
    for i in flagged((length_mm >= (1 - _NEAR.margin) * near_mm) & ~table.lengths.assumed):
        ahead = f"is forecast at {length_mm[i]:.3g} mm long in {wording.years(settings.horizon_years)}"
        limit = f"{settings.near_critical:.0%} of its critical length of {stated_mm[i]:.3g} mm"
        reason = f"{reading_text(table, i)}, and {ahead}; {limit} is {near_mm[i]:.3g} mm."
        yield i, Condition(_NEAR, reason, raise_if=bool(near[i]))
