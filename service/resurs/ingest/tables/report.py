"""What became of a file, and how it was understood, in words."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from difflib import SequenceMatcher
from itertools import islice

import numpy as np

from resurs.clock import from_us
from resurs.ingest.labels import Label
from resurs.ingest.tables.memory import Memory
from resurs.ingest.tables.opened import OpenTable
from resurs.ingest.tables.questions import TableView
from resurs.ingest.tables.rows import Parsed
from resurs.ingest.tables.views import shown_columns, view_of
from resurs.methods.arrays import Ints
from resurs.records import Readings, Reject, Source
from resurs.register.assets import Register
from resurs.register.names import fold
from resurs.results.wording import counted
from resurs.tables.columns import Chunk
from resurs.tables.headers import HEAD_ROWS
from resurs.tables.reader import Table
from resurs.tables.values import is_number

SAMPLE_COLUMNS = ("line", "asset", "quantity", "point", "time", "value", "unit")

_REJECTS_KEPT = 1000
_LISTED = 8
_MOST_COMPARED = 1000  # new points for which the nearest is looked for
_A_SLIP = 0.8  # the likeness of two names, as of "te-2" and "tee-2"


@dataclass
class Report:
    file: str
    dry_run: bool = False
    source_id: int | None = None
    stored: int = 0
    repeated: int = 0
    superseded: int = 0
    rejected: int = 0
    gaps: int = 0
    error: str | None = None  # why the file was refused
    rejects: list[Reject] = field(default_factory=list)  # the first ones
    notes: list[str] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    sample: list[tuple[object, ...]] = field(default_factory=list)
    assets: set[str] = field(default_factory=set)  # those of the register that the file names
    span: tuple[datetime, datetime] | None = None  # of the readings of a dry run
    views: list[TableView] = field(default_factory=list)  # of a file that stopped with questions
    _unkept: int = 0
    _new_points: dict[tuple[str, str], str] = field(default_factory=dict)  # the first ones, in words
    _compared: set[tuple[str, str]] = field(default_factory=set)
    _remarks: list[str] = field(default_factory=list)
    _remark_count: int = 0
    _unregistered: dict[str, bool] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return bool(self.error or self.rejected)

    def note_layout(self, opened: OpenTable) -> None:
        table, layout = opened.table, opened.layout
        longer = len(table.sheet.head) >= HEAD_ROWS  # so a column may begin below the sample
        unread = (column for column in layout.unread if column < len(table.headings))
        filled = [
            i for i in unread if (longer and table.headings[i].text) or any(row[i] for row in table.sample)
        ]
        if filled:
            self.notes.append(f"Not read: {_some([layout.name(column) for column in filled])}")
        for line, row in enumerate(table.title if not opened.title.facts else [], table.first_line):
            if any(is_number(row[value.column]) for value in layout.values if 0 < value.column < len(row)):
                self._note_remark(table.place(line), row)
        for role in ("asset", "quantity", "point", "unit"):
            if (
                (columns := layout.having(role))
                and getattr(layout.options, role)
                and role not in opened.stated
            ):
                self.notes.append(f"--{role} fills only the empty cells of {layout.name(columns[0])}")
        if opened.saved:
            self.notes.append("Read by the layout that was saved for these headers")
        if stated := ", ".join(
            f"the {role} {text}"
            for role, text in (opened.stated | opened.title.facts).items()
            if text != table.sheet.title
        ):
            self.notes.append(f"From the title of {table.name}: {stated}")
        self.notes += (f"Check this: {warning}" for warning in opened.warnings())

    def note_chunk(
        self, table: Table, chunk: Chunk, parsed: Parsed, register: Register, memory: Memory
    ) -> None:
        self.gaps += parsed.gaps
        for row in parsed.remarks[:_LISTED]:
            self._note_remark(table.place(chunk.lines[row]), chunk.row(row))
        self._remark_count += len(parsed.remarks[_LISTED:])
        labels = parsed.candidates.labels
        used = np.flatnonzero(np.bincount(parsed.candidates.index)).tolist()
        assets = dict.fromkeys(labels[i].asset for i in used)
        for asset in assets:
            if asset and asset not in self._unregistered:
                self._unregistered[asset] = (found := register.find(asset)) is None
                self.assets.update([found.id] if found else [])
        self._note_new_points((labels[i] for i in used), assets, memory)

    def _note_new_points(self, labels: Iterable[Label], assets: Collection[str], memory: Memory) -> None:
        """The register need not list every point, so before the first readings only a slip is noted."""
        memory.recall_points(assets)
        known = {asset: points for asset in assets if (points := memory.points(asset))}
        for asset, _, point, _ in (label for label in labels if label.asset in known) if known else ():
            if len(self._new_points) > _LISTED or len(self._compared) > _MOST_COMPARED:
                break
            if point and fold(point) not in known[asset] and (asset, point) not in self._compared:
                self._compared.add((asset, point))
                likeness, nearest = _nearest(point, known[asset].values())
                if likeness >= _A_SLIP or memory.has_readings(asset):
                    text = f"{asset} has had no point {point[:60]!r}. The nearest is {nearest!r}"
                    self._new_points[asset, point] = text

    def _note_remark(self, place: str, cells: Sequence[str]) -> None:
        self._remark_count += 1
        if len(self._remarks) < _LISTED:
            self._remarks.append(f"{place} ({' '.join(cells).strip()[:40]!r})")

    def note_rejects(self, rejects: Sequence[Reject], unkept: int = 0) -> None:
        self.rejected += len(rejects)
        self.rejects += dict.fromkeys(rejects[: _REJECTS_KEPT - len(self.rejects)])
        self._unkept += unkept

    def note_readings(self, readings: Readings, lines: Ints) -> None:
        self.stored += len(readings)
        if len(readings):
            times = [*(self.span or ()), from_us(readings.time_us.min()), from_us(readings.time_us.max())]
            self.span = min(times), max(times)
        for i in np.argsort(lines, kind="stable")[: _LISTED - len(self.sample)].tolist():
            series, time = readings.series[readings.index[i]], from_us(readings.time_us[i])
            self.sample.append((int(lines[i]), *series, time, float(readings.value[i]), series.quantity.unit))

    def note_totals(self, source: Source) -> None:
        """The store's totals include what an interrupted run did."""
        self.source_id, self.stored, self.repeated = source.id, source.stored, source.repeated
        self.superseded, self.rejected = source.superseded, source.rejected

    def note_old_rejects(self, imports: Iterable[int]) -> None:
        """A mended file does not take away the rejects of its earlier imports."""
        for number in islice(imports, 0 if self.rejected else _LISTED):
            self.notes.append(
                f"Import {number} of this file still has rejects. If they are mended now, "
                f"clear them with `resurs rejects --discard --import {number}`"
            )

    @property
    def summary(self) -> str:
        if self.error:
            return self.error
        counts = {
            "already in the store": self.repeated,
            "superseded": self.superseded,
            "rejected": self.rejected,
            "without a value": self.gaps,
        }
        parts = [f"{self.stored:,} reading{'s' * (self.stored != 1)} {'would be ' * self.dry_run}stored"]
        parts += (f"{count:,} {what}" for what, count in counts.items() if count)
        return (
            f"{self.file}: {', '.join(parts)} ({'dry run' if self.dry_run else f'import {self.source_id}'})"
        )

    def all_notes(self) -> Iterator[str]:
        yield from self.notes
        if self._remarks:
            yield f"Taken for notes or totals: {_some(self._remarks, self._remark_count)}"
        if unknown := [repr(asset[:60]) for asset, missing in self._unregistered.items() if missing]:
            yield f"Not in the register, so not assessed: {_some(unknown)}"
        yield from islice(self._new_points.values(), _LISTED)
        if len(self._new_points) > _LISTED:
            yield "More of the points are new"
        if self._unkept:
            yield f"No room for {counted(self._unkept, 'reject')} (limits.rejects_size), so keep the file"

    def reject_lines(self, most: int = _REJECTS_KEPT) -> Iterator[str]:
        shown = sorted(self.rejects, key=_in_file_order)[:most]
        yield from (f"{reject.place}: {reject.reason}" for reject in shown)
        if self.rejected > len(shown):
            where = "" if self.dry_run else "; `resurs rejects` lists those that are kept"
            yield f"and {self.rejected - len(shown):,} more{where}"


