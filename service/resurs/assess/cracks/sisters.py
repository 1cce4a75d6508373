"""The grown cracks of each kind, from which the others of that kind learn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import constants
from resurs.assess.cracks.cycles import count_cycles, loaded_tracks
from resurs.assess.cracks.table import CrackTable, stretches
from resurs.assess.mechanism import Request
from resurs.assess.surveys.state import WallState
from resurs.clock import DAY_US
from resurs.methods.arrays import Floats, Ints
from resurs.methods.growth import Geometry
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
    geometry: Geometry = field(default_factory=lambda: Geometry.flat([]))
    stress_range_mpa: Floats = field(default_factory=lambda: np.empty(0))
    cycles_per_unit: Floats = field(default_factory=lambda: np.empty(0))

    def candidates(self, kinds: Sequence[str | None], cracks: Sequence[Series]) -> Ints:
        """A row of curves for each crack, filled up with −1. No crack is its own sister."""
        found = [self.of_kind.get(kind or "", range(0)) for kind in kinds]
        first, end = np.array([(curves.start, curves.stop) for curves in found]).reshape(-1, 2).T
        itself = np.array([self.growing.get(crack, -1) for crack in cracks])
        curves = first[:, None] + np.arange(MAX_PER_KIND)
        return np.where((curves < end[:, None]) & (curves != itself[:, None]), curves, -1)


def gather_sisters(request: Request) -> Sisters:
    store, assets, events, settings, as_of = request
    quantities = Quantity.CRACK_LENGTH, Quantity.CYCLES
    history = store.history([asset.id for asset in assets], as_of, [], quantities=quantities)
    return find_sisters(Batch(assets, history, events, settings, as_of))


def find_sisters(whole: Batch) -> Sisters:
    """The sisters in a batch whose history runs through repairs and replacements."""
    history, current = _between_repairs(whole)
    assets = sorted(whole.assets, key=lambda asset: asset.id)
    batch = replace(whole, assets=assets, history=history)
    lengths, owner = batch.of(Quantity.CRACK_LENGTH)
    points, none = batch.points(lengths, owner), np.zeros(len(owner))
    nominal = WallState(constants(points, "wall_mm"), constants(points, "yield_mpa"), none, none, none)
    table = CrackTable(batch, lengths, owner, nominal)
    if not len(table.owner):
        return Sisters()
    cycles = count_cycles(table)
    tracks = loaded_tracks(table, cycles).screened()
    kinds = [assets[i].kind or "" for i in table.owner.tolist()]
    growth = np.where(tracks.grew, tracks.length_mm[:, -1] - tracks.length_mm[:, 0], 0)
    kept, of_kind = _most_grown(kinds, growth)
    cracks = [table.history.series[i] for i in kept.tolist()]
    return Sisters(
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


def _between_repairs(whole: Batch) -> tuple[History, list[bool]]:
    """A series for each counter, and for each stretch of each crack; and which of the latter still run."""
    history = whole.history
    found = {asset: baselines(events) for asset, events in whole.events.items()}
    series, bounds, current = [], [], []
    for i, one in enumerate(history.series):
        first, end = int(history.start[i]), int(history.start[i + 1])
        if one.quantity is Quantity.CYCLES:
            series.append(one)
            bounds.append((first, end))
        elif one.quantity is Quantity.CRACK_LENGTH:
            for low, high, running in _cut(history, first, end, one.point, found.get(one.asset, ())):
                series.append(one)
                bounds.append((low, high))
                current.append(running)
    return stretches(history, series, *np.array(bounds, dtype=np.int64).reshape(-1, 2).T), current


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
