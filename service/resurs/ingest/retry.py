"""Reads kept rejects again, under the settings of today and without their files."""

import csv
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace as changed

import numpy as np

from resurs.ingest.event_rejects import retry_events
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.retry import retry_messages
from resurs.ingest.tables.file import row_reader
from resurs.ingest.tables.layout import lay_out
from resurs.ingest.tables.rejects import Piece
from resurs.records import KeptReject, Outcome, SourceKind
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.tables.columns import Chunk
from resurs.tables.headers import Heading


def retry(intake: Intake, site: Site, rejects: Sequence[KeptReject], *, replace: bool = False) -> Outcome:
    """What can now be read is stored and its reject goes. The others stay, with today's reasons."""
    total = Outcome()
    for outcome in _outcomes(intake, site, rejects, replace):
        total.stored += outcome.stored
        total.repeated += outcome.repeated
        total.superseded += outcome.superseded
        total.rejects += outcome.rejects
    return total


def _outcomes(intake: Intake, site: Site, rejects: Sequence[KeptReject], replace: bool) -> Iterator[Outcome]:
    tables: dict[tuple[int, str], list[tuple[KeptReject, int, int]]] = defaultdict(list)
    messages: dict[int, list[KeptReject]] = defaultdict(list)
    events = []
    for reject in rejects:
        if reject.source_kind is SourceKind.MQTT:
            messages[reject.source_id].append(reject)
            continue
        context = json.loads(reject.context or "{}")
        if cell := context.pop("cell", None):
            tables[reject.source_id, json.dumps(context)].append((reject, cell[0], cell[1]))
        elif "event" in context:
            events.append(reject)
        else:  # a whole file, or a row whose cells cannot be told apart: no setting mends those
            yield Outcome(rejects=[reject])
    for (_, context), rows in tables.items():
        yield _retry_rows(intake, site, context, rows, replace)
    if events:
        yield retry_events(site, intake.store, events, intake.clock())
    for page in messages.values():
        yield retry_messages(page, site.settings, intake, replace=replace)


def _retry_rows(
    intake: Intake, site: Site, kept: str, rows: list[tuple[KeptReject, int, int]], replace: bool
) -> Outcome:
    rejects, lines, columns = zip(*rows, strict=True)
    context = json.loads(kept)
    options = site.settings.csv.options_for(context["file"], TableOptions.model_validate(context["given"]))
    try:
        layout = lay_out([Heading(*heading) for heading in context["headings"]], options)
        reader = row_reader(context, layout, list, list)
    except ValueError as error:
        return Outcome(rejects=[changed(reject, reason=str(error)) for reject in rejects])
    reader.numbers.witnesses, reader.times.witnesses = context["witnesses"]
    chunk = Chunk.of(lines, [next(csv.reader([reject.raw.decode()])) for reject in rejects])
    piece = Piece(reader, chunk, reader.parse(chunk, only=np.array(columns)))
    # A row that now gives nothing at all, since the mapping has left its column, must not vanish.
    answered = {*piece.parsed.row.tolist(), *(row for row, _, _ in piece.parsed.faults)}
    outcome = intake.take(
        intake.store.sources.get(rejects[0].source_id),
        piece.parsed.candidates,
        piece.refuse,
        piece.unread(),
        replace=replace,
        retried=[reject.id for row, reject in enumerate(rejects) if row in answered],
    )
    outcome.rejects += [reject for row, reject in enumerate(rejects) if row not in answered]
    return outcome
