"""The plain records in which ingest, the store and assessment meet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.segments import Segments
from resurs.quantities import Quantity as Quantity


class Series(NamedTuple):
    """One quantity at one point of one asset. Readings that name no point have the point ""."""

    asset: str
    quantity: Quantity
    point: str


@dataclass(frozen=True)
class Readings:
    """Valid readings in columns, each in its quantity's unit, in order of arrival."""

    series: Sequence[Series]
    index: Ints  # into `series`
    time_us: Ints
    value: Floats
    delivery: Ints  # which message of a batch; repeats within one delivery are all kept
    stamped: Bools  # the time is that of arrival, not of measurement

    def __len__(self) -> int:
        return len(self.index)


@dataclass(frozen=True)
class Reject:
    """Input that gave no reading, kept so that it can be tried again."""

    place: str  # "survey.csv, line 7", or a topic
    reason: str
    raw: bytes  # the row or payload as it came
    context: str = ""  # whatever else its reader needs to read `raw` again, as JSON


@dataclass
class Outcome:
    """What became of some input."""

    stored: int = 0
    repeated: int = 0  # in the store already, so left alone
    superseded: int = 0  # stored readings that gave way to these
    rejects: list[Reject] = field(default_factory=list)
    unkept: int = 0  # rejects that found no room in the store


class SourceKind(StrEnum):
    IMPORT = "import"
    INBOX = "inbox"
    MQTT = "mqtt"


@dataclass(kw_only=True)
class Source:
    """One import of a file, or a broker, with what became of its readings."""

    id: int
    kind: SourceKind
    name: str
    started: datetime
    finished: datetime | None  # a broker never finishes
    last_received: datetime | None
    newest_reading: datetime | None
    checkpoint: int  # how far its reader had come at the last commit, in the reader's own count
    stored: int
    repeated: int
    superseded: int
    rejected: int
    retracted: str | None  # why


@dataclass(frozen=True, kw_only=True)
class KeptReject(Reject):
    id: int
    source_id: int
    source_kind: SourceKind
    time: datetime  # when it was first refused


class StoredReading(NamedTuple):
    asset: str
    quantity: Quantity
    point: str
    time: datetime
    value: float
    source_id: int
    stamped: bool
    correction: str | None  # why it no longer stands, if it does not
    key: tuple[int, int, int]  # its place in the store's order
    confirmation: str | None = None  # why it was accepted, and by whom, if it was


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which readings are meant. What is left out does not narrow the choice."""

    assets: Sequence[str] = ()
    quantity: Quantity | None = None
    point: str | None = None
    since: datetime | None = None  # both ends are included
    until: datetime | None = None
    value: float | None = None
    source_id: int | None = None
    corrected: bool = False  # also those that were retracted or superseded


PA_PER_MPA = 1e6
CYCLE_BIN = np.dtype([("place", "<i2"), ("count", "<u4"), ("sum_pa", "<f8")])  # closed cycles of like range
PAUSE = np.dtype([("end_us", "<i8"), ("length_us", "<i8")])  # the time between two readings
SPIKE = np.dtype([("time_us", "<i8"), ("value_mpa", "<f8"), ("height_mpa", "<f8")])


class ByDay(NamedTuple):
    days: Segments
    items: NDArray[Any]


class PressureRecord(NamedTuple):
    """A pressure sensor's rainflow count, for each day on which it was read."""

    first_us: int  # of its first reading
    last_us: Ints  # of each day's last reading
    cycles: ByDay  # CYCLE_BIN: those that closed that day
    residues: ByDay  # MPa: the residue before the first day, and then at the end of each
    pauses: ByDay  # PAUSE: the few longest that ended that day
    spikes: ByDay  # SPIKE: the few lone readings that leapt furthest, up or down


@dataclass(frozen=True)
class History:
    """Daily summaries of many series. Series `i` has the rows `start[i]:start[i + 1]`, oldest first.

    Series are sorted by asset, quantity and point, and each has at least one row.
    """

    series: Sequence[Series]
    start: Ints
    latest: Floats  # by series: the last raw reading; of a frequent sensor, the median of its last three
    latest_time_us: Ints  # by series
    time_us: Ints  # by row: the mean time of the day's readings
    median: Floats
    low: Floats
    high: Floats
    count: Ints
    samples: Mapping[int, Floats]  # by row, for days with several unnamed readings: their values, sorted
    # By row, for days with readings that were confirmed and still stand: their values, oldest first.
    confirmed_values: Mapping[int, Floats] = field(default_factory=dict)
    pressure: Mapping[Series, PressureRecord] = field(default_factory=dict)

    @property
    def confirmed(self) -> Bools:
        """By row: whether someone has confirmed a reading of that day."""
        flags = np.zeros(len(self.time_us), dtype=bool)
        flags[list(self.confirmed_values)] = True
        return flags

    def select(self, chosen: Ints) -> Self:
        """The history of the series with these indices."""
        lengths = np.diff(self.start)[chosen]
        start = np.concatenate(([0], np.cumsum(lengths)))
        rows = np.repeat(self.start[chosen] - start[:-1], lengths) + np.arange(start[-1])
        series = [self.series[i] for i in chosen.tolist()]
        return type(self)(
            series=series,
            start=start,
            latest=self.latest[chosen],
            latest_time_us=self.latest_time_us[chosen],
            time_us=self.time_us[rows],
            median=self.median[rows],
            low=self.low[rows],
            high=self.high[rows],
            count=self.count[rows],
            samples=_of_rows(self.samples, rows),
            confirmed_values=_of_rows(self.confirmed_values, rows),
            pressure=self.pressure and {one: self.pressure[one] for one in series if one in self.pressure},
        )


def _of_rows(by_row: Mapping[int, Floats], rows: Ints) -> dict[int, Floats]:
    if not by_row:
        return {}
    return {row: by_row[int(rows[row])] for row in np.flatnonzero(np.isin(rows, list(by_row))).tolist()}


class Baseline(NamedTuple):
    """Readings before this time belong to metal that is gone: all of an asset's, or only a crack's."""

    asset: str
    time_us: int
    cracks_only: bool = False
    point: str | None = None  # None stands for every point


class EventType(StrEnum):
    IN_SERVICE = "in-service"
    FAILED = "failed"
    REMOVED = "removed"
    REPLACED = "replaced"
    CRACK_REPAIRED = "crack-repaired"
    LIFE_EXTENDED = "life-extended"
    PRESSURE_CHANGED = "pressure-changed"


@dataclass(frozen=True)
class Event:
    """Something that was done to an asset, or befell it."""

    asset: str
    type: EventType
    time: datetime
    author: str = ""
    reason: str = ""
    point: str | None = None  # the crack that was repaired
    years: float | None = None  # the length of an extension
    id: int | None = None  # given by the store
    withdrawn: str | None = None  # why it was withdrawn, if it was
    previous_pressure_mpa: float | None = None  # the working pressure before a change
    last_sound: datetime | None = None  # a failure that was found later happened between this and `time`