def explain(opened: OpenTable, mapping: str) -> Iterator[str]:
    """How a table is read, a line for each part."""
    table, layout, view = opened.table, opened.layout, view_of(opened)
    yield f"{table.name}: {table.sheet.form}, header at line {table.header.line}"
    if mapping:
        yield f"  mapping: {mapping!r}, from the settings"
    for role in ("asset", "quantity", "point", "time", "unit"):
        if not layout.having(role) and (stated := getattr(layout.options, role)):
            yield f"  {role}: {stated}"
    for column in shown_columns(opened)[:60]:
        shown = view.columns[column]
        why = shown.why if column in layout.unread or layout.meanings[column].why else ""
        said = ", ".join(filter(None, [layout.name(column), shown.detail]))
        yield f"  {shown.role}: {said} ({why})" if why else f"  {shown.role}: {said}"
    yield f"  times that name no zone: {layout.zone}"


def _nearest(point: str, known: Iterable[str]) -> tuple[float, str]:
    matcher = SequenceMatcher(b=fold(point[:60]))

    def likeness(name: str) -> tuple[float, bool]:
        matcher.set_seq1(fold(name))
        return matcher.ratio(), fold(name) <= fold(point)

    nearest = max(islice(known, 5000), key=likeness)
    return likeness(nearest)[0], nearest


def _some(names: Sequence[str], count: int | None = None) -> str:
    more = (count or len(names)) - _LISTED
    return ", ".join(names[:_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _in_file_order(reject: Reject) -> tuple[str, int]:
    table, _, rest = reject.place.partition(", line ")
    line = rest.partition(",")[0]
    return table, int(line) if line.isdecimal() else 0
