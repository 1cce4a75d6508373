"""Turns messages into candidates for the one validation, and into rejects that can be read again."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from resurs.ingest.labels import Label
from resurs.ingest.mqtt.findings import Fault, Findings
from resurs.ingest.mqtt.messages import Message, Reader
from resurs.ingest.validation import Candidates
from resurs.methods.arrays import Ints
from resurs.records import Reject

_REASONS_PER_MESSAGE = 5  # each reject holds the whole payload


class Complaint(NamedTuple):
    delivery: int
    fault: Fault
    reject: Reject | None  # None where a sensor is offline, and there is nothing to keep
    row: int | None = None  # among the candidates


class MessageBatch:
    """Some messages as the intake wants them: `candidates`, `refuse` and `unread`. Each is one delivery."""

    def __init__(self, reader: Reader, messages: Sequence[Message]) -> None:
        self.reader = reader
        self.messages = messages
        self.unread: list[Reject] = []
        self.complaints: list[Complaint] = []
        self.mappings: Counter[tuple[str, bool]] = Counter()
        self.held_us: dict[int, int] = {}  # by row: a time that is not believed
        self._rejects: dict[int, dict[str, Reject]] = {}
        self._refused: list[int] = []
        self._backfill: list[int] = []
        labels: dict[Label, int] = {}
        rows: list[tuple[int, int | None, bool, int]] = []
        values: list[float] = []
        for delivery, message in enumerate(messages):
            findings = reader.read(message)
            if findings.faults or findings.mappings or findings.offline or findings.backfill:
                self._note(delivery, findings, len(rows))
            for label, time_us, value in findings.found:
                stamped = time_us is None
                number = labels.setdefault(label, len(labels))
                rows.append((number, message.arrived_us if stamped else time_us, stamped, delivery))
                values.append(value)
        index, times, stamps, deliveries = np.array(rows, dtype=np.int64).reshape(-1, 4).T
        self.candidates = Candidates(list(labels), index, times, np.array(values), deliveries, stamps > 0)
        self.backfill = np.zeros(len(rows), dtype=bool)  # by row: the sender marks it as history
        self.backfill[self._backfill] = True
        # By delivery, and 0 for a retained message.
        self.arrived_us = np.array([message.arrived_us or 0 for message in messages], dtype=np.int64)

    def refuse(self, row: int, reason: str) -> Reject:
        delivery = int(self.candidates.delivery[row])
        held = {"held_us": self.held_us[row]} if row in self.held_us else {}
        reject = self._reject(delivery, reason, **held)
        self._refused.append(row)
        fault = Fault(reason, self.candidates.labels[self.candidates.index[row]])
        self.complaints.append(Complaint(delivery, fault, reject, row))
        return reject

    def accepted(self) -> Ints:
        """The rows that were not refused, once the candidates have been taken."""
        return np.delete(np.arange(len(self.candidates.index)), self._refused)

    def without_reading(self) -> int:
        """How many of the messages gave no reading."""
        deliveries = self.candidates.delivery[self.accepted()] if self._refused else self.candidates.delivery
        return len(self.messages) - len(set(deliveries.tolist()))

    def _note(self, delivery: int, findings: Findings, first_row: int) -> None:
        self.mappings.update(findings.mappings)
        self._backfill += range(first_row, first_row + findings.backfill)
        self.complaints += [Complaint(delivery, fault, None) for fault in findings.offline]
        for fault in findings.faults:
            self.unread.append(self._reject(delivery, fault.reason))
            self.complaints.append(Complaint(delivery, fault, self.unread[-1]))

    def _reject(self, delivery: int, reason: str, **context: object) -> Reject:
        rejects = self._rejects.setdefault(delivery, {})
        if len(rejects) >= _REASONS_PER_MESSAGE and reason not in rejects:
            reason = "more of this message's readings were refused than are listed"
        if reason not in rejects:
            rejects[reason] = self.messages[delivery].rejected(reason, **context)
        return rejects[reason]
