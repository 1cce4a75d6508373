"""Reads kept rejects again, under the settings of today and without their files."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence

from resurs.ingest.event_rejects import retry_events
from resurs.ingest.intake import Intake
from resurs.ingest.mqtt.retry import retry_messages
from resurs.ingest.tables.retry import retry_rows
from resurs.records import KeptReject, Outcome, SourceKind
from resurs.site import Site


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
        yield retry_rows(intake, site, context, rows, replace)
    if events:
        yield retry_events(site, intake.store, events, intake.clock())
    for page in messages.values():
        yield retry_messages(page, site.settings, intake, replace=replace)
