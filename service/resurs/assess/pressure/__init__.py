"""Pressure telemetry: the cycles that a line has really seen, and readings over its working pressure."""

import math
from collections.abc import Iterator

from resurs.assess.batch import Batch
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.assess.pressure.cycles import Sensor, sensors_by_asset
from resurs.assess.pressure.faults import gap_notes, noise_notes, shortfall_notes, spike_notes, stillness
from resurs.assess.pressure.over_pressure import over_pressure
from resurs.quantities import Quantity
from resurs.records import History
from resurs.register.assets import Asset
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.findings import Column, Step


def assess_pressure(batch: Batch) -> Found:
    if not (by_asset := sensors_by_asset(batch)):
        return
    history, _ = batch.of(Quantity.PRESSURE)
    days = dict(zip(history.series, map(slice, history.start[:-1], history.start[1:]), strict=True))
    for i, sensors in by_asset.items():
        asset, counted = batch.assets[i], []
        for sensor in sensors:
            cycles = _cycles(sensor)
            finding = _finding(batch, asset, sensor, history, days[sensor.series], cycles)
            counted.append((-1.0 if cycles is None else cycles, finding))
        counted.sort(key=lambda pair: -pair[0])
        batch.results[i].equivalent_cycles = counted[0][0] if counted[0][0] >= 0 else None
        yield from ((i, finding) for _, finding in counted)


MECHANISM = Mechanism(
    assess=assess_pressure,
    quantities=(Quantity.PRESSURE,),
    title="Pressure sensors",
    columns=(
        Column("Equivalent full cycles", "", ".1f"),
        Column("Highest", "MPa"),
        Column("Working pressure", "MPa"),
        Column("Readings", "", ".0f"),
    ),
    assumptions="Cycles are counted by rainflow. A peak that falls between two readings is not seen.",
)


def _cycles(sensor: Sensor) -> float | None:
    if math.isnan(sensor.range_mpa):
        return None
    return float(sensor.cycles(sensor.paris_n, sensor.range_mpa)[-1])


def _finding(
    batch: Batch, asset: Asset, sensor: Sensor, history: History, days: slice, cycles: float | None
) -> Finding:
    point = sensor.series.point
    name = f"pressure sensor at {wording.point(point)}" if point else "pressure sensor"
    highest_mpa, readings = float(history.high[days].max()), float(history.count[days].sum())
    finding = Finding(name, point, figures=(cycles, highest_mpa, sensor.point.pressure_mpa, readings))
    finding.notes += gap_notes(name, sensor, batch.as_of)
    if cycles is None:
        finding.notes.append(
            f"The cycles of the {name} are not counted: give the asset a pressure above its min_pressure."
        )
    else:
        finding.steps = _steps(sensor, cycles)
        finding.notes += noise_notes(name, sensor, cycles)
        if doubt := stillness(name, sensor):
            finding.conditions.append(Condition(Alert.READING_SUSPECT, doubt))
        else:
            finding.notes += shortfall_notes(name, sensor, cycles)
    if sensor.point.pressure_mpa:
        finding.notes += spike_notes(name, sensor, history, days)
        if reason := over_pressure(name, asset, sensor, history, days, batch.events.get(asset.id, ())):
            finding.conditions.append(Condition(Alert.OVER_PRESSURE, reason))
            finding.tag = "over pressure"
    return finding


def _steps(sensor: Sensor, cycles: float) -> Iterator[Step]:
    point = sensor.point
    operands = point.pressure_mpa or 0.0, point.min_pressure_mpa
    yield Step("Range of a full cycle", "Δp = p − p_min", sensor.range_mpa, "MPa", "{} − {}", operands)
    yield Step(
        "Gate", "g", sensor.gate_mpa(sensor.range_mpa), "MPa", remark="Smaller swings are taken for noise."
    )
    remark = (
        f"Over the rainflow ranges r since {wording.day(sensor.first_read)}, with n = {sensor.paris_n:g}. "
        "A range that has not closed yet counts half."
    )
    yield Step("Equivalent full cycles", "N = Σ (r / Δp)^n", cycles, remark=remark)
