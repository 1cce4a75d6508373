"""The grown cracks of each kind, from which the others of that kind learn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants
from resurs.assess.cracks.cycles import count_cycles, loaded_tracks
from resurs.assess.cracks.readings import stretches
from resurs.assess.cracks.table import CrackTable
from resurs.assess.mechanism import Request
from resurs.assess.surveys.state import WallState
from resurs.clock import DAY_US
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.growth_geometry import DrivingForce, Geometry
from resurs.methods.segments import Segments
from resurs.methods.tracks import Tracks, make_tracks
from resurs.records import Baseline, History, Quantity, Series
from resurs.register.names import fold
from resurs.register.service_record import baselines

MAX_PER_KIND = 64  # those that grew most are kept, so the cost of a crack does not grow with its kind


@dataclass(frozen=True)
class Sisters:
    """Growth curves. A crack has one for each stretch between its repairs."""

    assets: Sequence[str] = ()  # by curve
    of_kind: Mapping[str, range] = field(default_factory=dict)
    growing: Mapping[Series, int] = field(default_factory=dict)  # the curves of cracks that are still there
    tracks: Tracks = field(default_factory=lambda: make_tracks([], [], [], Segments.of_lengths([])))
    geometry: DrivingForce = field(default_factory=lambda: Geometry.flat([]))
    stress_range_mpa: Floats = field(default_factory=lambda: np.empty(0))
    cycles_per_unit: Floats = field(default_factory=lambda: np.empty(0))

    def candidates(self, kinds: Sequence[str | None], cracks: Sequence[Series]) -> Ints:
        """A row of curves for each crack, filled up with −1. No crack is its own sister."""
        found = [self.of_kind.get(kind or "", range(0)) for kind in kinds]
        first, end = np.array([(curves.start, curves.stop) for curves in found]).reshape(-1, 2).T
        itself = np.array([self.growing.get(crack, -1) for crack in cracks])
        curves = first[:, None] + np.arange(MAX_PER_KIND)
        return np.where((curves < end[:, None]) & (curves != itself[:, None]), curves, -1)


S = TypeVar("S", bound=Sisters)


def sisters_batch(request: Request) -> Batch:
    """These assets, with a history of their cracks and cycles that runs through repairs and replacements."""
    store, assets, events, settings, as_of = request
    quantities = Quantity.CRACK_LENGTH, Quantity.CRACK_DEPTH, Quantity.CYCLES, Quantity.PRESSURE
    history = store.history([asset.id for asset in assets], as_of, [], quantities=quantities)
    return Batch(assets, history, events, settings, as_of)


def between_repairs(whole: Batch) -> tuple[Batch, Bools]:
    """A series for each counter, and for each stretch of each crack; and which of the series still run."""
    history = whole.history
    found = {asset: baselines(events) for asset, events in whole.events.items()}
    series, bounds = [], []
    for i, one in enumerate(history.series):
        cuts = found.get(one.asset, ()) if one.quantity.of_crack else ()
        for stretch in _cut(history, int(history.start[i]), int(history.start[i + 1]), one.point, cuts):
            series.append(one)
            bounds.append(stretch)
    first, end, running = np.array(bounds, dtype=np.int64).reshape(-1, 3).T
    assets = sorted(whole.assets, key=lambda asset: asset.id)
    return replace(whole, assets=assets, history=stretches(history, series, first, end)), running > 0


def nominal_wall(batch: Batch, cracks: History, owner: Ints) -> WallState:
    points, none = batch.points(cracks, owner), np.zeros(len(owner))
    return WallState(constants(points, "wall_mm"), constants(points, "yield_mpa"), none, none, none)


def sisters_in(table: CrackTable, current: Bools, kind: type[S]) -> S:
    """The cracks of a table that grew most. `current` says which of them are still there."""
    assets = table.batch.assets
    cycles = count_cycles(table)
    tracks = loaded_tracks(table, cycles).detected().screened()
    kinds = [assets[i].kind or "" for i in table.owner.tolist()]
    growth = np.where(tracks.grew, tracks.length_mm[:, -1] - tracks.length_mm[:, 0], 0)
    kept, of_kind = _most_grown(kinds, growth)
    cracks = [table.history.series[i] for i in kept.tolist()]
    return kind(
        assets=[crack.asset for crack in cracks],
        of_kind=of_kind,
        growing={crack: i for i, crack in enumerate(cracks) if current[kept[i]]},
        tracks=tracks.select(kept),
        geometry=table.geometry.select(kept),
        stress_range_mpa=table.stress_range_mpa[kept],
        cycles_per_unit=cycles.cycles_per_unit[kept],
    )


def _most_grown(kinds: Sequence[str], growth_mm: Floats) -> tuple[Ints, dict[str, range]]:
    by_kind: dict[str, list[int]] = {}
    for i in np.argsort(-growth_mm, kind="stable")[: np.count_nonzero(growth_mm > 0)].tolist():
        by_kind.setdefault(kinds[i], []).append(i)
    by_kind.pop("", None)
    kept: list[int] = []
    of_kind = {}
    for kind, curves in by_kind.items():
        of_kind[kind] = range(len(kept), len(kept) + min(len(curves), MAX_PER_KIND))
        kept += curves[:MAX_PER_KIND]
    return np.array(kept, dtype=np.int64), of_kind


def _cut(
    history: History, first: int, end: int, point: str, cuts: Sequence[Baseline]
) -> Iterator[tuple[int, int, bool]]:
    """The rows of each stretch. A day with readings from both sides of a repair belongs to neither."""
    for time_us in sorted(cut.time_us for cut in cuts if cut.point is None or fold(cut.point) == fold(point)):
        times = history.time_us[first:end]
        mixed = (times // DAY_US == time_us // DAY_US) & (history.count[first:end] > 1)
        if before := int(np.count_nonzero((times < time_us) & ~mixed)):
            yield first, first + before, False
        first += before + int(mixed.sum())
    if first < end:
        yield first, end, True
