"""Imports a table of life events: asset, event and date, and optionally each event's details."""

from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from resurs.clock import from_us
from resurs.errors import ResursError
from resurs.ingest.event_rejects import as_typed, event_reject, keep_rejects
from resurs.ingest.events import SINCE_NEW, Recorded, event_type, means_new, record_events
from resurs.records import Event
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.store import Store
from resurs.tables.cells import is_gap
from resurs.tables.columns import Chunk
from resurs.tables.headers import Vocabulary
from resurs.tables.reader import Sizes, Table, read_table
from resurs.tables.times import parse_zone
from resurs.units import DURATION_YEARS, STRESS_MPA, Dimension

MAX_ROWS = 500_000

_WORDS = Vocabulary(
    {
        "asset": "asset id|equipment|tag|объект|оборудование|трубопровод|позиция||id|line|линия",
        "event": "event type|событие|тип события|вид события||type|action|тип|вид",
        "date": "datetime|date and time|timestamp|event date|when|дата|дата события|дата и время",
        "author": "recorded by|inspector|engineer|автор|исполнитель|ответственный||by|who|фио",
        "reason": "cause|причина|основание||comment|note|notes|description|примечание|комментарий",
        "point": "crack|точка|трещина",
        "years": "extension|extended by|продление|срок продления|лет|годы",
        "previous": "previous pressure|old pressure|pressure before"
        "|прежнее давление|предыдущее давление|давление до",
        "last_sound": "last sound|last seen sound|last good|last ok"
        "|последний исправный осмотр|исправен на дату",
        "time": "время",
        "withdrawn": "",
    },
    lambda unit: DURATION_YEARS.knows(unit) or STRESS_MPA.knows(unit),
)


class Imported(NamedTuple):
    outcome: Recorded
    faults: list[str]  # each with its place


def import_events(path: Path, site: Site, store: Store, now: datetime, given: TableOptions) -> Imported:
    """Store the good rows that are new, and keep the bad ones. The same table again changes nothing."""
    limits, options = site.settings.limits, site.settings.csv.options_for(path.name, given)
    sizes = Sizes(limits.file_bytes, limits.workbook_bytes)
    table = read_table(path, _WORDS, sheet=options.sheet, encoding=options.encoding, sizes=sizes)
    reader = _Reader(table, options)
    events: dict[int, Event] = {}
    rows = 0
    for chunk in table.chunks():
        if (rows := rows + len(chunk)) > MAX_ROWS:
            raise ResursError(f"{table.name} has over {MAX_ROWS:,} rows, the limit for events. Split it.")
        events.update(reader.read(chunk))
    outcome = record_events(store, site.register, events, now)
    outcome.withdrawn += reader.withdrawn
    outcome.refused |= reader.faults
    if not outcome.refused:
        return Imported(outcome, [])
    typed = reader.undated | {line: as_typed(events[line]) for line in outcome.refused.keys() & events}
    rejects = [
        event_reject(table.place(line), outcome.refused[line], cells, typed.get(line))
        for chunk in table.chunks()
        for line, cells in chunk.rows()
        if line in outcome.refused
    ]
    keep_rejects(store, path.name, rejects)
    return Imported(outcome, [f"{reject.place}: {reject.reason}" for reject in rejects])


class _Reader:
    def __init__(self, table: Table, options: TableOptions) -> None:
        self.roles = roles = table.roles()
        self.when = [roles[role] for role in ("date", "time") if role in roles]
        missing = [role for role in ("asset", "event") if role not in roles] + ["date"] * (not self.when)
        if missing:
            raise ResursError(
                f"{table.place(table.header.line)}: no column is named {' or '.join(missing)}. A table of "
                "events has asset, event and date, and may have author, reason, point, years, previous "
                "and last_sound."
            )
        dates = [*self.when[:1], *(roles[role] for role in roles.keys() & {"last_sound"})]
        self.times = table.times(dates, parse_zone(options.timezone), options.date_format)
        self._years = _Amounts(table, "years", DURATION_YEARS, "yr", may_be_thousands=False)
        self._previous = _Amounts(table, "previous", STRESS_MPA, "", may_be_thousands=True)
        self.faults: dict[int, str] = {}
        self.undated: dict[int, dict[str, str]] = {}  # as typed: rows whose date the settings may yet explain
        self.withdrawn = 0

    def read(self, chunk: Chunk) -> Iterator[tuple[int, Event]]:
        times = self.times.read([chunk.columns[column] for column in self.when])
        years, previous_mpa = self._years.read(chunk), self._previous.read(chunk)
        last_sound = self._last_sound(chunk)
        for row, (line, cells) in enumerate(chunk.rows()):
            given = {role: cells[column] for role, column in self.roles.items()}
            try:
                if fault := chunk.broken.get(line):
                    raise ValueError(fault)
                if not is_gap(given.get("withdrawn", "")):
                    self.withdrawn += 1
                    continue
                point = given.get("point", "")
                event = Event(
                    given["asset"],
                    event_type(given["event"]),
                    from_us(0 if row in times.faults else times.time_us[row]),
                    given.get("author", ""),
                    given.get("reason", ""),
                    None if is_gap(point) else point,
                    years(row),
                    previous_pressure_mpa=previous_mpa(row),
                    last_sound=last_sound(row, given.get("last_sound", "")),
                )
                if row in times.faults:
                    self.undated[line] = as_typed(event) | {"date": " ".join(cells[c] for c in self.when)}
                    raise ValueError(times.faults[row])
                yield line, event
            except ValueError as error:
                self.faults[line] = str(error)

    def _last_sound(self, chunk: Chunk) -> Callable[[int, str], datetime | None]:
        if "last_sound" not in self.roles:
            return lambda row, text: None
        times = self.times.read([chunk.columns[self.roles["last_sound"]]])

        def of(row: int, text: str) -> datetime | None:
            if is_gap(text):
                return None
            if means_new(text):
                return SINCE_NEW
            if row in times.faults:
                raise ValueError(f"last_sound: {times.faults[row]}")
            return from_us(times.time_us[row])

        return of


class _Amounts:
    """A column, if the table has it, of numbers whose unit stands in the cell or in the header."""

    def __init__(
        self, table: Table, role: str, dimension: Dimension, unit: str, *, may_be_thousands: bool
    ) -> None:
        self._role, self._dimension, self._may_be_thousands = role, dimension, may_be_thousands
        self._column = table.roles().get(role)
        self._unit = unit if self._column is None else table.headings[self._column].unit or unit
        self._numbers = table.numbers([] if self._column is None else [self._column])

    def read(self, chunk: Chunk) -> Callable[[int], float | None]:
        """Gives the amount in a row, or raises ValueError."""
        if self._column is None:
            return lambda row: None
        amounts = self._numbers.read(chunk.columns[self._column], not self._may_be_thousands)

        def of(row: int) -> float | None:
            if row in amounts.faults:
                raise ValueError(amounts.faults[row])
            if amounts.gaps[row]:
                return None
            if not (unit := amounts.units[row] or self._unit):
                example = self._dimension.example
                raise ValueError(f'{self._role} needs a unit, in its header or in the cell: "{example}"')
            return float(amounts.values[row]) * self._dimension.size(unit)

        return of
