"""Follows the settings file and the register. Invalid ones leave the old in force."""

import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from resurs.errors import ResursError
from resurs.health import Health
from resurs.register.fields import Model
from resurs.settings import Settings
from resurs.settings.mqtt import LIVE_KEYS
from resurs.site import Site, load_site

log = logging.getLogger(__name__)

_LIVE_SECTIONS = ("assess", "export", "csv")  # the others are read at start, but for MQTT's LIVE_KEYS

_RETRY_S = 15

M = TypeVar("M", bound=Model)
_Stamps = list[tuple[int, int, int] | None]


class Reloading:
    def __init__(self, site: Site, health: Health) -> None:
        self.site = site
        self.fault: str | None = None  # why the files on disk are not in force
        self.followers: list[Callable[[Site], None]] = []  # each is told of a new site
        self._seen = self._tried = _stamps(site.files)
        self._tried_s = 0.0
        valid = health.gauge(
            "register_valid", "0 while the register on disk is invalid, and the old one in force."
        )
        valid.set_function(lambda: self.fault is None)

    def run(self) -> None:
        """Files are read once they have stopped changing."""
        stamps, before = _stamps(self.site.files), self._seen
        self._seen = stamps
        # The mended file may be one that the old settings did not name, so a fault is also tried again.
        again = self.fault and time.monotonic() > self._tried_s + _RETRY_S
        if stamps != before or (stamps == self._tried and not again):
            return
        self._tried, self._tried_s = stamps, time.monotonic()
        try:
            self._adopt(load_site(self.site.files[0]))
        except Exception as error:
            if str(error) != self.fault:
                log.error("The old register stays in force, because the new one is invalid:\n%s", error)
            self.fault = str(error)
            return
        self.fault = None
        for follow in self.followers:
            follow(self.site)

    def _adopt(self, new: Site) -> None:
        old = self.site.settings
        if len(self.site.register) and not len(new.register):
            raise ResursError(f"{new.files[-1]} lists no assets. Restart Resurs if that is meant.")
        settings = _with_keys_of(new.settings, old, _LIVE_SECTIONS)
        if old.mqtt and new.settings.mqtt:
            mqtt = _with_keys_of(new.settings.mqtt, old.mqtt, LIVE_KEYS)
            settings = settings.model_copy(update={"mqtt": mqtt})
        if waiting := [
            name for name in Settings.model_fields if getattr(new.settings, name) != getattr(settings, name)
        ]:
            log.warning("Restart Resurs to apply the changes to [%s]", "], [".join(waiting))
        self.site = replace(new, settings=settings)
        log.info("The register was read again: %d assets", len(new.register))


def _with_keys_of(new: M, old: M, keys: Iterable[str]) -> M:
    return old.model_copy(update={key: getattr(new, key) for key in keys})


def _stamps(files: tuple[Path, ...]) -> _Stamps:
    stamps: _Stamps = []
    for path in files:
        try:
            status = path.stat()
            stamps.append((status.st_mtime_ns, status.st_size, status.st_ino))
        except OSError:
            stamps.append(None)
    return stamps
