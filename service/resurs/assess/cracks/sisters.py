"""The grown cracks of each kind, from which the others of that kind learn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from resurs.assess.batch import Batch
from resurs.assess.columns import constants, flagged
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


_NO_TRACKS = make_tracks([], [], [], Segments.of_lengths([]))

T = TypeVar("T", Tracks, DrivingForce)


class Curve(NamedTuple):
    """How a crack grew. It has one curve for each stretch between its repairs."""

    crack: Series
    kind: str
    growing: bool  # the crack is still there
    growth_mm: float
    record: bytes  # its row of each array of `Sisters`, packed so that it can be kept on its own
    layout: np.dtype[np.void]


@dataclass(frozen=True)
class Sisters:
    """The curves of each kind that grew most."""

    geometry_type: ClassVar[type[DrivingForce]] = Geometry

    assets: Sequence[str] = ()  # by curve
    of_kind: Mapping[str, range] = field(default_factory=dict)
    growing: Mapping[Series, int] = field(default_factory=dict)  # the curves of cracks that are still there
    tracks: Tracks = field(default_factory=lambda: _NO_TRACKS)
    geometry: DrivingForce = field(default_factory=lambda: Geometry.flat([]))
    stress_range_mpa: Floats = field(default_factory=lambda: np.empty(0))
    cycles_per_unit: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, curves: Sequence[Curve]) -> Self:
        kept, of_kind = _most_grown(curves)
        if not kept:
            return cls()
        records = np.frombuffer(b"".join(curve.record for curve in kept), kept[0].layout)
        return cls(
            assets=[curve.crack.asset for curve in kept],
            of_kind=of_kind,
            growing={curve.crack: i for i, curve in enumerate(kept) if curve.growing},
            tracks=_unpack(Tracks, records),
            geometry=_unpack(cls.geometry_type, records),
            stress_range_mpa=records["stress_range_mpa"].copy(),
            cycles_per_unit=records["cycles_per_unit"].copy(),
        )

    def candidates(self, kinds: Sequence[str | None], cracks: Sequence[Series]) -> Ints:
        """A row of curves for each crack, filled up with −1. No crack is its own sister."""
        found = [self.of_kind.get(kind or "", range(0)) for kind in kinds]
        first, end = np.array([(curves.start, curves.stop) for curves in found]).reshape(-1, 2).T
        itself = np.array([self.growing.get(crack, -1) for crack in cracks])
        curves = first[:, None] + np.arange(MAX_PER_KIND)
        return np.where((curves < end[:, None]) & (curves != itself[:, None]), curves, -1)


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


def curves_in(table: CrackTable, current: Bools) -> list[Curve]:
    """The curves of a table's cracks that grew. `current` says which of them are still there."""
    cycles = count_cycles(table)
    tracks = loaded_tracks(table, cycles).detected().screened()
    growth_mm = np.where(tracks.grew, tracks.length_mm[:, -1] - tracks.length_mm[:, 0], 0)
    columns = {
        **{one.name: getattr(part, one.name) for part in (tracks, table.geometry) for one in fields(part)},
        "stress_range_mpa": table.stress_range_mpa,
        "cycles_per_unit": cycles.cycles_per_unit,
    }
    layout = np.dtype([(name, column.dtype, column.shape[1:]) for name, column in columns.items()])
    records = np.empty(len(growth_mm), layout)
    for name, column in columns.items():
        records[name] = column
    return [
        Curve(
            table.history.series[i], kind, bool(current[i]), float(growth_mm[i]), records[i].tobytes(), layout
        )
        for i in flagged(growth_mm > 0)
        if (kind := table.batch.assets[table.owner[i]].kind)
    ]


def _most_grown(curves: Sequence[Curve]) -> tuple[list[Curve], dict[str, range]]:
    by_kind: dict[str, list[Curve]] = {}
    for curve in sorted(curves, key=attrgetter("growth_mm"), reverse=True):
        by_kind.setdefault(curve.kind, []).append(curve)
    kept: list[Curve] = []
    of_kind = {}
    for kind, own in by_kind.items():
        of_kind[kind] = range(len(kept), len(kept) + min(len(own), MAX_PER_KIND))
        kept += own[:MAX_PER_KIND]
    return kept, of_kind


def _unpack(kind: type[T], records: NDArray[np.void]) -> T:
    return kind(*(records[one.name].copy() for one in fields(kind)))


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
