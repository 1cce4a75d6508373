"""The Prometheus exporter.

prometheus-client renders the service's health. It would take a second over the assets' series at each scrape,
so those are rendered when an asset's result changes, and only their text is kept.
"""

import threading
from collections.abc import Mapping
from contextlib import suppress

from prometheus_client import generate_latest

from resurs.errors import StoreUnavailableError
from resurs.health import Health
from resurs.publish.metrics_of_assets import FAMILIES, AssetMetrics, fleet_text, header, render
from resurs.store import Store
from resurs.store.results_mirror import ResultsMirror


class Exporter:
    def __init__(self, health: Health, store: Store | None) -> None:
        """With no store it exports the health alone."""
        self._health = health
        self._mirror = store and ResultsMirror(store.database, render)
        self._rendering = threading.Lock()
        self._assets: Mapping[str, AssetMetrics] | None = None
        self._parts: list[bytes] = []

    def render(self) -> bytes:
        if self._mirror:
            # A series that vanishes resolves its alert. So without the store, the last text stands.
            with self._rendering, suppress(StoreUnavailableError), self._health.job("store"):
                self._follow(self._mirror.current())
        return b"".join([generate_latest(self._health.registry), *self._parts])

    def _follow(self, assets: Mapping[str, AssetMetrics]) -> None:
        if assets is self._assets:
            return
        headers = [header(family.name, family.help) for family in FAMILIES]
        by_family = zip(headers, *(asset.lines for asset in assets.values()), strict=True)
        self._parts = [fleet_text(assets.values()), *map(b"".join, by_family)]
        self._assets = assets
