"""A batch's way into the store: read, validate, screen the clocks, store, note the faults."""

import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from resurs.clock import to_us
from resurs.ingest.intake import Intake, part_of
from resurs.ingest.mqtt import sensors
from resurs.ingest.mqtt.batch import MessageBatch
from resurs.ingest.mqtt.clocks import ClockWatch
from resurs.ingest.mqtt.messages import Message, Reader
from resurs.ingest.mqtt.sparkplug.nodes import Nodes
from resurs.ingest.validation import Checked
from resurs.methods.arrays import Bools
from resurs.records import Outcome, Reject, Series, Source
from resurs.register.assets import Register
from resurs.register.names import fold
from resurs.settings import Settings
from resurs.store.newest import newest_days
from resurs.store.sensor_faults import SensorFault, SensorFaults

_ASK_S = 1.0


class LiveIntake:
    """Takes messages in their order of arrival, and remembers what each means for the next."""

    def __init__(self, settings: Settings, intake: Intake) -> None:
        self.nodes = Nodes(intake.store.state)
        self._intake = intake
        self._clocks = ClockWatch(partial(newest_days, intake.store.database))
        self._register = intake.validator.register
        self._faults = SensorFaults(intake.store.database)
        self._faulty: set[str] = set()
        self._ask_at = 0.0
        self.adopt(settings)

    def adopt(self, settings: Settings) -> None:
        self.reader = Reader(settings, self.nodes)

    def take(
        self, source: Source, messages: Sequence[Message], failed: Sequence[Reject] = ()
    ) -> tuple[MessageBatch, Outcome]:
        """After an error the same messages can be taken again, and their readings are not doubled."""
        try:
            return self._take(source, messages, failed)
        except BaseException:
            self.nodes.forget()
            self._clocks.forget()
            raise

    def _take(
        self, source: Source, messages: Sequence[Message], failed: Sequence[Reject]
    ) -> tuple[MessageBatch, Outcome]:
        intake, validator, now = self._intake, self._intake.validator, self._intake.clock()
        if validator.register is not self._register:
            self._register = validator.register
            self._clocks.forget()
        batch = MessageBatch(self.reader, messages)
        checked = validator.check(batch.candidates, now)
        standing = self._standing(checked.readings.series)
        in_doubt = sensors.with_wrong_clocks(checked.readings.series, standing)
        checked, timely = screened(batch, checked, self._clocks, self._register, in_doubt)
        outcome = intake.keep(source, [part_of(checked, batch.refuse, [*batch.unread, *failed])])
        if batch.complaints or standing:
            news = sensors.News(batch, self._register, to_us(now))
            news.note_good({*news.bad, *standing}, timely)
            self._faults.change(news.assets(standing), news.applied)
            self._faulty |= set(map(fold, news.bad))
        self.nodes.save()
        return batch, outcome

    def _standing(self, series: Sequence[Series]) -> dict[str, list[SensorFault]]:
        """Few assets have faults. Which they are is asked only now and then, for those of other ingesters."""
        if time.monotonic() >= self._ask_at:
            self._faulty, self._ask_at = self._faults.assets(), time.monotonic() + _ASK_S
        names = {one.asset for one in series} if self._faulty else ()
        return self._faults.standing([name for name in names if fold(name) in self._faulty])


def screened(
    batch: MessageBatch,
    checked: Checked,
    clocks: ClockWatch,
    register: Register,
    in_doubt: set[Series] | None = None,
) -> tuple[Checked, Bools]:
    """Without the readings of wrong clocks; and by candidate, whether its time vouches for its clock."""
    readings = checked.readings
    judged = ~readings.stamped & ~batch.backfill[checked.rows]
    found = clocks.screen(readings, batch.arrived_us[readings.delivery], judged, register, in_doubt or ())
    reasons: dict[int, str] = {}
    for held, time_us, reason in found.held:
        reasons |= dict.fromkeys(held.tolist(), reason)
        batch.held_us |= dict.fromkeys(checked.rows[held].tolist(), time_us)
    timely = np.zeros(len(batch.backfill), dtype=bool)
    timely[checked.rows] = found.timely
    return checked.without(reasons), timely
