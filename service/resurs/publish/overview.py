"""The site's present results, with every reason not to rely on them. The pages and the API start here."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Annotated

from fastapi import Depends, Request

from resurs import __version__
from resurs.clock import CLOCK_SKEW_US, SECOND_US
from resurs.errors import ResursError, suggestion
from resurs.publish.service import Service
from resurs.register.assets import Asset
from resurs.register.names import MAX_NAME_LENGTH, fold
from resurs.results import wording
from resurs.results.assessment import Alert, Assessment, worst_first

_PENDING = "It has not been assessed yet. If that lasts, check that the scheduler of `resurs serve` runs."
_PATIENCE_S = 60  # new readings are assessed within seconds


class UnknownAssetError(ResursError):
    """Neither the register nor the results have this name."""


class Overview:
    """Made anew for each request. An asset of the register that has no result stands as not assessed."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self.site = service.site()
        self.store = service.store
        self._stored = service.store.results.current()
        self.now = service.clock()

    @cached_property
    def results(self) -> list[Assessment]:
        """Worst first, without detail."""
        return sorted([*self._stored.values(), *map(self._placeholder, self._pending)], key=worst_first)

    @cached_property
    def assessed(self) -> tuple[datetime, datetime] | None:
        """The times of the oldest and the newest result."""
        times = [result.as_of for result in self._stored.values()]
        return (min(times), max(times)) if times else None

    def find(self, name: str) -> str:
        """The id of the asset that this is a spelling of."""
        if asset := self.site.register.find(name):
            return asset.id
        key = fold(name)
        if stray := next((asset for asset in self._stored if fold(asset) == key), None):
            return stray
        name = name[:MAX_NAME_LENGTH]
        hint = suggestion(name, (result.asset for result in self.results))
        raise UnknownAssetError(f"There is no asset {name!r}. {hint}")

    @cached_property
    def systems(self) -> list[str]:
        return sorted({result.system for result in self.results if result.system})

    def chosen(self, asset: str = "", system: str = "") -> list[Assessment]:
        """The results of one asset, of one system, or all."""
        if system and fold(system) not in map(fold, self.systems):
            name = system[:MAX_NAME_LENGTH]
            raise UnknownAssetError(f"There is no system {name!r}. {suggestion(name, self.systems)}")
        name = asset and self.find(asset)
        return [r for r in self.results if name in ("", r.asset) and fold(system) in ("", fold(r.system))]

    def is_pending(self, asset: str) -> bool:
        return asset not in self._stored

    def detailed(self, name: str) -> Assessment:
        asset = self.find(name)
        entry = self.site.register.find(asset) or Asset(id=asset)
        return self.store.results.detailed(asset) or self._placeholder(entry)

    @cached_property
    def warnings(self) -> list[str]:
        """Why the results may be out of date or incomplete."""
        return [*self.faults, *self._gaps()]

    @cached_property
    def faults(self) -> list[str]:
        return [*self._service_faults(), *self._staleness()]

    @cached_property
    def _pending(self) -> list[Asset]:
        return [asset for asset in self.site.register if asset.id not in self._stored]

    def _placeholder(self, asset: Asset) -> Assessment:
        return Assessment(
            asset=asset.id,
            name=asset.name,
            system=asset.system,
            kind=asset.kind,
            as_of=self.now,
            alerts=[Alert.NOT_ASSESSED],
            reasons={Alert.NOT_ASSESSED: _PENDING},
            gamma=asset.gamma or self.site.settings.assess.gamma,
            version=__version__,
        )

    def _service_faults(self) -> Iterator[str]:
        for problem in self._service.problems():
            yield f"The service is not ready: {problem}"
        if fault := self._service.register_fault():
            yield f"The register on disk is invalid, so the one before it is still in force: {fault}"

    def _staleness(self) -> Iterator[str]:
        if self.assessed is None:
            return
        oldest_s, newest_s = ((self.now - time).total_seconds() for time in self.assessed)
        every_s = self.site.settings.assess.every_s
        if -newest_s > CLOCK_SKEW_US / SECOND_US:
            yield "Some results are dated after this host's clock. Check the clocks, and the scheduler."
        if oldest_s > every_s + max(every_s / 4, _PATIENCE_S):
            yield (
                f"The results are stale: the oldest is {wording.duration(oldest_s)} old, though each is due "
                f"every {wording.duration(every_s)}. Check that the scheduler runs, and read its log."
            )
        if newest_s > _PATIENCE_S and (changed := self.store.assessment_queue.changed_assets()):
            yield f"New readings or events of {wording.listed(sorted(changed))} have not been assessed yet."

    def _gaps(self) -> Iterator[str]:
        if self._pending:
            yield f"Not assessed yet: {wording.listed([asset.id for asset in self._pending])}."
        elif not self._stored:
            yield "Nothing is being watched: the register lists no assets."


def _current(request: Request) -> Overview:
    return Overview(request.app.state.service)


CurrentOverview = Annotated[Overview, Depends(_current)]
