"""Reads refused messages again, by today's settings."""

import json
from collections import defaultdict
from collections.abc import Sequence

from resurs.clock import to_us
from resurs.ingest.intake import Intake, part_of
from resurs.ingest.mqtt import sensors
from resurs.ingest.mqtt.batch import MessageBatch
from resurs.ingest.mqtt.clocks import ClockWatch
from resurs.ingest.mqtt.messages import Message, Reader
from resurs.ingest.mqtt.sparkplug.nodes import Nodes
from resurs.ingest.mqtt.taking import screened
from resurs.ingest.validation import Checked
from resurs.records import KeptReject, Outcome, SourceKind
from resurs.register.names import fold
from resurs.settings import Settings
from resurs.store.sensor_faults import SensorFaults

_PAGE = 5000

_Held = dict[tuple[int, int], str]  # by delivery and the time that was not believed: why


def retry_messages(
    rejects: Sequence[KeptReject], settings: Settings, intake: Intake, *, replace: bool = False
) -> Outcome:
    """Try some rejects of one broker again, in one transaction.

    A message keeps its time of arrival, so the readings that it has already given count as repeated.
    A time that was not believed is not believed now, unless the settings read it differently.
    """
    batch, held = _read_again(rejects, settings, intake)
    return _keep(batch, _check(batch, held, intake), rejects, intake, replace)


def store_held(asset: str, settings: Settings, intake: Intake, *, by_arrival: bool) -> Outcome:
    """Store an asset's readings that were refused for their time: as of their arrival, or else as sent."""
    total, store = Outcome(), intake.store
    newest = store.rejects.page(1, newest_first=True)
    for source in (one for one in store.sources.recent() if one.kind is SourceKind.MQTT):
        before = newest[0].id + 1 if newest else 0
        while page := store.rejects.page(_PAGE, after=before, newest_first=True, source_id=source.id):
            outcome, before = _store_held(page, settings, intake, asset, by_arrival), page[-1].id
            total.stored += outcome.stored
            total.repeated += outcome.repeated
            total.rejects += outcome.rejects
    return total


def _store_held(
    rejects: Sequence[KeptReject], settings: Settings, intake: Intake, asset: str, by_arrival: bool
) -> Outcome:
    batch, held = _read_again(rejects, settings, intake)
    own = {batch.messages[delivery] for delivery, _ in _wrongly_timed(batch, held, asset)}
    if not (rejects := [reject for reject in rejects if Message.of_reject(reject) in own]):
        return Outcome()
    batch, held = _read_again(rejects, settings, intake)
    times_us, stamped = batch.candidates.time_us, batch.candidates.stamped
    for (delivery, _), rows in _wrongly_timed(batch, held, asset).items():
        if by_arrival and batch.arrived_us[delivery]:  # a message's readings keep their spacing
            times_us[rows] += batch.arrived_us[delivery] - times_us[rows].max()
            stamped[rows] = True
        elif not by_arrival:
            batch.backfill[rows] = True
    return _keep(batch, _check(batch, held, intake), rejects, intake, False)


def _read_again(
    rejects: Sequence[KeptReject], settings: Settings, intake: Intake
) -> tuple[MessageBatch, _Held]:
    deliveries: dict[Message, int] = {}
    held: _Held = {}
    for reject in rejects:
        delivery = deliveries.setdefault(Message.of_reject(reject), len(deliveries))
        if (time_us := json.loads(reject.context).get("held_us")) is not None:
            held[delivery, time_us] = reject.reason
    return MessageBatch(Reader(settings, Nodes(intake.store.state), live=False), list(deliveries)), held


def _groups(batch: MessageBatch) -> dict[tuple[int, int], list[int]]:
    """The candidates' rows, by delivery and label."""
    groups = defaultdict(list)
    for row, key in enumerate(
        zip(batch.candidates.delivery.tolist(), batch.candidates.index.tolist(), strict=True)
    ):
        groups[key].append(row)
    return groups


def _wrongly_timed(batch: MessageBatch, held: _Held, asset: str) -> dict[tuple[int, int], list[int]]:
    candidates = batch.candidates
    return {
        (delivery, index): rows
        for (delivery, index), rows in _groups(batch).items()
        if fold(candidates.labels[index].asset) == fold(asset)
        and (
            (delivery, int(candidates.time_us[rows].max())) in held
            or all(sensors.has_wrong_time(batch, row) for row in rows)
        )
    }


def _check(batch: MessageBatch, held: _Held, intake: Intake) -> Checked:
    candidates = batch.candidates
    checked = intake.validator.check(candidates, intake.clock())
    reasons: dict[int, str] = {}
    for (delivery, _), rows in _groups(batch).items() if held else ():
        time_us = int(candidates.time_us[rows].max())
        if (delivery, time_us) in held and not batch.backfill[rows[0]]:
            reasons |= dict.fromkeys(rows, held[delivery, time_us])
            batch.held_us |= dict.fromkeys(rows, time_us)
    checked = checked.without(
        {at: reasons[row] for at, row in enumerate(checked.rows.tolist()) if row in reasons}
    )
    return screened(batch, checked, ClockWatch(), intake.validator.register)[0]


def _keep(
    batch: MessageBatch, checked: Checked, rejects: Sequence[KeptReject], intake: Intake, replace: bool
) -> Outcome:
    """A fault goes with its reject. One whose message is refused again, in other words, is put back."""
    register, faults = intake.validator.register, SensorFaults(intake.store.database)
    before = faults.standing([asset.id for asset in register])
    source = intake.store.sources.get(rejects[0].source_id)
    parts = [part_of(checked, batch.refuse, batch.unread)]
    outcome = intake.keep(source, parts, replace=replace, retried=[reject.id for reject in rejects])
    news = sensors.News(batch, register, to_us(intake.clock()))
    faults.change(
        news.bad.keys() & before.keys(), lambda asset, kept: news.restored(asset, before[asset], kept)
    )
    return outcome
