"""What the jobs of one process share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from resurs.clock import Clock
from resurs.health import Health
from resurs.site import Site
from resurs.store import Store


@dataclass(frozen=True)
class Runtime:
    site: Callable[[], Site]  # the register can change while the service runs
    store: Store
    health: Health
    clock: Clock
    stop: threading.Event  # set when the service is shutting down
