"""The mechanisms, by the name of the package or module that holds each one's `MECHANISM`."""

from importlib import import_module

from resurs.assess.mechanism import Mechanism

# They run in this order, and each may read the findings of those before it.
_NAMES = (
    "strength",
    "wall",
    "metal_loss",
    "cracks",
    "surface_cracks",
    "pressure",
    "fleet",
    "assigned_life",
    "lifecycle",
    "silence",
    "sensors",
)

MECHANISMS: dict[str, Mechanism] = {name: import_module(f"resurs.assess.{name}").MECHANISM for name in _NAMES}
