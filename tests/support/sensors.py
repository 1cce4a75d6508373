"""Puts simulated sensors' readings straight into a store."""

import numpy as np

from resurs.quantities import Quantity
from resurs.records import Readings, Series, SourceKind
from resurs.store.writer import Part


def stream(store, series, time_us, values):
    """As from the broker. `values` has a row for each series, and a column for each time."""
    index = np.arange(len(series)).repeat(len(time_us))
    zeros = np.zeros_like(index)
    readings = Readings(series, index, np.tile(time_us, len(series)), np.ravel(values), zeros, zeros > 0)
    source = store.sources.begin(SourceKind.MQTT, "broker", "broker")
    return store.writer.add(source, [Part(readings, None, ())])


def wall_sensors(asset, count):
    return [Series(asset, Quantity.THICKNESS, f"s{number}") for number in range(count)]
