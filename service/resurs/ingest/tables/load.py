"""Gathers the pieces of a file for one transaction.

A logger's file runs by time, and the store by series. Each transaction therefore rewrites a page of every
series and splits a day, so it pays to bring many rows to each.
"""

from bisect import bisect_right

import numpy as np

from resurs.ingest.intake import Intake
from resurs.ingest.labels import Label
from resurs.ingest.tables.rejects import Piece
from resurs.ingest.validation import Candidates
from resurs.records import Outcome, Reject, Source

_ROWS, _PIECES, _LABELS, _FAULTS = 1_000_000, 5, 50_000, 50_000  # whichever is reached first


class Load:
    def __init__(self) -> None:
        self._pieces: list[Piece] = []
        self._starts = [0]  # of each piece among the candidates, and their end
        self._labels: dict[Label, int] = {}
        self._numbers: list[list[int]] = []  # of each piece's labels
        self._checkpoint = 0

    def __bool__(self) -> bool:
        return bool(self._pieces)

    @property
    def full(self) -> bool:
        rows = max(self._starts[-1], sum(len(piece.chunk) for piece in self._pieces))
        faults = sum(len(piece.parsed.faults) for piece in self._pieces)
        return (
            rows >= _ROWS or len(self._pieces) >= _PIECES or len(self._labels) >= _LABELS or faults >= _FAULTS
        )

    def add(self, piece: Piece, checkpoint: int) -> None:
        candidates = piece.parsed.candidates
        self._pieces.append(piece)
        self._starts.append(self._starts[-1] + len(candidates.index))
        self._numbers.append(
            [self._labels.setdefault(label, len(self._labels)) for label in candidates.labels]
        )
        self._checkpoint = checkpoint

    def store(self, intake: Intake, source: Source, *, replace: bool) -> Outcome:
        if facts := [fact for piece in self._pieces for fact in piece.parsed.facts]:
            # First, so that no reading is ever assessed without its minimum.
            intake.store.point_facts.add(source, facts, replace=replace)
        unread = [reject for piece in self._pieces for reject in piece.unread()]
        return intake.take(
            source, self._candidates(), self._refuse, unread, replace=replace, checkpoint=self._checkpoint
        )

    def _candidates(self) -> Candidates:
        parts, count = [piece.parsed.candidates for piece in self._pieces], self._starts[-1]
        numbers = (np.array(own, dtype=np.int64) for own in self._numbers)
        return Candidates(
            labels=list(self._labels),
            index=np.concatenate([own[part.index] for own, part in zip(numbers, parts, strict=True)]),
            time_us=np.concatenate([part.time_us for part in parts]),
            value=np.concatenate([part.value for part in parts]),
            delivery=np.zeros(count, dtype=np.int64),
            stamped=np.zeros(count, dtype=bool),
        )

    def _refuse(self, candidate: int, reason: str) -> Reject:
        number = bisect_right(self._starts, candidate) - 1
        return self._pieces[number].refuse(candidate - self._starts[number], reason)
