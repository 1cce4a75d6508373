"""The alerts of a crack of any shape."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.columns import flagged
from resurs.assess.cracks.cycles import Cycles
from resurs.assess.cracks.forecast import Forecast
from resurs.assess.cracks.growth import CrackGrowth
from resurs.assess.cracks.notes import crack_name
from resurs.assess.cracks.table import CrackTable
from resurs.assess.finding import Condition
from resurs.clock import from_us
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity
from resurs.results import wording
from resurs.results.alerts import Alert


def crack_conditions(
    table: CrackTable, cycles: Cycles, growth: CrackGrowth, forecast: Forecast
) -> Iterator[tuple[int, Condition]]:
    """Each with its crack's index. Those that would clear are left out."""
    settings, alert = table.batch.settings, Alert.CRACK_CRITICAL
    critical = forecast.life_years[:, 1] <= 0
    close = (table.last_mm >= (1 - alert.margin) * forecast.limit_now_mm) | (forecast.life_years[:, 0] <= 0)
    for i in flagged(critical | close):
        reason = f"{reading_text(table, i)}, {_against_limit(table, forecast, i)}."
        yield i, Condition(alert, reason, raise_if=bool(critical[i]))
    alert, near_mm = Alert.CRACK_NEAR_CRITICAL, settings.near_critical * forecast.limit_ahead_mm
    close = (forecast.forecast_mm >= (1 - alert.margin) * near_mm) | (forecast.fast_mm >= near_mm)
    for i in flagged(close):
        ahead = f"is forecast at {forecast.forecast_mm[i]:.3g} mm in {wording.years(settings.horizon_years)}"
        near = f"{settings.near_critical:.0%} of its {_limit(table, i, forecast.limit_ahead_mm)}"
        reason = f"{reading_text(table, i)}, and {ahead}; {near} is {near_mm[i]:.3g} mm."
        yield i, Condition(alert, reason, raise_if=bool(forecast.forecast_mm[i] >= near_mm[i]))
    for i in flagged(~growth.resolved & (table.stress_range_mpa > 0) & np.isnan(table.stated_c_mm)):
        if doubt := table.points[i].paris_c_doubt:
            yield i, Condition(Alert.NOT_ASSESSED, f"{doubt}.")
    if table.batch.planned_cycles_per_year:
        for i in flagged(~(cycles.cycles_per_unit > 0) & ~(table.stress_range_mpa > 0)):
            name = crack_name(table.history.series[i].point)
            yield (
                i,
                Condition(
                    Alert.NOT_ASSESSED, f"What a cycle does to {name} is not known: state cycles_per_year."
                ),
            )


def _against_limit(table: CrackTable, forecast: Forecast, i: int) -> str:
    if table.limit_mm[i] == 0:
        return "in a wall that is stressed to its yield or beyond"
    if other_end := table.other_end(i):
        return other_end
    if table.last_mm[i] >= table.limit_mm[i]:
        return f"and has reached its {_limit(table, i, table.limit_mm)}"
    if np.isnan(forecast.limit_now_mm[i]):
        return "in a wall that is projected to be gone"
    if forecast.life_years[i, 1] <= 0:
        return f"and is projected to have reached its {_limit(table, i, forecast.limit_now_mm)}"
    return f"against its {_limit(table, i, forecast.limit_now_mm)}"


def reading_text(table: CrackTable, i: int) -> str:
    name, day = crack_name(table.history.series[i].point), from_us(table.history.latest_time_us[i])
    deep = " deep" if table.quantity is Quantity.CRACK_DEPTH else ""
    return f"{name[0].upper()}{name[1:]} read {table.last_mm[i]:.3g} mm{deep} on {wording.day(day)}"


def _limit(table: CrackTable, i: int, limit_mm: Floats) -> str:
    return f"{table.limit_name(i)} of {limit_mm[i]:.3g} mm"
