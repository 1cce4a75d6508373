"""Replays a site's history: what its assessments said at each past date, from what was known by then."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from resurs.assess.assessor import BATCH_ASSETS, Assessor, Standing
from resurs.clock import DAY_US, from_us, to_us
from resurs.records import Baseline, Quantity
from resurs.register.assets import Asset
from resurs.register.names import fold
from resurs.register.service_record import baselines, standing_events
from resurs.results.assessment import Alert, Assessment
from resurs.results.cracks import Band, Crack
from resurs.results.findings import StandingAlert
from resurs.results.strength import Strength, WallPoint
from resurs.site import Site
from resurs.store import Store

_MEASURED = Quantity.THICKNESS, Quantity.HARDNESS, Quantity.CRACK_LENGTH, Quantity.CRACK_DEPTH


class Subject(StrEnum):
    CRACK = "crack"
    WALL = "wall"
    STRENGTH = "strength"


class Watch(NamedTuple):
    """One thing that wears out. A repair or a replacement begins another."""

    subject: Subject
    asset: str
    point: str
    renewals: int
    by_depth: bool = False  # a crack's first depth begins another, too


@dataclass(frozen=True, slots=True)
class PastForecast:
    """A watch as it was first assessed after a new reading."""

    as_of: datetime
    measured_at: datetime
    found: Crack | WallPoint | Strength
    gamma: float
    band: Band | None = None


@dataclass(frozen=True)
class Replay:
    dates: list[datetime]
    assets: dict[str, Asset]
    sightings: dict[Watch, list[PastForecast]]
    alerts: dict[str, list[list[Alert]]]  # by asset and date


def replay(site: Site, store: Store, assets: Sequence[Asset], until: datetime, max_dates: int) -> Replay:
    events = standing_events(site.register, store.events.of(), until)
    renewals = {asset.id: baselines(events.get(asset.id, ())) for asset in assets}
    cuts = [cut for own in renewals.values() for cut in own]
    dates = _dates(store, assets, cuts, until, max_dates)
    result = Replay(dates, {asset.id: asset for asset in assets}, defaultdict(list), defaultdict(list))
    standing: dict[str, list[StandingAlert]] = {}
    for date in dates:
        for assessment in _assess(site, store, assets, date, dict(standing)):
            standing[assessment.asset] = assessment.standing
            result.alerts[assessment.asset].append(assessment.alerts)
            for watch, sighting in _sightings(assessment, renewals[assessment.asset]):
                seen = result.sightings[watch]
                if not seen or sighting.measured_at > seen[-1].measured_at:
                    seen.append(sighting)
    return result


def _assess(
    site: Site, store: Store, assets: Sequence[Asset], date: datetime, standing: Standing
) -> Iterator[Assessment]:
    for batch in Assessor(site, store, date, assets, standing).assess(assets, lambda: date):
        yield from batch


def _dates(
    store: Store, assets: Sequence[Asset], cuts: Sequence[Baseline], until: datetime, most: int
) -> list[datetime]:
    """The end of each day with a reading, and the last moment of what was renewed on one; thinned evenly."""
    days: set[int] = set()
    for start in range(0, len(assets), BATCH_ASSETS):
        names = [asset.id for asset in assets[start : start + BATCH_ASSETS]]
        days.update(np.unique(store.history(names, until, quantities=_MEASURED).time_us // DAY_US).tolist())
    moments = {min((day + 1) * DAY_US - 1, to_us(until)) for day in days}
    moments |= {cut.time_us - 1 for cut in cuts if cut.time_us // DAY_US in days}
    ordered = sorted(moments)
    chosen = np.linspace(0, len(ordered) - 1, min(most, len(ordered))).round().astype(int)
    return [from_us(ordered[i]) for i in chosen.tolist()]


def _sightings(result: Assessment, cuts: Sequence[Baseline]) -> Iterator[tuple[Watch, PastForecast]]:
    past = [cut for cut in cuts if cut.time_us <= to_us(result.as_of)]
    replaced = sum(not cut.cracks_only for cut in past)
    bands = {band.point: band for band in result.detail.bands}
    for crack in result.cracks:
        renewed = sum(cut.point is None or fold(cut.point) == fold(crack.point) for cut in past)
        sighting = PastForecast(result.as_of, crack.measured_at, crack, result.gamma, bands.get(crack.point))
        yield Watch(Subject.CRACK, result.asset, crack.point, renewed, bool(crack.surface)), sighting
    for point in result.detail.points:
        sighting = PastForecast(result.as_of, point.measured_at, point, result.gamma)
        yield Watch(Subject.WALL, result.asset, point.point, replaced), sighting
    if strength := result.strength:
        sighting = PastForecast(result.as_of, strength.surveyed_at, strength, result.gamma)
        yield Watch(Subject.STRENGTH, result.asset, "", replaced), sighting
