"""Pressure telemetry for batches that have no store."""

from dataclasses import replace
from datetime import timedelta

from resurs.quantities import Quantity
from resurs.settings import Limits
from resurs.store.memory import empty_store
from tests.support.batches import at
from tests.support.sites import put


def telemetry(asset, values, start, minutes=1.0, point="PT-1"):
    return [
        (asset, "pressure", point, at(start) + timedelta(minutes=n * minutes), v)
        for n, v in enumerate(values)
    ]


def with_pressure(batch, readings):
    """The batch, which was made of these readings, with the rainflow count of the pressures among them."""
    with empty_store(Limits()) as store:
        put(store, [reading for reading in readings if reading[1] == Quantity.PRESSURE])
        counted = store.history([asset.id for asset in batch.assets], batch.as_of).pressure
    return replace(batch, history=replace(batch.history, pressure=counted))
