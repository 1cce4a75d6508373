"""Reads the rejected rows of a table again, under the settings of today and without their file."""

import csv
import json
from collections.abc import Sequence
from dataclasses import replace as changed
from typing import Any

import numpy as np

from resurs.ingest.intake import Intake
from resurs.ingest.tables.completeness import contradictions, missing_parts
from resurs.ingest.tables.layout import Layout
from resurs.ingest.tables.memory import Memory
from resurs.ingest.tables.rejects import Piece
from resurs.ingest.tables.roles import assign_roles
from resurs.ingest.tables.rows import row_reader
from resurs.ingest.tables.sample import Sample
from resurs.records import KeptReject, Outcome
from resurs.settings.csv import TableOptions
from resurs.site import Site
from resurs.tables.columns import Chunk
from resurs.tables.headers import Heading


def retry_rows(
    intake: Intake, site: Site, kept: str, rows: Sequence[tuple[KeptReject, int, int]], replace: bool
) -> Outcome:
    """`kept` is the context that the rejects share. Each comes with its line and its column."""
    rejects, lines, columns = zip(*rows, strict=True)
    context = json.loads(kept)
    chunk = Chunk.of(lines, [next(csv.reader([reject.raw.decode()])) for reject in rejects])
    memory = Memory(site.register, intake.store)
    try:
        reader = row_reader(context, _layout(context, site, chunk), memory, list, list)
    except ValueError as error:
        return Outcome(rejects=[changed(reject, reason=str(error)) for reject in rejects])
    reader.numbers.witnesses, reader.times.witnesses = context["witnesses"]
    piece = Piece(reader, chunk, reader.parse(chunk, only=np.array(columns)))
    # A row that now gives nothing at all, since the mapping has left its column, must not vanish.
    answered = {*piece.parsed.row.tolist(), *(row for row, _, _ in piece.parsed.faults)}
    source = intake.store.sources.get(rejects[0].source_id)
    if piece.parsed.facts:
        intake.store.point_facts.add(source, piece.parsed.facts, replace=replace)
    outcome = intake.take(
        source,
        piece.parsed.candidates,
        piece.refuse,
        piece.unread(),
        replace=replace,
        retried=[reject.id for row, reject in enumerate(rejects) if row in answered],
    )
    outcome.rejects += [reject for row, reject in enumerate(rejects) if row not in answered]
    return outcome


def _layout(context: dict[str, Any], site: Site, chunk: Chunk) -> Layout:
    """The roles were decided from the whole table, so they hold unless the settings now name others."""
    options = site.settings.csv.options_for(context["file"], TableOptions.model_validate(context["given"]))
    headings = [Heading(*heading) for heading in context["headings"]]
    layout, questions = Layout.decided(headings, options, context.get("layout")), []
    if layout is None:
        draft = assign_roles(headings, options, Sample(chunk), site.register)
        layout = changed(draft.layout, prefix=context.get("layout", {}).get("prefix", ""))
        questions = [question for question in draft.questions if question.option]
    for question in (*questions, *contradictions(layout), *missing_parts(layout)):
        raise ValueError(str(question))
    return layout
